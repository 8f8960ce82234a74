"""A Lotka-Volterra theory in the phase plane: isoclines, sign regions and intercepts."""

from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.scenario import Scenario
from engine.pictures.marks import Area, Curve, Handle, Mark, Note, Range
from engine.pictures.phase_plane import Plane
from engine.pictures.regions import centre_of, pieces, share_of
from engine.theory.base import Isoclines

_REGIONS = {
    (True, True): ("I", "paper"),
    (True, False): ("II", "species 0"),
    (False, True): ("III", "species 1"),
    (False, False): ("IV", "faint"),
}
"""By which species grow there."""


def intercepts(lines: Isoclines, plane: Plane) -> Floats:
    """Shape (species, axis); NaN where an isocline meets an axis far away or never."""
    with np.errstate(all="ignore"):
        found = lines.b[:, None] / lines.a[:, [plane.across, plane.up]]
    nearest = np.where(found > 0, found, np.inf).min(axis=0)
    return np.where((found > 0) & (found <= 4 * nearest) & np.isfinite(found), found, np.nan)


def isocline_marks(lines: Isoclines, plane: Plane, view: tuple[Range, Range]) -> list[Mark]:
    x, y = ((max(low, 0.0), max(high, 1e-300)) for low, high in view)
    a, b = lines.a[:, [plane.across, plane.up]], lines.b
    if lines.averaged:
        return [_averaged(i, a[i], b[i], x, y) for i in (0, 1) if b[i] > 0]
    marks: list[Mark] = []
    for polygon in pieces(x, y, [(a[i, 0], a[i, 1], b[i]) for i in (0, 1)]):
        centre = centre_of(polygon)
        name, ink = _REGIONS[tuple(a @ centre < b)]
        marks.append(Area(*polygon.T, ink=ink, opacity=0.09))
        if share_of(polygon, x, y) > 0.008:
            marks.append(Note(*centre, text=f"<b>{name}</b>", ink="faint"))
    return marks


def region_meaning(lines: Isoclines, plane: Plane, x: float, y: float) -> str:
    grows = tuple(lines.a[:, [plane.across, plane.up]] @ [x, y] < lines.b)
    who = {
        "I": "both grow",
        "II": "only species 1 grows",
        "III": "only species 2 grows",
        "IV": "both decline",
    }
    return f"Region {_REGIONS[grows][0]}: {who[_REGIONS[grows][0]]}"


def intercept_handles(lines: Isoclines, plane: Plane, view: tuple[Range, Range]) -> list[Mark]:
    """An intercept beyond the view waits at its edge, from where it can be pulled in."""
    handles: list[Mark] = []
    for i in (0, 1) if lines.with_intercept else ():
        for axis, state in enumerate((plane.across, plane.up)):
            with np.errstate(divide="ignore"):
                where = min(lines.b[i] / lines.a[i, state], view[axis][1])
            moved = partial(_move_intercept, lines, i, state, axis)
            hint = f"Drag to move the isocline of species {i + 1}"
            x, y = (0.0, where) if axis else (where, 0.0)
            handles.append(Handle(x, y, ink=f"species {i}", moved=moved, hint=hint))
    return handles


def _move_intercept(
    lines: Isoclines, i: int, state: int, axis: int, scenario: Scenario, x: float, y: float
) -> Scenario:
    where = (x, y)[axis]
    if where <= 0 or lines.with_intercept is None:
        raise InputError("An intercept must be positive.")
    return scenario.changed(lines.with_intercept(i, state, where))


def _averaged(i: int, a: Floats, b: float, x: Range, y: Range) -> Curve:
    """The line a · (across, up) = b, within the view."""
    # Solve for the coordinate with the larger weight, as the other's may be 0.
    if a[1] * y[1] > a[0] * x[1]:
        across = np.array([0, min(x[1], b / a[0]) if a[0] else x[1]])
        up = (b - a[0] * across) / a[1]
    else:
        up = np.array([0, min(y[1], b / a[1]) if a[1] else y[1]])
        across = (b - a[1] * up) / a[0]
    return Curve(
        across,
        up,
        ink=f"species {i}",
        dash="dashed",
        weight=0.7,
        label=f"Averaged isocline {i + 1}",
    )
