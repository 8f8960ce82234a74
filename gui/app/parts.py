"""The main window's parts, and what the menus can ask of them."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QVBoxLayout, QWidget

from engine.errors import ComputationError, InputError
from engine.files.built_ins import is_built_in
from engine.files.catalogue import Opened
from engine.files.course import Card, chapters
from engine.files.data.recognising import is_data_file
from engine.files.licences import bundled_libraries
from engine.jobs.analysis_process import AnalysisProcess
from engine.model.editing import blank, editable_copy
from engine.model.scenario import Scenario
from gui.app.help import About, Manual
from gui.app.status_bar import StatusBar
from gui.document.document import Document
from gui.document.files import Files
from gui.document.first_span import FirstSpan
from gui.document.fitter import Fitter
from gui.document.player import Player
from gui.document.recovery import Recovery
from gui.document.results import Results
from gui.export.exporter import Exporter
from gui.forms.experiment_dialog import simulate_experiment
from gui.forms.model_form import ModelForm
from gui.forms.model_picker import ModelPicker
from gui.lecture.banner import Banner
from gui.lecture.gallery import Gallery
from gui.panels.base.docks import Docks
from gui.panels.base.panel import Services, make_panels
from gui.panels.base.plot_panel import PlotPanel
from gui.panels.base.typesetter import Typesetter
from gui.widgets import dialogs
from gui.widgets.settings import settings
from gui.widgets.theme import DARK, LIGHT, look

if TYPE_CHECKING:
    from gui.data.importer import Importer
    from gui.export.fit_report import FitExporter


class WindowParts(QMainWindow):
    presenting_toggled = Signal()

    def __init__(self, scenario: Scenario, analysis_process: AnalysisProcess | None = None) -> None:
        super().__init__()
        self.document: Document = Document(scenario)
        self.results: Results = Results(self.document, analysis_process)
        self.player: Player = Player(self.document)
        self.files: Files = Files(self, self.document, lambda path: self.importer.open([path]))
        self.recovery = Recovery(self, self.document, self.files)
        self._typesetter = Typesetter(self.results)
        self.fitter = Fitter(self.results)
        services = Services(self.document, self.results, self._typesetter, self.fitter)
        self.panels = make_panels(services)
        self.picker, self.form = ModelPicker(self.document), ModelForm(self.document)
        self.docks: Docks = Docks(self.document, self._side_bar(), list(self.panels.values()))
        self.banner, self.status = Banner(self.results), StatusBar()
        self.exporter = Exporter(self, self.results, self.player, self.panels, self.docks)
        self.tasks: set[asyncio.Task[None]] = set()
        self.setCentralWidget(self.docks)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.form.sweep_wanted.connect(self.player.toggle_sweep)
        self.document.changed.connect(self._name_window)
        self.document.data_wanted.connect(self._bring_data)
        self.fitter.began_or_ended.connect(self._show_fit)
        self.document.filed.connect(self._name_window)
        self.recovery.reported.connect(partial(self.status.warn, "recovery"))
        self.results.reported.connect(self._warn_of_analysis)
        self._name_window()

    async def start(self) -> None:
        """Load the solver, with a sign of life for the one time that it must be compiled."""
        FirstSpan(self.results)  # here, since `gause figure` keeps the command line's span
        self.status.show_starting(True)
        await self.results.start()
        self.status.show_starting(False)
        await asyncio.to_thread(chapters)  # for the gallery, since a disk can be slow

    async def finish(self) -> None:
        self.player.stop()
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        await asyncio.gather(self.results.close(), self.recovery.close())

    def perform(self, action: Callable[[], object]) -> None:
        """Run what the user asked for, which may await dialogs, and say why if it is refused."""

        async def follow_up(work: Coroutine[Any, Any, object]) -> None:
            try:
                await work
            except (InputError, ComputationError) as error:
                await dialogs.tell(self, str(error))

        try:
            result = action()
        except (InputError, ComputationError) as error:
            result = dialogs.tell(self, str(error))
        if isinstance(result, Coroutine):
            task = asyncio.ensure_future(follow_up(result))
            self.tasks.add(task)
            task.add_done_callback(self.tasks.discard)

    def show_as_left(self) -> None:
        stored = settings()
        geometry = stored.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            screen = self.screen().availableGeometry()
            self.resize(min(screen.width(), 1920), min(screen.height() - 30, 1080))
        self.docks.restore(stored)
        self.docks.follow_scene()
        self.show()
        self.docks.float_again()

    def reset_values(self) -> None:
        first = self.document.original
        self.document.edit(
            partial(
                replace,
                values=first.values,
                choices=first.choices,
                until=first.until,
                more_starts=first.more_starts,
            )
        )

    def fit_axes(self) -> None:
        for panel in self.panels.values():
            if isinstance(panel, PlotPanel) and panel.in_view:
                panel.fit()

    def focus_form(self) -> None:
        if self.docks.form.isHidden():
            self.docks.toggle_form()
        self.form.focus_first_slider()

    async def new_model(self) -> None:
        if await self.files.may_discard():
            self.files.adopt(Opened((blank(),)))
            self.edit_model()

    def edit_model(self) -> None:
        if is_built_in(self.document.scenario.model):
            self.document.open(editable_copy(self.document.scenario))
        self.docks.bring_forward("equations")
        self.docks.focus("editor")

    def toggle_theme(self) -> None:
        settings().setValue("theme", "light" if look.palette is DARK else "dark")
        look.apply(LIGHT if look.palette is DARK else DARK, look.scale)

    def show_gallery(self) -> None:
        self.gallery.open()

    def toggle_fit(self) -> None:
        self._show_data()
        self.fitter.toggle()

    async def simulate_experiment(self) -> None:
        if await simulate_experiment(self, self.document):
            self._show_data()

    def show_manual(self) -> None:
        self.manual.show()
        self.manual.raise_()

    async def show_about(self) -> None:
        await dialogs.finished(About(self, await asyncio.to_thread(bundled_libraries)))

    @cached_property
    def manual(self) -> Manual:
        return Manual(self)

    @cached_property
    def importer(self) -> "Importer":
        from gui.data.importer import Importer  # the reader would slow the launch

        return Importer(self, self.document, self._show_data)

    @cached_property
    def fit_exporter(self) -> "FitExporter":
        from gui.export.fit_report import FitExporter  # as for the importer

        return FitExporter(self, self.results, self._typesetter)

    @cached_property
    def gallery(self) -> Gallery:
        gallery = Gallery(self)
        gallery.chosen.connect(lambda card: self.perform(partial(self._open_card, card)))
        gallery.added.connect(
            lambda card: self.perform(partial(self.document.add_scene, *card.scenes()))
        )
        return gallery

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """Files, or cells from a spreadsheet."""
        load = event.mimeData()
        event.setAccepted(any(url.isLocalFile() for url in load.urls()) or "\t" in load.text())

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.setDropAction(Qt.DropAction.CopyAction)  # a move would empty the cells
        if not paths:
            self.perform(partial(self.importer.paste, event.mimeData().text()))
        elif len(paths) > 1 and all(map(is_data_file, paths)):
            self.perform(partial(self.importer.open, paths))
        else:
            self.perform(partial(self.files.open, paths[0]))

    def _bring_data(self, how: str) -> None:
        self.perform(getattr(self.fit_exporter if how.startswith("export") else self.importer, how))

    def _show_data(self) -> None:
        self.docks.bring_forward("data")
        self.docks.bring_forward("fit")

    def _show_fit(self) -> None:
        """A fit that ends well needs no more room than the user has given it."""
        if self.fitter.problem or self.docks.text.isVisible():
            self.docks.bring_forward("fit")

    async def _open_card(self, card: Card) -> None:
        scenes = await asyncio.to_thread(card.scenes)  # a lecture has many models to read
        await self.files.replace_with(Opened(scenes))

    def _warn_of_analysis(self, message: str) -> None:
        """A method, so that Qt brings the call to the window's thread."""
        self.status.warn("analysis", message)

    def _side_bar(self) -> QWidget:
        side_bar = QWidget()
        column = QVBoxLayout(side_bar)
        column.setContentsMargins(2, 1, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.picker)
        column.addWidget(self.form)
        return side_bar

    def _name_window(self) -> None:
        title = f"{self.files.name.replace('[*]', '[*][*]')}[*] – Gause"
        if title != self.windowTitle():
            self.setWindowTitle(title)
        if self.isWindowModified() != self.document.modified:
            self.setWindowModified(self.document.modified)
