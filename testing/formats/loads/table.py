"""A table of the loads on a part, whether a history, a spectrum or stress tensors: its layout."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from fatiguedb.core.sheets.account import Account, column_named, rows_named
from fatiguedb.core.sheets.comments import is_comment
from fatiguedb.core.sheets.files import head_of, is_delimited, read_start, read_tables
from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.spellings import unit_alone
from fatiguedb.core.sheets.table import BrokenCell, Percentage, Row, Table, numbers_in
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices, position
from testing.formats.readings.channels import with_unit
from testing.formats.readings.meanings import AS_IT_IS, IGNORE

# The header is looked for among so many rows.
SEARCHED_ROWS = 500
MOST_HEADER_ROWS = 3
# So much of a text file is read to learn its layout.
FIRST_LINES = 2500
# Those of the settings that bear on a table of loads.
LOAD_SETTINGS = (
    *("header", "encoding", "sheet", "hidden", "decimal", "dates", "labels", "group"),
    *("load", "channel", "stress_unit", "factor", "time_step_s"),
)
READ_HIDDEN = Answer("set", "hidden", "read", "Read the hidden and struck rows too")
# Where spaces part the cells: a word or a usual phrase, with its unit, but no comment's mark.
_SPACED_NAME = re.compile(
    r"(?:stress (?:amplitude|range)|(?:mean|max\S*|min\S*) stress|number of \S+|[^\s#%]\S*)"
    r"(?: [(\[]\S*[)\]])?",
    re.IGNORECASE,
)

# How much of a row of headers a reader understands: 0 for nothing.
Score = Callable[[Sequence[str]], int]


@dataclass(frozen=True)
class Heading:
    """A table, parted at its header. `rows` are the header's own, and may be none."""

    above: list[Row]
    rows: list[Row]
    headers: list[str]
    body: list[Row]

    def name(self, index: int) -> str:
        """A column's header, or its position where that would not tell it from the others."""
        header = self.headers[index]
        return header if header and self.headers.count(header) == 1 else position(index)

    def part(self, index: int) -> str:
        """A column as an account names it."""
        return column_named(self.name(index))

    def cells(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.body[:SEARCHED_ROWS]]

    def check_names(self, choices: Choices, also: Sequence[str] = ()) -> None:
        names = [self.name(at) for at in range(len(self.headers))]
        choices.check_names(names, [*self.headers, *also])

    def check_above(self, choices: Choices) -> None:
        """Loads must not pass for a header, or for the lines above one."""
        if choices.header_rows is not None or not (self.rows and self.body):
            return
        usual = list(map(_is_figure, self.body[0].cells))
        first, last = self.rows[0].number, self.rows[-1].number
        earlier = [row for row in self.above if list(map(_is_figure, row.cells)) == usual]
        # Channels may be headed by their numbers, which are whole.
        numbers = [cell for cell in self.rows[-1].cells if numbers_in(cell)]
        if earlier and sum(usual) > 1:
            doubtful = earlier[0].number
        elif numbers and (self.above or not all(map(str.isdecimal, numbers))):
            doubtful = last
        else:
            return
        before = [str(row.number) for row in self.above if row.number < doubtful][-1:]
        spans = [*(before or ["none"]), f"{first}-{last}" if first < last else str(last)]
        labels = ["There is no header" if s == "none" else f"The header is row {s}" for s in spans]
        answers = (Answer("set", "header", *each) for each in zip(spans, labels, strict=True))
        raise ask("it looks like a row of loads, but would be left out.", *answers, row=doubtful)

    def add_to(self, account: Account) -> None:
        if self.rows:
            account.used(rows_named(row.number for row in self.rows), "the header")


def ask(text: str, *answers: Answer, column: str = "", row: int | None = None) -> BadFile:
    return BadFile([Problem(text, row, column, answers=answers)])


def means(index: int, meaning: str, label: str) -> Answer:
    return Answer("column", position(index), meaning, label)


def said_of(heading: Heading, index: int, choices: Choices) -> str | None:
    """The meaning that the user gave a column. Here, what is not used is left out."""
    said = choices.meaning_of(heading.headers[index], index)
    return IGNORE if said == AS_IT_IS else said


def open_table(
    path: Path, choices: Choices, account: Account, suits: Callable[[Table], bool] | None = None
) -> Table:
    """A text file's first rows, or the one sheet that is named or that `suits`."""
    encoding = choices.settings.get("encoding", "")
    if is_delimited(head_of(path)):
        return read_start(path, encoding, FIRST_LINES, choices.decimal_of_text)[0]
    tables = read_tables(path, encoding, hidden="hidden" in choices.settings)
    name = choices.settings.get("sheet")
    if name:
        offered = [table for table in tables if table.name == name]
    else:
        offered = [table for table in tables if suits and suits(table)] or tables
    if len(offered) != 1:
        cause = f"There is no sheet “{name}”." if name else "Several sheets could hold the loads."
        names = [table.name for table in offered or tables]
        raise ask(cause, *(Answer("set", "sheet", each, f"Read “{each}”") for each in names))
    chosen = offered[0]
    for table in tables:
        if table is not chosen:
            account.left_out(f"sheet “{table.name}”", "another sheet is read")
    account.add(*(entry for table in tables for entry in table.left_out))
    return chosen


def hidden_warnings(table: Table) -> list[Caution]:
    """A load that is left out makes a life longer, so it is said beside the answer."""
    unseen = [each for each in table.left_out if each.part.startswith(("row", "column"))]
    if not unseen:
        return []
    parts = "; ".join(f"{each.part}, {each.detail}" for each in unseen[:3])
    said = Problem(f"The workbook is read as it shows, without: {parts}.", answers=(READ_HIDDEN,))
    return [Caution("hidden-left-out", str(said))]


def heading_of(table: Table, choices: Choices, score: Score) -> Heading:
    """At the rows that the user named, or else at those of which most is understood."""
    rows, named = table.rows, choices.header_rows
    if named:
        first = sum(row.number < named.start for row in rows)
        end = sum(row.number < named.stop for row in rows)
        if first == end:
            raise BadFile([Problem("it is empty, so it is no header.", named.start)])
    elif named is None:
        first, end = _likeliest_header(table, score)
    else:
        first = end = next((at for at, row in enumerate(rows) if not is_remark(row)), 0)
    headers = _joined(rows[first:end], table.separator)
    if not headers:
        headers = [""] * max(len(row.cells) for row in rows[first : first + SEARCHED_ROWS])
    return Heading(rows[:first], rows[first:end], headers, rows[end:])


def _likeliest_header(table: Table, score: Score) -> tuple[int, int]:
    """Where it starts and ends among the rows. Of two that are as good, the taller one wins."""
    rows = table.rows[:SEARCHED_ROWS]
    has_numbers = [any(map(_is_figure, row.cells)) for row in rows]
    best, span = (0, 0), None
    for first, top in enumerate(rows):
        for end in range(first + 1, min(first + MOST_HEADER_ROWS, len(rows)) + 1):
            tall = end - first > 1
            if has_numbers[end - 1] or (tall and not _continues(top, rows[end - 1])):
                break
            merit = (score(_joined(rows[first:end], table.separator)), end - first)
            if merit[0] and merit > best:
                best, span = merit, (first, end)
    if span:
        return span
    start = has_numbers.index(True) if True in has_numbers else 1
    return (start if not start or is_remark(rows[start - 1]) else start - 1), start


def _continues(top: Row, lower: Row) -> bool:
    """Whether the two can be rows of one header. A title fills one cell, or is a comment."""
    units = all(map(_is_unit, lower.cells))
    filled = sum(map(bool, top.cells))
    return lower.cells != top.cells and (units or (filled > 1 and not is_remark(top)))


def _is_unit(cell: str) -> bool:
    return not cell.strip("[]()- ") or bool(unit_alone(cell))


def _is_figure(cell: str) -> bool:
    return bool(numbers_in(cell)) or isinstance(cell, Percentage | BrokenCell)


def is_remark(row: Row) -> bool:
    """A comment, as programs mark one. A spreadsheet's error starts alike."""
    first = row.cell(0)
    is_error = isinstance(first, BrokenCell) or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", first)
    return not is_error and (is_comment(first) or first.startswith(("!", "**")))


def _joined(rows: Sequence[Row], separator: str) -> list[str]:
    """Each column's header, from all of the header's rows."""
    if not rows:
        return []
    headers = list(rows[0].cells)
    if separator == " ":
        headers = _SPACED_NAME.findall(" ".join(headers))
    for row in rows[1:]:
        headers += [""] * (len(row.cells) - len(headers))
        headers = [_extended(header, row.cell(at)) for at, header in enumerate(headers)]
    return [" ".join(header.split()) for header in headers]


def _extended(header: str, cell: str) -> str:
    return with_unit(header, cell.strip("[]-")) if _is_unit(cell) else f"{header} {cell}"


def fault_of(cell: str) -> str:
    """Why a cell that should be a number is none."""
    if isinstance(cell, BrokenCell):
        return f"{cell.fault}."
    return f"“{cell[:40]}” is not a number." if cell else "it is empty."


def as_shown(cell: str) -> str:
    return cell.shown if isinstance(cell, Percentage) else cell
