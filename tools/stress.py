"""A seeded random user at the real window: python -m tools.stress [ACTIONS] [SEED]"""

import asyncio
import gc
import operator
import random
import re
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import (
    QApplication,
)

from engine.files.catalogue import Opened, example, example_ids
from engine.files.folders import settings_folder
from engine.jobs.analysis_process import AnalysisProcess
from engine.jobs.connection import PULSE
from gui.app.application import loaded, run
from gui.app.window import MainWindow
from gui.document.results import LiveResult
from gui.panels.base.plot_panel import PlotPanel
from tools.benchmarks.timing import conditions, stolen_seconds
from tools.random_user import User
from tools.screen import virtual_screen

_LONGEST_PAUSE = 0.2
_MOST_GROWTH = 1.1
"""Of the memory over the second half of a run. In the first half the caches fill."""
_BETWEEN_CHECKS, _BETWEEN_WEIGHINGS = 50, 1000
_BEFORE_QUITTING = 15
"""Actions in each of the further windows, which are there to be closed during work."""


class Pause(NamedTuple):
    seconds: float
    stolen: float  # of those, by the machine's host
    worked: float  # of those, by the window's own thread
    doing: str  # the last action

    def __str__(self) -> str:
        seconds, stolen, worked = (f"{1e3 * time:.0f}" for time in self[:3])
        return f"{seconds} ms ({self.doing}; {worked} worked, {stolen} stolen)"


class Weight(NamedTuple):
    window: float  # in MB
    analysis: float
    qt_objects: int  # a leak of these shows long before it weighs anything
    python_objects: int


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    pauses: list[Pause] = field(default_factory=list)
    weights: list[Weight] = field(default_factory=list)


class Pulse(QTimer):
    """Notes how long the window did not answer."""

    def __init__(self, user: User, findings: Findings) -> None:
        super().__init__(user.window, interval=10)
        self._user, self._findings = user, findings
        self.timeout.connect(self._beat)
        self.resume()

    def resume(self) -> None:
        self._last = _clocks()
        self.start()

    def _beat(self) -> None:
        before, self._last = self._last, _clocks()
        seconds, stolen, worked = map(operator.sub, self._last, before)
        if seconds > _LONGEST_PAUSE / 2:
            self._findings.pauses.append(Pause(seconds, stolen, worked, self._user.doing))


def _clocks() -> tuple[float, float, float]:
    return time.perf_counter(), stolen_seconds(), time.thread_time()


def stale_results(window: MainWindow) -> list[str]:
    """Once all is quiet, every result must be for the present values."""
    scenario, results = window.document.scenario, window.results
    answers: dict[str, tuple[LiveResult[Any], object]] = {
        "orbit": (
            results.simulation,
            results.simulation.latest and results.simulation.latest.scenario,
        ),
        "verdict": (
            results.portrait,
            results.portrait.latest and results.portrait.latest.verdict.scenario,
        ),
    }
    found = [
        f"stale {name}"
        for name, (live, of) in answers.items()
        if not (live.problem or live.worker.busy or of == scenario)
    ]
    for panel in window.panels.values():
        if isinstance(panel, PlotPanel) and panel.in_view and results.settled():
            shown = repr(list(PlotPanel.rows(panel)))
            panel.refresh()
            found += [f"stale {panel.name}"] * (shown != repr(list(PlotPanel.rows(panel))))
    return found + [live.problem for live in results.all if "fault in Gause" in live.problem]


async def _come_to_rest(window: MainWindow) -> None:
    window.player.stop()
    for _ in range(2):
        await asyncio.sleep(0.2)
        with suppress(TimeoutError):
            await asyncio.wait_for(window.results.settle(), 1.5)


async def _weigh(window: MainWindow) -> Weight:
    """Always with the same scene on show, since one long orbit would hide any leak."""
    window.files.adopt(Opened((example(example_ids()[0]),)))
    await _come_to_rest(window)
    await asyncio.sleep(3 * PULSE)  # for the analysis process to see that it is idle
    analysis = window.results.analysis_process
    pids = (None, analysis.pid if analysis else None)
    own, other = (psutil.Process(pid).memory_full_info().uss / 1e6 for pid in pids)
    gc.collect()
    qt_objects = sum(
        1 + len(top.findChildren(QObject))
        for top in QApplication.topLevelWidgets()
        if not top.parent()
    )
    return Weight(own, other, qt_objects, len(gc.get_objects()) + gc.get_freeze_count())


@asynccontextmanager
async def _opened_window(chance: random.Random) -> AsyncIterator[MainWindow]:
    window = MainWindow(example(chance.choice(example_ids())), AnalysisProcess())
    window.show_as_left()
    await loaded(window)
    yield window
    window.docks.focus("outcome-map")  # so that it quits during work
    await window.finish()
    for top in QApplication.topLevelWidgets():
        top.hide()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.unfreeze()
    gc.collect()


async def _use(user: User, actions: int, findings: Findings) -> None:
    pulse = Pulse(user, findings)
    for count in range(1, actions + 1):
        try:
            await user.act()
        except Exception:  # the findings of a long run are worth keeping
            findings.faults.append(traceback.format_exc())
        if count % _BETWEEN_CHECKS == 0:
            await _come_to_rest(user.window)
            findings.faults += stale_results(user.window)
            if count % _BETWEEN_WEIGHINGS == 0:
                pulse.stop()
                findings.weights.append(await _weigh(user.window))
                print(".", end="", file=sys.stderr, flush=True)
            pulse.resume()
    pulse.stop()


async def stress(actions: int, seed: int) -> Findings:
    findings, chance, hook = Findings(), random.Random(seed), sys.excepthook

    def note(error: object) -> None:
        findings.faults.append(
            "".join(traceback.format_exception(error))
            if isinstance(error, BaseException)
            else str(error)
        )

    sys.excepthook = lambda _, error, __: note(error)
    asyncio.get_running_loop().set_exception_handler(
        lambda _, about: note(about.get("exception", about))
    )
    try:
        with tempfile.TemporaryDirectory() as folder:
            for count in (actions, *[_BEFORE_QUITTING] * (1 + actions // 1000)):
                async with _opened_window(chance) as window:
                    await _use(User(window, chance, Path(folder)), count, findings)
    finally:
        sys.excepthook = hook
    for log in settings_folder().glob("*.log"):  # a job's fault is on the screen only for a while
        findings.faults += re.split(r"(?m)^\d{4}-.*\n", log.read_text(encoding="utf-8"))[1:]
    findings.faults += [
        f"leaked {t.name}" for t in threading.enumerate() if t.name.startswith("gause")
    ]
    return findings


def main(actions: int = 10_000, seed: int = 1) -> int:
    with conditions(), virtual_screen():
        findings = run(stress(actions, seed))
    for fault, count in Counter(findings.faults).items():
        print(f"{count} × {fault}")
    pauses = sorted(findings.pauses, reverse=True)
    stalls = sum(pause.seconds > _LONGEST_PAUSE for pause in pauses)
    print(f"{actions:,} actions, {len(findings.faults)} faults, {stalls} pauses over 200 ms")
    print("  longest:", *pauses[:10], sep="\n    ")
    print("  over 100 ms:", dict(Counter(pause.doing for pause in pauses).most_common(8)))
    for name, values in zip(Weight._fields, zip(*findings.weights, strict=True), strict=False):
        print(f"  {name}, at each 1,000:", *(f"{value:.0f}" for value in values))
    totals = [weight.window + weight.analysis for weight in findings.weights]
    has_grown = len(totals) > 4 and totals[-1] > _MOST_GROWTH * max(totals[: len(totals) // 2])
    return int(bool(findings.faults or stalls or has_grown))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
