"""The main window: it puts the parts together."""

from PySide6.QtCore import QByteArray, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QProgressBar, QToolBar, QVBoxLayout, QWidget

from engine.scenario import Scenario
from gui.actions import build_menus
from gui.banner import Banner
from gui.docks import Docks
from gui.document import Document
from gui.feeds import Feeds
from gui.forms.model_form import ModelForm
from gui.forms.model_picker import ModelPicker
from gui.panel import Services, make_panels
from gui.plot_panel import PlotPanel
from gui.settings import settings
from gui.typesetter import Typesetter


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self.document = Document(scenario)
        self.feeds = Feeds(self.document)
        services = Services(self.document, self.feeds, Typesetter(self.feeds))
        self.panels = make_panels(services)
        self.picker, self.form = ModelPicker(self.document), ModelForm(self.document)
        self.docks: Docks = Docks(self, self.document, self._side_bar(), list(self.panels.values()))
        self.banner = Banner(self.feeds)
        self._pin_banner()
        self.commands = build_menus(self)
        self.document.opened.connect(self._name_window)
        self._name_window()

    async def start(self) -> None:
        """Load the solver, with a sign of life for the one time that it must be compiled."""
        progress = QProgressBar(maximum=0)
        progress.setMaximumSize(160, 14)
        self.statusBar().addPermanentWidget(progress)
        self.statusBar().showMessage("Starting the solver. The first launch compiles it, once.")
        await self.feeds.start()
        self.setStatusBar(None)  # type: ignore[arg-type]

    def restore_layout(self) -> None:
        stored = settings()
        geometry = stored.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            screen = self.screen().availableGeometry()
            self.resize(min(screen.width(), 1920), min(screen.height() - 30, 1080))
        self.docks.restore(stored.value("layout"))

    def reset_values(self) -> None:
        self.document.open(self.document.original)

    def fit_axes(self) -> None:
        for panel in self.panels.values():
            if isinstance(panel, PlotPanel):
                panel.fit()

    def closeEvent(self, event: QCloseEvent) -> None:
        stored = settings()
        stored.setValue("geometry", self.saveGeometry())
        stored.setValue("layout", self.docks.state())
        self.closed.emit()

    def _pin_banner(self) -> None:
        bar = QToolBar("Verdict", movable=False)
        bar.setObjectName("banner")
        bar.toggleViewAction().setVisible(False)
        bar.addWidget(self.banner)
        self.addToolBar(bar)

    def _side_bar(self) -> QWidget:
        side_bar = QWidget()
        column = QVBoxLayout(side_bar)
        column.setContentsMargins(2, 2, 0, 0)
        column.addWidget(self.picker)
        column.addWidget(self.form)
        return side_bar

    def _name_window(self) -> None:
        self.setWindowTitle(f"{self.document.scenario.model.title} – Gause")
