"""Read a model file. docs/model-files.md describes the format."""

import itertools
import math
import re
import tomllib
from dataclasses import replace
from pathlib import Path

from engine.errors import EquationError, InputError, suggestion
from engine.model.calculus import per_head
from engine.model.checks import RESERVED, Scope, delays_in
from engine.model.definition import Choice, Forcing, Interval, Model, Quantity, Role, Rule, State
from engine.model.equations import equations_of
from engine.model.expand import Expander
from engine.model.numbers import read_number
from engine.model.parser import Statement, parse_equations, parse_expression
from engine.model.symbols import default_symbol
from engine.model.table import Table
from engine.model.text_files import read_text
from engine.model.tree import TIME, Expr
from engine.model.views import read_views

FORMAT = 1
MOST_STATES = 100
MOST_COMBINATIONS = 64
"""Of the choices' options. Each combination is checked when the file is read."""

_ROLES: dict[str, Role] = {"species": "species", "resource": "resource", "other": "other"}
_NON_NEGATIVE = Interval(0.0, includes_low=True)


def read_model(path: Path) -> Model:
    text = read_text(path)
    try:
        return parse_model(text, path.stem)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def parse_model(text: str, model_id: str) -> Model:
    try:
        file = Table(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}.") from None
    version = file.number("format", FORMAT)
    if version != FORMAT:
        raise InputError(f"format {version:g} needs a newer Gause; this one reads format {FORMAT}.")
    equations = file.get("equations", str)
    try:
        return _Reader(file, parse_equations(equations)).model(model_id)
    except EquationError as error:
        line, column = error.at
        if equations not in text:  # it was written with escapes
            raise InputError(f"equations, {error}") from None
        before = text[: text.index(equations)].split("\n")
        at = (line + len(before) - 1, column + len(before[-1]) * (line == 1))
        raise EquationError(error.reason, at) from None


class _Reader:
    def __init__(self, file: Table, statements: tuple[Statement, ...]) -> None:
        self._file = file
        self._statements = statements
        self._rates = {s.name: s for s in statements if s.kind == "rate"}
        if not 0 < len(self._rates) <= MOST_STATES:
            raise file.fault("equations", f"must hold 1 to {MOST_STATES} rates, such as x' = r x.")
        self._parameters, self._choices = file.table("parameters"), file.table("choices")
        self._options = {name: self._read_options(name) for name in self._choices}
        if math.prod(map(len, self._options.values())) > MOST_COMBINATIONS:
            raise file.fault("choices", f"may combine in at most {MOST_COMBINATIONS} ways.")
        self._variants = [
            dict(zip(self._options, options, strict=True))
            for options in itertools.product(*self._options.values())
        ]
        for name in self._parameters:
            if name in RESERVED or name in self._options or not name.isidentifier():
                raise self._parameters.fault(name, "cannot be the name of a parameter.")
        self._scope = Scope(statements, list(self._parameters), self._options)
        for statement in statements:
            self._scope.check(statement.body, statement.arguments)

    def model(self, model_id: str) -> Model:
        file = self._file
        described = file.table("states")
        states = tuple(self._state(name, described.table(name)) for name in self._rates)
        described.refuse_unknown_keys()
        parameters = tuple(self._parameter(name) for name in self._parameters)
        symbols = {s.name: default_symbol(s.name) for s in self._statements}
        symbols |= {q.name: q.symbol for q in (*parameters, *(state.start for state in states))}
        typed = file.table("symbols")
        symbols |= {name: typed.get(name, str) for name in list(symbols) if name in typed}
        typed.refuse_unknown_keys()
        forcings, rules = file.table("forcing"), file.table("rules")
        model = Model(
            id=model_id,
            title=file.get("title", str, model_id),
            source=file.get("source", str, ""),
            summary=" ".join(file.get("summary", str, "").split()),
            statements=self._statements,
            states=states,
            parameters=parameters,
            choices=tuple(map(self._choice, self._options)),
            forcings=tuple(self._forcing(name, forcings) for name in forcings),
            rules=tuple(
                Rule(self._constant(rules, holds, holds), rules.get(holds, str)) for holds in rules
            ),
            symbols=symbols,
            period=self._optional_constant(file, "period"),
            span=self._span(),
            views=read_views(file.table("views")),
        )
        file.refuse_unknown_keys()
        for choices in self._variants:
            equations_of(model, choices)
        return model

    def _state(self, name: str, table: Table) -> State:
        rates = [Expander(self._statements, c)(self._rates[name].body) for c in self._variants]
        factored = all(per_head(rate, name) is not None for rate in rates)
        # A delayed loss can drive a state below zero, so only its author can vouch for it.
        lagged = any(name in delay.names for delay in delays_in(*rates))
        role = table.get("role", str, "species" if factored and not lagged else "other")
        if role not in _ROLES:
            raise table.fault("role", f"must be one of {', '.join(_ROLES)}.")
        if role == "species" and not factored:
            raise table.fault("role", f"is species, so {name} must be a factor of its own rate.")
        label = table.get("label", str, name)
        valid = Interval() if role == "other" else _NON_NEGATIVE
        start = _quantity(name, table, "start", valid, f"{label} at the start")
        table.refuse_unknown_keys()
        return State(replace(start, species=name), label, _ROLES[role])

    def _parameter(self, name: str) -> Quantity:
        try:
            table = self._parameters.table(name)
        except InputError:
            table = Table({"value": self._parameters.number(name)})  # the short form, r = 0.5
        parameter = replace(
            _quantity(name, table, "value", _interval(table), name),
            whole=table.get("whole", bool, False),
            species=self._species(table),
            applies=self._optional_constant(table, "applies"),
        )
        table.refuse_unknown_keys()
        return parameter

    def _read_options(self, name: str) -> tuple[str, ...]:
        table = self._choices.table(name)
        options = table.get("options", list)
        if not options or not all(isinstance(option, str) for option in options):
            raise table.fault("options", 'must be a list of words, such as ["on", "off"].')
        return tuple(options)

    def _choice(self, name: str) -> Choice:
        table = self._choices.table(name)
        choice = Choice(
            name,
            label=table.get("label", str, name),
            meaning=table.get("meaning", str, name),
            options=tuple(table.get("options", list)),
            applies=self._optional_constant(table, "applies"),
        )
        table.refuse_unknown_keys()
        return choice

    def _forcing(self, name: str, forcings: Table) -> Forcing:
        if name not in {s.name for s in self._statements if s.kind == "definition"}:
            raise forcings.fault(name, "must be the name of a definition in the equations.")
        self._constant(forcings, name, name, may_use_time=True)
        table = forcings.table(name)
        forcing = Forcing(
            name,
            label=table.get("label", str, name),
            curve=table.get("curve", bool, True),
            shade=table.get("shade", bool, False),
            species=self._species(table),
        )
        table.refuse_unknown_keys()
        return forcing

    def _species(self, table: Table) -> str | None:
        name = table.get("species", str, "")
        if name and name not in self._rates:
            raise table.fault("species", f"must name a state.{suggestion(name, self._rates)}")
        return name or None

    def _span(self) -> Quantity:
        until = self._file.number("until", 20.0)
        if until <= 0:
            raise self._file.fault("until", "must be greater than 0.")
        slider = (until / 20, until * 50)
        return Quantity("until", "t_{end}", "Time span", until, Interval(0.0), slider, log=True)

    def _optional_constant(self, table: Table, key: str) -> Expr | None:
        return self._constant(table, key, table.get(key, str)) if key in table else None

    def _constant(self, table: Table, key: str, text: str, may_use_time: bool = False) -> Expr:
        """An expression outside the equations, which no state may enter."""
        try:
            tree = parse_expression(text, self._scope.functions)
            self._scope.check(tree)
        except EquationError as error:
            raise table.fault(key, f"is wrong at column {error.at[1]}: {error.reason}") from None
        barred = {*self._rates} if may_use_time else {*self._rates, TIME.id}
        for choices in self._variants:
            expanded = Expander(self._statements, choices)(tree)
            if expanded.names & barred or delays_in(expanded):
                culprit = min(expanded.names & barred, default="a delay")
                raise table.fault(key, f"cannot depend on {culprit}.")
        return tree


def _quantity(name: str, table: Table, key: str, valid: Interval, meaning: str) -> Quantity:
    """What parameters and starting values have in common; `key` holds the default."""
    value = table.number(key, 1.0 if key == "start" else None)
    if not valid.holds(value):
        raise table.fault(key, f"must be {valid}.")
    log = table.get("log", bool, False)
    reach = (value / 10, value * 10) if log else (min(0, 2 * value), max(0, 2 * value) or 1)
    ends = [table.as_number("slider", end) for end in table.get("slider", list, list(reach))]
    if len(ends) != 2 or ends[0] >= ends[1] or (log and ends[0] <= 0):
        raise table.fault("slider", "must be [low, high], and above 0 if log is true.")
    symbol = table.get("symbol", str, default_symbol(name))
    meaning = table.get("meaning", str, meaning)
    return Quantity(name, symbol, meaning, value, valid, (ends[0], ends[1]), log)


def _interval(table: Table) -> Interval:
    match = re.fullmatch(r"([(\[])([^,]+),([^,]+)([)\]])", table.get("valid", str, "(-inf, inf)"))
    if match is None:
        raise table.fault("valid", 'must be an interval, such as "(0, 1]" or "[0, inf)".')
    low, high = (
        float(end) if end.strip() in ("inf", "-inf") else read_number(end, "valid")
        for end in (match[2], match[3])
    )
    return Interval(low, high, match[1] == "[", match[4] == "]")
