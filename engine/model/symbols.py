"""How names look: as LaTeX, as rich text and as plain text."""

import html
import re
from functools import lru_cache

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_GREEK = {name: chr(ord("α") + i) for i, name in enumerate(_LETTERS.split())}
_GREEK |= {name.title(): letter.upper() for name, letter in _GREEK.items()}
_SIGNS = {**_GREEK, "le": "≤", "ge": "≥"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ACCENTS = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303"}


def default_symbol(name: str) -> str:
    r"""`a12` is a_{12}, `lambda1` is \lambda_{1}, `k_in` is k_{in}; a word stays upright."""
    stem, _, index = name.partition("_")
    if not stem:
        return rf"\mathrm{{{name.strip('_').replace('_', '-')}}}"
    letters = stem.rstrip("0123456789")
    index = ",".join(filter(None, [stem[len(letters) :], *index.split("_")]))
    if letters in _GREEK:
        letters = "\\" + letters
    elif len(letters) > 1:
        letters = rf"\mathrm{{{letters}}}"
    return f"{letters}_{{{index}}}" if index else letters


@lru_cache(maxsize=4096)
def rich_text(symbol: str) -> str:
    """A symbol's LaTeX as the HTML that Qt draws. Anything else in it stays text."""
    text = html.escape(_unicode(symbol))
    for mark, tag in (("_", "sub"), (r"\^", "sup")):
        text = re.sub(mark + r"(?:\{([^{}]*)\}|([^&<]))", rf"<{tag}>\1\2</{tag}>", text)
    return re.sub(r"^([^\W\d_])(?![^\W\d_])", r"<i>\1</i>", re.sub("[{}]", "", text))


@lru_cache(maxsize=4096)
def plain_text(symbol: str) -> str:
    """A symbol's LaTeX for a place that takes no markup, such as a menu."""
    text = re.sub(
        r"_(?:\{(\d+)\}|(\d))", lambda m: (m[1] or m[2]).translate(_SUBSCRIPTS), _unicode(symbol)
    )
    text = re.sub(r"\^(0|\{\(0\)\})", "⁰", text)
    return re.sub(r"[{}]|_(?=\{)", "", text)


def _unicode(symbol: str) -> str:
    text = re.sub(r"\\mathrm\{([^{}]*)\}", r"\1", symbol)
    text = re.sub(r"\\(bar|hat|tilde)\{(.)\}", lambda m: m[2] + _ACCENTS[m[1]], text)
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1) / (\2)", text).replace("\\, ", "")
    return re.sub(r"\\(?:var)?([A-Za-z]+)", lambda m: _SIGNS.get(m[1], m[1]), text)
