"""Break a formula that is too long for its column."""

import re
from functools import lru_cache

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.")
_OPENING = {"{", "(", r"\left", r"\begin", r"\lfloor"}
_CLOSING = {"}", ")", r"\right", r"\end", r"\rfloor"}
_BREAK = re.compile(r" [+-] |(?<=,) \\quad ")
_FACTOR = re.compile(r"(?<! \}) \\, (?!\\text\{ )")  # not beside a word, such as "and"
_CASES = re.compile(r"(.*=) \\begin\{cases\}((?:(?!\\begin).)*)\\end\{cases\}")
_INDENT = r"\quad {} "
"""The braces give a sign that follows the spacing of an operator."""


@lru_cache(maxsize=512)
def halves(latex: str) -> tuple[str, ...]:
    """At a sign or a comma; empty if there is none."""
    if (place := _middle(latex, _BREAK)) is None:
        return ()
    return latex[:place], _INDENT + latex[place + 1 :].removeprefix(r"\quad ")


@lru_cache(maxsize=512)
def pieces(latex: str) -> tuple[str, ...]:
    """Harder to read than `halves`: a line for each of its cases, or else two factors."""
    if cases := _CASES.fullmatch(latex):
        rows = (row.replace(" & ", r", \quad ") for row in cases[2].split(r" \\ "))
        return cases[1], *(_INDENT + row for row in rows)
    if (place := _middle(latex, _FACTOR)) is None:
        return ()
    return latex[:place], _INDENT * 2 + r"\times " + latex[place:].removeprefix(r" \, ")


def _middle(latex: str, gap: re.Pattern[str]) -> int | None:
    """Of the gaps outside all brackets, the one nearest the middle."""
    depth, places = 0, []
    for token in _TOKEN.finditer(latex):
        depth += (token[0] in _OPENING) - (token[0] in _CLOSING)
        if not depth and token.start() > len(_INDENT) and gap.match(latex, token.start()):
            places.append(token.start())
    return min(places, key=lambda place: abs(place - len(latex) / 2), default=None)
