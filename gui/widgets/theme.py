"""Colours and sizes. Everything that paints reads `look` when it does."""

from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPalette, QPen
from PySide6.QtWidgets import (
    QApplication,
)


@dataclass(frozen=True)
class Palette:
    window: str
    paper: str
    text: str
    faint: str
    rule: str
    good: str
    bad: str
    cycle: str  # cycles and the curves between basins
    species: tuple[str, ...]
    resources: tuple[str, ...]


# The series are from Okabe and Ito's set, which stays distinct under colour blindness.
LIGHT = Palette(
    window="#f1f2f4",
    paper="#ffffff",
    text="#1d2127",
    faint="#6b7480",
    rule="#d3d7dd",
    good="#007a59",
    bad="#b3261e",
    cycle="#7b3fb5",
    species=("#0072b2", "#d55e00", "#e69f00", "#56b4e9", "#882255", "#999933"),
    resources=("#009e73", "#b8629a", "#7a6a53", "#332288"),
)
DARK = Palette(
    window="#3a3f47",
    paper="#17191d",
    text="#e6e8eb",
    faint="#9aa3af",
    rule="#434851",
    good="#4fd1a5",
    bad="#ff8a80",
    cycle="#c9a0ff",
    species=("#56b4e9", "#f58a3c", "#f0e442", "#8fa2ff", "#e57fb0", "#bbbb55"),
    resources=("#2fc79c", "#d994bb", "#b8a688", "#a99cf5"),
)
_LEAST_PRESENTING_SCALE = 1.7
_SLIDE = QSize(68, 38)
"""In lines of text. A room sees all of a screen, so more pixels must not mean smaller type."""


class Look(QObject):
    recoloured = Signal()
    changed = Signal()  # in colour or in size

    def __init__(self) -> None:
        super().__init__()
        self.palette = LIGHT
        self.scale = 1.0
        self.point_size = 0.0
        self._colours: dict[tuple[str, float], QColor] = {}

    @property
    def presenting(self) -> bool:
        return self.scale > 1

    def colour(self, ink: str, opacity: float = 1.0) -> QColor:
        """`ink` is a field of the palette, or a numbered series such as "species 0"."""
        if (ink, opacity) not in self._colours:
            kind, _, number = ink.partition(" ")
            series = self.palette.species if kind == "species" else self.palette.resources
            name = series[int(number) % len(series)] if number else getattr(self.palette, ink)
            self._colours[ink, opacity] = colour = QColor(name)
            colour.setAlphaF(opacity)
        return self._colours[ink, opacity]

    def hairline(self, ink: str) -> QPen:
        return QPen(self.colour(ink), max(self.scale // 1.5, 1))

    def font(self, relative: float = 1.0, bold: bool = False) -> QFont:
        return sized_font(self.point_size * relative, bold)

    def line_height(self) -> float:
        return _line_height(self.point_size)

    def apply(self, palette: Palette, scale: float = 1.0) -> None:
        """The application's font is left alone: only the presentation has the large one."""
        recoloured = palette is not self.palette or not self.point_size
        if not self.point_size:  # a new style would polish every widget anew
            QApplication.setStyle("Fusion")
        self.palette, self._colours = palette, {}
        self.scale = scale
        self.point_size = QApplication.font().pointSizeF() * self.scale
        if recoloured:
            scheme = Qt.ColorScheme.Dark if palette is DARK else Qt.ColorScheme.Light
            QApplication.styleHints().setColorScheme(scheme)  # for the frames of windows
            QApplication.setPalette(self._widget_palette())
            self.recoloured.emit()
        self.changed.emit()

    def _widget_palette(self) -> QPalette:
        role = QPalette.ColorRole
        button = self.colour("window").lighter(150 if self.palette is DARK else 100)
        palette = QPalette(button, self.colour("window"))
        for roles, ink in (
            ((role.Base, role.ToolTipBase, role.HighlightedText), "paper"),
            ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), "text"),
            ((role.PlaceholderText, role.Accent), "faint"),
            ((role.Highlight, role.Link), "species 0"),
            ((role.AlternateBase,), "window"),
        ):
            for each in roles:
                palette.setColor(each, self.colour(ink))
        for each in (role.Text, role.WindowText, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, each, self.colour("faint", 0.5))
        return palette


def presenting_scale(screen: QSize) -> float:
    line = _SLIDE.scaled(screen, Qt.AspectRatioMode.KeepAspectRatio).height() / _SLIDE.height()
    return max(
        round(line / _line_height(QApplication.font().pointSizeF()), 1), _LEAST_PRESENTING_SCALE
    )


@lru_cache(maxsize=256)
def sized_font(point_size: float, bold: bool) -> QFont:
    font = QApplication.font()
    font.setPointSizeF(point_size)
    font.setBold(bold)
    return font


@lru_cache(maxsize=256)
def _line_height(point_size: float) -> float:
    return QFontMetricsF(sized_font(point_size, False)).height()


look = Look()
