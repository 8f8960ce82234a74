from functools import partial

import numpy as np
import pytest

from engine.files.catalogue import example
from engine.model.editing import blank, with_equations
from engine.model.titles import with_subscripts
from engine.pictures.fixed_points import limit_set_marks
from engine.pictures.marks import Area, Bands, Curve
from engine.pictures.nutrients import nutrients_from_equations
from engine.pictures.phase_plane import Plane, field_marks
from engine.pictures.regions import share_of
from engine.pictures.resources import kernel_chart, supply_chart
from engine.pictures.sampling import sample
from engine.pictures.time_series import strips
from engine.solve.simulate import simulate
from engine.stopping import finish
from engine.theory.lookup import theory_of
from engine.verdict.portrait import portray

from helpers import built, orbit_of, typed


def test_bad_seasons_are_shaded():
    scenario = built("seasonal-logistic", phi=0.6, omega=5).lasting(12)
    drawn = strips(finish(lambda stop: simulate(scenario, stop)), (0, 12), log=False)
    (bands,) = (mark for mark in drawn[0].marks if isinstance(mark, Bands))
    np.testing.assert_allclose([bands.x, bands.y], [[0, 5, 10], [2, 7, 12]])


def test_where_two_species_shades_meet_there_is_one_grey_shade():
    scenario = built("periodic-harvest", d1=0.25, w1=0.5, d2=0.5, w2=0.5).lasting(1)
    drawn = strips(finish(partial(simulate, scenario)), (0, 1), log=False)
    bands = {m.ink: [*m.x, *m.y] for m in drawn[0].marks if isinstance(m, Bands)}
    expected = {"species 0": [0.25, 0.5], "faint": [0.5, 0.75], "species 1": [0.75, 1]}
    assert bands == {ink: pytest.approx(ends) for ink, ends in expected.items()}


def test_on_the_screen_only_numbered_states_get_subscripts():
    model = with_equations(blank(), "N1' = -N1\na' = k2 - a", "", blank()).model
    assert with_subscripts(model, "a cycle of N1, N12 and k2") == "a cycle of N₁, N12 and k2"


@pytest.mark.parametrize(
    ("equations", "ink", "meaning"),
    [
        ("x' = x (r g - 0.2 - x)", "good", "Better growth"),
        ("x' = x (1 - r g - x)", "faint", "Poorer growth"),
        ("x' = r g x (1 - 10 x) - x/9", "good", "Better growth"),
        ("S' = r g - S - S x\nx' = x (S - 0.1)", "good", "Better growth"),
        ("x' = x (r g - x)\ny' = y (1 - g - y)", "cycle", "Shaded"),
        ("x(t+1) = (1 + r g) x/(1 + x)", "good", "Better growth"),
        ("x(t+1) = (3 - r g) x/(1 + x)", "faint", "Poorer growth"),
    ],
)
def test_grey_marks_only_poorer_growth(equations, ink, meaning):
    def shade(r):
        drawn = strips(finish(partial(simulate, scenario.changed({"r": r}))), (0, 9), log=False)
        return next(mark for mark in drawn[0].marks if isinstance(mark, Bands))

    scenario = with_equations(blank(), equations + "\ng = mod(t, 2) < 1", "", blank())
    assert (shade(1).ink, shade(1).label) == (ink, f"{meaning}: <i>g</i> ≠ 0")
    assert shade(-0.5).ink != ink


def test_the_forcing_is_drawn_anew_only_when_it_changes():
    def forcing(**values):
        scenario = built("seasonal-chemostat", **values)
        return strips(finish(lambda stop: simulate(scenario, stop)), (0, 100), log=False)[-1]

    first = forcing(b=10)
    assert forcing(b=10, m1=3) is first
    assert forcing(b=20).y_range[1] == pytest.approx(first.y_range[1] + 10, abs=0.01)


def test_thinning_keeps_the_envelope_of_a_fast_oscillation():
    orbit = orbit_of(typed("x' = y\ny' = -x", until=20000, x=1, y=0), 1e-8)
    t, _, states = sample(orbit, 0, orbit.end)
    assert len(t) < 6000
    assert min(part.max() for part in np.array_split(states[:, 0], 100)) > 0.99


def test_one_spike_shows_among_half_a_million_steps():
    equations = "x' = y\ny' = -x\nz' = (if t > 50000 and t < 50000.5 then 40 else 0) - 4 z"
    orbit = orbit_of(typed(equations, until=80000, x=1, y=0, z=0), 1e-7)
    t, _, states = sample(orbit, 0, orbit.end)
    assert len(t) < 10_000 and orbit.step_count > 500_000
    assert states[:, 2].max() == pytest.approx(10 * (1 - np.exp(-2)), rel=1e-5)


@pytest.mark.parametrize("width", [20, 3000, 30000])
def test_a_zoom_into_a_long_orbit_shows_the_true_curve(width):
    orbit = orbit_of(typed("x' = y\ny' = -x\nz' = 1", until=80000, x=1, y=0, z=0), 1e-8)
    t, _, states = sample(orbit, 40000, 40000 + width)
    assert states[:, 2] == pytest.approx(t, abs=width / 500)
    assert np.abs(states[:, 0]).max() == pytest.approx(1, abs=0.01)
    if width == 20:
        assert states[:, 0] == pytest.approx(np.cos(t), abs=1e-3) and len(t) > 200


def test_every_branch_of_a_nullcline_is_drawn_and_no_pole():
    scenario = typed("x' = x (y - 1)^2 (y - 3 + x)\ny' = 1/(x - 1.52) - 1")
    marks = field_marks(scenario, Plane(0, 1), ((0, 4), (0, 4)), (4, 4))
    (x, y), (other_x, _) = (
        (m.x[np.isfinite(m.x)], m.y[np.isfinite(m.x)]) for m in marks if isinstance(m, Curve)
    )
    branches = np.abs([x, y - 1, y - 3 + x]) < 1e-9
    assert branches.any(axis=0).all() and (branches.sum(axis=1) >= 2).all()
    assert other_x == pytest.approx(2.52, abs=0.01)


def test_the_supply_plane_is_tiled_by_outcomes():
    scenario, view = built("two-resource"), ((0, 40), (0, 45))
    with np.errstate(all="ignore"):
        chart = supply_chart(scenario, theory_of(scenario), view, np.zeros((2, 4)))
    areas = [mark for mark in chart.marks if isinstance(mark, Area)]
    assert sum(share_of(np.column_stack([a.x, a.y]), *view) for a in areas) == pytest.approx(1)
    assert len({area.ink for area in areas}) == 4


def test_a_drawn_kernel_has_area_one_and_the_mean_delay():
    curve = kernel_chart(built("chemostat", kernel="gamma", r1=5)).marks[0]
    assert np.trapezoid(curve.y, curve.x) == pytest.approx(1, abs=1e-3)
    assert np.trapezoid(curve.x * curve.y, curve.x) == pytest.approx(0.4, abs=1e-3)


def test_a_seasonal_feed_is_drawn_at_its_mean():
    scenario = built("seasonal-chemostat", S0=120)
    (nutrient,) = nutrients_from_equations(scenario, finish(lambda stop: portray(scenario, stop)))
    assert nutrient.supply == pytest.approx(120, rel=1e-5)


def test_periodic_states_that_do_not_swing_are_dots():
    scenario = example("cushing-bifurcation")
    marks = limit_set_marks(finish(partial(portray, scenario)), Plane(0, 1))
    assert sorted(mark.label for mark in marks) == ["Saddle", "Saddle", "Stable", "Unstable"]
