"""What a fit may change, and the coordinates in which it moves them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.fitting.observations import Observations
from engine.model.definition import Interval
from engine.model.functions import CONSTANTS
from engine.model.numbers import read_number
from engine.model.scenario import Scenario
from engine.model.tree import TIME
from engine.model.writing import number_text

MOST_UNKNOWNS = 300

_WIDEST = 1e300
"""Of an axis, also in its own units, or its ends would not be numbers."""


class Free(NamedTuple):
    """A name that is to be fitted, with the user's bounds."""

    name: str
    low: float = -math.inf
    high: float = math.inf

    @staticmethod
    def read(text: str) -> Free:
        """From `r`, `r=0.01:5` or `r=0:`."""
        name, equals, bounds = (part.strip() for part in text.partition("="))
        ends = [end.strip() for end in bounds.split(":")]
        if not equals:
            return Free(name)
        if len(ends) != 2:
            raise InputError(f"write bounds as {name}=0.01:5 or {name}=0:, not {text!r}.", name)
        low = read_number(ends[0], name) if ends[0] else -math.inf
        high = read_number(ends[1], name) if ends[1] else math.inf
        if low >= high:
            raise InputError(
                f"the bounds of {name} must run from a lower to a higher number.", name
            )
        return Free(name, low, high)

    @property
    def bounds(self) -> str:
        ends = [number_text(end) if math.isfinite(end) else "" for end in (self.low, self.high)]
        return ":".join(ends) if any(ends) else ""

    def __str__(self) -> str:
        return f"{self.name}={self.bounds}" if self.bounds else self.name


def read_free(texts: str | Iterable[str]) -> list[Free]:
    """Commas part them. The last word on a name holds."""
    parts = (texts if isinstance(texts, str) else ",".join(texts)).split(",")
    return list({free.name: free for free in map(Free.read, filter(str.strip, parts))}.values())


class Unknown(NamedTuple):
    label: str
    name: str
    experiment: int | None  # of a starting value; parameters are shared
    allowed: Interval


def blanks_of(scenario: Scenario, observations: Observations) -> list[str]:
    """The constants that only the observed quantities have. They are always fitted."""
    names = set[str]().union(*(tree.names for tree in observations.trees))
    return sorted(names - {*scenario.values, *CONSTANTS, TIME.id})


def fittable_names(scenario: Scenario, observations: Observations) -> list[str]:
    """The parameters that have an effect and are no whole numbers, the blanks, and the states."""
    used = scenario.applicable().union(*(tree.names for tree in observations.trees))
    parameters = [p.name for p in scenario.model.parameters if p.name in used and not p.whole]
    is_there = np.asarray(~observations.absent.all(axis=0))
    states = [name for name, x in zip(scenario.model.state_names, is_there, strict=True) if x]
    return [*parameters, *blanks_of(scenario, observations), *states]


def unknowns_of(scenario: Scenario, observations: Observations, free: list[Free]) -> list[Unknown]:
    blanks, states = blanks_of(scenario, observations), scenario.model.state_names
    named, found = {each.name for each in free}, []
    for each in (*free, *(Free(name) for name in blanks if name not in named)):
        name = each.name
        allowed = _within(each, Interval() if name in blanks else _valid(scenario, name))
        if name not in states:
            found.append(Unknown(name, name, None, allowed))
            continue
        for e in np.flatnonzero(~observations.absent[:, states.index(name)]).tolist():
            found.append(Unknown(start_label(observations, name, e), name, e, allowed))
    if len(found) > MOST_UNKNOWNS:
        raise InputError(
            f"{len(found):,} values are free, beyond the limit of {MOST_UNKNOWNS}. "
            "Fix the starting values, or make replicates of experiments that began alike."
        )
    return sorted(found, key=lambda x: -1 if x.experiment is None else x.experiment)


def start_label(observations: Observations, state: str, experiment: int) -> str:
    return f"{state}@{observations.names[experiment]}" if len(observations.names) > 1 else state


def _valid(scenario: Scenario, name: str) -> Interval:
    quantity = scenario.quantity(name)
    if quantity.whole:
        raise InputError(f"{name} is a whole number, so it cannot be fitted. Try each value.", name)
    if name not in scenario.model.state_names:
        return quantity.valid
    state, valid = scenario.state(name), quantity.valid
    if state.role == "other" or valid.low > 0:
        return valid
    return Interval(0.0, valid.high, not state.is_factor, valid.includes_high)


def _within(free: Free, valid: Interval) -> Interval:
    if max(free.low, valid.low) >= min(free.high, valid.high):
        raise InputError(f"{free.name} must be {valid}, which its bounds rule out.", free.name)
    if max(free.low, -free.high) > _WIDEST / 10:
        raise InputError(f"the bounds of {free.name} leave only sizes beyond 1e299.", free.name)
    return Interval(
        max(free.low, valid.low),
        min(free.high, valid.high),
        free.low > valid.low or valid.includes_low,
        free.high < valid.high or valid.includes_high,
    )


@dataclass(frozen=True, eq=False)
class Axes:
    """Each unknown x is moved as u = asinh(x/unit), between `low` and `high`.

    Well above its unit that is a logarithm, in which rates and densities of any size are alike.
    Below, it is linear, so a value can reach 0 or pass it.
    """

    unit: Floats
    low: Floats
    high: Floats

    @staticmethod
    def within(unknowns: list[Unknown], unit: Floats, farthest: Floats) -> Axes:
        """An end that is not itself allowed is kept at a little distance."""
        low, high, has_low, has_high = np.array(
            [(*_ends(x.allowed), x.allowed.includes_low, x.allowed.includes_high) for x in unknowns]
        ).T
        farthest = np.minimum(farthest, _WIDEST)
        low, high = np.maximum(low, -farthest), np.minimum(high, farthest)
        unit = np.maximum(unit, np.maximum(np.maximum(np.abs(low), np.abs(high)), 1e-7) / _WIDEST)
        low += (1 - has_low) * 1e-9 * np.maximum(np.abs(low), unit)
        high -= (1 - has_high) * 1e-9 * np.maximum(np.abs(high), unit)
        return Axes(unit, low, high)

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        return self.position(self.low), self.position(self.high)

    def position(self, x: Floats) -> Floats:
        return np.arcsinh(np.clip(x, self.low, self.high) / self.unit)

    def value(self, u: Floats) -> Floats:
        return np.minimum(np.maximum(self.unit * np.sinh(u), self.low), self.high)

    def slope(self, u: Floats) -> Floats:
        """dx/du."""
        return self.unit * np.cosh(u)


def _ends(interval: Interval) -> tuple[float, float]:
    return interval.low, interval.high
