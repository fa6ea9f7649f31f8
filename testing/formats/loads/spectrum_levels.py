"""From the cells of a spectrum to each level's amplitude, mean and count."""

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core import limits
from fatiguedb.core.sheets.marks import either, is_ambiguous, proven_marks
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.table import Table, numbers_in
from testing.formats.choices import DECIMAL_MARKS, Choices
from testing.formats.loads.spectrum_columns import (
    COUNTS,
    LEVELS,
    MEANINGS,
)
from testing.formats.loads.spectrum_questions import LEAVE_OUT
from testing.formats.loads.table import (
    Heading,
    as_shown,
    ask,
    fault_of,
    means,
)
from testing.formats.readings.meanings import IGNORE

Numbers = NDArray[np.float64]


def cells_of(heading: Heading, places: dict[str, int], name: str) -> list[str]:
    return [row.cell(places[name]) for row in heading.body] if name in places else []


def numbers_of(
    heading: Heading, places: dict[str, int], table: Table, choices: Choices
) -> dict[str, Numbers]:
    read = {
        name: [numbers_in(as_shown(c)) for c in cells_of(heading, places, name)] for name in places
    }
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
                cause = f"“{cell}” could be {either(by_mark)}."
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


def cycles_of(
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
            raise ask(cause, means(at, IGNORE, LEAVE_OUT), column=heading.name(at), row=row)
    return amplitude, mean


def counts_of(values: dict[str, Numbers], heading: Heading, places: dict[str, int]) -> Numbers:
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
