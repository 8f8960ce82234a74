"""A bifurcation diagram as marks."""

from __future__ import annotations

import html
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from engine.arrays import Floats
from engine.model.definition import Model
from engine.model.numbers import show_number
from engine.model.scenario import Scenario
from engine.model.titles import state_title
from engine.pictures.marks import (
    Area,
    Curve,
    Dash,
    Dots,
    Mark,
    Note,
    Range,
    Shape,
    Specks,
    extent,
    state_ink,
)

if TYPE_CHECKING:
    from engine.analysis.continuation.branches import Branch
    from engine.analysis.continuation.diagram import Diagram

_SYMBOLS: dict[str, tuple[Shape, str]] = {
    "branch": ("hollow", "text"),
    "fold": ("filled", "text"),
    "hopf": ("diamond", "text"),
    "doubling": ("half", "text"),
    "torus": ("diamond", "cycle"),
    "homoclinic": ("filled", "cycle"),
}
_WEIGHTS: dict[Dash, float] = {"solid": 1.2, "dashed": 0.65, "dotted": 0.65}
_LEGEND: dict[Dash, str] = {"solid": "Stable", "dashed": "Unstable", "dotted": "Marginal"}
_MOST_NAMED = 9
_LONGEST_PERIOD = 6
"""Times the usual on its branch. Towards a homoclinic orbit the period leaves the picture."""


class DiagramPicture:
    """Of these states; or without any, of the periods."""

    def __init__(self, diagram: Diagram, states: Sequence[int]) -> None:
        self.diagram, self._states, self._model = diagram, list(states), diagram.scenario.model
        self._is_seasonal = diagram.scenario.period is not None and not self._model.in_generations
        self._branches = [b for b in diagram.branches if states or b.extents.periods.any()]
        # Means hardly change when a period doubles, so they would hide it.
        self.shows_means = self._is_seasonal and not (
            diagram.samples
            or any(b.laps > 1 or b.is_simulated for b in diagram.branches)
            or not states
        )
        self.marks = [*self._orbit_diagram(), *self._curves(), *self._remarks()]

    @property
    def heights(self) -> Range:
        if self._states:
            # A state that is never near 0 need not share the room with its unstable absence.
            drawn = [
                m.y for m in self.marks if m.ink != "faint" or getattr(m, "dash", "") == "solid"
            ]
            low, high = extent(*drawn, from_zero=False)
            return (low, high) if 0.4 * high < low < 0.95 * high else extent(*drawn)
        periods = (branch.extents.periods for branch in self._branches)
        return extent(*(np.minimum(p, _LONGEST_PERIOD * np.quantile(p, 0.25)) for p in periods))

    @np.errstate(all="ignore")
    def start_near(self, x: float, y: float, reach: tuple[float, float]) -> dict[str, float]:
        """The values that put an orbit on what is drawn within reach of a point, if anything is."""
        diagram, best, values = self.diagram, 1.0, {}
        for branch in self._branches:
            across = (diagram.scan.position(branch.parameters) - x) / reach[0]
            for _, heights in self._lines(branch):
                distance, k = _nearest(np.column_stack([across, (heights - y) / reach[1]]))
                if distance < best:
                    best, values = (
                        distance,
                        self._values(branch.parameters[k], branch.extents.starts[k]),
                    )
        return values

    def _values(self, parameter: float, start: Floats) -> dict[str, float]:
        starts = zip(self._model.state_names, start.tolist(), strict=True)
        return {self.diagram.scan.name: float(parameter), **{n: x for n, x in starts if x == x}}

    def _lines(self, branch: Branch) -> Iterator[tuple[str, Floats]]:
        """The ink and the heights of each. A cycle's greatest values come before its least."""
        extents = branch.extents
        if not self._states:
            yield "text", extents.periods
        # Beside the species that are there, a line along 0 for an absent one only adds clutter.
        for i in [i for i in self._states if branch.present[i]] or self._states[:1]:
            ink = _ink(self._model, i) if branch.present[i] else "faint"
            if self.shows_means or not _swings(branch, i):
                yield ink, extents.means[:, i]
            elif branch.generations is not None:
                yield from ((ink, step[:, i]) for step in branch.generations)
            else:
                yield from ((ink, extents.highs[:, i]), (ink, extents.lows[:, i]))

    def _curves(self) -> list[Mark]:
        model, dashes = self._model, {"solid", "dashed"}
        bands: list[Mark] = []
        lines: list[Mark] = [
            Curve([], [], ink=_ink(model, i), label=state_title(model, i)) for i in self._states
        ]
        for branch in self._branches:
            x, (lows, highs) = self._across(branch), (branch.extents.lows, branch.extents.highs)
            for part, dash in _stretches(branch):
                dashes.add(dash)
                # The many unstable cycles of a map would hide its chaos.
                is_pale = dash != "solid" and branch.generations is not None and branch.laps > 1
                opacity = 0.3 if is_pale else 1.0
                lines += [
                    Curve(
                        x[part], y[part], ink=ink, dash=dash, weight=_WEIGHTS[dash], opacity=opacity
                    )
                    for ink, y in self._lines(branch)
                ]
                is_filled = dash == "solid" and branch.generations is None
                for i in (i for i in self._states if is_filled and _swings(branch, i)):
                    around = np.append(lows[part, i], highs[part, i][::-1])
                    there_and_back = np.append(x[part], x[part][::-1])
                    bands.append(Area(there_and_back, around, ink=_ink(model, i), opacity=0.14))
        lines += [
            Curve([], [], dash=dash, weight=_WEIGHTS[dash], label=label)
            for dash, label in _LEGEND.items()
            if dash in dashes
        ]
        label = "Seasonal range" if self._is_seasonal else "Range of a stable cycle"
        label += ", simulated" * any(branch.is_simulated for branch in self._branches)
        return [
            *bands,
            *[Area([], [], ink="faint", opacity=0.25, label=label)] * bool(bands),
            *lines,
        ]

    def _orbit_diagram(self) -> Iterator[Mark]:
        if not (samples := self.diagram.samples):
            return
        if any(branch.is_simulated for branch in self._branches):  # those are drawn as lines
            peaks = np.array([max(map(len, points)) for points in samples.points])
            samples = samples[(samples.extents.periods == 0) | (peaks > 1)]
        label = "Orbit, once a period" if self._is_seasonal else "Maxima of an orbit"
        if self._model.in_generations:
            period = self.diagram.scenario.period or 1
            label = "Each generation" if period == 1 else f"Every {period:g} generations"
        for i in self._states if samples else ():
            heights = [points[i] for points in samples.points]
            x = np.repeat(self.diagram.scan.position(samples.parameters), list(map(len, heights)))
            yield Specks(x, np.concatenate(heights), ink=_ink(self._model, i))
            yield Dots([], [], shape="small", label=label)

    def _remarks(self) -> list[Mark]:
        """What could not be finished is always written out; of the special points, the first."""
        dots: list[Mark] = []
        notes: dict[str, Mark] = {}  # a value that several branches share is given once
        points = []
        # Which way a curve opens from each point, so that the words go on the other side.
        opens = {
            b.parameters[0]: np.sign(b.parameters[1] - b.parameters[0]) for b in self._branches
        }
        for branch in self._branches:
            x, y = self._across(branch), np.max([y for _, y in self._lines(branch)], axis=0)
            y = y if self._states else np.minimum(y, self.heights[1])
            for point in branch.special_points:
                k = point.row
                points.append((_stable_width(branch, x, k), point, x[k], y[k]))
                if point.kind.value == "fold":
                    opens[point.parameter] = np.sign(x[k - 1] + x[k + 1] - 2 * x[k])
            for k, end in branch.unfinished:
                dots.append(Dots(x[k], y[k], shape="diamond", ink="bad", label="Not finished"))
                notes[str(len(notes))] = _note(x[k], y[k], f"Not finished: {end.value}", "bad")
        for branch in () if self._states else self.diagram.branches:  # where the cycles begin
            hopf = (point for point in branch.special_points if point.kind.value == "hopf")
            points += [(np.inf, p, self.diagram.scan.position(p.parameter), p.period) for p in hopf]
        # The ends of wide stable stretches come first. All of a cascade would bury the picture.
        for rank, (_, point, x_at, y_at) in enumerate(sorted(points, key=lambda found: -found[0])):
            kind, value = point.kind.words, show_number(point.parameter, 5)
            shape, ink = _SYMBOLS[point.kind.value]
            if rank >= _MOST_NAMED and point.kind.value in ("fold", "doubling"):
                dots.append(
                    Dots(x_at, y_at, shape="small", ink="cycle", label="More folds and doublings")
                )
                continue
            dots.append(Dots(x_at, y_at, shape=shape, ink=ink, label=kind[0].upper() + kind[1:]))
            text = value if point.kind.value in ("branch", "doubling") else f"{kind} {value}"
            notes.setdefault(text, _note(x_at, y_at, text, side=-opens.get(point.parameter, 0)))
        caveats = self.diagram.caveats
        if not self._branches and not self._states and self.diagram.progress == 1:
            caveats = ["No cycle was found in this range."]
        left, text = self.diagram.scan.span[0], "<br>".join(map(html.escape, caveats))
        caveat = Note(left, np.inf, text=text, ink="faint", boxed=True, movable=True)
        return [*dots, *[caveat] * bool(caveats), *notes.values()]

    def _across(self, branch: Branch) -> Floats:
        return np.asarray(self.diagram.scan.position(branch.parameters))


def lyapunov_marks(diagram: Diagram) -> list[Mark]:
    """None, unless some motion is irregular."""
    samples = diagram.samples
    if not samples or (
        (samples.extents.periods == 0).sum() < 3 and not (samples.lyapunov > 0).any()
    ):
        return []
    x, y = np.asarray(diagram.scan.position(samples.parameters)), samples.lyapunov
    gaps = 1 + np.flatnonzero(np.diff(samples.numbers) > (1 if diagram.progress == 1 else 4))
    return [
        Curve([-np.inf, np.inf], [0, 0], ink="faint", weight=0.5),
        Curve(np.insert(x, gaps, np.nan), np.insert(y, gaps, np.nan), weight=0.6),
        Specks(x, y),
        Note(diagram.scan.span[0], np.inf, text="Lyapunov exponent, λ", ink="faint"),
    ]


def started_at(values: dict[str, float], scenario: Scenario) -> Scenario:
    """A density that rounding has left just below 0 is 0."""
    states = {state.name for state in scenario.model.states if state.role != "other"}
    return scenario.changed({n: max(x, 0.0) if n in states else x for n, x in values.items()})


def _ink(model: Model, state: int) -> str:
    """Dashes tell the stability here, so each further state of a species has an ink of its own."""
    further = [i for states in model.species for i in states[1:]]
    if state in further:
        return f"species {len(model.species) + further.index(state)}"
    return state_ink(model, state)


def _swings(branch: Branch, state: int) -> bool:
    lows, highs = branch.extents.lows[:, state], branch.extents.highs[:, state]
    return bool((highs - lows > 1e-4 * np.abs(highs)).any())


def _stretches(branch: Branch) -> Iterator[tuple[slice, Dash]]:
    cuts = np.flatnonzero(np.diff(branch.stable) | np.diff(branch.marginal)) + 1
    for begin, end in zip([0, *cuts], [*cuts, len(branch.stable)], strict=True):
        dash: Dash = "dotted" if branch.marginal[begin] else "dashed"
        yield slice(begin, end + 1), "solid" if branch.stable[begin] else dash


def _stable_width(branch: Branch, x: Floats, k: int) -> float:
    """Of the stable stretch that holds point k, or ends there."""
    parts = (part for part, dash in _stretches(branch) if dash == "solid")
    return max((np.ptp(x[part]) for part in parts if part.start <= k < part.stop), default=0.0)


def _note(x: float, y: float, text: str, ink: str = "text", side: float = 0) -> Note:
    return Note(x, y, text=text, ink=ink, anchor=(0.5 - 0.55 * side, 1.3), movable=True)


def _nearest(line: Floats) -> tuple[float, int]:
    """The distance from 0 to a polyline, and its nearest corner on the nearest chord."""
    chords = np.diff(line, axis=0)
    shares = np.clip(-(line[:-1] * chords).sum(axis=1) / ((chords**2).sum(axis=1) + 1e-300), 0, 1)
    distances = np.nan_to_num(np.hypot(*(line[:-1] + shares[:, None] * chords).T), nan=np.inf)
    k = int(distances.argmin())
    return float(distances[k]), k + int(shares[k] > 0.5)
