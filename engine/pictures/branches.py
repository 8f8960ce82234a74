"""A bifurcation diagram as marks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from engine.model.numbers import show_number
from engine.pictures.marks import Area, Curve, Dots, Mark, Note, state_ink, state_title

if TYPE_CHECKING:
    from engine.analysis.bifurcation import Branch, Diagram


def diagram_marks(diagram: Diagram, states: Sequence[int]) -> list[Mark]:
    """The means of these states along every branch."""
    model = diagram.scenario.model
    bands: list[Mark] = []
    lines: list[Mark] = [
        Curve([], [], ink=state_ink(model, i), label=state_title(model, i)) for i in states
    ]
    for branch in diagram.branches:
        x = diagram.sweep.position(branch.parameters)
        # Beside the species that are there, a line along 0 for an absent one only adds clutter.
        shown = [i for i in states if branch.present[i]] or states[:1]
        cuts = np.flatnonzero(np.diff(branch.stable)) + 1
        for begin, end in zip([0, *cuts], [*cuts, len(branch.stable)], strict=True):
            part, stable = slice(begin, end + 1), bool(branch.stable[begin])
            for i in shown:
                ink = state_ink(model, i) if branch.present[i] else "faint"
                lines.append(
                    Curve(
                        x[part],
                        branch.means[part, i],
                        ink=ink,
                        dash="solid" if stable else "dashed",
                        weight=1.2 if stable else 0.65,
                    )
                )
                if stable and not np.allclose(branch.highs[part, i], branch.lows[part, i], 1e-4, 0):
                    around = np.concatenate([branch.lows[part, i], branch.highs[part, i][::-1]])
                    bands.append(
                        Area(
                            np.concatenate([x[part], x[part][::-1]]), around, ink=ink, opacity=0.16
                        )
                    )
    lines += [
        Curve([], [], weight=1.2, label="Stable"),
        Curve([], [], dash="dashed", weight=0.65, label="Unstable"),
    ]
    bands += [Area([], [], ink="faint", opacity=0.25, label="Seasonal range")] * bool(bands)
    return [
        *bands,
        *lines,
        *(mark for branch in diagram.branches for mark in _landmarks(diagram, branch, states)),
    ]


def _landmarks(diagram: Diagram, branch: Branch, states: Sequence[int]) -> list[Mark]:
    marks: list[Mark] = []
    for landmark in branch.landmarks:
        x, y = diagram.sweep.position(landmark.parameter), landmark.means[list(states)].max()
        name = "" if landmark.kind == "branch point" else f"{landmark.kind} "
        marks += [
            Dots(
                x,
                y,
                shape="diamond" if name else "hollow",
                label=landmark.kind[0].upper() + landmark.kind[1:],
            ),
            Note(
                x,
                y,
                text=name + show_number(landmark.parameter, 5),
                anchor=(0.5, 1.25),
                movable=True,
            ),
        ]
    return marks
