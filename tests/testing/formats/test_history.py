import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from openpyxl import Workbook
from pytest import approx

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.verdicts import Refusal
from testing.formats.choices import Choices
from testing.formats.loads.history import WhichChannel, read_history
from tests.data import CASES, sample
from tests.load_files import answering, parts, workbook, written

VALUES = [str(value) for value in (5, -3, 8, -1, 4, -9, 2, -6, 7, 0, 3, -2)]
LVM = "LabVIEW Measurement\t\n***End_of_Header***\t\nDelta_X\t0.5\t0.5\nX_Value\tLoad\n"


@pytest.fixture
def read(tmp_path):
    def from_content(content, channel="", choices=None):
        return read_history(written(tmp_path, content), channel, choices=choices)

    return from_content


def timed(values, times=None):
    rows = zip(times or range(len(values)), values, strict=True)
    return "Time (ms),Stress (ksi),Force (kN)\n" + "".join(f"{t},{v},1.5\n" for t, v in rows)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r\r\n"])
@pytest.mark.parametrize("header", [[], ["load"], ["Rear axle", "", "load"]])
def test_one_column_is_read_as_it_stands(read, header, ending):
    found = read(ending.join([*header, *VALUES, "", ""]))
    assert found.values.tolist() == [*map(float, VALUES)]
    assert (found.mpa_per_unit, found.duration_s) == (None, None)


def test_a_channel_is_chosen_by_name_or_place_and_keeps_the_files_numbers(read):
    stress, force = read(timed(VALUES), "Stress (ksi)"), read(timed(VALUES), "2")
    assert stress.values == approx([*map(float, VALUES)])
    assert (stress.mpa_per_unit, stress.duration_s) == approx((6.894757, 0.012))
    assert (force.values[0], force.mpa_per_unit) == (1.5, None)
    for name in ("", "Torque"):
        with pytest.raises(WhichChannel, match=r"one of: Stress \(ksi\); Force \(kN\)"):
            read(timed(VALUES), name)


@pytest.mark.parametrize("gap", ["", "NaN", "inf", "-", "#DIV/0!"])
@pytest.mark.parametrize("at", [1, 2, 9])
def test_a_gap_is_refused_with_its_row(read, gap, at):
    values = [*VALUES[:at], gap, *VALUES[at:]]
    for text in ("\n".join(["load", *values]), timed(values)):
        with pytest.raises(BadFile, match=rf"^Row {at + 2}\b"):
            read(text, "1")


def test_gaps_at_the_very_start_are_not_taken_for_a_header(read):
    for start, row in ((["NaN"], 2), ([""], 2), (["#DIV/0!"], 2), (["1", "NaN", "NaN", "NaN"], 3)):
        with pytest.raises(BadFile, match=f"^Row {row}:"):
            read("\n".join(["load", *start, *VALUES]))
    assert "Row 2" in read("\n".join(["load", "about 5", *VALUES])).warnings[0].message


def test_a_gap_in_another_channel_does_no_harm(read):
    assert read(timed([*VALUES, "NaN", "1"]), "2").values.size == 14
    assert read(timed(VALUES).replace("\n3,", "\n\n3,"), "1").values.size == 12


def test_a_jump_in_even_time_is_a_gap_but_uneven_time_is_not(read):
    with pytest.raises(BadFile, match=r"Row 8: time jumps by 0\.005 s"):
        read(timed(VALUES, [0, 1, 2, 3, 4, 5, 10, 11, 12, 13, 14, 15]), "1")
    with pytest.raises(BadFile, match="Row 4: time runs backwards"):
        read(timed(VALUES[:4], [0, 2, 1, 3]), "1")
    assert read(timed(VALUES, [n * n for n in range(12)]), "1").values.size == 12


def test_a_workbooks_empty_row_is_a_gap(read):
    book, out = Workbook(), io.BytesIO()
    for value in ("load", 1, 5, 2, None, 7, 3):
        book.active.append([value])
    book.save(out)
    with pytest.raises(BadFile, match=r"^Row 5:"):
        read(out.getvalue())


def test_an_lvm_file_and_its_gap(read):
    found = read(LVM + "".join(f"\t{value}\n" for value in VALUES))
    assert (found.values.size, found.duration_s) == (12, 6)
    with pytest.raises(BadFile, match=r"^Row 7:"):
        read(LVM + "\t1\n\t2\n\tNaN\n\t3\n")


def test_tdms_channels_of_unequal_length_and_with_a_gap(read):
    out = io.BytesIO()
    with TdmsWriter(out) as writer:
        channels = {"short": [1.0, 4, 2], "broken": [1, np.nan, 3, 4, 5]}
        writer.write_segment([ChannelObject("g", n, np.array(v)) for n, v in channels.items()])
    short = read(out.getvalue(), "short")
    assert (short.values.tolist(), short.warnings[0].code) == ([1, 4, 2], "short-channel")
    with pytest.raises(BadFile, match="at sample 2,"):
        read(out.getvalue(), "broken")


@pytest.mark.samples
def test_the_real_samples():
    path = sample("histories/sae-suspension.csv")
    assert read_history(path).values.tolist() == np.loadtxt(path, skiprows=1).tolist()
    path = sample("histories/road-loads.rsp")
    # By its header: 5 channels, and 2 frames of 1,024 points at 4 ms.
    found = read_history(path, "5")
    assert (found.values.size, found.duration_s) == approx((2048, 8.192))


@given(st.text('0123456789.,;-e \t\n\rNaload"', max_size=60))
def test_any_text_is_read_whole_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "history"
    path.write_bytes(text.encode())
    try:
        values = read_history(path, "1").values
    except Refusal:
        return
    assert values.size > 1
    assert np.isfinite(values).all()


def test_the_account_names_every_row_and_column(read):
    text = "Axle 4\n\nTime (s),Left (kN),Right (kN),Road\n0,3,1,A\n1,-3,2,A\n2,3,1,B\n"
    account = read(text, "column 3").account
    assert parts(account, "used") == ["row 3", "column “Time (s)”", "column “Right (kN)”"]
    assert parts(account, "left-out") == ["row 1", "column “Left (kN)”", "column “Road”"]


@pytest.mark.parametrize("header", ["", "Stress (psi)\n"])
@pytest.mark.parametrize("values", [[1000, -500, 1250], [500, -20, 30, 7, 8, 9, -12_000, 6]])
def test_grouped_thousands_are_read(read, header, values):
    assert read(header + "\n".join(f"{each:,}" for each in values)).values == approx(values)


def test_a_comma_that_nothing_settles_is_a_question(read):
    found = answering(lambda said: read("load\n1,125\n-2,375\n1,500", "", said), "a point")
    assert found.values.tolist() == [1125, -2375, 1500]


def test_a_unit_above_the_header_is_used_and_one_against_it_is_a_question(read):
    assert read("# unit: ksi\n\nstress\n1\n-2\n3").mpa_per_unit == approx(6.894757)
    assert read("# unit: ksi\n\nForce (kN)\n1\n-2\n3").mpa_per_unit is None
    with pytest.raises(BadFile, match="Row 1: it gives ksi, where the header gives MPa"):
        read("Stresses in ksi\n\nStress (MPa)\n1\n-2\n3")
    text = "# unit: ksi\n\nStress (MPa)\n1\n-2\n3"
    found = answering(lambda said: read(text, "", said), "in ksi")
    assert (found.values, found.mpa_per_unit) == (approx([1, -2, 3]), approx(6.894757))


@pytest.mark.parametrize(("name", "cells"), [("Valid", "yny"), ("Scale factor", "122")])
def test_a_column_that_may_mark_or_scale_the_rows_is_a_question(read, name, cells):
    text = f"Stress (MPa),{name}\n" + "".join(f"{n},{c}\n" for n, c in enumerate(cells))
    found = answering(lambda said: read(text, "Stress (MPa)", said), "Leave")
    assert parts(found.account, "left-out") == [f"column “{name}”"]


def test_the_user_names_the_header_the_encoding_and_a_label(read):
    named = read("17\n1\n-2\n3", "", Choices(settings={"header": "1"}))
    assert named.values.tolist() == [1, -2, 3]
    japanese = "応力 (MPa)\n1\n-2\n3".encode("shift_jis")
    assert read(japanese, "", Choices(settings={"encoding": "Shift-JIS"})).channel == "応力 (MPa)"
    labelled = "Time (s),Stress (MPa)\n0,S=5\n1,S=2\n2,S=7\n"
    assert answering(lambda said: read(labelled, "", said), "number").values.tolist() == [5, 2, 7]


def test_a_workbook_is_read_as_it_shows(read):
    rows = [["Stress (MPa)"], [1], [0.5], [2], [-1]]

    def hide(sheet):
        sheet.row_dimensions[4].hidden = True

    def add_sheet(sheet):
        sheet.parent.copy_worksheet(sheet)["A2"] = 9

    def in_per_cent(sheet):
        for cell in sheet["A"]:
            cell.number_format = "0%"

    hidden, two = workbook(rows, hide), workbook(rows, add_sheet)
    assert answering(lambda said: read(hidden, "", said), "hidden").values.size == 4
    second = answering(lambda said: read(two, "", said), "Copy")
    assert (second.values[0], parts(second.account, "left-out")) == (9, ["sheet “Sheet”"])
    shares = read(workbook([["Load"], *rows[1:]], in_per_cent))
    assert (shares.values, shares.mpa_per_unit) == (approx([100, 50, 200, -100]), None)
    with pytest.raises(BadFile, match=r"row 6.*the error #DIV/0!"):
        read(workbook([*rows, ["#DIV/0!"], [3]]))


def test_bursts_are_joined_only_if_the_user_leaves_their_time_out(read):
    bursts = (CASES / "files/bursts.lvm").read_bytes()
    assert answering(lambda said: read(bursts, "", said), "without their time").values.size == 300


def test_each_of_a_tdms_files_rates_gives_a_history(read):
    out = io.BytesIO()
    with TdmsWriter(out) as writer:
        for name, step_s, values in (("fast", 0.5, np.arange(8.0)), ("slow", 1, np.arange(4.0))):
            timing = {"wf_increment": float(step_s), "wf_start_offset": 0.0}
            writer.write_segment([ChannelObject(name, name, values, timing)])
    slow = read(out.getvalue(), "slow")
    assert (slow.values.tolist(), slow.duration_s) == ([0, 1, 2, 3], 4)


def test_a_spoilt_first_row_is_not_taken_for_the_header(read):
    text = "Time (s),Stress (MPa)\nabout 0,900.5\n1,-3\n2,4\n3,-1"
    with pytest.raises(BadFile, match=r"^Row 2: it looks like a row of loads"):
        read(text, "1")
