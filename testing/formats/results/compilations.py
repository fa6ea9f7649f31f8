"""Public workbooks whose tests are joined, by a dataset's id, to a `parameter` sheet."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from fatiguedb.core.sheets.account import column_named, rows_named
from fatiguedb.core.sheets.problems import Problem
from fatiguedb.core.sheets.table import MISSING, Row, Table, numbers_in
from testing.formats.choices import Choices
from testing.formats.headers import split_unit
from testing.formats.meanings import ALL
from testing.formats.results.layout import find_layout
from testing.formats.results.reader import read_table
from testing.formats.results.sheet import ResultSheet

Values = dict[str, Any]
_FAMILIES = {"metallic glass": "metallic-glass", "multi-principal": "multi-principal"}
_AFTER_WELDING = re.compile(
    r"peen|hfmi|impact|\buit\b|dress|grind|ground|pwht|post.?weld|stress.?relie|as.?welded",
    re.IGNORECASE,
)
_UNNOTED = ("dataset", "title", "authors", "institution", "country", "funding", "doi")


class Dataset:
    """One row of the `parameter` sheet. A cell is found by the start of its header."""

    def __init__(self, header: Row, row: Row) -> None:
        self.cells = {
            " ".join(name.split()): row.cell(at)
            for at, name in enumerate(header.cells)
            if row.cell(at).casefold() not in MISSING
        }

    def find(self, start: str) -> tuple[str, str]:
        found = ((n, cell) for n, cell in self.cells.items() if n.casefold().startswith(start))
        return next(found, ("", ""))

    def text(self, start: str) -> str:
        return self.find(start)[1]


@dataclass(frozen=True)
class Compilation:
    """How one workbook is laid out. `meanings` and `of_series` are by the start of a header."""

    name: str
    caveat: str
    sheets: tuple[str, ...]
    why_not_other_sheets: str
    meanings: Mapping[str, str]
    of_series: Mapping[str, str]
    journal: str
    amend: Callable[[Dataset, Values], None]


def _amend_alloy(dataset: Dataset, values: Values) -> None:
    kind = dataset.text("type of the material")
    values["material_record"] = {"family": next((f for k, f in _FAMILIES.items() if k in kind), "")}


def _amend_weld(dataset: Dataset, values: Values) -> None:
    """A joint must never pass for its parent metal, even where its type is not given."""
    values["condition"] = "welded"
    values.setdefault("joint", "welded, type not stated")
    if _AFTER_WELDING.search(processing := dataset.text("processing")):
        values["post_weld_treatment"] = processing[: ALL["post_weld_treatment"].longest]
    values["series_record"]["not_for_design"] = True


FATIGUEDATA = Compilation(
    name="FatigueData",
    caveat="Digitised from the paper's figures by the authors of the FatigueData database (Zhang, "
    "Xu and others; CC BY 4.0), so loads and lives are approximate.",
    sheets=("s-n", "e-n"),
    why_not_other_sheets="crack growth is not stored here",
    meanings={
        "doi": "doi",
        "original name": "material",
        "name of the material": "material",
        "thermomechanical": "process",
        "surface treatment": "condition",
        "types of fatigue tests": "test_type",
        "load control": "control",
        "fatigue temperature": "temperature_c",
        "load ratio": "r_ratio",
        "frequency": "frequency_hz",
        "stress concentration": "kt",
        "young's modulus": "modulus_mpa",
        "yield strength": "yield_strength_mpa",
        "ultimate tensile": "ultimate_strength_mpa",
    },
    of_series={
        "fatigue environment": "environment",
        "fatigue standard": "standard",
        "failure criterion": "failure_criterion",
    },
    journal="source of",
    amend=_amend_alloy,
)
WELDS = Compilation(
    name="Weld Fatigue Database",
    caveat="Extracted from the paper by machine, for the welded-joint database of Deng, Luo, Gong, "
    "Liu, Zhang and Wang (doi:10.6084/m9.figshare.29254265.v2; CC BY 4.0). Its ranges are halved "
    "here, and it does not say that its stresses are nominal.",
    sheets=("s-n", "ε-n"),
    why_not_other_sheets="it gives forces, and no section to turn them into stresses",
    meanings={
        "doi": "doi",
        "base material": "material",
        "welding joint": "joint",
        "fatigue specimen thickness": "thickness_mm",
        "fatigue test type": "test_type",
        "fatigue test temperature": "temperature_c",
        "load ratio": "r_ratio",
        "frequency": "frequency_hz",
        "stress concentration": "kt",
    },
    of_series={"fatigue test environment": "environment", "fatigue test standard": "standard"},
    journal="publication",
    amend=_amend_weld,
)


def is_compilation(tables: list[Table]) -> bool:
    parameters = _parameters(tables)
    return parameters is not None and _header_at(parameters) is not None


def _parameters(tables: list[Table]) -> Table | None:
    return next((table for table in tables if table.name.casefold() == "parameter"), None)


def _header_at(table: Table) -> int | None:
    firsts = [row.cell(0).casefold().replace("_", " ") for row in table.rows[:3]]
    return firsts.index("dataset id") if "dataset id" in firsts else None


def read_compilation(tables: list[Table], choices: Choices) -> ResultSheet:
    """With a sheet chosen, only that sheet's tests are read."""
    parameters = _parameters(tables) or tables[0]
    header, *rows = parameters.rows[_header_at(parameters) :]
    is_of_welds = any(cell.casefold() == "welding joint" for cell in header.cells)
    compilation = WELDS if is_of_welds else FATIGUEDATA
    sheet = ResultSheet(f"the {compilation.name} workbook")
    for table in tables:
        if table is parameters:
            _account_for_parameters(compilation, table, header, sheet)
        elif choices.settings.get("sheet", table.name) != table.name:
            sheet.leave_out(table, "another sheet was chosen")
        elif table.name.casefold() in compilation.sheets:
            read_table(table, find_layout(table, choices), choices, sheet, {})
        else:
            sheet.leave_out(table, compilation.why_not_other_sheets)
    _join(compilation, sheet, header, rows)
    return sheet


def _join(compilation: Compilation, sheet: ResultSheet, header: Row, rows: list[Row]) -> None:
    wanted = {result.values.get("series") for result in sheet.results}
    datasets = {
        row.cell(0): _values(compilation, Dataset(header, row))
        for row in rows
        if row.cell(0) in wanted
    }
    if unused := [row.number for row in rows if row.cell(0) not in wanted]:
        sheet.account.left_out(rows_named(unused), "none of their tests is read", "parameter")
    joined, counts = [], Counter[str]()
    for result in sheet.results:
        number = result.values.get("series", "")
        if number not in datasets:
            cause = f"the sheet “parameter” has no dataset “{number}”."
            sheet.bad_rows.append(Problem(cause, result.row, sheet=result.sheet))
            continue
        dataset = datasets[number]
        series = f"{dataset['material']} ({compilation.name} {result.sheet} {number})"
        result.values.update(dataset, series=series)
        if "joint" in dataset:  # A joint is recorded on its specimen, which needs a label.
            counts[number] += 1
            result.values["specimen"] = f"{number}-{counts[number]}"
        joined.append(result)
    sheet.results = joined


def _account_for_parameters(
    compilation: Compilation, table: Table, header: Row, sheet: ResultSheet
) -> None:
    sheet.account.add(*table.left_out)
    for cell in filter(None, header.cells[1:]):
        name = " ".join(cell.split())
        part, key = column_named(name), name.casefold()
        meaning = next((m for s, m in compilation.meanings.items() if key.startswith(s)), None)
        if meaning:
            sheet.account.used(part, ALL[meaning].label, table.name)
        elif key.startswith(tuple(compilation.of_series)):
            sheet.account.used(part, "a condition of the series", table.name)
        elif key.startswith(("title", "authors", "year", compilation.journal)):
            sheet.account.used(part, "the citation", table.name)
        elif key.startswith(_UNNOTED):
            sheet.account.left_out(part, "it is about the authors", table.name)
        else:
            sheet.account.kept(part, "in the series' notes", table.name)


def _values(compilation: Compilation, dataset: Dataset) -> Values:
    """A cell that can't be read, such as a frequency of "5–15", stays in the series' notes."""
    values: Values = {"material": "Unknown"}
    for start, name in compilation.meanings.items():
        title, cell = dataset.find(start)
        if cell and ALL[name].kind == "text":
            values[name] = cell[: ALL[name].longest]
        elif (number := numbers_in(cell).get(".")) is not None:
            spelt = split_unit(title)[1]
            number = spelt.unit.stored(number) if spelt else number
            if not ALL[name].limits.fault(number):
                values[name] = number
    noted = (each for each in dataset.cells.items() if not each[0].casefold().startswith(_UNNOTED))
    values["series_record"] = {
        **{name: dataset.text(start)[:100] for start, name in compilation.of_series.items()},
        "project": compilation.name,
        "caveat": compilation.caveat,
        "notes": "\n".join(f"{name}: {cell}" for name, cell in noted),
    }
    authors, title, journal, year = map(
        dataset.text, ("authors", "title", compilation.journal, "year")
    )
    others = " and others" if ";" in authors else ""
    values["source_record"] = {
        "name": f"{authors.split(',')[0][:150]}{others} ({year})",
        "citation": f"{authors}: “{title}”. {journal}, {year}.",
        "licence": f"CC BY 4.0, as digitised in {compilation.name}",
    }
    compilation.amend(dataset, values)
    return values
