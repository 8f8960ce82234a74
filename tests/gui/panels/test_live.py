"""Dragging, the form and the panels."""

import sys
import threading
import time
import uuid

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractSlider,
    QApplication,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QScrollBar,
)

from engine.files.built_ins import model_ids
from engine.files.catalogue import example, example_ids
from engine.files.folders import settings_folder
from engine.pictures.marks import Curve
from gui.app.failures import Failures
from gui.document.results import LiveResult
from gui.panels.base.plot_panel import PlotPanel
from gui.panels.base.scan_panel import ScanPanel
from tools.events import enter, mouse, press

from driving import along, command, drag, in_window, pixel, settled, until
from helpers import typed


def curves(panel):
    return [m for m in panel.canvas.plots[0].view.marks if isinstance(m, Curve) and len(m.x)]


@in_window(analysis_process=True)
async def test_a_drag_redraws_on_still_axes_and_is_one_undo_step(window):
    slider, panel = window.form.fields["a12"].slider, window.panels["trajectory"]
    axes, first = panel.canvas.plots[0].view.ranges, window.document.scenario
    await drag(slider, *along(slider, 0.2, 0.4, 0.6, 0.9), release=False)
    await settled(window)
    assert window.banner.sentence == "Species 2 wins."
    assert curves(panel)[0].y[-1] < 1
    assert panel.canvas.plots[0].view.ranges == axes
    mouse(slider, "release", along(slider, 0.9)[0])
    await command(window, "undo")
    assert window.document.scenario == first
    await command(window, "redo")
    assert window.document.scenario.values["a12"] > 0.0125


@in_window()
async def test_a_bad_value_is_explained_and_the_picture_stays(window):
    field, shown = window.form.fields["a1"], window.results.simulation.latest
    enter(field.box, "-3")
    await settled(window)
    assert "a1 must be" in field.error_label.text() and field.error_label.isVisible()
    assert window.results.simulation.latest is shown
    enter(field.box, "10/8")
    assert window.document.scenario.values["a1"] == 1.25 and not field.error_label.isVisible()


@in_window("chemostat")
async def test_fields_that_do_not_apply_are_hidden(window):
    assert not window.form.fields["r1"].isVisible()
    window.document.set_values({"kernel": "gamma"})
    assert window.form.fields["r1"].isVisible()


@in_window(analysis_process=True)
async def test_every_panel_draws_every_model(window):
    for index, model in enumerate(model_ids()):
        window.picker.activated.emit(index)
        for panel in window.panels.values():
            if isinstance(panel, PlotPanel) and panel.applies(window.document.scenario):
                window.docks.focus(panel.name)
                await until(lambda panel=panel: panel.in_view)
                if isinstance(panel, ScanPanel):  # its first picture will do
                    await until(lambda live=panel.live: live.latest or live.problem)
                else:
                    await window.results.settle(panel)
                view = panel.canvas.plots[0].view
                assert len(view.marks) + len(view.backdrop) > 1, (model, panel.name)
                assert [live.problem for live in window.results.all if live.problem] == [], model
    assert not window.document.modified


@in_window()
async def test_every_example_opens_its_panels(window):
    for scene in map(example, example_ids()):
        assert all(window.panels[panel].applies(scene) for panel in scene.open_panels), scene.title
    for name in {frozenset(example(name).open_panels): name for name in example_ids()}.values():
        window.document.load([example(name)])
        wanted = [*example(name).views["window"]["open"], "scene"]
        await until(lambda wanted=wanted: all(window.panels[panel].in_view for panel in wanted))
        assert window.panels["scene"].note.toPlainText() == example(name).note


@in_window()
async def test_the_phase_plane_takes_drags_and_clicks(window):
    panel = window.panels["phase"]
    port = panel.canvas.viewport()
    await drag(port, pixel(panel, 10, 5), pixel(panel, 30, 60), pixel(panel, 50, 100))
    assert window.document.scenario.start == pytest.approx([50, 100], abs=2)
    await settled(window)
    await drag(port, pixel(panel, 100, 0), pixel(panel, 120, 0), pixel(panel, 150, 0))
    values = window.document.scenario.values
    assert values["a1"] / values["a11"] == pytest.approx(150, abs=2)
    await settled(window)
    await drag(port, pixel(panel, 150, 150))
    await settled(window)
    assert len(window.results.simulation.latest.orbits) == 2


@in_window("hsu-zhao-2")
async def test_the_marker_moves_without_a_new_map_and_a_zoom_makes_one(window):
    panel = window.panels["outcome-map"]
    picture = panel.live.latest
    await drag(panel.canvas.viewport(), *(pixel(panel, x, 0.3) for x in (2, 3, 4)))
    await settled(window)
    assert window.banner.sentence.startswith("Species 2 wins") and panel.live.latest is picture
    panel.describe_point(panel.plot, 0.5, 1.5)
    await settled(window)
    assert "Species 1 wins</b> (proved)" in panel.describe_point(panel.plot, 0.5, 1.5)
    press(panel.canvas, Qt.Key.Key_Plus)
    await until(lambda: panel.live.latest is not picture)
    assert panel.live.latest.source.x.span == pytest.approx((0.5, 4.5))


@in_window("huisman-weissing", analysis_process=True)
async def test_the_analysis_comes_back_after_its_process_dies(window):
    psutil.Process(window.results.analysis_process.pid).kill()
    await until(lambda: window.results.analysis_process.pid is None)
    await settled(window)
    window.document.set_values({"D": 0.99})
    await settled(window)
    assert window.banner.sentence == "All 3 species die out."
    assert window.results.portrait.latest.verdict.scenario.model is window.document.scenario.model


@in_window()
async def test_the_editor_keeps_the_last_good_model_and_the_draft(window):
    await command(window, "edit-model")
    editor = window.panels["editor"]
    await until(lambda: editor.in_view)
    editor.text.setPlainText("N1' = -k N1")
    await until(lambda: "k" in window.form.fields)
    await settled(window)
    assert curves(window.panels["trajectory"])[0].y[-1] == pytest.approx(10 * np.exp(-20), rel=1e-4)
    assert not window.results.portrait.latest.verdict.theory
    editor.text.setPlainText("N1' = -k N1 +* 2")
    await until(editor.error_label.isVisible)
    assert editor.error_label.text().startswith("Line 1, column 14")
    assert window.document.scenario.views["editor"]["draft"].endswith("+* 2")
    await command(window, "undo")
    assert editor.text.toPlainText() == "N1' = -k N1" and not editor.error_label.isVisible()


@in_window("two-resource")
async def test_every_control_has_a_name_and_every_shortcut_one_action(window):
    kinds = (QAbstractSlider, QComboBox, QLineEdit, QPlainTextEdit)
    controls = [
        w for kind in kinds for w in window.findChildren(kind) if not isinstance(w, QScrollBar)
    ]
    assert len(controls) > 50 and all(control.accessibleName() for control in controls)
    keys = [key.toString() for action in window.findChildren(QAction) for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) > 30


@in_window()
async def test_help_is_there_offline(window):
    await command(window, "manual")
    for row in range(window.manual.pages.count()):
        window.manual.pages.setCurrentRow(row)
        assert window.manual.text.toPlainText().startswith(window.manual.pages.item(row).text())


@in_window()
async def test_an_unexpected_error_gives_a_dialog_and_a_log(window, monkeypatch):
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)  # to have them back after
    failures = Failures()
    QTimer.singleShot(0, lambda: 1 / 0)
    await until(failures.box.isVisible)
    assert "ZeroDivisionError" in failures.box.text() and window.isVisible()
    assert "1 / 0" in (settings_folder() / "gause.log").read_text("utf-8")
    failures.box.close()


@in_window("chemostat")
async def test_an_axis_that_is_asked_for_displaces_the_usual_one(window):
    panel = window.panels["outcome-map"]
    across, up = panel.axes()
    panel.configure(**panel.axis_settings(None, f"{across.name}=0:3"))
    assert [(a.name, a.high) for a in panel.axes()] == [(up.name, up.high), (across.name, 3)]


@in_window()
async def test_a_box_with_nothing_to_undo_leaves_the_key_to_the_document(window):
    def takes_undo(box):
        box.setFocus()
        key = QKeyEvent(
            QEvent.Type.ShortcutOverride, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier
        )
        key.ignore()
        QApplication.sendEvent(box, key)
        return key.isAccepted()

    window.activateWindow()
    await until(window.isActiveWindow)
    box = window.form.fields["a1"].box
    box.insert("5")
    assert takes_undo(box)
    enter(box, "2")
    assert not takes_undo(box)


@in_window()
async def test_a_lone_axis_keeps_its_place(window):
    panel = window.panels["basins"]
    panel.configure(**panel.axis_settings(None, "N2=0:50"))
    assert [axis.name for axis in panel.axes()] == ["N1", "N2"]


@in_window()
async def test_a_plane_of_one_state_shows_that_state(window):
    panel = window.panels["phase"]
    panel.configure(x="N2", y="N2")
    window.docks.focus("phase")
    await settled(window)
    (stable,) = [mark for mark in panel.canvas.plots[0].view.marks if mark.label == "Stable"]
    assert stable.x == pytest.approx(50)


@in_window()
async def test_a_stopped_map_is_computed_when_its_values_return(window):
    document, panel = window.document, window.panels["basins"]
    window.docks.focus("basins")
    await settled(window)
    document.set_values({"a1": 1.1})
    panel._toggle_stop()
    document.set_values({"a1": 1.2})
    await settled(window)
    document.undo()
    await settled(window)
    assert panel.live.latest.source.scenario.values["a1"] == 1.1


@in_window()
async def test_a_choice_may_bring_a_delay_to_the_resources(window):
    equation = """x' = x (1 - (if lag == "no" then x else delay(x, 1)))"""
    window.document.open(typed(equation, extra='choices.lag.options = ["no", "yes"]', x=0.5))
    await settled(window)
    panel = window.panels["resources"]
    window.document.set_values({"lag": "yes"})
    panel.set_in_view(True)  # while the orbit is still the one without a delay
    await settled(window)
    assert [curve.x[0] for curve in curves(panel)] == [1]


@in_window(analysis_process=True)
async def test_typesetting_goes_on_after_its_process_dies(window):
    typesetter = window.panels["equations"]._page._typesetter
    process = psutil.Process(window.results.analysis_process.pid)
    latex = f"x_{{{uuid.uuid4().int}}}"  # not in the cache
    process.suspend()
    typesetter.formula(latex)
    await until(lambda: window.results.analysis_process._link._inboxes)
    process.kill()
    assert (await until(lambda: typesetter.formula(latex))).size().width() > 0


@in_window("hsu-1")
async def test_a_slider_goes_back_when_its_value_is_refused(window):
    slider = window.form.fields["S0"].slider
    before = slider.value()
    press(slider, Qt.Key.Key_Home)
    assert window.form.fields["S0"].error_label.message and slider.value() == before


@in_window("li-delay")
async def test_leaving_the_presentation_in_a_sweep_shows_the_present_scene(window):
    window.document.add_scene(example("hsu-1"))
    window.toggle_presenting()
    window.document.go_to(0)
    window.player.toggle_sweep()
    window.toggle_presenting()
    await settled(window)
    assert window.panels["scene"].heading.text() == example("li-delay").title
    assert window.panels["editor"].isHidden()


@in_window()
async def test_a_floating_dock_waits_behind_the_presentation(window):
    dock = window.panels["verdict"]
    window.docks.set_floating(dock, True)
    before = {name for name, panel in window.panels.items() if panel.in_view}
    window.toggle_presenting()
    assert not dock.isVisible()
    window.toggle_presenting()
    await settled(window)
    assert dock.isVisible() and dock.isWindow()
    assert {name for name, panel in window.panels.items() if panel.in_view} == before


@in_window("sarma-1-1")
async def test_a_late_result_says_nothing_once_the_window_has_closed(window):
    def endless(stop):
        while True:
            stop.check()
            time.sleep(0.001)
        yield

    live, heard = LiveResult(window.results), []
    live.updated.connect(lambda: heard.append(live.behind))
    live.ask("anything", endless)
    await window.results.close()
    await until(lambda: live.behind)
    assert heard == []
