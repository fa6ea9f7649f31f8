"""A comma that could be a decimal mark, or could part two cells."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fatiguedb.core.sheets.delimited import read_delimited
from fatiguedb.core.sheets.problems import BadFile
from testing.formats.choices import Choices
from testing.formats.files import read_sheet
from testing.formats.loads.history import read_history
from tests.load_files import answering, written

LONE = "-200,5\n100,5\n-300,2\n500,9\n"


def cells(text, decimal=None):
    return [row.cells for row in read_delimited(text, decimal=decimal).rows]


@pytest.mark.parametrize("above", ["", "# Rear axle\n", "Stress, MPa\n"])
def test_a_lone_column_is_read_whole_once_that_is_said(tmp_path, above):
    path = written(tmp_path, above + LONE)
    if above.startswith("#"):
        history = read_history(path)
    else:
        history = answering(lambda choices: read_history(path, choices=choices), "One column")
    assert history.values.tolist() == [-200.5, 100.5, -300.2, 500.9]


def test_the_first_column_is_no_answer_but_the_second_is(tmp_path):
    path = written(tmp_path, LONE)
    first = answering(lambda choices: read_history(path, "1", choices=choices), "Two columns")
    assert first.values.tolist() == [-200, 100, -300, 500]
    assert read_history(path, "2").values.tolist() == [5, 5, 2, 9]


def test_a_machines_export_is_asked_about_too(export, stored):
    with pytest.raises(BadFile, match="decimal comma, or two numbers"):
        export(LONE)
    columns = stored(LONE, {"column 1": "stress [MPa]"}, decimal="comma")
    assert list(columns["stress_mpa"]) == [-200.5, 100.5, -300.2, 500.9]


@pytest.mark.parametrize(
    "text", ["t,s\n0,100\n1,200", "0,100\n1,-200", "0, 100\n1, 200", "0.5,1\n1.5,2"]
)
def test_what_can_only_be_two_columns_is_not_asked_about(text):
    assert {len(row) for row in cells(text)} == {2}


@given(st.lists(st.tuples(st.integers(-9999, 9999), st.integers(0, 9999)), min_size=2, max_size=9))
def test_the_mark_decides_how_whole_numbers_about_a_comma_are_read(pairs):
    lines = [f"{whole},{part}" for whole, part in pairs]
    text = "\n".join(lines)
    with pytest.raises(BadFile):
        cells(text)
    assert cells(text, ",") == cells(f"sep=,\n{text}", ",") == [[line] for line in lines]
    assert cells(text, ".") == [line.split(",") for line in lines]


def test_bare_decimal_commas_between_commas_are_refused():
    with pytest.raises(BadFile, match="Commas seem to part the cells"):
        cells("Time,Stress\n0,100,5\n1,-200,5\n", ",")


@pytest.mark.parametrize(("cell", "stress"), [('"300,5"', 300.5), ("1.200", 1200)])
def test_a_csv_whose_cells_show_the_mark_keeps_its_columns(tmp_path, cell, stress):
    path = written(tmp_path, f"Stress amplitude (MPa),Cycles,Outcome\n{cell},5000,failure\n")
    (row,) = read_sheet(path, Choices(settings={"decimal": "comma"})).results
    assert row.values["stress_amplitude_mpa"] == stress
