"""Counts over the model's curves, to be fitted by hand or by Gause."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QLabel, QMenu, QPushButton, QToolButton

from engine.files.csv_files import Row
from engine.fitting.plan import VIEW
from engine.jobs import fit_tasks
from engine.model.fit import fit_of
from engine.model.numbers import show_number
from engine.model.scenario import Scenario
from engine.pictures.counts import comparison_rows, count_charts, residual_charts
from engine.pictures.marks import legend_words
from engine.verdict.shares import standing_fit
from gui.document.results import LiveResult
from gui.panels.base.panel import Services
from gui.panels.base.plot_panel import PlotPanel
from gui.panels.base.side_by_side import show_side_by_side
from gui.widgets.controls import offer, option_box
from gui.widgets.theme import look

if TYPE_CHECKING:
    from engine.fitting.comparing import Band, Comparison

_MOST_ABREAST = 4
_SCALES = [("linear", "Linear scale"), ("log", "Log scale")]
_SHOWN = [("", "Curves"), ("residuals", "Residuals")]
_REQUESTS = {
    "open": "Open Other Data…",
    "paste": "Paste Data…",
    "review": "Review the Columns…",
    "export_counts": "Export the Counts as CSV…",
    "export_estimates": "Export the Estimates as CSV…",
    "export_report": "Export a Report as PDF…",
}


class DataPanel(PlotPanel):
    name = VIEW
    title = "Data"
    place = ("bottom left", 8)

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self.fitter = services.fitter
        self._comparison: LiveResult[Comparison] = LiveResult(self.results)
        self._band: LiveResult[Band | None] = LiveResult(self.results, in_analysis_process=True)
        self._drawn_as: object = None
        self._add_controls()
        self.follow(self._comparison)
        self._band.updated.connect(self.refresh)
        self.fitter.updated.connect(self.refresh)
        self.document.changed.connect(self._ask)

    def _add_controls(self) -> None:
        self.fit_button = QPushButton("Fit")
        self.fit_button.setToolTip("Search for the free values that fit the counts best")
        self.fit_button.setFixedWidth(self.fontMetrics().horizontalAdvance("Stop") + 24)
        self.fit_button.clicked.connect(self.fitter.toggle)
        self.scale_box = option_box(lambda scale: self.configure(scale=scale))
        self.scale_box.setToolTip(
            "Square the differences, so that large counts weigh most, "
            "or the differences of logarithms, so that each percent of error weighs the same"
        )
        self.shown_box = option_box(lambda shown: self.configure(show=shown or None))
        self.first_box = option_box(lambda name: self.configure(first=name or None))
        self.sum_label = QLabel()
        self.sum_label.setFixedWidth(self.fontMetrics().horizontalAdvance(_sum_text(888_888_888)))
        for box, what in zip(
            (self.scale_box, self.shown_box, self.first_box),
            ("the scale of the residuals", "what to show", "which experiments"),
            strict=True,
        ):
            box.setAccessibleName(f"Data: {what}")
        for widget in (
            self.fit_button,
            self.sum_label,
            self.scale_box,
            self.shown_box,
            self.first_box,
        ):
            self.add_control(widget)
        menu = QMenu(self)
        for request, text in _REQUESTS.items():
            menu.addAction(text, partial(self.document.data_wanted.emit, request))
        files = self.add_button("Files", "Other data, and exports of the fit", lambda: None)
        files.setMenu(menu)
        files.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    @staticmethod
    def applies(scenario: Scenario) -> bool:
        return scenario.data is not None

    def rows(self) -> Iterable[Row]:
        return comparison_rows(self._comparison.latest) if self._comparison.latest else []

    def redraw(self) -> None:
        self._ask()
        progress, data = self.fitter.progress, self.document.scenario.data
        assert data
        self.fit_button.setText("Stop" if progress else "Fit")
        self.canvas.show_progress(progress.share if progress else None)
        if not self.document.dragging:
            settings = self.settings
            offer(self.scale_box, _SCALES, "log" if settings.get("scale") == "log" else "linear")
            offer(self.shown_box, _SHOWN, "residuals" * (settings.get("show") == "residuals"))
        found = self._comparison.latest
        if not found or found.data is not data:
            self.sum_label.clear()
            self.wait_for(self._comparison)
            return
        self.sum_label.setText(_sum_text(found.objective))
        self._draw(found)

    def _ask(self) -> None:
        scenario, draft = self.document.scenario, self.fitter.draft
        if not (self.in_view and self.results.can_analyse and (data := scenario.data)):
            return
        question = scenario, data, self.settings, draft
        self._comparison.ask(question, partial(fit_tasks.compare, scenario, data, draft))
        if fit := fit_of(data, standing_fit(scenario)):
            self._band.ask((fit, data), partial(fit_tasks.find_band, scenario, data, fit))

    def _draw(self, found: Comparison) -> None:
        seen, has_residuals = found.observations, self.settings.get("show") == "residuals"
        experiments = self._experiments(seen.names)
        drawn_as = found.data, seen.scale, has_residuals, experiments
        if drawn_as != self._drawn_as:
            self._drawn_as = drawn_as
            self.canvas.forget_views()
        band = self._band.latest
        is_current = band and not self.fitter.progress and band.belongs_to(found)
        charts = (
            residual_charts(found, experiments)
            if has_residuals
            else count_charts(found, band if is_current else None, experiments)
        )
        if self.stands_alone or look.presenting:  # there is no header, so the legend has it
            charts[-1].marks.append(legend_words(_sum_text(found.objective)))
        show_side_by_side(self.canvas, charts, seen.scale == "log" and not has_residuals)
        is_lost = np.isnan(found.objective)
        self.canvas.finish("At these values the model stops before the last count." * int(is_lost))

    def _experiments(self, names: tuple[str, ...]) -> list[int]:
        """Those on show. Of many, the user picks a few at a time."""
        step = _MOST_ABREAST - 1 if len(names) > _MOST_ABREAST else _MOST_ABREAST
        groups = {names[k]: range(len(names))[k : k + step] for k in range(0, len(names), step)}
        first = self.settings["first"] if self.settings.get("first") in groups else names[0]
        options = [
            (x, " to ".join(dict.fromkeys([x, names[own[-1]]]))) for x, own in groups.items()
        ]
        offer(self.first_box, options, first)
        self.show_control(self.first_box, len(groups) > 1)
        return list(groups[first])


def _sum_text(objective: float) -> str:
    number = f"{objective:,.0f}" if 1e4 <= objective < 1e9 else show_number(objective, 5)
    return f"Sum of squares: {number}"


PANEL = DataPanel
