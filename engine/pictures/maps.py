"""Outcome maps, heat maps and basins as marks."""

from __future__ import annotations

import html
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import contourpy
import numpy as np

from engine.analysis.attractors.basins import BasinMap
from engine.analysis.coexistence.competitors import Measure
from engine.analysis.outcome import BOTH, Kind, Motion, Outcome
from engine.arrays import Flags, Floats, Integers
from engine.model.definition import Model
from engine.model.numbers import show_number
from engine.model.scan import Scan
from engine.model.symbols import rich_text
from engine.model.titles import species_title
from engine.pictures.marks import Curve, Dots, Mark, Note, Patch, Style, Texture, joined
from engine.pictures.outcomes import MOTION_INKS, distinct_inks, outcome_ink
from engine.pictures.patches import label_places, outline, rings
from engine.theory.lookup import theory_class
from engine.verdict.outcome_map import OutcomeMap
from engine.verdict.shares import fitted_names
from engine.verdict.wording import MOTION_LABELS, outcome_label

# Neighbouring outcomes differ in lightness too, so that a grey print keeps them apart.
_OPACITY = {Kind.COEXISTENCE: 0.62, Kind.BISTABLE: 0.6, Kind.EXTINCTION: 0.1, Kind.NEUTRAL: 0.7}
_OPACITY |= {Kind.HETEROCLINIC: 0.45, Kind.UNBOUNDED: 0.35}
_TEXTURES: dict[Kind, Texture] = {Kind.UNDECIDED: "crossed", Kind.INVALID: "striped"}
_BANDS = 4
_SLIVER = 0.03
"""A share of a map that is too small to be named, such as an edge without seasons."""


@dataclass(frozen=True, eq=False)
class MapPicture:
    source: OutcomeMap | BasinMap
    marks: list[Mark]


def outcome_picture(source: OutcomeMap, invader: int | None) -> MapPicture:
    """With an `invader`, counted among the species, its invasion rate as a heat map."""
    x, y = _positions(source)
    if source.measure and source.rates is not None:
        return MapPicture(source, _measure_heat(source, source.measure, source.rates[-1]))
    if invader is not None and source.rates is not None:
        return MapPicture(source, _heat(x, y, source.rates[invader], f"species {invader}"))
    model = source.scenario.model
    outcomes = {code: Outcome.from_code(code) for code in _present(source.codes)}
    regions = {code: _Region.of(model, outcome) for code, outcome in outcomes.items()}
    if source.motions is not None:  # negated, so that they are no codes
        cells = np.where(source.motions > 0, -source.motions, source.codes)
        regions |= {
            -motion: _Region(MOTION_LABELS[motion], ink, 0.4) for motion, ink in MOTION_INKS.items()
        }
        fills, labels = _regions(x, y, cells, {key: regions[key] for key in _present(cells)})
        return MapPicture(source, [*fills, *labels])
    fills, labels = _regions(x, y, source.codes, regions)
    settled = [code for code, outcome in outcomes.items() if outcome.kind not in _TEXTURES]
    computed = np.isin(source.codes, settled) & ~source.proved
    if computed.any():
        fills.append(Patch(*outline(x, y, computed), opacity=0, texture="dotted", label="Computed"))
    if source.proved.any():
        is_fitted = {*fitted_names(source.scenario)} - {source.x.name, source.y.name}
        label = "Proved, were the fit exact" if is_fitted else "Proved"
        fills.append(Patch([], [], opacity=0, label=label))
    return MapPicture(source, [*fills, *_borders(source), *labels])


def basin_picture(source: BasinMap) -> MapPicture:
    (x, y), model = _positions(source), source.scenario.model
    pair = [model.state_names.index(axis.name) for axis in (source.x, source.y)]
    # A start on an axis lacks a species; a sliver for that would only confuse.
    inner = source.labels.copy()
    for edge, beside, values in (
        (inner[:, 0], inner[:, 1], source.x_values),
        (inner[0], inner[1], source.y_values),
    ):
        if values[0] == 0:
            edge[:] = beside
    basins = {label: source.basins[label] for label in _present(inner)}
    regions = {label: _Region.of(model, basin.outcome) for label, basin in basins.items()}
    ends: list[Dots | Curve] = []
    for label, basin in basins.items():
        name = f"{regions[label].name}: {MOTION_LABELS.get(basin.motion, '').lower()}"
        if (end := basin.end) and len(end.path):
            across, up = end.path[:, pair].T
            where = source.x.position(across), source.y.position(up)
            if end.motion is Motion.STEADY or end.is_fixed:
                name = f"To ({show_number(across[0], 3)}, {show_number(up[0], 3)})"
                ends.append(Dots(where[0][0], where[1][0], label="Where they end"))
            elif end.motion is not Motion.HETEROCLINIC:
                period = f"cycle of period {show_number(end.period or 0.0, 3)}"
                name = f"To the {period if end.period else 'attractor'}"
                weight = 1.3 if end.period else 0.5
                style: Style = "points" if model.in_generations else "line"
                ends.append(
                    Curve(*where, weight=weight, label="Where they keep moving", style=style)
                )
        is_shared = [other.outcome for other in basins.values()].count(basin.outcome) > 1
        if basin.motion and (is_shared or basin.outcome.kind is Kind.UNDECIDED):
            regions[label] = _Region(
                name, regions[label].ink if model.species else "resource 0", 0.4
            )
    fills, labels = _regions(x, y, inner, regions)
    ends = [end for end in ends if _is_on_map(end, source)]  # or the legend would name it in vain
    return MapPicture(source, [*fills, *ends, *labels])


def _is_on_map(mark: Dots | Curve, source: BasinMap) -> bool:
    (left, right), (low, high) = source.x.span, source.y.span
    return bool(np.any((left <= mark.x) & (mark.x <= right) & (low <= mark.y) & (mark.y <= high)))


def _positions(source: OutcomeMap | BasinMap) -> tuple[Floats, Floats]:
    return source.x.position(source.x_values), source.y.position(source.y_values)


def _present(codes: Integers) -> list[int]:
    """A region shows in the first cell of some row, or where a row changes."""
    changes = codes[:, 1:][codes[:, 1:] != codes[:, :-1]]
    return [int(code) for code in np.union1d(codes[:, 0], changes)]


class _Region(NamedTuple):
    name: str
    ink: str
    opacity: float
    texture: Texture = "none"

    @staticmethod
    def of(model: Model, outcome: Outcome) -> _Region:
        opacity = _OPACITY.get(outcome.kind, 0.4 if outcome.survivors == (1,) else 0.17)
        texture = _TEXTURES.get(outcome.kind, "none")
        return _Region(outcome_label(model, outcome), outcome_ink(outcome), opacity, texture)


def _regions(
    x: Floats, y: Floats, cells: Integers, regions: dict[int, _Region]
) -> tuple[list[Mark], list[Mark]]:
    """The fills, of which no two look alike, and the labels."""
    fills: list[Mark] = []
    labels: list[Mark] = []
    inks = distinct_inks([region.ink for region in regions.values()])
    for k, (key, region) in enumerate(regions.items()):
        inside: Flags = cells == key
        name, opacity = html.escape(region.name), region.opacity * 0.6 ** inks[:k].count(inks[k])
        shape = outline(x, y, inside)
        fills.append(
            Patch(
                *shape, ink=inks[k], opacity=opacity, texture=region.texture, label=name, edged=True
            )
        )
        places = label_places(x, y, inside, 0.05)
        labels += [Note(*place, text=name, boxed=True, movable=True) for place in places]
    return fills, labels


def _borders(source: OutcomeMap) -> list[Mark]:
    """The labels of the lines that the paper names."""
    scenario, theory = source.scenario, theory_class(source.scenario.model)
    if theory is None:
        return []
    axes: tuple[Scan, Scan] = source.x, source.y
    x, y = np.meshgrid(*(np.linspace(*axis.span, 80) for axis in axes))
    values = {**scenario.values, axes[0].name: axes[0].value(x), axes[1].name: axes[1].value(y)}
    marks: list[Mark] = []
    with np.errstate(all="ignore"):
        borders = theory(values, scenario.choices).borders()
    for k, border in enumerate(borders):
        function = np.ma.masked_where(
            ~np.broadcast_to(border.within, x.shape), np.broadcast_to(border.function, x.shape)
        )
        for line in contourpy.contour_generator(x, y, function).lines(0)[:1]:
            points = np.asarray(line)
            share = 0.9 * (k + 1) / (len(borders) + 1)
            spot = points[np.argsort(points[:, 0])[int(len(points) * share)]]
            text = f"<b>{rich_text(border.label)}</b>"
            falls = np.prod(points[-1] - points[0]) < 0  # the label stands clear of either slope
            marks.append(Note(*spot, text=text, anchor=(k % 2, (k + int(falls)) % 2)))
    return marks


def _measure_heat(source: OutcomeMap, measure: Measure, values: Floats) -> list[Mark]:
    """Unlike an invasion rate, it may be undefined, or 0, in whole regions."""
    (x, y), model = _positions(source), source.scenario.model
    is_shared = measure.kind == "niche difference"
    ink = outcome_ink(BOTH) if is_shared else f"species {measure.pair[measure.side]}"
    regions = {1: _Region("Not defined", "rule", 0.17, "striped"), 2: _Region("Zero", "faint", 0.0)}
    cells = np.isnan(values) + 2 * (values == 0) * (np.mean(values == 0) > _SLIVER)
    fills, labels = _regions(x, y, cells, {k: regions[k] for k in _present(cells) if k})
    heat = _heat(x, y, np.where(values == 0, np.nan, values), ink) if not cells.all() else []
    title = measure.title([species_title(model, k, short=True) for k in range(len(model.species))])
    return [*heat, *fills, Note(x[0], y[-1], text=title, boxed=True, movable=True), *labels]


def _heat(x: Floats, y: Floats, rates: Floats, ink: str) -> list[Mark]:
    """Bands in steps of about 3, since the rates that matter are often the small ones."""
    sizes = np.abs(rates[np.isfinite(rates) & (rates != 0)])
    top = math.floor(2 * math.log10(np.percentile(sizes, 85))) if len(sizes) else 0
    steps = [(1, 3)[k % 2] * 10.0 ** (k // 2) for k in range(top - _BANDS + 2, top + 1)]
    edges = [-np.inf, *(-step for step in reversed(steps)), 0.0, *steps, np.inf]
    marks: list[Mark] = []
    for k, (low, high) in enumerate(pairwise(edges)):
        outlines = rings(x, y, rates, low, high)
        depth = k - _BANDS + 1 if k >= _BANDS else _BANDS - k
        words = f"{show_number(low)} to {show_number(high)}"
        if np.isinf(high - low):
            words = f"below {show_number(high)}" if k == 0 else f"above {show_number(low)}"
        if outlines.shape[1] > 1:
            marks.append(
                Patch(
                    *outlines,
                    ink=ink if k >= _BANDS else "faint",
                    opacity=0.19 * depth - 0.05,
                    label=words,
                )
            )
    zero = contourpy.contour_generator(x, y, np.ma.masked_invalid(rates)).lines(0)
    return [*marks, Curve(*joined(np.asarray(line) for line in zero), label="0")]
