"""Counts over the model's curves, their residuals, and the resampled fits on a map."""

from __future__ import annotations

import html
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from engine.arrays import Flags, Floats
from engine.files.csv_files import Row
from engine.model.definition import Model
from engine.model.scan import Scan, chosen_scans, parameter_names
from engine.model.scenario import Scenario
from engine.model.titles import state_title
from engine.pictures.marks import (
    Area,
    Chart,
    Curve,
    Dots,
    Mark,
    Note,
    Specks,
    extent,
    legend_words,
    state_ink,
)
from engine.pictures.outcomes import distinct_inks, outcome_ink
from engine.pictures.time_series import time_title
from engine.verdict.shares import outcome_of

if TYPE_CHECKING:
    from engine.fitting.comparing import Band, Comparison
    from engine.fitting.observations import Observations

_MOST_DOTS = 1500
"""More counts than these in one series are specks."""
_MAP = "outcome-map"


def count_charts(found: Comparison, band: Band | None, experiments: Sequence[int]) -> list[Chart]:
    """One for each experiment, all to one scale. On the log scale, up is log10."""
    seen = found.observations
    counts = seen.counts / np.log(10) if seen.scale == "log" else seen.counts
    levels = _heights(seen, found.levels)
    y_range = extent(
        counts[np.isin(seen.experiment[seen.point_of], experiments)], from_zero=seen.scale != "log"
    )
    charts = []
    for e in experiments:
        marks: list[Mark] = []
        for k, ink, own in _series(found, e):
            if band and (wide := _own(band.curves, e, k)).any():
                t, edges = band.curves.time[wide], [*band.low[wide], *band.high[wide][::-1]]
                outline = np.array([np.concatenate([t, t[::-1]]), _heights(seen, np.array(edges))])
                marks.append(Area(*outline[:, np.isfinite(outline[1])], ink=ink, opacity=0.22))
            along = _own(found.curves, e, k)
            curve = Curve(found.curves.time[along], levels[along], ink=ink, weight=0.8)
            marks += [
                curve,
                _dots(seen.time[seen.point_of][own], counts[own], ink, _title(found, k)),
            ]
        if band:
            marks.append(Area([], [], ink="faint", opacity=0.3, label="95% band"))
        charts.append(_chart(found, e, "Count", y_range, marks))
    return charts


def residual_charts(found: Comparison, experiments: Sequence[int]) -> list[Chart]:
    seen, charts = found.observations, []
    up = "ln(count/model)" if seen.scale == "log" else "Count − model"
    reach = np.abs(extent(found.residuals)).max()
    for e in experiments:
        marks: list[Mark] = [Curve([-np.inf, np.inf], [0.0, 0.0], ink="faint", weight=0.5)]
        marks += [
            _dots(seen.time[seen.point_of][own], found.residuals[own], ink, _title(found, k))
            for k, ink, own in _series(found, e)
        ]
        charts.append(_chart(found, e, up, (-reach, reach), marks))
    return charts


def comparison_rows(found: Comparison) -> Iterator[Row]:
    seen = found.observations
    yield ["experiment", "t", "observed", "count", "model", "residual"]
    pairs = np.array([seen.counts, seen.counts - found.residuals])
    counts, levels = np.exp(pairs) if seen.scale == "log" else pairs
    for k, *numbers in zip(seen.point_of, counts, levels, found.residuals, strict=True):
        names = seen.names[seen.experiment[k]], seen.keys[seen.quantity[k]]
        yield [names[0], float(seen.time[k]), names[1], *(float(f"{x:.12g}") for x in numbers)]


def cloud(scenario: Scenario, axes: Sequence[Scan]) -> list[Mark]:
    """Each resampled fit in the ink of its own outcome, since its other values differ too.

    It stays while only the two parameters of the map are moved.
    """
    fit, names = scenario.fit, [axis.name for axis in axes]
    if not (fit and fit.by_name.keys() & set(names)):
        return []
    now = {**scenario.parameter_values, **scenario.choices}
    if any(fit.values.get(name) != value for name, value in now.items() if name not in names):
        return []
    columns = dict(zip(fit.by_name, fit.resamples[: len(fit.judged)].T, strict=True))
    x, y = (
        axis.position(columns.get(axis.name, np.full(len(fit.judged), now[axis.name])))
        for axis in axes
    )
    inks = [outcome_ink(outcome_of(scenario.model, fate)) for fate in fit.fates]
    own = [(fit.judged == fit.fates.index(fate)) for fate in fit.shares]
    return [
        *(Dots(x[k], y[k], ink=inks[fit.judged[k][0]], shape="small") for k in own),
        Dots([], [], ink="faint", shape="small", label="Resampled fit, coloured by its outcome"),
    ]


def with_map_on_the_cloud(scenario: Scenario) -> Scenario:
    """Or else the fits would be a speck in a corner of the sliders' ranges."""
    fit, settings = scenario.fit, scenario.views.get(_MAP, {})
    if not (fit and len(fit.resamples)):
        return scenario
    columns, smooth = (
        dict(zip(fit.by_name, fit.resamples.T, strict=True)),
        parameter_names(scenario),
    )
    spare = sorted(smooth, key=lambda name: name not in columns)
    axes = chosen_scans(scenario, [settings.get("x", ""), settings.get("y", "")], spare)
    for key, axis in zip("xy", axes, strict=False):
        if axis.name in columns:
            low, high = np.percentile([*columns[axis.name], scenario.values[axis.name]], [5, 95])
            room = max(1.5 * (high - low), 0.3 * abs(high)) or 1.0
            ends = max(low - room, 0.0 if low >= 0 else -np.inf), high + room
            low, high = (float(f"{end:.2g}") for end in ends)
            near = Scan(axis.name, low, high)
            scenario = scenario.viewed(_MAP, **{key: str(near)})
    return scenario


def _series(found: Comparison, e: int) -> Iterator[tuple[int, str, Flags]]:
    """Each quantity that was counted in an experiment, its ink, and which counts are its own."""
    seen, model = found.observations, found.scenario.model
    for k in np.unique(seen.quantity[seen.experiment == e]).tolist():
        yield k, _inks(model, seen.keys)[k], _own(seen, e, k)[seen.point_of]


def _inks(model: Model, keys: Sequence[str]) -> list[str]:
    return distinct_inks([state_ink(model, x) if x in model.state_names else "text" for x in keys])


def _own(seen: Observations, e: int, k: int) -> Flags:
    return np.asarray((seen.experiment == e) & (seen.quantity == k))


def _heights(seen: Observations, levels: Floats) -> Floats:
    return np.log10(np.maximum(levels, 1e-300)) if seen.scale == "log" else levels


def _dots(t: Floats, y: Floats, ink: str, label: str) -> Mark:
    if len(t) > _MOST_DOTS:
        return Specks(t, y, ink=ink, label=label)
    return Dots(t, y, ink=ink, label=label, shape="small")


def _title(found: Comparison, k: int) -> str:
    """With the column's own header, if that says more."""
    key, model = found.observations.keys[k], found.scenario.model
    is_state, header = key in model.state_names, found.data.headers.get(key, key)
    title = state_title(model, model.state_names.index(key)) if is_state else html.escape(key)
    return title if header == key else f"{title}: {html.escape(header[:40])}"


def _chart(
    found: Comparison, e: int, up: str, y_range: tuple[float, float], marks: list[Mark]
) -> Chart:
    seen, data = found.observations, found.data
    name = seen.names[e][:40]
    title = Note(seen.origins[e], np.inf, text=f"<b>{html.escape(name)}</b>", anchor=(0, 0))
    across = time_title(found.scenario.model) + html.escape(f" ({data.time_unit})") * bool(
        data.time_unit
    )
    span = extent(seen.origins[e], seen.origins[e] + seen.spans[e], from_zero=False)
    key = legend_words("<b>Simulated counts</b>")
    low, high = y_range
    roomy = low, high + 0.1 * (high - low) * bool(name)
    return Chart(
        across, up, span, roomy, [*[key] * data.is_simulated, *marks, *[title] * bool(name)]
    )
