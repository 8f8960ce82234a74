"""The verdict's one sentence, which is always in view."""

import html

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine.model.titles import with_subscripts
from engine.pictures.outcomes import outcome_ink
from engine.verdict.sentences import basis, cautions, sentence
from gui.document.results import Results
from gui.widgets.text import Text
from gui.widgets.theme import look

_LARGE = 1.4


class Banner(QWidget):
    def __init__(self, results: Results) -> None:
        super().__init__()
        self._results = results
        self.sentence, self._basis, self._ink = "", "", "faint"
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._follow()
        results.portrait.updated.connect(self._follow)
        results.document.opened.connect(self._follow)
        results.document.changed.connect(self._follow_at_rest)
        look.changed.connect(self.updateGeometry)

    def sizeHint(self) -> QSize:
        return QSize(300, sum(QFontMetrics(look.font(size)).height() for size in (_LARGE, 1)) + 10)

    def paintEvent(self, event: QPaintEvent) -> None:
        faded = self._results.portrait.behind or not self._results.portrait.latest
        large = Text(html.escape(self.sentence), _LARGE, bold=True)
        left = 8 + 8 * look.scale
        if large.width > self.width() - left - 8:
            smaller = max(_LARGE * (self.width() - 2 * left) / large.width, 0.7)
            large = Text(html.escape(self.sentence), smaller, bold=True)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), look.colour("paper"))
            painter.fillRect(QRectF(0, 0, 0.45 * left, self.height()), look.colour(self._ink))
            large.draw(painter, left, 4, "faint" if faded else "text")
            small = Text(html.escape(self._basis))
            small.draw(painter, left, self.height() - small.height - 4, "faint")

    def _follow_at_rest(self) -> None:
        """Data come and go without a new verdict."""
        if not self._results.document.dragging:
            self._follow()

    def _follow(self) -> None:
        live, before = self._results.portrait, (self.sentence, self._basis, self._ink)
        if live.latest:
            verdict = live.latest.verdict
            self.sentence = with_subscripts(verdict.scenario.model, sentence(verdict))
            self._ink = outcome_ink(verdict.outcome)
            has_data = self._results.document.scenario.data is not None
            self._basis = " ".join([basis(verdict, has_data), *cautions(verdict)[:1]])
            if live.behind:
                self._basis = "That was for earlier values. Working on the present ones…"
        else:
            self.sentence, self._basis, self._ink = (
                live.problem or "Working out who wins…",
                "",
                "faint",
            )
        if (self.sentence, self._basis, self._ink) != before:
            self.setAccessibleName(f"Verdict: {self.sentence} {self._basis}")
            self.update()
