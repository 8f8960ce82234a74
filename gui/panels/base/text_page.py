"""A page of text, formulas and tables, painted directly because it changes with every drag."""

import html
import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QLinearGradient, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from engine.model.symbols import plain_text
from engine.pictures.line_breaks import halves, pieces
from engine.verdict.blocks import Block, Check, Display, Grid, Paragraph
from gui.panels.base.typesetter import Typesetter
from gui.widgets.controls import ThinScrollBar
from gui.widgets.text import Text
from gui.widgets.theme import look

_MARGIN = 5
_GRID_SIZES = (1.0, 0.92, 0.85)
"""Of a table's type, which shrinks before the table is wrapped or scrolled."""
_SMALLEST_ZOOM, _UNBROKEN_ZOOM = 0.72, 0.8
"""Of formulas. One that would shrink below the second is broken, where it can be."""


_Stroke = Callable[[QPainter], None]


class TextPage(QAbstractScrollArea):
    reflowed = Signal()  # `formulas_height` has changed

    def __init__(self, typesetter: Typesetter) -> None:
        super().__init__()
        self.blocks: Sequence[Block] = ()
        self.formulas_height = 0  # down to the end of the last one
        self._typesetter, self._dimmed = typesetter, False
        self._placed: list[tuple[QRectF, _Stroke]] = []
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumSize(200, 20)
        self.setVerticalScrollBar(ThinScrollBar())
        self.setHorizontalScrollBar(ThinScrollBar())
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        typesetter.progressed.connect(self._lay_out)
        look.recoloured.connect(self._lay_out)

    def show_blocks(self, blocks: Sequence[Block]) -> None:
        if blocks != self.blocks:
            self.blocks = blocks
            self._lay_out()

    def set_dimmed(self, dimmed: bool) -> None:
        if dimmed != self._dimmed:
            self._dimmed = dimmed
            self.viewport().update()

    @property
    def page(self) -> QRectF:
        """All of it, seen or not."""
        page = QRectF(0, 0, self.viewport().width() - _MARGIN, 1)
        for box, _ in self._placed:
            page |= box
        return page.adjusted(0, 0, _MARGIN, _MARGIN)

    def draw(self, painter: QPainter, within: QRectF | None = None) -> None:
        painter.fillRect(within or self.page, look.colour("paper"))
        painter.setOpacity(0.35 if self._dimmed else 1.0)
        for box, stroke in self._placed:
            if within is None or box.intersects(within):
                stroke(painter)

    def paintEvent(self, event: QPaintEvent) -> None:
        scrolled = self.horizontalScrollBar().value(), self.verticalScrollBar().value()
        with QPainter(self.viewport()) as painter:
            painter.translate(-scrolled[0], -scrolled[1])
            self.draw(painter, QRectF(event.rect().translated(*scrolled)))
            self._fade_out(painter, QRectF(self.viewport().rect().translated(*scrolled)))

    def _fade_out(self, painter: QPainter, seen: QRectF) -> None:
        """What the lower edge cuts through fades, to show that there is more."""
        edge = seen.bottom()
        if tops := [box.top() for box, _ in self._placed if box.top() < edge < box.bottom() - 2]:
            seen.setTop(max(min(tops), edge - 2 * look.line_height()))
            veil = QLinearGradient(seen.topLeft(), seen.bottomLeft())
            veil.setColorAt(0, look.colour("paper", 0))
            veil.setColorAt(1, look.colour("paper"))
            painter.fillRect(seen, veil)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def _lay_out(self) -> None:
        self._placed = []
        width = max(self.viewport().width() - 2 * _MARGIN, 50)
        blocks = [part for block in self.blocks for part in self._broken(block, width)]
        displays = [b for b in blocks if isinstance(b, Display)]
        formulas = filter(None, [self._typesetter.formula(b.latex) for b in displays])
        widest = max((formula.size().width() for formula in formulas), default=1.0)
        zoom, y = (
            max(min(1.0, width / max(widest, 20 * look.line_height())), _SMALLEST_ZOOM),
            float(_MARGIN),
        )
        before = self.formulas_height
        for block in blocks:
            match block:
                case Paragraph():
                    y = self._paragraph(block, y, width)
                case Display():
                    y = self._display(block, y, width, zoom)
                    self.formulas_height = round(y)
                case Check():
                    y = self._check(block, y, width)
                case Grid():
                    y = self._grid(block, y, width)
        page, seen = self.page, self.viewport().size()
        for bar, total, shown in (
            (self.horizontalScrollBar(), page.width(), seen.width()),
            (self.verticalScrollBar(), page.height(), seen.height()),
        ):
            bar.setRange(0, max(0, int(total) - shown - 1))
            bar.setPageStep(shown)
            bar.setSingleStep(20)
        if self.formulas_height != before:
            self.reflowed.emit()
        self.viewport().update()

    def _broken(self, block: Block, width: int) -> list[Block]:
        formula = self._typesetter.formula(block.latex) if isinstance(block, Display) else None
        if not (isinstance(block, Display) and formula):
            return [block]
        for zoom, split in ((_UNBROKEN_ZOOM, halves), (_SMALLEST_ZOOM, pieces)):
            parts = (
                list(map(Display, split(block.latex))) if formula.size(zoom).width() > width else []
            )
            if parts and all(self._typesetter.formula(part.latex) for part in parts):
                return [line for part in parts for line in self._broken(part, width)]
        return [block]

    def _place(self, text: Text, x: float, y: float, ink: str = "text") -> None:
        box = QRectF(x, y, text.width, text.height)
        self._placed.append((box, partial(text.draw, x=x, y=y, ink=ink)))

    def _paragraph(self, block: Paragraph, y: float, width: int) -> float:
        text = Text(block.text, bold=block.heading, width=width)
        y += 6 * bool(block.heading and self._placed)
        self._place(text, _MARGIN, y, block.ink)
        return y + text.height + 4

    def _display(self, block: Display, y: float, width: int, zoom: float) -> float:
        if self._typesetter.has_failed(block.latex):
            return self._paragraph(Paragraph(html.escape(block.latex)), y, width)
        gap = 0.45 * look.line_height()
        if not (formula := self._typesetter.formula(block.latex)):
            return self._paragraph(Paragraph("…", "faint"), y, width) + gap
        size, y = formula.size(zoom), y + gap / 2
        box = QRectF(_MARGIN, y, size.width(), size.height())
        self._placed.append((box, partial(formula.draw, x=_MARGIN, y=y, zoom=zoom)))
        return y + size.height() + gap

    def _check(self, block: Check, y: float, width: int) -> float:
        ink, line = "good" if block.holds else "bad", look.line_height()
        formula, numbers = self._typesetter.formula(block.latex), Text(html.escape(block.numbers))
        x, height = _MARGIN + 1.3 * line, line
        if formula:
            zoom = min(0.95, (width - 1.3 * line) / formula.size().width())
            size, height = formula.size(zoom), max(formula.size(zoom).height(), line)
            top = y + (height - size.height()) / 2
            box = QRectF(x, top, size.width(), size.height())
            self._placed.append((box, partial(formula.draw, x=x, y=top, zoom=zoom)))
        else:
            self._place(Text(html.escape(plain_text(block.latex)), width=width - 1.3 * line), x, y)
        self._place(
            Text("✓" if block.holds else "✗", bold=True),
            _MARGIN,
            y + (height - line) / 2,
            ink,
        )
        # The numbers keep one place, whatever their length, so that lines do not jump in a drag.
        column = _MARGIN + width - min(10.5 * line, 0.45 * width)
        if self._placed[-2][0].right() + line / 2 > column:
            y, height = y + height, line
        self._place(
            numbers,
            min(column, _MARGIN + width - numbers.width),
            y + (height - line) / 2,
            ink,
        )
        return y + height + 3

    def _grid(self, block: Grid, y: float, width: int) -> float:
        line = look.line_height()
        for last, size in product((math.inf, 5 * line), _GRID_SIZES):  # the last column may wrap
            cells = [[Text(cell, size) for cell in row] for row in block.rows]
            widths = [max(text.width for text in column) for column in zip(*cells, strict=True)]
            if sum(widths[:-1]) + min(widths[-1], last) + 0.45 * line * (len(widths) - 1) <= width:
                break
        gap = max(min((width - sum(widths)) / len(widths), line), 0.45 * line)
        lefts = [_MARGIN + sum(widths[:k]) + k * gap for k in range(len(widths))]
        room = max(int(_MARGIN + width - lefts[-1]), int(5 * line))
        for k, (row, texts) in enumerate(zip(block.rows, cells, strict=True)):
            if texts[-1].width > room:
                texts[-1] = Text(row[-1], size, width=room)
            for left, text in zip(lefts, texts, strict=True):
                self._place(text, left, y, "faint" if block.headed and not k else "text")
            y += max(text.height for text in texts) + 1
        return y + 3
