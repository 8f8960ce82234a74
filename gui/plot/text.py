"""Rich text, laid out once and drawn many times."""

from functools import lru_cache

from PySide6.QtCore import QPointF, QSizeF, Qt
from PySide6.QtGui import QFont, QPainter, QStaticText, QTransform

from gui.theme import look


class Text:
    def __init__(self, html: str, font: QFont | None = None, width: float = -1) -> None:
        self._font = font or look.font()
        self._layout = _laid_out(html, self._font.toString(), width)

    @property
    def size(self) -> QSizeF:
        return self._layout.size()

    def draw(self, painter: QPainter, x: float, y: float, ink: str = "text") -> None:
        """With its top left corner at (x, y)."""
        painter.setFont(self._font)
        painter.setPen(look.colour(ink))
        painter.drawStaticText(QPointF(round(x), round(y)), self._layout)


@lru_cache(maxsize=2000)
def _laid_out(html: str, font_description: str, width: float) -> QStaticText:
    font = QFont()
    font.fromString(font_description)
    text = QStaticText(html)
    is_rich = "<" in html or "&" in html
    text.setTextFormat(Qt.TextFormat.RichText if is_rich else Qt.TextFormat.PlainText)
    if width < 0:
        option = text.textOption()
        option.setWrapMode(option.WrapMode.NoWrap)
        text.setTextOption(option)
    text.setTextWidth(width)
    text.prepare(QTransform(), font)
    return text
