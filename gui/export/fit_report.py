"""Export the counts, and a fit to them as a table or as a report of one page."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, Qt
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.csv_files import save_csv
from engine.files.data.writing import save_data
from engine.files.saving import replacing
from engine.fitting.plan import VIEW, Plan
from engine.fitting.report import estimate_table, fit_blocks, heading_blocks, with_empty_cells
from engine.fitting.unknowns import Free
from engine.jobs import fit_tasks, tasks
from engine.model.data import Data
from engine.model.fit import Fit, fit_of
from engine.model.scenario import Scenario
from engine.pictures.counts import count_charts, residual_charts
from engine.pictures.marks import Chart
from engine.stopping import Stop, last
from engine.verdict.blocks import Block, Paragraph
from gui.document.results import Results
from gui.export.pictures import Surface
from gui.panels.base.side_by_side import show_side_by_side
from gui.panels.base.text_page import TextPage
from gui.panels.base.typesetter import Typesetter
from gui.plot.canvas import Canvas
from gui.widgets import dialogs
from gui.widgets.theme import LIGHT, look

_WIDTH, _CURVES, _RESIDUALS = 48, 18, 14
"""Of the page and of its two rows of plots, in lines of text."""
_MARGIN = 0.07
"""As a share of the paper's width."""
_MOST_PLOTTED = 4


class FitExporter:
    """It exports the fit as it was found, wherever the sliders have been since."""

    def __init__(self, window: QWidget, results: Results, typesetter: Typesetter) -> None:
        self._window, self._results, self._typesetter = window, results, typesetter

    async def export_counts(self) -> None:
        scenario = self._results.document.scenario
        if data := scenario.data:
            name = f"{scenario.model.id} {'simulated ' * data.is_simulated}counts"
            if path := await dialogs.file_to_write(self._window, "Export the Counts", name, ".csv"):
                await asyncio.to_thread(save_data, data, path)

    async def export_estimates(self) -> None:
        scenario, _, fit = self._fitted()
        name = f"{scenario.model.id} estimates"
        if path := await dialogs.file_to_write(self._window, "Export the Estimates", name, ".csv"):
            save_csv(with_empty_cells(estimate_table(fit)), path)

    async def export_report(self) -> None:
        name = f"{self._fitted()[0].model.id} report"
        if path := await dialogs.file_to_write(self._window, "Export a Report", name, ".pdf"):
            await self.save_report(path)

    async def save_report(self, path: Path) -> None:
        scenario, data, fit = self._fitted()
        while not self._results.can_analyse:
            await asyncio.sleep(0.02)
        stop = Stop()
        try:
            verdict = await asyncio.to_thread(last, tasks.judge(scenario, stop))
            band = await asyncio.to_thread(last, fit_tasks.find_band(scenario, data, fit, stop))
            found = await asyncio.to_thread(last, fit_tasks.compare(scenario, data, {}, stop))
        finally:
            stop.request()
        names, heading = found.observations.names, heading_blocks(scenario, data, fit)
        shown = range(min(len(names), _MOST_PLOTTED))
        if len(names) > len(shown):
            heading.append(
                Paragraph(f"{len(shown)} of {len(names)} experiments are drawn.", "faint")
            )
        self._text(heading).deleteLater()  # this asks for its formulas
        await self._results.settle(self)
        with _in_print():
            parts: list[Surface] = [
                self._text(heading),
                self._plots(count_charts(found, band, shown), _CURVES, fit.scale == "log"),
                self._plots(residual_charts(found, shown), _RESIDUALS),
                self._text(fit_blocks(fit, verdict, most_rows=24)),
            ]
            try:
                _save_page(parts, f"{scenario.name}: a fit", path)
            finally:
                for part in parts:
                    part.deleteLater()

    def _fitted(self) -> tuple[Scenario, Data, Fit]:
        scenario = self._results.document.scenario
        if not (scenario.data and (fit := fit_of(scenario.data, scenario.fit))):
            raise InputError("There is no fit to export yet. Press Fit in the Data panel first.")
        plan = Plan(list(map(Free, fit.names)), fit.scale, fit.t0)
        return scenario.fitted(fit).viewed(VIEW, **plan.settings), scenario.data, fit

    def _text(self, blocks: list[Block]) -> TextPage:
        page = TextPage(self._typesetter)
        _lay_out(page, 5)
        page.show_blocks(blocks)
        return page

    def _plots(self, charts: list[Chart], lines: int, decades: bool = False) -> Canvas:
        canvas = Canvas(self._results.document)
        _lay_out(canvas, lines)
        show_side_by_side(canvas, charts, decades)
        canvas.finish()
        canvas.free_legend()
        for plot in canvas.plots:  # it is painted before Qt's loop would get to this
            plot.layout().activate()
        return canvas


def _lay_out(widget: QWidget, lines: int) -> None:
    widget.resize(round(_WIDTH * look.line_height()), round(lines * look.line_height()))
    widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    widget.show()


@contextmanager
def _in_print() -> Iterator[None]:
    """Paper is white, whatever the screen's theme."""
    palette, scale = look.palette, look.scale
    if is_other := palette is not LIGHT or look.presenting:
        look.apply(LIGHT)
    try:
        yield
    finally:
        if is_other:
            look.apply(palette, scale)


def _save_page(parts: list[Surface], title: str, path: Path) -> None:
    """One under another on A4, made smaller if they would not fit."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(parts[0].logicalDpiX())
    writer.setCreator("Gause")
    writer.setTitle(title)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    margin, pages = _MARGIN * writer.width(), [part.page for part in parts]
    zoom = min(
        (writer.width() - 2 * margin) / max(page.width() for page in pages),
        (writer.height() - 2 * margin) / sum(page.height() for page in pages),
    )
    with QPainter(writer) as painter:
        painter.translate(margin, margin)
        painter.scale(zoom, zoom)
        for part, page in zip(parts, pages, strict=True):
            part.draw(painter)
            painter.translate(0, page.height())
    with replacing(path) as draft:
        draft.write_bytes(buffer.data().data())
