"""Run a fit for the scene on show. The scene changes only once it has succeeded."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.errors import InputError
from engine.fitting.plan import VIEW, Plan
from engine.fitting.progress import Progress
from engine.jobs import fit_tasks
from engine.pictures.counts import with_map_on_the_cloud
from gui.document.results import LiveResult, Results
from gui.document.slider_range import with_sliders_round_the_fit


class Fitter(QObject):
    updated = Signal()
    began_or_ended = Signal()  # it ends with a fit, or with a `problem`

    def __init__(self, results: Results) -> None:
        super().__init__()
        self._results, self._document = results, results.document
        self._live: LiveResult[Progress] = LiveResult(results, in_analysis_process=True)
        self._live.owner = self  # no export waits for it
        self._asked: object = None
        self.progress: Progress | None = None  # while it runs
        self.problem = ""  # why the last attempt gave no fit
        self.objection = ""  # to what is typed as the bounds, which the scene therefore lacks
        self._live.updated.connect(self._receive)
        self._document.changed.connect(self._follow_scene)
        self._document.opened.connect(self._forget)
        results.started.connect(self._submit)

    @property
    def draft(self) -> Mapping[str, float]:
        return self.progress.values if self.progress else {}

    def toggle(self) -> None:
        if self.progress:
            self._end("The fit was stopped, so nothing has changed.")
        elif self.objection:
            self._end(self.objection)
        elif self._document.scenario.data:
            self.progress, self.problem = Progress("Starting", 0.0, {}), ""
            self._asked = self._question()
            self.began_or_ended.emit()
            self._submit()
            self.updated.emit()

    def _question(self) -> object:
        scenario = self._document.scenario
        settings = scenario.views.get(VIEW, {})
        return scenario, scenario.data, [settings.get(key) for key in Plan([]).settings]

    def _submit(self) -> None:
        scenario = self._document.scenario
        if self.progress and scenario.data:
            try:
                plan = Plan.of(scenario, scenario.data)
            except InputError as error:
                self._end(str(error))
                return
            self._live.ask(self._asked, partial(fit_tasks.fit, scenario, scenario.data, plan))

    def _receive(self) -> None:
        latest = self._live.latest
        if not self.progress:
            return
        if self._live.problem:
            self._end(self._live.problem)
        elif latest and (fit := latest.fit):
            self.progress = self._asked = None
            self._document.edit(
                lambda now: with_sliders_round_the_fit(with_map_on_the_cloud(now.fitted(fit)))
            )
            self._end("")
        elif latest:
            self.progress = latest
            self.updated.emit()

    def _follow_scene(self) -> None:
        if self._asked and self._question() != self._asked:
            if self.progress:
                self._end("The fit was stopped, since the scene changed while it ran.")
            else:
                self._forget()

    def _end(self, problem: str) -> None:
        self._live.clear()
        self.progress, self.problem, self._asked = None, problem, self._question()
        self.began_or_ended.emit()
        self.updated.emit()

    def _forget(self) -> None:
        self.progress, self.problem, self._asked = None, "", None
        self.updated.emit()
