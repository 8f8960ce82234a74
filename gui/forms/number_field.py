"""One number in the form: its symbol, a slider, a box, a reset and a menu."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QPalette
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from engine.model.definition import Quantity
from engine.model.numbers import show_number
from engine.model.symbols import rich_text
from engine.model.views import SLIDERS
from engine.scenario import Scenario
from gui.document import Document
from gui.forms.labels import Caption, Complaint, tint, tooltip
from gui.forms.reach_editor import ReachEditor
from gui.forms.slider import Reach, Slider
from gui.theme import look
from gui.widgets import flat_button


class NumberField(QWidget):
    def __init__(self, document: Document, quantity: Quantity, ink: str) -> None:
        super().__init__()
        self.quantity, self._document, self._ink = quantity, document, ink
        is_start = quantity.name in document.scenario.model.state_names
        self._symbol = QLabel(rich_text(quantity.symbol) + "(0)" * is_start)
        self._symbol.setTextFormat(Qt.TextFormat.RichText)
        self.slider = Slider(self._reach(document.scenario), quantity.whole)
        self.box = QLineEdit()
        self.box.setAlignment(Qt.AlignmentFlag.AlignRight)
        original = self._value(document.original)
        hint = f"Back to {show_number(original, 7)}"
        self.reset = flat_button("↺", hint, lambda: self._set(self._value(document.original)))
        self.more = flat_button("↔", "Set the slider's range", self.edit_reach)
        self.complaint = Complaint()
        self._shown: object = None
        self._lay_out()
        self._describe()
        self._restyle()
        self.slider.moved.connect(self._set)
        self.slider.sliderPressed.connect(document.begin_drag)
        self.slider.sliderReleased.connect(self._release)
        self.box.editingFinished.connect(self._read_box)
        look.changed.connect(self._restyle)

    def follow(self, scenario: Scenario) -> None:
        value = self._value(scenario)
        reach = self.slider.reach if self.slider.isSliderDown() else self._reach(scenario)
        if (value, reach) != self._shown:
            self._shown = value, reach
            self.slider.show_value(value, reach)
            self.box.setText(show_number(value, 7))
            self.box.setCursorPosition(0)
            self.reset.setEnabled(value != self._value(self._document.original))

    def forgive(self) -> None:
        """Drop a complaint, and the refused value with it."""
        if not self.complaint.isHidden():
            self.complaint.say("")
            self._shown = None

    def edit_reach(self) -> ReachEditor:
        editor = ReachEditor(self, self.quantity, self.slider.reach)
        editor.chosen.connect(self._set_reach)
        editor.move(self.mapToGlobal(self.slider.geometry().bottomLeft()))
        editor.show()
        return editor

    def _value(self, scenario: Scenario) -> float:
        is_span = self.quantity is scenario.model.span
        return scenario.until if is_span else scenario.values[self.quantity.name]

    def _reach(self, scenario: Scenario) -> Reach:
        """The user's range or the model's, stretched to hold a value typed beyond it."""
        own = scenario.views.get(SLIDERS, {}).get(self.quantity.name)
        low, high, log = own or (*self.quantity.slider, self.quantity.log)
        value = self._value(scenario)
        return Reach(min(low, value), max(high, value), log and value > 0)

    def _set(self, value: float | str) -> None:
        if self.quantity is self._document.scenario.model.span:
            self._document.edit(lambda scenario: scenario.lasting(value))
        else:
            self._document.set_values({self.quantity.name: value})

    def _set_reach(self, reach: Reach) -> None:
        name = self.quantity.name
        self._document.edit(lambda scenario: scenario.viewed(SLIDERS, **{name: list(reach)}))

    def _read_box(self) -> None:
        if self.box.isModified():
            self.box.setModified(False)
            self._shown = None
            self._set(self.box.text())

    def _release(self) -> None:
        self._shown = None
        self._document.end_drag()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(3)
        grid.setVerticalSpacing(0)
        for column, part in enumerate((self._symbol, self.slider, self.box, self.reset, self.more)):
            grid.addWidget(part, 1, column)
        grid.addWidget(Caption(self.quantity.meaning), 0, 0, 1, -1)
        grid.addWidget(self.complaint, 2, 0, 1, -1)
        grid.setColumnStretch(1, 1)

    def _describe(self) -> None:
        quantity = self.quantity
        self.setToolTip(tooltip(quantity.meaning, f"{quantity.name} must be {quantity.valid}."))
        for part, role in (
            (self.slider, "slider"),
            (self.box, "value"),
            (self.reset, "reset"),
            (self.more, "slider range"),
        ):
            part.setAccessibleName(f"{quantity.name}, {quantity.meaning}: {role}")

    def _restyle(self) -> None:
        metrics = QFontMetrics(look.font())
        self._symbol.setFont(look.font(1.15))
        self._symbol.setMinimumWidth(metrics.horizontalAdvance("MM(0)"))
        self.box.setFixedWidth(metrics.horizontalAdvance("0.000000") + 12)
        tint(self.slider, self._ink, QPalette.ColorRole.Highlight, QPalette.ColorRole.Accent)
