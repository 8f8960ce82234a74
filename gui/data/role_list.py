"""The table's columns, each with what it holds and its experiment. A click changes either."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPoint,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QHeaderView, QInputDialog, QMenu, QTreeWidget, QTreeWidgetItem

from engine.files.data.roles import Kind, Role, Roles
from engine.files.data.series import plate_groups
from engine.files.data.understanding import Understanding
from engine.model.definition import Model
from engine.model.observed import states_to_count
from gui.data.sheet_view import Index, role_ink
from gui.widgets.labels import tooltip
from gui.widgets.theme import look

_NAME, _HOLDS, _EXPERIMENT = range(3)
_KINDS: dict[Kind, str] = {
    "time": "Time",
    "experiment": "Experiment",
    "replicate": "Replicate",
    "species": "Species' names",
    "unused": "Not used",
}
_MOST_OFFERED = 12  # names of experiments
_MENU_KEYS = (Qt.Key.Key_Space, Qt.Key.Key_F2, Qt.Key.Key_Menu)


class RoleList(QTreeWidget):
    changed = Signal(object)  # the new roles of some columns

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model, self._found = model, Understanding()
        self._names: list[str] = []
        self.setHeaderLabels(["Column", "Holds", "Experiment"])
        self.setAccessibleName("What each column holds")
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(_HOLDS, QHeaderView.ResizeMode.Fixed)
        self.header().setMinimumSectionSize(90)

    def show_understanding(self, found: Understanding, model: Model) -> None:
        self._model, self._found = model, found
        if self._names != list(found.roles):
            self._names = list(found.roles)
            self.clear()
            self.addTopLevelItems([QTreeWidgetItem() for _ in self._names])
        for item, (name, role) in zip(self._items(), found.roles.items(), strict=True):
            holds = _KINDS.get(role.kind) or role.observed or "Counts"
            experiment = f"{role.experiment or 'the same'} ▾" * self._has_experiment(name)
            texts = (name, f"{holds}{'?' * role.is_guess} ▾", experiment)
            ink = role_ink(role, model)
            for column, text in enumerate(texts):
                item.setText(column, text[:200])
                item.setToolTip(column, tooltip(text[:200].removesuffix(" ▾")) if text else "")
                item.setForeground(column, look.colour("text" if ink else "faint"))
            item.setSizeHint(_NAME, QSize(0, round(look.line_height()) + 8))
            item.setBackground(_HOLDS, look.colour(ink or "paper", 0.25))
        self.resizeColumnToContents(_HOLDS)  # once: Qt's own mode would do it for every cell

    def select(self, names: Sequence[str]) -> None:
        wanted, rows, flags = set(names), QItemSelection(), QItemSelectionModel.SelectionFlag
        for item, name in zip(self._items(), self._names, strict=True):
            if name in wanted:
                rows.select(index := self.indexFromItem(item), index)
        self.selectionModel().select(rows, flags.ClearAndSelect | flags.Rows)
        for item in self.selectedItems()[:1]:
            self.scrollToItem(item)

    def menu_for(self, column: int) -> QMenu | None:
        """For all the rows that are selected."""
        names = [n for n, item in zip(self._names, self._items(), strict=True) if item.isSelected()]
        names = list(filter(self._has_experiment, names)) if column == _EXPERIMENT else names
        if not names:
            return None
        menu = QMenu(self)
        menu.aboutToHide.connect(menu.deleteLater)
        fill = self._offer_experiments if column == _EXPERIMENT else self._offer_roles
        fill(menu, names)
        return menu

    def selectionCommand(
        self, index: Index, event: QEvent | None = None
    ) -> QItemSelectionModel.SelectionFlag:
        """A click that opens a menu keeps the other selected rows."""
        is_kept = index.column() > _NAME and self.selectionModel().isSelected(index)
        if is_kept and isinstance(event, QMouseEvent) and not event.modifiers():
            return QItemSelectionModel.SelectionFlag.NoUpdate
        return super().selectionCommand(index, event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        index = self.indexAt(event.position().toPoint())
        if index.column() > _NAME and not event.modifiers():
            self._pop_up(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Space opens what a row holds, and Shift with it its experiment."""
        if event.key() in _MENU_KEYS and (item := self.currentItem()):
            item.setSelected(True)
            column = _EXPERIMENT if event.modifiers() else _HOLDS
            self._pop_up(self.currentIndex().siblingAtColumn(column))
        else:
            super().keyPressEvent(event)

    def _items(self) -> list[QTreeWidgetItem]:
        return list(filter(None, map(self.topLevelItem, range(self.topLevelItemCount()))))

    def _is_column(self, name: str) -> bool:
        """And not a name in the species column."""
        return bool(self._found.table and name in self._found.table.columns)

    def _has_experiment(self, name: str) -> bool:
        return self._found.roles[name].kind == "count" and self._is_column(name)

    def _pop_up(self, index: QModelIndex) -> None:
        if menu := self.menu_for(index.column()):
            menu.popup(
                self.viewport().mapToGlobal(self.visualRect(index).bottomLeft() + QPoint(0, 1))
            )

    def _offer_roles(self, menu: QMenu, names: list[str]) -> None:
        roles, species = self._found.roles, states_to_count(self._model)

        def count(observed: str) -> None:
            self.changed.emit({n: Role("count", observed, roles[n].experiment) for n in names})

        are_columns = all(map(self._is_column, names))
        if are_columns and any(role.kind == "species" for role in roles.values()):
            _add(menu, "Counts of the species named in each row", partial(count, ""))
        else:
            for state in self._model.states:
                label = f"{state.name}: {state.label}" if state.label != state.name else state.name
                _add(menu, label, partial(count, state.name))
            if 1 < len(species) < 6:
                _add(menu, f"{' + '.join(species)}: the total", partial(count, " + ".join(species)))
            example = roles[names[0]].observed or f"{species[0]} + blank"
            _add(menu, "An expression…", partial(self._ask, "What was measured?", example, count))
        menu.addSeparator()
        for kind, text in _KINDS.items():
            if are_columns or kind == "unused":
                _add(menu, text, partial(self.changed.emit, dict.fromkeys(names, Role(kind))))

    def _offer_experiments(self, menu: QMenu, names: list[str]) -> None:
        roles: Roles = self._found.roles

        def place(experiments: Sequence[str]) -> None:
            pairs = zip(names, experiments, strict=True)
            self.changed.emit({name: replace(roles[name], experiment=own) for name, own in pairs})

        def gather(experiment: str) -> None:
            place([experiment] * len(names))

        if len(names) > 1:
            is_all = len(names) == sum(map(self._has_experiment, roles))
            joint = "" if is_all else f"{names[0]} to {names[-1]}"
            _add(menu, "All in one experiment", partial(gather, joint))
        _add(menu, "Each in its own" if names[1:] else "Its own", partial(place, names))
        for by, groups in plate_groups(names).items():
            _add(menu, f"One for each {by} of the plate", partial(place, groups))
        menu.addSeparator()
        known = dict.fromkeys(
            roles[name].experiment for name in filter(self._has_experiment, roles)
        )
        for experiment in known if len(known) <= _MOST_OFFERED else ():
            _add(menu, experiment or "The same as the others", partial(gather, experiment))
        present = roles[names[0]].experiment
        _add(menu, "Named…", partial(self._ask, "The experiment's name:", present, gather))

    def _ask(self, question: str, text: str, use: Callable[[str], None]) -> None:
        box = QInputDialog(self)
        box.setWindowTitle("Data")
        box.setLabelText(question)
        box.setTextValue(text)
        box.textValueSelected.connect(lambda typed: use(typed.strip()))
        box.finished.connect(box.deleteLater)
        box.open()


def _add(menu: QMenu, text: str, action: Callable[[], object]) -> None:
    menu.addAction(text[:80].replace("&", "&&")).triggered.connect(lambda: action())
