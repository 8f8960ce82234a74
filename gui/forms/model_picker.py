"""The list of models."""

from PySide6.QtWidgets import QComboBox

from engine.catalogue import built_in, is_built_in, model_ids, model_title
from engine.model.definition import Model
from engine.scenario import Scenario
from gui.document import Document


class ModelPicker(QComboBox):
    """Going back to a model finds it as it was left."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._own: list[Model] = []  # from files; they follow the built-ins
        self._left: dict[Model, tuple[Scenario, Scenario]] = {}
        self.addItems([model_title(model_id) for model_id in model_ids()])
        self.setAccessibleName("Model")
        self.setMaxVisibleItems(20)
        self._follow()
        self.activated.connect(self._pick)
        document.opened.connect(self._follow)

    def _pick(self, index: int) -> None:
        ids, document = model_ids(), self._document
        model = built_in(ids[index]) if index < len(ids) else self._own[index - len(ids)]
        if model is not document.scenario.model:
            self._left[document.scenario.model] = document.scenario, document.original
            document.open(*self._left.get(model, (Scenario.of(model),)))

    def _follow(self) -> None:
        model = self._document.scenario.model
        if is_built_in(model):
            self.setCurrentIndex(model_ids().index(model.id))
            return
        if model not in self._own:
            self._own.append(model)
            self.addItem(model.title)
        self.setCurrentIndex(len(model_ids()) + self._own.index(model))
