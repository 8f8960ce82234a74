"""A panel's one row: its title, its controls, and the buttons that every panel has."""

import time

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QHBoxLayout, QMenu, QToolButton, QWidget

from gui.widgets.control_row import ControlRow
from gui.widgets.controls import icon_button
from gui.widgets.icons import ICON_SIZE, Iconic
from gui.widgets.theme import look


class Header(QWidget):
    enlarge_wanted = Signal()
    dropped = Signal(QPoint)  # after a drag, at this point of the screen

    def __init__(self, title: str) -> None:
        super().__init__()
        self.row_height = self.fontMetrics().height() + 8
        self.title, self.controls = _Title(title), ControlRow(self.row_height)
        self.more = icon_button("more", "More controls", self._toggle_rows)
        self.enlarge = icon_button("enlarge", "", self.enlarge_wanted.emit)
        self._is_open, self._pressed_at = False, QPoint()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(0)
        self._row.addWidget(self.controls, 1)
        policy = self.controls.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.controls.setSizePolicy(policy)
        for place, button in ((0, self.title), (2, self.more), (3, self.enlarge)):
            self.add(button, place)
        # It wraps while the row is being laid out, when Qt would overlook a further button.
        self.controls.wrapped.connect(self._follow_rows, Qt.ConnectionType.QueuedConnection)
        self._follow_rows()
        self.show_enlarged(False)

    def add(self, button: QToolButton, place: int = -1) -> None:
        """A button that is always in view, by default beside the last one."""
        button.setFixedHeight(self.row_height)
        place = self._row.count() - 1 if place < 0 else place
        self._row.insertWidget(place, button, alignment=Qt.AlignmentFlag.AlignTop)

    def show_enlarged(self, enlarged: bool) -> None:
        verb = "Put it back" if enlarged else "Enlarge it"
        _show_icon(self.enlarge, "put back" if enlarged else "enlarge")
        self.enlarge.setToolTip(f"{verb}, as a double-click does")
        self.enlarge.setAccessibleName(f"{self.title.text()}: {verb}")

    def reveal(self, control: QWidget) -> None:
        """The keyboard can reach a control that is folded away."""
        if (
            not self._is_open
            and control.parent() is self.controls
            and control.y() > self.row_height
        ):
            self._toggle_rows()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position().toPoint()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.enlarge_wanted.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        way = event.position().toPoint() - self._pressed_at
        if way.manhattanLength() > 2 * QApplication.startDragDistance():
            self.setCursor(Qt.CursorShape.ClosedHandCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.testAttribute(Qt.WidgetAttribute.WA_SetCursor):
            self.unsetCursor()
            self.dropped.emit(event.globalPosition().toPoint())

    def _toggle_rows(self) -> None:
        self._is_open = not self._is_open
        self._follow_rows()

    def _follow_rows(self) -> None:
        lines = self.controls.lines
        self.more.setVisible(lines > 1)
        _show_icon(self.more, "less" if self._is_open else "more")
        self.setFixedHeight(self.row_height * (lines if self._is_open else 1))


class _Title(QToolButton):
    """With an arrow, since a click opens something: a list of panels, or the panel itself."""

    def __init__(self, text: str) -> None:
        super().__init__(autoRaise=True)
        self.setText(text)
        self.setFont(look.font(bold=True))
        self.arrow = Iconic(self, "down")

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance(self.text()) + ICON_SIZE + 14, metrics.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            by_keys = self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
            if self.underMouse() or (self.hasFocus() and by_keys):
                painter.fillRect(self.rect().adjusted(0, 1, -4, -1), look.colour("faint", 0.25))
            self.icon().paint(painter, 2, 0, ICON_SIZE, self.height())
            words = self.rect().adjusted(ICON_SIZE + 4, 0, 0, 0)
            painter.drawText(words, Qt.AlignmentFlag.AlignVCenter, self.text())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        event.ignore()  # it is the header's


class TitleMenu(QMenu):
    """The first click of a double-click on a title opens it, so the second one comes here."""

    def __init__(self, header: Header) -> None:
        super().__init__(header)
        self._header, self._opened = header, time.monotonic()
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)

    def drop_down(self) -> None:
        title = self._header.title
        self.popup(title.mapToGlobal(title.rect().bottomLeft()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        title = self._header.title
        is_on_title = title.rect().contains(title.mapFromGlobal(event.globalPosition()).toPoint())
        is_soon = time.monotonic() - self._opened < QApplication.doubleClickInterval() / 1000
        super().mousePressEvent(event)
        if is_on_title and is_soon:
            self._header.enlarge_wanted.emit()


def _show_icon(button: QToolButton, name: str) -> None:
    button.findChildren(Iconic)[0].show(name)
