"""How each outcome looks, wherever it fills a region."""

from engine.analysis.outcome import Kind, Outcome

_INKS = {
    Kind.EXTINCTION: "faint",
    Kind.BISTABLE: "resource 1",
    Kind.NEUTRAL: "text",
    Kind.UNDECIDED: "bad",
    Kind.INVALID: "rule",
}
_COMMUNITIES = ("resource 0", "resource 2", "resource 3", "cycle")
"""Among three species, each pair and the trio have their own."""


def outcome_ink(outcome: Outcome) -> str:
    if outcome.kind is Kind.COEXISTENCE:
        members = sum(1 << k for k in outcome.survivors)
        return _COMMUNITIES[(members - members.bit_length() - 1) % len(_COMMUNITIES)]
    return _INKS.get(outcome.kind) or f"species {outcome.survivors[0]}"
