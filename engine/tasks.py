"""The jobs that the window asks for.

Each imports what it needs when it runs, on a worker thread: numba and scipy take longer to import
than the window takes to open.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from engine.catalogue import model_ids, open_source
from engine.jobs import Stop
from engine.scenario import Scenario

if TYPE_CHECKING:
    from engine.analysis.manifolds import Portrait
    from engine.analysis.period_map import Iterates
    from engine.solve.simulate import Simulation


def load_solver() -> None:
    """Compile the loop for one orbit, or read it from the cache."""
    list(simulate(open_source(model_ids()[0]), Stop()))


def load_analysis() -> None:
    from engine.analysis import manifolds, period_map  # noqa: F401
    from engine.analysis.dynamics import Dynamics, Points
    from engine.theory.lookup import theory_of

    scenario = open_source(model_ids()[0])
    theory_of(scenario)
    Dynamics(scenario, Stop()).flow(Points.at(scenario, scenario.start[None]), 1.0)


def simulate(scenario: Scenario, stop: Stop) -> Iterator[Simulation]:
    from engine.solve.simulate import simulate

    return simulate(scenario, stop)


def portray(scenario: Scenario, stop: Stop) -> Iterator[Portrait]:
    from engine.analysis.manifolds import portray

    return portray(scenario, stop)


def iterate(scenario: Scenario, period: float, stop: Stop) -> Iterator[Iterates]:
    from engine.analysis.period_map import iterate

    return iterate(scenario, period, stop)
