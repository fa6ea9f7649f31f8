"""Reading a cell's word as the user says: "Right" as a run-out, or "RT" as 23."""

from fatiguedb.core.sheets.account import Account
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.table import MISSING, numbers_in
from testing.formats.choices import Choices
from testing.formats.columns import Column
from testing.formats.meanings import ALL, FLAGS, LIVES, NOT_NUMBERS, OTHER
from testing.formats.outcomes import outcome_word
from testing.formats.results.layout import SheetLayout


def translate_words(layout: SheetLayout, choices: Choices, account: Account, sheet: str) -> None:
    for word, meaning in choices.words.items():
        is_outcome = bool(outcome_word(meaning))
        if not (is_outcome or meaning.casefold() in MISSING or numbers_in(meaning.lstrip(">"))):
            raise BadFile(
                f"“{word}” can't mean “{meaning}”. A word can mean failure, runout, stopped, "
                "invalid, a number, or - for nothing."
            )
        if word and not any(map(str.isalnum, word)):
            _translate_mark(layout, word, meaning, account, sheet)
        holders = _outcome_columns(layout, word) if is_outcome else _number_columns(layout, word)
        for column in holders:
            for row in layout.body:
                if row.cell(column.index).casefold() == word.casefold():
                    row.put(column.index, meaning)
                    said = f"“{word}”" if word else "an empty cell"
                    account.used(f"{said} in column “{column.key}”", f"as “{meaning}”", sheet)


def _translate_mark(
    layout: SheetLayout, mark: str, meaning: str, account: Account, sheet: str
) -> None:
    """A mark after a number, as in 1e7*, may say that a life was not reached, or nothing."""
    is_runout = outcome_word(meaning) == "runout"
    if not is_runout and meaning.casefold() not in MISSING:
        return
    for column in _number_columns(layout, mark):
        for row in layout.body if column.meaning in LIVES or not is_runout else ():
            number = row.cell(column.index).removesuffix(mark).strip()
            if number != row.cell(column.index) and numbers_in(number):
                row.put(column.index, f">{number}" if is_runout else number)
                account.used(f"“{mark}” in column “{column.key}”", f"as “{meaning}”", sheet)


def _outcome_columns(layout: SheetLayout, word: str) -> list[Column]:
    """Those that hold outcomes, or if there are none, those that may."""
    if layout.has(*FLAGS) or not word or numbers_in(word):
        return [column for column in layout.columns if column.meaning in FLAGS]
    return [c for c in layout.columns if c.meaning in (OTHER, "notes") and not c.chosen]


def _number_columns(layout: SheetLayout, word: str) -> list[Column]:
    """An empty cell may be in any of them, so it has no one meaning."""
    used = [column for column in layout.columns if word and column.meaning != OTHER]
    return [column for column in used if ALL[column.meaning].kind not in NOT_NUMBERS]
