"""The practical, in the window."""

import csv
import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from engine.model.data import Data, Experiment
from engine.model.views import SLIDERS
from engine.pictures.marks import Area, Dots
from engine.verdict.blocks import Paragraph
from gui.document.slider_range import range_of, with_sliders_round_the_fit
from gui.forms.experiment_dialog import ExperimentDialog
from tools.events import enter, press

from driving import choose_file, command, dialog, in_window, settled, until


def words(window):
    return " ".join(
        block.text for block in window.panels["fit"].page.blocks if isinstance(block, Paragraph)
    )


def squares(panel):
    return float(panel.sum_label.text().split()[-1])


async def accept():
    (await dialog(ExperimentDialog)).accept()


@in_window("gauses-practical")
async def test_the_practical_by_hand_and_then_by_gause(window, tmp_path):
    panel, document = window.panels["data"], window.document
    at_first = squares(panel)
    document.set_values({"a1": 0.8, "a11": 0.0016, "a12": 0.004})
    document.set_values({"a2": 0.65, "a22": 0.0032, "a21": 0.0015})
    await settled(window)
    by_hand, steps = document.scenario, len(document.past)
    assert squares(panel) < at_first and len(panel.canvas.plots) == 3

    panel.fit_button.click()
    await until(lambda: panel.fitter.draft)
    assert panel.fit_button.text() == "Stop" and document.scenario is by_hand
    panel.fit_button.click()
    await settled(window)
    assert document.scenario is by_hand and "stopped" in words(window)

    await command(window, "fit-data")
    await until(lambda: document.scenario.fit)
    await settled(window)
    fit = document.scenario.fit
    assert squares(panel) == pytest.approx(fit.objective, rel=1e-4)
    assert len(document.past) == steps + 1 and "starts reached it" in words(window)
    assert re.match(r"Species 1 wins in \d\d% of resampled fits", window.banner.sentence)
    assert "Proved" not in window.banner.accessibleName()
    assert any(isinstance(m, Area) and len(m.x) for m in panel.canvas.plots[0].view.marks)
    on_map = window.panels["outcome-map"].canvas.plots[0].view.backdrop
    assert sum(np.size(m.x) for m in on_map if isinstance(m, Dots)) >= 500

    await command(window, "export-estimates", choose_file(tmp_path / "fit.csv"))
    rows = list(csv.DictReader((tmp_path / "fit.csv").read_text("utf-8").splitlines()))
    assert {row["name"]: float(row["estimate"]) for row in rows} == fit.by_name
    await command(window, "export-report", choose_file(tmp_path / "fit.pdf"))
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "fit.pdf").read_bytes())) == 1

    fitted = document.scenario
    assert fitted.with_data(fitted.data).fit is fit
    tight = fitted.viewed(SLIDERS, a1=[0, 0.1, False], a2=[0, 2, False])
    a1, a2 = (range_of(with_sliders_round_the_fit(tight), tight.quantity(x)) for x in ("a1", "a2"))
    assert 0.4 < a1.share(fitted.values["a1"]) < 0.6 and a2 == (0, 2, False)

    await command(window, "simulate", accept())
    await settled(window)
    assert "resampled" not in window.banner.sentence
    document.undo()
    document.undo()
    assert document.scenario is by_hand


@in_window("lotka-volterra")
async def test_simulated_counts_bounds_and_a_fit_that_fails(window):
    panel, document = window.panels["data"], window.document
    assert not panel.in_view

    await command(window, "simulate", accept())
    await settled(window)
    assert panel.in_view and document.scenario.data.is_simulated

    form = window.panels["fit"].free_values
    form.rows["a22"].tick.click()
    for box, text in ((form.rows["a1"].low, "2"), (form.rows["a1"].high, "1")):
        enter(box, text)
        press(box, Qt.Key.Key_Return)
    assert panel.settings["free"] == "a1=2:,a11,a12,a2,a21,N1,N2"
    assert "from a lower to a higher" in form.error_label.message
    panel.fit_button.click()
    assert not panel.fitter.progress and form.isVisible() and document.scenario.fit is None
    enter(form.rows["a1"].high, "")

    few = Data((Experiment("<b>", np.arange(2.0), {"N1": np.ones(2)}),))
    document.edit(lambda scenario: replace(scenario, data=few))
    panel.fit_button.click()
    await until(lambda: panel.fitter.problem)
    assert "more counts than free values" in words(window) and document.scenario.fit is None
