"""The errors whose messages are written for users."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A value, name or file that cannot be used. `field` names the value at fault, if one is."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class EquationError(InputError):
    """A fault at a line and column of an equation text, both counted from 1."""

    def __init__(self, message: str, at: tuple[int, int]) -> None:
        super().__init__(f"line {at[0]}, column {at[1]}: {message}")
        self.reason = message
        self.at = at


class ComputationError(RuntimeError):
    """Valid input whose computation cannot finish."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, with a space before it, or nothing."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
