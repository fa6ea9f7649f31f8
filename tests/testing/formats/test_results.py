import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fatiguedb.core.sheets.problems import BadFile
from testing.formats.columns import recognise
from tests.data import CASES, lives, sample
from tests.sheets import points, problems, read, values

CLEAN = (
    "specimen,stress_amplitude_mpa,cycles,outcome\nÄ1,400.5,40000,failure\nÄ2,270,2000000,runout\n"
)
EXPECTED = [
    {"specimen": "Ä1", "stress_amplitude_mpa": 400.5, "cycles": 40_000, "outcome": "failure"},
    {"specimen": "Ä2", "stress_amplitude_mpa": 270, "cycles": 2_000_000, "outcome": "runout"},
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(encoding, line_end):
    assert values(CLEAN.replace("\n", line_end).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ",").replace("40000", "40.000"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , ").replace("\n", ",,\n\n"),
        CLEAN.replace("40000", '"40,000"').replace("2000000", "2.0E+06"),
        CLEAN.replace("stress_amplitude_mpa", "Stress amplitude (MPa)").replace(
            "runout", "Run-Out"
        ),
        "Tests of batch 7\n\n" + CLEAN,
    ],
)
def test_a_file_saved_another_way_reads_the_same(text):
    assert values(text) == EXPECTED


def test_every_bad_row_is_named_with_its_cause():
    found = problems((CASES / "sheets" / "bad-rows.csv").read_bytes())
    assert found == [
        "Row 3, column “cycles”: “-90000” must be at least 0.",
        "Row 5, column “cycles”: “see notes” is not a number.",
        "Row 7, column “cycles”: “1.2e+71” must be at most 1e13.",
    ]


def test_bad_rows_are_skipped_only_on_request_and_reported():
    sheet = read((CASES / "sheets" / "bad-rows.csv").read_bytes(), skip=True)
    assert [result.row for result in sheet.results] == [2, 4, 6, 8, 9, 10]
    assert [warning.code for warning in sheet.warnings] == ["row-skipped"] * 3


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,400,,failure", "life is missing"),
        ("A,,100,failure", "load is missing"),
        ("A,400,100", "outcome is missing"),
        ("A,400,0,failure", "at least one cycle"),
        ("A,NaN,100,failure", "load is missing"),
        ("A,4e8,100,failure", "at most 10,000 MPa"),
        ("A,400,100,maybe", "“maybe” is not"),
        ("A,400,40,000,failure", "more cells than headers"),
    ],
)
def test_a_row_that_is_no_test_is_refused(row, cause):
    (problem,) = problems(f"{CLEAN}{row}\n")
    assert problem.startswith("Row 4") and cause in problem


def test_a_number_that_could_be_two_is_not_guessed():
    (problem,) = problems("stress_amplitude_mpa;cycles;outcome\n1.200;500;failure\n950;900;failure")
    assert "could be 1.2 or 1200" in problem


def test_three_decimals_are_decimals_where_thousands_are_impossible():
    (row,) = values("stress_amplitude_mpa;cycles;outcome\n154,670;1190;failure")
    assert row["stress_amplitude_mpa"] == 154.67


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a kind of file"),
        (b"stress_amplitude_mpa,cycles,outcome\n", "no tests"),
        (b"q,cycles,outcome\n1,2,failure\n", "--column"),
        (
            b"stress_amplitude_mpa,cycles,cycles,outcome\n1,2,3,failure\n",
            "both give “Life in cycles”",
        ),
    ],
)
def test_the_wrong_kind_of_file_gets_a_plain_message(data, cause):
    assert cause in problems(data)[0]


def test_the_user_can_say_what_a_column_means():
    text = CLEAN.replace("stress_amplitude_mpa", "Load")
    assert values(text, columns={"load": "stress_amplitude_mpa"}) == EXPECTED


def test_other_columns_are_kept_and_digitised_lives_rounded():
    (result,) = read(b"stress_amplitude_mpa,cycles,outcome,bar\n400,1234.5,failure,7").results
    assert (result.values["cycles"], result.extra) == (1235, {"bar": "7"})


@given(st.binary(max_size=8), st.integers(0, len(CLEAN)), st.integers(0, 6))
def test_a_damaged_file_gives_possible_tests_or_a_clear_error(junk, at, cut):
    data = CLEAN.encode()
    try:
        rows = values(data[:at] + junk + data[at + cut :])
    except BadFile as refusal:
        assert str(refusal)
    else:
        assert all(0 < row["stress_amplitude_mpa"] <= 1e4 and row["cycles"] > 0 for row in rows)


NINE = [
    (approx(s, rel=1e-6), n, "failure" if f else "runout")
    for s, n, f in zip(*lives(CASES / "sn/runouts.csv"), strict=True)
]
SHEETS = CASES / "sheets"


@pytest.mark.parametrize(
    "name",
    [
        "german.csv",
        "greater-than.csv",
        "ksi-kilocycles.tsv",
        "marks.csv",
        "maximum-and-r.csv",
        "range-and-reversals.csv",
        "spanish.csv",
        "title-and-units.csv",
    ],
)
def test_a_labs_own_sheet_gives_the_same_nine_tests(name):
    assert points(SHEETS / name) == NINE


@pytest.mark.parametrize("storing", [True, False])
def test_a_flag_is_refused_until_the_user_says_what_1_means(storing):
    with pytest.raises(BadFile, match=r'“censor”.*--column "censor=failed"'):
        read(SHEETS / "ambiguous-flag.csv", storing=storing)
    assert points(SHEETS / "ambiguous-flag.csv", columns={"censor": "failed"}) == NINE
    assert read(SHEETS / "ambiguous-flag.csv", columns={"censor": "runout"}).count("runout") == 7


def test_without_outcomes_an_import_asks_and_a_fit_warns():
    assert "--set runout_cycles=2000000" in problems(SHEETS / "no-outcome.csv")[0]
    assert points(SHEETS / "no-outcome.csv", runout_cycles="2e6") == NINE
    lenient = read(SHEETS / "no-outcome.csv", storing=False)
    assert (lenient.count("failure"), [each.code for each in lenient.warnings]) == (
        9,
        ["possible-runouts"],
    )
    assert (
        "2 tests end at 10,000,000"
        in problems("Sa (MPa),N\n400,52000\n300,10000069\n290,10000003")[0]
    )


@pytest.mark.samples
@pytest.mark.parametrize(
    ("name", "failures", "runouts"),
    [
        ("pylife-fractures.csv", 22, 8),
        ("pylife-plain.csv", 30, 0),
        ("laminate-panel-kilocycles.csv", 115, 10),
    ],
)
def test_real_sheets_give_their_known_counts(name, failures, runouts):
    sheet = read(sample(f"sheets/{name}"), storing=False)
    assert (sheet.count("failure"), sheet.count("runout")) == (failures, runouts)
    assert any("8 tests end at 10,000,000" in each.message for each in sheet.warnings) == (
        not runouts
    )
    assert "A bare stress" in problems(sample(f"sheets/{name}"))[0]


@pytest.mark.samples
def test_kilocycles_give_the_lives_of_the_plain_file():
    found = points(sample("sheets/laminate-panel-kilocycles.csv"), storing=False)
    assert found == points(sample("sn/laminate-panel.csv"))


@pytest.mark.samples
def test_an_uncleaned_database_names_its_bad_rows():
    sheet = read(sample("databases/am2022-flat.csv"), skip=True)
    assert len(sheet.results) + len({each.row for each in sheet.bad_rows}) == 15_044
    assert "-100.79" in str(sheet.bad_rows[0])


@pytest.mark.parametrize(
    ("header", "meaning", "unit", "scale"),
    [
        ("Amplitude de contrainte (MPa)", "stress_amplitude_mpa", "MPa", 1),
        ("Ampiezza di tensione [N/mm²]", "stress_amplitude_mpa", "MPa", 1),
        ("Tensão máxima (MPa)", "stress_max_mpa", "MPa", 1),
        ("Oberspannung in MPa", "stress_max_mpa", "MPa", 1),
        ("Double amplitude, psi", "stress_range_mpa", "psi", 1),
        ("Δσ / MPa", "stress_range_mpa", "MPa", 1),
        ("Δσ/2 (KSI)", "stress_amplitude_mpa", "ksi", 1),
        ("σ_min [MPa]", "stress_min_mpa", "MPa", 1),
        ("Δε/2 (%)", "strain_amplitude", "%", 1),
        ("Dehnungsamplitude [µm/m]", "strain_amplitude", "µε", 1),
        ("Max. load (kN)", "force_max_n", "kN", 1),
        ("Nombre de cycles à rupture", "cycles", None, 1),
        ("Número de ciclos até a falha", "cycles", None, 1),
        ("Bruchlastspielzahl", "cycles", None, 1),
        ("N_f", "cycles", None, 1),
        ("Cycles (N)", "cycles", None, 1),
        ("N (×10⁶)", "cycles", None, 1e6),
        ("Life (millions of cycles)", "cycles", None, 1e6),
        ("Cycles x 1000", "cycles", None, 1e3),
        ("2Nf", "reversals", None, 1),
        ("Run-out?", "runout", None, 1),
        ("No failure", "runout", None, 1),
        ("N°", "specimen", None, 1),
        ("Stress ratio", "r_ratio", None, 1),
        ("Plastic strain amplitude", "plastic_strain_amplitude", None, 1),
        ("Residual stress (MPa)", "other", None, 1),
        ("Cycles to crack initiation", "other", None, 1),
        ("Life (h)", "other", None, 1),
    ],
)
def test_a_header_is_known_only_if_all_of_its_words_are(header, meaning, unit, scale):
    column = recognise(header)
    symbol = column.unit.unit.symbol if column.unit and meaning != "cycles" else None
    assert (column.meaning, symbol, column.scale) == (meaning, unit, scale)


@pytest.mark.parametrize(
    ("word", "outcome"),
    [
        ("Rompue", "failure"),
        ("Non rompue", "runout"),
        ("Não falhou", "runout"),
        ("Rottura", "failure"),
        ("kein Bruch", "runout"),
        ("No failure", "runout"),
        ("Abgebrochen", "stopped"),
    ],
)
def test_outcomes_are_read_in_six_languages(word, outcome):
    assert points(f"Sa (MPa),N,Result\n300,500,{word}") == [(300, 500, outcome)]


@pytest.mark.parametrize(
    "text",
    [
        "Smax (MPa),Smin (MPa),N,Result\n400,40,500,F",
        "Tests at R = 0.1\nSmax (MPa),N,Result\n400,500,F",
        "Fmax (kN),R,Width (mm),Thickness (mm),N,Result\n12,0.1,10,3,500,F",
        "Sa,Sm,log N,Result\n180 MPa,220 MPa,2.69897,F",
    ],
)
def test_every_way_of_stating_the_load_gives_its_amplitude_and_mean(text):
    (row,) = values(text)
    assert (row["stress_amplitude_mpa"], row["stress_mean_mpa"], row["cycles"]) == approx(
        (180, 220, 500)
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Smax (MPa),N,Result\n400,500,F", "r_ratio"),
        ("Force amplitude (kN),N,Result\n4,500,F", "needs a section"),
        ("Stress amplitude,N,Result\n40,500,F", "unit is not stated"),
        ("Strain amplitude,N,Result\n0.4,500,F", "may be in per cent"),
        ("Strain amplitude (%),N,Result\n0.004,500,F", "may be a fraction"),
        ("Sa (MPa),N,Bruch,kein Bruch\n400,500,x,x", "two different outcomes"),
        ("Sa (MPa),N,Result\n400,500,R", "“R” is not"),
        ('Sa (MPa),N,Result,Notes\n400,500,F,"open\n300,900,F,\n', "never closed"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    assert cause in problems(text)[0]


def test_a_date_is_kept_as_text_unless_its_order_is_known():
    text = "Sa (MPa),N,Result,Date\n400,500,F,01/02/2024\n"
    assert read(text).results[0].extra == {"Date": "01/02/2024"}
    assert values(text + "400,600,F,13/02/2024")[0]["started_at"].month == 2
    assert values(text, dates="mdy")[0]["started_at"].month == 1


def workbook(change=lambda book: None):
    book = openpyxl.Workbook()
    book.active.title = "About"
    book.active.append(["Fatigue tests of 2024"])
    for title in ("Hot", "Cold"):
        sheet = book.create_sheet(title)
        for row in (
            ["Test", "Stress", None, "Results"],
            [None, "max", "min", "Life", "Failed?"],
            [None, "MPa", "MPa"],
        ):
            sheet.append(row)
        for span in ("A1:A3", "B1:C1", "D1:E1", "D2:D3", "E2:E3"):
            sheet.merge_cells(span)
        for row in (
            [1, 400.125, 40.125, "40.000", True],
            [2, "300\u200b", 30, 2e6, False],
            [],
            ["Checked on Monday"],
        ):
            sheet.append(row)
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_workbook_with_merged_headers_gives_a_series_a_sheet():
    assert points(workbook()) == [(180, 40_000, "failure"), (135, 2_000_000, "runout")] * 2
    assert [row["series"] for row in values(workbook())] == ["Hot", "Hot", "Cold", "Cold"]
    (problem,) = problems(workbook(lambda book: book["Cold"].cell(5, 4, "?")))
    assert problem.startswith("Sheet “Cold”, row 5, column “Life”")


def test_a_workbook_that_is_cut_off_or_too_large_is_refused_at_once(monkeypatch):
    assert "damaged" in problems(workbook()[:2000])[0]
    assert (
        "stray cells"
        in problems(workbook(lambda book: book["Hot"].cell(1_000_000, 16_000, "x")))[0]
    )
    monkeypatch.setattr("fatiguedb.core.sheets.workbook.MOST_UNPACKED", 1000)
    assert "unpacks to more" in problems(workbook())[0]


def test_an_opendocument_sheet_is_read():
    rows = "".join(
        "<table:table-row>"
        + "".join(
            '<table:table-cell office:value-type="string">'
            f"<text:p>{cell}</text:p></table:table-cell>"
            for cell in line.split(",")
        )
        + "</table:table-row>"
        for line in CLEAN.splitlines()
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="S">{rows}</table:table>'
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    assert values(file.getvalue()) == EXPECTED


def test_a_labs_own_words_are_not_taken_for_an_exports():
    (result,) = read("Sa（MPa）,N,state,Setting\n300,2e6,run-out,high").results
    assert (result.values["outcome"], result.extra) == ("runout", {"Setting": "high"})


def test_a_name_written_once_stands_for_the_rows_below_it():
    rows = values("Material,Sa (MPa),N,Result\nA,400,5,F\n,300,9,F\nB,400,7,F")
    assert [row["material"] for row in rows] == ["A", "A", "B"]


@pytest.mark.parametrize(
    ("header", "one"),
    [
        ("Failed (Y/N)", "failure"),
        ("Bruch (ja/nein)", "failure"),
        ("Failed (1=yes, 0=no)", "failure"),
        ("Specimen failed?", "failure"),
        ("is_runout", "runout"),
        ("Status (1 = failure, 0 = run-out)", "failure"),
        ("censor [0: failed]", "runout"),
    ],
)
def test_a_header_that_says_what_1_means_is_believed(header, one):
    assert points(f"Sa (MPa);N;{header}\n300;512;1\n300;700;0")[0] == (300, 512, one)


@pytest.mark.parametrize("header", ["Failed (1=no)", "Runout seen by operator"])
def test_a_flag_that_is_not_understood_is_asked_about_not_ignored(header):
    assert (
        "could mean a failure or a run-out"
        in problems(f"Sa (MPa);N;{header}\n300;512;1\n300;700;0")[0]
    )


def test_an_outcome_that_says_more_is_kept_whole():
    (result,) = read("Sa (MPa),N,Result\n300,512,Failed in the grip").results
    assert (result.values["outcome"], result.extra) == ("failure", {"Result": "Failed in the grip"})
    assert points("Sa (MPa),N\n300,1e7 (run-out)") == [(300, 10**7, "runout")]


def test_a_cell_merged_over_several_tests_holds_for_each():
    book = openpyxl.Workbook()
    for row in (["Sa (MPa)", "N", "Run-out"], [400, 5e4], [270, 1e7, "x"], [None, 1e7]):
        book.active.append(row)
    for span in ("A3:A4", "C3:C4"):
        book.active.merge_cells(span)
    book.save(file := io.BytesIO())
    assert points(file.getvalue())[1:] == [(270, 10**7, "runout")] * 2


def test_each_block_of_a_sheet_takes_the_r_above_it():
    block = "R = {}\nMax stress (MPa),N,Result\n200,500,F\n\n"
    assert [row[0] for row in points(block.format(0.1) + block.format(-1))] == [90, 200]


def test_a_second_table_beside_the_first_is_not_passed_over():
    text = "Sa (MPa),N,,Sa (ksi),Life (10^3 cycles)\n300,512,,40,200"
    assert "both give" in problems(text)[0]


def test_a_remark_that_a_test_is_invalid_is_heeded():
    assert [row[2] for row in points("Sa (MPa),N,Remarks\n300,512,\n300,9,invalid")] == [
        "failure",
        "invalid",
    ]


@pytest.mark.parametrize(
    ("header", "cells", "as_outcomes"),
    [
        ("Initials", ("RO", "DL"), ["runout", "runout"]),
        ("Coating", ("cracked", "intact"), ["failure", "runout"]),
        ("Part", ("suspension", ""), ["stopped", "failure"]),
        ("Flaw", ("void", ""), ["invalid", "failure"]),
        ("Remarks", ("void", "run-out"), ["invalid", "runout"]),
    ],
)
def test_a_word_that_may_be_no_outcome_is_asked_about(header, cells, as_outcomes):
    text = f"Sa (MPa),N,{header}\n300,512,{cells[0]}\n280,913,{cells[1]}"
    for storing in (True, False):
        with pytest.raises(BadFile, match=f'“{cells[0]}” could .*--column "{header}=outcome"'):
            read(text, storing=storing)
    assert [row[2] for row in points(text, columns={header: "outcome"})] == as_outcomes
    kept = read(text, columns={header: "other"})
    assert (kept.count("failure"), kept.results[0].extra) == (2, {header: cells[0]})


@pytest.mark.parametrize(("header", "cell"), [("Mark", "Run-out"), ("Remarks", "RO")])
def test_a_plain_runout_needs_no_header_to_name_it(header, cell):
    text = f"Sa (MPa),N,{header}\n300,512,\n280,913,{cell}"
    assert points(text) == [(300, 512, "failure"), (280, 913, "runout")]


def test_remarks_among_outcomes_are_kept_once_the_user_says_that_those_tests_failed():
    text = "Sa (MPa),N,Comments\n400,512,repolished\n380,490,\n350,913,x\n"
    text += "300,2210,failed\n270,9000,run-out"
    (asked,) = problems(text)
    assert "“repolished”, “x”" in asked and "--set outcome=failure" in asked
    sheet = read(text, outcome="failure")
    assert [each.values["outcome"] for each in sheet.results] == ["failure"] * 4 + ["runout"]
    assert sheet.results[0].extra == {"Comments": "repolished"}
    assert [each.code for each in read(text, storing=False).warnings] == ["remarks"]
