from itertools import combinations
from unittest.mock import Mock

from PySide6.QtCore import QLineF, QPointF, QRectF

from engine.pictures.marks import Note
from gui.app.application import application
from gui.plot.area import PlotArea
from gui.plot.notes import paint_notes


def test_notes_keep_clear_of_points_and_of_each_other():
    application()
    painter, area, point = Mock(), QRectF(0, 0, 400, 300), QPointF(200, 150)
    notes = [Note(0.5, 0.5, text=f"note {k}", movable=True) for k in range(6)]
    paint_notes(painter, PlotArea(area, (0, 1), (0, 1)), notes, [point])
    boxes = [call.args[0].adjusted(2, 2, -2, -2) for call in painter.drawRoundedRect.mock_calls]
    assert len(boxes) == 6 and all(area.contains(box) and not box.contains(point) for box in boxes)
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))


def test_a_note_does_not_stand_beside_a_point_that_is_not_its_own():
    application()
    painter, area = Mock(), PlotArea(QRectF(0, 0, 400, 300), (0, 1), (0, 1))
    own, other = QPointF(200, 150), QPointF(200, 130)
    note = Note(0.5, 0.5, text="a fold", anchor=(0.5, 1.3), movable=True)
    paint_notes(painter, area, [note], [own, other])
    middle = painter.drawRoundedRect.call_args.args[0].center()
    assert QLineF(middle, own).length() < QLineF(middle, other).length()
