"""Draw long thick lines fast.

Qt fills the outline of a thick polyline as one polygon, which for 1,000 points took 6.7 ms where
the same segments one by one took 0.6 ms. So lines are thinned, clipped and dashed here.
"""

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen

from engine.arrays import Floats

DASHES = {"solid": [], "dashed": [3.5, 2.5], "dotted": [1.0, 2.0]}
"""Lengths on and off, in line widths."""
_SHORTEST = 2.0
_MOST_INK = 40_000
"""Pixels of line beyond which a curve is a smear, and a hairline shows it as well."""


def visible_segments(points: Floats, frame: QRectF) -> Floats:
    """Rows (x0, y0, x1, y1) in pixels, no finer than the eye can tell and cut at the frame."""
    if len(points) > 100:
        lengths = np.hypot(*np.diff(points, axis=0).T)
        marks = np.cumsum(np.fmin(lengths, 2 * _SHORTEST)) // _SHORTEST
        keep = np.ones(len(points), dtype=bool)
        keep[1:-1] = (np.diff(marks, prepend=-1)[:-1] > 0) | ~(lengths[1:] < _SHORTEST)
        points = points[keep]
    start, run = points[:-1], np.diff(points, axis=0)
    low = np.array([frame.left() - 8, frame.top() - 8])
    high = np.array([frame.right() + 8, frame.bottom() + 8])
    if ((points >= low) & (points <= high)).all():
        return np.hstack([start, points[1:]])
    with np.errstate(all="ignore"):
        to_low, to_high = (low - start) / run, (high - start) / run
    enter = np.maximum(np.minimum(to_low, to_high).max(axis=1), 0)
    leave = np.minimum(np.maximum(to_low, to_high).min(axis=1), 1)
    seen = enter < leave
    start, run = start[seen], run[seen]
    return np.hstack([start + run * enter[seen, None], start + run * leave[seen, None]])


def draw_segments(
    painter: QPainter, segments: Floats, colour: QColor, width: float, dash: str = "solid"
) -> None:
    if not len(segments):
        return
    pen = QPen(colour, width, c=Qt.PenCapStyle.FlatCap)
    pattern = [length * max(width, 1.6) for length in DASHES[dash]]
    if painter.paintEngine().type() != QPaintEngine.Type.Raster:
        _draw_path(painter, segments, pen, pattern)
        return
    lengths = np.hypot(*(segments[:, 2:] - segments[:, :2]).T)
    if lengths.sum() > _MOST_INK * width / 2:
        pen.setWidth(0)
    elif pattern:
        segments = _dashed(segments, lengths, *pattern)
    elif colour.alpha() == 255:
        pen.setCapStyle(Qt.PenCapStyle.SquareCap)  # closes the gaps at bends
    lines = PrimitiveArray(QLineF, 4)
    lines.resize(len(segments))
    lines.ndarray()[:] = segments
    painter.setPen(pen)
    if len(segments):
        painter.drawLines(*lines.drawargs())


def _dashed(segments: Floats, lengths: Floats, on: float, off: float) -> Floats:
    ends = np.cumsum(lengths)
    periods = np.arange(0, ends[-1], on + off)
    cuts = np.unique(np.concatenate([[0], ends, periods, np.minimum(periods + on, ends[-1])]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    inked = middles % (on + off) < on
    owner = np.searchsorted(ends[:-1], middles[inked])
    shares = (np.array([cuts[:-1], cuts[1:]])[:, inked] - (ends - lengths)[owner]) / lengths[owner]
    start, run = segments[owner, :2], segments[owner, 2:] - segments[owner, :2]
    return np.hstack([start + run * share[:, None] for share in shares])


def _draw_path(painter: QPainter, segments: Floats, pen: QPen, pattern: list[float]) -> None:
    """In a vector file a curve is one path, as whoever edits it expects."""
    breaks = np.ones((len(segments), 2), dtype=bool)
    breaks[1:, 0] = np.abs(segments[1:, :2] - segments[:-1, 2:]).max(axis=1) > 1e-6
    points = segments.reshape(-1, 2)[breaks.ravel()]
    is_start = (breaks & [True, False]).ravel()[breaks.ravel()]
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if pattern:
        pen.setDashPattern([length / pen.widthF() for length in pattern])
    painter.strokePath(pg.arrayToQPath(*points.T, connect=~np.roll(is_start, -1)), pen)
