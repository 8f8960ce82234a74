"""The operators and functions of the equation language, and their values in numpy."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from engine.arrays import Numeric
from engine.model.tree import Expr, Name, Number, Text, flattened

CONSTANTS = {"pi": math.pi}

UNARY: dict[str, Callable[..., Numeric]] = {
    "exp": np.exp,
    "log": np.log,
    "ln": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "abs": np.abs,
    "floor": np.floor,
    "erf": np.vectorize(math.erf, otypes=[float]),
}
SHORTHANDS = """
heav(x) = x >= 0
sign(x) = (x > 0) - (x < 0)
ceil(x) = -floor(-x)
erfc(x) = 1 - erf(x)
atan2(y, x) = if x == 0 then sign(y) pi/2
    else atan(y/x) + (x < 0) (if y < 0 then -pi else pi)
"""
"""The functions that are defined in the language itself."""
COMPARISONS: dict[str, Callable[..., Numeric]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
LOGIC: dict[str, Callable[..., Numeric]] = {
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
}
DELAYS = ("delay", "gamma_delay")

ARGUMENT_COUNTS: dict[str, tuple[int, int]] = {
    **dict.fromkeys(UNARY, (1, 1)),
    **dict.fromkeys(("heav", "sign", "ceil", "erfc"), (1, 1)),
    "atan2": (2, 2),
    "min": (2, 64),
    "max": (2, 64),
    "mod": (2, 2),
    "delay": (2, 3),  # expression, delay, loss rate
    "gamma_delay": (3, 4),  # expression, mean delay, order, loss rate
}
"""The fewest and the most arguments of each function that users can call."""

_TRUTHS = COMPARISONS | LOGIC
_OPERATIONS: dict[str, Callable[..., Numeric]] = {
    **UNARY,
    **_TRUTHS,
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "min": np.minimum,
    "max": np.maximum,
    "mod": np.mod,
    "if": np.where,
}


_steps_of = lru_cache(maxsize=512)(flattened)


def evaluate(root: Expr, values: Mapping[str, Numeric]) -> Numeric:
    """The value of an expanded expression without delays. Arrays broadcast; truth is 1 or 0."""
    done: list[Numeric] = []
    with np.errstate(all="ignore"):
        for step in _steps_of(root):
            if isinstance(step, tuple):
                op, operands = step
                result = _OPERATIONS[op](*[done[k] for k in operands])
                done.append(result * 1.0 if op in _TRUTHS else result)
            elif isinstance(step, Name):
                done.append(CONSTANTS[step.id] if step.id in CONSTANTS else values[step.id])
            elif isinstance(step, Number | Text):
                done.append(step.value)
    return done[-1]
