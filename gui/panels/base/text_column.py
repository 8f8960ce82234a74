"""The column beside the plots. Each panel is as tall as its text, or folded to its title."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QWidget

from gui.document.document import Document
from gui.panels.base.panel import Panel

_OPEN_ENDED_SHARE = 0.36
"""Of the column, at least, for a panel that takes whatever is left."""
_FAIR_SHARE = 0.2
"""That a panel's text gets before an earlier one gets more."""
_USEFUL_LINES = 28
"""Of the column's height, for each open-ended panel that is unfolded."""


class TextColumn(QWidget):
    def __init__(self, document: Document, panels: Sequence[Panel]) -> None:
        super().__init__()
        self.panels = {panel.name: panel for panel in panels}
        self.unfolded: list[str] = list(self.panels)  # the one that was asked for last is first
        self.enlarged: Panel | None = None
        self._document = document
        for panel in panels:
            panel.setParent(self)
        self.setMinimumWidth(240)

    def unfold(self, name: str) -> None:
        if name in self.panels:
            self.unfolded = list(dict.fromkeys([name, *self.unfolded]))

    def fold(self, name: str) -> None:
        self.unfolded = [other for other in self.unfolded if other != name]

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self.lay_out()
        return super().event(event)

    def lay_out(self) -> None:
        scenario = self._document.scenario
        docked = [panel for panel in self.panels.values() if not panel.isWindow()]
        shown = [self.enlarged] if self.enlarged else [p for p in docked if p.applies(scenario)]
        unfolded = shown if self.enlarged else self._with_room(shown)
        room, top = self.height() - sum(panel.header.height() for panel in shown), 0
        heights = _shared(room, [panel.wanted_height() for panel in unfolded])
        for panel in docked:
            if panel in shown:
                height = panel.header.height() + (heights.pop(0) if panel in unfolded else 0)
                panel.show_folded(panel not in unfolded)
                panel.setGeometry(0, top, self.width(), height)
                top += height
            panel.setVisible(panel in shown)

    def _with_room(self, shown: list[Panel]) -> list[Panel]:
        """In a short column the open-ended panels take turns, or none could be read."""
        asked = [panel for name in self.unfolded if (panel := self.panels[name]) in shown]
        most = max(self.height() // (_USEFUL_LINES * self.fontMetrics().height()), 1)
        waiting = [panel for panel in asked if panel.wanted_height() is None][most:]
        return [panel for panel in shown if panel in asked and panel not in waiting]


def _shared(room: int, wanted: Sequence[int | None]) -> list[int]:
    """Those that want no particular height share what the others leave."""
    if not (open_ended := wanted.count(None)):
        total = max(sum(filter(None, wanted)), 1)
        return [room * (height or 0) // total for height in wanted]
    spare = int(room * (1 - _OPEN_ENDED_SHARE) ** open_ended)
    fair = min(int(_FAIR_SHARE * room), spare // max(len(wanted) - open_ended, 1))
    heights = [min(height or 0, fair) for height in wanted]
    for k, height in enumerate(wanted):
        heights[k] = min(height or 0, heights[k] + spare - sum(heights))
    rest = (room - sum(heights)) // open_ended
    return [
        rest if asked is None else height for asked, height in zip(wanted, heights, strict=True)
    ]
