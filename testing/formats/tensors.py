"""Stress-tensor histories, as an FE program exports them: a row for each node at each step."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.limits import MEAN_STRESS
from fatiguedb.core.sheets.files import head_of, is_delimited, read_start, read_tables
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import MOST_ROWS, Row, Table, numbers_in
from fatiguedb.core.verdicts import Caution
from testing.formats.channel_table import parts_of, rows_in
from testing.formats.channels import with_unit
from testing.formats.tensor_headers import COMPONENTS, component_of, tensor_columns
from testing.formats.tensor_rows import Rows, TensorRows
from testing.formats.tensor_steps import arrange


@dataclass(frozen=True)
class TensorHistories:
    """Each node's stress tensor at each step.

    `stress_mpa` is by node, step and component, in the order of COMPONENTS.
    A file is `simulated` if its first line starts with that word.
    """

    nodes: list[str]
    stress_mpa: NDArray[np.float64]
    warnings: tuple[Caution, ...] = ()
    simulated: bool = False


def read_tensors(path: Path, unit: str = "") -> TensorHistories:
    """`unit` is that of the stresses, where their headers give none."""
    reader, top, parts = _open(path)
    blocks, count = [], 0
    for block in parts:
        blocks.append(block)
        count += len(block[0])
        if count > MOST_ROWS:
            raise BadFile(f"The table has more than {MOST_ROWS:,} rows, the limit.")
    if not count:
        raise BadFile("There are no rows under the headers.")
    rows, labels, values = map(np.concatenate, zip(*blocks, strict=True))
    columns = reader.columns
    keys = len(columns.counts) + len(columns.clocks)
    stress, warnings = _in_mpa(reader, rows, values[:, keys:], unit)
    names = [reader.headers[at] for at in reader.places[:keys]]
    nodes, places = arrange(rows, labels, values[:, :keys], names, len(columns.counts))
    if absent := [f"S{name.upper()}" for name in COMPONENTS if name not in columns.stresses]:
        message = f"The file has no {', '.join(absent)}. They are taken as zero."
        warnings.append(Caution("components-zero", message))
    simulated = top.cell(0).lstrip("# ").casefold().startswith("simulated")
    return TensorHistories(nodes, stress[places], tuple(warnings), simulated)


def _open(path: Path) -> tuple[TensorRows, Row, Iterator[Rows]]:
    """How to read its rows, its first row, and its rows of numbers in parts."""
    if not is_delimited(head_of(path)):
        tables = read_tables(path)
        with_stresses = [
            table for table in tables if any(map(_is_header, table.rows[:500]))
        ] or tables
        if len(with_stresses) > 1:
            raise BadFile("Several sheets hold stresses. Put all the rows on one.")
        reader, above, below = _under_header(with_stresses[0])
        return reader, above[0], iter([reader.slowly(below)])
    start, encoding = read_start(path)
    reader, above, _ = _under_header(start)
    repeated = [row.cells for row in above]

    def parts() -> Iterator[Rows]:
        for text, line, _ in parts_of(path, encoding, above[-1].number + 1):
            yield reader.quickly(text, line) or reader.slowly(
                row
                for row in rows_in(text, line, start.separator)
                if row.cells not in repeated and not row.cell(0).startswith("#")
            )

    return reader, above[0], parts()


def _is_header(row: Row) -> bool:
    return sum(bool(component_of(cell)) for cell in row.cells) > 1


def _under_header(table: Table) -> tuple[TensorRows, list[Row], list[Row]]:
    """How to read the rows, with those down to the header's end, and those below."""
    at = next((n for n, row in enumerate(table.rows[:500]) if _is_header(row)), 0)
    headers, end = table.rows[at].cells, at + 1
    if table.separator == " " and headers[0] in ("#", "%"):
        headers = headers[1:]
    for units in table.rows[end : end + 1]:
        cells = [cell.strip("[]() ") for cell in units.cells]
        if not any(map(numbers_in, cells)) and (any(map(unit_spelt, cells)) or "-" in cells):
            headers = [
                with_unit(name, units.cell(n).strip("[]-")) for n, name in enumerate(headers)
            ]
            end += 1
    below = table.rows[end:]
    reader = TensorRows(headers, tensor_columns(headers), below[:2000], table.separator)
    return reader, table.rows[:end], below


def _in_mpa(
    reader: TensorRows, rows: NDArray[np.int64], written: NDArray[np.float64], unit: str
) -> tuple[NDArray[np.float64], list[Caution]]:
    columns, warnings = reader.columns, []
    stated = {each.unit for each in columns.units.values() if each}
    asked = unit_spelt(unit or "MPa")
    if not asked or asked.dimension != "stress":
        raise BadFile(f"“{unit}” is not a unit of stress.")
    if len(stated) > 1 and None in columns.units.values():
        raise BadFile("The stresses have different units, and some have none. Give each its own.")
    if unit and stated - {asked.unit}:
        message = f"The stresses are read in the units of their headers, not in {unit}."
        warnings.append(Caution("unit-in-header", message))
    if not unit and not stated:
        message = "The file gives no unit, so its stresses are read as MPa."
        warnings.append(Caution("unit-assumed", message))
    stress = np.zeros((len(rows), len(COMPONENTS)))
    for values, (name, at) in zip(written.T, columns.stresses.items(), strict=True):
        spelt = columns.units[name]
        used = spelt.unit if spelt else next(iter(stated), asked.unit)
        if (beyond := np.flatnonzero(np.abs(values) > MEAN_STRESS.high / used.size)).size:
            cause = (
                f"{values[beyond[0]]:g} {used.symbol} is more than any metal bears. "
                "Check the unit, and leave out nodes at a singularity."
            )
            raise BadFile([Problem(cause, int(rows[beyond[0]]), reader.headers[at])])
        stress[:, COMPONENTS.index(name)] = values * used.size
    return stress, warnings
