"""What every panel is, and how the window finds them."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, get_args

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QCloseEvent, QHideEvent, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QToolButton, QVBoxLayout, QWidget

from engine.files.csv_files import Row
from engine.model.scenario import Scenario
from engine.pictures.tables import block_rows
from gui import panels
from gui.document.document import Document
from gui.document.fitter import Fitter
from gui.document.results import LiveResult, Results
from gui.panels.base.header import Header
from gui.panels.base.text_page import TextPage
from gui.panels.base.typesetter import Typesetter
from gui.widgets.controls import flat_button, icon_button

Corner = Literal["top left", "bottom left", "top right", "bottom right"]
"""On the left are the plots, and on the right is the column of text."""


@dataclass(frozen=True)
class Services:
    document: Document
    results: Results
    typesetter: Typesetter
    fitter: Fitter


class _Body(QWidget):
    seen = Signal(bool)

    def showEvent(self, event: QShowEvent) -> None:
        self.seen.emit(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.seen.emit(False)


class Panel(QWidget):
    """A header above a surface. Its settings live in the scenario, under its name."""

    closed = Signal()  # while it floats

    name: ClassVar[str]
    title: ClassVar[str]
    place: ClassVar[tuple[Corner, int]]  # the number orders those of one corner
    is_main: ClassVar[bool] = False  # it fills a spare place before the others
    surface: QWidget

    def __init__(self, services: Services, surface: QWidget) -> None:
        super().__init__()
        self.document, self.results, self.surface = services.document, services.results, surface
        self.header, self._body = Header(self.title), _Body()
        self.controls = self.header.controls
        self._labels: dict[QWidget, QLabel] = {}
        self.column, whole = QVBoxLayout(self._body), QVBoxLayout(self)
        for layout in (self.column, whole):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)
        whole.addWidget(self.header)
        whole.addWidget(self._body, 1)
        self.column.addWidget(surface, 1)
        self._body.seen.connect(self.set_in_view)
        self.setWindowTitle(self.title)
        surface.setAccessibleName(self.title)
        self.in_view = self.stands_alone = False
        self.sources: list[LiveResult[Any]] = []  # without whose results it has nothing to show
        self._portrait_pause = QTimer(self, singleShot=True)
        self._portrait_pause.timeout.connect(self.refresh)

    @staticmethod
    def applies(scenario: Scenario) -> bool:
        return True

    @staticmethod
    def leads(scenario: Scenario) -> bool:
        """Whether, in the column of text, it is unfolded when this scene is opened."""
        return True

    def wanted_height(self) -> int | None:
        """Below its header, in the column of text. None takes whatever the others leave."""
        return None

    def rows(self) -> Iterable[Row]:
        """Its data, for export."""
        return block_rows(self.surface.blocks) if isinstance(self.surface, TextPage) else []

    def follow(self, live: LiveResult[Any]) -> None:
        self.sources.append(live)
        live.updated.connect(self.refresh)

    def check_sources(self) -> None:
        for live in self.sources:
            live.check()

    def follow_portrait(self, pause: int = 40) -> None:
        """In a drag it waits `pause` milliseconds, in which the next orbit is likely to redraw."""
        self._portrait_pause.setInterval(pause)
        self.results.portrait.updated.connect(self._on_portrait)

    def _on_portrait(self) -> None:
        if not self.document.dragging:
            self.refresh()
        elif not self._portrait_pause.isActive():
            self._portrait_pause.start()

    def refresh(self) -> None:
        """Bring the panel up to date, if anyone can see it."""
        self._portrait_pause.stop()
        if self.in_view and self.applies(self.document.scenario):
            self.redraw()

    def refresh_at_rest(self) -> None:
        """For what no drag can change."""
        if not self.document.dragging:
            self.refresh()

    def redraw(self) -> None:
        raise NotImplementedError

    @contextmanager
    def standing_alone(self, alone: bool = True) -> Iterator[None]:
        """As in an export, where no banner gives the verdict."""
        self.stands_alone = alone
        self.refresh()
        try:
            yield
        finally:
            self.stands_alone = False
            self.refresh()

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

    def add_control(self, widget: QWidget, label: str = "", stretch: bool = False) -> None:
        if label:
            self._labels[widget] = QLabel(label)
            widget.setAccessibleName(f"{self.title}: {label}")
        self.controls.add(*filter(None, [self._labels.get(widget), widget]), stretches=stretch)

    def show_control(self, widget: QWidget, shown: bool) -> None:
        """With its label."""
        for part in (widget, self._labels.get(widget, widget)):
            part.setVisible(shown)

    def add_button(
        self, text: str, hint: str, action: Callable[[], object], icon: str = ""
    ) -> QToolButton:
        """An icon stands in for the text."""
        button = icon_button(icon, hint, action) if icon else flat_button(text, hint, action)
        button.setAccessibleName(f"{self.title}: {text}")
        self.controls.add(button, at_right=True)
        return button

    def show_folded(self, folded: bool) -> None:
        self._body.setVisible(not folded)
        self.controls.setVisible(not folded)
        self.header.title.arrow.show("right" if folded else "down")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.header.enlarge_wanted.emit()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        QTimer.singleShot(0, self, self.closed.emit)  # its native window is still in use


def make_panels(services: Services) -> dict[str, Panel]:
    modules = pkgutil.iter_modules(panels.__path__, panels.__name__ + ".")
    found = [
        importlib.import_module(module.name).PANEL(services)
        for module in modules
        if not module.ispkg
    ]
    return {panel.name: panel for panel in sorted(found, key=_reading_order)}


def _reading_order(panel: Panel) -> tuple[int, int]:
    return get_args(Corner).index(panel.place[0]), panel.place[1]
