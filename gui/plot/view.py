"""The inside of a plot: it paints marks, and lets the pointer zoom, pan and drag handles."""

from collections.abc import Sequence
from itertools import chain, takewhile
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QGraphicsWidget

from engine.model.numbers import round_to
from engine.pictures.marks import Area, Bands, Curve, Dots, Handle, Mark, Note, Range
from gui.document.document import Document
from gui.plot.area import PlotArea
from gui.plot.painting import paint_marks
from gui.plot.strokes import is_raster
from gui.widgets.theme import look

_GRAB_DISTANCE = 12
"""Pixels within which the pointer takes hold of a handle."""

_PANS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_ZOOMS: dict[int, float] = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}


class View(pg.ViewBox):
    clicked = Signal(float, float)
    pointed = Signal(object)  # (x, y), or None when the pointer leaves
    boundingRect = QGraphicsWidget.boundingRect  # Qt asks often, and pyqtgraph answers in Python

    def __init__(self, document: Document) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.disableAutoRange()
        self.setFlag(self.GraphicsItemFlag.ItemClipsChildrenToShape, False)
        self.setAcceptHoverEvents(True)
        self.setLimits(minXRange=1e-280, minYRange=1e-280)
        self.marks: Sequence[Mark] = ()
        self.backdrop: Sequence[Mark] = ()
        self._scenery: Sequence[Mark] = ()  # the part of the backdrop that is kept as a picture
        self._labels: Sequence[Mark] = ()  # the rest, which must give way to handles
        self._avoided: list[tuple[float, float]] = []  # where a marker was before this drag
        self._staying = 0  # of the first marks, tints that were there before; they join the picture
        self._overlays: dict[str, Sequence[Mark]] = {}
        self._painted: tuple[object, QPixmap] | None = None
        self._document = document
        self._held: Handle | None = None

    @property
    def ranges(self) -> tuple[Range, Range]:
        x, y = self.viewRange()
        return _widened(*x), _widened(*y)

    def show_marks(self, marks: Sequence[Mark]) -> None:
        if not self._document.dragging and _is_marker(marks):
            avoided = [(m.x, m.y) for m in marks if isinstance(m, Handle) and not m.upright]
            if avoided != self._avoided:
                self._avoided = avoided
                self.update()
        if marks == self.marks:
            return
        if self.backdrop and _is_marker(changed := [*self.marks, *marks]) and self.marks and marks:
            self.update(self._room_of(changed))
        else:
            self.update()
        pairs = zip(marks, self.marks, strict=False)
        staying = takewhile(lambda p: p[0] is p[1] and isinstance(p[0], Area | Bands), pairs)
        self.marks, self._staying = marks, len(list(staying))

    def show_backdrop(self, marks: Sequence[Mark]) -> None:
        """What is costly to paint and changes seldom."""
        if marks != self.backdrop:
            self.backdrop = marks
            self._labels = [mark for mark in marks if isinstance(mark, Dots | Note)]
            self._scenery = [mark for mark in marks if not isinstance(mark, Dots | Note)]
            self.update()

    def show_overlay(self, layer: str, marks: Sequence[Mark]) -> None:
        """What follows the pointer, or Play."""
        if marks or self._overlays.get(layer):
            self._overlays[layer] = marks
            self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.save()
        painter.setClipRect(self.rect(), Qt.ClipOperation.IntersectClip)
        # Under a mere marker the labels join the picture, and hold still until it is let go.
        still, live = (self._labels, ()) if _is_marker(self.marks) else ((), self._labels)
        if scenery := [*self._scenery, *still, *self.marks[: self._staying]]:
            self._paint_scenery(painter, scenery, self._avoided if still else [])
        marks = chain(live, self.marks[self._staying :], *self._overlays.values())
        paint_marks(painter, self._area(), marks)
        painter.restore()

    def hoverEvent(self, event: Any) -> None:
        handle = None if event.isExit() else self._handle_at(event.pos())
        self.setCursor(Qt.CursorShape.OpenHandCursor if handle else Qt.CursorShape.CrossCursor)
        self.setToolTip(handle.hint if handle else "")
        away = event.isExit() or handle or self._document.dragging
        self.pointed.emit(None if away else self._point(event.pos()))

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        handle = self._handle_at(event.pos())
        if event.button() == Qt.MouseButton.LeftButton and not handle and not event.double():
            self.clicked.emit(*self._point(event.pos()))
        elif event.button() == Qt.MouseButton.RightButton and handle and handle.removed:
            self._document.edit(handle.removed)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart() and axis is None and event.button() == Qt.MouseButton.LeftButton:
            self._held = self._handle_at(event.buttonDownPos())
        if not (handle := self._held):
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        self._document.begin_drag()
        x, y = self._point(event.pos())
        self._document.edit(lambda scenario: handle.moved(scenario, x, y))
        if event.isFinish():
            self._held = None
            self._document.end_drag()

    def steer(self, key: int) -> bool:
        """The arrows pan, + and - zoom, and Enter clicks the middle. Say if it was one of those."""
        free = np.array(self.state["mouseEnabled"], dtype=float)
        if key in _PANS:
            self.translateBy(tuple(0.1 * free * _PANS[key] * np.ptp(self.ranges, axis=1)))
        elif key in _ZOOMS:
            self.scaleBy(tuple(_ZOOMS[key] ** free))
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.clicked.emit(*self._point(self.rect().center()))
            return True
        else:
            return False
        self.sigRangeChangedManually.emit(self.state["mouseEnabled"])
        return True

    def _paint_scenery(
        self, painter: QPainter, scenery: Sequence[Mark], avoiding: list[tuple[float, float]]
    ) -> None:
        if not is_raster(painter):
            paint_marks(painter, self._area(), scenery, avoiding)
            return
        ratio = painter.deviceTransform().m11()
        key = scenery, avoiding, self.ranges, self.size().toTuple(), ratio, look.palette, look.scale
        if not self._painted or self._painted[0] != key:
            pixmap = QPixmap((self.size() * ratio).toSize())
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(look.colour("paper"))
            if not pixmap.isNull():
                with QPainter(pixmap) as inner:
                    paint_marks(inner, self._area(), scenery, avoiding)
            self._painted = key, pixmap
        painter.drawPixmap(0, 0, self._painted[1])

    def _room_of(self, markers: Sequence[Mark]) -> QRectF:
        area, radius, room = self._area(), _GRAB_DISTANCE * look.scale, QRectF()
        for mark in markers:
            if isinstance(mark, Handle) and not mark.upright:
                x, y = area.pixel(mark.x, mark.y)
                room |= QRectF(x - radius, y - radius, 2 * radius, 2 * radius)
            else:
                x, _ = area.pixel(np.ravel(mark.x)[0], 0)
                room |= QRectF(x - radius, area.top, 2 * radius, area.rect.height())
        return room

    def _area(self) -> PlotArea:
        return PlotArea(self.rect(), *self.ranges)

    def _point(self, position: QPointF) -> tuple[float, float]:
        point, area = self.mapToView(position), self._area()
        return round_to(point.x(), 1 / abs(area.across)), round_to(point.y(), 1 / abs(area.up))

    def _handle_at(self, position: QPointF) -> Handle | None:
        handles = [mark for mark in self.marks if isinstance(mark, Handle)]
        if not handles:
            return None
        centres = self._area().pixels([h.x for h in handles], [h.y for h in handles])
        centres[[handle.upright for handle in handles], 1] = position.y()
        distances = np.nan_to_num(np.hypot(*(centres - [position.x(), position.y()]).T), nan=np.inf)
        return (
            handles[int(distances.argmin())]
            if distances.min() < _GRAB_DISTANCE * look.scale
            else None
        )


def _widened(low: float, high: float) -> Range:
    """pyqtgraph lets a range of negative numbers shrink to nothing."""
    return low, max(high, low + 1e-15 * abs(low))


def _is_marker(marks: Sequence[Mark]) -> bool:
    """Whether they are only handles and upright lines, which need little to be painted anew."""
    return all(
        isinstance(m, Handle) or (isinstance(m, Curve) and len(m.x) == 2 and m.x[0] == m.x[1])
        for m in marks
    )
