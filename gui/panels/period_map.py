"""The period map: where each start is after one period, two, three."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QLabel

from engine.files.csv_files import Row
from engine.jobs import tasks
from engine.model.numbers import show_number
from engine.model.titles import state_symbol
from engine.pictures.fixed_points import (
    fixed_point_marks,
    iterate_marks,
    latest_iterates,
    map_graph,
)
from engine.pictures.marks import Dots, Mark, extent
from engine.pictures.phase_plane import start_handles
from engine.pictures.tables import orbit_rows
from gui.document.results import LiveResult
from gui.document.slider_range import SliderRange
from gui.forms.slider import Slider
from gui.panels.base.panel import Services
from gui.panels.base.plane_panel import PlanePanel
from gui.plot.plot import Plot

if TYPE_CHECKING:
    from engine.analysis.period_map import Iterates
    from engine.solve.orbit import Orbit


class PeriodMapPanel(PlanePanel):
    name = "period-map"
    title = "Period map"
    place = ("bottom left", 2)
    is_main = True

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._live: LiveResult[Iterates] = LiveResult(self.results, in_analysis_process=True)
        self._slider, self._caption = Slider(SliderRange(0.1, 10, True), whole=False), QLabel()
        self._slider.setAccessibleName("T, the time between iterates")
        self._slider.moved.connect(lambda period: self.configure(T=period))
        self._slider.sliderPressed.connect(self.document.begin_drag)
        self._slider.sliderReleased.connect(self.document.end_drag)
        self._caption.setToolTip(
            "The time between iterates. μ are the multipliers of a fixed point."
        )
        self._caption.setMinimumWidth(self.fontMetrics().horizontalAdvance("T = 0.0888"))
        self.controls.add(self._caption, self._slider, stretches=True)
        self.follow(self._live)
        self.document.changed.connect(self._ask)
        self.follow_portrait()

    def redraw(self) -> None:
        plot, plane = self.prepare_plot(), self.plane
        self._ask()
        if not (iterates := self._live.latest):
            self.wait_for(self._live)
            return
        scenario, cobweb = iterates.simulation.scenario, plane.across == plane.up
        across, up = plane.titles(scenario)
        plot.across.describe(across)
        step = "generation" if scenario.model.in_generations and iterates.period == 1 else "period"
        plot.up.describe(
            f"{state_symbol(scenario.model, plane.up)}, one {step} later" if cobweb else up
        )
        marks = iterate_marks(iterates, plane)
        fixed = fixed_point_marks(self.portrait, plane, iterates.period) if self.portrait else []
        seen = [*marks, *(mark for mark in fixed if isinstance(mark, Dots))]
        plot.fit(extent(*(m.x for m in seen)), extent(*(m.y for m in seen)), margins=(0.1, 0.12))
        graph = map_graph(iterates, plot.view.ranges[0]) if cobweb else []
        plot.show_marks(
            [*graph, *marks, *fixed, *start_handles(iterates.simulation, plane, on_diagonal=cobweb)]
        )
        self.canvas.finish(html.escape(iterates.simulation.orbits[0].failure or ""))

    def rows(self) -> Iterable[Row]:
        iterates = self._live.latest
        return orbit_rows(iterates.simulation.orbits, iterates.times) if iterates else []

    def moment_marks(self, plot: Plot, orbits: Sequence[Orbit], t: float) -> list[Mark]:
        iterates = self._live.latest
        return latest_iterates(orbits, self.plane, iterates.period, t) if iterates else []

    def _ask(self) -> None:
        scenario = self.document.scenario
        if self.in_view:
            span = scenario.model.span.default
            given = scenario.period or float(scenario.model.in_generations)
            period = given or self.settings.get("T", span / 20)
            self._slider.setVisible(not given)
            self._slider.show_value(period, SliderRange(span / 500, span / 2, True))
            self._caption.setText(f"<i>T</i> = {show_number(period, 3)}")
            self._live.ask((scenario, period), partial(tasks.iterate, scenario, period))


PANEL = PeriodMapPanel
