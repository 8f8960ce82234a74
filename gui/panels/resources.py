"""The resource view."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from engine.pictures.marks import Chart, Curve, Dots, Mark
from engine.pictures.nutrients import nutrients_from_equations
from engine.pictures.resources import growth_chart, kernel_chart, supply_chart
from engine.pictures.sampling import drawing_times
from engine.scenario import Scenario
from gui.panel import Services
from gui.plot.plot import Plot
from gui.plot_panel import PlotPanel
from gui.widgets import offer, option_box

if TYPE_CHECKING:
    from engine.solve.orbit import Orbit

_PAGES = {"supply": "Supply and isoclines", "growth": "Growth curves", "kernels": "Delay kernels"}


class ResourcePanel(PlotPanel):
    name = "resources"
    title = "Resources"
    place = ("bottom left", 3)

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._pages = option_box(lambda page: self.configure(page=page))
        self.add_control(self._pages, "Show")
        self._page = ""
        self._shown_states: list[int] = []
        self.follow(self.feeds.simulation)
        self.follow_portrait()

    @staticmethod
    def applies(scenario: Scenario) -> bool:
        fed = any(state.role == "resource" for state in scenario.model.states)
        return bool((fed and scenario.model.species) or scenario.equations.delays)

    def redraw(self) -> None:
        if not (self.feeds.simulation.latest and self.feeds.portrait.latest):
            self.wait_for(self.feeds.portrait)
            return
        with np.errstate(all="ignore"):
            for _ in range(2):  # the marks fill the view, which the first pass may change
                charts = self._charts()
                plots = self.canvas.arrange([1] * len(charts), side_by_side=True)
                before = [plot.view.ranges for plot in plots]
                for plot, chart in zip(plots, charts, strict=True):
                    plot.show_chart(chart)
                if before == [plot.view.ranges for plot in plots]:
                    break
        self.canvas.finish("" if charts else "Every delay is 0.")

    def moment_marks(self, plot: Plot, orbits: Sequence[Orbit], t: float) -> list[Mark]:
        now, k = orbits[0].states(np.array([t]))[0], self.canvas.plots.index(plot)
        levels = [now[state] for state in self._shown_states if state < len(now)]
        if self._page == "supply" and len(levels) == 2:
            return [Dots(*levels, ink="bad")]
        lines = levels[k : k + 1] if self._page == "growth" else []
        return [Curve([x, x], [-np.inf, np.inf], ink="bad", weight=0.7) for x in lines]

    def _charts(self) -> list[Chart]:
        simulation = self.feeds.simulation.latest
        assert simulation
        scenario, theory = simulation.scenario, self.theory_now()
        nutrients = (
            theory.nutrients() if theory else nutrients_from_equations(scenario, self.portrait)
        )
        self._shown_states = [nutrient.state for nutrient in nutrients]
        kernels = kernel_chart(scenario)
        offered = {
            "supply": theory and len(nutrients) == 2,
            "growth": nutrients,
            "kernels": scenario.equations.delays,
        }
        pages = [page for page in _PAGES if offered[page]]
        page = self.settings.get("page") if self.settings.get("page") in pages else pages[0]
        offer(self._pages, [(name, _PAGES[name]) for name in pages], str(page))
        if page != self._page:
            self._page = str(page)
            self.canvas.forget_views()
        views = [plot.view.ranges for plot in self.canvas.plots] + [((0.0, 1.0), (0.0, 1.0))] * 3
        if page == "supply" and theory:
            orbit = simulation.orbits[0]
            return [
                supply_chart(
                    scenario, theory, views[0], orbit.states(drawing_times(orbit, 0, orbit.end))
                )
            ]
        shown = nutrients[:3] if page == "growth" else []
        charts = [
            growth_chart(scenario, nutrient, view[0])
            for nutrient, view in zip(shown, views, strict=False)
        ]
        return [*charts, kernels] if kernels and len(charts) < 2 else charts


PANEL = ResourcePanel
