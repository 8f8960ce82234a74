"""A panel whose surface is plots."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from engine.files.csv_files import Row
from engine.model.numbers import show_decade, show_number
from engine.pictures.marks import Mark, Note
from engine.pictures.tables import mark_rows
from gui.document.results import LiveResult
from gui.panels.base.panel import Panel, Services
from gui.plot.canvas import Canvas
from gui.plot.plot import Plot
from gui.widgets.controls import icon_button
from gui.widgets.theme import look

if TYPE_CHECKING:
    from engine.solve.orbit import Orbit
    from engine.theory.base import Theory
    from engine.verdict.portrait import Portrait

Point = tuple[float, float]


class PlotPanel(Panel):
    def __init__(self, services: Services) -> None:
        self.canvas = Canvas(services.document)
        super().__init__(services, self.canvas)
        hint = "Reset the axes to show the whole picture. Scroll to zoom; drag to pan."
        self.header.add(icon_button("axes", hint, self.fit))
        self._shown_settings: object = None
        self._pointed_plot: Plot | None = None
        self.document.opened.connect(self.canvas.forget_views)
        self.document.opened.connect(self.canvas.free_legend)
        self.document.changed.connect(self._on_change)
        self.document.changed.connect(self._forget_pointer)
        self.results.simulation.updated.connect(self._forget_pointer)
        self.canvas.zoomed.connect(self._forget_pointer)
        self.canvas.reshaped.connect(self._forget_pointer)
        self.results.started.connect(self.refresh)
        self.canvas.zoomed.connect(self.refresh)
        self.canvas.pointed.connect(self._note_pointer)
        self.canvas.double_clicked.connect(self.header.enlarge_wanted)
        self.document.ticked.connect(self._show_moment)
        look.changed.connect(self.refresh)

    @property
    def portrait(self) -> Portrait | None:
        """The analysis, unless it has fallen behind the other results."""
        return None if self.results.portrait.behind else self.results.portrait.latest

    def theory_now(self) -> Theory | None:
        """The model's theory at the values of the latest orbit. Its formulas cost nothing."""
        if not (self.results.can_analyse and (simulation := self.results.simulation.latest)):
            return None
        from engine.theory.lookup import theory_of  # 7 ms of the launch; loaded by now

        return theory_of(simulation.scenario)

    def refresh(self) -> None:
        if self.in_view:
            self.canvas.follow_look()
        super().refresh()

    def set_in_view(self, in_view: bool) -> None:
        self._forget_pointer()
        super().set_in_view(in_view)

    def configure(self, **settings: Any) -> None:
        self.canvas.free_legend()
        super().configure(**settings)

    def rows(self) -> Iterable[Row]:
        return mark_rows([plot.view.marks for plot in self.canvas.plots])

    def moment_marks(self, plot: Plot, orbits: Sequence[Orbit], t: float) -> list[Mark]:
        """Where the orbits are at the time that Play has reached."""
        return []

    def _show_moment(self) -> None:
        t, simulation = self.document.moment, self.results.simulation.latest
        orbits = (
            [o for o in simulation.orbits if o.end >= t] if simulation and t is not None else []
        )
        for plot in self.canvas.plots:
            shown = self.in_view and orbits
            plot.view.show_overlay(
                "moment", self.moment_marks(plot, orbits, t or 0) if shown else []
            )

    def fit(self) -> None:
        self.canvas.forget_views()
        self.refresh()

    def wait_for(self, live: LiveResult[Any]) -> None:
        """Show that there is nothing to draw yet, or why there will not be."""
        for plot in self.canvas.plots:
            plot.show_marks([])
        waiting = "Computing…" if self.results.ready else "Starting the solver…"
        self.canvas.finish(html.escape(live.problem) or waiting)

    def point_at(self, plot: Plot, point: Point | None) -> None:
        """Show what lies under the pointer."""
        text = self.describe_point(plot, *point) if point else ""
        notes = (
            [Note(*point, text=text, anchor=(-0.08, 1.15), boxed=True)] if point and text else []
        )
        plot.view.show_overlay("pointer", notes)

    def describe_point(self, plot: Plot, x: float, y: float) -> str:
        axes = ((plot.across, x), (plot.up, y))
        return ", ".join((show_decade if axis.decades else show_number)(v) for axis, v in axes)

    def _note_pointer(self, plot: Plot, point: Point | None) -> None:
        self._pointed_plot = plot if point else None
        self.point_at(plot, point)

    def _forget_pointer(self) -> None:
        """What it read is out of date. Its next move reads again."""
        if self._pointed_plot:
            self._note_pointer(self._pointed_plot, None)

    def _on_change(self) -> None:
        # In a drag the results that are on their way will redraw; doing it now would cost a frame.
        if not self.document.dragging or self.settings != self._shown_settings:
            self._shown_settings = self.settings
            self.refresh()
