"""A legend above a stack of plots."""

from collections.abc import Callable, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QGraphicsView

from engine.model.scenario import Scenario
from gui.document.document import Document
from gui.plot.legend import Legend
from gui.plot.plot import Plot
from gui.widgets.text import Text
from gui.widgets.theme import look

_LEGEND_SHARE = 0.12
"""Of the height, at most."""


class Canvas(pg.GraphicsView):
    zoomed = Signal()
    pointed = Signal(object, object)  # the plot, and (x, y) or None
    clicked = Signal(object, float, float)
    double_clicked = Signal()
    reshaped = Signal()  # once every plot is in its new place, so a listener may `arrange` anew
    paintEvent = QGraphicsView.paintEvent  # pyqtgraph's first prepares for items that we lack

    def __init__(self, document: Document) -> None:
        self.plots: list[Plot] = []
        self._heights: Sequence[int] = ()
        self._side_by_side, self._kept_below = False, 0.0
        self.legend = Legend()
        self._legend_is_free_for: Scenario | None = None
        self._document = document
        super().__init__()  # it calls resizeEvent, which needs the above
        self._spare_plots: list[Plot] = []
        self._message = ""
        self._take_back_click: Callable[[], None] = lambda: None
        self._progress: float | None = None
        self.addItem(self.legend)
        self.setMinimumSize(120, 60)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        # Only the plots that changed are painted, on a plain fill and with no margin around them.
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setOptimizationFlag(self.OptimizationFlag.DontAdjustForAntialiasing)
        self.viewport().setAutoFillBackground(False)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._styled_for: object = None
        self.follow_look()

    def arrange(self, heights: Sequence[int], side_by_side: bool = False) -> list[Plot]:
        """Have one plot for each of these relative heights."""
        if (heights, side_by_side) != (self._heights, self._side_by_side):
            while len(self.plots) > len(heights):
                self._spare_plots.append(self.plots.pop())
                self._spare_plots[-1].hide()
            while len(self.plots) < len(heights):
                self.plots.append(
                    self._spare_plots.pop() if self._spare_plots else self._new_plot()
                )
                self.plots[-1].forget_view()
                self.plots[-1].show()
                self.plots[-1].restyle()  # only now: pyqtgraph gives a hidden axis no size
            self._heights, self._side_by_side = heights, side_by_side
            self._lay_out()
        return self.plots

    def reserve_below(self, height: float) -> None:
        """Keep so many pixels free under the plots."""
        if height != self._kept_below:
            self._kept_below = height
            self._lay_out()

    def free_legend(self) -> None:
        """Let it take the rows that it needs, until a value changes. Then its height is steady."""
        self._legend_is_free_for = self._document.scenario
        self._lay_out()

    def finish(self, message: str = "") -> None:
        """Call once the plots have their marks. A message, in rich text, is laid over them."""
        marks = [mark for plot in self.plots for mark in (*plot.view.backdrop, *plot.view.marks)]
        if self.legend.describe(marks):
            self._lay_out()
        if message != self._message:
            self._message = message
            self.scene().update()

    def show_progress(self, share: float | None) -> None:
        """A bar along the top edge, or none."""
        if share != self._progress:
            self._progress = share
            self.viewport().update(0, 0, self.width(), 4)

    def forget_views(self) -> None:
        for plot in self.plots:
            plot.forget_view()

    def follow_look(self) -> None:
        if self._styled_for != (look.palette, look.scale):
            self._styled_for = look.palette, look.scale
            self.setBackground(look.colour("paper"))
            for plot in self.plots:
                plot.restyle()
            self.legend.update()
            self.free_legend()

    @property
    def page(self) -> QRectF:
        return QRectF(self.viewport().rect())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.setAccepted(bool(self.plots) and self.plots[0].view.steer(event.key()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._take_back_click = self._document.way_back()
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its first click may have added an orbit or moved a marker, which was not meant."""
        if event.button() == Qt.MouseButton.LeftButton:
            self._take_back_click()
            self.double_clicked.emit()

    def draw(self, painter: QPainter) -> None:
        """Paint it all as it is on screen, for export."""
        cached: list[Any] = [
            self.legend,
            *(axis for plot in self.plots for axis in (plot.across, plot.up)),
        ]
        for item in cached:  # or they would come out as pictures of the screen's resolution
            item.setCacheMode(item.CacheMode.NoCache)
        rows = self.legend.rows
        self._lay_out(max(rows, self.legend.rows_needed(self.page.width())))
        self.render(painter, self.page, self.viewport().rect())
        self._lay_out(rows)
        for item in cached:
            item.setCacheMode(item.CacheMode.DeviceCoordinateCache)

    def drawForeground(self, painter: QPainter, _: Any) -> None:
        if self._progress is not None:
            painter.fillRect(QRectF(0, 0, self.width(), 3), look.colour("rule"))
            painter.fillRect(
                QRectF(0, 0, self.width() * self._progress, 3), look.colour("species 0")
            )
        if self._message:
            text = Text(self._message)
            if text.width > 0.7 * self.width():
                text = Text(self._message, width=round(0.7 * self.width()))
            box = QRectF(0, 0, text.width + 20, text.height + 12)
            box.moveCenter(QRectF(self.viewport().rect()).center())
            painter.setPen(look.colour("faint"))
            painter.setBrush(look.colour("paper", 0.93))
            painter.drawRoundedRect(box, 4, 4)
            text.draw(painter, box.left() + 10, box.top() + 6)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self.free_legend()

    def _legend_rows(self) -> int:
        if self._document.dragging or self._document.scenario != self._legend_is_free_for:
            self._legend_is_free_for = None
            return self.legend.rows
        most = max(int(_LEGEND_SHARE * self.page.height() / self.legend.row_height()), 2)
        return min(self.legend.rows_needed(self.page.width()), most)

    def _lay_out(self, legend_rows: int = 0) -> None:
        before = [plot.geometry() for plot in self.plots]
        self._place_plots(legend_rows)
        if before != [plot.geometry() for plot in self.plots]:
            self.reshaped.emit()

    def _place_plots(self, legend_rows: int) -> None:
        width, gap = self.viewport().width(), 3 * look.scale
        top = self.legend.fit_into(width, legend_rows or self._legend_rows()) + gap
        bottom = self.viewport().height() - self._kept_below
        if self._side_by_side:
            beside = [plot.up.fixedWidth * plot.up.isVisible() + 3 * gap for plot in self.plots]
            each, left = max(width - sum(beside), 10) / max(len(self.plots), 1), 0
            for plot, axis in zip(self.plots, beside, strict=True):
                plot.setGeometry(QRectF(left, top, round(each + axis - 3 * gap), bottom - top))
                left += round(each + axis)
            return
        below = [plot.across.fixedHeight + gap for plot in self.plots]
        room = max(bottom - top - sum(below) + gap, 10)
        for plot, height, axis in zip(self.plots, self._heights, below, strict=True):
            outer = round(room * height / sum(self._heights) + axis)
            plot.setGeometry(QRectF(0, top, width - 3 * gap, outer - gap))
            top += outer

    def _new_plot(self) -> Plot:
        plot = Plot(self._document)
        for axis in (plot.across, plot.up):
            axis.retitled.connect(self._lay_out)
        self.addItem(plot)
        plot.view.sigRangeChangedManually.connect(lambda _: self.zoomed.emit())
        plot.view.pointed.connect(lambda point: self.pointed.emit(plot, point))
        plot.view.clicked.connect(lambda x, y: self.clicked.emit(plot, x, y))
        return plot
