"""Someone who does anything that the window allows, at random."""

import asyncio
import math
import random
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QInputDialog,
    QMenu,
    QMessageBox,
    QPushButton,
    QWidget,
)
from shiboken6 import isValid

from engine.pictures.marks import Note
from gui.app.window import MainWindow
from gui.data.preview import Preview
from gui.export.dialog import ExportDialog
from gui.forms.experiment_dialog import ExperimentDialog
from gui.forms.number_field import NumberField
from gui.lecture.gallery import Gallery
from gui.panels.base.panel import Panel
from gui.panels.base.plot_panel import PlotPanel
from gui.panels.editor import EditorPanel
from gui.panels.fit import FitPanel
from tools.events import double_click, enter, mouse, name_file, press

W = TypeVar("W", bound=QWidget)

_MOVE = QTextCursor.MoveOperation
_TYPED = ("0", "-1", "1", "0,5", "2*pi", "1e-300", "1e300", "nan", "inf", "", "1/0", "<b>", "1e-3")
_SNIPPETS = ("\nz' = z (1 - z)", " + k", " - sin(t)", "(", "^2", " delay(t, 1)", "\n", "/0", "é")
_TABLES = (
    "Day\ta alone\t<b> alone\ta mixed\t<b> mixed\n0\t2\t2\t2\t2\n3\t30\t9\t20\t0\n9\t99\t40\t70\t9",
    "Date;Count\n03/04/2026;1,234\n04/04/2026;lots\n05/04/2026;7",
    "t,species,n\n0,a,1\n0,b,2\n1,a,3\n1,b,-4\n\nt,species,n\n0,a,5\n1,b,NA",
    "Time,0:00,12:00,25:00\n" + "".join(f"A{k},1,2,{k}\n" for k in range(1, 9)),
)


class User:
    def __init__(self, window: MainWindow, chance: random.Random, folder: Path) -> None:
        self.window, self._chance, self._folder = window, chance, folder
        self.doing = ""
        self._habits: dict[Callable[[], object], int] = {
            self.drag_slider: 22,
            self.type_value: 8,
            self.pick_option: 10,
            self.use_menu: 24,
            self.show_panel: 10,
            self.move_panel: 5,
            self.use_plot: 12,
            self.press_button: 4,
            self.ask_why: 3,
            self.edit_equations: 5,
            self.bring_data: 3,
            self.fit_data: 3,
            self.resize: 1,
        }

    async def act(self) -> None:
        dialog = QApplication.activeModalWidget()
        habit = self._chance.choices(list(self._habits), list(self._habits.values()))[0]
        self.doing = type(dialog).__name__ if dialog else habit.__name__
        if isinstance(dialog, QDialog):
            self.answer(dialog)
        elif asyncio.iscoroutine(result := habit()):
            await result
        await asyncio.sleep(self._chance.choice([0.001, 0.005, 0.03]))

    def answer(self, dialog: QDialog) -> None:
        chance = self._chance
        if isinstance(dialog, QMessageBox):
            chance.choice(dialog.buttons()).click()
        elif isinstance(dialog, QFileDialog):
            saved = sorted(path for path in self._folder.iterdir() if not path.name.startswith("."))
            opening = dialog.acceptMode() == QFileDialog.AcceptMode.AcceptOpen
            dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
            if opening and not saved:
                dialog.reject()
            else:
                name_file(
                    dialog, chance.choice(saved) if opening else self._folder / chance.choice("abc")
                )
        elif isinstance(dialog, Gallery):
            dialog.search.setText(chance.choice(["", "", "", "cycle", "hsu fig", "<b>"]))
            dialog.contents.setCurrentRow(chance.randrange(dialog.contents.count()))
            for _ in range(chance.randrange(8)):
                press(dialog.shelves, Qt.Key.Key_Right)
            chance.choice([b for b in dialog.findChildren(QAbstractButton) if b.text()]).click()
        elif isinstance(dialog, Preview):
            self._correct_reading(dialog)
        elif isinstance(dialog, QInputDialog):
            dialog.setTextValue(chance.choice([*_TYPED, *self.window.document.scenario.values]))
            dialog.accept()
        elif isinstance(dialog, ExportDialog):
            for box in (dialog.panel, dialog.kind):
                box.setCurrentIndex(chance.randrange(box.count()))
            dialog.frames.setValue(2)
            dialog.dpi.setValue(96)
            dialog.accept()
        elif isinstance(dialog, ExperimentDialog):
            dialog.times.setValue(chance.choice([3, 12, 500]))
            dialog.noise.setValue(chance.choice([0, 10, 100]))
            dialog.accept()
        else:
            dialog.reject()

    async def drag_slider(self) -> None:
        """To both ends, and to somewhere between."""
        if field := self._any(NumberField):
            slider, width = field.slider, field.slider.width()
            await self._drag(
                slider,
                [QPoint(x, 8) for x in (width // 2, -9, width + 9, self._chance.randrange(width))],
            )

    def type_value(self) -> None:
        if field := self._any(NumberField):
            enter(field.box, self._chance.choice(_TYPED))

    def pick_option(self) -> None:
        box = self.window.picker if self._chance.random() < 0.4 else self._any(QComboBox)
        if box and box.isVisible() and box.count():
            box.setCurrentIndex(index := self._chance.randrange(box.count()))
            text = box.currentText()
            box.activated.emit(index)
            box.textActivated.emit(text)

    def use_menu(self) -> None:
        menus, presenting = self.window.menus, not self.window.isVisible()
        usable = [
            r.id for r in menus.records if r.id != "quit" and (r.presenting or not presenting)
        ]
        often = (
            ["present"] * 3
            if presenting
            else ["undo", "undo", "redo", "examples", "examples", "save"]
        )
        self.doing = self._chance.choice(usable + often)
        menus.of[self.doing].trigger()

    def show_panel(self) -> None:
        panel = self._chance.choice(list(self.window.panels.values()))
        if self.window.isVisible() and panel.applies(self.window.document.scenario):
            self.window.docks.focus(panel.name)

    async def move_panel(self) -> None:
        """Its header is dragged or double-clicked, or one of the header's buttons is pressed."""
        if panel := self._any(Panel):
            header, chance = panel.header, self._chance
            how = chance.choice(["drag", "double", "title", "more"])
            if how == "drag":
                far = QPoint(chance.randrange(-900, 900), chance.randrange(-500, 500))
                await self._drag(header, [QPoint(1, 1), far])
            elif how == "double":
                double_click(panel.canvas.viewport() if isinstance(panel, PlotPanel) else header)
            elif header.isVisible():
                (header.title if how == "title" else header.more).click()
            if isinstance(menu := QApplication.activePopupWidget(), QMenu):
                menu.close()
                chance.choice(menu.actions()).trigger()

    async def use_plot(self) -> None:
        if (panel := self._any(PlotPanel)) and panel.in_view:
            port, chance = panel.canvas.viewport(), self._chance
            spots = [
                QPoint(chance.randrange(port.width()), chance.randrange(port.height()))
                for _ in range(3)
            ]
            if chance.random() < 0.3:
                press(
                    panel.canvas,
                    chance.choice([Qt.Key.Key_Plus, Qt.Key.Key_Minus, Qt.Key.Key_Left]),
                )
            else:
                await self._drag(port, spots[: chance.choice([1, 3])])

    async def ask_why(self) -> None:
        """A word in the Why panel is clicked, which may be a community, or a page is chosen."""
        panel = self.window.panels["why"]
        assert isinstance(panel, PlotPanel)
        notes = [
            (plot.view, mark)
            for plot in panel.canvas.plots
            for mark in plot.view.marks
            if isinstance(mark, Note) and math.isfinite(mark.x + mark.y)
        ]
        if panel.in_view and notes and self._chance.random() < 0.6:
            view, note = self._chance.choice(notes)
            spot = panel.canvas.mapFromScene(view.mapViewToScene(QPointF(note.x, note.y)))
            await self._drag(panel.canvas.viewport(), [spot])
        elif self.window.isVisible() and panel.applies(self.window.document.scenario):
            self.window.docks.focus(panel.name)
            panel.configure(page=self._chance.choice(["niches", "parts", "graph"]))

    def press_button(self) -> None:
        if panel := self._any(PlotPanel):
            buttons = panel.header.findChildren(QAbstractButton)
            self._chance.choice([b for b in buttons if b is not panel.header.title]).click()

    def edit_equations(self) -> None:
        if self.window.isVisible():
            self.window.edit_model()
            editor = self.window.panels["editor"]
            assert isinstance(editor, EditorPanel)
            editor.text.moveCursor(self._chance.choice([_MOVE.End, _MOVE.EndOfLine, _MOVE.Up]))
            editor.text.insertPlainText(self._chance.choice(_SNIPPETS))
            if self._chance.random() < 0.4:
                editor.text.undo()

    def bring_data(self) -> None:
        """From the clipboard; it is also left as a file, for Open to find."""
        if self.window.isVisible():
            QApplication.clipboard().setText(table := self._chance.choice(_TABLES))
            (self._folder / "counts.csv").write_text(table, "utf-8")
            self.window.menus.of["paste-data"].trigger()

    async def fit_data(self) -> None:
        """After a tick or a bound. A fit gets a moment in which to finish undisturbed."""
        panel, chance = self.window.panels["fit"], self._chance
        assert isinstance(panel, FitPanel)
        if not (panel.in_view and panel.free_values.rows):
            self.window.menus.of["simulate"].trigger()
            return
        row = chance.choice(list(panel.free_values.rows.values()))
        if chance.random() < 0.5:
            row.tick.click()
        elif chance.random() < 0.5:
            enter(chance.choice([row.low, row.high, panel.free_values.t0]), chance.choice(_TYPED))
        self.window.fitter.toggle()
        await asyncio.sleep(chance.choice([0.01, 0.3, 3]))

    def resize(self) -> None:
        self.window.resize(self._chance.randrange(900, 1600), self._chance.randrange(600, 900))

    def _correct_reading(self, preview: Preview) -> None:
        chance, roles = self._chance, preview.roles
        how = chance.choice(["role", "role", "box", "assume", "button", "use", "use"])
        if how == "role":
            roles.select([name for name in preview.found.roles if chance.random() < 0.4])
            if menu := roles.menu_for(chance.choice([1, 2])):
                chance.choice(menu.actions()).trigger()
                menu.deleteLater()
        elif how == "box" and (box := chance.choice(preview.findChildren(QComboBox))).count():
            box.setCurrentIndex(index := chance.randrange(box.count()))
            box.activated.emit(index)
        elif how == "assume":
            chance.choice(preview.assumptions.actions()).trigger()
        elif how == "button":
            buttons = preview.findChildren(QPushButton)
            chance.choice([b for b in buttons if b.isVisible() and not b.menu()]).click()
        else:
            preview.use.click()

    def _any(self, kind: type[W]) -> W | None:
        top = self.window if self.window.isVisible() else self.window.presentation
        seen = [
            widget for widget in top.findChildren(kind) if widget.isVisible() and widget.isEnabled()
        ]
        return self._chance.choice(seen) if seen else None

    async def _drag(self, widget: QWidget, spots: list[QPoint]) -> None:
        for kind, spot in [
            ("press", spots[0]),
            *(("move", s) for s in spots[1:]),
            ("release", spots[-1]),
        ]:
            if isValid(widget):  # an edit may have rebuilt the form
                mouse(widget, kind, spot)
            await asyncio.sleep(0.012)
