"""Memory follows a file's filled cells: each input is read, or refused by a stated limit."""

import json
import subprocess
import sys

import pytest

from fatiguedb.core.sheets.problems import BadFile
from tests.data import CASES, ROOT
from tests.fatiguedb.core.sheets.books import xlsx, xlsx_row
from tests.fatiguedb.core.sheets.sparse import SPARSE

UNDER_A_CAP = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (500 * 10**6,) * 2)
from fatiguedb.core.sheets.files import read_tables
from fatiguedb.core.sheets.problems import BadFile
try:
    print(len(read_tables(pathlib.Path(sys.argv[1]))[0].rows), "rows")
except BadFile as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
@pytest.mark.parametrize("name", SPARSE)
def test_a_sparse_or_ragged_file_needs_under_500_mb(tmp_path, name):
    make, expected = SPARSE[name]
    (tmp_path / "file").write_bytes(make())
    command = [sys.executable, "-c", UNDER_A_CAP, tmp_path / "file"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    assert expected in done.stdout


@pytest.mark.parametrize(
    "wide",
    [
        lambda columns: b"1," * (columns - 1) + b"1",
        lambda columns: json.dumps([dict.fromkeys(range(columns), 1)]).encode(),
        lambda columns: xlsx(f"<row>{'<c><v>1</v></c>' * columns}</row>"),
    ],
    ids=["csv", "json", "xlsx"],
)
def test_columns_up_to_the_limit_are_read_and_one_more_is_refused(tables_in, wide):
    assert tables_in(wide(2000))[0].rows[-1].cells == ["1"] * 2000
    with pytest.raises(BadFile, match="reaches column 2,001, and the limit is 2,000"):
        tables_in(wide(2001))


def test_empty_cells_past_the_limit_are_no_columns(tables_in):
    assert tables_in(b"a,b" + b"," * 16_382)[0].rows[0].cells[:3] == ["a", "b", ""]
    assert tables_in(xlsx('<row><c><v>1</v></c><c r="XFD1" s="1"/></row>'))[0].rows[0].cells == [
        "1"
    ]


def test_a_stray_cell_keeps_its_place(tables_in):
    (table,) = tables_in((CASES / "files" / "stray-cell.ods").read_bytes())
    assert (table.rows[-1].number, table.rows[-1].cells.index("x")) == (90_004, 1000)


def test_a_merged_range_ends_with_the_table(tables_in):
    merged = '<mergeCells><mergeCell ref="A2:XFD1048576"/></mergeCells>'
    (table,) = tables_in(xlsx(xlsx_row(1, "A", "B") + xlsx_row(2, "A"), merged))
    assert table.merged == ((2, 2, 0, 1),)
