"""What an action must leave as it was."""

from dataclasses import replace

from engine.catalogue import Opened, example
from gui.export.animation import save_sweep

from driving import in_window, settled, until


def pick(window, model):
    window.picker.activated.emit(window.picker.findData(model))


@in_window()
async def test_browsing_models_leaves_nothing_to_save(window):
    pick(window, "chemostat")
    window.document.undo()
    assert window.document.scenario.model.id == "lotka-volterra" and not window.document.modified


@in_window()
async def test_typed_words_stay_with_their_scene_and_reach_no_other(window):
    document = window.document
    document.edit(lambda scenario: replace(scenario.changed({"a1": 2.5}), note="Mine"))
    pick(window, "chemostat")
    assert document.scenario.note == "Mine"
    pick(window, "lotka-volterra")
    assert document.scenario.values["a1"] == 2.5
    window.files.adopt(Opened((example("hsu-1"),)))
    pick(window, "lotka-volterra")
    assert (document.scenario.note, document.scenario.values["a1"]) == ("", 1)


@in_window()
async def test_an_edit_of_the_equations_keeps_orbits_ghosts_and_resets(window):
    document, editor = window.document, window.panels["editor"]
    document.edit(lambda s: replace(s, more_starts=({"N1": 3.0, "N2": 4.0},)).with_ghost())
    window.edit_model()
    await until(lambda: editor.in_view)
    document.set_values({"a1": 2.5})
    editor.text.setPlainText("N1' = a1 N1")
    editor.apply()
    (ghost,) = document.scenario.ghosts
    assert ghost.model is document.scenario.model and ghost.values["a1"] == 1
    assert document.scenario.more_starts == ({"N1": 3},)
    assert (document.scenario.values["a1"], document.original.values["a1"]) == (2.5, 1)


@in_window()
async def test_an_animation_keeps_redo(window, tmp_path):
    window.document.set_values({"a1": 2})
    window.document.undo()
    panel, path = window.panels["trajectory"], tmp_path / "a.gif"
    await save_sweep(window.feeds, panel, "a1", 2, path, 0.5, lambda _: True)
    window.document.redo()
    assert window.document.scenario.values["a1"] == 2


@in_window("chemostat")
async def test_a_choice_does_not_displace_the_slider_to_sweep(window):
    window.document.set_values({"m2": 2.5})
    window.document.set_values({"kernel": "gamma"})
    await settled(window)
    window.player.toggle_sweep()
    assert window.player.swept == "m2"
