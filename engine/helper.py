"""Run jobs on the threads of a second process, whose Python cannot hold up the window's.

The analysis is mostly small numpy calls. On a thread of the window's process it trades the GIL with
every call that draws, and both take several times as long. The two processes are one program, and
speak in pickles through a private pipe.
"""

import copyreg
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import IO, Any, TypeVar

from engine.commands.runner import HELPER_FLAG
from engine.errors import ComputationError, InputError
from engine.identity import reduced
from engine.jobs import Job, Stop, Stopped
from engine.log import describe_failure
from engine.model.definition import Model
from engine.process import give_memory_back, give_way

T = TypeVar("T")

copyreg.pickle(Model, reduced)

_ERRORS = {"refused": InputError, "failed": ComputationError}
_CUT_SHORT = "The analysis was cut short, perhaps for want of memory. Change a value to try again."
_GLANCE = 0.01
"""Seconds between looks at whether a job is still wanted."""


class _Died(ComputationError):
    """The helper's process has ended."""


class Helper:
    """If its process cannot start, jobs run where they are called. If it dies, another starts."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._reader: threading.Thread | None = None
        self._inboxes: dict[int, queue.SimpleQueue[tuple[str, Any]]] = {}
        self._numbers, self._lock = count(), threading.Lock()

    def run(self, job: Job[T], stop: Stop) -> Iterator[T]:
        """`job` and its results must pickle. If the process dies, it is begun once more."""
        try:
            yield from self._attempt(job, stop)
        except _Died:
            stop.check()
            yield from self._attempt(job, stop)

    def close(self) -> None:
        with self._lock:
            if self.process and self._reader:
                self.process.kill()
                self._reader.join()

    def _attempt(self, job: Job[T], stop: Stop) -> Iterator[T]:
        number, inbox = next(self._numbers), queue.SimpleQueue[tuple[str, Any]]()
        self._inboxes[number] = inbox
        try:
            if not self._send(number, job):
                yield from job(stop)
                return
            while True:
                stop.check()
                with suppress(queue.Empty):
                    kind, content = inbox.get(timeout=_GLANCE)
                    if kind == "died":
                        content.join()  # or the next job would be sent to it
                        raise _Died(_CUT_SHORT)
                    if kind in _ERRORS:
                        raise _ERRORS[kind](content)
                    if kind == "done":
                        return
                    yield pickle.loads(content)
        finally:
            del self._inboxes[number]
            self._send(number, None)

    def _send(self, number: int, job: Job[Any] | None) -> bool:
        """None stops the job of that number."""
        with self._lock, suppress(OSError, ValueError):
            if job and not (self._reader and self._reader.is_alive()):
                self._start()
            if self.process and self.process.stdin:
                _write(self.process.stdin, (number, job))
                return True
        return False

    def _start(self) -> None:
        main = (
            [] if getattr(sys, "frozen", False) else [str(Path(__file__).parent.parent / "main.py")]
        )
        self.process = subprocess.Popen(
            [sys.executable, *main, HELPER_FLAG],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._reader = threading.Thread(
            target=self._read, args=[self.process], name="gause-reader", daemon=True
        )
        self._reader.start()

    def _read(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        with suppress(OSError), process:
            for number, *message in _messages(process.stdout):
                if inbox := self._inboxes.get(number):
                    inbox.put(tuple(message))
        for inbox in list(self._inboxes.values()):
            inbox.put(("died", threading.current_thread()))


def serve() -> int:
    """The helper's side. It ends when the window's process does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.setswitchinterval(0.001)
    give_way()
    give_memory_back()
    requests, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # a library's chatter must not enter the pipe
    stops: dict[int, Stop] = {}
    lock = threading.Lock()

    def answer(*message: Any) -> None:
        with lock, suppress(OSError):
            _write(answers, message)

    def work(number: int, job: Job[Any], stop: Stop) -> None:
        try:
            for result in job(stop):
                stop.check()
                answer(number, "result", pickle.dumps(result))
            answer(number, "done", None)
        except Stopped:
            pass
        except Exception as error:
            kind = "refused" if isinstance(error, InputError) else "failed"
            answer(number, kind, describe_failure(error))

    for number, job in _messages(requests):
        if job:
            stops[number] = Stop()
            threading.Thread(target=work, args=(number, job, stops[number]), daemon=True).start()
        elif number in stops:
            stops.pop(number).request()
    os._exit(0)


def _write(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _messages(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
