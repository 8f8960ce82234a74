"""Rewrite a model's rates into the form that the integrators solve.

- A species is held as the logarithm of its density, so it is never negative and keeps its relative
  accuracy however rare. An absent one has density 0, and its coordinate adds up the growth that it
  would have had.
- Whatever switches with time alone is read at the middle of the present segment, so the rates are
  smooth up to and including both ends of it.

Names made here contain a space, which no name of a user's can.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from engine.model.calculus import per_head
from engine.model.checks import delays_in
from engine.model.definition import Model
from engine.model.equations import Equations
from engine.model.functions import COMPARISONS, CONSTANTS, DELAYS
from engine.model.tree import (
    ONE,
    TIME,
    ZERO,
    Call,
    Expr,
    Name,
    call,
    replaced,
    rewrite,
    substitute,
    where,
)

MIDDLE = Name("middle of segment")


class Chain(NamedTuple):
    """A gamma kernel: `order + 1` stages, each relaxing at `rate` towards the one before."""

    feed: Expr
    rate: Expr
    order: Expr
    owner: int  # the species per head of which the stages are held, or -1


class Lowered(NamedTuple):
    rates: list[Expr]
    lags: list[Expr]
    chains: list[Chain]
    past: list[str]  # the states at each lag, then the last stage of each chain


def coordinates(model: Model, when: str = "now") -> list[str]:
    return [f"{name} {when}" for name in model.state_names]


def presences(model: Model) -> list[str]:
    return coordinates(model, "present")


def densities(model: Model, when: str = "now") -> dict[str, Expr]:
    """Each state in terms of its coordinate."""
    values: dict[str, Expr] = {}
    for state, y, present in zip(
        model.states, coordinates(model, when), presences(model), strict=True
    ):
        logarithmic = where(Name(present), call("exp", Name(y)), ZERO)
        values[state.name] = logarithmic if state.role == "species" else Name(y)
    return values


def coordinate_rates(equations: Equations) -> list[Expr]:
    """The rate of each coordinate, still in the model's own names."""
    rates = list(equations.rates)
    for i in equations.model.species:
        rates[i] = per_head(rates[i], equations.model.states[i].name) or ZERO
    return rates


def delay_parts(delay: Call) -> tuple[Expr, Expr, Expr | None, Expr, Expr | None]:
    """The expression, the mean delay, the order (None if discrete), the loss rate, the head."""
    inner, tau, *rest = delay.args
    order = rest.pop(0) if delay.op == "gamma_delay" else None
    return inner, tau, order, rest[0], rest[1] if len(rest) > 1 else None


def survival(delay: Call) -> Expr:
    """The share of a constant input that comes out of the delay."""
    _, tau, order, loss, _ = delay_parts(delay)
    if order is None:
        return call("exp", -(loss * tau))
    return (ONE + loss * tau / (order + ONE)) ** -(order + ONE)


def at_rest(rate: Expr) -> Expr:
    """The rate when the past has been the same as the present."""

    def collapse(node: Expr) -> Expr:
        if isinstance(node, Call) and node.op in DELAYS:
            return survival(node) * node.args[0]
        return node

    return rewrite(rate, collapse)


def lower(equations: Equations, vanished: Collection[Expr]) -> Lowered:
    """`vanished` holds the delay lengths that are 0 at present."""
    model = equations.model
    rates = coordinate_rates(equations)
    lags: list[Expr] = []
    chains: list[Chain] = []
    replacements: dict[Expr, Expr] = {}
    for delay in delays_in(*rates):
        inner, tau, order, loss, head = delay_parts(delay)
        owner = model.state_names.index(head.id) if isinstance(head, Name) else -1
        if tau in vanished:
            replacements[delay] = inner
        elif order is not None:
            # A loss during the delay gives a faster kernel of the same order, times a constant.
            replacements[delay] = survival(delay) * Name(f"chain {len(chains)}")
            feed = substitute(inner, densities(model))
            chains.append(Chain(feed, (order + ONE) / tau + loss, order, owner))
        else:
            if tau not in lags:
                lags.append(tau)
            then = f"lag {lags.index(tau)}"
            exponent = -(loss * tau)
            if owner >= 0:
                exponent += Name(coordinates(model, then)[owner]) - Name(coordinates(model)[owner])
            weight = ONE if exponent == ZERO else call("exp", exponent)
            earlier = substitute(inner, _past(equations, then, tau))
            replacements[delay] = weight * earlier
    rates = [replaced(rate, replacements) for rate in rates]
    past = [name for k in range(len(lags)) for name in coordinates(model, f"lag {k}")]
    past += [f"chain {k}" for k in range(len(chains))]
    return Lowered([substitute(rate, densities(model)) for rate in rates], lags, chains, past)


def _past(equations: Equations, then: str, tau: Expr) -> dict[str, Expr]:
    """The states and the time, `tau` ago."""
    values = {**densities(equations.model, then), TIME.id: TIME - tau}
    for name, history in equations.histories.items():
        before_start = substitute(history, {TIME.id: TIME - tau})
        values[name] = where(call("<", TIME, tau), before_start, values[name])
    return values


def freeze_switches(
    outputs: Sequence[Expr], constants: Collection[str]
) -> tuple[list[Expr], list[Expr]]:
    """The outputs with their switches frozen, and functions of t that are 0 at the switches."""
    known = {*constants, *CONSTANTS, MIDDLE.id}
    switches: dict[Expr, None] = {}

    def freeze(node: Expr) -> Expr:
        if not isinstance(node, Call) or node.names - known != {TIME.id}:
            return node
        match node.op, node.args:
            case op, (left, right) if op in COMPARISONS:
                switches[left - right] = None
                return substitute(node, {TIME.id: MIDDLE})
            case "floor", (x,):
                whole = substitute(node, {TIME.id: MIDDLE})
                switches[x - whole] = switches[x - whole - ONE] = None
                return whole
            case "mod", (x, length):
                return x - length * freeze(call("floor", x / length))
            case "abs", (x,):
                return where(freeze(call("<", x, ZERO)), -x, x)
            case "min" | "max" as op, (left, right):
                return where(freeze(call("<" if op == "min" else ">", left, right)), left, right)
        return node

    return [rewrite(output, freeze) for output in outputs], list(switches)


def hoist(
    outputs: Sequence[Expr], constants: Collection[str]
) -> tuple[list[Expr], dict[str, Expr]]:
    """Name the largest parts that are constant on a segment, to compute them once for it."""
    known = {*constants, *CONSTANTS, MIDDLE.id}
    parts: dict[Expr, Name] = {}

    def named(node: Expr) -> Expr:
        if isinstance(node, Call) and node.names <= known:
            return parts.setdefault(node, Name(f"constant {len(parts)}"))
        return node

    def name_operands(node: Expr) -> Expr:
        if not isinstance(node, Call) or node.names <= known:
            return node
        if node.op == "/" and node.args[1].names <= known:  # multiplying is several times faster
            return named(node.args[0]) * named(ONE / node.args[1])
        return call(node.op, *map(named, node.args))

    rest = [named(rewrite(output, name_operands)) for output in outputs]
    return rest, {name.id: part for part, name in parts.items()}
