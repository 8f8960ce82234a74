"""How the panels share the window."""

import tomllib

import pytest
from PySide6.QtCore import QByteArray, QPoint
from PySide6.QtWidgets import QApplication

from engine.files.catalogue import example, open_source
from engine.files.lecture_file import lecture_text, parse_lecture
from engine.pictures.marks import Curve, Note
from gui.app.window import MainWindow
from gui.panels.base.layouts import LAYOUTS, USUAL, Arrangement
from gui.panels.base.plot_panel import PlotPanel
from gui.widgets.settings import settings
from tools.events import double_click, mouse

from driving import command, dispose, drag, in_window, settled, until

MAIN = ["trajectory", "phase", "period-map", "outcome-map"]


def plots_in_view(window):
    shown = [p for p in window.panels.values() if isinstance(p, PlotPanel) and p.in_view]
    return [panel.name for panel in sorted(shown, key=lambda panel: (panel.y(), panel.x()))]


def drawing_share(window):
    plots = [plot for name in plots_in_view(window) for plot in window.panels[name].canvas.plots]
    area = sum(plot.view.width() * plot.view.height() for plot in plots)
    return area / (window.width() * window.height())


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("wide", [False, True])
def test_the_tiles_of_a_layout_cover_the_whole(layout, wide):
    tiles = Arrangement(layout, splits=(0.3, 0.6)).tiles(layout.places, wide)
    assert len(set(tiles)) == layout.places
    assert sum((r - left) * (b - top) for left, top, r, b in tiles) == pytest.approx(1)


@pytest.mark.parametrize("splits", ["", "a b", "0.5", "nan inf", "-3 7"])
def test_a_scene_with_a_senseless_layout_still_has_room_for_its_plots(splits):
    scene = example("hsu-1").viewed("window", layout="nine", splits=splits, open=[*MAIN, "gone"])
    arrangement = Arrangement().for_scene(scene, MAIN, USUAL)
    assert arrangement.placed(MAIN) == MAIN and all(0.2 <= s <= 0.8 for s in arrangement.splits)


@in_window("sarma-1-1")
async def test_on_a_projector_the_plots_get_two_fifths_and_the_text_can_be_read(window):
    window.resize(1366, 768)
    for name in ("sarma-1-1", "hsu-zhao-2"):
        window.document.load([example(name)])
        await command(window, "stacked")
        await settled(window)
        assert window.size().toTuple() == (1366, 768) and drawing_share(window) >= 0.4
        note, equations = window.panels["scene"].note, window.panels["equations"].surface
        assert note.verticalScrollBar().maximum() == 0
        assert equations.formulas_height <= equations.height()
        assert equations.horizontalScrollBar().maximum() == 0
        assert window.panels["verdict"].surface.height() > 220
    await command(window, "four")
    await command(window, "text")
    await settled(window)
    assert plots_in_view(window) == MAIN and drawing_share(window) >= 0.5
    header = window.panels["outcome-map"].header
    assert header.height() == header.row_height and header.more.isVisible()
    assert header.childAt(header.more.geometry().center()) is header.more
    header.more.click()
    await settled(window)
    controls = [child for child in header.controls.children() if child.isVisible()]
    assert all(header.controls.rect().contains(child.geometry()) for child in controls)


@in_window("sarma-1-1")
async def test_the_fullest_examples_also_give_their_plots_two_fifths(window):
    window.resize(1366, 768)
    for name in ("hsu-zhao-2", "substrate-inhibition", "niches", "gauses-practical"):
        window.document.load([example(name)])
        await settled(window)
        assert window.docks.text.isVisible() and drawing_share(window) >= 0.4, name


@in_window("unseen-predator")
async def test_in_a_short_window_the_long_texts_take_turns(window):
    def unfolded():
        return [name for name in ("verdict", "editor", "fit") if window.panels[name].in_view]

    window.resize(1366, 768)
    await settled(window)
    assert unfolded() == ["fit"] and window.panels["fit"].height() > 300
    window.panels["verdict"].header.title.click()
    assert unfolded() == ["verdict"]
    window.resize(1366, 1100)
    await until(lambda: unfolded() == ["verdict", "fit"])


@in_window("sarma-1-1")
async def test_each_scene_keeps_its_layout_in_a_file_of_the_first_format(window):
    document = window.document
    document.add_scene()
    await command(window, "three")
    window.docks.focus("period-map", instead_of="trajectory")
    tiles = window.docks.tiles
    divider = tiles.childAt(50, window.panels["phase"].y() - 2)
    await drag(divider, QPoint(5, 2), QPoint(5, -100))
    before = plots_in_view(window), window.panels["phase"].geometry()
    assert before[0] == ["period-map", "phase", "trajectory"] and before[1].top() < 300
    document.go_to(0)
    assert plots_in_view(window) == ["trajectory", "phase"]
    text = lecture_text(document.scenes)
    assert tomllib.loads(text)["format"] == 1
    document.load(parse_lecture(text), place=1)
    assert (plots_in_view(window), window.panels["phase"].geometry()) == before
    await command(window, "present")
    assert sorted(plots_in_view(window)) == sorted(before[0])
    note = window.presentation.note
    assert not note.isVisible()
    await command(window, "text")
    assert note.isVisible() and note.text().split() == document.scenario.note.split()


@in_window("sarma-1-1")
async def test_a_double_click_enlarges_a_panel_and_changes_nothing(window):
    phase, verdict, document = window.panels["phase"], window.panels["verdict"], window.document
    first, place = document.scenario, phase.geometry()
    double_click(phase.canvas.viewport())
    assert plots_in_view(window) == ["phase"] and not verdict.in_view and window.form.isVisible()
    assert phase.width() * phase.height() > 2.5 * place.width() * place.height()
    assert document.scenario is first and not (document.past or document.future)
    await command(window, "enlarge")
    await settled(window)
    assert phase.geometry() == place and verdict.in_view
    double_click(verdict.header)
    await settled(window)
    assert plots_in_view(window) == [] and verdict.width() > 1000
    window.docks.focus("phase")
    await settled(window)
    assert phase.geometry() == place


@in_window("li-delay")
async def test_a_panel_that_means_nothing_makes_way_and_comes_back(window):
    def offered():
        window.panels["trajectory"].header.title.click()
        menu = QApplication.activePopupWidget()
        menu.close()
        return [action.text() for action in menu.actions()]

    assert plots_in_view(window) == ["trajectory", "resources"] and "Resources" in offered()
    window.document.open(open_source("lotka-volterra"))
    assert plots_in_view(window) == ["trajectory", "phase"] and "Resources" not in offered()
    assert not window.panels["editor"].isVisible()
    window.document.undo()
    assert plots_in_view(window) == ["trajectory", "resources"]


@in_window("sarma-1-1")
async def test_the_legend_keeps_its_height_and_the_readout_does_not_outlive_an_edit(window):
    canvas = window.panels["trajectory"].canvas
    (plot,) = canvas.plots
    place = plot.view.sceneBoundingRect()
    mouse(canvas.viewport(), "hover", canvas.viewport().rect().center())
    await until(lambda: plot.view._overlays.get("pointer"))
    window.document.set_values({"a12": 0.009})
    assert not plot.view._overlays["pointer"]
    await settled(window)
    plot.show_marks([Curve([], [], label=f"A long entry, number {k}") for k in range(12)])
    canvas.finish()
    shown, hidden = canvas.legend.entries()
    assert plot.view.sceneBoundingRect() == place and hidden == 12 - len(shown) > 0
    mouse(canvas.viewport(), "hover", QPoint(30, 8))
    assert canvas.legend.entries()[1] == 0 and plot.view.sceneBoundingRect() == place


@in_window("sarma-1-1")
async def test_a_full_legend_first_leaves_out_what_is_named_in_the_plot(window):
    canvas = window.panels["trajectory"].canvas
    labels = [f"A long entry, number {k}" for k in range(12)]
    curves = [Curve([], [], label=label) for label in labels]
    canvas.plots[0].show_marks([*curves, *(Note(1, 1, text=label) for label in labels[:10])])
    canvas.finish()
    shown, hidden = canvas.legend.entries()
    assert [entry.sample.label for entry in shown] == labels[10:] and hidden == 0
    mouse(canvas.viewport(), "hover", QPoint(30, 8))
    assert len(canvas.legend.entries()[0]) == 12


@in_window()
async def test_the_settings_of_the_released_window_do_no_harm(window):
    released = QByteArray.fromHex(b"000000ff00000001fd0000000100000000000005560000")
    settings().setValue("layout", released)  # the head of a QMainWindow's state
    other = MainWindow(example("hsu-1"))
    other.show_as_left()
    shown = plots_in_view(other)
    other.close()
    await dispose(other)
    assert shown == ["trajectory", "outcome-map"] and settings().value("layout") == released


@in_window("sarma-1-1")
async def test_enlarging_another_plot_does_not_hand_the_keys_to_a_slider(window):
    window.docks.focus("phase")
    await until(window.panels["phase"].surface.hasFocus)
    window.docks.toggle_enlarged(window.panels["trajectory"])
    assert QApplication.focusWidget() is window.panels["trajectory"].surface
