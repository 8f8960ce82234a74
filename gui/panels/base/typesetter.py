"""Turn LaTeX into pictures, off the window's thread, and keep them on disk."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QByteArray, QObject, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QPaintEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from engine.files.folders import cache_folder
from engine.pictures.typesetting import EDITION, EM, typeset
from gui.document.results import LiveResult, Results
from gui.widgets.theme import look

_MOST_KEPT = 600


class Formula:
    def __init__(self, svg: str) -> None:
        self._svg = svg
        self._box = self._renderer("black").viewBoxF()
        self._pixmaps: dict[tuple[str, float, float], QPixmap] = {}

    def size(self, zoom: float = 1.0) -> QSizeF:
        return self._box.size() * self._scale(zoom)

    def draw(self, painter: QPainter, x: float, y: float, zoom: float = 1.0) -> None:
        """With its top left corner at (x, y)."""
        colour, size = look.colour("text").name(), self.size(zoom)
        if painter.paintEngine().type() != QPaintEngine.Type.Raster:
            self._renderer(colour).render(painter, QRectF(x, y, size.width(), size.height()))
            return
        ratio = painter.deviceTransform().m11()
        key = (colour, size.width(), ratio)
        if key not in self._pixmaps:
            pixmap = QPixmap((size * ratio + QSizeF(1, 1)).toSize())
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as inner:
                self._renderer(colour).render(inner, QRectF(0, 0, size.width(), size.height()))
            self._pixmaps = {**dict(list(self._pixmaps.items())[-1:]), key: pixmap}
        painter.drawPixmap(round(x), round(y), self._pixmaps[key])

    def _scale(self, zoom: float) -> float:
        return 1.12 * look.line_height() * zoom / EM

    def _renderer(self, colour: str) -> QSvgRenderer:
        svg = self._svg.replace('"black"', f'"{colour}"')
        svg = svg.replace(
            "<svg ", '<svg stroke-width="0" ', 1
        )  # or in a PDF Qt outlines each letter
        return QSvgRenderer(QByteArray(svg.encode()))


class Typesetter(QObject):
    progressed = Signal()

    def __init__(self, results: Results) -> None:
        super().__init__()
        self._formulas: dict[str, Formula | None] = {}
        self._wanted: dict[str, None] = {}
        self._folder = cache_folder("formulas", str(EDITION))
        self._live: LiveResult[tuple[str, str]] = LiveResult(
            results, in_analysis_process=True, for_any_model=True
        )
        self._live.updated.connect(self._receive)
        results.started.connect(self._ask)

    def formula(self, latex: str) -> Formula | None:
        """None until it is ready, and for LaTeX that cannot be set."""
        if latex not in self._formulas:
            try:
                self._keep(latex, (self._folder / _file_name(latex)).read_text(encoding="utf-8"))
            except (OSError, ValueError):
                self._wanted[latex] = None
                self._ask()
        return self._formulas.get(latex)

    def has_failed(self, latex: str) -> bool:
        return latex in self._formulas and self._formulas[latex] is None

    def _ask(self) -> None:
        if self._wanted:
            first = next(iter(self._wanted))
            self._live.ask(first, partial(typeset, first))

    def _keep(self, latex: str, svg: str) -> None:
        if not svg.endswith("</svg>"):
            raise ValueError("not a whole picture")
        self._formulas[latex] = Formula(svg)
        if len(self._formulas) > _MOST_KEPT:
            del self._formulas[next(iter(self._formulas))]

    def _receive(self) -> None:
        if self._live.latest:
            self._accept(*self._live.latest)
        elif self._live.problem and self._wanted:
            self._live.clear()
            self._accept(next(iter(self._wanted)), "")
        self._ask()

    def _accept(self, latex: str, svg: str) -> None:
        self._wanted.pop(latex, None)
        self._formulas[latex] = None
        with suppress(OSError, ValueError):
            self._keep(latex, svg)
            (self._folder / _file_name(latex)).write_text(svg, encoding="utf-8")
        self.progressed.emit()


def _file_name(latex: str) -> str:
    return hashlib.sha256(latex.encode()).hexdigest()[:32] + ".svg"
