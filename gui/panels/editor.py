"""Type a model's equations. The last ones that made sense keep running."""

from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QLineEdit, QTextEdit, QToolButton

from engine.errors import EquationError, InputError
from engine.files.built_ins import is_built_in
from engine.model.editing import carried_over, likely_slip, typed_period, with_equations
from engine.model.scenario import Scenario
from gui.forms.equation_box import EquationBox
from gui.forms.highlighter import Highlighter, utf16_length
from gui.forms.role_menu import RoleMenu
from gui.panels.base.panel import Panel, Services
from gui.widgets.labels import ErrorLabel, tooltip
from gui.widgets.theme import look

_PAUSE = 80
"""Milliseconds without a key after which the text is read."""


class EditorPanel(Panel):
    name = "editor"
    title = "Editor"
    place = ("bottom right", 1)

    def __init__(self, services: Services) -> None:
        self.text = EquationBox()
        super().__init__(services, self.text)
        self.period = QLineEdit()
        self.period.setToolTip(tooltip("The length of the seasons' cycle, such as 2 pi/w"))
        self.add_control(self.period, "Period", stretch=True)
        self.roles = RoleMenu(self, self.document)
        hint = "Say which states are species, if the equations were misread"
        button = self.add_button("Roles", hint, self.roles.fill)
        button.setMenu(self.roles)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        # Qt leaves no room for the menu's arrow, and draws it over the last letter.
        button.setMinimumWidth(
            button.sizeHint().width() + 2 * button.fontMetrics().averageCharWidth()
        )
        self.error_label = ErrorLabel()
        self.hint = ErrorLabel("faint")
        for label in (self.error_label, self.hint):
            label.setMargin(6)
            self.column.addWidget(label)
        self._highlighter = Highlighter(self.text.document(), self.document)
        self._earlier = self.document.scenario  # whose names may come back
        self._base = self.document.scene  # as it was before the edits that have come in a row
        self._result = self._earlier  # of the last of those
        self._shown: object = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self.apply)
        self.text.textChanged.connect(self._pause.start)
        self.period.textEdited.connect(lambda _: self._pause.start())
        self.document.leaving.connect(self._finish_typing)
        self.document.changed.connect(self.refresh)
        look.recoloured.connect(self._recolour)

    @staticmethod
    def applies(scenario: Scenario) -> bool:
        return not is_built_in(scenario.model)

    @staticmethod
    def leads(scenario: Scenario) -> bool:
        """Beside a note it would only repeat the typeset equations."""
        return not scenario.note or "draft" in scenario.views.get(EditorPanel.name, {})

    def redraw(self) -> None:
        scenario = self.document.scenario
        if self._source(scenario) != self._shown:
            self._shown, self._earlier = self._source(scenario), scenario
            self._base, self._result = self.document.scene, scenario
            self.text.setPlainText(self.settings.get("draft", scenario.model.entries["equations"]))
            self.period.setText(self.settings.get("period", typed_period(scenario.model)))
            self._pause.stop()
            self._explain(self._read() if self.settings else None)

    def apply(self) -> None:
        self._pause.stop()
        scenario, typed = self.document.scenario, (self.text.toPlainText(), self.period.text())
        if self._source(scenario) != self._shown:  # another scene has come since the last key
            return
        result = self._read()
        if isinstance(result, InputError):
            draft = scenario.viewed(self.name, draft=typed[0], period=typed[1])
            self._shown = self._source(draft)
            self.document.edit(lambda _: draft, gesture=self)
        elif result.model.entries != scenario.model.entries or self.settings:
            self._shown, self._result = self._source(result), result
            original = carried_over(self._base.original, result.model, self._earlier)
            self.document.open(result, original.lasting(self.document.original.until))
        self._explain(result)

    def _read(self) -> Scenario | InputError:
        """Each edit starts from the base, so that a passing slip takes nothing away."""
        now = self.document.scenario.viewed(self.name, draft=None, period=None)
        if (now, now.ghosts) != (self._result.lasting(now.until), self._result.ghosts):
            self._base, self._result = self.document.scene, now
        scenario = replace(
            self._base.scenario, until=now.until, views=now.views, title=now.title, note=now.note
        )
        try:
            return with_equations(
                scenario, self.text.toPlainText(), self.period.text(), self._earlier
            )
        except InputError as error:
            return error

    def _source(self, scenario: Scenario) -> object:
        return scenario.model, scenario.views.get(self.name, {})

    def _finish_typing(self) -> None:
        if self._pause.isActive():
            self.apply()

    def _explain(self, result: Scenario | InputError | None) -> None:
        message = str(result) if isinstance(result, InputError) else ""
        self.error_label.say(
            message and f"{message[0].upper()}{message[1:]} The last good model is running."
        )
        self.text.setExtraSelections(
            [self._underline(result)] if isinstance(result, EquationError) else []
        )
        self.hint.say("" if message else likely_slip(self.document.scenario.model))
        found = self.document.scenario.model.entries.get("period")
        self.period.setPlaceholderText(f"{found}, from the equations" if found else "none")
        self._recolour()

    def _underline(self, error: EquationError) -> QTextEdit.ExtraSelection:
        line = self.text.document().findBlockByNumber(error.at[0] - 1)
        column = max(min(utf16_length(line.text()[: error.at[1] - 1]), line.length() - 2), 0)
        cursor, style = QTextCursor(line), QTextCharFormat()
        cursor.setPosition(line.position() + column)
        cursor.movePosition(QTextCursor.MoveOperation.EndOfWord, QTextCursor.MoveMode.KeepAnchor)
        if not cursor.hasSelection():
            cursor.movePosition(QTextCursor.MoveOperation.Right, QTextCursor.MoveMode.KeepAnchor)
        style.setBackground(look.colour("bad", 0.25))
        style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        selection = QTextEdit.ExtraSelection()
        selection.cursor, selection.format = cursor, style
        return selection

    def _recolour(self) -> None:
        self.text.blockSignals(True)  # new colours count as a change of the text
        self._highlighter.rehighlight()
        self.text.blockSignals(False)


PANEL = EditorPanel
