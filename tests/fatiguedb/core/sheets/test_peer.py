"""Our readers of workbooks find each number and word where python-calamine does."""

import pytest
from python_calamine import CalamineWorkbook

from fatiguedb.core.sheets.files import read_tables
from fatiguedb.core.sheets.table import ExactNumber, Percentage
from tests.data import CASES, sample


def value_of(cell):
    if isinstance(cell, Percentage):
        return pytest.approx(float(cell.shown) / 100)
    return float(cell) if isinstance(cell, ExactNumber) else " ".join(cell.split())


def compare(path):
    book, tables = CalamineWorkbook.from_path(path), read_tables(path, hidden=True)
    assert [table.name for table in tables] == book.sheet_names
    for table in tables:
        rows = book.get_sheet_by_name(table.name).to_python(skip_empty_area=False)
        theirs = {
            (number, at): " ".join(cell.split()) if isinstance(cell, str) else cell
            for number, row in enumerate(rows, 1)
            for at, cell in enumerate(row)
            if str(cell).strip()
        }
        ours = {(row.number, at): value_of(cell) for row in table.rows for at, cell in row.filled}
        assert ours.keys() == theirs.keys()
        assert not [(place, cell) for place, cell in ours.items() if cell != theirs[place]][:5]


@pytest.mark.parametrize("name", ["percent-cells", "hidden-sheet", "hidden-and-struck-rows"])
def test_a_labs_workbook(name):
    compare(CASES / "files" / f"{name}.xlsx")


@pytest.mark.samples
@pytest.mark.parametrize("name", ["FatigueData-CMA2022", "Weld-Fatigue-Database"])
def test_a_public_database(name):
    compare(sample(f"databases/{name}.xlsx"))
