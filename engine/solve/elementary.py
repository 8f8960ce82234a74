"""exp, sin and cos as polynomials. Unlike calls to the C library, these vectorise."""

import math
from collections.abc import Sequence

from engine.model.tree import ONE, TWO, Call, Expr, Number, call

# Each constant in parts, of which all but the last multiply a whole number without rounding.
_LN2_PARTS = (0.6931471803691238, 1.9082149292705877e-10)
_PI_PARTS = (3.1415926218032837, 3.1786509424591713e-08, 1.2246467991473532e-16)
_EXP_SERIES = [1 / math.factorial(k) for k in range(13)]
_SIN_SERIES = [(-1) ** k / math.factorial(2 * k + 1) for k in range(11)]
_HALF = Number(0.5)
_HIGHEST_PRODUCT = 8


def inline(node: Expr) -> Expr:
    """A rule for `rewrite`. The results are within a few units in the last place."""
    match node:
        case Call("exp", (x,)):
            return _exp(x)
        case Call("sin", (x,)):
            turns = _nearest(x * Number(1 / math.pi))
            return _sine(_reduced(x, turns, _PI_PARTS), turns)
        case Call("cos", (x,)):
            turns = _nearest(x * Number(1 / math.pi) + _HALF)
            return _sine(_reduced(x, turns - _HALF, _PI_PARTS), turns)
        case Call("^", (x, Number(power))) if power.is_integer() and 0 < power <= _HIGHEST_PRODUCT:
            return math.prod([x] * int(power), start=ONE)
    return node


def _exp(x: Expr) -> Expr:
    x = call("min", call("max", x, Number(-750.0)), Number(710.0))
    n = _nearest(x * Number(1 / math.log(2)))
    # Two factors, so that the result can underflow gradually or overflow.
    half = call("floor", n * _HALF)
    series = _polynomial(_EXP_SERIES, _reduced(x, n, _LN2_PARTS))
    return series * call("two to the", half) * call("two to the", n - half)


def _sine(r: Expr, turns: Expr) -> Expr:
    """sin(r + turns π), for |r| ≤ π/2."""
    sign = ONE - TWO * (turns - TWO * call("floor", turns * _HALF))
    return sign * r * _polynomial(_SIN_SERIES, r * r)


def _nearest(x: Expr) -> Expr:
    return call("floor", x + _HALF)


def _reduced(x: Expr, multiple: Expr, parts: Sequence[float]) -> Expr:
    for part in parts:
        x = x - multiple * Number(part)
    return x


def _polynomial(coefficients: Sequence[float], x: Expr) -> Expr:
    """Estrin's scheme: its short chains of dependent operations beat Horner's."""
    terms: list[Expr] = [Number(c) for c in coefficients]
    while len(terms) > 1:
        pairs = [terms[i : i + 2] for i in range(0, len(terms), 2)]
        terms = [pair[0] + pair[1] * x if len(pair) == 2 else pair[0] for pair in pairs]
        x = x * x
    return terms[0]
