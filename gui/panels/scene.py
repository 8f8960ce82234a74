"""The scene's title and notes, and its place in the lecture."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from engine.files.lecture_file import MOST_SCENES
from engine.model.scenario import Scenario
from gui.panels.base.panel import Panel, Services
from gui.widgets.controls import offer, option_box
from gui.widgets.subscripts import Subscripts
from gui.widgets.text_box import TextBox
from gui.widgets.theme import look


class ScenePanel(Panel):
    name = "scene"
    title = "Scene"
    place = ("top right", 0)

    def __init__(self, services: Services) -> None:
        super().__init__(services, QWidget())
        document = self.document
        self.scenes = option_box(lambda place: document.go_to(int(place)))
        self.scenes.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.scenes.setAccessibleName("The scenes of the lecture")
        self.add_control(self.scenes, stretch=True)
        self._remove = self.add_button(
            "Remove", "Take this scene out", document.remove_scene, "remove"
        )
        self._add = self.add_button(
            "Add", "Add a copy of this scene after it", document.add_scene, "add"
        )
        self.heading = TextBox("Title", "The scene's title", one_line=True)
        self.heading.setFont(look.font(bold=True))
        self.note = TextBox("Notes on this scene", "Notes on this scene")
        column = QVBoxLayout(self.surface)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.heading)
        column.addWidget(self.note, 1)
        self.surface.setFocusProxy(self.note)
        self.heading.edited.connect(lambda text: self._write(title=text))
        self.note.edited.connect(lambda text: self._write(note=text))
        for box in (self.heading, self.note):
            Subscripts(box)
            box.reflowed.connect(self._follow_text)
        document.changed.connect(self.refresh_at_rest)

    @staticmethod
    def leads(scenario: Scenario) -> bool:
        return bool(scenario.note or scenario.title)

    def wanted_height(self) -> int:
        return self.heading.text_height + self.note.text_height

    def redraw(self) -> None:
        document, scenario = self.document, self.document.scenario
        scenes = [(str(k), f"{k + 1}. {scene.name}") for k, scene in enumerate(document.scenes)]
        offer(self.scenes, scenes, str(document.place))
        for control in (self.scenes, self._remove):
            control.setVisible(len(scenes) > 1)
        self._add.setEnabled(len(scenes) < MOST_SCENES)
        self.heading.show_text(scenario.title)
        self.note.show_text(scenario.note)

    def _follow_text(self) -> None:
        self.heading.setFixedHeight(min(self.heading.text_height, 4 * self.header.row_height))
        self.updateGeometry()

    def _write(self, **text: Any) -> None:
        self.document.edit(lambda scenario: replace(scenario, **text), gesture=tuple(text))


PANEL = ScenePanel
