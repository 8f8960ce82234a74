"""Bring the engine's results to the window."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from engine.errors import ComputationError, InputError
from engine.files.log import describe_failure
from engine.jobs import tasks
from engine.jobs.analysis_process import AnalysisProcess
from engine.jobs.core_sharing import CoreSharing
from engine.jobs.process import trim_memory
from engine.jobs.worker import PATIENCE, Worker
from engine.stopping import Job, Stop, Stopped
from gui.document.document import Document

if TYPE_CHECKING:
    from engine.solve.orbit import Orbit
    from engine.solve.simulate import Simulation
    from engine.verdict.portrait import Portrait

T = TypeVar("T")


_QUICK = 0.008
"""Seconds that a move of a drag waits for its orbit. Then one frame shows both, and the orbit need
not share the GIL with the painting of another."""
_FOR_A_VERDICT = 0.8
"""Seconds that a drag lets one run. If each were cut off, a slow laptop would show none."""
_LATE = 250
"""Milliseconds after which an unanswered question makes the last answer look old."""
_BEFORE_TIDYING = 1000
"""Milliseconds after a scene is opened, when the results of the one before have been freed."""


class LiveResult(QObject, Generic[T]):
    """The latest result of one kind of job."""

    updated = Signal()

    def __init__(
        self,
        results: Results,
        patience: float = PATIENCE,
        in_analysis_process: bool = False,
        for_any_model: bool = False,
    ) -> None:
        """Unless it is `for_any_model`, it forgets its result when another model is opened."""
        super().__init__()
        self.latest: T | None = None
        self.problem, self._refused = "", False  # why there is no result, and if for bad input
        self.owner: object = None  # the one panel that shows it, if it can be slow
        self.behind = False  # `latest` answers an earlier question, and has for a while
        self.worker: Worker[T] = Worker(self._receive, self._fail, patience)
        self._results, self._in_analysis_process = results, in_analysis_process
        self._question: object = None
        self._lateness = QTimer(self, singleShot=True, interval=_LATE)
        self._lateness.timeout.connect(self._fall_behind)
        if not for_any_model:
            results.document.opened.connect(self.clear)
        results.all.append(self)

    def ask(self, question: object, job: Job[T]) -> None:
        """Run `job`, unless an equal `question` was the last one asked."""
        results = self._results
        if (
            results.can_analyse if self._in_analysis_process else results.ready
        ) and question != self._question:
            self._question = question
            if self._in_analysis_process and results.analysis_process:
                job = partial(results.analysis_process.run, job)
            self.worker.submit(job, gently=results.document.dragging)
            if not self._lateness.isActive() and not self.behind:
                self._lateness.start()

    def check(self) -> None:
        """Before an export: a picture that would hold nothing but a message is not worth saving."""
        if self.problem:
            raise (InputError if self._refused else ComputationError)(self.problem)

    def cancel(self) -> None:
        if self.worker.busy:
            self._question = None
            self.worker.cancel()

    def clear(self) -> None:
        self.worker.cancel()
        self.latest, self.problem, self._question = None, "", None
        self.behind = False
        self._lateness.stop()

    async def close(self) -> None:
        """After this it is silent, since those that listen may be deleted."""
        self.blockSignals(True)
        await self.worker.close()

    def _receive(self, result: T | None, problem: str = "") -> None:
        self.latest, self.problem, self.behind = result, problem, False
        self._lateness.stop()
        if self.worker.has_waiting:
            self._lateness.start()
        self.updated.emit()

    def _fail(self, error: Exception) -> None:
        self._refused = isinstance(error, InputError)
        self._receive(None, describe_failure(error))

    def _fall_behind(self) -> None:
        self.behind = True
        self.updated.emit()


class Results(QObject):
    """Owns every live result, and the ones that several panels share."""

    started = Signal()  # once the solver is loaded, and again once the analysis is
    reported = Signal(str)  # trouble with the analysis process; empty once that is over

    def __init__(self, document: Document, analysis_process: AnalysisProcess | None) -> None:
        super().__init__()
        self.document, self.analysis_process = document, analysis_process
        if analysis_process:
            analysis_process.report = self.reported.emit
        self.ready = self.can_analyse = self._closed = False
        self._stop_loading, self._cores = Stop(), CoreSharing()
        self.all: list[LiveResult[Any]] = []
        self.simulation: LiveResult[Simulation] = LiveResult(self)
        self.portrait: LiveResult[Portrait] = LiveResult(
            self, patience=_FOR_A_VERDICT, in_analysis_process=True
        )
        self.ghosts: LiveResult[list[Orbit]] = LiveResult(self)
        tidying = QTimer(self, singleShot=True, interval=_BEFORE_TIDYING)
        tidying.timeout.connect(trim_memory)
        document.opened.connect(tidying.start)
        self.started.connect(self._ask)
        document.changed.connect(self._ask)

    async def start(self) -> None:
        """Load the kernels off the window's thread, and before any job can race for them."""
        loop = asyncio.get_running_loop()
        await loop.run_in_executor(None, tasks.load_solver)
        self.ready = not self._closed
        self.started.emit()
        await self.settle()  # the first curve comes before anything else is loaded
        process_ready = loop.run_in_executor(None, self._prepare_process)
        await loop.run_in_executor(None, tasks.import_analysis)
        await process_ready
        self.can_analyse = not self._closed
        self.started.emit()

    def settled(self, panel: object = None) -> bool:
        """Whether every result is in, or all that one panel needs."""
        return not any(f.worker.busy for f in self.all if panel is None or f.owner in (None, panel))

    async def settle(self, panel: object = None) -> None:
        while not self.settled(panel):
            await asyncio.sleep(0.005)

    async def close(self) -> None:
        self.ready, self.can_analyse, self._closed = False, False, True
        self._stop_loading.request()
        self._share_cores(False)
        await asyncio.gather(*(live.close() for live in self.all))
        if self.analysis_process:
            self.analysis_process.close()

    def _prepare_process(self) -> None:
        with suppress(ComputationError, Stopped):  # then its first job will try again
            if self.analysis_process:
                list(self.analysis_process.run(tasks.load_analysis, self._stop_loading))

    def _share_cores(self, apart: bool) -> None:
        if self.analysis_process:
            self._cores.keep_apart(self.analysis_process.pid, apart and not self._closed)

    def _ask(self) -> None:
        scenario = self.document.scenario
        self._share_cores(self.document.dragging)
        self.simulation.ask(scenario, partial(tasks.simulate, scenario))
        self.portrait.ask(scenario, partial(tasks.portray, scenario))
        self.ghosts.ask(scenario.ghosts, partial(tasks.trace_ghosts, scenario.ghosts))
        if self.document.dragging:
            self.simulation.worker.wait_for_result(_QUICK)
