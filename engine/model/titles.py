"""The states and parameters of a model as rich text, for axes, legends and tables."""

import html
import re
from collections.abc import Iterable

from engine.model.definition import Model, Quantity
from engine.model.numbers import show_number
from engine.model.symbols import plain_text, rich_text


def state_symbol(model: Model, index: int) -> str:
    return rich_text(model.states[index].symbol)


def quantity_symbol(model: Model, quantity: Quantity) -> str:
    """A starting value is its state at time 0."""
    return rich_text(quantity.symbol) + "(0)" * (quantity.name in model.state_names)


def state_title(model: Model, index: int) -> str:
    state = model.states[index]
    return titled(state.label, state.name, state.symbol)


def titled(label: str, name: str, symbol: str) -> str:
    """The label and the symbol, without saying the name twice."""
    if rich_text(symbol) == name and label == name.capitalize():
        return html.escape(label)
    if label.split()[-1:] == [name]:
        return html.escape(label.rstrip().removesuffix(name)) + rich_text(symbol)
    return f"{html.escape(label)}, {rich_text(symbol)}"


def species_title(model: Model, k: int, short: bool = False) -> str:
    states = model.species[k]
    if len(states) == 1 and not short:
        return state_title(model, states[0])
    return " + ".join(state_symbol(model, i) for i in states)


def total_name(model: Model, weights: Iterable[float]) -> str:
    """Plain text, such as S + I + R or S + 2.5 x."""
    text = ""
    for weight, name in zip(weights, model.state_names, strict=True):
        factor = show_number(abs(weight), 6)
        text += f" {'-' if weight < 0 else '+'} {f'{factor} ' * (factor != '1')}{name}" * bool(
            weight
        )
    return text.strip().removeprefix("+ ")


def with_subscripts(model: Model, text: str) -> str:
    """Plain text for the screen, in which a numbered state such as N1 looks as on the axes."""
    symbols = {state.name: plain_text(state.symbol) for state in model.states}
    return re.sub(r"\b[^\W\d_]+_?\d+\b", lambda name: symbols.get(name[0], name[0]), text)
