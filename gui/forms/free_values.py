"""Tick what a fit may change, and set its bounds."""

from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QGridLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QWidget,
)

from engine.errors import InputError
from engine.fitting.observations import observations_of
from engine.fitting.plan import VIEW, Plan
from engine.fitting.report import symbol
from engine.fitting.unknowns import Free, blanks_of, fittable_names, unknowns_of
from engine.model.writing import number_text
from gui.document.document import Document
from gui.widgets.controls import ThinScrollBar
from gui.widgets.labels import ErrorLabel, InkedLabel, tooltip


class _Row(NamedTuple):
    tick: QCheckBox
    low: QLineEdit
    high: QLineEdit


class FreeValues(QScrollArea):
    objected = Signal(str)  # why what is typed cannot be used; empty once it can

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.rows: dict[str, _Row] = {}
        self.t0, self.error_label = QLineEdit(), ErrorLabel()
        self._built_for: object = None
        self._shown: Plan | None = None
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidgetResizable(True)
        self.setVerticalScrollBar(ThinScrollBar())
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_plan(self, plan: Plan) -> None:
        scenario = self._document.scenario
        assert scenario.data
        seen = observations_of(scenario, scenario.data, plan.scale, plan.t0)
        names, blanks = fittable_names(scenario, seen), blanks_of(scenario, seen)
        if (scenario.model, names) != self._built_for:
            self._built_for, self._shown = (scenario.model, names), None
            self._build(names, blanks)
        if plan == self._shown:
            return
        self._shown, free = plan, {each.name: each for each in plan.free}
        self._object("")
        self.t0.setText("" if plan.t0 is None else number_text(plan.t0))
        for name, row in self.rows.items():
            row.tick.setChecked(name in free or name in blanks)
            low, _, high = free.get(name, Free(name)).bounds.partition(":")
            for box, text in ((row.low, low), (row.high, high)):
                box.setText(text)
                box.setEnabled(row.tick.isChecked())

    def forget(self) -> None:
        """What was typed and refused."""
        self._shown = None
        self._object("")

    def _object(self, message: str) -> None:
        message = message.replace("the ", "The ", message.startswith("the "))
        self.error_label.say(message)
        self.objected.emit(message)

    def _build(self, names: list[str], blanks: list[str]) -> None:
        model, page = self._document.scenario.model, QWidget()
        grid, self.rows = QGridLayout(page), {}
        grid.setContentsMargins(6, 2, 6, 2)
        grid.setVerticalSpacing(1)
        self.error_label = ErrorLabel()
        grid.addWidget(self.error_label, 0, 0, 1, 4)
        grid.addWidget(InkedLabel("Free", "faint"), 1, 0, 1, 2)
        for column, title in ((2, "at least"), (3, "at most")):
            grid.addWidget(InkedLabel(title, "faint"), 1, column)
        for k, name in enumerate(names, 2):
            self.rows[name] = row = _Row(QCheckBox(), QLineEdit(), QLineEdit())
            label = QLabel(symbol(model, name))
            label.setTextFormat(Qt.TextFormat.RichText)
            label.setToolTip(tooltip(_meaning(self._document, name)))
            row.tick.setEnabled(name not in blanks)
            row.tick.clicked.connect(self._apply)
            for widget, role in zip(row, ("Fit", "Lower bound of", "Upper bound of"), strict=True):
                widget.setAccessibleName(f"{role} {name}")
            for box in (row.low, row.high):
                box.editingFinished.connect(self._apply)
            for column, part in enumerate((row.tick, label, row.low, row.high)):
                grid.addWidget(part, k, column)
        self.t0 = QLineEdit(placeholderText="first count")
        self.t0.setAccessibleName("The time at which the experiments start")
        self.t0.editingFinished.connect(self._apply)
        grid.addWidget(QLabel("The experiments start at"), len(names) + 2, 0, 1, 3)
        grid.addWidget(self.t0, len(names) + 2, 3)
        grid.setRowStretch(len(names) + 3, 1)
        if earlier := self.takeWidget():
            earlier.deleteLater()  # one of its boxes may be sending the signal that led here
        self.setWidget(page)

    def _apply(self) -> None:
        scenario, plan = self._document.scenario, self._shown
        if not (scenario.data and plan and self._built_for == (scenario.model, list(self.rows))):
            return
        try:
            free = [
                Free.read(f"{name}={row.low.text()}:{row.high.text()}")
                for name, row in self.rows.items()
                if row.tick.isChecked()
            ]
            wanted = Plan.read(free, plan.scale, self.t0.text().strip())
            seen = observations_of(scenario, scenario.data, plan.scale, wanted.t0)
            unknowns_of(scenario, seen, free)
        except InputError as error:
            self._object(str(error))
            self.verticalScrollBar().setValue(0)
            return
        self._object("")
        if wanted != plan:
            self._document.edit(lambda scenario: scenario.viewed(VIEW, **wanted.settings))


def _meaning(document: Document, name: str) -> str:
    model = document.scenario.model
    if name in model.state_names:
        return "The starting value, fitted for each experiment"
    if name not in model.quantities:
        return "A constant of what was measured, which is always fitted"
    return model.quantities[name].meaning or name
