"""The parts of each invasion rate as bars, and each invader's growth through a cycle."""

import numpy as np

from engine.analysis.coexistence.comparison import Comparison
from engine.model.definition import Model
from engine.model.numbers import show_number
from engine.model.titles import species_title
from engine.pictures.marks import Area, Chart, Curve, Mark, Note, Style, extent
from engine.pictures.why.room import SLACK, Room, rounded_up
from engine.verdict.why.pair_words import PART_NAMES

_ROWS = (*PART_NAMES.values(), "<b>Invasion rate</b>")
_THICKNESS, _THICKEST = 0.4, 1.6
"""Of a bar, as a share of its row and at most in lines."""

_ROOMY = 22
"""Lines of width from which the numbers are given room beyond the longest bar."""
_NAME, _TALL_ROW = 1.1, 2.8
"""Lines of height: of a row's name, and of a row in which that can stand above the bars."""


def bar_chart(model: Model, comparison: Comparison, room: Room) -> Chart:
    """A row for each part and for their sum, with a bar for each invader."""
    values = np.column_stack([comparison.invasions.parts[0], comparison.invasions.rates[0]])
    values[~np.isfinite(values)] = np.nan
    (left, right), longest = room.view[0], np.abs(np.nan_to_num(values)).max()
    reach = rounded_up(longest * (SLACK if room.width > _ROOMY else 1.0))
    line, margin = (right - left) / room.width, max(map(room.text_width, _ROWS)) + 1
    row = room.height / len(_ROWS)
    is_narrow = room.width < margin + 2 * (room.text_width("-0.00000") + 0.8)
    above = _NAME / row if is_narrow and row > _TALL_ROW else 0.0  # the name's share of its row
    half, middle = min(_THICKNESS, _THICKEST / row, 0.47 * (1 - above)), (1 - above) / 2
    marks: list[Mark] = [
        Area(
            np.array([left, right, right, left]), np.array([0, 0, 1, 1]), ink="faint", opacity=0.09
        )
    ]
    for k, name in enumerate(reversed(_ROWS)):
        marks.append(Note(left, k + (1 - above / 2 if above else 0.5), text=name, anchor=(0, 0.5)))
        marks.append(Curve([left, right], [k, k], ink="rule", weight=0.5))
    for side, species in enumerate(comparison.pair):
        ink, label = f"species {species}", f"{species_title(model, species)} invades"
        for k, value in enumerate(values[side, ::-1].tolist()):
            bottom, text = k + middle - side * half, show_number(value, 3)
            if np.isnan(value):
                marks.append(
                    Note(0, bottom + half / 2, text="undefined", anchor=(0, 0.5), ink="faint")
                )
                continue
            outline = np.array([0, value, value, 0]), bottom + half * np.array([0, 0, 1, 1])
            marks.append(Area(*outline, ink=ink, opacity=0.85, label=label))
            # The number goes beyond the bar's end, or else on the other side of 0.
            fits = abs(value) + line * (room.text_width(text) + 0.8) < right
            anchor = float((value < 0) == fits), 0.5
            marks.append(Note(value * fits, bottom + half / 2, text=text, anchor=anchor, ink=ink))
    marks += [Curve([0, 0], [k, k + 1 - above], weight=0.5) for k in range(len(_ROWS))]
    share = 0.0 if above else min(margin / room.width, 0.6)
    return Chart("", "", (-reach * (1 + share) / (1 - share), reach), (0, len(_ROWS)), marks)


def course_chart(model: Model, comparison: Comparison) -> Chart:
    """Where the resident is at rest, the growth is a level line."""
    known = [(k, c) for k, c in zip(comparison.pair, comparison.courses, strict=True) if c]
    end = max((course.duration for _, course in known), default=0.0) or 1.0
    tints: list[Mark] = []
    curves: list[Mark] = []
    for species, course in known:
        is_level = len(course.t) == 1
        t = np.array([0, end]) if is_level else course.t
        growth, ink = np.broadcast_to(course.growth, t.shape), f"species {species}"
        style: Style = "joined points" if model.in_generations and not is_level else "line"
        curves.append(Curve(t, growth, ink=ink, style=style))
        if style == "line":
            tints.append(Area(np.append(t, t[[-1, 0]]), np.append(growth, [0, 0]), ink=ink))
    low, high = extent(*(course.growth for _, course in known))
    slack = 0.06 * (high - low)
    marks = [
        *tints,
        Curve([0, end], [0, 0], weight=0.5),
        *curves,
        Note(end, np.inf, text="gains", ink="faint", movable=True),
        Note(end, -np.inf, text="loses", ink="faint", movable=True),
    ]
    y_range = -rounded_up(slack - low), rounded_up(high + slack)
    across = "Generation" if model.in_generations else "Time"
    return Chart(f"{across}, beside the resident", "Growth when rare", (0, end), y_range, marks)
