"""Paint each kind of mark."""

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from engine.arrays import Floats, Numeric
from engine.pictures.marks import (
    Area,
    Bands,
    Curve,
    Directions,
    Dots,
    Handle,
    Mark,
    Note,
    Patch,
    Range,
)
from gui.plot.patches import paint_patch
from gui.plot.strokes import draw_segments, visible_segments
from gui.plot.text import Text
from gui.theme import look

LINE_WIDTH = 2.0
_FAR = 1e9
_ARROWHEAD = 2.1 * np.array([2.6, -2.2 + 2j, -1.2, -2.2 - 2j])
_ARROW_SPACING, _MOST_ARROWS = 130, 7


class Frame:
    """A rectangle of pixels that shows ranges of x and y."""

    def __init__(self, rect: QRectF, x: Range, y: Range) -> None:
        self.rect = rect
        self._x, self._y, self._left, self._bottom = x[0], y[0], rect.left(), rect.bottom()
        self._across, self._up = rect.width() / (x[1] - x[0]), -rect.height() / (y[1] - y[0])
        self.scale = np.array([self._across, self._up])

    def pixels(self, x: Numeric, y: Numeric) -> Floats:
        points = np.empty((np.size(x), 2))
        with np.errstate(all="ignore"):
            points[:, 0] = np.subtract(x, self._x) * self._across + self._left
            points[:, 1] = np.subtract(y, self._y) * self._up + self._bottom
        return np.maximum(np.minimum(points, _FAR), -_FAR)

    def pixel(self, x: float, y: float) -> tuple[float, float]:
        """For one point, numpy would take ten times as long."""
        across = (float(x) - self._x) * self._across + self._left
        return across, (float(y) - self._y) * self._up + self._bottom

    def pixel_list(self, x: Numeric, y: Numeric) -> list[tuple[float, float]]:
        return list(map(self.pixel, x, y)) if np.ndim(x) else [self.pixel(x, y)]


def paint_marks(painter: QPainter, frame: Frame, marks: Iterable[Mark]) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    taken: list[QRectF] = []
    for mark in marks:
        match mark:
            case Curve():
                _curve(painter, frame, mark)
            case Bands():
                _bands(painter, frame, mark)
            case Area() if len(mark.x):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(look.colour(mark.ink, mark.opacity))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # or seams show
                painter.drawPolygon(_polygon(frame.pixels(mark.x, mark.y)))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            case Patch():
                paint_patch(painter, frame.pixels(mark.x, mark.y), frame.rect, mark)
            case Directions():
                _directions(painter, frame, mark)
            case Dots() | Handle():
                for x, y in frame.pixel_list(mark.x, mark.y):
                    if isinstance(mark, Handle) and mark.upright:
                        y = frame.rect.top() + 9 * look.scale
                    if abs(x) + abs(y) < 1e5:
                        _dot(painter, QPointF(x, y), mark)
            case Note():
                _note(painter, frame, mark, taken)


def _polygon(points: Floats) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points.tolist()])


def _curve(painter: QPainter, frame: Frame, curve: Curve) -> None:
    if len(curve.x) < 2:
        return
    segments = visible_segments(frame.pixels(curve.x, curve.y), frame.rect)
    colour, width = look.colour(curve.ink, curve.opacity), LINE_WIDTH * curve.weight * look.scale
    draw_segments(painter, segments, colour, width, curve.dash)
    if curve.arrows and len(segments):
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        for head in _arrowheads(segments):
            painter.drawPolygon(QPolygonF([QPointF(z.real, z.imag) for z in head]))


def _arrowheads(segments: Floats) -> list[list[complex]]:
    starts, ends = np.ascontiguousarray(segments).view(complex).T
    lengths = np.abs(ends - starts)
    covered, spacing = lengths.cumsum(), _ARROW_SPACING * look.scale
    if covered[-1] < 16:
        return []
    places = np.arange(min(spacing, covered[-1]) / 2, covered[-1], spacing)[:_MOST_ARROWS]
    k = covered.searchsorted(places)
    along = (ends[k] - starts[k]) / lengths[k]
    centres = ends[k] - along * (covered[k] - places)
    return list((centres[:, None] + along[:, None] * (_ARROWHEAD * look.scale)).tolist())


def _bands(painter: QPainter, frame: Frame, bands: Bands) -> None:
    rect, colour = frame.rect, look.colour(bands.ink, 0.16 if bands.ink == "faint" else 0.1)
    lefts, rights = (
        np.clip(frame.pixels(x, x)[:, 0], rect.left() - 2, rect.right() + 1)
        for x in (bands.x, bands.y)
    )
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for left, right in zip(lefts.tolist(), rights.tolist(), strict=True):
        painter.fillRect(QRectF(left, rect.top(), max(right - left, 1.0), rect.height()), colour)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _directions(painter: QPainter, frame: Frame, field: Directions) -> None:
    with np.errstate(all="ignore"):
        along = np.column_stack([field.dx, field.dy]) * frame.scale
        along *= 6.5 * look.scale / np.hypot(*along.T)[:, None]
    defined = np.isfinite(along).all(axis=1)
    centre, along = frame.pixels(field.x, field.y)[defined], along[defined]
    across, tip = along[:, ::-1] * [0.35, -0.35], centre + along
    tails = (centre - along, centre + 0.35 * along + across, centre + 0.35 * along - across)
    segments = np.vstack([np.hstack([tail, tip]) for tail in tails])
    draw_segments(painter, segments, look.colour(field.ink, 0.55), look.scale)


def _dot(painter: QPainter, at: QPointF, mark: Dots | Handle) -> None:
    colour, shape = look.colour(mark.ink), mark.shape if isinstance(mark, Dots) else "handle"
    radius = {"small": 2.2, "handle": 6.5}.get(shape, 4.8) * look.scale
    painter.setPen(QPen(colour, 1.5 * look.scale))
    painter.setBrush(colour if shape in ("filled", "small", "diamond") else look.colour("paper"))
    if shape == "diamond":
        corners = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]) * radius
        painter.drawPolygon(_polygon(corners + np.array([at.x(), at.y()])))
        return
    painter.drawEllipse(at, radius, radius)
    painter.setBrush(colour)
    if shape == "half":
        painter.drawPie(
            QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius), 1440, 2880
        )
    elif shape == "handle":
        painter.drawEllipse(at, radius / 4, radius / 4)


def _note(painter: QPainter, frame: Frame, note: Note, taken: list[QRectF]) -> None:
    text, rect = Text(note.text), frame.rect
    if text.width > rect.width() - 16:
        text = Text(note.text, width=rect.width() - 16)
    x, y = frame.pixel(note.x, note.y)
    if (
        not (rect.left() - 2 <= x <= rect.right() + 2)
        or math.isnan(y)
        or (math.isfinite(note.y) and not rect.top() - 2 <= y <= rect.bottom() + 2)
    ):
        return
    width, height = text.width + 10, text.height + 4
    left = max(min(x - note.anchor[0] * width, rect.right() - width - 1), rect.left() + 1)
    top = max(min(y - note.anchor[1] * height, rect.bottom() - height - 1), rect.top() + 1)
    for shift in (0, -1, 2, -2, 3) if note.movable else (0,):
        box = QRectF(left, top + shift * 0.9 * height, width, height)
        if rect.contains(box) and not any(box.adjusted(3, 3, -3, -3).intersects(t) for t in taken):
            top = box.top()
            break
    taken.append(QRectF(left, top, width, height))
    if note.boxed or note.movable:
        painter.setPen(look.colour("rule", note.boxed))
        painter.setBrush(look.colour("paper", 0.9 if note.boxed else 0.75))
        painter.drawRoundedRect(QRectF(left, top, width, height), 3, 3)
    text.draw(painter, left + 5, top + 2, note.ink)
