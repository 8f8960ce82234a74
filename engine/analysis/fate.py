"""Which state each start leads to."""

from collections.abc import Sequence

import numpy as np

from engine.analysis.attractors import Rest
from engine.analysis.dynamics import Dynamics, Points
from engine.arrays import Floats, Integers
from engine.solve.integration import Integration

LOST = -1
"""The start did not come near any stable state in the time allowed."""
_NEAR = 0.03
_ROUNDS = 22
_MOST_STEPS = 40_000
_MOST_PERIODS = 2000
_TOLERANCE = 1e-7


def fates(
    dynamics: Dynamics, rests: Sequence[Rest], starts: Floats, patience: float = 1.0
) -> Integers:
    """For each row of `starts`, the index of its state in `rests`, or LOST."""
    scenario, points = dynamics.scenario, Points.at(dynamics.scenario, starts)
    found = np.full(len(starts), LOST)
    if not any(rest.inner_sign < 0 for rest in rests):
        return found
    targets, durations = _Targets(dynamics, rests), _durations(dynamics, rests)
    durations = durations[: int(patience * _ROUNDS)]
    if scenario.equations.delays:
        for k, start in enumerate(starts):
            run = Integration.of(scenario.lasting(float(durations.sum())), start, _TOLERANCE)
            before = LOST
            for end in np.cumsum(durations):
                if not run.skip_to(end, dynamics.stop, _MOST_STEPS):
                    break
                now = targets.reached(points[[k]].moved(run.y[None]))[0]
                if now == before != LOST:  # twice running, since its past must be near too
                    found[k] = now
                    break
                before = now
        return found
    going = np.arange(len(starts))
    for duration in durations:
        if not len(going):
            break
        points = dynamics.flow(points, duration, _TOLERANCE)
        found[going] = targets.reached(points)
        unsettled = (found[going] == LOST) & points.found
        going, points = going[unsettled], points[unsettled]
    return found


def _durations(dynamics: Dynamics, rests: Sequence[Rest]) -> Floats:
    """Ever longer runs, on the scale of the attractors' own slowest approach."""
    rates = [abs(rest.leading_exponent) for rest in rests if rest.stability == "stable"]
    first = 3 / max(rates) if rates else dynamics.scenario.until
    durations = np.geomspace(first, first * 1.5**_ROUNDS, _ROUNDS, endpoint=False)
    if period := dynamics.scenario.period:
        periods = np.clip(np.ceil(durations / period), 1, _MOST_PERIODS)
        return np.asarray(period * periods[np.cumsum(periods) <= 10 * _MOST_PERIODS])
    return durations


class _Targets:
    """Small neighbourhoods of the states, well short of any other state."""

    def __init__(self, dynamics: Dynamics, rests: Sequence[Rest]) -> None:
        self._rests = rests
        y, present = np.array([r.y for r in rests]), np.array([r.present for r in rests])
        spans = np.abs(y).max(axis=0) + (np.abs(y).max(axis=0) == 0)
        sizes = np.where(dynamics.positive, dynamics.sizes(y), spans)
        gaps = (np.abs(y[:, None] - y) / sizes[:, None] * present[:, None]).max(axis=2)
        rivals = (present[:, None] == present).all(axis=2) & ~np.eye(len(y), dtype=bool)
        self._reach = (
            sizes * np.minimum(_NEAR, 0.2 * np.where(rivals, gaps, 1).min(axis=1))[:, None]
        )
        smallest = np.where(present, y, np.inf).min(axis=0)
        self._rare = smallest + np.log(_NEAR)

    def reached(self, points: Points) -> Integers:
        found = np.full(len(points), LOST)
        for k, rest in enumerate(self._rests):
            if rest.inner_sign < 0:
                close = points.present & (np.abs(points.y - rest.y) < self._reach[k])
                fading = ~points.present | ((points.y < self._rare) & (rest.growth_signs < 0))
                found[np.where(rest.present, close, fading).all(axis=1)] = k
        return found
