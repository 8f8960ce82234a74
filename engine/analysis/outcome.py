"""The possible outcomes of competition."""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    UNDECIDED = 0
    EXTINCTION = 1
    EXCLUSION = 2
    COEXISTENCE = 3
    PERSISTENCE = 4
    BISTABLE = 5
    NEUTRAL = 6
    INVALID = 7  # only in maps: the parameters are not allowed


class Outcome(NamedTuple):
    kind: Kind
    survivors: tuple[int, ...] = ()  # counted among the species, from 0

    @staticmethod
    def leaving(survivors: Iterable[int], species_count: int) -> Outcome:
        left = tuple(sorted(survivors))
        if len(left) == 1:
            return Outcome(Kind.PERSISTENCE if species_count == 1 else Kind.EXCLUSION, left)
        return Outcome(Kind.COEXISTENCE if left else Kind.EXTINCTION, left)

    @staticmethod
    def from_code(code: int) -> Outcome:
        return Outcome(
            Kind(code % 8), tuple(i for i in range(code.bit_length()) if code >> 3 + i & 1)
        )

    @property
    def code(self) -> int:
        """One number, for the cells of a map."""
        return self.kind + sum(8 << i for i in self.survivors)

    @property
    def word(self) -> str:
        return self.kind.name.lower()


UNDECIDED, EXTINCTION = Outcome(Kind.UNDECIDED), Outcome(Kind.EXTINCTION)
BISTABLE, NEUTRAL, INVALID = Outcome(Kind.BISTABLE), Outcome(Kind.NEUTRAL), Outcome(Kind.INVALID)
WINS = Outcome(Kind.EXCLUSION, (0,)), Outcome(Kind.EXCLUSION, (1,))
BOTH, PERSISTS = Outcome(Kind.COEXISTENCE, (0, 1)), Outcome(Kind.PERSISTENCE, (0,))
