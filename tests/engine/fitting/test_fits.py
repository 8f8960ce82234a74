"""Fits against independent answers: closed forms, scipy, and counts without noise."""

import numpy as np
import pytest
from counts import LOGISTIC, counted, fitted, logistic, noise
from scipy.optimize import brentq, least_squares
from scipy.special import fdtri

from engine.errors import ComputationError, InputError
from engine.fitting.fitting import SEED, minimum_with_intervals, problem_of
from engine.fitting.plan import Plan
from engine.fitting.search import search
from engine.fitting.unknowns import read_free
from engine.model.data import Data, Experiment
from engine.stopping import Stop, last
from tools.benchmarks.coverage import covered_shares

from helpers import states_at, typed

T = np.linspace(0, 20, 21)


def best(scenario, data, free, scale="linear", t0=None):
    """Without the resampling: the minimum, its intervals, and the names."""
    problem = problem_of(scenario, data, Plan(read_free(free), scale, t0), Stop())
    searched = last(search(problem, np.random.default_rng(SEED)))
    minimum, intervals = minimum_with_intervals(problem, searched)
    return minimum, intervals.ends, [x.label for x in problem.unknowns]


def by_scipy(residuals, x):
    found = least_squares(residuals, x, "3-point", x_scale=np.abs(x), ftol=1e-13, xtol=1e-13)
    variance = 2 * found.cost / (len(found.fun) - len(x))
    return (
        found.x,
        2 * found.cost,
        np.sqrt(variance * np.diag(np.linalg.inv(found.jac.T @ found.jac))),
    )


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_estimates_errors_and_intervals_are_those_of_the_closed_form(scale):
    t, on = np.repeat(T + 3, 2), np.log if scale == "log" else np.asarray
    counts = logistic(t, 0.5, 4e4, 90) * noise(t)

    def residuals(x):
        return on(logistic(t, *x)) - on(counts)

    x, objective, errors = by_scipy(residuals, [0.5, 4e4, 90])
    minimum, ends, _ = best(LOGISTIC, counted(t, N=counts), "r,K,N", scale, t0=0)
    assert minimum.objective == pytest.approx(objective, rel=1e-6)
    assert minimum.x == pytest.approx(x, rel=1e-3)
    assert minimum.errors == pytest.approx(errors, rel=2e-3)
    limit = objective * (1 + fdtri(1, len(t) - 3, 0.95) / (len(t) - 3))

    def excess(r):
        return by_scipy(lambda rest: residuals([r, *rest]), x[1:])[1] - limit

    expected = [brentq(excess, x[0], x[0] + side * 4 * errors[0]) for side in (-1, 1)]
    assert ends[:, 0] == pytest.approx(expected, rel=1e-3)


def test_the_error_of_a_seasons_length_is_not_taken_for_zero():
    def exact(r, d, length, start):
        warm = T // 5 * length + np.minimum(T % 5, length)
        return np.log(start) + r * warm - d * (T - warm)

    counts = np.exp(exact(0.6, 0.3, 2.5, 4)) * noise(T)
    x, _, errors = by_scipy(lambda x: exact(*x) - np.log(counts), [0.6, 0.3, 2.5, 4])
    equations = "x' = if mod(t, 5) < L then r x else -d x"
    scenario = typed(equations, parameters={"r": 1, "d": 1, "L": 1}, x=1)
    minimum, _, _ = best(scenario, counted(T, x=counts), "r,d,L,x", "log")
    assert minimum.x == pytest.approx(x, rel=1e-4)
    assert minimum.errors == pytest.approx(errors, rel=2e-3)


def test_the_error_of_a_jumps_time_is_not_taken_for_zero():
    def exact(k, when, start):
        return start * np.exp(-k * T) + 5 * (when <= T) * np.exp(-k * (T - when))

    counts = exact(0.3, 8.5, 4) + 0.2 * np.log(noise(T))
    x, _, errors = by_scipy(lambda x: exact(*x) - counts, [0.3, 8.5, 4])
    scenario = typed("x' = -k x\nat T: x = x + 5", parameters={"k": 1, "T": 1}, x=1)
    minimum, _, _ = best(scenario, counted(T, x=counts), "k,T,x")
    assert minimum.x == pytest.approx(x, rel=1e-4)
    assert minimum.errors == pytest.approx(errors, rel=2e-3)


@pytest.mark.parametrize(
    ("equations", "truth", "span"),
    [
        ("x' = a x - b x y\ny' = d x y - c y", {"a": 1.1, "b": 0.01, "c": 0.6, "d": 1e-4}, 40),
        ("x' = r x (1 + A sin(2 pi t/T) - x/K)", {"r": 0.5, "A": 0.8, "T": 12, "K": 300}, 40),
        ("x' = r x (1 - x/K)\nevery 7: x = h x", {"r": 0.9, "K": 3000, "h": 0.1}, 40),
        ("x(t+1) = x exp(r (1 - x/K))", {"r": 2.3, "K": 400}, 40),
        ("x' = r x (1 - delay(x, tau)/K)", {"r": 0.3, "tau": 4.5, "K": 3000}, 40),
        ("x' = r x (1 - y/K)\ny' = 1e6 (x - y)", {"r": 0.3, "K": 9000}, 20),
    ],
    ids=["cycles", "seasons", "jumps", "generations", "delay", "stiff"],
)
def test_any_model_is_recovered_from_careless_values(equations, truth, span):
    starts = {"x": 2000, "y": 100} if "y'" in equations else {"x": 2000}
    true, t = typed(equations, parameters=truth, **starts), np.arange(span + 1.0)
    columns = dict(zip(starts, states_at(true, t).T, strict=True))
    careless = true.changed(dict.fromkeys([*truth, "x"], 1))
    minimum, _, names = best(careless, counted(t, **columns), [*truth, "x"], "log")
    assert minimum.x == pytest.approx([true.values[name] for name in names], rel=1e-4)


def test_seasons_go_by_the_clock_of_the_data():
    t, scenario = T + 1900.25, typed("x' = A cos(t)", parameters={"A": 1}, x=1)
    minimum, _, _ = best(scenario, counted(t, x=5 + 3 * np.sin(t)), "A,x")
    assert minimum.x == pytest.approx([3, 5 + 3 * np.sin(t[0])], rel=1e-5)


def test_an_optical_density_has_a_blank():
    data = Data((Experiment("", T, {"N/1000 + blank": logistic(T, 0.6, 900, 5) / 1000 + 0.04}),))
    minimum, _, names = best(LOGISTIC, data, "r,K,N")
    assert dict(zip(names, minimum.x, strict=True)) == pytest.approx(
        {"r": 0.6, "K": 900, "blank": 0.04, "N": 5}, rel=1e-4
    )


def test_a_value_may_turn_out_to_have_the_other_sign():
    scenario = typed("x' = r x", parameters={"r": 1}, x=1)
    minimum, _, _ = best(scenario, counted(T, x=50 * np.exp(-0.2 * T)), "r,x")
    assert minimum.x == pytest.approx([-0.2, 50], rel=1e-5)


def test_a_bound_holds_and_is_named():
    fit = fitted(LOGISTIC, counted(T, N=logistic(T, 0.8, 500, 5) * noise(T)), "r=0.1:0.6,K,N").fit
    r = fit.estimates[0]
    assert r.value == pytest.approx(0.6) and r.low < 0.6 and np.isnan(r.high)
    assert "r has stopped at its bound, 0.6" in " ".join(fit.notes)
    assert fit.resamples[:, 0].max() <= 0.6


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("a b", "Only the product of a and b is known"),
        ("(a/b)", "Only the ratio of a and b is known"),
        ("(a - b)", "Only the difference of a and b is known"),
        ("a b^2", "Only a combination of a and b is known"),
        ("(a + (t > 99) b)", "The data say nothing about b"),
    ],
)
def test_what_the_data_cannot_tell_is_said(rate, words):
    scenario = typed(f"x' = {rate} (9 - x)", parameters={"a": 3, "b": 2}, roles={"x": "other"}, x=1)
    fit = fitted(scenario, counted(T, x=(9 - 8 * np.exp(-0.3 * T)) * noise(T)), "a,b,x").fit
    assert fit.unidentifiable == (["b"] if "nothing" in words else ["a", "b"])
    assert words in " ".join(fit.notes) and fit.rank == 2
    assert "nothing" not in words or fit.by_name["b"] == pytest.approx(2)


def test_growth_that_never_slows_sets_no_upper_limit():
    counts = 3 * np.exp(0.3 * T) * noise(T)
    _, ends, _ = best(LOGISTIC, counted(T, N=counts), "r,K=1:,N", "log")
    assert np.isnan(ends[1, 1]) and np.isfinite(ends[:, 0]).all()


def test_zeros_on_a_log_scale_are_counted_aloud():
    counts = logistic(T, 0.8, 500, 5) * noise(T) * (T > 1)
    fit = fitted(LOGISTIC, counted(T, N=counts), "r,K,N", "log").fit
    assert fit.count == len(T) - 2
    assert "2 counts are left out, since 0 or less has no logarithm" in " ".join(fit.notes)


def test_a_fit_that_fails_is_no_result():
    scenario = typed("x' = r x^2", parameters={"r": 1}, x=1)
    with pytest.raises(ComputationError, match="The fit failed"):
        best(scenario, counted(T, x=1 + T), "r=1:2")


@pytest.mark.parametrize(
    ("free", "rows", "words"),
    [
        ("k", 9, "Did you mean 'K'"),
        ("r=2:1", 9, "from a lower to a higher"),
        ("r=2", 9, "write bounds as"),
        ("r=1e300:", 9, "leave only sizes beyond"),
        ("N=-5:-1", 9, "N must be greater than 0"),
        ("", 9, "Nothing is free"),
        ("r,K,N", 3, "more counts than free values"),
    ],
)
def test_bad_requests_are_refused_by_name(free, rows, words):
    with pytest.raises(InputError, match=words):
        best(LOGISTIC, counted(T[:rows], N=1 + T[:rows]), free)


def test_the_intervals_hold_the_truth_about_as_often_as_they_claim():
    """The benchmark makes 200 trials. These 120 intervals would catch ones half as wide."""
    assert 0.88 < np.mean(list(covered_shares(12).values())) < 1
