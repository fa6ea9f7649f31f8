import json

import numpy as np
import pytest
from django.core.management import call_command
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles import Font
from pytest import approx

from fatiguedb.core.sheets.problems import BadFile
from testing.formats.choices import Choices
from testing.formats.loads.history import NotAHistory, read_history
from testing.formats.loads.spectrum import read_spectrum
from tests.data import CASES
from tests.load_files import answering, parts, workbook, written

# Amplitude, mean and count: from 400 to −200 MPa, and from 250 to −50 MPa.
LEVELS = [[300, 100, 10], [150, 100, 2000]]
ROWS = [["Amplitude (MPa)", "Mean (MPa)", "Count"], *LEVELS]


@pytest.fixture
def read(tmp_path):
    return lambda content, choices=None: read_spectrum(
        written(tmp_path, content), choices or Choices()
    )


def levels(spectrum):
    return np.column_stack([spectrum.amplitude, spectrum.mean, spectrum.count])


@pytest.mark.parametrize(
    "text",
    [
        "300 100 10\n150 100 2,000",
        "300\t100\t10\n150\t100\t2,000",
        "Amplitude (MPa) Mean (MPa) Count\n300 100 10\n150 100 2,000",
        "Stress amplitude (MPa)   Mean stress (MPa)   Cycles\n300   100   10\n150   100   2,000",
        'Range,Mean,Cycles\n600,100,10\n300,100,"2,000"',
        "n;σm;σa\n-;MPa;MPa\n10;100,0;300\n2.000;100;150",
        "Level,Smax [MPa],Smin [MPa],Number of cycles\n1,400,-200,10\n2,250,-50,2000",
        "From,To,Count\n-200,400,10\n250,-50,2000",
        "Max stress,R,Occurrences\n400,-0.5,10\n250,-0.2,2e3",
        "Amplitude,Mean,Max,Reversals\n300,100,400,20\n150,100,250,4000",
        "Amplitude,Mean,Cumulative cycles\n300,100,10\n150,100,2010",
        "Amplitude,Mean,Exceedances\n300,100,10\n150,100,2010\nTotal,,",
        "Stress,Stress,Applied\namplitude,mean,cycles\n300,100,10\n150,100,2000",
        "Axle 4\n\nSpannungsamplitude;Mittelspannung;Lastspiele\n300;100;10\n# road\n150;100;2000",
        "Amplitude,Mean,Cycles (x1000),Cycles to failure\n300,100,0.01,5e4\n150,100,2,9e6",
    ],
)
def test_one_spectrum_is_read_however_it_is_written(read, text):
    assert levels(read(text)) == approx(np.array(LEVELS))


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("Stress (MPa),Mean,Cycles\n600,100,10\n300,100,2000", "the range"),
        ("Amplitude,Sx0,Count\n300,100,10\n150,100,2000", "the mean"),
        ("Amplitude,Mean,Hfk\n300,100,10\n150,100,2000", "the count"),
        ("Amplitude,Mean,n,N\n300,100,10,5e4\n150,100,2000,9e6", "“n”"),
        ("Amplitude,Mean,Count,Blocks\n300,100,10,3\n150,100,2000,7", "Leave"),
        ("Amplitude,Mean,Count,\n300,100,10,\n150,100,2000,*", "Leave"),
        ("Amplitude,Mean,Count,Omit?\n300,100,10,no\n150,100,2000,yes", "Leave"),
        ("Amplitude;Mean;Count\n300;100;10\n150;100;2.000", "comma"),
        ("Scale factor: 10\nAmplitude,Mean,Count\n30,10,10\n15,10,2000", "Multiply"),
    ],
)
def test_what_could_change_the_cycles_is_asked_about(read, text, label):
    found = answering(lambda choices: read(text, choices), label)
    assert levels(found) == approx(np.array(LEVELS))


def test_amplitudes_with_no_count_are_single_cycles_only_if_the_user_says_so(read):
    found = answering(lambda choices: read("Amplitude (MPa)\n300\n150", choices), "a spectrum")
    assert levels(found).tolist() == [[300, 0, 1], [150, 0, 1]]


def test_a_count_that_climbs_evenly_may_be_a_running_total(read):
    text = "Amplitude,Cycles\n300,100\n290,200\n280,300\n270,400"
    assert answering(lambda choices: read(text, choices), "running").count.tolist() == [100] * 4


def test_the_user_names_the_header_the_columns_and_the_encoding(read):
    text = "Ось 4\nЧисло;Амплитуда\n10;300\n2000;150".encode("cp1251")
    said = {"column 1": "count", "Амплитуда": "amplitude [ksi]"}
    found = read(text, Choices(said, {"encoding": "cp1251", "header": "2"}))
    assert (found.amplitude.tolist(), found.unit.unit.symbol) == ([300, 150], "ksi")
    said = {"column 1": "count", "column 2": "range"}
    assert read("10,600\n2000,300", Choices(said, {"header": "none"})).count.tolist() == [10, 2000]


def test_the_account_names_every_row_and_column(read):
    found = read(
        "Axle 4\nAll values in ksi\nEvent,Range,Count\nkerb,60,10\nroad,30,2000\nSum,,2010"
    )
    assert found.unit.unit.symbol == "ksi"
    used = ["row 3", "row 2", "column “Range”", "column “Count”", "rows 4–5"]
    assert parts(found.account, "used") == used
    assert set(parts(found.account, "left-out")) == {"row 1", "row 6", "column “Event”"}


def test_a_workbook_is_read_as_it_shows(read):
    def hide(sheet):
        sheet.row_dimensions[4].hidden = True
        for cell in sheet[5]:
            cell.font = Font(strike=True)

    book = workbook([*ROWS, [900, 0, 5], [800, 0, 5]], hide)
    found = read(book)
    assert levels(found).tolist() == LEVELS
    assert parts(found.account, "left-out") == ["row 4", "row 5"]
    assert [each.code for each in found.warnings] == ["hidden-left-out"]
    assert read(book, Choices(settings={"hidden": "read"})).amplitude.max() == 900

    def as_shares(sheet):
        for cell in sheet["A"]:
            cell.number_format = "0%"

    shares = read(workbook([["Amplitude (MPa)", "Count"], [1, 10], [0.5, 2000]], as_shares))
    assert (shares.amplitude.tolist(), shares.unit) == ([100, 50], None)
    with pytest.raises(BadFile, match=r"row 3, column “Count”: the cell holds the error #REF!"):
        read(workbook([*ROWS[:2], [150, 100, "#REF!"]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Amplitude,Count\n300,10\n,5", "Row 3, column “Amplitude”: it is empty"),
        ("Amplitude,Count\n#REF!,10\n200,5", "Row 2, column “Amplitude”: “#REF!” is not"),
        ("Amplitude,Count\n300,10\n200,5,000", "Row 3: it has 3 cells"),
        ("Amplitude,Count\n300,10\n200,-5", "Row 3: it gives a negative count"),
        ("Amplitude,Count\n-300,10\n200,5", "Row 2: these give no cycle"),
        ("Amplitude,Range,Count\n300,600,1\n200,200,5", "Row 3, column “Range”: it does not agree"),
        ("Amplitude (MPa),Mean (kN),Count\n300,6,1", "units that don't go together"),
        ("Amplitude,Count\n" + "300,1\n" * 10_001, "10,000 levels at most"),
    ],
    ids=range(8),
)
def test_a_fault_is_refused_with_its_place(read, text, message):
    with pytest.raises(BadFile, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "channel"),
    [
        ((CASES / "files/spectrum-as-history.csv").read_text(), ""),
        ((CASES / "files/spectrum-as-history.csv").read_text(), "1"),
        ("Stress (MPa),n\n400,10\n300,1000\n250,50000", "Stress (MPa)"),
        ("Stress (MPa),Cycles\n400,1000\n300,2000\n250,3000", ""),
        (
            "Stress (MPa),Cycles\n400,1\n300,3\n"
            + "".join(f"{250 - n},{9 + n * n}\n" for n in range(60)),
            "",
        ),
        ("Stress range (MPa)\n400\n300\n250", ""),
        ("Max (MPa),Min (MPa)\n400,0\n300,-10\n250,20", ""),
    ],
)
def test_a_spectrum_is_never_counted_as_a_history_unasked(tmp_path, text, channel):
    path = written(tmp_path, text)
    with pytest.raises(NotAHistory):
        read_history(path, channel)
    found = answering(lambda choices: read_history(path, "1", choices=choices), "a history")
    assert found.values[:3].tolist() == [400, 300, 250]


@pytest.mark.parametrize(
    "text",
    [
        "Time (s),Amplitude (MPa)\n0,400\n1,-300\n2,250\n3,-9",
        "Cycle,Stress (MPa)\n1,400\n1,-300\n2,250\n2,-9",
        "Time (s),Cycles,Stress (MPa)\n0,500,400\n1,500,-300\n2,501,250\n3,501,-9",
    ],
)
def test_a_history_is_not_taken_for_a_spectrum(tmp_path, text):
    assert read_history(written(tmp_path, text)).values.tolist() == [400, -300, 250, -9]


def test_inspect_tells_loads_from_results(tmp_path, capsys):
    def inspected(path, *options):
        call_command("inspect", str(path), "--json", *options)
        return json.loads(capsys.readouterr().out)

    counted = inspected(written(tmp_path, "Range (MPa),Count\n600,10\n300,2000"))
    assert (counted["kind"], counted["levels"], counted["cycles"]) == ("spectrum", 2, 2010)
    either = CASES / "files/spectrum-as-history.csv"
    assert inspected(either)["kind"] == "results"
    assert inspected(either, "--set", "load=spectrum")["cycles"] == 151_010
    faces = inspected(CASES / "files/shell-two-faces.csv", "--set", "group=top")
    assert faces["kind"] == "tensors"
    assert [each["fate"] for each in faces["account"]].count("left-out") == 3


@given(st.permutations(["Amplitude", "Mean", "Count", "Note", "Extra"]), st.sampled_from(",;\t"))
def test_a_column_moved_or_added_gives_the_same_cycles_or_a_question(read, names, separator):
    cells = {"Amplitude": "300 150", "Mean": "100 100", "Count": "10 2000", "Note": "a b"}
    columns = [[name, *cells.get(name, "7 3").split()] for name in names]
    text = "\n".join(separator.join(row) for row in zip(*columns, strict=True))
    assert levels(answering(lambda choices: read(text, choices), "Leave")).tolist() == LEVELS


@given(st.integers(0, 60), st.integers(0, 9), st.text('0123456789,.;e-"\n #R%', max_size=5))
def test_a_damaged_spectrum_is_refused_or_gives_possible_cycles(read, at, cut, put):
    text = "Max (MPa),R,Count\n400,-0.5,10\n250,-0.2,2000\n120,0.1,5e4\n"
    try:
        found = read(text[:at] + put + text[at + cut :])
    except BadFile as refusal:
        assert refusal.problems
    else:
        assert np.isfinite(levels(found)).all()
        assert min(found.amplitude.min(), found.count.min()) >= 0


def test_levels_above_the_header_are_not_dropped_unasked(read):
    text = "A,B\n900,5\nAmplitude,Count\n300,10"
    assert answering(lambda said: read(text, said), "row 3").amplitude.tolist() == [300]
