"""Find the non-negative fixed points of each cell, adding one species at a time."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from engine.analysis.fixed_points.newton import Solution, distinct, newton, search_from, settle
from engine.analysis.fixed_points.share_line import ShareLine
from engine.analysis.limit_sets import LimitSets
from engine.analysis.systems.points import Points
from engine.analysis.systems.system import System
from engine.analysis.systems.totals import on_totals
from engine.arrays import Flags, Floats, Integers
from engine.columns import firsts, group_numbers, pairs

MOST_SPECIES_LISTED = 6
"""With more, there are too many communities to try them all."""

SAME = 1e-5
"""Fixed points that agree within this share are one."""

_SPREAD = np.array([0.0, -3, 3, -1, 1, -9, 9, -15, 15, -21, 21, 27])
"""Logarithms of factors on a start. From far above, Newton's method needs 9 steps for each 6."""

_RANDOM_STARTS = 16
_FORGETFUL = 1e-4
"""The tolerance of a period that only improves a hint."""


def find_fixed_points(system: System, cells: Points, hints: Points | None = None) -> LimitSets:
    """With `hints`, the fixed points of cells near these, it only glances.

    A glance tries few starts. With seasons it tries only communities whose members can all invade,
    and not that of all the species.
    """
    quick = hints is not None
    if not system.has_fixed_points:
        return LimitSets.fixed(system, cells[:0])
    search, count = _Search(system, cells, hints), len(system.model.species)
    deepest = count if count <= MOST_SPECIES_LISTED else 1
    levels = [search.without_species()]
    for size in range(1, max(deepest - (quick and system.is_costly), 1) + 1 if count else 0):
        levels.append(search.with_one_more(levels[-1], size))
    found = levels[0].joined(*levels[1:])
    found = found[is_meaningful(system, found.points)]
    sets = LimitSets.fixed(system, found.points, (found.residual, found.jacobian))
    # One member stands for a whole line of them.
    lines = group_numbers(sets.cell, sets.points.present, sets.stability.inner_sign == 0)
    return sets[(sets.stability.inner_sign != 0) | np.isin(np.arange(len(sets)), firsts(lines))]


def is_meaningful(system: System, points: Points) -> Flags:
    """No density is negative, and frequencies that start within the sum 1 are still within it."""
    states, start = system.states(points), system.scenario.start
    meaningful = points.found & ~(points.y[:, system.positive & ~system.mortal] < 0).any(axis=1)
    meaningful &= ~(points.present & system.coordinates.floored & (points.y <= 0)).any(axis=1)
    for group in map(list, system.structure.frequencies):
        if start[group].sum() <= 1:
            meaningful &= states[:, group].sum(axis=1) < 1 + 1e-6
    return np.asarray(meaningful & ~_is_rounding(system, points))


def _is_rounding(system: System, points: Points) -> Flags:
    """Where a species' growth when rare is exactly 0, any trace of it seems to be at rest."""
    traces = points.present & system.is_species & (system.states(points) < 1e-9 * system.typical)
    for block in map(list, system.model.blocks):
        traces[:, block] = traces[:, block].all(axis=1, keepdims=True)
    found = np.asarray(traces.any(axis=1))
    if found.any():
        points, traces = points[found], traces[found]
        without = points.moved(points.y, points.present & ~traces)
        nudges = 1 + 1e-12 * np.cos(np.arange(points.parameters.shape[1]))
        growth, nudged = (
            system.residual(replace(without, parameters=points.parameters * factor))[0]
            for factor in (1.0, nudges)
        )
        is_level = np.abs(growth) <= system.resolution(without) + np.abs(nudged - growth)
        found[found] = (is_level & traces).any(axis=1)
    return found


class _Search:
    def __init__(self, system: System, cells: Points, hints: Points | None) -> None:
        self._system, self._cells, self._hints = system, cells, hints
        self._quick = hints is not None
        self._species = list(map(list, system.model.species))

    def without_species(self) -> Solution:
        system = self._system
        origin = self._cells.moved(self._cells.y, self._cells.present & ~system.is_species)
        origin = on_totals(system.coordinates, origin, system.positive)
        if not origin.present.any():
            return self._merged(newton(system, origin))
        found = self._merged(settle(system, self._hinted(origin), system.fastest_pace(origin)))
        if self._quick:
            return found
        if origin.totals.size:  # of a line of them, the one that is meant is the start itself
            own = system.at(self._cells, system.scenario.start * ~system.is_species)
            own = on_totals(system.coordinates, own, system.positive)
            found = self._merged(newton(system, own, most_steps=2), found)
        centres = found.points.joined(origin)
        return self._merged(
            found, search_from(system, self._scattered(centres[firsts(centres.cell)]))
        )

    def with_one_more(self, below: Solution, size: int) -> Solution:
        """The fixed points with `size` species, from those `below` with one fewer."""
        system = self._system
        guesses, growth = self._newcomers(below, size)
        if size > 1 and self._quick and system.is_costly:  # a search that fails is the dearest
            groups = group_numbers(guesses.cell, guesses.present)
            guesses = guesses[
                np.isin(groups, groups[growth > 0]) & ~np.isin(groups, groups[growth <= 0])
            ]
        found, covered = self._between_residents(below) if size == 2 else ([], guesses[:0])
        both = covered.joined(guesses)
        untried = firsts(group_numbers(both.cell, both.present)) - len(covered)
        starts = self._scattered(self._hinted(guesses[untried[untried >= 0]]))
        found.append((newton if self._quick else search_from)(system, starts))
        if size == 1:  # alone, a species that can grow must end somewhere
            reached = found[0].points[found[0].points.found]
            both = reached.joined(guesses)
            new = firsts(group_numbers(both.cell, both.present)) - len(reached)
            owed = new[new >= 0][growth[new[new >= 0]] > 0]
            found.append(settle(system, guesses[owed], growth[owed]))
        return self._merged(*found)

    def _newcomers(self, below: Solution, size: int) -> tuple[Points, Floats]:
        """Each fixed point with each absent species added, at its size elsewhere; its growth."""
        known, cells = below.points, self._cells
        # By the cells' numbers, which have gaps where some could not be analysed.
        elsewhere = np.full((cells.cell.max(initial=0) + 1, cells.y.shape[1]), -np.inf)
        np.maximum.at(elsewhere, known.cell, np.where(known.present, known.y, -np.inf))
        largest = elsewhere[cells.cell]
        elsewhere[cells.cell] = np.where(np.isfinite(largest), largest, cells.y)
        rows, added = np.nonzero(~known.present[:, self._system.model.first_states])
        guesses, new = known[rows], self._system.members[added]
        guesses = guesses.moved(
            np.where(new, elsewhere[guesses.cell], guesses.y), guesses.present | new
        )
        growth = np.where(new, below.residual[rows], -np.inf).max(axis=1)
        # Prey that would grow without limit and its predator have a fixed point only together.
        if size == 1 or not self._system.is_costly:
            lifeless = cells.present & ~self._system.is_species
            communities = (
                cells.moved(cells.y, lifeless | self._system.members[list(members)].any(axis=0))
                for members in combinations(range(len(self._species)), size)
            )
            guesses = guesses.joined(*communities)
        return guesses, np.pad(growth, (0, len(guesses) - len(growth)))

    def _between_residents(self, residents: Solution) -> tuple[list[Solution], Points]:
        """The fixed points on the share lines, and the pairs for which those lines suffice."""
        system, points = self._system, residents.points
        found, covered = [], points[:0]
        resolution = np.zeros(0) if self._quick else system.resolution(points)
        plain = [s[0] for s in self._species if len(s) == 1 and system.model.states[s[0]].is_factor]
        for i, j in combinations(
            [i for i in plain if system.logarithmic[i]] * (not self._quick), 2
        ):
            first, second = (np.flatnonzero(points.present[:, k]) for k in (i, j))
            a, b = pairs(points.cell[first], points.cell[second])
            a, b = first[a], second[b]
            if len(a):
                ends = np.column_stack([residents.residual[b, i], -residents.residual[a, j]])
                doubts = np.column_stack([resolution[b, i], resolution[a, j]])
                ends[np.abs(ends) <= doubts] = np.nan
                found.append(
                    newton(system, ShareLine(system, points[a], points[b], (i, j)).zeros(ends))
                )
            if system.is_costly:
                only: Integers = np.flatnonzero(np.bincount(points.cell[a])[points.cell[a]] == 1)
                both = points.present[a[only]] | points.present[b[only]]
                covered = covered.joined(points[a[only]].moved(points.y[a[only]], both))
        return found, covered

    def _hinted(self, guesses: Points) -> Points:
        if hints := self._hints:
            own, theirs = (
                group_numbers(points.cell, points.present) for points in (guesses, hints)
            )
            rows, known = pairs(own, theirs)
            guesses = guesses.moved(guesses.y.copy())
            guesses.y[rows] = np.where(hints.present[known], hints.y[known], guesses.y[rows])
            if self._system.is_costly and len(rows):
                # A long period forgets its start, so a plain one spares a step of Newton's method.
                near = guesses[rows]
                later = self._system.relaxed(near, self._system.periods(near), _FORGETFUL)
                is_better = near.present & later.found[:, None]
                guesses.y[rows] = np.where(is_better, later.y, near.y)
        return guesses

    def _scattered(self, centres: Points) -> Points:
        """Starts round each centre, from much smaller to much larger."""
        system, n = self._system, centres.y.shape[1]
        has_species = (centres.present & system.is_species).any()
        shifts = np.outer(_SPREAD, system.is_species if has_species else np.ones(n))
        signs = np.ones_like(shifts)
        if system.is_costly or self._quick:  # with seasons, each try costs several periods
            count = 1 if system.is_costly and self._quick else 3
            shifts, signs = shifts[:count], signs[:count]
        else:
            random = np.random.default_rng(0)
            shifts = np.vstack([shifts, random.normal(-0.5, 1.5, (_RANDOM_STARTS, n))])
            flips = np.where(system.positive, 1, random.choice([-1, 1], (_RANDOM_STARTS, n)))
            signs = np.vstack([signs, flips])
            if not system.positive.all():  # such a model can have a fixed point anywhere
                closer = np.outer(np.tile(np.linspace(-3, 3, 31), 2), np.ones(n))
                sides = np.where(system.positive, 1, np.repeat([[1], [-1]], 31, axis=0))
                shifts, signs = np.vstack([shifts, closer]), np.vstack([signs, sides])
        y, usual = centres.y[:, None], np.where(system.typical == 0, 1.0, system.typical)
        linear = np.where(y == 0, usual, y) * np.exp(shifts) * signs
        scattered = np.where(
            centres.present[:, None], np.where(system.logarithmic, y + shifts, linear), y
        )
        starts = centres.repeated(len(shifts)).moved(scattered.reshape(-1, n))
        return on_totals(system.coordinates, starts, system.positive)

    def _merged(self, first: Solution, *others: Solution) -> Solution:
        """Each fixed point once."""
        system, found = self._system, first.joined(*others)
        negative = (found.points.y[:, system.positive & ~system.mortal] < 0).any(axis=1)
        found = found[~np.isnan(found.residual).any(axis=1) & ~negative]
        return found[distinct(system, found.points, SAME)]
