"""One number in the form: its symbol, a slider, a box, a reset and a menu."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QMenu, QWidget

from engine.model.definition import Quantity
from engine.model.numbers import show_number
from engine.model.scenario import Scenario
from engine.model.titles import quantity_symbol
from engine.model.views import SLIDERS, WINDOW
from gui.document.document import Document
from gui.document.slider_range import SliderRange, range_of, value_of
from gui.forms.range_editor import RangeEditor
from gui.forms.slider import Slider
from gui.widgets.controls import flat_button
from gui.widgets.labels import Caption, ErrorLabel, tooltip
from gui.widgets.theme import look

_FRAME = 8
"""Pixels of a box that its text cannot use."""


class NumberField(QWidget):
    sweep_wanted = Signal(str)

    def __init__(self, document: Document, quantity: Quantity, ink: str) -> None:
        super().__init__()
        self.quantity, self._document = quantity, document
        self._symbol = QLabel(quantity_symbol(document.scenario.model, quantity))
        self._symbol.setTextFormat(Qt.TextFormat.RichText)
        self.slider = Slider(range_of(document.scenario, quantity), quantity.whole, ink)
        self.box = QLineEdit()
        self.box.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.reset = flat_button("", "", lambda: self._set(value_of(document.original, quantity)))
        self.more = flat_button(
            "…", "Star it for presenting, sweep it, or set its range", self.open_menu
        )
        self.caption, self.error_label = (
            Caption(quantity.meaning * (quantity.meaning != quantity.name)),
            ErrorLabel(),
        )
        self._shown: tuple[float, SliderRange, bool, float] | None = None
        self._metrics = QFontMetrics(look.font())  # it keeps these while another is presented
        self._lay_out()
        self._describe()
        self._set_sizes()
        self.slider.moved.connect(self._set)
        self.slider.sliderPressed.connect(document.begin_drag)
        self.slider.sliderReleased.connect(self._release)
        self.box.editingFinished.connect(self.read_box)

    def follow(self, scenario: Scenario) -> None:
        value = value_of(scenario, self.quantity)
        if self._shown and self._shown[0] == value and self._document.dragging:
            return
        starred = self.quantity.name in scenario.starred
        held = self.slider.isSliderDown() or self._document.sweeping
        slider_range = self.slider.slider_range if held else range_of(scenario, self.quantity)
        original = value_of(self._document.original, self.quantity)
        if (value, slider_range, starred, original) != self._shown:
            self._shown = value, slider_range, starred, original
            self.slider.show_value(value, slider_range)
            self.box.setText(self._fitting(value))
            self.box.setCursorPosition(0)
            self.reset.setEnabled(value != original)
            self.reset.setText("↺" * (value != original))
            self.reset.setToolTip(f"Back to {show_number(original, 7)}")
            self.more.setText("★" if starred else "…")

    def forgive(self) -> None:
        """Drop the error, and the refused value with it."""
        if self.error_label.message:
            self.error_label.say("")
            self._shown = None

    def read_box(self) -> None:
        if self.box.isModified():
            self.box.setModified(False)
            self._shown = None
            self._set(self.box.text())

    def edit_range(self) -> RangeEditor:
        editor = RangeEditor(self, self.quantity, self.slider.slider_range)
        editor.chosen.connect(self._set_range)
        editor.move(self.mapToGlobal(self.slider.geometry().bottomLeft()))
        editor.show()
        return editor

    def toggle_star(self) -> None:
        starred, name = self._document.scenario.starred, self.quantity.name
        names = [n for n in starred if n != name] if name in starred else [*starred, name]
        self._document.edit(lambda scenario: scenario.viewed(WINDOW, pinned=names))

    def open_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        star = menu.addAction("Star for &Presenting", self.toggle_star)
        star.setCheckable(True)
        star.setChecked(self.quantity.name in self._document.scenario.starred)
        if self.quantity.name in self._document.scenario.values:
            menu.addAction("&Sweep", lambda: self.sweep_wanted.emit(self.quantity.name))
        menu.addAction("Set the Slider's &Range…", self.edit_range)
        menu.popup(self.more.mapToGlobal(self.more.rect().bottomLeft()))
        return menu

    def _fitting(self, value: float) -> str:
        """With as many digits as the box has room for, since a cut would hide an exponent."""
        metrics, room = self._metrics, self.box.width() - _FRAME
        texts = (show_number(value, digits) for digits in range(7, 1, -1))
        return next(
            (t for t in texts if metrics.horizontalAdvance(t) <= room), show_number(value, 1)
        )

    def _set(self, value: float | str) -> None:
        document, quantity = self._document, self.quantity
        if quantity.name in document.scenario.values:
            accepted = document.set_values({quantity.name: value})
        else:
            accepted = document.edit(lambda scenario: scenario.lasting(value))
        if not accepted:
            self.slider.show_value(value_of(document.scenario, quantity), self.slider.slider_range)

    def _set_range(self, slider_range: SliderRange) -> None:
        name = self.quantity.name
        self._document.edit(lambda scenario: scenario.viewed(SLIDERS, **{name: list(slider_range)}))

    def _release(self) -> None:
        self._shown = None
        self._document.end_drag()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(2)
        grid.setVerticalSpacing(0)
        for column, part in enumerate((self._symbol, self.slider, self.box, self.more)):
            grid.addWidget(part, 1, column)
        grid.addWidget(self.caption, 0, 0, 1, 3)
        grid.addWidget(self.reset, 0, 3, Qt.AlignmentFlag.AlignBottom)
        grid.addWidget(self.error_label, 2, 0, 1, -1)
        grid.setColumnStretch(1, 1)

    def _describe(self) -> None:
        quantity = self.quantity
        self.setToolTip(tooltip(quantity.meaning, f"{quantity.name} must be {quantity.valid}."))
        for part, role in (
            (self.slider, "slider"),
            (self.box, "value"),
            (self.reset, "reset"),
            (self.more, "menu"),
        ):
            part.setAccessibleName(f"{quantity.name}, {quantity.meaning}: {role}")

    def _set_sizes(self) -> None:
        metrics = self._metrics
        self._symbol.setFont(look.font(1.15))
        self._symbol.setMinimumWidth(metrics.horizontalAdvance("m₂₂"))
        self.box.setFixedWidth(metrics.horizontalAdvance("0.000000") + _FRAME)
        self.more.setFixedWidth(metrics.height() + 2)
        self.reset.setFixedSize(metrics.height() + 2, metrics.height())
