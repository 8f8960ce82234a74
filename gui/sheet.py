"""A page of text, formulas and tables, painted directly because it changes with every drag."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from gui.plot.text import Text
from gui.theme import look
from gui.typesetter import Typesetter

_MARGIN = 10
_SMALLEST_ZOOM = 0.72


@dataclass(frozen=True)
class Paragraph:
    text: str  # rich
    ink: str = "text"
    heading: bool = False


@dataclass(frozen=True)
class Display:
    latex: str


Block = Paragraph | Display
_Stroke = Callable[[QPainter], None]


class Sheet(QAbstractScrollArea):
    def __init__(self, typesetter: Typesetter) -> None:
        super().__init__()
        self.blocks: Sequence[Block] = ()
        self._typesetter = typesetter
        self._placed: list[tuple[QRectF, _Stroke]] = []
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumSize(240, 80)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        typesetter.progressed.connect(self._lay_out)
        look.changed.connect(self._lay_out)

    def show_blocks(self, blocks: Sequence[Block]) -> None:
        if blocks != self.blocks:
            self.blocks = blocks
            self._lay_out()

    @property
    def page(self) -> QRectF:
        """All of it, seen or not."""
        page = QRectF(0, 0, self.viewport().width() - _MARGIN, 1)
        for box, _ in self._placed:
            page |= box
        return page.adjusted(0, 0, _MARGIN, _MARGIN)

    def draw(self, painter: QPainter, within: QRectF | None = None) -> None:
        painter.fillRect(within or self.page, look.colour("paper"))
        for box, stroke in self._placed:
            if within is None or box.intersects(within):
                stroke(painter)

    def paintEvent(self, event: QPaintEvent) -> None:
        scrolled = self.horizontalScrollBar().value(), self.verticalScrollBar().value()
        with QPainter(self.viewport()) as painter:
            painter.translate(-scrolled[0], -scrolled[1])
            self.draw(painter, QRectF(event.rect().translated(*scrolled)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def _lay_out(self) -> None:
        self._placed = []
        width = max(self.viewport().width() - 2 * _MARGIN, 50)
        displays = [b for b in self.blocks if isinstance(b, Display)]
        formulas = filter(None, [self._typesetter.formula(b.latex) for b in displays])
        widest = max((formula.size().width() for formula in formulas), default=1.0)
        zoom, y = max(min(1.0, width / widest), _SMALLEST_ZOOM), float(_MARGIN) - 2
        for block in self.blocks:
            match block:
                case Paragraph():
                    y = self._paragraph(block, y, width)
                case Display():
                    y = self._display(block, y, width, zoom)
        page, seen = self.page, self.viewport().size()
        for bar, total, shown in (
            (self.horizontalScrollBar(), page.width(), seen.width()),
            (self.verticalScrollBar(), page.height(), seen.height()),
        ):
            bar.setRange(0, max(0, int(total) - shown - 1))
            bar.setPageStep(shown)
            bar.setSingleStep(20)
        self.viewport().update()

    def _place(self, text: Text, x: float, y: float, ink: str = "text") -> None:
        box = QRectF(x, y, text.size.width(), text.size.height())
        self._placed.append((box, partial(text.draw, x=x, y=y, ink=ink)))

    def _paragraph(self, block: Paragraph, y: float, width: int) -> float:
        text = Text(block.text, look.font(bold=block.heading), width)
        y += 6 * bool(block.heading and self._placed)
        self._place(text, _MARGIN, y, block.ink)
        return y + text.size.height() + 4

    def _display(self, block: Display, y: float, width: int, zoom: float) -> float:
        if self._typesetter.has_failed(block.latex):
            return self._paragraph(Paragraph(html.escape(block.latex)), y, width)
        gap = 0.45 * QFontMetricsF(look.font()).height()
        if not (formula := self._typesetter.formula(block.latex)):
            return self._paragraph(Paragraph("…", "faint"), y, width) + gap
        size, y = formula.size(zoom), y + gap / 2
        box = QRectF(_MARGIN, y, size.width(), size.height())
        self._placed.append((box, partial(formula.draw, x=_MARGIN, y=y, zoom=zoom)))
        return y + size.height() + gap
