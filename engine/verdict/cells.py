"""The ways to look at the cells of an outcome map."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from engine.analysis.census import take_census
from engine.analysis.coexistence.competitors import Measure
from engine.analysis.coexistence.invasions import measured
from engine.analysis.community.invasion import invasion_rates, residents
from engine.analysis.cores import on_all_cores
from engine.analysis.fixed_points.search import find_fixed_points
from engine.analysis.lattice import Look, Looks
from engine.analysis.limit_sets import LimitSets
from engine.analysis.outcome import BISTABLE, INVALID, MOTIONS, UNDECIDED, Motion, outcome_codes
from engine.analysis.systems.flows import system_of
from engine.analysis.systems.points import Points
from engine.analysis.systems.system import System
from engine.arrays import Flags, Floats, Integers
from engine.columns import firsts, group_numbers, pairs
from engine.model.scan import Scan
from engine.model.scenario import Scenario
from engine.stopping import Stop

_PARTS = 64
_GLANCE_TOLERANCE = 1e-7
"""A rate that is too near 0 for this gives a signature of its own, and so an analysis."""

_GLANCE_CLOSE = 1e-3
"""Its square is of the order of what that tolerance leaves of a rate."""


class Hints:
    """The latest fixed points in each part of a map, from which Newton's method starts.

    In a drag, the next map over the same axes may begin with them.
    """

    def __init__(self) -> None:
        self._known: Points | None = None  # their `cell` is the part

    def near(self, parts: Integers, none: Points) -> Points:
        """For each of these parts, those of the nearest that has any. Their `cell` is its place."""
        if not (known := self._known):
            return none
        places = np.full((_PARTS, _PARTS), -1)
        places.flat[known.cell] = known.cell
        nearest = distance_transform_edt(places < 0, return_distances=False, return_indices=True)
        own, hinted = pairs(places[*nearest].ravel()[parts], known.cell)
        return replace(known[hinted], cell=own)

    def learn(self, parts: Integers, points: Points) -> None:
        """Of `points` whose `cell` is a place in `parts`."""
        new = points[np.isin(points.cell, firsts(parts))]
        new, known = replace(new, cell=parts[new.cell], totals=new.totals[:, :0]), self._known
        self._known = known[~np.isin(known.cell, new.cell)].joined(new) if known else new


class Cells:
    """A label is the outcome's code times `MOTIONS`, plus the motion if that is wanted.

    The rates are the invasion rates, and after them the `measure` if there is one.
    """

    def __init__(
        self,
        scenario: Scenario,
        axes: tuple[Scan, Scan],
        values: tuple[Floats, Floats],
        valid: Flags,
        with_motions: bool,
        stop: Stop,
        measure: Measure | None,
        hints: Hints,
    ) -> None:
        self._scenario, self._values, self._valid = scenario, values, valid
        self._with_motions, self._measure = with_motions, measure
        self._rate_count = len(scenario.model.species) + bool(measure)
        self._columns = [list(scenario.parameter_values).index(axis.name) for axis in axes]
        step = max(len(valid) // 8, 1)
        spread = np.unique([*range(0, len(valid), step), len(valid) - 1])
        rows, columns = (spread[index] for index in np.nonzero(valid[np.ix_(spread, spread)]))
        self._system = system_of(scenario, stop, self._parameters(rows, columns))
        self._hints = hints
        none = np.zeros(0, dtype=np.int64)
        self._glanced = none, Looks(none, np.zeros((0, self._rate_count)))
        self._guesses = {INVALID.code * MOTIONS: INVALID.code * MOTIONS}  # labels, by signature
        self._has_totals = bool(self._system.cells().totals.size)

    def analyse(self, rows: Integers, columns: Integers) -> Looks:
        """The verdict's own analysis."""

        def compute(rows: Integers, columns: Integers) -> Looks:
            cells = self._system.cells(self._parameters(rows, columns))
            census = take_census(self._system, cells, outcomes_only=True)
            motions = census.motions * self._with_motions
            rates = self._with_measure(
                census.invasion_rates, self._system, census.cells, census.sets
            )
            return Looks(census.codes * MOTIONS + motions, rates)

        return self._looked(rows, columns, compute, 100, 400)

    @property
    def is_costly(self) -> bool:
        return self._system.is_costly

    def guess(self, rows: Integers, columns: Integers) -> Looks:
        """For a draft: what a glance suggests, or else what one cell with that signature gives."""
        seen = self.glance(rows, columns)
        new = firsts(seen.marks)
        if len(new := new[~np.isin(seen.marks[new], list(self._guesses))]):
            labels = self.analyse(rows[new], columns[new]).marks
            self._guesses |= zip(seen.marks[new].tolist(), labels.tolist(), strict=True)
        return Looks(np.array([self._guesses[mark] for mark in seen.marks.tolist()]), seen.rates)

    def glance(self, rows: Integers, columns: Integers) -> Looks:
        """The signature says which fixed points are easily found, and their exponents' signs."""
        keys, (known, looks) = rows * len(self._valid) + columns, self._glanced
        if (is_new := ~np.isin(keys, known, kind="sort")).any():
            known = np.append(known, keys[is_new])
            order = known.argsort()
            known, looks = (
                known[order],
                looks.joined(self._glance(rows[is_new], columns[is_new]))[order],
            )
            self._glanced = known, looks
        return looks[np.searchsorted(known, keys)]

    def _glance(self, rows: Integers, columns: Integers) -> Looks:
        system, seen = self._system.within(_GLANCE_TOLERANCE, _GLANCE_CLOSE), []

        def compute(rows: Integers, columns: Integers) -> Looks:
            cells = system.cells(self._parameters(rows, columns), self._has_totals)
            parts = self._parts(rows, columns)
            sets = find_fixed_points(system, cells, self._hints.near(parts, cells[:0]))
            seen.append((parts, sets.points))
            rates = invasion_rates(system, sets, residents(system, cells, sets))
            signatures = _signatures(system, sets, len(cells))
            if self.is_costly and not self._with_motions:  # only then is there a draft
                each, codes = firsts(signatures), _likely_codes(system, sets, rates)
                each = each[codes[each] != UNDECIDED.code]
                self._guesses |= zip(
                    signatures[each].tolist(), (codes[each] * MOTIONS).tolist(), strict=True
                )
            return Looks(signatures, self._with_measure(rates, system, cells, sets))

        found = self._looked(rows, columns, compute, 400 if system.is_costly else 1500, 3000)
        for parts, points in sorted(seen, key=lambda pair: pair[0].tolist()):  # not as threads end
            self._hints.learn(parts, points)
        return found

    def _with_measure(
        self, rates: Floats, system: System, cells: Points, sets: LimitSets
    ) -> Floats:
        if not self._measure:
            return rates
        return np.column_stack([rates, measured(system, cells, sets, self._measure)])

    def _parts(self, rows: Integers, columns: Integers) -> Integers:
        """Which of the map's parts each cell is in."""
        size = len(self._valid)
        return rows * _PARTS // size * _PARTS + columns * _PARTS // size

    def _looked(
        self, rows: Integers, columns: Integers, compute: Look, fewest: int, most: int
    ) -> Looks:
        valid = self._valid[rows, columns]
        found = Looks(
            np.full(len(rows), INVALID.code * MOTIONS),
            np.full((len(rows), self._rate_count), np.nan),
        )
        if valid.any():
            rows, columns = rows[valid], columns[valid]
            found[valid] = on_all_cores(
                len(rows), lambda k: compute(rows[k], columns[k]), fewest, most
            )
        return found

    def _parameters(self, rows: Integers, columns: Integers) -> Floats:
        parameters = np.tile(self._scenario.parameters, (len(rows), 1))
        parameters[:, self._columns] = np.column_stack(
            [self._values[0][columns], self._values[1][rows]]
        )
        return parameters


def _signatures(system: System, sets: LimitSets, count: int) -> Integers:
    """Negative where orbits might do what the fixed points do not tell."""
    traits = group_numbers(
        sets.points.present, sets.stability.inner_sign, sets.stability.growth_signs
    )
    signatures = np.ones(count, dtype=np.int64)
    np.add.at(signatures, sets.cell, (traits + 1) ** 2 >> 16 & 2**40 - 1)
    is_stable = np.bincount(sets.cell[sets.is_stable(system)], minlength=count) > 0
    is_calm = np.bincount(sets.cell[sets.stability.inner_sign > 0], minlength=count) == 0
    return np.where(is_stable & is_calm, signatures, -signatures)


def _likely_codes(system: System, sets: LimitSets, rates: Floats) -> Integers:
    """Of the outcomes: the stable fixed points win, and without one all coexist if all invade."""
    everyone = np.ones((1, len(system.typical)), dtype=bool)
    together = outcome_codes(system.model, np.array([Motion.CYCLE]), everyone)[0]
    codes = np.where((rates > 0).all(axis=1), together, UNDECIDED.code)
    stable = sets[sets.is_stable(system)]
    codes[stable.cell] = outcome_codes(system.model, stable.motion, stable.points.present)
    return np.where(np.bincount(stable.cell, minlength=len(rates)) > 1, BISTABLE.code, codes)
