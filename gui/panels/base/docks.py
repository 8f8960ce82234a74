"""The window's three columns: the form, the plots and the text. A panel can also float."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QByteArray, QPoint, QRect, QSettings, Qt, Signal
from PySide6.QtGui import QCursor, QResizeEvent
from PySide6.QtWidgets import QApplication, QSplitter, QWidget

from engine.model.views import WINDOW
from gui.document.document import Document
from gui.panels.base.header import TitleMenu
from gui.panels.base.layouts import LAYOUTS, USUAL, Arrangement, Layout
from gui.panels.base.panel import Panel
from gui.panels.base.text_column import TextColumn
from gui.panels.base.tiles import GAP, Tiles

_SHARES = (0.164, 0.198)
"""Of the width, for the form and the text. They leave the plots 40% of a 1366×768 window."""


class Docks(QSplitter):
    rearranged = Signal()
    note_toggled = Signal()  # the presentation has that for its text

    def __init__(self, document: Document, form: QWidget, panels: list[Panel]) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=GAP)
        self._document, self._panels = document, {panel.name: panel for panel in panels}
        self.form = form
        self.tiles = Tiles(document, [panel for panel in panels if "left" in panel.place[0]])
        self.text = TextColumn(document, [panel for panel in panels if "right" in panel.place[0]])
        self.current: Panel = panels[0]  # the one that had the focus last
        self.enlarged: Panel | None = None
        self._preferred, self._shares = USUAL, _SHARES
        self._applying: list[Panel] = []
        self._floating_before: dict[str, QByteArray] = {}  # the presentation
        for place, column in enumerate((form, self.tiles, self.text)):
            self.addWidget(column)
            self.setStretchFactor(place, column is self.tiles)
        for panel in panels:
            panel.header.enlarge_wanted.connect(partial(self.toggle_enlarged, panel))
            panel.header.title.clicked.connect(partial(self._click_title, panel))
            panel.header.dropped.connect(partial(self._drop, panel))
            panel.closed.connect(partial(self.set_floating, panel, False))
        self.splitterMoved.connect(self._note_shares)
        document.changed.connect(self._offer_what_applies)
        document.arrived.connect(self.follow_scene)
        document.leaving.connect(self._note_arrangement)
        if isinstance(app := QApplication.instance(), QApplication):
            app.focusChanged.connect(self._note_focus)

    def follow_scene(self) -> None:
        scenario, tiles = self._document.scenario, self.tiles
        self.text.unfolded = [  # the lower ones apply to fewer scenes, so they say more of this
            name
            for name, panel in reversed(self.text.panels.items())
            if panel.leads(scenario) or name in scenario.open_panels
        ]
        self.enlarged = None
        self._show(tiles.arrangement.for_scene(scenario, list(tiles.panels), self._preferred))

    def reset(self) -> None:
        """As the scene was opened, in a window that was never rearranged."""
        for panel in self._floating():
            self.set_floating(panel, False)
        self._preferred, self._shares = USUAL, _SHARES
        first = self._document.original
        self.tiles.arrangement = Arrangement().for_scene(first, list(self.tiles.panels), USUAL)
        self.form.show()
        self.tiles.arrange(self.tiles.arrangement)
        self._note_arrangement()
        self.follow_scene()

    def choose(self, layout: Layout) -> None:
        self._preferred, self.enlarged = layout, None
        self._show(self.tiles.rearranged(layout, self.current.name))

    def toggle_text(self) -> None:
        if self.tiles.presenting:
            self.note_toggled.emit()
            self.rearranged.emit()
            return
        arrangement, self.enlarged = self.tiles.arrangement, None
        self._show(replace(arrangement, has_text=not arrangement.has_text))

    def toggle_form(self) -> None:
        self.form.setVisible(self.form.isHidden())
        self._show()

    def toggle_enlarged(self, panel: Panel | None = None) -> None:
        """By default the panel under the pointer, or else the one that was used last."""
        candidates = (panel, self._panel_at(QCursor.pos()), self.current, *self._panels.values())
        panel = next((p for p in candidates if p and p.isVisible()), None)
        if panel and panel.isWindow():
            panel.setWindowState(panel.windowState() ^ Qt.WindowState.WindowMaximized)
        elif panel:
            self.current, self.enlarged = panel, None if self.enlarged else panel
            self.text.unfold(panel.name)
            focused = QApplication.focusWidget()
            if focused and any(other.isAncestorOf(focused) for other in self._panels.values()):
                panel.surface.setFocus()  # or a hidden panel would pass the keys to a slider
            self._show()

    def bring_forward(self, name: str, instead_of: str = "") -> None:
        panel, arrangement = self._panels[name], self.tiles.arrangement
        if panel.isWindow():
            panel.raise_()
            return
        if not panel.applies(self._document.scenario):
            return
        if name in self.text.panels:
            self.text.unfold(name)
            arrangement = replace(arrangement, has_text=True)
        elif not self.tiles.enlarged:
            arrangement = self.tiles.with_panel(name, instead_of)
        if self.enlarged is not panel:
            self.enlarged = panel if self.tiles.enlarged and name in self.tiles.panels else None
        self._show(arrangement)

    def focus(self, name: str, instead_of: str = "") -> None:
        self.bring_forward(name, instead_of)
        self.current = self._panels[name]
        self.current.activateWindow()
        self.current.surface.setFocus()

    def put_away(self, panel: Panel) -> None:
        self.set_floating(panel, False)
        self.enlarged = None
        self.text.fold(panel.name)
        self._show(self.tiles.without(panel.name))

    @contextmanager
    def showing(self, panel: Panel) -> Iterator[None]:
        """In view for a while, and then as it was."""
        before = self.tiles.arrangement, self.text.unfolded, self.enlarged
        scene, was_in_view = self._document.original, panel.in_view
        if not was_in_view:
            self.bring_forward(panel.name)
        try:
            yield
        finally:
            if not was_in_view and self._document.original is scene:
                arrangement, self.text.unfolded, self.enlarged = before
                self._show(arrangement)

    def set_floating(self, panel: Panel, floating: bool) -> None:
        if floating != panel.isWindow():
            place = QRect(QPoint(), panel.size().expandedTo(self.size() / 2.5))
            place.moveCenter(self.mapToGlobal(self.rect().center()))
            kind = Qt.WindowType.Tool if floating else Qt.WindowType.Widget
            panel.setWindowFlags(kind)
            if floating:
                panel.show_folded(False)
                panel.header.show()
                panel.setGeometry(place)
            self.enlarged = None
            self._show()
            if floating:
                panel.activateWindow()

    def lend_tiles(self) -> Tiles:
        """To the presentation, with the plots that were floating."""
        self._floating_before = {panel.name: panel.saveGeometry() for panel in self._floating()}
        for panel in self._floating():
            self.set_floating(panel, False)
        self.tiles.presenting = True
        if self.enlarged is not self.tiles.enlarged:
            self.enlarged = None
        self._show()
        return self.tiles

    def take_tiles_back(self) -> None:
        self.tiles.presenting = False
        self.insertWidget(1, self.tiles)
        self._show()

    def float_again(self) -> None:
        """Once the window is shown, or they would not stay above it."""
        while self._floating_before:
            name, geometry = self._floating_before.popitem()
            self.set_floating(self._panels[name], True)
            self._panels[name].restoreGeometry(geometry)  # which keeps it on the screens

    def store(self, stored: QSettings) -> None:
        stored.remove("docks")
        stored.setValue("docks/layout", self._preferred.name)
        stored.setValue("docks/shares", " ".join(map(str, self._shares)))
        for panel in self._floating():
            stored.setValue(f"docks/floating-{panel.name}", panel.saveGeometry())

    def restore(self, stored: QSettings) -> None:
        """What makes no sense changes nothing."""
        self._preferred = LAYOUTS.get(str(stored.value("docks/layout")), USUAL)
        self.tiles.arrangement = Arrangement(self._preferred)
        with suppress(ValueError):
            form, text = map(float, str(stored.value("docks/shares")).split())
            self._shares = (form, text) if form > 0 < text < 1 - form else _SHARES
        geometries = {name: stored.value(f"docks/floating-{name}") for name in self._panels}
        self._floating_before = {n: g for n, g in geometries.items() if isinstance(g, QByteArray)}

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _show(self, arrangement: Arrangement | None = None) -> None:
        scenario, tiles, text = self._document.scenario, self.tiles, self.text
        self._applying = [panel for panel in self._panels.values() if panel.applies(scenario)]
        big = self.enlarged = self.enlarged if self.enlarged in self._applying else None
        tiles.enlarged, text.enlarged = (
            big if big and big.name in c.panels else None for c in (tiles, text)
        )
        tiles.arrangement = arrangement or tiles.arrangement
        text.setVisible(bool(text.enlarged) or (tiles.arrangement.has_text and not big))
        tiles.setVisible(not text.enlarged)
        tiles.arrange(tiles.arrangement)
        text.lay_out()
        self._share_width()
        for panel in self._panels.values():
            panel.header.show_enlarged(panel is big)
            if panel.isWindow():
                panel.setVisible(panel in self._applying)
        self.rearranged.emit()

    def _share_width(self) -> None:
        if self.tiles.presenting:
            return
        form, text = (round(share * self.width()) for share in self._shares)
        form = 0 if self.form.isHidden() else max(form, self.form.minimumSizeHint().width())
        rest = self.width() - form - GAP * bool(form)
        text = rest if self.text.enlarged else 0 if self.text.isHidden() else text
        self.setSizes([form, max(rest - text - GAP * bool(text), 0), text])

    def _note_shares(self) -> None:
        form, plots, text = (size / self.width() for size in self.sizes())
        self._shares = form or self._shares[0], text if text and plots else self._shares[1]

    def _offer_what_applies(self) -> None:
        scenario = self._document.scenario
        if not self._document.dragging and self._applying != [
            panel for panel in self._panels.values() if panel.applies(scenario)
        ]:
            self._show()

    def _note_arrangement(self) -> None:
        if self.tiles.placed:
            settings = self.tiles.arrangement.settings(self.tiles.placed)
            self._document.amend(self._document.scenario.viewed(WINDOW, **settings))

    def _note_focus(self, _: QWidget | None, widget: QWidget | None) -> None:
        for panel in self._panels.values():
            # A title also gets the focus that a hidden panel lets go.
            if widget and panel.isAncestorOf(widget) and widget is not panel.header.title:
                self.current = panel
                panel.header.reveal(widget)

    def _click_title(self, panel: Panel) -> None:
        self.current = panel
        if panel.isWindow():
            self.set_floating(panel, False)
        elif panel.name in self.text.panels:
            self.enlarged = None
            (self.text.fold if panel.in_view else self.text.unfold)(panel.name)
            self._show()
        else:
            menu = TitleMenu(panel.header)
            for other in self.tiles.panels.values():
                if other.name in self.tiles.usable():
                    action = menu.addAction(
                        other.title, partial(self.focus, other.name, panel.name)
                    )
                    action.setCheckable(True)
                    action.setChecked(other is panel)
            menu.drop_down()

    def _drop(self, panel: Panel, point: QPoint) -> None:
        target = self._panel_at(point)
        if not self.window().frameGeometry().contains(point):
            self.set_floating(panel, True)
            panel.move(point)
        elif target is not panel:
            self.set_floating(panel, False)
            if target and target.name in self.tiles.placed:
                self.bring_forward(panel.name, instead_of=target.name)

    def _panel_at(self, point: QPoint) -> Panel | None:
        panels = [*self._floating(), *self._panels.values()]
        return next(
            (p for p in panels if p.isVisible() and p.rect().contains(p.mapFromGlobal(point))), None
        )

    def _floating(self) -> list[Panel]:
        return [panel for panel in self._panels.values() if panel.isWindow()]
