"""Place the words in a plot, clear of its points and of each other."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from engine.pictures.marks import Note
from gui.plot.area import PlotArea
from gui.widgets.text import Text
from gui.widgets.theme import look

_STEPS = sorted(
    ((across, down / 2) for across in (0, 0.6, -0.6, 1.1, -1.1) for down in range(-7, 8)),
    key=lambda step: 2.5 * abs(step[0]) + abs(step[1]),
)
"""By which a note may move, in its own widths and in lines; the nearest first."""


def paint_notes(
    painter: QPainter, area: PlotArea, notes: Sequence[Note], spots: Sequence[QPointF]
) -> None:
    """`spots` are the pixels of points that a movable note must not cover."""
    radius = 7 * look.scale
    spots = list({(p.x() // radius, p.y() // radius): p for p in spots}.values())  # thins a cloud
    taken = [QRectF(p.x() - radius, p.y() - radius, 2 * radius, 2 * radius) for p in spots]
    rect, across, down = area.rect, 3 + 2 * look.scale, 1 + look.scale  # the padding
    for note in notes:
        x, y = area.pixel(note.x, note.y)
        in_height = math.isinf(note.y) or rect.top() - 2 <= y <= rect.bottom() + 2
        if not (in_height and rect.left() - 2 <= x <= rect.right() + 2):
            continue
        text = _wrapped(note, min(rect.width() - 2 * across - 6, abs(note.room * area.across) - 6))
        home = QRectF(0, 0, text.width + 2 * across, text.height + 2 * down)
        home.moveTo(x - note.anchor[0] * home.width(), y - note.anchor[1] * home.height())
        home = box = _inside(home, rect)
        is_led = note.anchor != (0.5, 0.5) and math.isfinite(y)
        if note.movable:
            point = QPointF(x, y) if is_led else None
            if not (place := _free_place(home, rect, taken, point, spots)):
                continue
            box = place
        taken.append(box)
        if box != home and is_led:
            _lead(painter, QPointF(x, y), box)
        if note.boxed or note.movable:
            painter.setPen(look.colour("rule", note.boxed))
            painter.setBrush(look.colour("paper", 0.9 if note.boxed else 0.7))
            painter.drawRoundedRect(box, 3, 3)
        text.draw(painter, box.left() + across, box.top() + down, note.ink)


def _wrapped(note: Note, room: float) -> Text:
    text = Text(note.text)
    # In steps, so that a drag does not lay the text out anew for every frame.
    return text if text.width <= room else Text(note.text, width=max(room // 10 * 10, 10))


def _inside(box: QRectF, rect: QRectF) -> QRectF:
    left = max(min(box.left(), rect.right() - box.width() - 1), rect.left() + 1)
    top = max(min(box.top(), rect.bottom() - box.height() - 1), rect.top() + 1)
    return QRectF(left, top, box.width(), box.height())


def _free_place(
    home: QRectF,
    rect: QRectF,
    taken: Sequence[QRectF],
    point: QPointF | None,
    spots: Sequence[QPointF],
) -> QRectF | None:
    """From which a line to the `point` crosses nothing else that is `taken`."""
    others = [
        other.adjusted(2, 2, -2, -2) for other in taken if point and not other.contains(point)
    ]
    for across, down in _STEPS:
        box = _inside(home.translated(across * home.width(), down * look.line_height()), rect)
        if any(map(box.adjusted(2, 2, -2, -2).intersects, taken)):
            continue
        if point and _misleads(box, point, spots):
            continue
        line = [point + (_nearest(point, box) - point) * (k / 8) for k in range(2, 8) if point]
        if not any(other.contains(at) for other in others for at in line):
            return box
    return None


def _misleads(box: QRectF, point: QPointF, spots: Sequence[QPointF]) -> bool:
    """Whether the note would be read as that of another spot, which is beside it."""
    own = min(_gap(point, box) - 2, look.line_height())
    return any(_gap(spot, box) < own for spot in spots)


def _gap(point: QPointF, box: QRectF) -> float:
    return QLineF(point, _nearest(point, box)).length()


def _nearest(point: QPointF, box: QRectF) -> QPointF:
    x = min(max(point.x(), box.left()), box.right())
    return QPointF(x, min(max(point.y(), box.top()), box.bottom()))


def _lead(painter: QPainter, point: QPointF, box: QRectF) -> None:
    """A line from a note that had to move to the point that it is about."""
    end = _nearest(point, box)
    if (length := _gap(point, box)) > 10 * look.scale:
        painter.setPen(look.hairline("faint"))
        painter.drawLine(point + (end - point) * (6 * look.scale / length), end)
