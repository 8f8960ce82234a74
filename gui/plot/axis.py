"""An axis whose size does not depend on its numbers, so that nothing jumps."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Signal
from PySide6.QtGui import QFontMetricsF, QPainter

from engine.model.numbers import show_decade, show_number
from gui.widgets.text import Text
from gui.widgets.theme import look

_TICK, _GAP, _OVERHANG = 4, 2, 8
_MOST_TICKS = 14
_SIZES = (0.92, 0.84, 0.76, 0.68, 0.6)
"""Of the numbers, which shrink before they would touch the title."""


class Axis(pg.AxisItem):
    """With `decades`, its coordinate is log10 of the value, which may lie beyond any float.

    pyqtgraph's part is the link to the view, and the pointer. Its painting takes 2 ms.
    """

    retitled = Signal()  # which may have changed its size

    def __init__(self, side: str) -> None:
        self.decades = False
        self._titles: tuple[str, ...] = ()
        self._bounds = QRectF()
        super().__init__(side)
        self.setCacheMode(self.CacheMode.DeviceCoordinateCache)
        self.restyle()

    def describe(self, title: str, decades: bool = False, short: str = "") -> None:
        """`short` stands in for the title where that does not fit. Untitled, it is bare."""
        titles = tuple(filter(None, (title, short)))
        if (titles, decades) != (self._titles, self.decades):
            self._titles, self.decades = titles, decades
            self.restyle()
            self.retitled.emit()

    @property
    def title(self) -> str:
        """Empty if none fits; the legend names the curves too."""
        room = self.height() if self.orientation == "left" else self.width()
        return next((title for title in self._titles if Text(title).width < room + 6), "")

    def restyle(self) -> None:
        line = QFontMetricsF(look.font())
        if self.orientation == "left":
            numbers = line.horizontalAdvance("0.001")
            self.setWidth(_tick() + (numbers + line.height() + _GAP) * bool(self._titles))
        else:
            self.setHeight(_tick() - 1 + (2 * line.height() - 2) * bool(self._titles))
        self.resizeEvent()
        self.update()

    def resizeEvent(self, event: Any = None) -> None:
        """The numbers at its ends reach beyond it."""
        line, is_upright = look.line_height(), self.orientation == "left"
        beyond = (0, -line, 0, line) if is_upright else (-2 * line, 0, 2 * line, _tick())
        self.prepareGeometryChange()
        self._bounds = self.rect().adjusted(*beyond)

    def boundingRect(self) -> QRectF:
        return self._bounds

    def setRange(self, low: float, high: float) -> None:
        self.range = [low, high]
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        (low, high), width, height = self.range, self.width(), self.height()
        is_upright = self.orientation == "left"
        values = self._ticks(low, high, height if is_upright else width)
        shares = [(value - low) / (high - low) for value in values]
        painter.setPen(look.hairline("faint"))
        numbers = self._numbers(values) if self._titles else [""] * len(values)
        if is_upright:
            self._paint_upright(painter, [(1 - share) * height for share in shares], numbers)
        else:
            self._paint_level(painter, [share * width for share in shares], numbers)

    def _paint_upright(self, painter: QPainter, ticks: list[float], numbers: list[str]) -> None:
        edge, height, title = self.width() - 1, self.height(), Text(self.title)
        painter.drawLines(
            [
                QLineF(edge, 0, edge, height),
                *(QLineF(edge - _tick() + 1, y, edge, y) for y in ticks),
            ]
        )
        right = edge - _tick()
        room = right - (look.line_height() + _GAP) * bool(self.title)
        for size in _SIZES:
            texts = [Text(number, size) for number in numbers]
            if all(text.width <= room for text in texts):
                break
        for y, text in zip(ticks, texts, strict=True):
            top = max(y - text.height / 2, -_GAP)  # clear of what is above
            text.draw(painter, right - text.width, top)
        painter.save()
        painter.rotate(-90)
        title.draw(painter, -(height + title.width) / 2, 0)
        painter.restore()

    def _paint_level(self, painter: QPainter, ticks: list[float], numbers: list[str]) -> None:
        width, title = self.width(), Text(self.title)
        painter.drawLines([QLineF(0, 0, width, 0), *(QLineF(x, 0, x, _tick() - 1) for x in ticks)])
        for x, number in zip(ticks, numbers, strict=True):
            text = Text(number, _SIZES[0])
            left = min(x - text.width / 2, width + _OVERHANG * look.scale - text.width)
            text.draw(painter, left, _tick() - 1)
        title.draw(painter, (width - title.width) / 2, look.line_height() + _tick() - _TICK)

    def _ticks(self, low: float, high: float, size: float) -> list[float]:
        low, high = sorted((low, high))
        room = look.line_height() * (1.7 if self.orientation == "left" else 4.6)
        count = min(max(size / room, 2.5), _MOST_TICKS)
        if not 1e-300 < high - low < 1e305:
            return []
        if not self.decades or high - low > count / 3:
            return _round_values(low, high, max((high - low) / count, self.decades))
        if high - low > 0.9:
            powers = np.arange(math.floor(low), high)[:, None] + np.log10([1, 2, 5])
            return [power for power in powers.ravel().tolist() if low <= power <= high]
        top = 10 ** (high - math.floor(low))
        values = _round_values(10 ** (low % 1), top, (top - 10 ** (low % 1)) / count)
        return [math.log10(value) + math.floor(low) for value in values]

    def _numbers(self, values: Sequence[float]) -> list[str]:
        if self.decades:
            return [
                f"1e{value:.0f}" if value % 1 == 0 and abs(value) > 3 else show_decade(value)
                for value in values
            ]
        for digits in range(4, 16):
            texts = [show_number(value, digits) for value in values]
            if len(set(texts)) == len(texts):
                break
        return texts


def _tick() -> int:
    return round(_TICK * look.scale)


def _round_values(low: float, high: float, least_step: float) -> list[float]:
    unit = 10.0 ** math.floor(math.log10(least_step))
    step = next(unit * m for m in (1, 2, 5, 10) if unit * m >= least_step)
    return [
        k * step for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]
