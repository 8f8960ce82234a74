"""What the analysis found, in the plane of two states."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from engine.analysis.fixed_points.listing import FixedPoint, StabilityWord
from engine.analysis.outcome import Motion
from engine.arrays import Floats, Numeric
from engine.pictures.breaks import generations_of, leaps, parted
from engine.pictures.marks import Curve, Dots, Mark, Note, Range, Shape, joined, legend_words
from engine.pictures.phase_plane import Plane, jump_curve
from engine.verdict.explanation import multipliers

if TYPE_CHECKING:
    from engine.analysis.period_map import Iterates
    from engine.solve.orbit import Orbit
    from engine.verdict.portrait import Portrait

SEPARATRIX = "Separatrix"
_ATTRACTORS = {
    Motion.CYCLE: ("Limiting cycle", 1.2),
    Motion.TORUS: ("Torus", 0.5),
    Motion.CHAOS: ("Chaotic attractor", 0.5),
}
_STILL = 1e-4
"""A periodic state that swings by less than this share of its size is drawn as a point."""
_SHAPES: dict[StabilityWord, Shape] = {
    "stable": "filled",
    "saddle": "half",
    "unstable": "hollow",
    "marginal": "diamond",
}


def limit_set_marks(portrait: Portrait, plane: Plane) -> list[Mark]:
    """For the phase plane: the fixed points, each periodic one as its cycle."""
    findings, pair = portrait.verdict.findings, [plane.across, plane.up]
    if portrait.verdict.scenario.model.in_generations:
        return _in_generations(portrait, plane)
    if plane.across == plane.up:
        fixed_points = () if portrait.cycles else findings.fixed_points
        return [_dot(point, point.values[plane.across], 0.0) for point in fixed_points]
    marks: list[Mark] = [] if portrait.cycles else _separatrices(portrait, plane, SEPARATRIX)
    has_jumps = bool(portrait.verdict.scenario.equations.late.jumps)
    for attractor in (a for a in findings.attractors if len(a.path)):
        # A periodic state is drawn below, unless it jumps: only this path has both sides of that.
        if attractor.is_fixed and not (has_jumps and np.ptp(attractor.path[:, pair], axis=0).any()):
            continue
        x, y = attractor.path[:, pair].T
        if attractor.motion is Motion.STEADY:
            marks.append(Dots(x, y, label="Stable"))
        elif attractor.motion is not Motion.HETEROCLINIC:
            label, weight = _ATTRACTORS[attractor.motion]
            if has_jumps:
                smooth, jumps = parted(attractor.path[:, pair], leaps(attractor.path))
                x, y = smooth.T
                marks.append(jump_curve(*jumps.T, ink="cycle"))
            marks.append(Curve(x, y, ink="cycle", label=label, weight=weight))
    for point in findings.fixed_points:
        path = portrait.cycles[point][:, pair] if portrait.cycles else point.values[None, pair]
        if (np.ptp(path, axis=0) <= _STILL * np.abs(path).max(axis=0)).all():
            marks.append(_dot(point, *path[0]))
        elif point.stability != "stable":
            marks.append(_unstable_cycle(path))
        elif not has_jumps:
            marks.append(Curve(*path.T, ink="cycle", label="Limiting cycle", weight=1.5))
    return marks


def _in_generations(portrait: Portrait, plane: Plane) -> list[Mark]:
    findings = portrait.verdict.findings
    marks: list[Mark] = []
    for attractor in findings.attractors:
        if not attractor.is_fixed and len(attractor.path) and attractor.motion in _ATTRACTORS:
            x, y = plane.of_generations(generations_of(attractor.path)).T
            label = (
                "Closed curve"
                if attractor.motion is Motion.TORUS
                else _ATTRACTORS[attractor.motion][0]
            )
            if attractor.motion is Motion.CYCLE:
                marks.append(Dots(x, y, ink="cycle", label=label))
            else:
                marks.append(Curve(x, y, ink="cycle", label=label, weight=0.7, style="points"))
    for point in findings.fixed_points:
        path = generations_of(portrait.cycles.get(point, point.values[None]))
        marks.append(_dot(point, *plane.of_generations(path).T))
    return marks


def unstable_cycle_marks(paths: Sequence[Floats], plane: Plane) -> list[Mark]:
    return [_unstable_cycle(path[:, [plane.across, plane.up]]) for path in paths]


def _unstable_cycle(path: Floats) -> Curve:
    return Curve(*path.T, ink="cycle", label="Unstable cycle", dash="dotted")


def fixed_point_marks(portrait: Portrait, plane: Plane, period: float) -> list[Mark]:
    """For the period map: fixed points with their multipliers, and Γ."""
    fixed_points, marks = (
        portrait.verdict.findings.fixed_points,
        _separatrices(portrait, plane, "Γ, between the basins"),
    )
    # A map may overshoot, and then the sign that is left out matters.
    symbol = "|μ|" if portrait.verdict.scenario.equations.late.jumps else "μ"
    for point in fixed_points:
        x, y = point.values[[plane.across, plane.up]]
        marks.append(_dot(point, x, y))
        if len(fixed_points) <= 6:
            text = f"{symbol} = {multipliers(point, period, most=2)}"
            marks.append(Note(x, y, text=text, ink="faint", anchor=(-0.05, 1.15), movable=True))
    key = legend_words(f"{symbol}: multiplier")
    return marks + [key] * any(isinstance(mark, Note) for mark in marks)


def iterate_marks(iterates: Iterates, plane: Plane) -> list[Mark]:
    if plane.across == plane.up:
        return _cobweb(iterates, plane.across)
    marks: list[Mark] = []
    for points in iterates.points:
        x, y = points[:, [plane.across, plane.up]].T
        marks += [Curve(x, y, ink="faint", weight=0.5), Dots(x, y, shape="small", label="Iterates")]
    return marks


def latest_iterates(orbits: Sequence[Orbit], plane: Plane, period: float, t: float) -> list[Mark]:
    """Where the orbits were when the period that holds t began."""
    points = np.vstack([orbit.states(np.array([t - t % period])) for orbit in orbits])
    return [Dots(points[:, plane.across], points[:, plane.up], ink="bad")]


def map_graph(iterates: Iterates, view: Range) -> list[Mark]:
    """What a cobweb bounces between."""
    diagonal = Curve(
        np.array(view), np.array(view), ink="faint", dash="dashed", weight=0.6, label="No change"
    )
    if iterates.graph is None:
        return [diagonal]
    return [diagonal, Curve(*iterates.graph.T, ink="species 0", label="The map")]


def _cobweb(iterates: Iterates, state: int) -> list[Mark]:
    steps = [np.repeat(points[:, state], 2) for points in iterates.points]
    x, y = joined(np.column_stack([twice[:-1], twice[1:]]) for twice in steps)
    return [Curve(x, y, weight=0.6, arrows=True, label="Iterates")]


def _separatrices(portrait: Portrait, plane: Plane, label: str) -> list[Mark]:
    if not portrait.separatrices or plane.across == plane.up:
        return []
    x, y = joined(curve[:, [plane.across, plane.up]] for curve in portrait.separatrices)
    return [Curve(x, y, ink="cycle", dash="dashed", label=label)]


def _dot(point: FixedPoint, x: Numeric, y: Numeric) -> Dots:
    return Dots(x, y, shape=_SHAPES[point.stability], label=point.stability.capitalize())
