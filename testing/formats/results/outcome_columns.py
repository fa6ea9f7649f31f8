"""Finding outcomes in columns whose headers don't name them: in remarks, and in marks."""

from dataclasses import replace

from fatiguedb.core.sheets.problems import Answer, FileQuestion
from testing.formats.choices import Choices
from testing.formats.columns import Column
from testing.formats.meanings import FLAGS, OTHER
from testing.formats.outcomes import BEYOND_MARKS, yes_or_no
from testing.formats.results.endings import ALL_FAILED, filled_cells, in_a_remark, meanings_of
from testing.formats.results.layout import SheetLayout
from testing.formats.results.sheet import ResultSheet
from testing.formats.vocabulary import ideas_in, plain_words

_FOOTNOTE_MARKS = set("*†‡+!?<")
# A run-out has no fracture, so its cell may say that instead.
_OF_FRACTURE = ("fracture_location", "fracture_origin", "defect_type")


def find_by_content(layout: SheetLayout, choices: Choices, sheet: ResultSheet) -> bool:
    """Take a column such as "Comment" for the outcomes if it holds them, and none is named so.

    True if it holds remarks too.
    """
    free = [
        column
        for column in layout.columns
        if column.meaning in (OTHER, "notes", *_OF_FRACTURE)
        and not column.chosen
        and not column.header.startswith("other:")
    ]
    cells = {column: list(dict.fromkeys(filled_cells(layout, column))) for column in free}
    for column in free:
        _heed_marks(column, cells[column], layout, sheet)
    if layout.has(*FLAGS):
        return False
    for column in free:
        outcomes = _outcomes_among(column, cells[column])
        ideas = {idea for word in plain_words(column.header) for idea in ideas_in([word]) or ()}
        as_outcome = replace(column, meaning="outcome")
        # Yes and no, under a header that speaks of outcomes at all, will be asked about.
        if _are_answers(cells[column]) and ideas & {"failure", "runout", "censored", "outcome"}:
            layout.columns[column.index] = as_outcome
            return False
        if not (set(outcomes.values()) - {"failure"} or 0 < len(outcomes) == len(cells[column])):
            continue
        if ambiguous := _ambiguous_cell(column, ideas, outcomes):
            sheet.ask(_about_word(column, ambiguous))
            layout.columns[column.index] = replace(column, meaning=OTHER)
            continue
        layout.columns[column.index] = as_outcome
        remarks = [cell for cell in cells[column] if cell not in outcomes]
        if remarks and "outcome" not in choices.settings:
            sheet.ask(_about_remarks(column, remarks))
        return bool(remarks)
    if not {"outcome", "runout_cycles"} & set(choices.settings):
        _ask_about_flags(cells, layout, sheet)
    return False


def _heed_marks(column: Column, cells: list[str], layout: SheetLayout, sheet: ResultSheet) -> None:
    """A column of nothing but `>` marks run-outs. Other signs may, or may void a test."""
    if cells and set(cells) <= BEYOND_MARKS:
        layout.columns[column.index] = replace(column, meaning="runout")
    elif cells and set("".join(cells)) <= _FOOTNOTE_MARKS | BEYOND_MARKS:
        sheet.ask(_about_word(column, cells[0]))


def _outcomes_among(column: Column, cells: list[str]) -> dict[str, str]:
    outcomes = {cell: word for cell in cells if (word := in_a_remark(cell))}
    return outcomes if column.meaning not in _OF_FRACTURE or "runout" in outcomes.values() else {}


def _are_answers(cells: list[str]) -> bool:
    return bool(cells) and all(yes_or_no(cell) is not None for cell in cells)


def _ask_about_flags(
    cells: dict[Column, list[str]], layout: SheetLayout, sheet: ResultSheet
) -> None:
    """With no outcomes anywhere, a column that picks out some tests may be them."""
    for column, own in cells.items():
        if not _are_answers(own) or column.meaning != OTHER or len(set(layout.cells(column))) != 2:
            continue
        example = next((cell for cell in own if yes_or_no(cell)), "1")
        answers = (
            Answer("column", column.key, "runout", f"{example} is a run-out"),
            Answer("column", column.key, "failed", f"{example} is a failure"),
            column.keep_as_text,
        )
        text = "No outcomes are given, and this column may mark them."
        sheet.ask(FileQuestion("outcome-column", text, answers, column.key))


def _about_word(column: Column, cell: str) -> FileQuestion:
    answers = (
        Answer("column", column.key, "outcome", "It gives outcomes"),
        column.keep_as_text,
    )
    text = f"“{cell[:60]}” could say how a test ended, or something else."
    return FileQuestion("outcome-column", text, answers, column.key)


def _about_remarks(column: Column, remarks: list[str]) -> FileQuestion:
    quoted = ", ".join(f"“{each[:60]}”" for each in remarks[:3])
    text = f"“{column.header}” gives some tests' outcomes. Of others it says only {quoted}"
    text += f" and {len(remarks) - 3} more." if remarks[3:] else "."
    assumed = "Those are taken as failures."
    first = remarks[0]
    others = [
        replace(answer, label=f"“{first[:30]}”: {answer.label.lower()}")
        for answer in meanings_of(first)[1:]
    ]
    return FileQuestion("remarks", text, (ALL_FAILED, *others), assumed=assumed)


def _ambiguous_cell(column: Column, ideas: set[str], outcomes: dict[str, str]) -> str:
    """A cell that may be no outcome: RO can be initials, a coating intact, and a void a pore."""
    if ideas & {"runout", "censored", "outcome"}:
        return ""
    if pore := next((cell for cell in outcomes if "void" in plain_words(cell)), ""):
        return pore
    spelt_out = any(
        len(cell) > 3 and ideas_in(plain_words(cell)) == {"runout"} for cell in outcomes
    )
    return "" if spelt_out or column.meaning == "notes" else next(iter(outcomes))
