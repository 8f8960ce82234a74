"""The main window: its parts with their menus, and how it presents and closes."""

from functools import cached_property

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QCloseEvent, QShortcut

from engine.jobs.analysis_process import AnalysisProcess
from engine.model.scenario import Scenario
from gui.app.actions import Menus
from gui.app.parts import WindowParts
from gui.app.top_bar import TopBar
from gui.lecture.presentation import Presentation
from gui.widgets.settings import settings
from gui.widgets.theme import look, presenting_scale


class MainWindow(WindowParts):
    closed = Signal()

    def __init__(self, scenario: Scenario, analysis_process: AnalysisProcess | None = None) -> None:
        super().__init__(scenario, analysis_process)
        self.menus: Menus = Menus(self)
        self._may_close = False
        self._behind_presentation: QByteArray | None = None  # the geometry
        self.top_bar = TopBar(self.menus.bar, self.menus.buttons, self.banner)
        self.setMenuWidget(self.top_bar)
        QShortcut(Qt.Key.Key_Escape, self, self._escape)
        self.presenting_toggled.connect(self.toggle_presenting)

    async def finish(self) -> None:
        if "presentation" in vars(self):  # it has no parent to delete it
            self.presentation.close()
            self.presentation.deleteLater()
        await super().finish()

    def toggle_presenting(self) -> None:
        if self._behind_presentation:
            self.presentation.close()
            return
        self.document.leaving.emit()
        self._behind_presentation = self.saveGeometry()
        self.hide()
        look.apply(look.palette, presenting_scale(self.screen().size()))
        self.presentation.setGeometry(self.screen().geometry())
        self.presentation.present(self.docks.lend_tiles())

    @cached_property
    def presentation(self) -> Presentation:
        hints = self.menus.hints("sweep", "orbit", "pin", "enlarge", "text")
        presentation = Presentation(self.results, hints)
        presentation.addActions([self.menus.of[r.id] for r in self.menus.records if r.presenting])
        QShortcut(Qt.Key.Key_Escape, presentation, self._escape)
        presentation.sweep_wanted.connect(self.player.toggle_sweep)
        self.docks.note_toggled.connect(presentation.toggle_note)
        presentation.left.connect(self._leave_presentation)
        return presentation

    def closeEvent(self, event: QCloseEvent) -> None:
        # A question needs the window, and its own layout is the one to keep.
        if self._behind_presentation:
            self.presentation.close()
        self.player.stop()
        if self.files.is_unsaved() and not self._may_close:
            event.ignore()
            self.perform(self._ask_and_close)
            return
        stored = settings()
        stored.setValue("geometry", self.saveGeometry())
        self.docks.store(stored)
        self.closed.emit()

    async def _ask_and_close(self) -> None:
        self._may_close = await self.files.may_discard()
        if self._may_close:
            self.close()

    def _leave_presentation(self) -> None:
        if self._behind_presentation:
            self.player.stop()  # the form and the docks do not rearrange during a sweep
            geometry, self._behind_presentation = self._behind_presentation, None
            self.docks.take_tiles_back()
            look.apply(look.palette)
            self.restoreGeometry(geometry)
            self.show()
            self.docks.float_again()

    def _escape(self) -> None:
        if self.docks.enlarged:
            self.docks.toggle_enlarged(self.docks.enlarged)
        elif self._behind_presentation:
            self.presentation.close()
