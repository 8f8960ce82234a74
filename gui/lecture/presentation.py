"""Presenting: the verdict, the scene's plots and its starred sliders, large, on a whole screen."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from gui.document.document import Document
from gui.document.results import Results
from gui.forms.fields import FieldPage
from gui.lecture.banner import Banner
from gui.widgets.labels import Caption
from gui.widgets.subscripts import Subscripts
from gui.widgets.text_box import TextBox
from gui.widgets.theme import look

_MOST_SLIDERS = 9
_PLOTS_AFTER = 60
"""Milliseconds. Painted at once, the plots would make one long pause of opening the screen."""


class Presentation(QWidget):
    """It borrows the plots from the window, so they keep their results and their zoom."""

    left = Signal()
    sweep_wanted = Signal(str)

    def __init__(self, results: Results, key_hints: Sequence[str]) -> None:
        super().__init__()
        self._keys = " · ".join([*key_hints, "Esc leave"])
        self._document = results.document
        self.sliders: FieldPage | None = None
        self._footer = Caption("")
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 2)
        self._column.setSpacing(2)
        self._column.addWidget(Banner(results))
        self.note = TextBox("This scene has no note.", "Notes on this scene")
        self.note.setReadOnly(True)
        self.note.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.note.reflowed.connect(self._fit_note)
        self.note.hide()
        Subscripts(self.note)
        self._column.addWidget(self.note)
        self._column.addWidget(self._footer)
        self.setWindowTitle("Presenting – Gause")
        self._document.opened.connect(self._follow_scene)

    def present(self, plots: QWidget) -> None:
        self.setFont(look.font())  # which depends on the screen
        self._footer.restyle()
        self.note.document().setDocumentMargin(5 * look.scale)
        self._column.insertWidget(1, plots, 1)
        plots.show()
        self._show_sliders()
        plots.setUpdatesEnabled(False)
        QTimer.singleShot(_PLOTS_AFTER, plots, partial(plots.setUpdatesEnabled, True))
        self.showFullScreen()
        self.activateWindow()

    def toggle_note(self) -> None:
        self.note.setVisible(self.note.isHidden())

    def _fit_note(self) -> None:
        self.note.setFixedHeight(min(self.note.text_height, self.screen().size().height() // 4))

    def closeEvent(self, event: QCloseEvent) -> None:
        self._discard_sliders()
        self.left.emit()

    def _follow_scene(self) -> None:
        if self.sliders:
            self._discard_sliders()
            self._show_sliders()

    def _show_sliders(self) -> None:
        document, scenario = self._document, self._document.scenario
        self.sliders = _StarredSliders(document)
        self.sliders.sweep_wanted.connect(self.sweep_wanted)
        self._column.insertWidget(3, self.sliders)
        self.note.show_text(scenario.note.replace("\n\n", "\n"))
        place = f"{document.place + 1}/{len(document.scenes)}  " * (len(document.scenes) > 1)
        hint = "Star a slider from its … menu to have it here · " * (not self.sliders.fields)
        self._footer.say(f"   {place}{scenario.name}   —   {hint}{self._keys}")

    def _discard_sliders(self) -> None:
        if self.sliders:
            self.sliders.fall_silent()
            self.sliders.discard()
        self.sliders = None


class _StarredSliders(FieldPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        quantities = {**self.model.quantities, self.model.span.name: self.model.span}
        names = [name for name in document.scenario.starred if name in quantities]
        grid, columns = QGridLayout(self), 2 if len(names) == 4 else 3
        gap = round(look.line_height())
        grid.setContentsMargins(gap * 2 // 3, 0, gap * 2 // 3, 0)
        grid.setHorizontalSpacing(gap)
        for k, name in enumerate(dict.fromkeys(names[:_MOST_SLIDERS])):
            field = self.number_field(quantities[name])
            field.more.hide()
            grid.addWidget(field, k // columns, k % columns)
        self.follow()
