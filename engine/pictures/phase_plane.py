"""Orbits in the plane of two states, with the direction field and the nullclines."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import contourpy
import numpy as np

from engine.arrays import Floats
from engine.model.calculus import derivative, factors, per_head
from engine.model.definition import Model
from engine.model.functions import evaluate
from engine.model.scenario import MOST_ORBITS, Scenario
from engine.model.titles import state_symbol, state_title
from engine.model.tree import Call, Expr, Name, walk
from engine.pictures.breaks import INSTANT, has_jumps, instants, parted
from engine.pictures.marks import (
    Curve,
    Directions,
    Dots,
    Handle,
    Mark,
    Range,
    joined,
    state_dash,
    state_ink,
)
from engine.pictures.sampling import Sample, path_samples

if TYPE_CHECKING:
    from engine.solve.orbit import Orbit
    from engine.solve.simulate import Simulation

_CONTOUR_GRID = 90
_AT_REST = 1e-4
"""As a share of all the way that a state has come."""


@dataclass(frozen=True)
class Plane:
    """Two states by index. With the same one twice, it is that state against its own rate.

    In generations it is against its next value.
    """

    across: int
    up: int

    @staticmethod
    def chosen(model: Model, settings: Mapping[str, Any]) -> Plane:
        """The states named "x" and "y"; the first species stand in for what is not named."""
        names = model.state_names
        spare = list(
            dict.fromkeys([*model.first_states, *model.species_states, *range(len(names))])
        )
        resources = [i for i, state in enumerate(model.states) if state.role == "resource"]
        if resources and len(model.species) == 1 < len(model.species_states):
            spare = list(
                dict.fromkeys([resources[0], model.species_states[-1], *spare])
            )  # its stages move alike
        named = [names.index(settings[a]) if settings.get(a) in names else None for a in "xy"]
        spare = [i for i in spare if i not in named] + spare
        across, up = (spare.pop(0) if i is None else i for i in named)
        return Plane(across, up)

    def titles(self, scenario: Scenario) -> tuple[str, str]:
        model = scenario.model
        rate = f"Rate, d{state_symbol(model, self.up)}/d<i>t</i>"
        if model.in_generations:
            rate = f"{state_symbol(model, self.up)}, one generation later"
        up = rate if self.across == self.up else state_title(model, self.up)
        return state_title(model, self.across), up

    def path(self, orbit: Orbit) -> list[tuple[Floats, Floats]]:
        """The smooth stretches and the jumps, (points, 2): twice if its middle is left out."""
        return [self._piece(orbit, part) for part in path_samples(orbit)]

    def _piece(self, orbit: Orbit, part: Sample) -> tuple[Floats, Floats]:
        if orbit.model.in_generations:
            return self.of_generations(part.states), np.zeros((0, 2))
        points = self.project(orbit, part.t, part.states)
        if self.across == self.up:
            _calm_the_end(part.t, points)
        if not has_jumps(orbit.model):
            return points, np.zeros((0, 2))
        if self.across == self.up and orbit.end:  # no rate is known after a jump at the very end
            known = part.t < orbit.end * (1 - 2 * INSTANT)
            part, points = Sample(*(column[known] for column in part)), points[known]
        is_jump = instants(part.t)
        if self.across == self.up:  # a level step has no rate, so it takes that of its side
            level = np.flatnonzero(is_jump)
            sides = part.t[level, None] * (1 + INSTANT * np.array([-1, 1]))
            before, after = (self.project(orbit, np.minimum(t, orbit.end)) for t in sides.T)
            gaps = np.abs(points[level] - [before, after])[..., :1]
            points[level] = np.where(gaps[0] < gaps[1], before, after)
        return parted(points, is_jump)

    def of_generations(self, states: Floats) -> Floats:
        """Shape (points, 2), from the states of generations in a row. One alone is at rest."""
        if self.across != self.up or len(states) == 1:
            return states[:, [self.across, self.up]]
        return np.column_stack([states[:-1, self.up], states[1:, self.up]])

    def project(self, orbit: Orbit, t: Floats, states: Floats | None = None) -> Floats:
        """Shape (len(t), 2). The `states` at these times may be known already."""
        points = (orbit.states(t) if states is None else states)[:, [self.across, self.up]]
        if self.across == self.up and orbit.model.in_generations:
            points[:, 1] = np.where(
                np.floor(t) + 1 <= orbit.end,
                orbit.states(np.minimum(t + 1, orbit.end))[:, self.up],
                points[:, 0],
            )
        elif self.across == self.up:
            points[:, 1] = orbit.rates(t)[:, self.up]
        return points

    def start_at(self, scenario: Scenario, x: float, y: float) -> dict[str, float]:
        """The starting values that a point stands for, moved onto the axis if it is beyond it."""
        states = scenario.model.states
        point = {self.up: y, self.across: x}
        return {states[i].name: max(value, states[i].lowest) for i, value in point.items()}


@np.errstate(over="ignore")
def _calm_the_end(t: Floats, points: Floats) -> None:
    """Where a state has come to rest on a threshold, the slopes of the steps are only noise."""
    x = points[:, 0]
    away = np.flatnonzero(np.abs(x - x[-1]) > _AT_REST * np.ptp(x))
    first = away[-1] + 1 if len(away) else 0
    if t[-1] - t[first] > _AT_REST**0.5 * (t[-1] - t[0]):
        points[first:, 1] = (x[-1] - x[first]) / (t[-1] - t[first])


def jump_curve(x: Floats, y: Floats, *, ink: str = "text", label: str = "") -> Curve:
    return Curve(x, y, ink=ink, label=label, dash="dashed", weight=0.5, opacity=0.7)


def orbit_marks(simulation: Simulation, plane: Plane) -> list[Mark]:
    marks: list[Mark] = []
    for k, orbit in enumerate(simulation.orbits):
        path, jumps = zip(*plane.path(orbit), strict=True)
        x, y = joined(path)
        label = "" if k else "Orbit" if len(path) == 1 else "Orbit, its middle left out"
        weight, opacity = (0.7, 0.6) if k else (0.9, 1.0)
        if orbit.model.in_generations:
            marks.append(
                Curve(x, y, label=label, weight=weight, opacity=0.7 * opacity, style="points")
            )
            continue
        if any(map(len, jumps)):
            marks.append(jump_curve(*joined(jumps), label="Jump"))
        marks.append(Curve(x, y, arrows=True, label=label, weight=weight, opacity=opacity))
        marks.append(Dots(x[-2], y[-2], shape="small"))
    return marks


def start_handles(simulation: Simulation, plane: Plane, on_diagonal: bool = False) -> list[Mark]:
    handles: list[Mark] = []
    for k, orbit in enumerate(simulation.orbits):
        x, y = plane.project(orbit, np.zeros(1), orbit.start[None])[0]
        y = x if on_diagonal else y
        moved = partial(_move_start, plane, k)
        if k:
            hint = "Drag to move this start; right-click to remove it"
            removed = partial(_remove_start, k)
            handles.append(Handle(x, y, ink="faint", moved=moved, removed=removed, hint=hint))
        else:
            handles.append(Handle(x, y, label="Start", moved=moved, hint="Drag to move the start"))
    return handles


def add_start(plane: Plane, scenario: Scenario, x: float, y: float) -> Scenario:
    starts = (*scenario.more_starts, plane.start_at(scenario, x, y))
    return replace(scenario, more_starts=starts[-MOST_ORBITS:])


def _move_start(plane: Plane, k: int, scenario: Scenario, x: float, y: float) -> Scenario:
    if k == 0:
        return scenario.changed(plane.start_at(scenario, x, y))
    starts = [
        {**start, **plane.start_at(scenario, x, y)} if i == k else start
        for i, start in enumerate(scenario.more_starts, start=1)
    ]
    return replace(scenario, more_starts=tuple(starts))


def _remove_start(k: int, scenario: Scenario) -> Scenario:
    return replace(scenario, more_starts=scenario.more_starts[: k - 1] + scenario.more_starts[k:])


def is_planar(scenario: Scenario, plane: Plane) -> bool:
    """Whether each point of the plane has one direction, at all times."""
    equations = scenario.equations.late
    whole = len(equations.rates) == 2 and plane.across != plane.up
    return whole and not equations.forced and not equations.delays


def field_marks(
    scenario: Scenario, plane: Plane, view: tuple[Range, Range], arrows: tuple[int, int]
) -> list[Mark]:
    """The direction field, with so many arrows across and up, and every nullcline in view."""
    model, rates, pair = scenario.model, scenario.equations.rates, (plane.across, plane.up)
    lows = [max(low, model.states[i].lowest) for i, (low, _) in zip(pair, view, strict=True)]
    highs = [high for _, high in view]
    if any(low >= high for low, high in zip(lows, highs, strict=True)):
        return []

    def at(expression: Expr, x: Floats, y: Floats) -> Floats:
        point = {model.state_names[plane.across]: x, model.state_names[plane.up]: y}
        return np.broadcast_to(evaluate(expression, {**scenario.values, **point}), x.shape)

    def grid(shares_across: Floats, shares_up: Floats) -> tuple[Floats, Floats]:
        x, y = (
            lows[k] + (highs[k] - lows[k]) * s for k, s in enumerate((shares_across, shares_up))
        )
        return x + 0 * y[:, None], y[:, None] + 0 * x

    x, y = grid(*((np.arange(count) + 0.5) / count for count in arrows))
    dx, dy = (at(rates[i], x, y).ravel() for i in pair)
    marks: list[Mark] = [Directions(x.ravel(), y.ravel(), dx=dx, dy=dy, ink="faint")]
    corners = grid(*np.array([[0.0, 1.0]] * 2))
    for i in pair:
        branches = []
        for factor, straight in _nullcline_factors(
            rates[i], model.state_names[i], model.state_names
        ):
            if factor == Name(model.state_names[plane.across]):
                branches.append(np.array([[0, lows[1]], [0, highs[1]]]))
            elif factor == Name(model.state_names[plane.up]):
                branches.append(np.array([[lows[0], 0], [highs[0], 0]]))
            elif straight:
                branches += _line(at(factor, *corners), *corners)
            else:
                branches += _zeros(
                    partial(at, factor), *grid(*[np.linspace(0, 1, _CONTOUR_GRID)] * 2)
                )
        label = f"d{state_symbol(model, i)}/d<i>t</i> = 0"
        marks.append(
            Curve(
                *joined(branches),
                ink=state_ink(model, i),
                label=label,
                weight=0.9,
                dash=state_dash(model, i),
            )
        )
    return marks


@lru_cache(maxsize=64)
def _nullcline_factors(rate: Expr, name: str, states: tuple[str, ...]) -> list[tuple[Expr, bool]]:
    """Those that vary over the plane, and whether each is linear."""
    growth = per_head(rate, name)

    def is_linear(factor: Expr) -> bool:
        parts = (node for node in walk(factor) if isinstance(node, Call) and node.names & {*states})
        return all(node.op in ("+", "-", "*", "/", "neg") for node in parts) and all(
            derivative(factor, state).names.isdisjoint(states) for state in states
        )

    found = [Name(name), *factors(growth)] if growth else factors(rate)
    return [(factor, is_linear(factor)) for factor in found if factor.names & {*states}]


def _line(values: Floats, x: Floats, y: Floats) -> list[Floats]:
    """Where a linear function is 0, from its values at the corners of the view."""
    round_the_edge = np.array([values, x, y])[:, [0, 0, 1, 1, 0], [0, 1, 1, 0, 0]].T.tolist()
    ends = [
        (x0 + (x1 - x0) * f0 / (f0 - f1), y0 + (y1 - y0) * f0 / (f0 - f1))
        for (f0, x0, y0), (f1, x1, y1) in pairwise(round_the_edge)
        if (f0 > 0) != (f1 > 0)
    ]
    return [np.array(ends)] if ends else []


def _zeros(function: partial[Floats], x: Floats, y: Floats) -> list[Floats]:
    """The zero contour of a function on a grid, as one line of (points, 2) with gaps of NaN."""
    values = function(x, y)
    lines = contourpy.contour_generator(x, y, values).lines(0)
    if not len(lines):
        return []
    px, py = joined(np.asarray(line, dtype=float) for line in lines)
    # The sign also changes across a pole, but there the value between two nodes is the largest.
    steps = np.arange(_CONTOUR_GRID)
    cell = np.nan_to_num([np.interp(py, y[:, 0], steps), np.interp(px, x[0], steps)])
    ends = [
        values[tuple(nodes.astype(int))] for nodes in (np.floor(cell + 1e-6), np.ceil(cell - 1e-6))
    ]
    rounding = 1e-9 * np.abs(values[np.isfinite(values)]).mean()
    px[np.abs(function(px, py)) > np.abs(ends).min(axis=0) + rounding] = np.nan
    return [np.column_stack([px, py])]
