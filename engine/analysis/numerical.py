"""The outcome of any model by computation alone: find its attractors, and count them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.analysis.attractors import Motion, Rest
from engine.analysis.dynamics import Dynamics
from engine.analysis.fate import LOST, fates
from engine.analysis.long_run import follow
from engine.analysis.outcome import BISTABLE, NEUTRAL, UNDECIDED, Outcome
from engine.analysis.search import MOST_SPECIES_LISTED, find_states
from engine.analysis.shooting import saddle_between
from engine.analysis.stability import classify
from engine.arrays import Flags, Floats
from engine.built_ins import is_built_in
from engine.errors import ComputationError
from engine.model.definition import Model
from engine.model.numbers import show_number
from engine.model.seasons import repeats
from engine.solve.integration import Integration
from engine.solve.orbit import Orbit

_MOST_VARIATIONAL_STATES = 12
"""The variational equations grow with the square of the number of states."""
_TRIAL_STARTS = 6


@dataclass(frozen=True)
class Findings:
    outcome: Outcome = UNDECIDED
    reason: str = ""  # why it is neutral or undecided
    rests: Sequence[Rest] = ()
    motions: Sequence[Motion] = ()
    invasion_rates: dict[int, float] = field(default_factory=dict)  # by state; NaN if unknown
    limits: str = ""  # what the search could not cover

    @property
    def empty_state(self) -> Rest | None:
        """The state without any species."""
        species = list(self.invasion_rates)
        return next((rest for rest in self.rests if not rest.present[species].any()), None)

    @property
    def attractors(self) -> list[Rest | Motion]:
        return [*(rest for rest in self.rests if rest.stability == "stable"), *self.motions]


def survivors(model: Model, present: Flags) -> Outcome:
    return Outcome.leaving(
        np.flatnonzero(present[list(model.species)]).tolist(), len(model.species)
    )


def investigate(dynamics: Dynamics) -> Findings:
    scenario = dynamics.scenario
    period = None if is_built_in(scenario.model) else scenario.period
    if period and not repeats(scenario.equations.rates, period, scenario.parameter_values):
        reason = f"the equations do not repeat with the period {show_number(period)}."
        return Findings(reason=reason, invasion_rates=dict.fromkeys(dynamics.species, np.nan))
    findings, complete = Findings(limits=_limits(dynamics)), False
    if has_states(dynamics):
        solution, complete = find_states(dynamics)
        findings = replace(findings, rests=_thinned(classify(dynamics, solution)))
        findings = _with_saddle(dynamics, findings)
    rates = {i: _invasion_rate(dynamics, findings.rests, i) for i in dynamics.species}
    findings = replace(findings, invasion_rates=rates)
    if marginal := [rest for rest in findings.rests if rest.stability == "marginal"]:
        if blow_up := _blow_up(dynamics):
            return replace(findings, reason=blow_up)
        if any(np.isnan(rest.inner).any() for rest in marginal):
            return replace(findings, reason="a state's exponents are beyond the range of numbers.")
        reason = "a state has an exponent of 0, as nearly as can be computed."
        return replace(findings, outcome=NEUTRAL, reason=reason)
    if not complete or not findings.attractors or _may_wander(dynamics, findings.rests):
        try:
            findings = replace(findings, motions=_motions(dynamics, findings.rests))
        except ComputationError as error:
            return replace(findings, reason=str(error))
    attractors = findings.attractors
    if len(attractors) > 1:
        return replace(findings, outcome=BISTABLE)
    if not attractors:
        return replace(findings, reason="no attractor was found.")
    if not dynamics.species:
        return replace(findings, reason="none of its states is a population.")
    return replace(findings, outcome=survivors(dynamics.model, attractors[0].present))


def has_states(dynamics: Dynamics) -> bool:
    equations = dynamics.scenario.equations
    small = len(equations.rates) <= _MOST_VARIATIONAL_STATES
    return not equations.forced or (dynamics.periodic and small and not equations.delays)


def _limits(dynamics: Dynamics) -> str:
    equations = dynamics.scenario.equations
    if equations.forced and not dynamics.periodic:
        return "The equations depend on time but name no period, so orbits were followed instead."
    if not has_states(dynamics):
        cause = "delays" if equations.delays else f"over {_MOST_VARIATIONAL_STATES} states"
        return (
            f"With both seasons and {cause}, orbits were followed; unstable states are not listed."
        )
    if len(dynamics.species) > MOST_SPECIES_LISTED:
        return f"With over {MOST_SPECIES_LISTED} species, only states of one species are listed."
    return ""


def _with_saddle(dynamics: Dynamics, findings: Findings) -> Findings:
    """Between two stable cycles of one species each there is a third state. Make sure of it."""
    alone = [rest for rest in findings.rests if rest.present[dynamics.species].sum() == 1]
    stable = [rest for rest in alone if rest.stability == "stable"]
    if not (dynamics.periodic and len(dynamics.species) == len(stable) == 2):
        return findings
    if (stable[0].present == stable[1].present).all() or any(
        r.present.all() for r in findings.rests
    ):
        return findings
    if saddle := saddle_between(dynamics, *stable):
        return replace(findings, rests=[*findings.rests, saddle])
    return replace(findings, limits="The saddle between the two repels too strongly to be located.")


def _thinned(rests: list[Rest]) -> list[Rest]:
    """One member stands for a whole line of states."""
    lines = {rest.present.tobytes(): rest for rest in reversed(rests) if rest.inner_sign == 0}
    return [rest for rest in rests if rest.inner_sign or rest in lines.values()]


def _may_wander(dynamics: Dynamics, rests: Sequence[Rest]) -> bool:
    """Whether a cycle or chaos might attract, beside the stable states."""
    encircled = any(
        rest.inner_sign > 0 and (rest.inner[0].imag or (rest.inner.real > 0).sum() > 1)
        for rest in rests
    )
    return encircled or len(dynamics.species) > 2


def _blow_up(dynamics: Dynamics) -> str:
    """Why the scenario's own orbit ends early, if it does."""
    run = Integration.of(dynamics.scenario, dynamics.scenario.start, 1e-6)
    run.skip_to(dynamics.scenario.until, dynamics.stop, 100_000)
    return Orbit.of(run, dynamics.scenario.start).failure or ""


def _full_start(dynamics: Dynamics) -> Floats:
    start = dynamics.scenario.start
    return np.where(dynamics.logarithmic & (start == 0), 1.0, start)


def _motions(dynamics: Dynamics, rests: Sequence[Rest]) -> list[Motion]:
    """The attractors, other than stable states, that several starts lead to."""
    start = _full_start(dynamics)
    shifts = np.random.default_rng(0).normal(0, 1.5, (_TRIAL_STARTS, len(start)))
    starts = np.vstack([start, start * np.exp(shifts * dynamics.logarithmic)])
    if any(rest.stability == "stable" for rest in rests):
        starts = starts[fates(dynamics, rests, starts, patience=0.5) == LOST]
    motions: dict[bytes, Motion] = {}
    for trial in starts[:3]:
        motion = follow(dynamics.scenario, trial, dynamics.stop)
        listed = [rest for rest in rests if (rest.present == motion.present).all()]
        settled = motion.kind == "steady" or motion.period == dynamics.scenario.period is not None
        if not (settled and listed) and not (motion.growth > 0).any():
            motions.setdefault(motion.present.tobytes(), motion)
    return list(motions.values())


def _invasion_rate(dynamics: Dynamics, rests: Sequence[Rest], invader: int) -> float:
    """Its growth when rare beside the attractor of the others."""
    others = np.arange(len(dynamics.logarithmic)) != invader
    residents = [r for r in rests if not r.present[invader] and r.sign_against(others) <= 0]
    if residents:  # of several, the fullest
        return float(max(residents, key=lambda rest: rest.present.sum()).growth[invader])
    try:
        start = _full_start(dynamics) * others
        return float(follow(dynamics.scenario, start, dynamics.stop).growth[invader])
    except ComputationError:
        return np.nan
