"""A verdict, with the curves that the window draws for it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.analysis.attractors import Rest
from engine.analysis.dynamics import Dynamics
from engine.analysis.manifolds import cycle, stable_manifold
from engine.analysis.verdict import Verdict, analyse
from engine.arrays import Floats
from engine.jobs import Stop
from engine.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Portrait:
    verdict: Verdict
    cycles: dict[Rest, Floats]  # one period of each periodic state, (points, states)
    dividers: list[Floats]  # stable manifolds of saddles, for models with two states


def portray(scenario: Scenario, stop: Stop) -> Iterator[Portrait]:
    verdict, dynamics = analyse(scenario, stop), Dynamics(scenario, stop).rough
    rests = verdict.findings.rests
    with np.errstate(all="ignore"):
        cycles = {rest: cycle(dynamics, rest) for rest in rests} if dynamics.periodic else {}
        dividers = [curve for rest in rests for curve in stable_manifold(dynamics, rest)]
    yield Portrait(verdict, cycles, dividers)
