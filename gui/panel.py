"""What every panel is, and how the window finds them."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from PySide6.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from engine.scenario import Scenario
from gui import panels
from gui.document import Document
from gui.feeds import Feeds
from gui.plot.canvas import Canvas
from gui.sheet import Sheet
from gui.typesetter import Typesetter
from gui.widgets import flat_button

Corner = Literal["top left", "top right", "bottom left", "bottom right"]


@dataclass(frozen=True)
class Services:
    document: Document
    feeds: Feeds
    typesetter: Typesetter


class Panel(QWidget):
    """A row of controls above a surface. Its settings live in the scenario, under its name."""

    name: ClassVar[str]
    title: ClassVar[str]
    place: ClassVar[tuple[Corner, int]]  # in the default layout; the number orders the tabs
    surface: Canvas | Sheet

    def __init__(self, services: Services, surface: Canvas | Sheet) -> None:
        super().__init__()
        self.document, self.feeds, self.surface = services.document, services.feeds, surface
        self.controls = QWidget()
        self._choices, self._buttons = QHBoxLayout(), QHBoxLayout()
        row = QHBoxLayout(self.controls)
        row.setContentsMargins(6, 2, 4, 2)
        row.addLayout(self._choices)
        row.addStretch()
        row.addLayout(self._buttons)
        self.controls.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.controls)
        layout.addWidget(surface, 1)
        surface.setAccessibleName(self.title)
        self.in_view = False

    @staticmethod
    def applies(scenario: Scenario) -> bool:
        return True

    def refresh(self) -> None:
        """Bring the panel up to date, if anyone can see it."""
        if self.in_view and self.applies(self.document.scenario):
            self.redraw()

    def redraw(self) -> None:
        raise NotImplementedError

    def set_in_view(self, in_view: bool) -> None:
        self.in_view = in_view
        self.refresh()

    def axis_settings(self, x: str | None, y: str | None) -> dict[str, Any]:
        """The settings that the command line's --x and --y stand for."""
        return {}

    @property
    def settings(self) -> Mapping[str, Any]:
        return self.document.scenario.views.get(self.name, {})

    def configure(self, **settings: Any) -> None:
        self.document.edit(lambda scenario: scenario.viewed(self.name, **settings))

    def add_control(self, widget: QWidget, label: str = "") -> None:
        if label:
            self._choices.addWidget(QLabel(label))
            widget.setAccessibleName(f"{self.title}: {label}")
        self._choices.addWidget(widget)
        self.controls.show()

    def add_button(self, text: str, hint: str, action: Callable[[], object]) -> QToolButton:
        button = flat_button(text, hint, action)
        self._buttons.insertWidget(0, button)
        self.controls.show()
        return button


def make_panels(services: Services) -> dict[str, Panel]:
    modules = pkgutil.iter_modules(panels.__path__, panels.__name__ + ".")
    found = [importlib.import_module(module.name).PANEL(services) for module in modules]
    return {panel.name: panel for panel in sorted(found, key=lambda panel: panel.place[1])}
