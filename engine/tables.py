"""Results as CSV."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, TextIO

import numpy as np

from engine.analysis.outcome import Outcome
from engine.errors import InputError

if TYPE_CHECKING:
    from engine.analysis.maps.basins import BasinMap
    from engine.analysis.maps.outcome_map import OutcomeMap
    from engine.solve.orbit import Orbit

MOST_ROWS = 10_000_000
_ROWS_AT_ONCE = 10_000

Row = Sequence[str | float]


def write_csv(rows: Iterable[Row], out: TextIO) -> None:
    """Numbers keep their full precision, and no text can pass for a spreadsheet's formula."""

    def inert(cell: str | float) -> str | float:
        is_risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if is_risky else cell

    csv.writer(out, lineterminator="\n").writerows(map(inert, row) for row in rows)


def check_row_count(until: float, every: float) -> None:
    if until / every > MOST_ROWS:
        raise InputError(f"--until over --every gives more than the limit of {MOST_ROWS:,} rows.")


def trajectory_rows(orbit: Orbit, every: float) -> Iterator[Row]:
    """The header, a row at each multiple of `every`, and one at the end."""
    yield ["t", *orbit.model.state_names]
    step = Decimal(repr(every))  # so that 3 × 0.1 is 0.3
    count = math.ceil(orbit.end / every * (1 - 1e-12))
    for first in range(0, count + 1, _ROWS_AT_ONCE):
        multiples = range(first, min(first + _ROWS_AT_ONCE, count + 1))
        t = np.array([float(k * step) if k < count else orbit.end for k in multiples])
        yield from np.column_stack([t, orbit.states(t)]).tolist()


def map_rows(found: OutcomeMap | BasinMap) -> Iterator[Row]:
    """The header and a row a cell, x changing fastest."""
    model, codes = found.scenario.model, found.codes
    names = [model.state_names[i] for i in model.species]
    outcomes = {int(code): Outcome.from_code(int(code)) for code in np.unique(codes)}
    words = {
        code: (o.word, " ".join(names[k] for k in o.survivors)) for code, o in outcomes.items()
    }
    yield [found.x.name, found.y.name, "outcome", "survivors"]
    across = found.x_values.tolist()
    for y, row in zip(found.y_values.tolist(), codes, strict=True):
        yield from ((x, y, *words[code]) for x, code in zip(across, row.tolist(), strict=True))
