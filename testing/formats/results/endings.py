"""Each row's outcome, from whichever columns its sheet has for it."""

from collections import Counter, defaultdict
from collections.abc import Callable

from fatiguedb.core.sheets.problems import Answer, FileQuestion, Unclear
from fatiguedb.core.sheets.table import MISSING, Row
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices
from testing.formats.columns import Column
from testing.formats.meanings import FLAGS, LIVES
from testing.formats.outcomes import BEYOND_MARKS, outcome_word, yes_or_no
from testing.formats.results.cells import BEYOND, fault_of, is_broken
from testing.formats.results.layout import SheetLayout
from testing.formats.results.sheet import ResultRow, ResultSheet
from testing.formats.vocabulary import ideas_in, plain_words

ALL_FAILED = Answer("set", "outcome", "failure", "They all failed")
_OPPOSITE = {"failure": "runout", "runout": "failure"}


_UNFINISHED = {"running", "in progress", "ongoing", "planned", "pending", "lauft", "en cours"}
_OUTCOMES = {"failure": "Failure", "runout": "Run-out", "stopped": "Stopped", "invalid": "Invalid"}


class RowError(Unclear):
    def __init__(self, cause: str, column: str, *answers: Answer) -> None:
        super().__init__(cause, *answers)
        self.column = column


def meanings_of(word: str) -> list[Answer]:
    """What the user can say that a word among the outcomes means."""
    return [Answer("word", word, outcome, label) for outcome, label in _OUTCOMES.items()]


def filled_cells(layout: SheetLayout, column: Column) -> list[str]:
    return [c for row in layout.body if (c := row.cell(column.index)).casefold() not in MISSING]


def in_a_remark(cell: str) -> str | None:
    return outcome_word(cell) if len(cell) > 1 else None


def outcome_reader(
    layout: SheetLayout, sheet: ResultSheet, with_remarks: bool
) -> Callable[[Row], str | None] | None:
    """None if the sheet says nothing of outcomes. The reader raises RowError."""
    flags = [column for column in layout.columns if column.meaning in FLAGS]
    lives = [column for column in layout.columns if column.meaning in LIVES][:1]
    marks_lives = any(BEYOND.search(cell) for life in lives for cell in filled_cells(layout, life))
    if not flags and not marks_lives:
        return None
    if not with_remarks:
        for column in flags:
            _read_right_as_censored(layout, column)
    yes = {} if with_remarks else {each: _what_yes_means(layout, each, sheet) for each in flags}
    # A row with only a remark, or with no `>` before its life, is a failure.
    blank = _what_blank_means(layout, yes) if yes else "failure"

    def outcome_in(column: Column, cell: str) -> str | None:
        if cell.casefold() in MISSING:
            return None
        if is_broken(cell):
            raise RowError(f"{fault_of(cell)}.", column.key)
        return in_a_remark(cell) if with_remarks else _in_a_flag(column, cell, yes[column])

    def read(row: Row) -> str | None:
        outcomes = {outcome_in(column, row.cell(column.index)) for column in flags} - {None}
        if any(BEYOND.search(row.cell(life.index)) for life in lives) and outcomes != {"stopped"}:
            outcomes.add("runout")
        if len(outcomes) > 1:
            raise RowError("the row gives two different outcomes.", flags[0].key)
        return outcomes.pop() if outcomes else blank

    return read


def _in_a_flag(column: Column, cell: str, yes: str) -> str:
    # Under "Failed?", F is false.
    answer = False if column.meaning != "outcome" and cell.casefold() == "f" else yes_or_no(cell)
    if answer is not None and yes:
        return yes if answer else _OPPOSITE[yes]
    if outcome := _word_or_mark(cell):
        return outcome
    if " ".join(plain_words(cell[:40])) in _UNFINISHED:
        raise RowError(
            "the test has not ended. Skip it now, and send the sheet again later.", column.key
        )
    if column.meaning != "outcome" and cell.isdecimal() and cell.lstrip("0") not in ("", "1"):
        cause = f"“{cell[:20]}” seems to count tests. Give each test a row, with its life."
        raise RowError(cause, column.key)
    cause = f"“{cell[:60]}” is not failure, runout, stopped or invalid."
    raise RowError(cause, column.key, *meanings_of(cell))


def _word_or_mark(cell: str) -> str | None:
    return "runout" if cell in BEYOND_MARKS else outcome_word(cell)


def _read_right_as_censored(layout: SheetLayout, column: Column) -> None:
    """Among outcomes, statisticians write "Right" for a run-out. Beside "Left", it is a side."""
    unknown = {cell for cell in set(filled_cells(layout, column)) if not outcome_word(cell)}
    if column.meaning == "outcome" and {cell.casefold() for cell in unknown} == {"right"}:
        for row in layout.body:
            if row.cell(column.index) in unknown:
                row.put(column.index, "right-censored")


def _what_blank_means(layout: SheetLayout, yes_by_column: dict[Column, str]) -> str | None:
    """Where one column marks only one outcome, a blank is the other."""
    if len(yes_by_column) > 1:
        return None
    [(column, yes)] = yes_by_column.items()
    cells = {cell for cell in filled_cells(layout, column) if not is_broken(cell)}
    marked = yes or "no"
    seen = {_word_or_mark(cell) or (marked if yes_or_no(cell) else "no") for cell in cells}
    by_marks = _OPPOSITE.get(yes) if seen <= {yes} else None
    return by_marks or ("failure" if seen and seen <= {"runout", "stopped", "invalid"} else None)


def _what_yes_means(layout: SheetLayout, column: Column, sheet: ResultSheet) -> str:
    if column.meaning != "outcome":
        return "failure" if column.meaning == "failed" else "runout"
    cells = set(filled_cells(layout, column))
    answers = sorted(cell for cell in cells if yes_or_no(cell) is not None)
    if not answers or len(answers) < len(cells) / 2:
        return ""
    if ideas_in(plain_words(column.header)) == {"censored"} and answers[0].isalpha():
        return "runout"
    example = next((cell for cell in answers if yes_or_no(cell)), "1")
    options = tuple(
        Answer("column", column.key, m, f"{example} is a {w}")
        for m, w in (("failed", "failure"), ("runout", "run-out"))
    )
    sheet.ask(
        FileQuestion("flag", f"{example} could mean a failure or a run-out.", options, column.key)
    )
    return "failure"


def assume_outcomes(results: list[ResultRow], choices: Choices, sheet: ResultSheet) -> None:
    """For a sheet with no outcomes: all are failures, unless they reach a limit the user gives."""
    timed = [result.values for result in results if "cycles" in result.values]
    limit = choices.number("runout_cycles")
    for values in timed:
        values["outcome"] = "runout" if limit and values["cycles"] >= limit else "failure"
    if limit or not timed or "outcome" in choices.settings:
        return
    by_series = defaultdict(list)
    for values in timed:
        by_series[values.get("series")].append(values)
    if len(by_series) > 1:
        # A compilation has no one limit to ask for, so its series carry the warning themselves.
        caveat = "Its file gave no outcomes, so all are stored as failures. Some may be run-outs."
        for values in timed:
            values["series_record"] = {"not_for_design": True, "caveat": caveat}
        sheet.warnings.append(
            Caution("no-outcomes", f"{caveat} The series are marked not for design.")
        )
        return
    count, tests = _round_ending([values["cycles"] for values in timed])
    if tests > 1 or count >= 1e7 or count in (2e6, 5e6):
        ends, ran = (
            (f"{tests} tests end", "run-outs") if tests > 1 else ("1 test ends", "a run-out")
        )
        text = f"No outcomes are given. {ends} at {count:,} cycles, and may be {ran}."
        options = (Answer("set", "runout_cycles", str(count), "They ran out"), ALL_FAILED)
        sheet.ask(
            FileQuestion("possible-runouts", text, options, assumed="They are taken as failures.")
        )
    else:
        sheet.warnings.append(
            Caution("no-outcomes", "No outcomes are given: all are taken as failures.")
        )


def _round_ending(lives: list[int]) -> tuple[int, int]:
    """The round count at which most of the longest tests end, or just past it, and how many do."""
    rounded = Counter(
        near
        for life in lives
        if life >= max(1e4, max(lives) / 10)
        and (near := int(float(f"{life:.2g}"))) <= life <= near * 1.001
    )
    longest = [
        (count, n) for count, n in rounded.items() if count >= 1e6 or count * 1.001 >= max(lives)
    ]
    return max(longest, key=lambda each: each[::-1], default=(0, 0))
