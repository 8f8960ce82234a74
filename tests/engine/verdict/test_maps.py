from itertools import groupby

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from engine.analysis.attractors.basins import basin_map
from engine.analysis.outcome import BISTABLE, BOTH, EXTINCTION, INVALID, WINS, Outcome
from engine.errors import InputError
from engine.model.editing import blank, with_equations
from engine.model.scan import Scan
from engine.stopping import Stop, Stopped, finish
from engine.verdict.outcome_map import outcome_map

from helpers import TWO_ATTRACTORS, built, typed, verdict_of

HSU = ("b=0:99", "w=0.01:10:log")

HSU_ZHAO = {  # alpha and beta, with r1 = 2, r2 = 1 and K1 = K2 = 1
    "A1": (1.5, 2),
    "A2": (1, 1.2),
    "B1": (4, 0.75),
    "B2": (2.4, 0.5),
    "C": (1, 0.5),
    "D": (3, 1.5),
}


def axes_of(scenario, texts):
    return tuple(Scan.read(text, scenario) for text in texts)


def mapped(scenario, texts, size, **options):
    return finish(
        lambda stop: outcome_map(scenario, axes_of(scenario, texts), size, stop, **options)
    )


def in_order(codes):
    return [Outcome.from_code(int(code)) for code, _ in groupby(codes)]


@pytest.fixture(scope="module")
def hsu():
    return mapped(built("seasonal-chemostat"), HSU, 256)


@pytest.mark.parametrize(
    ("invader", "b", "w"), [(2, 42.596, 0.638), (1, 49.156, 0.730)], ids=["both", "species 2"]
)
def test_hsus_thresholds(invader, b, w):
    """The least b, over all w, at which an invasion rate changes its sign."""

    def threshold(w):
        low, high = b - 0.5, b + 0.5
        rates = [
            verdict_of(built("seasonal-chemostat", b=x, w=w)).findings.invasion_rates[invader]
            for x in (low, b, high)
        ]
        roots = np.roots(np.polyfit([low, b, high], rates, 2))
        return roots[np.abs(roots - b).argmin()].real

    least = minimize_scalar(threshold, bounds=(0.5, 0.9), options={"xatol": 2e-3})
    assert least.fun == pytest.approx(b, abs=6e-4)
    assert least.x == pytest.approx(w, abs=5e-3)


@pytest.mark.parametrize(("outcome", "b"), [(BOTH, 42.596), (WINS[1], 49.156)])
def test_hsus_regions_begin_at_the_thresholds(outcome, b):
    found = mapped(built("seasonal-chemostat"), (f"b={b - 0.1}:{b + 0.1}", "w=0.55:0.85"), 101)
    first = found.x_values[(found.codes == outcome.code).any(axis=0)][0]
    assert first == pytest.approx(b, abs=2.5e-3)


def test_rising_frequency_at_b_60(hsu):
    column = hsu.codes[:, np.abs(hsu.x_values - 60).argmin()]
    assert in_order(column) == [WINS[0], BOTH, WINS[1], BOTH, WINS[0]]


def test_the_corner_has_its_extinction_region():
    found = mapped(built("seasonal-chemostat"), ("b=96:100", "w=0.01:0.3:log"), 64)
    dead = found.codes == EXTINCTION.code
    assert dead[0, -1]
    assert found.x_values[dead.any(axis=0)].min() > 97.5


@pytest.mark.parametrize("case", HSU_ZHAO)
def test_the_numerical_route_finds_hsu_and_zhaos_lines(case):
    (alpha, beta), phi = HSU_ZHAO[case], 0.7
    scenario = built("seasonal-succession", alpha=alpha, beta=beta)
    assert f"case {case} " in verdict_of(scenario).remarks[0]
    found = mapped(scenario, ("lambda1=0:5", "lambda2=0:2.5"), 64, use_theory=False)
    assert not found.proved.any()
    b1 = 2 * phi - found.x_values[None, :] * (1 - phi)
    b2 = phi - found.y_values[:, None] * (1 - phi)
    above_l1, above_l2 = b2 - beta * np.maximum(b1, 0) / 2, b1 - alpha * np.maximum(b2, 0)
    holds1, holds2 = (b1 > 0) & (above_l1 < 0), (b2 > 0) & (above_l2 < 0)
    expected = np.select(
        [holds1 & holds2, holds1, holds2, (b1 > 0) | (b2 > 0)],
        [BISTABLE.code, WINS[0].code, WINS[1].code, BOTH.code],
        EXTINCTION.code,
    )
    clear = np.abs(np.broadcast_arrays(b1, b2, above_l1, above_l2)).min(axis=0) > 1e-6
    assert clear.mean() > 0.98
    assert (found.codes == expected)[clear].all()


@pytest.mark.parametrize(
    ("scenario", "texts"),
    [
        (built("seasonal-chemostat"), HSU),
        (built("periodic-lotka-volterra", **TWO_ATTRACTORS), ("b1=0.4:1.2", "b2=0.3:1")),
    ],
    ids=["Hsu", "two attractors"],
)
def test_the_shortcut_agrees_with_every_cell(scenario, texts):
    quick, whole = (mapped(scenario, texts, 64, every_cell=every) for every in (False, True))
    assert (quick.codes == whole.codes).mean() >= 0.999
    assert set(quick.codes.ravel()) == set(whole.codes.ravel())


def test_the_thin_band_near_w_2_5_is_not_lost(hsu):
    row = np.abs(hsu.y_values - 2.5).argmin()
    scenario, columns = built("seasonal-chemostat", w=hsu.y_values[row]), hsu.x_values > 60
    exact = [verdict_of(scenario.changed({"b": b})).outcome for b in hsu.x_values[columns]]
    assert 0 < exact.count(BOTH) < 8
    assert [Outcome.from_code(int(code)) for code in hsu.codes[row, columns]] == exact


@pytest.mark.parametrize(
    "model",
    [
        "lotka-volterra",
        "periodic-harvest",
        "seasonal-logistic",
        "seasonal-chemostat",
        "two-resource",
    ],
)
def test_a_cell_has_the_verdict_at_its_point(model):
    scenario = built(model)
    found = mapped(scenario, scenario.views["outcome-map"].values(), 40)
    for row, column in np.random.default_rng(1).integers(0, 40, (12, 2)):
        there = {found.x.name: found.x_values[column], found.y.name: found.y_values[row]}
        verdict = verdict_of(scenario.changed(there))
        assert found.codes[row, column] == verdict.outcome.code
        assert found.proved[row, column] == verdict.proved


def test_a_heat_map_has_the_invasion_rates():
    scenario = built("lotka-volterra")
    found = mapped(scenario, ("a12=0:0.03", "a21=0:0.03"), 33, with_rates=True)
    np.testing.assert_allclose(found.rates[0, 5], 1 - 80 * found.x_values, atol=1e-6)
    np.testing.assert_allclose(found.rates[1, :, 5], 0.8 - 100 * found.y_values, atol=1e-6)


def test_cells_that_break_a_rule_are_invalid():
    found = mapped(built("seasonal-chemostat"), ("b=0:200", "w=0.5:1"), 21)
    assert ((found.codes == INVALID.code) == (found.x_values > 100)).all()


def test_it_streams_from_coarse_to_fine_and_can_be_stopped():
    scenario, stop = built("seasonal-chemostat"), Stop()
    maps = outcome_map(scenario, axes_of(scenario, HSU), 256, stop)
    assert 0 <= next(maps).progress < next(maps).progress < 1
    stop.request()
    with pytest.raises(Stopped):
        list(maps)


@pytest.mark.parametrize(("texts", "words"), [(("b", "b"), "twice"), (("b", "x1"), "starting")])
def test_axes_that_make_no_map_are_refused(texts, words):
    with pytest.raises(InputError, match=words):
        mapped(built("seasonal-chemostat"), texts, 8)


def test_li_et_als_basin_edge():
    scenario = built("two-resource")
    axes = axes_of(scenario, ("x1=10:10.4", "x2=4:4.1"))
    found = finish(lambda stop: basin_map(scenario, axes, 41, stop))
    assert in_order(found.codes[0]) == [WINS[1], WINS[0]]
    assert found.x_values[found.codes[0] == WINS[0].code][0] == pytest.approx(10.19, abs=0.0101)


def test_symmetric_basins_meet_on_the_diagonal():
    scenario = built("lotka-volterra", a2=1, a12=0.02, a21=0.02)
    axes = axes_of(scenario, ("N1=1:100", "N2=1.5:100.5"))
    found = finish(lambda stop: basin_map(scenario, axes, 50, stop))
    first_wins = found.x_values[None, :] > found.y_values[:, None]
    assert (found.codes == np.where(first_wins, WINS[0].code, WINS[1].code)).all()


def test_a_draft_invents_no_outcome_beside_values_that_are_not_allowed():
    scenario = built("seasonal-chemostat")
    axes = Scan.read("b=-70:90", scenario), Scan.read("w=0.1:5:log", scenario)
    *drafts, last = (set(np.unique(m.codes)) for m in outcome_map(scenario, axes, 65, Stop()))
    assert INVALID.code in last and drafts and all(draft <= last for draft in drafts)


def test_the_first_picture_has_true_borders(hsu, monkeypatch):
    monkeypatch.setattr("engine.verdict.outcome_map._HURRY", np.inf)
    scenario = built("seasonal-chemostat")
    first = next(outcome_map(scenario, axes_of(scenario, HSU), 256, Stop()))
    nodes = np.searchsorted(hsu.x_values, first.x_values[::2])
    assert (first.codes[::2, ::2] == hsu.codes[np.ix_(nodes, nodes)]).mean() > 0.999


def test_a_cell_that_is_left_at_two_attractors_has_the_verdicts_outcome():
    equations = "x' = x (1 - x/K) - x y/(1 + x^2)\ny' = y (x/(1 + x^2) - m)"
    scenario = typed(equations, parameters={"K": 3, "m": 0.4}, x=1, y=0.5)
    found = mapped(scenario, ("K=1.6:3.4", "m=0.33:0.47"), 5)
    verdicts = [
        [verdict_of(scenario.changed({"K": K, "m": m})).outcome.code for K in found.x_values]
        for m in found.y_values
    ]
    assert BISTABLE.code in found.codes
    assert found.codes.tolist() == verdicts


def test_cells_that_cannot_be_analysed_leave_the_others_their_outcomes():
    """The period is right only where w is whole. There the mean growth, r, decides."""
    scenario = with_equations(blank(), "x' = x (r + sin(w t) - x)", "2 pi", blank())
    found = mapped(scenario, ("w=0.5:2", "r=-1.5:1.5"), 4)
    kinds = [[Outcome.from_code(int(code)).word for code in row] for row in found.codes]
    assert [row[1::2] for row in kinds] == [["extinction"] * 2] * 2 + [["persistence"] * 2] * 2
    assert {kind for row in kinds for kind in row[::2]} <= {"undecided", "invalid"}
