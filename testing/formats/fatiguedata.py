"""The public FatigueData workbooks of Zhang, Xu and others: tests joined to their conditions."""

from typing import Any

from fatiguedb.core.sheets.table import Row, Table, numbers_in
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices
from testing.formats.headers import split_unit
from testing.formats.layout import find_layout
from testing.formats.meanings import ALL
from testing.formats.results import read_table
from testing.formats.sheet import ResultSheet

ATTRIBUTION = (
    "Digitised from the paper's figures by the authors of the FatigueData database (Zhang, Xu and "
    "others; CC BY 4.0), so loads and lives are approximate."
)
# The start of a header in the `parameter` sheet, and the meaning of its column.
_NUMBERS = {
    "fatigue temperature": "temperature_c",
    "load ratio": "r_ratio",
    "frequency": "frequency_hz",
    "stress concentration": "kt",
    "young's modulus": "modulus_mpa",
    "yield strength": "yield_strength_mpa",
    "ultimate tensile": "ultimate_strength_mpa",
}
_TEXTS = {
    "doi": "doi",
    "original name": "material",
    "name of the material": "material",
    "thermomechanical": "process",
    "surface treatment": "condition",
    "types of fatigue tests": "test_type",
    "load control": "control",
}
_OF_SERIES = {
    "fatigue environment": "environment",
    "fatigue standard": "standard",
    "failure criterion": "failure_criterion",
}
_FAMILIES = {"metallic glass": "metallic-glass", "multi-principal": "multi-principal"}
_UNNOTED = ("dataset id", "title", "authors", "institution", "country", "funding", "doi")


def is_fatiguedata(tables: list[Table]) -> bool:
    by_name = {table.name.casefold(): table for table in tables}
    return "parameter" in by_name and _header_at(by_name["parameter"]) is not None


def _header_at(table: Table) -> int | None:
    return next(
        (n for n, row in enumerate(table.rows[:3]) if row.cell(0).casefold() == "dataset id"), None
    )


def read_fatiguedata(tables: list[Table], choices: Choices) -> ResultSheet:
    sheet = ResultSheet("the FatigueData workbook")
    parameters = next(table for table in tables if table.name.casefold() == "parameter")
    header, *rows = parameters.rows[_header_at(parameters) :]
    datasets = {row.cell(0): _dataset(header, row) for row in rows}
    for table in tables:
        if table.name.casefold() in ("s-n", "e-n"):
            read_table(table, find_layout(table, choices), choices, sheet, {})
        elif table is not parameters:
            message = f"The sheet “{table.name}” is left out: crack growth is not stored here."
            sheet.warnings.append(Caution("sheet-left-out", message))
    for result in sheet.results:
        number = result.values.get("series", "")
        dataset = datasets.get(number, {"material": "Unknown"})
        result.values.update(
            dataset, series=f"{dataset['material']} (FatigueData {result.sheet} {number})"
        )
    return sheet


def _dataset(header: Row, row: Row) -> dict[str, Any]:
    cells = {
        " ".join(name.split()): row.cell(at) for at, name in enumerate(header.cells) if row.cell(at)
    }

    def find(start: str) -> tuple[str, str]:
        return next(((n, c) for n, c in cells.items() if n.casefold().startswith(start)), ("", ""))

    values: dict[str, Any] = {"material": "Unknown"}
    values |= {
        name: find(start)[1][: ALL[name].longest]
        for start, name in _TEXTS.items()
        if find(start)[1]
    }
    for start, name in _NUMBERS.items():
        title, cell = find(start)
        if (number := numbers_in(cell).get(".")) is not None:
            spelt = split_unit(title)[1]
            number = spelt.unit.stored(number) if spelt else number
            if not ALL[name].limits.fault(number):
                values[name] = number
    notes = [
        f"{name}: {cell}"
        for name, cell in cells.items()
        if not name.casefold().startswith(_UNNOTED)
    ]
    values["series_record"] = {name: find(start)[1][:100] for start, name in _OF_SERIES.items()} | {
        "project": "FatigueData",
        "caveat": ATTRIBUTION,
        "notes": "\n".join(notes),
    }
    kind = find("type of the material")[1]
    values["material_record"] = {"family": next((f for k, f in _FAMILIES.items() if k in kind), "")}
    authors, title, journal, year = (
        find(s)[1] for s in ("authors", "title", "source of", "year of")
    )
    others = " and others" if ";" in authors else ""
    values["source_record"] = {
        "name": f"{authors.split(',')[0][:150]}{others} ({year})",
        "citation": f"{authors}: “{title}”. {journal}, {year}.",
        "licence": "CC BY 4.0, as digitised in FatigueData",
    }
    return values
