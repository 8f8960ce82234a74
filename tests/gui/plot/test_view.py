import asyncio

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QPainter, QRegion
from PySide6.QtWidgets import QApplication

from engine.files.catalogue import open_source
from engine.model.scan import Scan
from engine.pictures.markers import marker
from engine.pictures.marks import Area, Note
from gui.app.application import application, run
from gui.document.document import Document
from gui.plot.area import PlotArea
from gui.plot.canvas import Canvas


class Repainted(QObject):
    region = QRegion()

    def eventFilter(self, _, event):
        if event.type() == QEvent.Type.Paint:
            self.region = self.region.united(event.region())
        return False


@pytest.mark.parametrize("ranges", [["a1=0:2", "a2=0:2"], ["a1=0:2"]], ids=["point", "line"])
def test_a_dragged_marker_repaints_little_and_leaves_no_trail(ranges):
    async def drive():
        document = Document(open_source("lotka-volterra"))
        canvas, axes = Canvas(document), [Scan.read(text, document.scenario) for text in ranges]
        (plot,), port, repainted = canvas.arrange([1]), canvas.viewport(), Repainted()
        plot.fit((0, 2), (0, 2))
        label = Note(1.1, 0.8, text="A region", boxed=True, movable=True)
        plot.view.show_backdrop([Area(np.array([0, 2, 2]), np.array([0, 0, 2])), label])
        plot.show_marks(marker(document.scenario, axes))
        canvas.show()
        for _ in range(3):  # Qt lays out, and then paints, in turns of its own
            port.grab()
            await asyncio.sleep(0.02)
        before = port.grab().toImage()
        port.installEventFilter(repainted)
        document.begin_drag()
        plot.show_marks(marker(document.scenario.changed({"a1": 1.2}), axes))
        while repainted.region.isEmpty():
            await asyncio.sleep(0.01)
        region, after = repainted.region, port.grab().toImage()
        canvas.hide()
        canvas.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        assert before != after and region.boundingRect().width() < after.width() / 4
        with QPainter(before) as painter:
            painter.setClipRegion(region)
            painter.drawImage(0, 0, after)
        assert before == after

    run(drive())


def test_a_range_that_is_too_narrow_for_its_numbers_can_still_be_painted():
    application()
    canvas = Canvas(Document(open_source("lotka-volterra")))
    view = canvas.arrange([1])[0].view
    for span in ((0, 1e-300), (-300, -300)):
        view.setRange(xRange=span, padding=0)
    assert np.isfinite(PlotArea(view.rect(), *view.ranges).across)
    assert np.ptp(Scan("a1", 0, 1e-300).with_log(True).span) >= 2
