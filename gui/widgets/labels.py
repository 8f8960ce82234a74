"""Small labels in the theme's inks."""

import html
import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QWidget

from gui.widgets.theme import look

_SMALL, _MOST_LINES = 0.88, 3
_WRAPPED = Qt.TextFlag.TextWordWrap


class InkedLabel(QLabel):
    """Plain text in one of the theme's inks."""

    def __init__(self, text: str, ink: str, bold: bool = False) -> None:
        super().__init__(text)
        self._ink = ink
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setFont(look.font(bold=bold))
        self._recolour()
        look.recoloured.connect(self._recolour)

    def _recolour(self) -> None:
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.WindowText, look.colour(self._ink))
        self.setPalette(palette)


class Caption(QWidget):
    """Small print, which wraps."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.restyle()
        self.say(text)

    def restyle(self) -> None:
        self.setFont(look.font(_SMALL))

    def say(self, text: str) -> None:
        self._text = re.sub(r" (?=\d+$)", "\N{NO-BREAK SPACE}", text)  # no line of a lone number
        self.updateGeometry()
        self.update()

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        metrics = self.fontMetrics()
        height = metrics.boundingRect(0, 0, width, 0, _WRAPPED, self._text).height()
        return min(height, _MOST_LINES * metrics.lineSpacing()) if self._text else 0

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(look.colour("faint"))
            painter.drawText(self.rect().adjusted(0, 1, 0, 1), _WRAPPED, self._text)


class ErrorLabel(InkedLabel):
    """Why a value was refused; it takes no room while there is nothing to say."""

    def __init__(self, ink: str = "bad") -> None:
        super().__init__("", ink)
        self.message = ""
        self.setWordWrap(True)
        self.hide()

    def say(self, message: str) -> None:
        if message != self.message:
            self.message = message
            self.setText(message)
            self.setVisible(bool(message))


def tooltip(*lines: str) -> str:
    """Qt guesses whether a tooltip is markup, so make it markup in which the words stay words."""
    return "<qt>" + "<br>".join(map(html.escape, lines)) + "</qt>"
