"""Start Qt and its asyncio loop, and open the window."""

import asyncio
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Coroutine
from typing import Any, TypeVar

import qasync
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

import resources
from engine.catalogue import model_ids
from engine.commands.arguments import scenario_from
from engine.errors import InputError
from engine.scenario import Scenario
from gui.theme import LIGHT, look
from gui.window import MainWindow

T = TypeVar("T")


def application() -> QApplication:
    # A worker in Python code makes the window wait this long, 5 ms by default, for each turn.
    sys.setswitchinterval(0.0002)
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        app = QApplication(["gause"])
    app.setApplicationName("Gause")
    app.setDesktopFileName("gause")
    app.setWindowIcon(QIcon(str(resources.FOLDER / "icons" / "gause.svg")))
    app.setStyle("Fusion")
    app.setQuitOnLastWindowClosed(False)  # the main coroutine must finish first
    look.apply(LIGHT)
    return app


def run(main: Coroutine[Any, Any, T]) -> T:
    with qasync.QEventLoop(application()) as loop:
        asyncio.set_event_loop(loop)
        return loop.run_until_complete(main)  # type: ignore[no-any-return]


def open_window(arguments: Namespace) -> int:
    arguments.source = arguments.source or model_ids()[0]
    scenario = scenario_from(arguments)
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, displays)):
        raise InputError("there is no display for the window; 'gause --help' lists the commands.")
    run(_live(scenario))
    return 0


async def _live(scenario: Scenario) -> None:
    window, closed = MainWindow(scenario), asyncio.Event()
    window.closed.connect(closed.set)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window.restore_layout()
    window.show()
    starting = asyncio.create_task(window.start())
    await closed.wait()
    await window.feeds.close()
    await starting
