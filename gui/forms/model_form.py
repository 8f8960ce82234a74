"""The form that is generated from a model."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from engine.errors import InputError
from engine.pictures.marks import state_ink
from gui.document import Document
from gui.forms.choice_field import ChoiceField
from gui.forms.labels import InkedLabel
from gui.forms.number_field import NumberField

Field = NumberField | ChoiceField


class ModelForm(QScrollArea):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self._groups: list[tuple[QWidget, list[str]]] = []
        self._document = document
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._build()
        self._follow()
        document.opened.connect(self._build)
        document.changed.connect(self._follow)
        document.refused.connect(self._complain)

    def _build(self) -> None:
        document, model = self._document, self._document.scenario.model
        self.fields, self._groups = {}, []
        page = QWidget()
        self._column = QVBoxLayout(page)
        self._column.setContentsMargins(8, 0, 4, 6)
        self._column.setSpacing(1)
        shared = [p for p in model.parameters if p.species is None]
        self._add_group(
            "Environment" if len(shared) < len(model.parameters) else "Parameters",
            "text",
            {p.name: NumberField(document, p, "faint") for p in shared}
            | {choice.name: ChoiceField(document, choice) for choice in model.choices},
        )
        inks = {name: state_ink(model, name) for name in model.state_names}
        for state in model.states:
            ink, own = inks[state.name], [p for p in model.parameters if p.species == state.name]
            self._add_group(state.label, ink, {p.name: NumberField(document, p, ink) for p in own})
        self._add_group(
            "Start and time span",
            "text",
            {s.name: NumberField(document, s.start, inks[s.name]) for s in model.states}
            | {model.span.name: NumberField(document, model.span, "faint")},
        )
        self._column.addStretch()
        if old := self.takeWidget():
            old.deleteLater()  # one of its buttons may be what asked for the new model
        self.setWidget(page)
        self.setMinimumWidth(
            page.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width()
        )

    def _add_group(self, title: str, ink: str, fields: Mapping[str, Field]) -> None:
        heading = InkedLabel(title, ink, bold=True)
        heading.setContentsMargins(0, 8, 0, 2)
        for widget in (heading, *fields.values()):
            self._column.addWidget(widget)
        self.fields |= fields
        self._groups.append((heading, list(fields)))

    def _follow(self) -> None:
        scenario = self._document.scenario
        for field in self.fields.values():
            field.forgive()
            field.follow(scenario)
        if not self._document.dragging:  # rows must not move under the pointer
            shown = scenario.applicable() | {*scenario.model.state_names, scenario.model.span.name}
            for name, field in self.fields.items():
                field.setVisible(name in shown)
            for heading, names in self._groups:
                heading.setVisible(not shown.isdisjoint(names))

    def _complain(self, error: InputError) -> None:
        if field := self.fields.get(error.field or ""):
            field.complaint.say(str(error))
