"""Tell from the equations which states are populations, and which are the resources they use."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.arrays import Floats, Numeric
from engine.model.calculus import per_head
from engine.model.checks import delays_in
from engine.model.functions import CONSTANTS, DELAYS, evaluate
from engine.model.tree import Call, Expr, Number, rewrite

TRIALS = 64


def is_born_late(rate: Expr, name: str) -> bool:
    """Whether the state is a factor of some term only by way of its own past."""
    quotient = per_head(rate, name)
    return bool(quotient and set(delays_in(quotient)) - set(delays_in(rate)))


def is_population(rate: Expr, name: str, values: Mapping[str, float]) -> bool:
    """Its rate vanishes with it. A delayed loss would take it below 0, so it must have none."""
    if (quotient := per_head(rate, name)) is None:
        return False
    own = set(delays_in(quotient)) - set(delays_in(rate))
    # When the population has crashed, the terms from its past outweigh all the others.
    crashed = trial_values(quotient, values, {}, dict.fromkeys(own, 1e30))
    return not own or bool((crashed > -1e20).all())


def is_resource(rates: Sequence[Expr], name: str, values: Mapping[str, float]) -> bool:
    """It is supplied from outside: at 0 its rate is positive, whatever the other states."""
    supplies = np.array([trial_values(rate, values, {name: 0.0}, {}) for rate in rates])
    return bool((supplies >= 0).all() and (supplies > 0).any())


def trial_values(
    root: Expr,
    values: Mapping[str, float],
    fixed: Mapping[str, Numeric],
    weights: dict[Call, float],
) -> Floats:
    """At many times, and at positive states of all sizes. A delay is its content, weighted."""

    def undelayed(node: Expr) -> Expr:
        if isinstance(node, Call) and node.op in DELAYS:
            return Number(weights.get(node, 1.0)) * node.args[0]
        return node

    random = np.random.default_rng(0)
    free = sorted(root.names - values.keys() - CONSTANTS.keys())
    trial = {name: 10 ** random.uniform(-4, 4, TRIALS) for name in free}
    return np.broadcast_to(evaluate(rewrite(root, undelayed), {**values, **trial, **fixed}), TRIALS)
