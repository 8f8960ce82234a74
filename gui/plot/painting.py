"""Paint each kind of mark."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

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
    Specks,
)
from gui.plot.area import FAR, PlotArea
from gui.plot.notes import paint_notes
from gui.plot.patches import paint_patch
from gui.plot.strokes import draw_curve, draw_segments
from gui.widgets.theme import look

LINE_WIDTH = 2.0
_MOST_ROUND = 600
"""More points than these are specks, which are faster."""


def paint_marks(
    painter: QPainter,
    area: PlotArea,
    marks: Iterable[Mark],
    avoiding: Iterable[tuple[float, float]] = (),
) -> None:
    """Notes make way for the points among the marks, and for those that they are `avoiding`."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    notes: list[Note] = []
    spots = [QPointF(*area.pixel(x, y)) for x, y in avoiding]
    for mark in marks:
        match mark:
            case Curve(style="points" | "joined points"):
                _points(painter, area, mark)
            case Curve():
                _curve(painter, area, mark)
            case Bands():
                _bands(painter, area, mark)
            case Area() if len(mark.x):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(look.colour(mark.ink, mark.opacity))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # or seams show
                painter.drawPolygon(_polygon(area.pixel_list(mark.x, mark.y)))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            case Patch():
                paint_patch(painter, area, mark)
            case Directions():
                _directions(painter, area, mark)
            case Specks():
                _specks(painter, area, mark)
            case Dots() | Handle():
                for x, y in area.pixel_list(mark.x, mark.y):
                    if isinstance(mark, Handle) and mark.upright:
                        reach = 9 * look.scale
                        x, y = min(max(x, area.left + reach), area.right - reach), area.top + reach
                    if abs(x) + abs(y) < 1e5:
                        _dot(painter, at := QPointF(x, y), mark)
                        if _is_avoided(mark):
                            spots.append(at)
            case Note():
                notes.append(mark)
    if notes:
        paint_notes(painter, area, notes, spots)


def _is_avoided(mark: Dots | Handle) -> bool:
    """By notes: a point that the legend names, or a cloud, whose dots it names only together."""
    return isinstance(mark, Handle) or bool(mark.label) != (mark.shape == "small")


def _polygon(points: Iterable[tuple[float, float]]) -> QPolygonF:
    return QPolygonF([QPointF(min(max(x, -FAR), FAR), min(max(y, -FAR), FAR)) for x, y in points])


def _curve(painter: QPainter, area: PlotArea, curve: Curve) -> None:
    if len(curve.x) > 1:
        colour = look.colour(curve.ink, curve.opacity)
        width = LINE_WIDTH * curve.weight * look.scale
        draw_curve(painter, area, curve.x, curve.y, colour, width, curve.dash, curve.arrows)


def _points(painter: QPainter, area: PlotArea, curve: Curve) -> None:
    """They shrink as they crowd, and then lose the line that would hide them."""
    pixels = area.pixels(curve.x, curve.y)
    x, y = pixels.T
    pixels = pixels[
        (area.left - 9 < x) & (x < area.right + 9) & (area.top - 9 < y) & (y < area.bottom + 9)
    ]
    room = (area.right - area.left) / look.scale / max(len(pixels), 1)
    if curve.style == "points":
        room *= 4  # they spread over a plane
    elif room > 2:
        _curve(painter, area, replace(curve, weight=0.5, opacity=0.4 * curve.opacity))
    colour = look.colour(curve.ink, curve.opacity)
    radius = min(max(room / 3, 1.2), 3.0) * min(curve.weight, 1.2) ** 0.5 * look.scale
    pixels = np.unique(np.round(2 * pixels) @ [1, 1j]).view(float).reshape(-1, 2) / 2
    if len(pixels) > _MOST_ROUND:
        half = np.array([0.3 * radius, 0])
        draw_segments(painter, np.hstack([pixels - half, pixels + half]), colour, 1.3 * radius)
        return
    is_hollow = curve.dash != "solid"  # the later states of one species
    painter.setPen(QPen(colour, look.scale) if is_hollow else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(look.colour("paper") if is_hollow else colour)
    for across, up in pixels.tolist():
        painter.drawEllipse(QPointF(across, up), radius, radius)


def _bands(painter: QPainter, area: PlotArea, bands: Bands) -> None:
    colour = look.colour(bands.ink, 0.16 if bands.ink == "faint" else 0.1)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    sides = (np.array([bands.x, bands.y]) - area.x_zero) * area.across + area.left
    for left, right in sides.clip(area.left - 2, area.right + 1).T.tolist():
        band = QRectF(left, area.top, max(right - left, 1.0), area.bottom - area.top)
        painter.fillRect(band, colour)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _directions(painter: QPainter, area: PlotArea, field: Directions) -> None:
    with np.errstate(all="ignore"):
        along = np.column_stack([field.dx, field.dy]) * [area.across, area.up]
        along *= 6.5 * look.scale / np.hypot(*along.T)[:, None]
    defined = np.isfinite(along).all(axis=1)
    centre, along = area.pixels(field.x, field.y)[defined], along[defined]
    across, tip = along[:, ::-1] * [0.35, -0.35], centre + along
    tails = (centre - along, centre + 0.35 * along + across, centre + 0.35 * along - across)
    segments = np.vstack([np.hstack([tail, tip]) for tail in tails])
    draw_segments(painter, segments, look.colour(field.ink, 0.55), look.scale)


def _specks(painter: QPainter, area: PlotArea, specks: Specks) -> None:
    pixels = np.round(area.pixels(specks.x, specks.y))
    pixels = np.unique(pixels[(np.abs(pixels) < 1e5).all(axis=1)], axis=0)
    half = np.array([0.6 * look.scale, 0])
    segments = np.hstack([pixels - half, pixels + half])
    draw_segments(painter, segments, look.colour(specks.ink, 0.8), 1.2 * look.scale)


def _dot(painter: QPainter, at: QPointF, mark: Dots | Handle) -> None:
    colour, shape = look.colour(mark.ink), mark.shape if isinstance(mark, Dots) else "handle"
    radius = {"small": 2.95, "handle": 6.5}.get(shape, 4.8) * look.scale
    is_plain = shape == "small"  # there may be thousands, and an outline is slow
    painter.setPen(QPen(Qt.PenStyle.NoPen) if is_plain else QPen(colour, 1.5 * look.scale))
    painter.setBrush(colour if shape in ("filled", "small", "diamond") else look.colour("paper"))
    if shape == "diamond":
        corners = (radius, 0), (0, radius), (-radius, 0), (0, -radius)
        painter.drawPolygon(_polygon(corners).translated(at))
        return
    painter.drawEllipse(at, radius, radius)
    painter.setBrush(colour)
    if shape == "half":
        painter.drawPie(
            QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius), 1440, 2880
        )
    elif shape == "handle":
        painter.drawEllipse(at, radius / 4, radius / 4)
