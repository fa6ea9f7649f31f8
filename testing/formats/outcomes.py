"""How a test ended, from the word in a results file."""

from testing.formats.columns import header_key

_WORDS = {
    "failure": ("failure", "failed", "fail", "fracture", "fractured", "broken"),
    "runout": ("runout", "ranout"),
    "stopped": ("stopped", "suspended", "interrupted"),
    "invalid": ("invalid",),
}
_OUTCOMES = {word: outcome for outcome, words in _WORDS.items() for word in words}


def read_outcome(text: str) -> str:
    """One of failure, runout, stopped and invalid. Raises ValueError."""
    try:
        return _OUTCOMES[header_key(text)]
    except KeyError:
        raise ValueError(f"“{text}” is not failure, runout, stopped or invalid.") from None
