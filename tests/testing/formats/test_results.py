import pytest
from hypothesis import given
from hypothesis import strategies as st

from fatiguedb.core.sheets.problems import BadFile
from testing.formats.results import read_results
from tests.data import CASES

CLEAN = (
    "specimen,stress_amplitude_mpa,cycles,outcome\nÄ1,400.5,40000,failure\nÄ2,270,2000000,runout\n"
)
EXPECTED = [
    {"specimen": "Ä1", "stress_amplitude_mpa": 400.5, "cycles": 40_000, "outcome": "failure"},
    {"specimen": "Ä2", "stress_amplitude_mpa": 270, "cycles": 2_000_000, "outcome": "runout"},
]


def values(data, **options):
    data = data.encode() if isinstance(data, str) else data
    return [result.values for result in read_results(data, **options).results]


def problems(data):
    with pytest.raises(BadFile) as refusal:
        values(data)
    return [str(problem) for problem in refusal.value.problems]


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
    sheet = read_results((CASES / "sheets" / "bad-rows.csv").read_bytes(), skip_bad_rows=True)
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
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (b"stress_amplitude_mpa,cycles,outcome\n", "no tests"),
        (b"a,cycles,outcome\n1,2,failure\n", "--column"),
        (b"stress_amplitude_mpa,cycles,cycles,outcome\n1,2,3,failure\n", "two columns"),
    ],
)
def test_the_wrong_kind_of_file_gets_a_plain_message(data, cause):
    assert cause in problems(data)[0]


def test_the_user_can_say_what_a_column_means():
    text = CLEAN.replace("stress_amplitude_mpa", "Load")
    assert values(text, columns={"load": "stress_amplitude_mpa"}) == EXPECTED


def test_other_columns_are_kept_and_digitised_lives_rounded():
    (result,) = read_results(
        b"stress_amplitude_mpa,cycles,outcome,bar\n400,1234.5,failure,7"
    ).results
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
