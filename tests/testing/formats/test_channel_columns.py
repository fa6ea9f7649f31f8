"""What an export's columns mean, what becomes of the rest of it, and how a user settles it."""

import io
import random

import openpyxl
import pytest
from pytest import approx

from fatiguedb.core.sheets.account import Fate
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.table import BrokenCell, ExactNumber, Percentage, Row, Table
from testing.formats.choices import Choices
from testing.formats.files import read_file
from testing.formats.readings.cycle_counts import LoopPicker
from testing.formats.readings.survey import glance
from testing.formats.readings.table import read_channel_sheet
from testing.importing.job import ImportRequest, import_file
from testing.models import Test
from tests.data import CASES, sample
from tests.testing.formats.exports import EXPORTS, FORCE_N, stored_from


def parts(file, fate):
    return [entry.part for entry in file.account.of(fate)]


def sheet(*rows):
    return read_channel_sheet(Table([Row(n, list(r)) for n, r in enumerate(rows, 1)]), Choices())


def test_a_count_with_a_label_gives_the_loops():
    file = read_file(CASES / "files" / "loops-text-cycle.csv", Choices())
    columns, picker = stored_from(file), LoopPicker()
    assert columns["cycles"].size == 72
    assert list(dict((*picker.loops(columns), *picker.loops(None)))) == [1, 10, 100]
    assert "column “Sample”" in parts(file, Fate.LEFT_OUT)


def test_mixed_labels_are_asked_about(stored):
    text = "Cycle,Load (N),Stroke (mm)\nCycle 1,5,1\nLoop 10,6,2\nHalf-life 500,7,3\n"
    with pytest.raises(BadFile, match="labels=number"):
        stored(text)
    assert stored(text, labels="number")["cycles"].tolist() == [1, 10, 500]


def test_a_stress_ratio_is_no_stress():
    columns = stored_from(read_file(CASES / "files" / "stress-ratio-channel.csv", Choices()))
    assert list(columns) == ["cycles", "stress_max_mpa", "stress_min_mpa", "stress_ratio"]


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("Cycles,Load step,Load (kN)", "force_n", 3000),
        ("Cycles,Plastic strain (%),Strain (%)", "strain", 0.03),
        ("Cycles,Plastic strain (%),Strain (%)", "plastic_strain", 0.02),
        ("Cycles,Hydraulics (MPa),Stress (MPa)", "stress_mpa", 3),
        ("Segment,Cycle,Load (N)", "cycles", 2),
        ("Time (s),Cycles (N),Compressive load (N)", "cycles", 2),
        ("Time (s),Cycles (N),Compressive load (N)", "force_n", 3),
        ("Cycles,Crack extension (mm),Stroke (mm)", "displacement_mm", 3),
        (",Inelastic,Total\nCycles,strain (%),strain (%)", "strain", 0.03),
        (",Command,\nCycles,Load,Load\n-,kN,kN", "force_n", 3000),
        ("Cycles,Load (kN),\n,Max,Min", "force_min_n", 3000),
        (",Load,\nCycles,Max,Min\n,kN,kN", "force_min_n", 3000),
        ("Cycles,Load [kN],\n,max,min", "force_min_n", 3000),
        ("-,mm,kN\nCycles,Stroke,Load", "force_n", 3000),
        ("Operator,Smith,\nCycles,Stroke (mm),Load (N)", "force_n", 3),
        ("100,5\nCycles,Stroke (mm),Load (N)", "force_n", 3),
        ("# cycles, stroke [mm], load [N]", "force_n", 3),
    ],
)
def test_a_meaning_comes_from_the_whole_header_and_the_surest_wins(stored, header, name, value):
    assert stored(f"{header}\n" + "1,2,3\n" * 9)[name][0] == approx(value)


def test_a_setting_that_could_be_part_of_the_header_is_asked_about(stored):
    text = "Material,Plastic,\nCycles,Strain (%),Load (N)\n1,2,3\n2,2,3\n"
    with pytest.raises(BadFile, match=r"header=2 or --set header=1-2"):
        stored(text)
    assert "strain" in stored(text, header="2")
    assert "plastic_strain" in stored(text, header="1-2")


@pytest.mark.parametrize("cell", ["Segment 1", "N1"])
def test_a_label_that_names_no_cycle_is_text(stored, cell):
    columns = stored(f"Time (s),Load (N),Step\n0,1,{cell}\n1,2,{cell}\n", frequency_hz="10")
    assert columns["cycles"].tolist() == [0, 10]


def test_a_late_note_in_an_empty_column_costs_no_reading(export):
    file = export("Cycles,Load (N),Note\n" + "1,5,\n" * 600 + "2,6,crack seen\n")
    assert stored_from(file)["force_n"][-1] == 6
    assert parts(file, Fate.LEFT_OUT) == ["the text in column “Note”"]


def test_a_row_with_a_cell_too_many_is_named_between_spaces_too(stored):
    with pytest.raises(BadFile, match="Row 3: it has 3 cells"):
        stored("cycles load[N]\n1 2\n2 3 4\n3 4\n4 5\n")


def test_a_column_that_is_mostly_words_is_read_once_it_is_named(stored):
    text = "Cycles,Load (N)\n1,off\n2,off\n3,7\n"
    with pytest.raises(BadFile, match="should give the force, but holds text"):
        stored(text)
    assert stored(text, {"column 2": "force"}, skip=True)["force_n"].tolist() == [7]


def test_a_count_that_swings_is_not_the_cycles(stored):
    columns = stored("Counts,Load (N)\n512,1\n-300,-1\n498,1\n")
    assert columns["counts"].tolist() == [512, -300, 498]


@pytest.mark.parametrize(
    ("text", "answer", "name", "value"),
    [
        ("cycles,stress (MPa)\n1,3e8\n2,3e8\n", "stress [Pa]", "stress_mpa", 300),
        ("cycles,strain\n1,0.8\n2,0.8\n", "strain [%]", "strain", 0.008),
        ("cycles,Strain (Strain)\n1,0.8\n2,0.8\n", "strain [%]", "strain", 0.008),
        ("# Units: %\ncycles,strain\n1,0.2\n2,0.2\n", "strain [%]", "strain", 0.002),
        ("# Units: lbf\ncycles,load\n1,1\n2,1\n", "force [lbf]", "force_n", 4.44822),
    ],
)
def test_values_or_a_note_against_the_unit_are_asked_about(
    export, stored, text, answer, name, value
):
    (question,) = export(text).questions
    assert question.answers[0].value == answer
    assert stored(text, {question.column: answer})[name][0] == approx(value, rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "Cycles,Load\n1,2 kN\n2,2000 N\n",
        "Cycles,Load,Unit\n1,2,kN\n2,2000,N\n",
        "Cycles,Load\n-,kN\n1,2\nCycles,Load\n-,N\n2,2000\n",
        "Cycles,Load (kN)\n1,2\nCycles,Load (N)\n2,2000\n",
    ],
)
def test_a_unit_holds_for_the_cells_that_it_is_given_for(stored, text):
    assert stored(text, header="1")["force_n"].tolist() == [2000, 2000]


def test_a_second_table_is_never_read_under_the_first_ones_header(stored):
    first = "Cycles,Load (N),Stroke (mm)\n" + "1,5,1\n" * 8
    text = first + "Cycles,Stroke (mm),Load (N)\n2,1,7\n"
    with pytest.raises(BadFile, match=r"Row 10: another table .* header=10"):
        stored(text)
    assert stored(text, skip=True)["force_n"].tolist() == [5] * 8
    assert stored(text, header="10")["force_n"].tolist() == [7]


def test_readings_before_early_bad_rows_do_not_pass_for_a_preamble(export, stored):
    text = "Cycles,Load (N)\n1,5\n" + "x,x\n" * 4 + "2,6\n" * 9
    assert "1" in [answer.value for answer in export(text).questions[0].answers]
    assert stored(text, header="1", skip=True)["force_n"].tolist() == [5] + [6] * 9


def test_rows_wider_than_their_header_are_asked_about(stored):
    with pytest.raises(BadFile, match="more cells than the header"):
        stored("Cycles,Load (N)\n1,5,25\n2,6,75\n")


def test_titles_comments_and_text_are_accounted_for(export):
    text = "Rig 4, bay 2\n\nCycles,Load (kN),Note,Volts\n1,5,a,0\n# paused\n" + "2,6,b,0\n" * 8
    stored_from(file := export(text + "End of test\n"))
    assert parts(file, Fate.USED) == ["row 3", "column “Cycles”", "column “Load (kN)”"]
    assert parts(file, Fate.KEPT) == ["column “Volts”"]
    assert parts(file, Fate.LEFT_OUT) == ["row 1", "column “Note”", "rows 5 and 14"]


@pytest.mark.parametrize("name", EXPORTS)
def test_every_format_accounts_for_each_column_and_takes_one_by_position(export, name):
    stored_from(file := export(EXPORTS[name]))
    for heading in file.headings:
        assert sum(entry.part == file.part_named(heading.header) for entry in file.account) == 1
    force = next(channel for channel in file.channels if channel.name == "force_n")
    columns = stored_from(export(EXPORTS[name], {f"column {force.index + 1}": "stress [kPa]"}))
    assert columns["stress_mpa"] * 1e6 == approx(FORCE_N)


def test_a_workbooks_hidden_rows_are_in_the_account(export):
    book = openpyxl.Workbook()
    for row in [("Cycles", "Load (N)"), (1, 5), (2, 999), (3, 7)]:
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save(data := io.BytesIO())
    file = export(data.getvalue())
    assert stored_from(file)["force_n"].tolist() == [5, 7]
    assert "row 3" in parts(file, Fate.LEFT_OUT)


def test_one_cause_in_many_rows_is_said_once(export, stored):
    text = "Cycles,Load (N)\n" + "1,5\n" * 600 + "".join(f"2,E{n}\n" for n in range(250))
    with pytest.raises(BadFile) as refusal:
        stored(text)
    (problem,) = refusal.value.problems
    assert str(problem).startswith("Rows 602–851, column “Load (N)”")
    stored_from(file := export(text, skip=True))
    assert [each.code for each in file.warnings] == ["row-skipped"]
    assert "rows 602–851" in parts(file, Fate.LEFT_OUT)


def test_a_word_can_mean_no_reading_and_a_column_can_be_left_out(stored):
    text = "Cycles,Load (N)\n1,5\n2,OVER\n3,7\n"
    assert stored(text, words={"OVER": "missing"})["force_n"] == approx(
        [5, float("nan"), 7], nan_ok=True
    )
    assert list(stored(text, {"Load (N)": "ignore"})) == ["cycles"]


@pytest.mark.parametrize("header", ["Strain", "Strain (%)", "Strain (mm/mm)"])
def test_a_cell_in_per_cent_is_read_as_it_shows(header):
    file = sheet(["Cycles", header], ["1", Percentage("0.4%")], ["2", Percentage("-0.125%")])
    assert stored_from(file)["strain"] == approx([0.004, -0.00125])


def test_formulas_without_values_are_named_once_and_not_taken_for_text():
    rows = ([ExactNumber(n), BrokenCell(f"=A{n}*2")] for n in range(2, 12))
    with pytest.raises(BadFile) as refusal:
        stored_from(sheet(["Cycles", "Load (N)"], *rows))
    (problem,) = refusal.value.problems
    assert str(problem).startswith("Rows 2–11, column “Load (N)”: the formula")


def test_the_header_can_be_named_or_denied(stored):
    said = {"column 1": "cycles", "2": "force [kN]"}
    assert stored("1,5\n2,6\n", said, header="none")["force_n"].tolist() == [5000, 6000]
    assert stored("0,1\n1,5\n2,6\n", said, header="1")["force_n"].tolist() == [5000, 6000]
    tall = "Cycle,Axial\nnumber,load\n,kN\n1,5\n2,6\n"
    assert stored(tall, header="1-3")["force_n"].tolist() == [5000, 6000]


def test_two_columns_with_one_header_are_told_apart_by_position(stored):
    text = "Cycles,Load (N),Load (N)\n1,5,50\n2,6,60\n"
    assert stored(text, {"column 2": "other"})["force_n"].tolist() == [50, 60]


@pytest.mark.parametrize("name", ["plain", "mts793", "lvm, no x"])
def test_an_exports_encoding_can_be_named(export, name):
    data = EXPORTS[name]
    for word in (b"force_kn", b"Axial Kraft\t", b"Load"):
        data = data.replace(word, "荷重".encode("cp932") + b"\t" * word.endswith(b"\t"))
    glance(file := export(data, encoding="cp932"))
    assert any("荷重" in channel.header for channel in file.channels)


def test_a_file_that_cannot_be_read_yet_still_shows_its_columns(export):
    file = export("Note,Cycles,Load\na,-1,5\nb,2,6\n", {"Load": "weight", "Nope": "time"})
    glance(file)
    assert [(each.header, each.examples) for each in file.headings] == [
        ("Note", ("a", "b")),
        ("Cycles", ("-1", "2")),
        ("Load", ("5", "6")),
    ]
    assert [each.code for each in file.questions] == ["unknown-meaning"]
    assert "no column “Nope”" in str(file.refusals[0])


@pytest.mark.parametrize("seed", range(25))
def test_columns_added_moved_or_split_over_rows_give_the_same_readings(stored, seed):
    chance = random.Random(seed)
    wanted = [
        (chance.choice(["Total Cycles", "Cycle count", "Zyklen"]), "", [1, 2, 3]),
        (chance.choice(["Axial Load", "Force", "Kraft"]), "kN", [1.5, -0.5, 1.25]),
        (chance.choice(["Axial Strain", "Dehnung"]), "%", [0.5, -0.25, 0.5]),
    ]
    others = [
        ("Load Command", "kN", [9, 9, 9]),
        ("Plastic Strain", "%", [0.1, 0.1, 0.1]),
        ("Strain rate", "1/s", [7, 7, 7]),
        ("Load Ratio", "", [-1, -1, -1]),
        ("Segment", "", [4, 4, 5]),
        ("Load type", "", ["axial"] * 3),
        ("Specimen", "", ["A-7"] * 3),
    ]
    columns = wanted + chance.sample(others, chance.randint(0, len(others)))
    chance.shuffle(columns)
    names, units, values = zip(*columns, strict=True)
    header = chance.choice(
        [
            [[f"{name} ({unit})" if unit else name for name, unit, _ in columns]],
            [names, units],
            [*zip(*(name.rpartition(" ")[::2] for name in names), strict=True), units],
        ]
    )
    rows = [*header, *zip(*values, strict=True)]
    found = stored("".join(",".join(map(str, row)) + "\n" for row in rows))
    assert [found[name].tolist() for name in ("cycles", "force_n", "strain")] == [
        [1, 2, 3],
        [1500, -500, 1250],
        [0.005, -0.0025, 0.005],
    ]


RIGS = {
    "epfl-cycles.csv": 9701,
    "labview.lvm": 9,
    "labview.tdms": 2000,
    "mts793-cyclic.dat": 510,
    "s355-loops.csv": None,
    "wavematrix.steps.tracking.csv": 2475,
    "wavematrix.steps.trends.csv": 100,
    "zwick.csv": 10_432,
}


@pytest.mark.samples
@pytest.mark.parametrize("name", RIGS)
def test_a_real_export_imports_once_the_questions_of_a_glance_are_answered(series, name):
    path, test = (
        sample(f"rigs/{name}"),
        Test.objects.create(series=series, stress_amplitude_mpa=300),
    )
    glance(file := read_file(path, Choices(), "readings"), test.cycles_per_second)
    said = {"column": {}, "set": {}}
    for question in file.questions:
        answer = question.answers[0]
        assert all(each.label for each in question.answers)
        said[answer.option][answer.name] = answer.value or "10"
    import_file(path, ImportRequest(test=test.pk, columns=said["column"], settings=said["set"]))
    rows = RIGS[name] or len(path.read_text().splitlines()) - 1
    assert Test.objects.get().recording.readings == rows


@pytest.mark.samples
@pytest.mark.parametrize("name", ["labview.lvm", "labview.tdms"])
@pytest.mark.parametrize(("frequency_hz", "asked"), [(None, ["frequency_hz"]), (10, [])])
def test_labviews_files_need_only_the_tests_frequency(name, frequency_hz, asked):
    glance(file := read_file(sample(f"rigs/{name}"), Choices()), frequency_hz)
    assert [answer.name for each in file.questions for answer in each.answers] == asked
