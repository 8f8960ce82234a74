"""Bring the engine's results to the window."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from engine.errors import ComputationError, InputError
from engine.jobs import PATIENCE, Job, Stop, Worker, finish
from engine.scenario import Scenario
from gui.document import Document

if TYPE_CHECKING:
    from engine.solve.simulate import Simulation

T = TypeVar("T")


class Feed(QObject, Generic[T]):
    """The latest result of one kind of job."""

    updated = Signal()

    def __init__(self, feeds: Feeds, patience: float = PATIENCE) -> None:
        super().__init__()
        self.latest: T | None = None
        self.problem = ""
        self.worker: Worker[T] = Worker(self._receive, self._fail, patience)
        self._feeds = feeds
        self._question: object = None
        feeds.document.opened.connect(self.clear)
        feeds.all.append(self)

    def ask(self, question: object, job: Job[T]) -> None:
        """Run `job`, unless an equal `question` was the last one asked."""
        if self._feeds.ready and question != self._question:
            self._question = question
            self.worker.submit(job, gently=self._feeds.document.dragging)

    def cancel(self) -> None:
        self._question = None
        self.worker.cancel()

    def clear(self) -> None:
        self.cancel()
        self.latest, self.problem = None, ""

    def _receive(self, result: T) -> None:
        self.latest, self.problem = result, ""
        self.updated.emit()

    def _fail(self, error: Exception) -> None:
        self.latest, self.problem = None, str(error)
        if not isinstance(error, InputError | ComputationError):
            logging.getLogger(__name__).error("A job failed", exc_info=error)
            self.problem = f"This could not be computed, through a fault in Gause: {error!r}"
        self.updated.emit()


class Feeds(QObject):
    """Owns every feed, and the ones that several panels share."""

    started = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.ready = False
        self.all: list[Feed[Any]] = []
        self.simulation: Feed[Simulation] = Feed(self)
        document.changed.connect(self._ask)

    async def start(self) -> None:
        """Load the solver. It happens off the window's thread, and before any job can race it."""
        brief = self.document.scenario.lasting(self.document.scenario.until * 1e-9)
        await asyncio.get_running_loop().run_in_executor(None, finish, partial(_simulate, brief))
        self.ready = True
        self._ask()
        self.started.emit()

    async def settle(self) -> None:
        """Wait until every result is in."""
        while any(feed.worker.busy for feed in self.all):
            await asyncio.sleep(0.005)

    async def close(self) -> None:
        self.ready = False
        await asyncio.gather(*(feed.worker.close() for feed in self.all))

    def _ask(self) -> None:
        scenario = self.document.scenario
        self.simulation.ask(scenario, partial(_simulate, scenario))


def _simulate(scenario: Scenario, stop: Stop) -> Iterator[Simulation]:
    from engine.solve.simulate import simulate  # numba takes too long to import at start-up

    return simulate(scenario, stop)
