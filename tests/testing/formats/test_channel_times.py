"""When an export's readings were taken: clocks, LabVIEW's segments, and TDMS groups."""

import io
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fatiguedb.core.sheets.problems import BadFile
from testing.formats.readings import table as channel_table
from testing.formats.readings import tdms
from testing.formats.readings.clocks import Clock
from testing.formats.readings.survey import glance
from tests.data import CASES
from tests.testing.formats import exports
from tests.testing.formats.exports import stored_from

NOON = np.datetime64("2024-01-01T12:00:00", "us")


def case(name):
    return (CASES / "files" / name).read_bytes()


def log(*times, header="Time"):
    return f"{header};Cycles;Load (N)\n" + "".join(f"{t};{n};5\n" for n, t in enumerate(times))


def wave(step, after=None, unit="N"):
    dated = {} if after is None else {"wf_start_time": NOON + np.timedelta64(after, "s")}
    return {"unit_string": unit, "wf_increment": step} | dated


def lvm(*segments):
    """Each segment is its time of day, its X0, and its rows."""
    text = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t.\n***End_of_Header***\t\n"
    for time, x0, rows in segments:
        text += f"\t\nChannels\t1\t\nDate\t2024/01/01\t\nTime\t{time}\t\nY_Unit_Label\tNewtons\t\n"
        text += (
            f"X0\t{x0}\t\nDelta_X\t0.5\t\n***End_of_Header***\t\t\nX_Value\tLoad\tComment\n{rows}"
        )
    return text


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        (["23:59:58", "00:00:00", "00:00:02,5"], [0, 2, 4.5]),
        (["23:00:00", "24:00:00", "25:10:00"], [0, 3600, 7800]),
        (["23:00:00", "1 day, 0:00:00", "2.01:00:00"], [0, 3600, 93_600]),
        (["11:59:59 PM", "12:00:01 AM", "1:00:00 AM"], [0, 2, 3601]),
        (["2024-01-01T23:50:00", "2024-01-02", "2024-01-02T00:10:00"], [0, 600, 1200]),
        (["2024-03-31T01:59:00+01:00", "2024-03-31T03:01:00+02:00"], [0, 120]),
        (["01/02/2024 23:00", "02/02/2024 01:00"], [0, 7200]),
        (["01/02/2024 23:00", "01/03/2024 01:00"], [0, 7200]),
        (["31.12.2023 23:59:59", "01.01.2024 00:00:01"], [0, 2]),
    ],
)
def test_clocks_give_the_seconds_since_the_first_reading(stored, times, seconds):
    assert stored(log(*times))["time_s"].tolist() == seconds


def test_a_column_of_dates_carries_a_clock_over_a_weekend(stored):
    text = log("05.01.2024;17:00:00", "08.01.2024;08:00:00", header="Date;Time")
    assert stored(text)["time_s"].tolist() == [0, 63 * 3600]


def test_a_clock_of_two_fields_is_asked_about(stored):
    text = log("23:58", "23:59", "00:01")
    with pytest.raises(BadFile, match="minutes and seconds, or hours and minutes"):
        stored(text)
    assert stored(text, {"Time": "time [min]"})["time_s"].tolist() == [0, 60, 180]


def test_a_spreadsheets_serial_dates_are_offered_as_days(export, stored):
    text = log("45364.5", "45364.75")
    assert "time [days]" in [answer.value for answer in export(text).questions[0].answers]
    assert np.diff(stored(text, {"Time": "time [days]"})["time_s"]) == approx([6 * 3600])


def test_a_file_that_was_glanced_at_is_read_from_its_start(export):
    file = export(log("10:00:00", "23:00:00", "01:00:00"))
    glance(file)
    assert stored_from(file)["time_s"].tolist() == [0, 13 * 3600, 15 * 3600]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2040, 1, 1)),
    st.lists(st.integers(0, 11 * 3600), max_size=12),
    st.sampled_from(
        ["%H:%M:%S", "%I:%M:%S %p", "%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"]
    ),
)
def test_a_log_of_any_days_gives_its_elapsed_time(start, steps, pattern):
    seconds, clock = np.cumsum([0, *steps]).tolist(), Clock()
    cells = [(start + timedelta(seconds=each)).strftime(pattern) for each in seconds]
    assert list(map(clock.elapsed, cells)) == seconds


def test_a_workbook_that_runs_overnight_keeps_every_reading(stored):
    assert stored(case("overnight.xlsx"))["time_s"].tolist() == [600 * n for n in range(400)]


def test_a_workbooks_durations_run_past_a_day(stored):
    book = openpyxl.Workbook()
    book.active.append(["Time", "Cycles"])
    for hours in (23, 24, 25.5, 49):
        book.active.append([timedelta(hours=hours), 1])
    book.save(data := io.BytesIO())
    assert (stored(data.getvalue())["time_s"] / 3600).tolist() == [0, 1, 2.5, 26]


def test_two_times_that_disagree_are_asked_about(stored):
    text = "Time (s),Load (N),Time (s),Temp (°C)\n0,1,0,20\n0.1,2,1,21\n0.2,1,2,22\n"
    with pytest.raises(BadFile, match="give different times"):
        stored(text)
    assert stored(text, {"column 3": "time"})["time_s"].tolist() == [0, 1, 2]


def test_time_that_falls_and_cycles_that_a_gap_hides_are_warned_of(export):
    stored_from(falling := export("Time (s),Cycles\n1,1\n2,2\n0,3\n"))
    stored_from(bursts := export(case("bursts.lvm")))
    assert [each.code for each in falling.warnings] == ["time-falls"]
    assert "uncounted-cycles" in [each.code for each in bursts.warnings]


@pytest.mark.parametrize("part", [2**22, 300])
def test_each_lvm_segment_starts_at_its_own_x0(stored, monkeypatch, part):
    monkeypatch.setattr(channel_table, "PART_CHARACTERS", part)
    expected = [start + n / 100 for start in (0, 600, 1200) for n in range(100)]
    assert stored(case("bursts.lvm"))["time_s"] == approx(expected)


@pytest.mark.parametrize("rows", ["\t1\n\t2\n", "0\t1\n0.5\t2\n", "0\t1\tnote\n0.5\t2\n"])
def test_lvm_segments_that_all_start_at_zero_are_placed_by_their_clock(stored, rows):
    columns = stored(lvm(("10:00:00", 0, rows), ("10:01:00.25", 0, rows)))
    assert columns["time_s"].tolist() == [0, 0.5, 60.25, 60.75]


def test_lvm_segments_with_one_start_follow_each_other(stored):
    segment = ("10:00:00", 0, "\t1\n\t2\n")
    assert stored(lvm(segment, segment))["time_s"].tolist() == [0, 0.5, 1, 1.5]


@pytest.mark.parametrize("bad", ["\tOVER\n", "\t1x\n"])
def test_a_bad_lvm_row_is_named_and_does_not_shift_the_times(stored, bad):
    text = lvm(("10:00:00", 0, f"\t1\n{bad}\t3\n"))
    with pytest.raises(BadFile, match="Row 15"):
        stored(text)
    assert stored(text, skip=True)["time_s"].tolist() == [0, 1]


def test_lvm_channels_at_two_rates_are_chosen_between(stored):
    text = (
        "LabVIEW Measurement\t\n***End_of_Header***\t\nY_Unit_Label\tN\tmm\t\n"
        "Delta_X\t0.1\t2\t\nX_Value\tLoad\tStroke\n\t1\t7\n\t2\t8\n\t3\t\n"
    )
    with pytest.raises(BadFile, match="group=Stroke"):
        stored(text)
    slow = stored(text, group="Stroke")
    assert (slow["time_s"].tolist(), slow["displacement_mm"].tolist()) == ([0, 2], [7, 8])


def test_a_tdms_channel_of_time_stamps_gives_the_time(stored):
    assert stored(case("time-stamps.tdms"))["time_s"] == approx(np.arange(2000) / 100)


@pytest.mark.parametrize("part", [2**21, 300])
def test_tdms_channels_at_two_rates_each_keep_their_times(stored, monkeypatch, part):
    monkeypatch.setattr(tdms, "PART_VALUES", part)
    columns = stored(case("two-rates.tdms"))
    warm = np.isfinite(columns["temperature_c"])
    assert columns["time_s"] == approx(np.arange(2000) / 1000)
    assert columns["force_n"] == approx(1000 * np.sin(np.arange(2000) / 5))
    assert columns["time_s"][warm].tolist() == [0, 1]


def test_one_tdms_group_can_be_chosen(export):
    file = export(case("two-rates.tdms"), group="Slow")
    assert stored_from(file, 10)["cycles"].tolist() == [0, 10]
    assert "Group “Fast”: another was chosen" in map(str, file.account)


@pytest.mark.parametrize("groups", [("A", "A"), ("A", "B")])
def test_tdms_segments_and_groups_start_when_they_say(stored, groups):
    first, second = groups
    data = exports.tdms(
        [(first, "Load", [1.0, 2], wave(0.5, 0))],
        [(first, "Load", [3.0], wave(0.5, 0))],
        [(second, "Load", [4.0, 5], wave(0.5, 600))],
    )
    columns = stored(data)
    assert columns["time_s"].tolist() == [0, 0.5, 1, 600, 600.5]
    assert columns["force_n"].tolist() == [1, 2, 3, 4, 5]


def test_tdms_groups_that_may_be_two_tests_are_chosen_between(export, stored):
    data = exports.tdms([("S1", "Load", [1.0, 2], wave(1.0)), ("S2", "Load", [3.0, 4], wave(1.0))])
    (question,) = export(data).questions
    assert [answer.value for answer in question.answers] == ["S1", "S2", "all"]
    assert stored(data, group="S2")["force_n"].tolist() == [3, 4]
    assert stored(data, group="all")["force_2_n"].tolist() == [3, 4]


def test_a_tdms_channel_that_is_not_read_is_accounted_for(export):
    data = exports.tdms([("A", "Load", [1.0, 2], wave(1.0)), ("A", "Notes", ["a", "b"], {})])
    assert "Channel “A/Notes”: it holds no numbers" in map(str, export(data).account)


@pytest.mark.parametrize(
    ("unit", "name", "value"),
    [
        ("Strain", "strain", 0.25),
        ("Pounds", "force_n", 0.25 * 0.45359237 * 9.80665),
        ("Kelvins", "temperature_c", -272.9),
        ("Deg R", "temperature_c", 0.25 / 1.8 - 273.15),
        ("Newton Meters", "torque_nm", 0.25),
        ("Foot Pounds", "torque_nm", 0.25 * 1.3558179),
    ],
)
def test_labviews_words_for_units_are_known(stored, unit, name, value):
    data = exports.tdms([("A", "ai0", [0.25, 0.25], wave(1.0, unit=unit))])
    assert stored(data, frequency_hz="1")[name][0] == approx(value)


@pytest.mark.parametrize("seed", range(12))
def test_tdms_channels_at_any_rates_lose_no_value(stored, monkeypatch, seed):
    chance = np.random.default_rng(seed)
    monkeypatch.setattr(tdms, "PART_VALUES", int(chance.integers(1, 200)))
    names = {
        "force_n": ("Load", "N"),
        "displacement_mm": ("Stroke", "mm"),
        "torque_nm": ("M", "Nm"),
    }
    taken = {
        name: (chance.normal(size=chance.integers(1, 40)), float(chance.choice([0.1, 0.25, 1])), n)
        for n, name in enumerate(names)
    }
    channels = [
        (name, names[name][0], values, wave(step, after, names[name][1]))
        for name, (values, step, after) in taken.items()
    ]
    columns = stored(exports.tdms(channels))
    assert (np.diff(columns["time_s"]) > 0).all()
    for name, (values, step, after) in taken.items():
        filled = np.isfinite(columns[name])
        assert columns[name][filled].tolist() == values.tolist()
        assert columns["time_s"][filled] == approx(after + step * np.arange(values.size))
