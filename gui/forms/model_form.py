"""The form that is generated from a model."""

from collections.abc import Sequence
from operator import attrgetter

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from engine.analysis.community.summary import structure_lines
from engine.files.built_ins import is_built_in
from engine.model.definition import Choice, Model, Quantity
from engine.model.editing import stated_role
from engine.model.titles import with_subscripts
from engine.pictures.marks import state_ink
from gui.document.document import Document
from gui.forms.choice_field import ChoiceField
from gui.forms.fields import Field, FieldPage
from gui.forms.number_field import NumberField
from gui.widgets.controls import ThinScrollBar
from gui.widgets.labels import ErrorLabel, InkedLabel
from gui.widgets.theme import look

_PAUSE = 15
"""Milliseconds. A new page takes as long as all the panels, so they are painted first."""


class ModelForm(QScrollArea):
    sweep_wanted = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBar(ThinScrollBar())
        self._page: _Page | None = None
        self._is_current = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._build)
        self._build()
        document.opened.connect(self._follow_model)
        look.changed.connect(self._follow_model)
        self._scrolling = QTimer(self, singleShot=True, interval=2 * _PAUSE)
        self._scrolling.timeout.connect(self._show_starred)
        document.arrived.connect(self._scrolling.start)
        self._scrolling.start()

    @property
    def fields(self) -> dict[str, Field]:
        self._build()
        return self._page.fields if self._page else {}

    def focus_first_slider(self) -> None:
        field = next(
            f for f in self.fields.values() if isinstance(f, NumberField) and not f.isHidden()
        )
        self.window().setAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)  # marks the knob
        field.slider.setFocus(Qt.FocusReason.TabFocusReason)
        self.ensureWidgetVisible(field)

    def _show_starred(self) -> None:
        """A scene's note asks for these to be dragged. The first one counts most."""
        fields = self.fields
        self.verticalScrollBar().setValue(0)
        for name in reversed(self._document.scenario.starred):
            if name in fields and not fields[name].isHidden():
                self.ensureWidgetVisible(fields[name], 0, 20)

    def _follow_model(self) -> None:
        if self._page and self._is_current and not self._page.suits(self._document.scenario.model):
            self._is_current = False
            self._page.fall_silent()
        if not self._is_current:
            self._pause.start()

    def _build(self) -> None:
        if self._is_current or look.presenting:  # then it would take the presentation's sizes
            return
        if self._page:
            self.takeWidget()
            self._page.discard()
        self._page, self._is_current = _Page(self._document), True
        self._page.sweep_wanted.connect(self.sweep_wanted)
        self.setWidget(self._page)
        bar = self.verticalScrollBar().sizeHint().width()
        self.setMinimumWidth(min(self._page.minimumSizeHint().width() + bar, 340))


class _Page(FieldPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        model = self.model
        self._groups: list[tuple[QWidget, list[str]]] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(4, 0, 0, 6)
        self._column.setSpacing(1)
        shared = [p for p in model.parameters if p.species is None]
        title = "Environment" if len(shared) < len(model.parameters) else "Parameters"
        self._add_group(title, "text", [*shared, *model.choices])
        for state in model.states:
            own = [p for p in model.parameters if p.species == state.name]
            self._add_group(state.label, state_ink(model, state.name), own)
        starts = [state.start for state in model.states]
        self._add_group("Start and time span", "text", [*starts, model.span])
        self.structure = ErrorLabel("faint")
        if not is_built_in(model):
            self._add_heading("Read from the equations", "text")
            self._column.addWidget(self.structure)
        self._column.addStretch()
        super().follow()
        self._show_what_applies()

    def suits(self, model: Model) -> bool:
        parts = attrgetter("states", "species", "parameters", "choices", "span")
        return bool(parts(model) == parts(self.model)) and is_built_in(model) == is_built_in(
            self.model
        )

    def follow(self) -> None:
        super().follow()
        if not self.document.dragging:  # rows must not move under the pointer
            self._show_what_applies()

    def _show_what_applies(self) -> None:
        shown = self.document.scenario.applicable()
        if not is_built_in(self.model):
            self._show_structure()
        shown |= {*self.model.state_names, self.model.span.name}
        for name, field in self.fields.items():
            field.setVisible(name in shown)
        for heading, names in self._groups:
            heading.setVisible(not shown.isdisjoint(names))

    def _show_structure(self) -> None:
        scenario = self.document.scenario
        model, lines = scenario.model, structure_lines(scenario)
        if stated := [name for name in model.state_names if any(stated_role(model, name))]:
            lines.append(f"Roles stated, not read: {', '.join(stated)}")
        self.structure.say(with_subscripts(model, "\n".join(lines)))

    def _add_group(self, title: str, ink: str, members: Sequence[Quantity | Choice]) -> None:
        heading = self._add_heading(title, ink)
        for member in members:
            if isinstance(member, Choice):
                self.fields[member.name] = ChoiceField(self.document, member)
            else:
                self.number_field(member)
            self._column.addWidget(self.fields[member.name])
        self._groups.append((heading, [member.name for member in members]))

    def _add_heading(self, title: str, ink: str) -> QWidget:
        heading = InkedLabel(title, ink, bold=True)
        heading.setContentsMargins(0, 8, 0, 2)
        self._column.addWidget(heading)
        return heading
