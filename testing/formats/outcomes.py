"""How a test ended, from words, from yes and no, or from marks."""

from functools import lru_cache

from fatiguedb.core.sheets.table import MISSING
from testing.formats.vocabulary import ideas_in, plain_words

_WORDS = {
    "failure": "f b fails cracked anriss",
    "runout": "ro d dl dnf nf nb ranout intact intacte intacta integro survival censored zensiert "
    "rightcensored rechtszensiert "
    "censurado censure censurato ungebrochen didnotfail didnotbreak vidainfinita",
    "stopped": "stopped suspended suspension interrupted aborted discontinued abgebrochen gestoppt "
    "detenido detenida interrumpido suspendido arrete interrompu "
    "interrompido parado interrotto sospeso",
    "invalid": "invalid void ungultig ungueltig invalido invalida nulo invalide nonvalido",
}
_OUTCOMES = {word: outcome for outcome, words in _WORDS.items() for word in words.split()}
_WHERE = {
    "in",
    "at",
    "after",
    "near",
    "im",
    "am",
    "bei",
    "nach",
    "en",
    "dans",
    "apres",
    "nel",
    "em",
}
# Signs that a life was not reached.
BEYOND_MARKS = {">", ">=", "≥", "＞", "→", "->"}
_YES = {"1", "1.0", "y", "yes", "true", "x", "✓", "✔", "ja", "j", "wahr", "si", "sí", "sì", "sim"}
_YES |= {"oui", "vrai", "verdadero", "verdadeiro", "vero"}
_NO = {"0", "0.0", "n", "no", "false", "o", "nein", "falsch", "non", "faux", "nao", "não", "falso"}


@lru_cache(maxsize=1024)
def outcome_word(text: str) -> str | None:
    """One of failure, runout, stopped and invalid, if the text says so by itself."""
    words = plain_words(text[:60])
    if outcome := _OUTCOMES.get("".join(words)):
        return outcome
    ideas = ideas_in(["not" if word in ("no", "pas") else word for word in words])
    if ideas == {"failure"}:
        return "failure"
    if ideas in ({"runout"}, {"not", "failure"}):
        return "runout"
    # "Failed in the gauge" and "run-out at 1e7" say where or when; "stopped, no failure" agrees.
    if len(words) > 2 and words[1] in _WHERE and len(words[0]) > 3:
        return outcome_word(words[0])
    if not words[1:] or (words[0] != "arret" and _OUTCOMES.get(words[0]) != "stopped"):
        return None
    # "Stopped - power cut" says why; "stopped, cracked" leaves a doubt.
    rest = {outcome_word(" ".join(words[at:])) for at in range(1, len(words))} - {None}
    if outcome_word(" ".join(words[1:])) == "runout":
        return "runout"
    return "stopped" if words[0] in ("stopped", "interrupted", "aborted") and not rest else None


def yes_or_no(text: str) -> bool | None:
    word = text.casefold()
    if word in _YES:
        return True
    return False if word in _NO else None


def read_outcome(text: str) -> str:
    """The outcome that the text names. Raises ValueError if it names none."""
    if outcome := outcome_word(text):
        return outcome
    raise ValueError(f"“{text[:60]}” is not failure, runout, stopped or invalid.")


def says_more(text: str) -> bool:
    """Whether the text says more than how a test ended, and so is worth keeping as written."""
    is_mark = text.casefold() in MISSING or yes_or_no(text) is not None or outcome_word(text)
    return text.count(" ") > 1 or not (is_mark or text in BEYOND_MARKS)
