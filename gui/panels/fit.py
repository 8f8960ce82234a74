"""What a fit may change, and what it found."""

import html
from functools import partial

from PySide6.QtWidgets import QStackedWidget, QToolButton, QWidget

from engine.errors import InputError
from engine.fitting.plan import Plan
from engine.fitting.report import panel_blocks
from engine.model.scenario import Scenario
from engine.verdict.blocks import Block, Paragraph
from gui.forms.free_values import FreeValues
from gui.panels.base.panel import Panel, Services
from gui.panels.base.text_page import TextPage
from gui.widgets.controls import flat_button


class FitPanel(Panel):
    name = "fit"
    title = "Fit"
    place = ("bottom right", 2)

    def __init__(self, services: Services) -> None:
        self._pages = QStackedWidget()
        super().__init__(services, self._pages)
        self._fitter = services.fitter
        self.free_values, self.page = FreeValues(self.document), TextPage(services.typesetter)
        self._tabs: dict[QWidget, QToolButton] = {}
        self._add_page(self.free_values, "What is free", "Tick what a fit may change")
        self._add_page(self.page, "Estimates", "The fitted values, and how sure each is")
        self._fitter.updated.connect(self.refresh)
        self._fitter.began_or_ended.connect(self._turn_to_outcome)
        self.free_values.objected.connect(self._note_objection)
        self.document.changed.connect(self.refresh_at_rest)
        self.document.opened.connect(self._begin_anew)
        self._begin_anew()

    @staticmethod
    def applies(scenario: Scenario) -> bool:
        return scenario.data is not None

    def redraw(self) -> None:
        if progress := self._fitter.progress:
            self.page.show_blocks([Paragraph(f"{progress.stage}…")])
            return
        scenario, problem = self.document.scenario, self._fitter.problem
        assert scenario.data
        blocks: list[Block] = [Paragraph(html.escape(problem), "bad")] if problem else []
        try:
            plan = Plan.of(scenario, scenario.data)
            self.free_values.show_plan(plan)
            blocks += panel_blocks(scenario, scenario.data, plan)
        except InputError as error:
            blocks = [Paragraph(html.escape(str(error)), "bad")]
        self.page.show_blocks(blocks)

    def _add_page(self, page: QWidget, title: str, hint: str) -> None:
        self._pages.addWidget(page)
        self._tabs[page] = tab = flat_button(title, hint, partial(self._turn_to, page))
        tab.setCheckable(True)
        self.add_control(tab)

    def _turn_to(self, page: QWidget) -> None:
        self._pages.setCurrentWidget(page)
        self._pages.setFocusProxy(page)
        for other, tab in self._tabs.items():
            tab.setChecked(other is page)

    def _turn_to_outcome(self) -> None:
        self._turn_to(self.free_values if self._fitter.objection else self.page)

    def _note_objection(self, message: str) -> None:
        self._fitter.objection = message

    def _begin_anew(self) -> None:
        self.free_values.forget()
        self.refresh()
        self._turn_to(self.page if self.document.scenario.fit else self.free_values)


PANEL = FitPanel
