"""Theorems as data: conditions, each with its two sides evaluated, and a conclusion.

A value may be an array, so the text that explains one verdict also colours a whole map.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from engine.analysis.outcome import Outcome
from engine.arrays import Numeric

_TIE = 1e-12
"""Sides that differ by less than this share are equal: rounding must not decide a theorem."""


@dataclass(frozen=True, eq=False)
class Term:
    latex: str
    value: Numeric

    def __lt__(self, other: Term) -> Condition:
        return Condition(self, "<", other)

    def __gt__(self, other: Term) -> Condition:
        return Condition(self, ">", other)

    def __le__(self, other: Term) -> Condition:
        return Condition(self, "≤", other)

    def __ge__(self, other: Term) -> Condition:
        return Condition(self, "≥", other)


def difference(first: Numeric, second: Numeric) -> Numeric:
    """0 for a tie, since against 0 any rounding would decide."""
    return np.where(
        np.abs(first - second) > _TIE * np.minimum(abs(first), abs(second)), first - second, 0.0
    )[()]


NOUGHT = Term("0", 0.0)


@dataclass(frozen=True, eq=False)
class Condition:
    left: Term
    relation: str
    right: Term

    @property
    def latex(self) -> str:
        sign = {"≤": r"\le", "≥": r"\ge"}.get(self.relation, self.relation)
        return f"{self.left.latex} {sign} {self.right.latex}"

    @cached_property
    def holds(self) -> Numeric:
        left, right = self.left.value, self.right.value
        low, high = (left, right) if self.relation in "<≤" else (right, left)
        # Moving one side by a factor is cheap on a large map, and keeps infinities infinite.
        margin = np.where(high > 0, _TIE, -_TIE) if np.min(high) < 0 else _TIE
        return low < high * (1 - margin) if self.relation in "<>" else low <= high * (1 + margin)


@dataclass(frozen=True, eq=False)
class Theorem:
    name: str
    conditions: Sequence[Condition]
    conclusion: str
    outcome: Outcome | None = None  # for every positive start; None if the result is only local
    proved: bool = True  # False where the paper has only computations for the outcome
    paper: str = ""  # if it is not from the model's own

    @property
    def holds(self) -> Numeric:
        return reduce(np.logical_and, (condition.holds for condition in self.conditions))


@dataclass(frozen=True)
class Figure:
    """A number that the paper names."""

    key: str  # in the JSON
    latex: str
    value: float
    meaning: str
