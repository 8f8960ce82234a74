"""The scenario on show. Every change of it, from a form or a plot, passes through here."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from engine.errors import InputError
from engine.scenario import Changes, Scenario


class Document(QObject):
    opened = Signal()  # another scenario altogether; `changed` follows
    changed = Signal()
    refused = Signal(InputError)

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self.scenario = self.original = scenario
        self.dragging = False

    def open(self, scenario: Scenario, original: Scenario | None = None) -> None:
        """`original` holds the values that the form's resets go back to."""
        self.scenario, self.original = scenario, original or scenario
        self.dragging = False
        self.opened.emit()
        self.changed.emit()

    def edit(self, change: Callable[[Scenario], Scenario]) -> bool:
        """Apply a change and say whether it was valid. If not, the last good scenario stays."""
        try:
            self.scenario = change(self.scenario)
        except InputError as error:
            self.refused.emit(error)
            return False
        self.changed.emit()
        return True

    def set_values(self, changes: Changes) -> bool:
        return self.edit(lambda scenario: scenario.changed(changes))

    def begin_drag(self) -> None:
        self.dragging = True

    def end_drag(self) -> None:
        if self.dragging:
            self.dragging = False
            self.changed.emit()
