"""What the parsers of our equations and of XPPAUT's share."""

import math
from collections.abc import Callable

from engine.errors import EquationError
from engine.model.tokens import Token
from engine.model.tree import Call, Expr, Number

DEEPEST_NESTING = 40

_OWN_LINE = " Each equation needs a line of its own."
_ADVICE = {",": " Decimals take a point: 0.5.", "'": _OWN_LINE, "=": _OWN_LINE}

Rule = Callable[[], Expr]


class TokenReader:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens[::-1]
        self._depth = 0

    @property
    def _next(self) -> Token:
        return self._tokens[-1]

    def _take(self, *kinds: str) -> Token | None:
        return self._tokens.pop() if self._next.kind in kinds else None

    def _expect(self, kind: str, wanted: str) -> Token:
        if token := self._take(kind):
            return token
        found = repr(self._next.text) if self._next.text else "the end of the line"
        advice = _ADVICE.get(self._next.kind, "") if kind == "end" else ""
        raise EquationError(f"expected {wanted}, but found {found}.{advice}", self._next.at)

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise EquationError(f"brackets may nest {DEEPEST_NESTING} deep.", self._next.at)

    def _chain(self, operand: Rule, *operators: str) -> Expr:
        """Operands between operators that associate to the left."""
        left = operand()
        while sign := self._take(*operators):
            left = Call(sign.kind, (left, operand()), sign.at)
        return left

    def _signed(self, operand: Rule) -> Expr:
        self._descend()
        sign = self._take("-", "+")
        result = self._signed(operand) if sign else operand()
        self._depth -= 1
        return Call("neg", (result,), sign.at) if sign and sign.kind == "-" else result

    def _number(self) -> Number:
        token = self._expect("number", "a number")
        if math.isinf(float(token.text)):
            raise EquationError(f"{token.text} is too large a number.", token.at)
        return Number(float(token.text))

    def _arguments(self, argument: Rule) -> tuple[Expr, ...]:
        self._expect("(", "'(' after a function's name")
        arguments = [argument()]
        while self._take(","):
            arguments.append(argument())
        self._expect(")", "')'")
        return tuple(arguments)
