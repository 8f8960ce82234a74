"""Keep a copy of unsaved work, and offer it after a crash."""

import asyncio
import json
import logging
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from engine.catalogue import open_file
from engine.errors import InputError
from engine.folders import settings_folder
from engine.lecture_file import Scenes, save_lecture
from engine.model.text_files import read_text
from gui import dialogs
from gui.document import Document
from gui.files import Files

_EVERY = 2000
_ORIGIN = "# Unsaved work on "


class _Origin(NamedTuple):
    path: str = ""
    fingerprint: str = ""
    place: int = 0


class Recovery(QObject):
    """Each running Gause locks its own copy, so a copy without a live lock is an orphan."""

    def __init__(self, window: QWidget, document: Document, files: Files) -> None:
        super().__init__(window)
        self._window, self._document, self._files = window, document, files
        self._folder = settings_folder() / "recovery"
        self._path = self._folder / f"{uuid.uuid4().hex}.gause"
        self._lock = _lock_for(self._path)
        self._writing: asyncio.Future[None] | None = None
        self._kept_revision: int | None = None
        self._timer = QTimer(self, singleShot=True, interval=_EVERY)
        self._timer.timeout.connect(self.keep)
        document.changed.connect(self._schedule)
        document.filed.connect(self.keep)

    def keep(self) -> None:
        document = self._document
        revision = document.revision if document.modified else None
        if document.dragging or (self._writing and not self._writing.done()):
            self._schedule()
        elif revision != self._kept_revision:
            self._kept_revision = revision
            scenes = document.scenes if document.modified else ()
            origin = _Origin(str(document.path or ""), self._files.on_disk, document.place)
            loop = asyncio.get_event_loop()
            self._writing = loop.run_in_executor(None, self._write, scenes, origin)

    async def offer(self) -> None:
        for path in self._orphans():
            try:
                opened, origin = open_file(path), _origin(path)
            except InputError:
                continue  # perhaps from a newer Gause, which can still read it
            name = Path(origin.path).name or opened.scenes[0].name
            question = f"Gause was stopped with unsaved work on “{name}”. Recover it?"
            answer = await dialogs.ask(self._window, question, "&Recover", "&Discard", "&Later")
            if answer == "Recover" and await self._files.may_discard():
                opened = opened._replace(path=Path(origin.path) if origin.path else None)
                self._files.adopt(opened, origin.place % len(opened.scenes), origin.fingerprint)
                self._kept_revision = self._document.revision
                self._hold()
                with suppress(OSError):
                    path.replace(self._path)
                return
            if answer == "Discard":
                with suppress(OSError):
                    path.unlink()

    async def close(self) -> None:
        self._timer.stop()
        if self._writing:
            await self._writing
        self._write((), _Origin())
        self._lock.unlock()

    def _hold(self) -> None:
        if not self._lock.isLocked():
            self._lock.tryLock(0)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _write(self, scenes: Scenes, origin: _Origin) -> None:
        try:
            if not scenes:
                self._path.unlink(missing_ok=True)
                return
            self._folder.mkdir(parents=True, exist_ok=True)
            self._hold()
            save_lecture(scenes, self._path, f"{_ORIGIN}{json.dumps(origin)}\n")
        except (OSError, InputError) as error:
            logging.getLogger(__name__).warning("No copy for recovery: %s", error)

    def _orphans(self) -> Iterator[Path]:
        for path in sorted(self._folder.glob("[!.]*.gause")):
            lock = _lock_for(path)
            if lock.tryLock(0):
                try:
                    yield path
                finally:
                    lock.unlock()


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone
    return lock


def _origin(path: Path) -> _Origin:
    with suppress(ValueError, TypeError):
        name, seen, place = json.loads(
            read_text(path).text.partition("\n")[0].removeprefix(_ORIGIN)
        )
        return _Origin(str(name), str(seen), int(place))
    return _Origin()
