"""The menus. An action is one record."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

if TYPE_CHECKING:
    from gui.window import MainWindow


@dataclass(frozen=True)
class Action:
    id: str
    menu: str
    title: str
    shortcut: str
    run: Callable[[MainWindow], object]


ACTIONS = (
    Action("quit", "&File", "&Quit", "Ctrl+Q", lambda w: w.close()),
    Action("reset-values", "&Edit", "&Reset All Values", "Ctrl+R", lambda w: w.reset_values()),
    Action("fit", "&View", "&Fit All Axes", "Ctrl+0", lambda w: w.fit_axes()),
    Action("reset-layout", "&View", "Reset &Layout", "", lambda w: w.docks.reset()),
)


def build_menus(window: MainWindow) -> dict[str, QAction]:
    menus: dict[str, QMenu] = {}
    built = {}
    for record in ACTIONS:
        if record.menu not in menus:
            menus[record.menu] = window.menuBar().addMenu(record.menu)
        built[record.id] = action = QAction(record.title, window)
        action.setShortcut(QKeySequence(record.shortcut))
        action.triggered.connect(lambda _=False, run=record.run: run(window))
        menus[record.menu].addAction(action)
        window.addAction(action)  # so that its shortcut works while the menu bar is hidden
    menus["&View"].addSeparator()
    for dock in (window.docks.form, *window.docks.of.values()):
        menus["&View"].addAction(dock.toggleViewAction())
    return built
