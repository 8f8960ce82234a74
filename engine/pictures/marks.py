"""The marks of which every picture is made.

An ink names a role ("species 0", "resource 1", "text", "faint"); the theme gives it a colour. A
mark with a label appears in the legend. Labels and notes are rich text, so whoever puts a user's
words into one escapes them.
"""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from engine.arrays import Floats, Numeric
from engine.model.definition import Model
from engine.model.scenario import Scenario

Range = tuple[float, float]
Dash = Literal["solid", "dashed", "dotted"]
Texture = Literal["none", "dotted", "striped", "crossed"]
Style = Literal["line", "points", "joined points"]
Shape = Literal["filled", "hollow", "half", "small", "diamond"]

DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted")

GHOSTLY: dict[str, Any] = {"opacity": 0.3, "weight": 1.5}
"""The look of a ghost, which the screen calls a pinned curve."""


@dataclass(frozen=True, eq=False)
class Mark:
    x: Numeric
    y: Numeric
    _: KW_ONLY
    ink: str = "text"
    label: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve(Mark):
    """NaN lifts the pen, and an infinity reaches the edge of the plot."""

    dash: Dash = "solid"
    weight: float = 1.0
    arrows: bool = False
    opacity: float = 1.0
    style: Style = "line"  # points are for generations, which have nothing between them


@dataclass(frozen=True, eq=False, kw_only=True)
class Dots(Mark):
    shape: Shape = "filled"


@dataclass(frozen=True, eq=False)
class Specks(Mark):
    """Points by the thousand."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Area(Mark):
    """A tinted polygon."""

    opacity: float = 0.12


@dataclass(frozen=True, eq=False, kw_only=True)
class Patch(Mark):
    """A region of a map: closed outlines, parted by NaN, of which inner ones are holes."""

    opacity: float
    texture: Texture = "none"
    edged: bool = False


@dataclass(frozen=True, eq=False)
class Bands(Mark):
    """Tinted stripes of full height, each from an x to a y."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Directions(Mark):
    """Arrows of one length."""

    dx: Floats
    dy: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Note(Mark):
    """Text, kept inside the plot. `anchor` is the point of it at (x, y); (0, 0) is top left."""

    text: str
    anchor: tuple[float, float] = (0.5, 0.5)
    boxed: bool = False
    movable: bool = False  # it makes way for points and earlier notes, or else is left out
    room: float = np.inf  # the length of x at which it wraps


@dataclass(frozen=True, eq=False, kw_only=True)
class Handle(Mark):
    """A point that can be dragged."""

    moved: Callable[[Scenario, float, float], Scenario]
    removed: Callable[[Scenario], Scenario] | None = None
    hint: str = ""
    upright: bool = False  # it can be held at any height


@dataclass(frozen=True)
class Chart:
    """The marks of one plot, with its axes."""

    across: str
    up: str
    x_range: Range
    y_range: Range
    marks: list[Mark]


def state_ink(model: Model, state: int | str) -> str:
    """Species and other states are each numbered among their own kind."""
    index = model.state_names.index(state) if isinstance(state, str) else state
    if model.states[index].role == "species":
        return f"species {next(k for k, states in enumerate(model.species) if index in states)}"
    return f"resource {index - sum(i < index for i in model.species_states)}"


def state_dash(model: Model, index: int) -> Dash:
    """The states of one species share its ink."""
    place = next((states.index(index) for states in model.species if index in states), 0)
    return DASHES[place % len(DASHES)]


def joined(pieces: Iterable[Floats]) -> Floats:
    """Pieces of shape (points, coordinates) as the coordinates of one curve."""
    parts = [part for piece in pieces for part in (piece, [[np.nan] * piece.shape[1]])]
    return np.concatenate(parts or [np.full((1, 2), np.nan)]).T


def extent(*values: Numeric, from_zero: bool = True) -> Range:
    """A range that holds the finite values, and is never empty."""
    every = np.concatenate([np.asarray(v, float).ravel() for v in values] or [np.zeros(0)])
    finite = every[np.isfinite(every)]
    if not len(finite):
        return 0.0, 1.0
    low, high = (min(max(float(end), -1e300), 1e300) for end in (finite.min(), finite.max()))
    if from_zero:
        low, high = min(low, 0.0), max(high, 0.0)
    if high - low > max(1e-9 * abs(high), 1e-290):
        return low, high
    return (
        (low, low + 1) if from_zero else (low - 0.5 - 1e-3 * abs(low), high + 0.5 + 1e-3 * abs(low))
    )


def legend_words(label: str) -> Mark:
    """An entry of the legend that has no symbol, and nothing in the plot."""
    return Dots([], [], ink="paper", label=label)
