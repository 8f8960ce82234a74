"""Documents, the gallery and presenting."""

import asyncio
import subprocess
import sys

import pytest
from PySide6.QtCore import QByteArray, QMimeData, QPointF, QSize, Qt, QUrl
from PySide6.QtGui import QDropEvent

from engine.files.catalogue import example, open_file, open_source
from engine.files.folders import settings_folder
from engine.files.lecture_file import save_lecture
from gui.app.window import MainWindow
from gui.document.files import recent_files
from gui.lecture.gallery import Gallery
from gui.widgets.settings import settings
from gui.widgets.theme import look, presenting_scale

from driving import (
    answer,
    choose_file,
    command,
    dialog,
    dispose,
    in_window,
    settled,
    until,
    write_a_note,
)
from helpers import ROOT


@in_window()
async def test_saving_and_the_question_before_discarding(window, tmp_path):
    write_a_note(window)
    await command(window, "new", answer("Cancel"))
    assert window.document.scenario.note == "Mine"
    await command(window, "new", answer("Save"), choose_file(tmp_path / "week1.2"))
    path = tmp_path / "week1.2.gause"
    assert open_file(path).scenes[0].note == "Mine" and recent_files() == [path]
    assert window.document.scenario.model.id == "my-model"
    await command(window, "open", choose_file(path))
    assert window.document.path == path and window.windowTitle().startswith(path.name)


@in_window()
async def test_closing_asks_first(window):
    closed = []
    window.closed.connect(lambda: closed.append(True))
    write_a_note(window)
    await command(window, "quit", answer("Cancel"))
    assert not closed
    await command(window, "quit", answer("Discard"))
    assert closed


@in_window()
async def test_a_failed_save_keeps_the_work(window, tmp_path):
    write_a_note(window)
    window.document.path = tmp_path / "gone" / "a.gause"
    (said,) = await command(window, "save", answer("Cancel"))
    assert "cannot be written" in said and window.document.modified


@in_window()
async def test_another_copys_save_is_not_overwritten_unasked(window, tmp_path):
    await command(window, "save", choose_file(path := tmp_path / "a.gause"))
    save_lecture([example("hsu-1")], path)
    (said,) = await command(window, "save", answer("Cancel"))
    assert "changed on disk" in said and open_file(path).scenes[0].title == example("hsu-1").title


@in_window()
async def test_dropped_files_are_opened_or_explained(window, tmp_path):
    async def drop(text, name="a.ode"):
        (path := tmp_path / name).write_text(text, "cp1252")
        data, plain = QMimeData(), Qt.KeyboardModifier.NoModifier
        data.setUrls([QUrl.fromLocalFile(path)])
        window.dropEvent(
            QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.NoButton, plain)
        )

    await drop("wiener w")
    assert "line 1: Gause does not run noise" in await answer("OK")
    await drop("q'=-q")
    await until(lambda: window.document.scenario.model.state_names == ("q",))
    await drop('title = "Größe"\nequations = "x\' = -x"', "a.toml")
    assert "Windows-1252" in await answer("OK")
    assert window.document.scenario.model.title == "Größe"


CRASH = """
import asyncio, os, sys, pathlib
from engine.files.catalogue import open_file
from gui.app.application import run
from gui.app.window import MainWindow

async def crash():
    opened = open_file(pathlib.Path(sys.argv[1]))
    window = MainWindow(opened.scenes[0])
    window.files.adopt(opened, 1)
    window.document.set_values({"D": 0.75})
    window.recovery.keep()
    await window.recovery._writing
    os._exit(9)

run(crash())
"""


@in_window()
async def test_work_is_recovered_after_a_crash(window, tmp_path):
    save_lecture([example("hsu-1"), example("li-1")], path := tmp_path / "a.gause")
    crashed = subprocess.run([sys.executable, "-c", CRASH, path], cwd=ROOT, check=False)
    assert crashed.returncode == 9
    window.perform(window.recovery.offer)
    assert "a.gause" in await answer("Recover")
    await until(lambda: not window.tasks)
    assert window.document.modified and window.document.scenario.values["D"] == 0.75
    await command(window, "save")
    assert open_file(path).scenes[1].values["D"] == 0.75
    await until(lambda: not any(settings_folder().glob("recovery/*.gause")))


@in_window()
async def test_a_running_copys_work_is_left_alone(window):
    write_a_note(window)
    window.recovery.keep()
    copies = await until(lambda: list(settings_folder().glob("recovery/[!.]*.gause")))
    other = MainWindow(open_source("chemostat"))
    await asyncio.wait_for(other.recovery.offer(), 5)  # a question would wait for ever
    await dispose(other)
    assert copies[0].exists()


@in_window()
async def test_a_layout_is_kept_unless_it_is_damaged_or_off_the_screens(window):
    async def reopened():
        other = MainWindow(open_source("lotka-volterra"))
        other.show_as_left()
        await asyncio.sleep(0.05)
        dock = other.panels["phase"]
        on_screen = other.screen().geometry().intersects(dock.geometry())
        seen = dock.isWindow(), dock.isVisible() and on_screen
        await dispose(other)
        return seen

    window.docks.set_floating(window.panels["phase"], True)
    window.panels["phase"].move(9000, 9000)
    window.close()
    assert await reopened() == (True, True)
    for key in ("layout", "docks/layout", "docks/shares"):
        settings().setValue(key, QByteArray(b"\x00\x00\x00\xff junk"))
    settings().setValue("docks/floating-phase", 7)
    settings().setValue("geometry", 7)
    settings().setValue("recent", 7)
    assert await reopened() == (False, True) and recent_files() == []


@in_window()
async def test_the_gallery_adds_scenes(window):
    await command(window, "examples")
    gallery = await dialog(Gallery)
    gallery.search.setText("li-enrichment")
    gallery.added.emit(gallery.shelves.card)
    gallery.reject()
    assert [scene.model.id for scene in window.document.scenes] == [
        "lotka-volterra",
        "two-resource",
    ]
    await command(window, "earlier")
    assert (window.document.place, window.document.scenes[0].model.id) == (0, "two-resource")
    await command(window, "remove-scene")
    await command(window, "undo")
    assert len(window.document.scenes) == 2


@in_window("sarma-1-1")
async def test_presenting_steps_through_scenes_and_gives_the_window_back(window):
    window.document.add_scene(example("hsu-zhao-4"))
    await command(window, "previous")
    await settled(window)
    await command(window, "present")
    presentation = window.presentation
    assert (
        presentation.isFullScreen()
        and look.scale > 1
        and list(presentation.sliders.fields) == ["a12", "a21"]
    )
    await command(window, "next")
    await settled(window)
    assert list(presentation.sliders.fields) == ["lambda1", "lambda2"]
    assert [n for n, p in window.panels.items() if p.in_view] == [
        "trajectory",
        "outcome-map",
    ]
    await command(window, "present")
    await until(lambda: window.panels["outcome-map"].in_view)
    assert window.isVisible() and look.scale == 1 and "lambda1" in window.form.fields


@in_window("sarma-1-1")
async def test_play_and_pin(window):
    first = window.document.scenario
    await command(window, "pin")
    await command(window, "sweep")
    await until(lambda: window.document.scenario.values["a12"] > 0.006)
    await command(window, "sweep")
    await settled(window)
    assert window.document.scenario.ghosts == (first,)
    assert "Pinned" in [mark.label for mark in window.panels["phase"].canvas.plots[0].view.marks]
    await command(window, "undo")
    assert window.document.scenario == first
    await command(window, "orbit")
    await until(lambda: window.document.moment > 0.2)
    await command(window, "orbit")
    assert window.document.moment is None


@in_window("hsu-1")
async def test_a_plot_that_was_put_away_during_a_change_of_theme_gets_its_axes_back(window):
    canvas = window.panels["trajectory"].canvas
    before = [(plot.up.width(), plot.across.height()) for plot in canvas.plots]
    window.document.load([example("sarma-1-1")])
    await settled(window)
    assert len(canvas.plots) < len(before)
    for _ in range(2):
        window.toggle_theme()
        await settled(window)
    window.document.load([example("hsu-1")])
    await settled(window)
    assert [(plot.up.width(), plot.across.height()) for plot in canvas.plots] == before


@in_window("sarma-1-1")
async def test_a_long_value_fits_its_box_when_presenting(window):
    window.document.set_values({"a12": 0.0023863095})
    await command(window, "present")
    await settled(window)
    box = window.presentation.sliders.fields["a12"].box
    assert box.text().startswith("0.00238")
    assert box.fontMetrics().horizontalAdvance(box.text()) < box.width()


@in_window("sarma-1-1")
async def test_a_presentation_looks_the_same_on_a_screen_with_more_pixels(window, monkeypatch):
    sizes = []
    for screen in (QSize(1920, 1080), QSize(3840, 2160)):
        monkeypatch.setattr(
            "gui.app.window.presenting_scale", lambda _, s=screen: presenting_scale(s)
        )
        await command(window, "present")
        slider = window.presentation.sliders.fields["a12"].slider
        note = window.presentation.note
        sizes.append([look.line_height(), slider.sizeHint().height(), note.fontMetrics().height()])
        await command(window, "present")
    assert sizes[1] == pytest.approx([2 * size for size in sizes[0]], rel=0.1)
    assert sizes[1][0] > 2160 / 40 and look.scale == 1


@in_window("sarma-1-1")
async def test_a_value_set_while_presenting_keeps_its_digits_in_the_form(window):
    await command(window, "present")
    window.document.set_values({"a12": 0.002386})
    await command(window, "present")
    assert window.form.fields["a12"].box.text() == "0.002386"
