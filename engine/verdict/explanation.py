"""A verdict as a page."""

import html
import math

import numpy as np

from engine.analysis.fixed_points.listing import FixedPoint
from engine.analysis.outcome import Kind, Motion
from engine.model.numbers import show_decade, show_number
from engine.model.scenario import Scenario
from engine.model.structure import structure_of
from engine.model.symbols import rich_text
from engine.model.titles import species_title, state_symbol, total_name, with_subscripts
from engine.theory.statements import Condition, Theorem
from engine.verdict.blocks import Block, Check, Grid, Paragraph
from engine.verdict.judging import Verdict
from engine.verdict.sentences import cautions
from engine.verdict.shares import share_blocks
from engine.verdict.wording import attractor_name

_TRENDS = {1: "grows", -1: "declines", 0: "too near 0 to tell"}
_INFINITE = {True: "it is never absent", False: "it is lost in finite time"}
_STEEPEST = 1e100
"""An exponent beyond this comes from dividing by the tiny density that stands in for 0."""
_WIPED_OUT = -1e11
"""Fewer decades than this stand for a jump that multiplies by 0."""


def explanation(verdict: Verdict) -> list[Block]:
    """Everything that stands under the verdict's sentence."""
    blocks: list[Block] = [Paragraph(html.escape(note), "bad") for note in cautions(verdict)]
    if shares := share_blocks(verdict.scenario):
        blocks += [*shares, Paragraph("All that follows is for the best fit alone.", "faint")]
    paper = verdict.theory.paper if verdict.theory else ""
    if verdict.theorem:
        blocks += _theorem(
            verdict.theorem, f"{verdict.theorem.paper or paper}, {verdict.theorem.name}"
        )
    blocks += _attractors(verdict) + _totals(verdict)
    blocks += _invasion_rates(verdict) + _fixed_points(verdict)
    if verdict.nearest:
        blocks.append(Paragraph(f"No theorem of {paper} applies. The nearest:", heading=True))
        for theorem in verdict.nearest:
            blocks += [Paragraph(theorem.name), *map(_check, theorem.conditions)]
    if verdict.local:
        blocks.append(Paragraph(f"Partial results that hold, from {paper}", heading=True))
        for theorem in verdict.local:
            blocks += [
                Paragraph(f"{theorem.name}: {theorem.conclusion}"),
                *map(_check, theorem.conditions),
            ]
    if verdict.figures:
        rows = [(rich_text(f.latex), show_number(f.value, 5), f.meaning) for f in verdict.figures]
        title = "The paper's quantities" if paper else "Closed forms"
        blocks += [Paragraph(title, heading=True), Grid(rows)]
    return blocks + [Paragraph(html.escape(remark), "faint") for remark in verdict.remarks]


def multipliers(point: FixedPoint, period: float, most: int) -> str:
    """The sizes of the largest, which may lie far below the smallest float."""
    decades = point.exponents.real[:most] * period / math.log(10)
    shown = (show_decade(d, 3) if np.isfinite(d) else "?" for d in decades)
    return ", ".join(
        "0" if -np.inf < d < _WIPED_OUT else s for d, s in zip(decades, shown, strict=True)
    )


def _theorem(theorem: Theorem, title: str) -> list[Block]:
    return [
        Paragraph(title, heading=True),
        *map(_check, theorem.conditions),
        Paragraph(theorem.conclusion),
    ]


def _check(condition: Condition) -> Check:
    sides = float(condition.left.value), float(condition.right.value)
    digits = next((d for d in range(4, 13) if len({show_number(s, d) for s in sides}) == 2), 4)
    left, right = (show_number(side, digits) for side in sides)
    return Check(condition.latex, f"{left} {condition.relation} {right}", bool(condition.holds))


def _attractors(verdict: Verdict) -> list[Block]:
    """Where the table of states does not say it all."""
    model, findings, blocks = verdict.scenario.model, verdict.findings, list[Block]()
    attractors = findings.attractors
    if len(attractors) > 1 or not all(attractor.is_fixed for attractor in attractors):
        title = "Attractors" if len(attractors) > 1 else "The attractor"
        if any(attractor.motion is Motion.UNBOUNDED for attractor in attractors):
            title = "In the long run"
        blocks.append(Paragraph(title, heading=True))
        for attractor in attractors:
            name = attractor_name(model, attractor, attractors)
            text = html.escape(with_subscripts(model, name[0].upper() + name[1:])) + "."
            if attractor.motion is Motion.CHAOS:
                exponent = show_number(attractor.lyapunov or 0.0, 2)
                exponent += " per generation" * model.in_generations
                text += f" Nearby orbits part at the rate {exponent}, its Lyapunov exponent."
            blocks.append(
                Paragraph(
                    text + " <b>This start goes there.</b>" * (attractor is findings.destination)
                )
            )
    if (
        findings.unsettled
        and verdict.outcome.kind not in (Kind.UNDECIDED, Kind.NEUTRAL)
        and not verdict.proved
    ):
        text = (
            f"{findings.unsettled} of the orbits followed had not yet arrived when they were left."
        )
        blocks.append(Paragraph(text, "faint"))
    return blocks


def _totals(verdict: Verdict) -> list[Block]:
    model, totals = verdict.scenario.model, verdict.findings.totals
    if not len(totals):
        return []
    title = "Conserved totals" if len(totals) > 1 else "A conserved total"
    blocks: list[Block] = [Paragraph(title, heading=True)]
    for total in totals:
        name = html.escape(with_subscripts(model, total_name(model, total[:-1])))
        value = show_number(total[-1], 6)
        blocks.append(
            Paragraph(f"{name} never changes. The verdict is for its starting value, {value}.")
        )
    return blocks


def _invasion_rates(verdict: Verdict) -> list[Block]:
    findings, rows = verdict.findings, []
    for k, (i, rate) in enumerate(findings.invasion_rates.items()):
        shown, trend = "+" * (rate > 0) + show_number(rate), _TRENDS.get(np.sign(rate), "")
        if not np.isfinite(rate):
            shown, trend = ("unknown", "") if np.isnan(rate) else (shown, _INFINITE[rate > 0])
        if i in findings.reproduction_numbers:
            trend += f"; <i>R</i><sub>0</sub> = {show_number(findings.reproduction_numbers[i])}"
        rows.append((species_title(verdict.scenario.model, k), shown, trend))
    blocks: list[Block] = [Paragraph("Invasion rates: growth when rare", heading=True), Grid(rows)]
    if verdict.scenario.model.in_generations:
        note = "Each is the logarithm of the multiplier per generation, so 0 is no change."
        blocks.append(Paragraph(note, "faint"))
    return blocks if rows else []


def _fixed_points(verdict: Verdict) -> list[Block]:
    model, theory, points = verdict.scenario.model, verdict.theory, verdict.findings.fixed_points
    if not points:
        return []
    names = [theory.fixed_point_name(point.values) if theory else "" for point in points]
    shown = np.flatnonzero(~np.isnan(points[0].values)).tolist()
    rows = [["", *(state_symbol(model, i) for i in shown), "exponent", ""]]
    undefined = [point for point in points if _has_no_exponent(verdict, point)]
    for point, name in zip(points, names, strict=True):
        word = f"<b>{point.stability}</b>" if point.stability == "stable" else point.stability
        values = [_value(point, i) for i in shown]
        exponent = "undefined" if point in undefined else show_number(point.leading_exponent, 3)
        rows.append([rich_text(name), *values, exponent, word])
    note = "The exponent is the fastest rate at which a disturbance grows."
    if model.in_generations:
        note = "The exponent is the logarithm of the largest multiplier's size, per generation."
    if undefined:
        note += " It is undefined where a rate is 0/0."
    points = [point for point in points if point not in undefined]
    if any(point.is_singular for point in points):
        note += " A state with an exponent of 0 may stand for a whole line of them."
    if any(point.attracts and point.leading_exponent > 0 for point in points):
        note += (
            " Where the rates are not smooth, orbits can end on a state in spite of its exponent."
        )
    return [
        Paragraph(_states_title(verdict.scenario), heading=True),
        Grid([row[not any(names) :] for row in rows], True),
        Paragraph(note, "faint"),
    ]


def _states_title(scenario: Scenario) -> str:
    if scenario.model.in_generations and scenario.period in (1, None):
        return "Fixed points"
    return "Periodic states, at t = 0" if scenario.period else "Steady states"


def _has_no_exponent(verdict: Verdict, point: FixedPoint) -> bool:
    """A divisor is 0 there. With one state in it, as in sin(x)/x, the rate may yet have a slope."""
    groups = structure_of(verdict.scenario.equations).vanishing_divisors.values()
    has_slope = abs(point.leading_exponent) < _STEEPEST
    return any(
        not point.present[list(group)].any() and (len(group) > 1 or not has_slope)
        for group in groups
    )


def _value(point: FixedPoint, i: int) -> str:
    """A density may lie far below the smallest float."""
    if point.present[i] and point.y[i] < -690 and 0 <= point.values[i] < 1e-299:
        return show_decade(point.y[i] / math.log(10))
    return show_number(point.values[i])
