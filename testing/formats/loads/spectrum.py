"""A load spectrum: a row for each level, with the size, mean and count of its cycles."""

from dataclasses import dataclass
from pathlib import Path

from fatiguedb.core.sheets.account import Account, rows_named
from fatiguedb.core.sheets.files import read_tables
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.spellings import SpeltUnit
from fatiguedb.core.sheets.table import Percentage, Row, Table
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices
from testing.formats.loads.remarks import read_remarks
from testing.formats.loads.spectrum_columns import (
    COUNTS,
    LEVELS,
    MEANINGS,
    SIZES,
    SpectrumColumn,
    check_meanings,
    spectrum_columns,
    understood,
)
from testing.formats.loads.spectrum_levels import (
    Numbers,
    cells_of,
    counts_of,
    cycles_of,
    numbers_of,
)
from testing.formats.loads.spectrum_questions import AS_HISTORY, places_of
from testing.formats.loads.table import (
    Heading,
    ask,
    heading_of,
    hidden_warnings,
    is_remark,
    open_table,
)

MOST_LEVELS = 10_000
_MOST_BYTES = 8 * 2**20
_TOO_LONG = f"A spectrum may have {MOST_LEVELS:,} levels at most."
_TOTALS = ("total", "sum", "summe", "gesamt", "totale", "somme", "suma", "σ")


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
        table = read_tables(path, table.encoding, decimal=choices.decimal_of_text)[0]
    return spectrum_in(table, choices, account)


def has_known_header(table: Table) -> bool:
    return any(understood(row.cells) for row in table.rows[:20])


def spectrum_in(
    table: Table, choices: Choices, account: Account, usual: SpeltUnit | None = None
) -> LoadSpectrum:
    """Three columns with no header are amplitude, mean and count. `usual` is a last unit."""
    whole = heading_of(table, choices, understood)
    whole.check_above(choices)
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
    places = places_of(heading, columns, choices)

    loads = [columns[at].unit for name, at in places.items() if name in LEVELS]
    remarks = read_remarks(heading.above, loads, choices, account)
    unit = _common_unit(loads) or remarks.unit or usual
    values = numbers_of(heading, places, table, choices)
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
    amplitude, mean = cycles_of(values, heading, places)
    count = counts_of(values, heading, places)
    taken = "" if set(places) - {*SIZES, *COUNTS} else "; with no mean, it is taken as zero"
    account.used(rows_named(rows), f"{len(rows):,} level{'s' if rows[1:] else ''}{taken}")
    shares = any(isinstance(c, Percentage) for n in LEVELS for c in cells_of(heading, places, n))
    return LoadSpectrum(
        amplitude=amplitude * remarks.factor,
        mean=mean * remarks.factor,
        count=count,
        rows=rows,
        unit=None if shares else unit,
        warnings=(*remarks.warnings, *hidden_warnings(table)),
        account=account,
    )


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


def _common_unit(units: list[SpeltUnit | None]) -> SpeltUnit | None:
    stated = [each for each in units if each]
    if len({each.dimension for each in stated}) > 1 or (len(set(stated)) > 1 and None in units):
        raise BadFile("The loads have units that don't go together. Give each column its own.")
    return stated[0] if stated else None
