"""The list of models."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox

from engine.built_ins import built_in, is_built_in, model_ids, model_title
from engine.scenario import Scenario
from gui.document import Document, Scene
from gui.widgets import ElidingBox

_MOST_OWN = 10


class ModelPicker(ElidingBox):
    """Going back to a model finds it as it was left in this scene."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._left: dict[str, Scene] = {}
        for model_id in model_ids():
            self.addItem(model_title(model_id), model_id)
        self.setAccessibleName("Model")
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._follow()
        self.activated.connect(self._pick)
        document.changed.connect(self._follow)
        document.arrived.connect(self._forget_other_scenes)

    def _pick(self, index: int) -> None:
        key = self.itemData(index)
        if key != self._key:
            scenario, original = self._left.get(key) or (Scenario.of(built_in(key)),) * 2
            scenario = self._with_typed_words(scenario)
            untouched = scenario is original and is_built_in(scenario.model)
            self._document.open(scenario, None if untouched else original)

    def _with_typed_words(self, scenario: Scenario) -> Scenario:
        """Words that came with the scene are about its model, and stay behind with that."""
        now, first = self._document.scenario, self._document.original
        if now.title != first.title:
            scenario = replace(scenario, title=now.title)
        return scenario if now.note == first.note else replace(scenario, note=now.note)

    def _forget_other_scenes(self) -> None:
        """The user's own models stay on offer, without the words that were written for them."""
        self._left = {
            key: Scene(*(replace(scenario, title="", note="") for scenario in scene))
            for key, scene in self._left.items()
            if key not in model_ids()
        }
        self._follow()

    def _follow(self) -> None:
        document, model = self._document, self._document.scenario.model
        self._key = model.id if is_built_in(model) else f"own {model.id}"
        self._left[self._key] = Scene(document.scenario, document.original)
        if document.dragging:
            return
        if self.findData(self._key) < 0:
            self.addItem(model.title, self._key)
            if self.count() > len(model_ids()) + _MOST_OWN:
                del self._left[self.itemData(len(model_ids()))]
                self.removeItem(len(model_ids()))
        self.setCurrentIndex(self.findData(self._key))
        if self.currentText() != model.title:
            self.setItemText(self.currentIndex(), model.title)
