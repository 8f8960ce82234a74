"""A slider over a range of real numbers."""

import math
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QSlider, QStyle

from engine.model.definition import Quantity
from engine.model.numbers import round_to
from engine.model.views import SLIDERS
from engine.scenario import Scenario

_POSITIONS = 1000


class Reach(NamedTuple):
    low: float
    high: float
    log: bool

    def value(self, share: float) -> float:
        """The roundest number within a step of this share of the way."""
        if not 0 < share < 1:
            return self.low if share <= 0 else self.high
        if self.log:
            decades = math.log10(self.high) - math.log10(self.low)
            value = 10 ** (math.log10(self.low) + share * decades)
            return round_to(value, value * min(2 * decades / _POSITIONS, 0.1))
        step = self.high / _POSITIONS - self.low / _POSITIONS
        return round_to(self.low * (1 - share) + self.high * share, step)

    def share(self, value: float) -> float:
        low, high, value = self.low, self.high, min(max(value, self.low), self.high)
        if self.log:
            low, high, value = math.log(low), math.log(high), math.log(value)
        return (value / 2 - low / 2) / (high / 2 - low / 2 or 1.0)


def value_of(scenario: Scenario, quantity: Quantity) -> float:
    return scenario.until if quantity.name == "until" else scenario.values[quantity.name]


def reach_of(scenario: Scenario, quantity: Quantity) -> Reach:
    """The user's range or the model's, stretched to hold a value typed beyond it."""
    own = scenario.views.get(SLIDERS, {}).get(quantity.name)
    low, high, log = own or (*quantity.slider, quantity.log)
    value = value_of(scenario, quantity)
    return Reach(min(low, value), max(high, value), log and value > 0)


class Slider(QSlider):
    moved = Signal(float)

    def __init__(self, reach: Reach, whole: bool) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.reach, self._whole = reach, whole
        self.setRange(0, _POSITIONS)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumWidth(70)
        self.valueChanged.connect(self._report)

    def show_value(self, value: float, reach: Reach) -> None:
        """Follow the scenario, without reporting it back."""
        self.reach = reach
        one = math.ceil(_POSITIONS / (reach.high - reach.low)) if self._whole else 0
        self.setSingleStep(min(one, _POSITIONS) or _POSITIONS // 100)
        self.setPageStep(_POSITIONS // 10)
        if not self.isSliderDown():
            self.blockSignals(True)
            self.setValue(round(reach.share(value) * _POSITIONS))
            self.blockSignals(False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A press beside the knob takes it there, where most styles would step a page."""
        knob = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength, None, self)
        x, travel = round(event.position().x()) - knob // 2, self.width() - knob
        beside = (
            abs(x - QStyle.sliderPositionFromValue(0, _POSITIONS, self.value(), travel)) > knob / 2
        )
        if event.button() == Qt.MouseButton.LeftButton and beside:
            self.setSliderDown(True)
            self.setValue(QStyle.sliderValueFromPosition(0, _POSITIONS, x, travel))
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the form; it must not change values on the way

    def _report(self, position: int) -> None:
        value = self.reach.value(position / _POSITIONS)
        self.moved.emit(round(value) if self._whole else value)
