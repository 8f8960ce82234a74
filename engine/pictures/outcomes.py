"""How each outcome looks, wherever it fills a region."""

from engine.analysis.outcome import Kind, Outcome

_INKS = {
    Kind.EXTINCTION: "faint",
    Kind.COEXISTENCE: "resource 0",
    Kind.BISTABLE: "resource 1",
    Kind.NEUTRAL: "text",
    Kind.UNDECIDED: "bad",
    Kind.INVALID: "rule",
}


def outcome_ink(outcome: Outcome) -> str:
    return _INKS.get(outcome.kind) or f"species {outcome.survivors[0]}"
