"""Parse equations, written as on a blackboard, into trees. Nothing in the text is ever run."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from engine.errors import EquationError
from engine.model.functions import ARGUMENT_COUNTS, COMPARISONS
from engine.model.tokens import Token, statements
from engine.model.tree import Call, Expr, Name, Number, Position, Text

DEEPEST_NESTING = 40


@dataclass(frozen=True)
class Statement:
    """`name' = body` (a rate), `name = body` (a definition) or `name(arguments) = body`."""

    kind: Literal["rate", "definition", "function"]
    name: str
    arguments: tuple[str, ...]
    body: Expr
    at: Position


def parse_equations(source: str) -> tuple[Statement, ...]:
    lines = statements(source)
    # Only the names of functions tell the call `f(x)` from the product `r (1 - x)`.
    functions = {line[0].text for line in lines if line[1].kind == "("}
    return tuple(_Parser(line, functions).statement() for line in lines)


def parse_expression(source: str, functions: Collection[str] = ()) -> Expr:
    lines = statements(source)
    if len(lines) != 1:
        raise EquationError("one expression is expected here.", (1, 1))
    return _Parser(lines[0], functions).rest()


class _Parser:
    """Recursive descent; the methods run from the loosest binding to the tightest."""

    def __init__(self, tokens: list[Token], functions: Collection[str]) -> None:
        self._tokens = tokens[::-1]
        self._functions = {*functions, *ARGUMENT_COUNTS}
        self._depth = 0

    def statement(self) -> Statement:
        head = self._expect("name", "a name, as in x' = r x")
        name = head.text
        arguments: list[str] = []
        kind: Literal["rate", "definition", "function"] = "definition"
        if self._take("'"):
            kind = "rate"
        elif self._take("/"):
            if self._expect("name", "dt").text != "dt" or len(name) < 2 or name[0] != "d":
                raise EquationError("write a rate as x' = ... or dx/dt = ...", head.at)
            kind, name = "rate", name[1:]
        elif self._take("("):
            kind = "function"
            while not arguments or self._take(","):
                arguments.append(self._expect("name", "the name of an argument").text)
            self._expect(")", "')'")
        self._expect("=", "'='")
        return Statement(kind, name, tuple(arguments), self.rest(), head.at)

    def rest(self) -> Expr:
        expression = self._conditional()
        self._expect("end", "an operator or the end of the line")
        return expression

    def _conditional(self) -> Expr:
        if not (start := self._take("if")):
            return self._either()
        self._descend()
        condition = self._either()
        self._expect("then", "'then'")
        then = self._conditional()
        self._expect("else", "'else'")
        otherwise = self._conditional()
        self._depth -= 1
        return Call("if", (condition, then, otherwise), start.at)

    def _either(self) -> Expr:
        left = self._both()
        while sign := self._take("or"):
            left = Call("or", (left, self._both()), sign.at)
        return left

    def _both(self) -> Expr:
        left = self._comparison()
        while sign := self._take("and"):
            left = Call("and", (left, self._comparison()), sign.at)
        return left

    def _comparison(self) -> Expr:
        negation = self._take("not")
        result = left = self._sum()
        while sign := self._take(*COMPARISONS):
            right = self._sum()
            link = Call(sign.kind, (left, right), sign.at)
            result = link if result is left else Call("and", (result, link), sign.at)
            left = right
        return Call("not", (result,), negation.at) if negation else result

    def _sum(self) -> Expr:
        left = self._product()
        while sign := self._take("+", "-"):
            left = Call(sign.kind, (left, self._product()), sign.at)
        return left

    def _product(self) -> Expr:
        left, divided = self._signed(), False
        while True:
            if sign := self._take("*", "/"):
                left, divided = Call(sign.kind, (left, self._signed()), sign.at), sign.kind == "/"
            elif self._next.kind not in ("name", "("):
                return left
            elif divided:
                raise EquationError(
                    "a/b c can be read two ways; write (a/b) c or a/(b c).", self._next.at
                )
            else:
                left = Call("*", (left, self._signed()))

    def _signed(self) -> Expr:
        self._descend()
        if sign := self._take("-", "+"):
            result = self._signed()
            if sign.kind == "-":
                result = Call("neg", (result,), sign.at)
        else:
            result = self._atom()
            if sign := self._take("^"):
                result = Call("^", (result, self._signed()), sign.at)
        self._depth -= 1
        return result

    def _atom(self) -> Expr:
        if token := self._take("number"):
            if math.isinf(float(token.text)):
                raise EquationError(f"{token.text} is too large a number.", token.at)
            return Number(float(token.text))
        if token := self._take("text"):
            return Text(token.text[1:-1], token.at)
        if self._take("("):
            inner = self._conditional()
            self._expect(")", "')'")
            return inner
        token = self._expect("name", "a number, a name or '('")
        if token.text not in self._functions:
            return Name(token.text, token.at)
        self._expect("(", f"'(' after the function {token.text}")
        arguments = [self._conditional()]
        while self._take(","):
            arguments.append(self._conditional())
        self._expect(")", "')'")
        return Call(token.text, tuple(arguments), token.at)

    @property
    def _next(self) -> Token:
        return self._tokens[-1]

    def _take(self, *kinds: str) -> Token | None:
        return self._tokens.pop() if self._next.kind in kinds else None

    def _expect(self, kind: str, wanted: str) -> Token:
        if token := self._take(kind):
            return token
        found = f"'{self._next.text}'" if self._next.text else "the end of the line"
        raise EquationError(f"expected {wanted}, but found {found}.", self._next.at)

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise EquationError(f"brackets may nest {DEEPEST_NESTING} deep.", self._next.at)
