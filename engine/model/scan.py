"""A range of one parameter or starting value: an axis of a map or of a diagram."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Flags, Floats, Numeric
from engine.errors import InputError
from engine.model.definition import Quantity
from engine.model.numbers import read_number
from engine.model.scenario import Scenario


@dataclass(frozen=True)
class Scan:
    name: str
    low: float
    high: float
    log: bool = False

    @staticmethod
    def read(text: str, scenario: Scenario) -> Scan:
        """From `w=0.01:10:log`, `b=0:99`, or `b` alone for its slider's range."""
        name, _, rest = (part.strip() for part in text.partition("="))
        quantity = scenario.quantity(name)
        if not rest:
            return _usual(quantity, scenario.values[name])
        parts = [part.strip() for part in rest.split(":")]
        if len(parts) < 2 or parts[2:] not in ([], ["log"]):
            raise InputError(f"write a range as {name}=0:10 or {name}=0.1:10:log, not {text!r}.")
        low, high = (read_number(part, name) for part in parts[:2])
        if high - low >= 1e300:
            raise InputError(f"the range of {name} must be narrower than 1e300.")
        if high - low <= 1e-12 * abs(low):
            raise InputError(f"the range of {name} must run from a lower to a higher number.")
        if parts[2:] and low <= 0:
            raise InputError(f"a logarithmic range of {name} must start above 0.")
        return Scan(name, low, high, bool(parts[2:]))

    def __str__(self) -> str:
        return f"{self.name}={self.low!r}:{self.high!r}" + ":log" * self.log

    @property
    def span(self) -> tuple[float, float]:
        """In the plot's coordinate, which is log10 on a logarithmic axis."""
        return float(self.position(self.low)), float(self.position(self.high))

    def position(self, value: Numeric) -> Numeric:
        return np.log10(np.maximum(value, 1e-300)) if self.log else value

    def value(self, position: Numeric) -> Numeric:
        return 10.0 ** np.clip(position, -300, 300) if self.log else position

    def at(self, share: Numeric) -> Numeric:
        """The value at this share of the way."""
        begin, end = self.span
        return self.value(begin + share * (end - begin))

    def share(self, value: Numeric) -> Numeric:
        """The inverse of `at`."""
        begin, end = self.span
        return (self.position(value) - begin) / (end - begin)

    def values(self, count: int, scenario: Scenario) -> Floats:
        """Evenly spread, with both ends."""
        spread = (np.geomspace if self.log else np.linspace)(self.low, self.high, count)
        return np.round(spread) if scenario.quantity(self.name).whole else spread

    def zoomed(self, begin: float, end: float) -> Scan:
        low, high = float(self.value(begin)), float(self.value(end))
        return replace(self, low=low, high=high) if 1e-11 * abs(low) < high - low < 1e299 else self

    def holding(self, value: float) -> Scan:
        """Doubled until the value lies in it, so that it seldom changes."""
        low, high = self.low, self.high
        while value > high and high < 1e290:
            high = 2 * high if high > 0 else 1.0
        while value < low and 1e-290 < abs(low or 1) < 1e290:
            low = low / 2 if low > 0 and value > 0 else min(2 * low, -1.0) if value < 0 else 0.0
        return Scan(self.name, low, high, self.log and low > 0)

    def fitted(self, least: float, most: float) -> Scan:
        """Doubled or halved until these values lie in it, and fill a fair part of it."""
        wide = self.holding(least).holding(most)
        high = wide.high
        while wide.low == 0 and 0 < 8 * most < high:
            high /= 2
        return replace(wide, high=high)

    def with_log(self, log: bool) -> Scan:
        high = self.high if self.high > 1e-290 or not log else 1.0
        low = self.low if self.low > 1e-292 or not log else 10.0 ** math.floor(math.log10(high) - 2)
        return Scan(self.name, low, high, log)


def chosen_scans(scenario: Scenario, texts: Sequence[str], spare: Iterable[str]) -> list[Scan]:
    """One for each text. Those that cannot be used take `spare` names, as long as these last."""
    slots: dict[int, Scan] = {}
    for k, text in enumerate(texts):
        with suppress(InputError):
            scan = Scan.read(text, scenario)
            if all(scan.name != other.name for other in slots.values()):
                slots[k] = scan
    taken = {scan.name for scan in slots.values()}
    free = (Scan.read(name, scenario) for name in spare if name not in taken)
    return list(filter(None, (slots.get(k) or next(free, None) for k in range(len(texts)))))


def parameter_names(scenario: Scenario, smooth: bool = False) -> list[str]:
    """Those that have an effect; with `smooth`, no whole numbers."""
    applicable, parameters = scenario.applicable(), scenario.model.parameters
    return [p.name for p in parameters if p.name in applicable and not (smooth and p.whole)]


def start_names(scenario: Scenario) -> list[str]:
    """The species first."""
    return [s.name for s in sorted(scenario.model.states, key=lambda s: s.role != "species")]


def _usual(quantity: Quantity, value: float) -> Scan:
    """The slider's range, or one that holds the value."""
    low, high = quantity.slider
    if low == 0 and quantity.valid.low < 0 and not quantity.whole and value > high / 100:
        low = high / 100  # nobody has said that 0 is allowed, and there a model often degenerates
    return Scan(quantity.name, low, high, quantity.log).holding(value)


def allowed(scenario: Scenario, values: dict[str, Floats]) -> Flags:
    """Where these arrays of values, which broadcast, make a valid scenario."""
    found = np.ones((), dtype=bool)
    for name, array in values.items():
        found = found & scenario.quantity(name).valid.holds(array)
    for holds, _, _ in scenario.requirements({**scenario.values, **values}):
        found = found & holds
    return found


def without(scenario: Scenario, *names: str) -> object:
    """Equal for two scenarios that differ only in these values and in their time span."""
    values = {name: value for name, value in scenario.values.items() if name not in names}
    return scenario.model, values, scenario.choices
