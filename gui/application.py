"""Start Qt and its asyncio loop, and open the window."""

import asyncio
import gc
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Coroutine
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import qasync
from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

import resources
from engine.built_ins import model_ids
from engine.catalogue import example_ids, find_source
from engine.commands.runner import BAD_INPUT, warn
from engine.commands.source import opened_from
from engine.errors import InputError
from engine.helper import Helper
from engine.process import give_memory_back
from gui import dialogs
from gui.failures import Failures
from gui.settings import settings
from gui.theme import DARK, LIGHT, look
from gui.window import MainWindow

T = TypeVar("T")


def application() -> QApplication:
    # A worker in Python code makes the window wait this long, 5 ms by default, for each turn.
    sys.setswitchinterval(0.0002)
    give_memory_back()
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        app = QApplication(["gause"])
    app.setApplicationName("Gause")
    app.setDesktopFileName("gause")
    app.setWindowIcon(QIcon(str(resources.FOLDER / "icons" / "gause.svg")))
    app.setQuitOnLastWindowClosed(False)  # the main coroutine must finish first
    look.apply(LIGHT)
    return app


def run(main: Coroutine[Any, Any, T]) -> T:
    with qasync.QEventLoop(application()) as loop:
        asyncio.set_event_loop(loop)
        # Python collects on whichever thread is running, and Qt's objects must die on their own.
        collector = GarbageCollector(interval=1)
        try:
            return loop.run_until_complete(main)  # type: ignore[no-any-return]
        finally:
            collector.timer.stop()
            gc.collect()
            gc.enable()


def open_window(arguments: Namespace) -> int:
    arguments.source = arguments.source or example_ids()[0]
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, displays)):
        opened_from(arguments)  # a mistake in these is the likelier cause
        raise InputError("there is no display for the window; 'gause --help' lists the commands.")
    return run(_live(arguments))


async def _live(arguments: Namespace) -> int:
    _failures = Failures()
    look.apply(DARK if settings().value("theme") == "dark" else LIGHT)
    try:
        (opened, place), refusal = opened_from(arguments), None
    except InputError as error:
        if not os.path.isfile(arguments.source) or arguments.set:  # noqa: PTH113
            raise
        # Whoever double-clicked the file has no terminal in which to read this.
        warn(error)
        (opened, place), refusal = (find_source(model_ids()[0]), 0), str(error)
    window, closed = MainWindow(opened.scenes[place], Helper()), asyncio.Event()
    if opened.path or len(opened.scenes) > 1:
        window.files.adopt(opened, place)
    window.closed.connect(closed.set)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "darwin":
        application().installEventFilter(_FileOpener(window))
    window.show_as_left()
    starting = asyncio.create_task(loaded(window))
    window.perform(partial(_greet, window, refusal or opened.doubt))
    await closed.wait()
    await window.finish()
    await starting
    return BAD_INPUT if refusal else 0


async def _greet(window: MainWindow, message: str) -> None:
    if message:
        await dialogs.tell(window, message)
    await window.recovery.offer()


async def loaded(window: MainWindow) -> None:
    await window.start()
    gc.freeze()  # or each full collection would walk all the libraries, and drop frames


class _FileOpener(QObject):
    """macOS sends a double-clicked file as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._window.perform(partial(self._window.files.open, Path(event.file())))
        return False
