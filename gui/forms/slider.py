"""A slider over a range of real numbers."""

import math

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSlider

from gui.document.slider_range import POSITIONS, SliderRange
from gui.widgets.theme import look

_KNOB, _GROOVE = 7, 2.5
"""Their radii, in pixels."""


class Slider(QSlider):
    """It paints itself, since a style's knob does not grow with a presentation."""

    moved = Signal(float)

    def __init__(self, slider_range: SliderRange, whole: bool, ink: str = "faint") -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.slider_range, self._whole, self._ink = slider_range, whole, ink
        self._scale, self._grip = look.scale, 0.0  # how far from its middle the knob is held
        self.setRange(0, POSITIONS)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumWidth(70)
        self.valueChanged.connect(self._report)

    def show_value(self, value: float, slider_range: SliderRange) -> None:
        """Follow the scenario, without reporting it back."""
        self.slider_range = slider_range
        one = math.ceil(POSITIONS / (slider_range.high - slider_range.low)) if self._whole else 0
        self.setSingleStep(min(one, POSITIONS) or POSITIONS // 100)
        self.setPageStep(POSITIONS // 10)
        if not self.isSliderDown():
            self.blockSignals(True)
            self.setValue(round(slider_range.share(value) * POSITIONS))
            self.blockSignals(False)

    def sizeHint(self) -> QSize:
        return QSize(84, round(2 * _KNOB * self._scale) + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        groove, knob = self._groove(), self._knob()
        filled = QRectF(groove.topLeft(), QPointF(knob.x(), groove.bottom()))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for part, ink, opacity in ((groove, "faint", 0.3), (filled, self._ink, 1.0)):
                painter.setBrush(look.colour(ink, opacity))
                painter.drawRoundedRect(part, groove.height() / 2, groove.height() / 2)
            painter.setPen(QPen(look.colour(self._ink), 1.5 * self._scale))
            painter.setBrush(look.colour(self._ink if self.hasFocus() else "paper"))
            painter.drawEllipse(knob, (_KNOB - 1) * self._scale, (_KNOB - 1) * self._scale)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A press beside the knob takes it there, where most styles would step a page."""
        if event.button() == Qt.MouseButton.LeftButton:
            offset = event.position().x() - self._knob().x()
            self._grip = offset if abs(offset) <= _KNOB * self._scale else 0.0
            self.setSliderDown(True)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            groove = self._groove()
            share = (event.position().x() - self._grip - groove.left()) / groove.width()
            self.setValue(round(share * POSITIONS))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the form; it must not change values on the way

    def _groove(self) -> QRectF:
        """The way of the knob's middle."""
        end, half = _KNOB * self._scale, _GROOVE * self._scale
        return QRectF(end, self.height() / 2 - half, max(self.width() - 2 * end, 1), 2 * half)

    def _knob(self) -> QPointF:
        groove = self._groove()
        return QPointF(groove.left() + groove.width() * self.value() / POSITIONS, self.height() / 2)

    def _report(self, position: int) -> None:
        value = self.slider_range.value(position / POSITIONS)
        self.moved.emit(round(value) if self._whole else value)
