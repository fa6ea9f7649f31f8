"""A workbook is read as it shows. tests/cases/workbooks/make.py lists what as-shown.* hold."""

import io
import random
import struct
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from fatiguedb.core.sheets.files import read_tables
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.table import BrokenCell, ExactNumber, Percentage, numbers_in
from fatiguedb.core.sheets.workbooks.number_formats import NumberFormat
from tests.data import CASES
from tests.fatiguedb.core.sheets.books import ods, ods_row, xlsx, xlsx_row, zipped

SHOWN = {
    "per cent": Percentage("4%"),
    "per cent, unrounded": Percentage("0.575%"),
    "negative per cent": Percentage("-7%"),
    "quoted per cent": Percentage("4%"),
    "thousands": ExactNumber("1234.5"),
    "millions": "2.5 million",
    "run-out": ">10000000",
    "run-out by condition": ">10000000",
    "failure by condition": ExactNumber("52000"),
    "unit": "58.5 ksi",
    "k": "41.5k",
    "label": "S-007",
    "grouped": ExactNumber("1234567.5"),
    "brackets": ExactNumber("-400"),
    "scientific": ExactNumber("1250000"),
    "fraction": ExactNumber("0.375"),
    "yes": "yes",
    "no": "no",
    "dash for zero": ExactNumber("0"),
    "concealed": "",
    "date": "2024-01-02",
    "midnight": "2024-01-02T00:00:00",
    "moment": "2024-01-02T09:10:05.250",
    "time of day": "09:10:00",
    "zero hour": "00:00:00",
    "duration": "25:10:00",
    "duration on a clock": "25:10:00",
    "true": "True",
    "formula": ExactNumber("6"),
    "blank formula": "",
    "division": BrokenCell("#DIV/0!"),
    "value": BrokenCell("#VALUE!"),
    "missing": "",
}


@pytest.fixture(params=["xlsx", "xls", "ods"])
def as_shown(request):
    return CASES / "workbooks" / f"as-shown.{request.param}"


def cells_of(table):
    return {row.number: row.cells for row in table.rows}


def test_a_cell_has_the_text_that_its_format_shows(as_shown):
    shown = dict(row.cells for row in read_tables(as_shown)[1].rows)
    assert shown == SHOWN
    assert list(map(type, shown.values())) == list(map(type, SHOWN.values()))


def test_what_is_hidden_or_struck_through_is_left_out_and_named(as_shown):
    tests, formats = read_tables(as_shown)
    assert cells_of(tests) == {
        1: ["Batch", "", "Stress", "Cycles", "Note"],
        3: ["B2", "", "300", "3000", ""],
        4: ["", "", "400", "4000", ""],
        6: ["B6", "", "600", "6000 (struck through)", ""],
        7: ["B7", "", "700", "7000", "run-out broke (struck through)"],
        8: ["B8", "", "800", "8000", ""],
    }
    assert tests.merged == ((3, 4, 0, 0),)
    assert "struck through" in cells_of(tests)[6][3].fault
    assert [str(entry) for entry in tests.left_out + formats.left_out] == [
        "Sheet “Tests”, row 2: hidden or filtered out",
        "Sheet “Tests”, row 5: struck through",
        "Sheet “Tests”, column B (“Old stress”): hidden",
        "Sheet “Tests”, cell D6: “6000” is struck through",
        "Sheet “Tests”, cell E7: “run-out broke” is struck through",
        "Sheet “Tests”, cell D8: its comment, “Stopped early”",
        "Sheet “Draft”: hidden",
        "Sheet “Macro”: hidden",
        "Sheet “Formats”, cell B20: hidden by its number format",
    ]


def test_what_is_hidden_is_read_on_request(as_shown):
    tests, draft, macro, formats = read_tables(as_shown, hidden=True)
    assert [row.cells[1:4] for row in tests.rows[1:]] == [
        ["1", f"{n}00", f"{n}000"] for n in range(2, 9)
    ]
    assert (draft.name, macro.name, formats.rows[19].cells[1]) == ("Draft", "Macro", "5")
    assert [entry.part for entry in tests.left_out] == ["cell D8"]


def test_the_workbooks_that_were_misread():
    def table(name):
        (only,) = read_tables(CASES / "files" / f"{name}.xlsx")
        return only

    strains = [row.cells[1].shown for row in table("percent-cells").rows[1:]]
    assert strains == ["4", "4", "3", "3", "2", "2", "1.2", "1.2"]
    struck = table("hidden-and-struck-rows")
    assert (len(struck.rows), [each.part for each in struck.left_out]) == (9, ["row 10", "row 11"])
    assert [entry.detail for entry in table("hidden-sheet").left_out] == ["hidden"]
    assert cells_of(table("error-cells"))[9][3].fault == "the cell holds the error #REF!"
    assert cells_of(table("overnight"))[92][0] == "2024-01-02T00:00:00"


@pytest.mark.parametrize(
    "data",
    [
        xlsx("<row><c><f>A1*2</f><v/></c></row>"),
        xlsx("<row><c><f>A1*2</f></c></row>"),
        xlsx("<row><c><f>A1*2</f><v>0</v></c></row>", settings='<calcPr fullCalcOnLoad="1"/>'),
        ods(ods_row('<table:table-cell table:formula="of:=[.A1]*2"/>')),
    ],
    ids=["empty value", "no value", "a zero until it is opened", "ods"],
)
def test_a_formula_saved_without_its_value_is_broken(tables_in, data):
    (cell,) = tables_in(data)[0].rows[0].cells
    assert "the formula “=A1*2” has no value" in cell.fault


def test_dates_may_count_from_1904(tables_in):
    styles = '<cellXfs><xf numFmtId="14"/></cellXfs>'
    data = xlsx(xlsx_row(1, "A"), settings='<workbookPr date1904="1"/>', styles=styles)
    assert tables_in(data)[0].rows[0].cells == ["1904-01-02"]


def test_a_workbook_that_hides_everything_offers_to_read_it(tables_in):
    with pytest.raises(BadFile, match=r"row 1: hidden.*--set hidden=read"):
        tables_in(xlsx('<row hidden="1"><c><v>1</v></c></row>'))


@pytest.mark.parametrize(
    ("code", "value", "shown"),
    [
        ("0.0\\%", 4, "4%"),
        ("0.00\\ %", 0.07, "7%"),
        ("0.0%;(0.0%)", -0.5, "-50%"),
        ('General" mm"', 8.5, "8.5 mm"),
        ('0" kN";\\-0" kN"', -3, "-3 kN"),
        ('"R = "0.0', -1, "R = -1"),
        ('0.000 "ksi"', 58.125, "58.1250 ksi"),
        ('0.0,"k"', 41_000, "41k"),
        ('0"."0', 123, "12.3"),
        ("000", 7, "007"),
        ("#\\ ##0", 12_000, "12000"),
        ("+0;-0;0", 5, "5"),
        ('_(* #,##0_);_(* \\(#,##0\\);_(* "-"??_);_(@_)', 0, "0"),
        ('_(* #,##0_);_(* \\(#,##0\\);_(* "-"??_);_(@_)', -5, "-5"),
        ("[Red][<0]General;General", -2, "-2"),
        ("@", 1.5, "1.5"),
        ("Standard", 1.5, "1.5"),
        ("[$-409]mmm\\-yy;@", 45292, "2024-01-01"),
        ("mm:ss.0", 90.5 / 86_400, "00:01:30.500"),
        ("h:mm", 45292.5, "2024-01-01T12:00:00"),
        ("yyyy-mm-dd", 1e7, "10000000"),
    ],
)
def test_number_formats(code, value, shown):
    assert NumberFormat(code).show(float(value)) == shown


@settings(max_examples=300)
@given(st.text('0#?.,;%"\\[]<>=$-_*/@ ehmsyd1E+', max_size=14), st.floats())
def test_any_format_shows_any_number(code, value):
    assert isinstance(NumberFormat(code).show(value), str)


@settings(max_examples=30)
@given(
    st.dictionaries(
        st.tuples(st.integers(1, 3000), st.integers(1, 60)),
        st.integers(-(10**9), 10**9) | st.text("aä<&応;", min_size=1, max_size=8),
        min_size=1,
    ),
    st.sampled_from(["General", "0.00", "#,##0", "0.0E+00", "0;[Red]-0"]),
)
def test_each_cell_that_openpyxl_writes_is_read_in_its_place(tables_in, cells, code):
    book = Workbook()
    for (row, column), value in cells.items():
        book.active.cell(row, column, value).number_format = code
    book.save(file := io.BytesIO())
    assert cells == {
        (row.number, column): numbers_in(cell).get(".", cell)
        for row in tables_in(file.getvalue())[0].rows
        for column, cell in enumerate(row.cells, 1)
        if cell
    }


def test_damage_is_refused_or_read_and_never_raises_anything_else(tables_in, as_shown):
    def damaged(data):
        data = bytearray(data)
        data[chance.randrange(8, len(data))] = chance.choice(b'019"<A\0\xff')
        return bytes(data)

    chance, read = random.Random(1), 0
    for _ in range(25):
        data = as_shown.read_bytes()
        if as_shown.suffix == ".xls":
            data = damaged(data)
        else:
            with zipfile.ZipFile(as_shown) as archive:
                parts = {name: archive.read(name) for name in archive.namelist()}
            name = chance.choice([name for name in parts if name.endswith(".xml")])
            data = zipped(parts | {name: damaged(parts[name])})
        with suppress(BadFile):
            read += bool(tables_in(data))
    assert read


def test_an_xls_whose_sectors_loop_is_damaged(tables_in):
    data = (CASES / "workbooks" / "stray-cell.xls").read_bytes()
    chain = struct.pack("<3i", 1, 2, 3)
    assert data.count(chain) == 1
    with pytest.raises(BadFile, match="damaged"):
        tables_in(data.replace(chain, struct.pack("<3i", 1, 2, 0)))
