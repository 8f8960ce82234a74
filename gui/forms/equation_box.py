"""The box in which equations are typed."""

from PySide6.QtCore import QLineF
from PySide6.QtGui import QFontDatabase, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QPlainTextEdit

from gui.widgets.theme import look


class EquationBox(QPlainTextEdit):
    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("The equations")
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(look.point_size)
        self.setFont(font)

    def paintEvent(self, event: QPaintEvent) -> None:
        """A rule under each line, so that the rest of a wrapped one is not read as another."""
        super().paintEvent(event)
        block, offset = self.firstVisibleBlock(), self.contentOffset()
        with QPainter(self.viewport()) as painter:
            painter.setPen(look.colour("rule", 0.6))
            while block.next().isValid():
                y = self.blockBoundingGeometry(block).translated(offset).bottom()
                if y > event.rect().bottom() + 1:
                    break
                painter.drawLine(QLineF(0, y, self.width(), y))
                block = block.next()
