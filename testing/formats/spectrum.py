"""A load spectrum: a row for each level, with the size, mean and count of its cycles."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core import limits
from fatiguedb.core.sheets.account import Account, rows_named
from fatiguedb.core.sheets.files import read_tables
from fatiguedb.core.sheets.marks import is_ambiguous, proven_marks
from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.spellings import SpeltUnit
from fatiguedb.core.sheets.table import MISSING, Percentage, Row, Table, numbers_in
from fatiguedb.core.verdicts import Caution
from testing.formats.channel_meanings import IGNORE
from testing.formats.choices import DECIMAL_MARKS, Choices
from testing.formats.load_remarks import is_index, read_remarks, unused_column
from testing.formats.load_table import (
    Heading,
    ask,
    fault_of,
    heading_of,
    hidden_warnings,
    is_remark,
    means,
    open_table,
)
from testing.formats.spectrum_columns import (
    ASIDE,
    BARE,
    COUNTS,
    LEVELS,
    MEANINGS,
    SIZES,
    SpectrumColumn,
    check_meanings,
    is_counter,
    spectrum_columns,
    understood,
)

MOST_LEVELS = 10_000
_MOST_BYTES = 8 * 2**20
_TOO_LONG = f"A spectrum may have {MOST_LEVELS:,} levels at most."
_TOTALS = ("total", "sum", "summe", "gesamt", "totale", "somme", "suma", "σ")
_LEAVE_OUT = "Leave it out"
AS_HISTORY = Answer("set", "load", "history", "It is a history: each row is one instant")
AS_SPECTRUM = Answer("set", "load", "spectrum", "It is a spectrum: each row is one cycle")

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class LoadSpectrum:
    """Its levels, in the file's own numbers. They are in `unit`, if one is stated."""

    amplitude: Numbers
    mean: Numbers
    count: Numbers
    rows: list[int]
    unit: SpeltUnit | None
    warnings: tuple[Caution, ...]
    account: Account


def read_spectrum(path: Path, choices: Choices) -> LoadSpectrum:
    account = Account()
    table = open_table(path, choices, account, has_known_header)
    if table.separator:
        if path.stat().st_size > _MOST_BYTES:
            raise ask(_TOO_LONG, AS_HISTORY)
        table = read_tables(path, table.encoding)[0]
    return spectrum_in(table, choices, account)


def has_known_header(table: Table) -> bool:
    return any(understood(row.cells) for row in table.rows[:20])


def spectrum_in(
    table: Table, choices: Choices, account: Account, usual: SpeltUnit | None = None
) -> LoadSpectrum:
    """Three columns with no header are amplitude, mean and count. `usual` is a last unit."""
    whole = heading_of(table, choices, understood)
    whole.check_names(choices)
    whole.add_to(account)
    heading = Heading(whole.above, whole.rows, whole.headers, _levels_among(whole, account))
    columns = spectrum_columns(heading, choices)
    check_meanings(columns)
    if not heading.rows and len(columns) == 3:
        said = {each.meaning for each in columns}
        columns = [
            each if each.chosen or name in said else SpectrumColumn(name)
            for each, name in zip(columns, ("amplitude", "mean", "count"), strict=True)
        ]
    places = _places(heading, columns, choices)

    loads = [columns[at].unit for name, at in places.items() if name in LEVELS]
    remarks = read_remarks(heading.above, loads, choices, account)
    unit = _common_unit(loads) or remarks.unit or usual
    values = _numbers(heading, places, table, choices)
    for name, at in places.items():
        own = columns[at].unit if name in LEVELS else None
        values[name] *= columns[at].scale * (own.unit.size / unit.unit.size if own and unit else 1)
        in_unit = f", in {(own or unit).unit.symbol}" if unit and name in LEVELS else ""
        scaled = f", × {columns[at].scale:g}" if columns[at].scale != 1 else ""
        account.used(heading.part(at), f"{MEANINGS[name].lower()}{in_unit}{scaled}")
    for at in range(len(columns)):
        if at not in places.values() and any(row.cell(at) for row in heading.body):
            account.left_out(heading.part(at), "it is no part of a cycle")

    rows = [row.number for row in heading.body]
    amplitude, mean = _cycles(values, heading, places)
    count = _counts(values, heading, places)
    taken = "" if set(places) - {*SIZES, *COUNTS} else "; with no mean, it is taken as zero"
    account.used(rows_named(rows), f"{len(rows):,} level{'s' if rows[1:] else ''}{taken}")
    shares = any(isinstance(c, Percentage) for n in LEVELS for c in _cells(heading, places, n))
    return LoadSpectrum(
        amplitude=amplitude * remarks.factor,
        mean=mean * remarks.factor,
        count=count,
        rows=rows,
        unit=None if shares else unit,
        warnings=(*remarks.warnings, *hidden_warnings(table)),
        account=account,
    )


def _cells(heading: Heading, places: dict[str, int], name: str) -> list[str]:
    return [row.cell(places[name]) for row in heading.body] if name in places else []


def _levels_among(heading: Heading, account: Account) -> list[Row]:
    """The rows under the header, but for comments, the header again, and a last row of totals."""
    repeated = [row.cells for row in heading.rows]
    rows = [row for row in heading.body if not is_remark(row) and row.cells not in repeated]
    if others := {row.number for row in heading.body} - {row.number for row in rows}:
        account.left_out(rows_named(others), "a comment, or the header again")
    if rows and any(cell.casefold().strip(": ") in _TOTALS for cell in rows[-1].cells):
        account.left_out(rows_named([rows.pop().number]), "a total")
    if not rows:
        raise BadFile("There are no rows under the header.")
    if len(rows) > MOST_LEVELS:
        raise ask(_TOO_LONG, AS_HISTORY)
    return rows


def _places(heading: Heading, columns: list[SpectrumColumn], choices: Choices) -> dict[str, int]:
    """The column of each meaning that is used. Whatever is unclear is asked about at once."""
    places: dict[str, int] = {}
    questions = []
    for at, column in enumerate(columns):
        name = column.meaning
        if name in places:
            names = [heading.name(each) for each in (places[name], at)]
            answers = [means(i, name, f"Use “{heading.name(i)}”") for i in (places[name], at)]
            cause = f"“{names[0]}” and “{names[1]}” could both be the {MEANINGS[name].lower()}."
            questions.append(Problem(cause, answers=tuple(answers)))
        elif name in MEANINGS:
            places[name] = at
    if "count" in places:
        places.pop("cumulative", None)
    sized = bool({*SIZES} & {*places}) or len({"max", "min", "mean", "r_ratio"} & {*places}) > 1
    counted = bool({*COUNTS} & {*places})
    questions += _unclear_columns(heading, columns, choices, sized, counted)
    if not questions and not sized:
        raise BadFile("No column gives the size of the cycles: an amplitude, a range, or peaks.")
    if not questions and not counted and "load" not in choices.settings:
        cause = "Its rows are cycles, but no column counts them."
        questions.append(Problem(cause, answers=(AS_SPECTRUM, AS_HISTORY)))
    if "count" in places and not columns[at := places["count"]].chosen and heading.rows:
        questions += _running_count(heading, at)
    if questions:
        raise BadFile(questions)
    return places


def _unclear_columns(
    heading: Heading, columns: list[SpectrumColumn], choices: Choices, sized: bool, counted: bool
) -> Iterator[Problem]:
    """A column of numbers that has no meaning may have the one that is missing."""
    lacking = [] if sized else [*SIZES, "max"]
    if not {"mean", "max", "min", "r_ratio"} & {each.meaning for each in columns}:
        lacking.append("mean")
    for at, column in enumerate(columns):
        if column.meaning in (*MEANINGS, IGNORE):
            continue
        cells = [cell for cell in heading.cells(at) if cell.casefold() not in MISSING]
        numeric = bool(cells) and 2 * sum(bool(numbers_in(_shown(c))) for c in cells) > len(cells)
        aside = column.meaning not in ("", BARE) or (len(cells) > 2 and is_index(cells))
        offered = [*lacking, *([] if counted or column.meaning == BARE else ["count"])]
        if column.meaning == ASIDE and not counted and not is_index(cells):
            aside, offered = False, ["count"]
        if numeric and not aside:
            answers = [means(at, name, f"It is the {MEANINGS[name].lower()}") for name in offered]
            answers.append(means(at, IGNORE, _LEAVE_OUT))
            if column.meaning == BARE and not sized and "load" not in choices.settings:
                answers.append(AS_HISTORY)
            cause = "its numbers could change the cycles, and its header does not say how."
            yield Problem(cause, column=heading.name(at), answers=tuple(answers))
        elif question := unused_column(heading, at, choices):
            yield question


def _running_count(heading: Heading, at: int) -> Iterator[Problem]:
    cells = heading.cells(at)
    if len(cells) > 3 and len(set(cells)) == len(cells) and is_counter(cells):
        answers = (
            means(at, "count", "Each is the count of its own row"),
            means(at, "cumulative", "It is a running total"),
            AS_HISTORY,
        )
        cause = "it climbs as a counter does, and may be a running total."
        yield Problem(cause, column=heading.name(at), answers=answers)


def _common_unit(units: list[SpeltUnit | None]) -> SpeltUnit | None:
    stated = [each for each in units if each]
    if len({each.dimension for each in stated}) > 1 or (len(set(stated)) > 1 and None in units):
        raise BadFile("The loads have units that don't go together. Give each column its own.")
    return stated[0] if stated else None


def _shown(cell: str) -> str:
    return cell.shown if isinstance(cell, Percentage) else cell


def _numbers(
    heading: Heading, places: dict[str, int], table: Table, choices: Choices
) -> dict[str, Numbers]:
    read = {name: [numbers_in(_shown(c)) for c in _cells(heading, places, name)] for name in places}
    proven = proven_marks(cell for cells in read.values() for cell in cells)
    mark = choices.decimal or (min(proven) if len(proven) == 1 else _likely_mark(read, proven))
    width = len(heading.headers)
    problems = [
        Problem(f"it has {len(row.cells)} cells, where the table has {width} columns.", row.number)
        for row in heading.body
        if any(row.cells[width:])
    ]
    for name, cells in read.items():
        column = heading.name(places[name]) if heading.rows else MEANINGS[name].lower()
        for row, by_mark in zip(heading.body, cells, strict=True):
            cell = row.cell(places[name])
            if not by_mark:
                problems.append(Problem(fault_of(cell), row.number, column, table.name))
            elif is_ambiguous(by_mark) and not mark:
                either = " or ".join(f"{each:g}" for each in sorted(by_mark.values()))
                cause = f"“{cell}” could be {either}."
                raise ask(cause, *DECIMAL_MARKS, column=column, row=row.number)
    if problems:
        raise BadFile(sorted(problems, key=lambda each: each.row or 0))
    return {
        name: np.array([each.get(mark or ".", min(each.values())) for each in cells])
        for name, cells in read.items()
    }


def _likely_mark(read: dict[str, list[dict[str, float]]], proven: set[str]) -> str | None:
    """Where no cell proves it: a count of 1,000 is a thousand, and 250.125 MPa has decimals."""
    if proven:
        return None
    counts, loads = (
        [c for name, cells in read.items() if name in names for c in cells if is_ambiguous(c)]
        for names in (COUNTS, (*LEVELS, "r_ratio"))
    )
    # Under a decimal point, 1,000 is the larger of its two values, and 1.000 the smaller.
    grouped = all(abs(cell["."]) > abs(cell[","]) for cell in counts)
    decimal = all(abs(cell["."]) < abs(cell[","]) for cell in loads)
    return "." if decimal and (grouped or loads) else None


def _cycles(
    values: dict[str, Numbers], heading: Heading, places: dict[str, int]
) -> tuple[Numbers, Numbers]:
    """Amplitudes and means, from any two columns. Those beyond two must agree with them."""
    high, low, mean, ratio = (values.get(name) for name in ("max", "min", "mean", "r_ratio"))
    amplitude = values["range"] / 2 if "range" in values else None
    amplitude = values.get("amplitude", amplitude)
    with np.errstate(all="ignore"):
        if amplitude is None and high is not None and low is not None:
            amplitude, mean = np.abs(high - low) / 2, (high + low) / 2
        elif amplitude is None and mean is not None and ratio is not None:
            amplitude = mean * (1 - ratio) / (1 + ratio)
        elif amplitude is None and mean is not None:
            amplitude = high - mean if high is not None else mean - values["min"]
        elif amplitude is None:
            peak = high if high is not None else values["min"] / values["r_ratio"]
            amplitude = peak * (1 - values["r_ratio"]) / 2
        if mean is None and (high is not None or low is not None):
            mean = high - amplitude if high is not None else values["min"] + amplitude
        elif mean is None and ratio is not None:
            mean = amplitude * (1 + ratio) / (1 - ratio)
    mean = np.zeros_like(amplitude) if mean is None else mean
    impossible = ~((amplitude >= 0) & np.isfinite(amplitude) & np.isfinite(mean))
    _refuse(heading, impossible, "these give no cycle: an amplitude can't be negative or endless.")

    implied = {"amplitude": amplitude, "range": 2 * amplitude, "mean": mean}
    if high is None or low is None or (high >= low).all():
        implied |= {"max": mean + amplitude, "min": mean - amplitude}
    # Each column may have been rounded on its own.
    slack = 0.02 * (amplitude + np.abs(mean)).max()
    differences = {name: values[name] - each for name, each in implied.items() if name in values}
    if ratio is not None:
        differences["r_ratio"] = (ratio * (mean + amplitude) - (mean - amplitude)) / (
            1 + abs(ratio)
        )
    for name, difference in differences.items():
        if (wrong := np.abs(difference) > slack).any():
            row, at = heading.body[wrong.argmax()].number, places[name]
            cause = "it does not agree with the other columns."
            raise ask(cause, means(at, IGNORE, _LEAVE_OUT), column=heading.name(at), row=row)
    return amplitude, mean


def _counts(values: dict[str, Numbers], heading: Heading, places: dict[str, int]) -> Numbers:
    count = values.get("count", np.ones(len(heading.body)))
    if "cumulative" in places:
        # An exceedance curve may be listed from either end.
        total = values["cumulative"]
        falls = total[0] > total[-1]
        count = -np.diff(total, append=0) if falls else np.diff(total, prepend=0)
    _refuse(heading, count < 0, "it gives a negative count.")
    _refuse(heading, count > limits.CYCLES.high, f"no count is above {limits.CYCLES.high:.0e}.")
    return count


def _refuse(heading: Heading, faulty: NDArray[np.bool_], cause: str) -> None:
    if faulty.any():
        raise BadFile([Problem(cause, heading.body[at].number) for at in np.flatnonzero(faulty)])
