"""Standard widgets, as Gause uses them."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QScrollBar,
    QStyle,
    QStyleOptionComboBox,
    QStyleOptionSlider,
    QToolButton,
)

from gui.widgets.icons import ICON_SIZE, Iconic
from gui.widgets.theme import look


class ElidingBox(QComboBox):
    """Qt would cut a long option in mid-letter."""

    def paintEvent(self, event: QPaintEvent) -> None:
        option, combo = QStyleOptionComboBox(), QStyle.ComplexControl.CC_ComboBox
        self.initStyleOption(option)
        field = QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(combo, option, field, self).width()
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, room
        )
        with QPainter(self) as painter:
            self.style().drawComplexControl(combo, option, painter, self)
            self.style().drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option, painter, self)


class ThinScrollBar(QScrollBar):
    """For the narrow columns."""

    def sizeHint(self) -> QSize:
        return QSize(8, 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        option, bar = QStyleOptionSlider(), QStyle.ComplexControl.CC_ScrollBar
        self.initStyleOption(option)
        knob = self.style().subControlRect(bar, option, QStyle.SubControl.SC_ScrollBarSlider, self)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), look.colour("window" if self.maximum() else "paper"))
            if self.maximum():
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(look.colour("faint", 0.6))
                painter.drawRoundedRect(knob.adjusted(1, 1, -1, -1), 3, 3)


def flat_button(text: str, hint: str, action: Callable[[], object]) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setText(text)
    button.setToolTip(hint)
    button.clicked.connect(lambda: action())
    return button


def icon_button(icon: str, hint: str, action: Callable[[], object]) -> QToolButton:
    button = flat_button("", hint, action)
    button.setAccessibleName(hint)
    button.setIconSize(QSize(ICON_SIZE, ICON_SIZE))
    Iconic(button, icon)
    return button


def check_box(text: str, hint: str, action: Callable[[bool], object]) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(hint)
    box.clicked.connect(lambda: action(box.isChecked()))
    return box


def option_box(action: Callable[[str], object]) -> QComboBox:
    """A box for `offer` to fill. `action` gets the value of the option that the user picks."""
    box = ElidingBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.setMaxVisibleItems(25)
    box.activated.connect(lambda _: action(box.currentData()))
    return box


def offer(box: QComboBox, options: Sequence[tuple[str, str]], chosen: str) -> None:
    """Fill a box with (value, text) options, leaving it alone if it has them."""
    if [(box.itemData(i), box.itemText(i)) for i in range(box.count())] != list(options):
        box.clear()
        for value, text in options:
            box.addItem(text, value)
    box.setCurrentIndex(box.findData(chosen))
