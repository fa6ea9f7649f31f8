"""Columns that speak of their neighbours: of a number's unit, or of whether a test counts."""

import re
from dataclasses import replace

from fatiguedb.core.sheets.account import rows_named
from fatiguedb.core.sheets.problems import Answer, FileQuestion
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import MISSING, numbers_in
from testing.formats.choices import Choices
from testing.formats.columns import Column
from testing.formats.meanings import ALL, NOT_NUMBERS, OTHER
from testing.formats.outcomes import outcome_word, yes_or_no
from testing.formats.results.layout import SheetLayout
from testing.formats.results.sheet import ResultRow, ResultSheet
from testing.formats.vocabulary import plain_words

_UNIT_WORDS = {"unit", "units", "einheit", "unidad", "unite", "unidade", "unita"}
_INVALID = re.compile(
    r"\b(inv[aá]lid[aeo]?|not valid|non valid[aeo]|ung(ü|ue)ltig|discard(ed)?|excluded?)\b",
    re.IGNORECASE,
)
_NOT_VALID = re.compile(r"no[nt]?\b.*|nicht\b.*|nok|bad|rejected|excluded", re.IGNORECASE)


def join_units(layout: SheetLayout) -> None:
    """A column headed "Unit" gives that of the number to its left, row by row."""
    for left, column in zip(layout.columns, layout.columns[1:], strict=False):
        is_number = left.meaning != OTHER and ALL[left.meaning].kind not in NOT_NUMBERS
        is_free = column.meaning == OTHER and not column.chosen
        if not (is_number and is_free and _UNIT_WORDS & set(plain_words(column.header))):
            continue
        kind = ALL[left.meaning].kind
        units = [unit_spelt(cell) for cell in set(layout.cells(column))]
        # "Unit 2" may be a rig. A life's unit is never passed over, known or not.
        if kind != "count" and not any(unit and unit.dimension == kind for unit in units):
            continue
        for row in layout.body:
            unit = row.cell(column.index)
            if (
                numbers_in(row.cell(left.index))
                and unit not in MISSING
                and not any(map(str.isdigit, unit[:1]))
            ):
                row.put(left.index, f"{row.cell(left.index)} {unit}")
        layout.columns[column.index] = replace(column, note=f"the unit of “{left.header}”")


def reason_to_exclude(column: Column, cell: str) -> str | None:
    """Why fits leave a test out, by its cell under "Valid?" or "Exclude"."""
    if cell.casefold() in MISSING:
        return None
    answer = yes_or_no(cell)
    if column.meaning == "excluded":
        is_out = answer is not False
    else:
        says_so = outcome_word(cell) == "invalid" or bool(_NOT_VALID.fullmatch(cell))
        is_out = answer is False or says_so
    return f"Its file has “{cell[:200]}” under “{column.header}”." if is_out else None


def heed_remarks(results: list[ResultRow], choices: Choices, sheet: ResultSheet) -> None:
    """A remark may call a test invalid that its outcome does not."""
    doubted = [
        result
        for result in results
        if _INVALID.search(result.values.get("notes", ""))
        and result.values.get("outcome") != "invalid"
        and "exclusion_reason" not in result.values
    ]
    said = choices.settings.get("remarks")
    for result in doubted if said == "invalid" else ():
        result.values["outcome"] = "invalid"
    if doubted and not said:
        rows = rows_named(result.row for result in doubted)
        text = f"Remarks call the tests of {rows} invalid: “{doubted[0].values['notes'][:60]}”."
        answers = (
            Answer("set", "remarks", "invalid", "They are invalid"),
            Answer("set", "remarks", "ignore", "Their outcomes stand"),
        )
        sheet.ask(FileQuestion("invalid-remarks", text, answers, assumed="Their outcomes stand."))
