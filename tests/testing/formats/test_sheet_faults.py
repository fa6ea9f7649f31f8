"""Sheets that are easy to misread. Each gives its right tests, or a question."""

import io
import json

import openpyxl
import pytest
from django.core.management import call_command
from pytest import approx

from fatiguedb.core.sheets.account import Fate
from fatiguedb.core.sheets.problems import BadFile
from testing.formats.columns import recognise
from testing.formats.outcomes import outcome_word
from tests.data import CASES
from tests.sheets import points, problems, read, values

FILES = CASES / "files"


def run(*arguments):
    call_command(*map(str, arguments), "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


def fates(sheet, fate):
    return [str(entry) for entry in sheet.account.of(fate)]


@pytest.mark.parametrize("header", ["Load (N)", "F (N)", "Carga (N)", "Load N", "Last [N]"])
def test_a_unit_in_brackets_is_no_name(header):
    text = (FILES / "load-in-newtons.csv").read_text().replace("Load (N)", header)
    first = read(text).results[0]
    assert (first.values["cycles"], first.extra) == (101_000, {header: "342"})


def test_a_header_keeps_its_upper_words():
    with pytest.raises(BadFile, match=r"“Inelastic Strain Range \(%\)” is a plastic strain"):
        read(FILES / "two-row-inelastic.csv")
    text = "Total strain,Inelastic strain,Cycles to,\nRange (%),Range (%),Failure,Result\n"
    (row,) = values(text + "1.2,0.8,900,F")
    assert (row["strain_amplitude"], row["half_life_plastic_strain_amplitude"]) == (0.006, 0.004)


@pytest.mark.parametrize(
    "header",
    [
        ",Residual,,\nSpecimen,Stress amplitude (MPa),Life,Result",
        ",Predicted,,\nSpecimen,Stress amplitude (MPa),Life,Result",
        "Test,Weld toe,Cycles to,Test\nSpecimen,Stress amplitude (MPa),failure,result",
    ],
)
def test_words_above_a_name_that_may_change_it_are_asked_about(header):
    text = f"{header}\nA,300,5120,F"
    assert "unless the words above its name" in problems(text)[0]
    columns = {"column 2": "stress amplitude", "column 3": "cycles", "column 4": "outcome"}
    assert points(text, columns=columns) == [(300, 5120, "failure")]


@pytest.mark.parametrize(
    ("name", "failures", "runouts", "k"),
    [
        ("mark-beside-life.csv", 8, 2, 9.39),
        ("runout-column-gt.csv", 8, 2, 9.39),
        ("right-censored.csv", 8, 2, 9.39),
        ("count-column.csv", 8, 6, 11.53),
        ("chemistry-columns.csv", 8, 0, 8.88),
        ("hidden-and-struck-rows.xlsx", 8, 0, 8.88),
        ("commented-header.txt", 6, 1, None),
    ],
)
def test_a_sheet_gives_its_outcomes_and_its_slope_with_no_question(name, failures, runouts, k):
    sheet = read(FILES / name)
    assert (sheet.count("failure"), sheet.count("runout")) == (failures, runouts)
    assert k is None or run("fit", "sn", FILES / name, "--model", "basquin")["k"] == approx(
        k, abs=0.005
    )


def test_what_a_workbook_hides_is_left_out_and_named_unless_it_is_asked_for():
    for name, all_told in (("hidden-and-struck-rows.xlsx", 10), ("hidden-sheet.xlsx", 16)):
        sheet = read(FILES / name)
        assert len(sheet.results) == 8 and "hidden" in " ".join(fates(sheet, Fate.LEFT_OUT))
        assert "left-out" in [warning.code for warning in sheet.warnings]
        assert len(read(FILES / name, hidden="read").results) == all_told


def test_a_cell_that_shows_per_cent_is_read_as_it_shows():
    assert values(FILES / "percent-cells.xlsx")[0]["strain_amplitude"] == approx(0.02)


def test_a_spreadsheets_error_is_named_in_a_workbook_and_in_its_csv():
    found = problems(FILES / "error-cells.xlsx")
    assert any("“Run-out?”: the cell holds the error #REF!" in each for each in found)
    assert any("column “R”: the cell holds the error" in each for each in found)
    assert "the error #DIV/0!" in problems("Sa (MPa),N,Result,R\n300,5120,F,#DIV/0!")[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"41000": "cycles", "1": "failed", "400": "stress_amplitude_mpa"},
        {"column 1": "cycles", "column 2": "failed", "column 3": "stress_amplitude_mpa"},
        {"1": "cycles", "2": "failed", "3": "stress_amplitude_mpa"},
    ],
)
def test_with_no_header_the_first_row_is_a_test(columns):
    found = points(FILES / "no-header.csv", columns=columns)
    assert len(found) == 8 and found[0] == (400, 41_000, "failure")


def test_a_first_test_with_a_label_and_a_word_is_no_header():
    columns = {"3": "stress_amplitude_mpa", "4": "cycles", "5": "outcome"}
    assert len(points("A1,S355,400,41000,failure\nA2,S355,300,99000,failure", columns=columns)) == 2


def test_the_headers_row_can_be_named():
    text = "Stress,Life\nq,z\n400,41000\n"
    columns = {"q": "stress_amplitude_mpa", "z": "cycles"}
    sheet = read(text, columns=columns, header="2")
    assert len(sheet.results) == 1
    assert fates(sheet, Fate.LEFT_OUT) == ["Row 1: above the table, “Stress Life”"]


def test_every_column_of_a_wide_workbook_is_read():
    book = openpyxl.Workbook()
    book.active.append(["Sa (MPa)", "N", *(f"q{n}" for n in range(502)), "Run-out?"])
    book.active.append([300, 1e7, *range(502), "yes"])
    book.save(file := io.BytesIO())
    (result,) = read(file.getvalue()).results
    assert (result.values["outcome"], len(result.extra)) == ("runout", 502)


def test_of_two_groups_with_one_header_the_half_life_one_is_used_unless_another_is_named():
    rows = values(FILES / "same-header-twice.csv")
    assert len(rows) == 8 and rows[0]["stress_amplitude_mpa"] == (456 + 461) / 2
    for names in (("Cycle 10 Maximum Stress (MPa)", "Cycle 10 Minimum Stress (MPa)"), ("3", "4")):
        columns = dict(zip(names, ("stress max", "stress min"), strict=True))
        early = values(FILES / "same-header-twice.csv", columns=columns)
        assert early[0]["stress_amplitude_mpa"] == (438 + 443) / 2


def test_the_user_can_say_what_any_word_means():
    text = "Sa (MPa),N,Result,Temperature (C)\n300,5120,2,RT\n200,99000,OK,80\n250,7000,,80"
    assert '--word "OK=runout"' in " ".join(problems(text))
    rows = values(text, words={"ok": "runout", "2": "failure", "RT": "23", "": "invalid"})
    assert [(row["outcome"], row["temperature_c"]) for row in rows] == [
        ("failure", 23),
        ("runout", 80),
        ("invalid", 80),
    ]
    with pytest.raises(BadFile, match="can't mean “fine”"):
        read(text, words={"OK": "fine"})


def test_right_beside_left_is_no_runout():
    assert "“Left” is not" in problems("Sa (MPa),N,Result\n300,5120,Left\n300,9000,Right")[0]


def test_a_number_is_taken_from_its_label_on_request():
    text = "Sa (MPa),N,Result\nLevel 300,5120,F\nStep 200,9000,F"
    assert "--set labels=number" in problems(text)[0]
    assert [row[0] for row in points(text, labels="number")] == [300, 200]


def test_a_positive_maximum_at_r_10_is_asked_about():
    (asked,) = problems(FILES / "r10-magnitude.csv")
    assert asked.startswith("Rows 2–9") and "compressive peak" in asked
    row = values(FILES / "r10-magnitude.csv", peak="compressive")[0]
    assert (row["stress_amplitude_mpa"], row["stress_mean_mpa"]) == approx((180, -220))


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("Sa (MPa),N,Result,Weight\n300,5120,F,1\n280,8000,F,1\n200,1e7,RO,6", "how many tests"),
        ("Sa (MPa),N,Result,Count\n300,5120,F,1\n280,8000,F,1\n200,1e7,RO,2", "how many tests"),
        ("Sa (MPa),N,Result,\n300,5120,F,*\n200,9000,F,", "“*” could say"),
        ("Sa (MPa),N,DL\n300,5120,0\n200,9100,1", "may mark them"),
        ("All stresses in ksi\n\nStress amplitude,N,Result\n30,5120,F", "mentions ksi"),
        ("Sa (MPa),N,Result\n300,512,F\nLives in thousands", "this column's scale"),
        ("Sa (MPa),Life,Result\n300,0.9,F\n250,2.6,F", "thousands or millions"),
        ("Sa (MPa),N,Result\n300,5120,F\nksi,,\n40,9000,F", "other columns or units"),
        ("Sa (MPa),N,Result\n300,5120,F\nN,Sa (MPa),Result\n900,400,F", "other columns or units"),
        ("Sa (MPa),N,Cycles,Result\n300,5120,100,F\n200,9000,100,F", "both give"),
    ],
)
@pytest.mark.parametrize("storing", [True, False])
def test_what_could_change_the_rest_is_a_question(text, asked, storing):
    with pytest.raises(BadFile) as refusal:
        read(text, storing=storing)
    assert asked in str(refusal.value) and "Settle it with --" in str(refusal.value)


def test_a_row_of_units_may_stand_above_the_header():
    assert points("ksi,,\nStress amplitude,Cycles,Result\n50,5120,F")[0][0] == approx(344.73785)


def test_a_row_that_counts_several_tests_gives_each_a_label():
    rows = values("Specimen,Sa (MPa),N,Result,Number of specimens\nA,200,1e7,RO,3")
    assert [row["specimen"] for row in rows] == ["A", "A (2)", "A (3)"]


def test_specimens_and_defects_are_read_in_their_own_units():
    header = "Orientation,Surface finish,Ra (µin),Fracture origin,Defect type,√area (µm)"
    text = (
        f"Sa (MPa),N,Result,{header},Defect depth (mm)\n300,512,F,L,ground,32,interior,pore,45,0.3"
    )
    (row,) = values(text)
    assert row | {"roughness_ra_um": 0} == {
        **{"stress_amplitude_mpa": 300, "cycles": 512, "outcome": "failure", "orientation": "L"},
        **{"finish": "ground", "fracture_origin": "interior", "defect_type": "pore"},
        **{"roughness_ra_um": 0, "defect_sqrt_area_um": 45, "defect_depth_um": 300},
    }
    assert row["roughness_ra_um"] == approx(0.8128)
    assert recognise("Ra").unit.unit.symbol == recognise("roughness_ra_um").unit.unit.symbol == "µm"


def test_inspect_accounts_for_every_row_and_column():
    account = run("inspect", FILES / "load-in-newtons.csv")["account"]
    assert [(entry["fate"], entry["part"]) for entry in account] == [
        ("used", "row 3"),
        ("used", "column “Specimen”"),
        ("kept", "column “Load (N)”"),
        ("used", "column “Stress amplitude (MPa)”"),
        ("used", "column “Cycles”"),
        ("used", "column “Outcome”"),
        ("left-out", "row 1"),
        ("used", "rows 4–7"),
    ]


def test_an_encoding_can_be_named():
    text = "Образец,Sa (MPa),N,Result\nВал,300,5120,F\n"
    assert read(text.encode("cp1251"), encoding="cp1251").results[0].extra == {"Образец": "Вал"}


def test_a_count_may_have_decimals_and_a_bad_one_is_named():
    text = "Sa (MPa),N,Result,Count\n300,5120,F,1.0\n200,1e7,RO,6.0\n"
    assert read(text).count("runout") == 6
    assert "Row 4, column “Count”" in problems(text + "190,1e7,RO,two")[0]


def test_a_load_that_gives_nothing_is_kept_as_text():
    (result,) = read("ea (%),Smax (MPa),Smin (MPa),N,Result\n0.5,,-440,5120,F").results
    assert result.extra == {"Smin (MPa)": "-440"}


@pytest.mark.parametrize(
    "text",
    [
        "Material,S355,Operator,Hans\nspecimen,stress_amplitude_mpa,cycles,Outcome\nA,300,50000,F",
        "Project,Crack study\nSpecimen,Sa (MPa),Cycles,Outcome\nA,300,50000,F",
        "Specimen,Sa (MPa),Cycles,Result\n,As built,,\nA,300,50000,F",
        "Sa (MPa),Cycles,Result\n,x1000,\n300,50,F",
        "Sa (MPa),Cycles,Result\n,(10^3),\n300,50,F",
        ",Thousands of,\nSa (MPa),Cycles,Result\n300,50,F",
        "Stress amplitude,Unit,N,Result\n0.3,GPa,50000,F",
        "Sa (MPa),Cycles,Reversals,Result\n300,50000,100000,F",
        "Specimen,Sa (MPa),N,Result\nA,300,50000,F\nMedian,300,50000,\nStd. dev.,1,1,",
        "Sa (MPa),Life,Life unit,Result\n300,50,kcycles,F",
        "Sa (MPa),Life (10^3 cycles),Result\n300,0.05M,F",
        "Operator,Sa (MPa),N,Result\nMax,300,50000,F",
    ],
)
def test_what_stands_round_a_table_is_heeded_only_where_it_bears_on_it(text):
    assert points(text) == [(300, 50_000, "failure")]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Sa (MPa),Cycles,Reversals,Result\n300,100,10000,F", "both give"),
        ("Sa (MPa),Life,Life unit,Result\n300,50,blocks,F", "“50 blocks” is not a number"),
        ("Sa (MPa),N,Failures,Runouts\n300,1e7,3,0", "seems to count tests"),
        ("Sa (MPa),N,Result\n300,5120,running", "has not ended"),
        ("Sa (MPa),R,N,Result\n300,25,5000,F", "may be a radius"),
    ],
)
def test_a_column_that_its_neighbour_belies_is_not_believed(text, said):
    assert said in problems(text)[0]


@pytest.mark.parametrize(("header", "cells"), [("Valid?", ("yes", "no")), ("Exclude", ("", "x"))])
def test_a_test_that_its_sheet_rules_out_is_left_out_of_fits(header, cells):
    rows = values(f"Sa (MPa),N,Result,{header}\n300,5120,F,{cells[0]}\n200,900,F,{cells[1]}")
    assert ["exclusion_reason" in row for row in rows] == [False, True]


def test_a_remark_that_calls_a_failure_invalid_is_asked_about():
    text = 'Sa (MPa),N,Result,Notes\n300,5120,F,\n350,150,F,"grip failure, invalid"'
    assert "tests of row 3 invalid" in problems(text)[0]
    assert [points(text, remarks=said)[1][2] for said in ("invalid", "ignore")] == [
        "invalid",
        "failure",
    ]


def test_a_mark_after_a_life_can_be_explained():
    text = "Sa (MPa),N\n300,5120\n250,7000100*"
    assert '--word "*=runout"' in problems(text)[0]
    assert points(text, words={"*": "runout"})[1] == (250, 7_000_100, "runout")
    assert points(text, words={"*": "-"}, outcome="failure")[1] == (250, 7_000_100, "failure")


@pytest.mark.parametrize(
    ("remark", "outcome"),
    [
        ("stopped - power cut", "stopped"),
        ("stopped, no failure", "runout"),
        ("stopped, cracked", None),
    ],
)
def test_a_test_that_was_stopped_may_say_why(remark, outcome):
    assert outcome_word(remark) == outcome
