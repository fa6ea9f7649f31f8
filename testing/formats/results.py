"""A results file: one row a test."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fatiguedb.core.numbers import readings_of
from fatiguedb.core.sheets.delimited import Row, read_delimited
from fatiguedb.core.sheets.marks import is_ambiguous, proven_marks, settle_mark
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.text import decode
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution
from testing.formats.columns import (
    LOADS,
    NUMBERS,
    OTHER,
    TEXTS,
    Column,
    check_columns,
    name_columns,
)
from testing.formats.outcomes import read_outcome

MAX_BYTES = 100 * 2**20
HEADER_WITHIN = 50
_MISSING = {"", "-", "–", "—", ".", "na", "n/a", "#n/a", "nan", "null", "none"}


@dataclass(frozen=True)
class Result:
    """One test. `values` is by meaning, in stored units; `extra` holds the other columns."""

    row: int
    values: dict[str, Any] = field(default_factory=dict)
    extra: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ResultSheet:
    results: list[Result]
    warnings: list[Caution]


def read_results(
    data: bytes, *, columns: Mapping[str, str] | None = None, skip_bad_rows: bool = False
) -> ResultSheet:
    """Read every test, or raise BadFile with every problem. `columns` maps header to meaning."""
    if len(data) > MAX_BYTES:
        raise BadFile(f"The file is larger than {MAX_BYTES >> 20} MB, the limit for results.")
    table = read_delimited(decode(data))
    named, body = _find_header(table.rows, columns or {})
    rows, warnings = _without_remarks(body, named)
    marks = _decimal_marks(rows, named, table.separator)

    results, problems = [], []
    for row in rows:
        result, faults = _read_row(row, named, marks)
        problems += faults
        if not faults:
            results.append(result)
    if problems and not (skip_bad_rows and results):
        raise BadFile(problems)
    if not results:
        raise BadFile("The file has a header but no tests below it.")
    warnings += [Caution("row-skipped", f"Skipped. {problem}") for problem in problems]
    return ResultSheet(results, warnings)


def _find_header(rows: list[Row], chosen: Mapping[str, str]) -> tuple[list[Column], list[Row]]:
    """The header is the first row to name the most columns; titles may stand above it."""
    candidates = [name_columns(row.cells, chosen) for row in rows[:HEADER_WITHIN]]
    known = [sum(column.meaning != OTHER for column in named) for named in candidates]
    at = known.index(max(known))
    check_columns(candidates[at], chosen, rows[at].number)
    return candidates[at], [row for row in rows[at + 1 :] if row.cells != rows[at].cells]


def _without_remarks(rows: list[Row], columns: Sequence[Column]) -> tuple[list[Row], list[Caution]]:
    """Leave out lines of prose, such as a note at the foot, and say so."""
    kept, warnings = [], []
    for row in rows:
        first, *others = row.cells
        prose = not any(others) and " " in first and not readings_of(first)
        if prose and columns[0].meaning != "specimen":
            message = f"Row {row.number} was read as a remark, not a test: “{first[:80]}”."
            warnings.append(Caution("remark", message))
        else:
            kept.append(row)
    return kept, warnings


def _cell(row: Row, column: Column) -> str:
    return row.cells[column.index] if column.index < len(row.cells) else ""


def _decimal_marks(
    rows: list[Row], columns: Sequence[Column], separator: str
) -> dict[str, str | None]:
    numbers = {
        column.meaning: [readings_of(_cell(row, column)) for row in rows]
        for column in columns
        if column.meaning in NUMBERS
    }
    in_file = proven_marks(cell for cells in numbers.values() for cell in cells)
    return {
        meaning: settle_mark(cells, in_file, separator, NUMBERS[meaning], whole=meaning == "cycles")
        for meaning, cells in numbers.items()
    }


def _read_row(
    row: Row, columns: Sequence[Column], marks: Mapping[str, str | None]
) -> tuple[Result, list[Problem]]:
    result, problems = Result(row.number), []
    if any(row.cells[len(columns) :]):
        cause = "there are more cells than headers. Put quotes round a cell that holds a comma."
        return result, [Problem(cause, row.number)]
    for column in columns:
        text = _cell(row, column)
        try:
            if column.meaning == OTHER:
                _keep(result.extra, column, text)
            elif text and (column.meaning in TEXTS or text.casefold() not in _MISSING):
                result.values[column.meaning] = _read_cell(text, column.meaning, marks)
        except ValueError as error:
            problems.append(Problem(str(error), row.number, column.header))
    faulty = {problem.column for problem in problems}
    for column, cause in _gaps(result.values, columns):
        if column.header not in faulty:
            problems.append(Problem(cause, row.number, column.header))
    return result, problems


def _keep(extra: dict[str, str], column: Column, text: str) -> None:
    if text:
        unique = column.header and column.header not in extra
        extra[column.header if unique else f"{column.header} (column {column.index + 1})"] = text


def _read_cell(text: str, meaning: str, marks: Mapping[str, str | None]) -> object:
    if meaning == "outcome":
        return read_outcome(text)
    if meaning in TEXTS:
        if len(text) > TEXTS[meaning]:
            raise ValueError(f"the text is longer than {TEXTS[meaning]} characters.")
        return text
    readings = readings_of(text)
    if not readings:
        raise ValueError(f"“{text[:80]}” is not a number.")
    mark = marks[meaning]
    if mark is None and is_ambiguous(readings):
        either = " or ".join(f"{value:g}" for value in sorted(readings.values()))
        raise ValueError(f"“{text}” could be {either}. Write it without a thousands mark.")
    value = readings.get(mark or ".", next(iter(readings.values())))
    if fault := NUMBERS[meaning].fault(value, unit_of(meaning)):
        raise ValueError(f"“{text}” {fault}.")
    return math.floor(value + 0.5) if meaning == "cycles" else value


def _gaps(values: Mapping[str, Any], columns: Sequence[Column]) -> list[tuple[Column, str]]:
    """What a row lacks to be a test."""
    by_meaning = {column.meaning: column for column in columns}
    gaps = []
    loads = [by_meaning[meaning] for meaning in LOADS if meaning in by_meaning]
    if not any(column.meaning in values for column in loads):
        gaps.append((loads[0], "the load is missing."))
    if "cycles" not in values and values.get("outcome") != "invalid":
        gaps.append((by_meaning["cycles"], "the life is missing."))
    if values.get("cycles") == 0 and values.get("outcome") in ("failure", "runout"):
        gaps.append((by_meaning["cycles"], "the life must be at least one cycle."))
    if "outcome" not in values:
        gaps.append((by_meaning["outcome"], "the outcome is missing."))
    return gaps
