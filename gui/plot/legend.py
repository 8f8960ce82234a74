"""The legend: a strip above the plots, where it covers no data."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from engine.pictures.marks import Area, Bands, Curve, Handle, Mark, Note, Patch
from gui.plot.area import PlotArea
from gui.plot.painting import paint_marks
from gui.widgets.text import Text
from gui.widgets.theme import look

_SAMPLE, _TALLEST, _GAP, _MARGIN = 16, 15, 10, 5
_SIZES = (1.0, 0.92, 0.85)
"""Of the type, which shrinks before it takes another row."""


class _Entry(NamedTuple):
    sample: Mark
    text: Text
    x: float
    row: int


class Legend(pg.GraphicsWidget):
    """What does not fit its rows is counted, and shown while the pointer is on it.

    The first to go, and not counted, are the regions whose names stand in the plot.
    """

    def __init__(self) -> None:
        super().__init__()
        self.rows = 1
        self._samples: list[Mark] = []
        self._needed: list[Mark] = []  # without those regions
        self._key: object = None
        self._is_open = False
        self.setCacheMode(self.CacheMode.DeviceCoordinateCache)
        self.setAcceptHoverEvents(True)
        self.setZValue(1)

    @staticmethod
    def row_height() -> float:
        return round(max(look.line_height() + 1, _TALLEST * look.scale))

    def describe(self, marks: Iterable[Mark]) -> bool:
        """List the marks that have labels. Say whether that changed anything."""
        in_order = sorted(marks, key=lambda mark: isinstance(mark, Area | Bands))
        labelled = {mark.label: mark for mark in in_order if mark.label}
        named = {mark.text for mark in in_order if isinstance(mark, Note)}
        key = [
            (label, label in named, mark.ink, getattr(mark, "dash", ""), getattr(mark, "style", ""))
            for label, mark in labelled.items()
        ]
        if key == self._key:
            return False
        self._key, self._samples = key, list(map(_sample, labelled.values()))
        self._needed = [sample for sample in self._samples if sample.label not in named]
        self.update()
        return True

    def rows_needed(self, width: float, for_all: bool = False) -> int:
        """One even for nothing, since entries may be on their way."""
        entries = _flowed(self._samples if for_all else self._needed, width, _SIZES[-1])
        return entries[-1].row + 1 if entries else 1

    def fit_into(self, width: float, rows: int) -> float:
        """Gives the height that it keeps for itself."""
        self.rows = rows
        shown = max(rows, self.rows_needed(width, for_all=True)) if self._is_open else rows
        self.resize(width, shown * self.row_height())
        return rows * self.row_height()

    def entries(self) -> tuple[list[_Entry], int]:
        """Those that are shown, and the number of the others."""
        width, rows = self.width(), round(self.height() / self.row_height())
        for samples, size in product((self._samples, self._needed), _SIZES):
            entries = _flowed(samples, width, size)
            if not entries or entries[-1].row < rows:
                return entries, 0
        room = width - _more(len(entries)).width - _SAMPLE * look.scale - 2 * _MARGIN
        shown = [e for e in entries if (e.row, e.x + e.text.width) < (rows - 1, room)]
        return shown, len(entries) - len(shown)

    def hoverEvent(self, event: Any) -> None:
        if self._is_open == event.isExit():
            self._is_open = not event.isExit()
            self.fit_into(self.width(), self.rows)

    def paint(self, painter: QPainter, *_: Any) -> None:
        (entries, hidden), line, scale = self.entries(), self.row_height(), look.scale
        if self._is_open:
            painter.fillRect(self.rect(), look.colour("paper"))
        for sample, text, x, row in entries:
            middle = (row + 0.5) * line + 0.5
            swatch = QRectF(x, middle - 5.5 * scale, _SAMPLE * scale, 11 * scale)
            if _indent(sample):
                paint_marks(painter, PlotArea(swatch, (0, 1), (0, 1)), [sample])
            text.draw(painter, x + _indent(sample), middle - text.height / 2)
        if hidden:
            text = _more(hidden)
            top = self.height() - (line + text.height) / 2 + 1
            text.draw(painter, self.width() - text.width - _MARGIN, top, "faint")


def _flowed(samples: Iterable[Mark], width: float, size: float) -> list[_Entry]:
    entries: list[_Entry] = []
    x, row = _MARGIN * look.scale, 0
    for sample in samples:
        text = Text(sample.label, size)
        length = _indent(sample) + text.width
        if entries and x + length > width:
            x, row = _MARGIN * look.scale, row + 1
        entries.append(_Entry(sample, text, x, row))
        x += length + _GAP * look.scale
    return entries


def _indent(sample: Mark) -> float:
    """None for `legend_words`, whose ink is the paper's own."""
    return (_SAMPLE + 4) * look.scale * (sample.ink != "paper")


def _more(count: int) -> Text:
    return Text(f"{count} more…", _SIZES[-1])


def _sample(mark: Mark) -> Mark:
    """The mark, moved into the unit square."""
    match mark:
        case Curve(style="points" | "joined points"):
            return replace(mark, x=np.array([0.5]), y=np.array([0.5]))
        case Curve():
            cap = max(mark.weight - 1, 0) / _SAMPLE  # by which a thick line outreaches a usual one
            return replace(mark, x=np.array([cap, 1 - cap]), y=np.array([0.5, 0.5]))
        case Area():
            return replace(mark, x=np.array([0, 1, 1, 0]), y=np.array([0, 0, 1, 1]))
        case Patch():
            return replace(
                mark, x=np.array([0, 1, 1, 0, 0]), y=np.array([0, 0, 1, 1, 0]), edged=True
            )
        case Handle():
            return replace(mark, x=0.5, y=0.5, upright=False)
        case Bands():
            return replace(mark, x=np.zeros(1), y=np.ones(1))
    return replace(mark, x=0.5, y=0.5)
