"""The shaded times of a trajectory. Grey always marks those in which growth is poorer."""

import html

import numpy as np

from engine.arrays import Flags, Floats
from engine.model.functions import evaluate
from engine.model.scenario import Scenario
from engine.model.symbols import rich_text
from engine.model.tree import TIME
from engine.model.trials import present_only
from engine.pictures.marks import Bands, Mark, state_ink

_LOOKS = {-1: ("faint", "Poorer growth"), 0: ("cycle", "Shaded"), 1: ("good", "Better growth")}
_RARE = 1e-6
_COMPARED = 200
"""Switches, of which the first so many tell what a season does."""


def forcing_values(scenario: Scenario, k: int, t: Floats) -> Floats:
    values = evaluate(scenario.equations.forcings[k], {**scenario.values, TIME.id: t})
    return np.full(t.shape, values)


def shading(scenario: Scenario, edges: Floats) -> list[Mark]:
    """`edges` are the times of all the switches."""
    looks, forcings = shade_looks(scenario, edges), scenario.model.forcings
    shades = {k: (_segments(scenario, k, edges)[1], *looks[k]) for k in looks}
    own = [shades.pop(k) for k in looks if forcings[k].species]
    if len(own) > 1:  # their colours would mix to one that the legend lacks
        shared = np.sum([on for on, _, _ in own], axis=0) > 1
        label = " and ".join(label for _, _, label in own) if len(own) == 2 else "Several at once"
        own = [*((on & ~shared, ink, words) for on, ink, words in own), (shared, "faint", label)]
    bands: list[Mark] = []
    for on, ink, label in (*own, *shades.values()):
        if len(changes := edges[np.diff(np.pad(on, 1))]):  # before, in and after the segments
            bands.append(Bands(changes[::2], changes[1::2], ink=ink, label=label))
    return bands


def shade_looks(scenario: Scenario, edges: Floats) -> dict[int, tuple[str, str]]:
    """For each forcing that is shaded: its ink, and its words in the legend."""
    model, looks = scenario.model, {}
    for k, forcing in enumerate(model.forcings):
        if not forcing.shade or not len(edges):
            continue
        label = html.escape(forcing.label)
        if forcing.species:
            looks[k] = state_ink(model, forcing.species), label
            continue
        ink, meaning = _LOOKS[_effect(scenario, *_segments(scenario, k, edges[:_COMPARED]))]
        if forcing.curve or label == forcing.name:
            label = f"{meaning}: {rich_text(model.symbols[forcing.name])} ≠ 0"
        looks[k] = ink, label
    return looks


def _segments(scenario: Scenario, k: int, edges: Floats) -> tuple[Floats, Flags]:
    """A time in each, and whether the forcing is on then."""
    within = (edges[:-1] + edges[1:]) / 2
    if scenario.model.in_generations:  # a step is made under the conditions at its beginning
        within = np.floor(within)
    return within, forcing_values(scenario, k, within) != 0


@np.errstate(all="ignore")
def _effect(scenario: Scenario, t: Floats, on: Flags) -> int:
    """The sign of what the times `on` do to all rare species, or else to their resources."""
    model, values = scenario.model, dict(scenario.values)
    if on.all() or not on.any():  # with nothing to compare, a shade is taken for a loss
        return -1
    t = t + model.in_generations  # a step's increment is reckoned at its end
    for state in model.states:
        values[state.name] = (values[state.name] or 1.0) * (_RARE if state.role == "species" else 1)
    for role in ("species", "resource"):
        signs = set()
        for state, change in zip(model.states, scenario.equations.changes[0], strict=True):
            if state.role == role and TIME.id in change.names:
                rate = np.full(t.shape, evaluate(present_only(change), {**values, TIME.id: t}))
                gain = rate[on].mean() - rate[~on].mean()
                signs |= {1 if gain > 0 else -1} if abs(gain) > 1e-9 * np.abs(rate).max() else set()
        if signs:
            return sum(signs)
    return 0
