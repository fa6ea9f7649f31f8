import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from testing.models import Test
from testing.readings import thinning
from testing.readings.abscissa import spread
from tests.data import load, sample
from tests.pages import figures


@pytest.fixture
def part(staff):
    return lambda **query: staff.get(f"/tests/{Test.objects.get().pk}/readings/", query)


@pytest.fixture
def drawn(part):
    """The x and y of each line, by its name. NaN lifts the pen."""

    def draw(against=None, between=(), panel=("force_n",)):
        query = {"against": against, "panel": panel} if against else {}
        page = part(**query, **dict(zip(("from", "to"), between, strict=False))).text
        return {
            trace.name: np.array([trace.x, trace.y], dtype=float)
            for trace in figures(page)["channels"].data
        }

    return draw


@pytest.fixture
def imported(series):
    def into_a_test(data, name="export.csv", **answers):
        test = Test.objects.first() or Test.objects.create(series=series, stress_amplitude_mpa=9)
        load(data, name, test=test.pk, **answers)

    return into_a_test


def within(points, low, high):
    return points[:, (points[0] >= low) & (points[0] < high)]


def sine(cycles, samples=40):
    """At 5 Hz, and with a count that is whole."""
    turns = np.arange(cycles * samples) / samples
    columns = {"cycles": turns // 1, "time_s": turns / 5, "force_n": np.sin(2 * np.pi * turns)}
    return {name: values.tolist() for name, values in columns.items()}


@pytest.mark.parametrize("most_in_full", [20_000, 300_000])
@pytest.mark.parametrize(
    ("against", "low", "per_cycle"), [("cycles", 0, 1), ("time", 0, 0.2), ("reading", 1, 40)]
)
def test_two_cycles_in_view_are_two_sine_waves(
    post, drawn, monkeypatch, most_in_full, against, low, per_cycle
):
    monkeypatch.setattr(thinning, "MOST_IN_FULL", most_in_full)
    post(**sine(1250))
    # Cycle 208 is cut by the end of the first chunk.
    view = low + per_cycle * np.array([207.99, 209.99])
    x, y = within(drawn(against, view)["force"], *view)
    assert x.size == 80
    assert y == pytest.approx(np.sin(2 * np.pi * (x - low) / per_cycle), abs=1e-6)


@pytest.mark.parametrize(("against", "per_reading"), [("cycles", 1), ("time", 0.5), ("reading", 1)])
def test_a_long_record_keeps_every_peak(post, drawn, monkeypatch, api, against, per_reading):
    monkeypatch.setattr(thinning, "MOST_IN_FULL", 10_000)
    force = np.random.default_rng(1).normal(size=50_000)
    force[[12_345, 40_001, 777]] = 99, -99, np.nan
    post(
        cycles=list(range(50_000)),
        time=[1.7e9 + n / 2 for n in range(50_000)],
        force_n=[None if f != f else f for f in force.tolist()],
    )
    x, y = drawn(against)["force"]
    assert (y.max(), y.min()) == (99, -99) and x.size <= 1400
    assert x[y.argmax()] / per_reading == pytest.approx(12_345, abs=600)

    void = {"first": 12_346, "last": 12_346, "reason": "Spike"}
    api.post(f"/api/v1/tests/{Test.objects.get().pk}/void/", void)
    assert drawn(against)["force"][1].max() < 9


def test_one_long_cycle_can_be_zoomed_to_single_samples(post, drawn, monkeypatch):
    monkeypatch.setattr(thinning, "MOST_IN_FULL", 30_000)
    post(cycles=[0] * 50_000, force_n=list(range(50_000)))
    assert drawn()["force"][0].max() > 49_000
    x, y = drawn("cycles", (0.5, 0.501))["force"]
    assert set(np.diff(y)) == {1} and y == pytest.approx(x * 50_000)


def test_samples_keep_their_spacing_in_time_and_half_cycles_their_width():
    ones, no_time = np.ones(4), np.full(4, np.nan)
    timed = spread(np.full(4, 7.0), ones, np.array([0, 0.1, 0.2, 0.6]))
    assert timed == pytest.approx([7, 7.125, 7.25, 7.75])
    assert spread(np.array([9, 9, 9.5, 9.5]), ones, no_time).tolist() == [9, 9.25, 9.5, 9.75]


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 30) | st.just(np.nan)), min_size=1))
def test_no_two_samples_share_a_place_or_leave_their_cycle(rows):
    halves, seconds = np.array(sorted(rows, key=lambda row: row[0]), dtype=float).T
    x = spread(halves / 2, np.ones(halves.size), seconds)
    assert (np.diff(x) > 0).all() and (x >= halves / 2).all() and (x < halves / 2 + 1).all()


def test_no_line_joins_waveforms_that_were_stored_far_apart(post, drawn):
    post(cycles=[1] * 8 + [2] * 8 + [100] * 8, force_n=list(range(24)))
    assert np.flatnonzero(np.isnan(drawn()["force"][1])).tolist() == [16]


def test_a_second_file_whose_time_starts_again_is_a_line_of_its_own(imported, drawn):
    for cycle in (1, 2):
        rows = "".join(f"{n},{cycle},{10 * cycle + n}\n" for n in range(3))
        imported(f"Time (s),Cycles,Force (N)\n{rows}".encode())
    assert np.nan_to_num(drawn("time")["force"][1]).tolist() == [10, 11, 12, 0, 20, 21, 22]


def test_time_is_offered_only_where_there_is_one(post, part):
    post(cycles=[1, 2], force_n=[1, 2], time=[None, None])
    page = part(against="time", panel="force_n").text
    assert re.findall(r'name="against" value="(\w+)"', page) == ["cycles", "reading"]
    post(cycles=3, force_n=3, time=1.7e9)
    assert "so are those without a time" in part(against="time", panel="force_n").text


def test_empty_channels_get_no_panel_and_the_rest_can_be_chosen(post, part, drawn):
    post(cycles=[1, 2], crack=[None, None], **{f"c{n}": [n, n] for n in range(14)}, force_n=[1, 2])
    assert list(drawn()) == ["force", "c0", "c1", "c2", "c3", "c4"]
    page = part().text
    assert len(re.findall('name="panel"', page)) == 15 and "not drawn: crack." in page
    assert list(drawn("cycles", panel=["c13", "crack", "unknown"])) == ["c13"]
    assert "Tick a panel" in part(against="cycles").text


def test_a_rig_that_only_counts_has_its_time_drawn(post, drawn):
    post(cycles=[10, 20], time=[1.7e9, 1.7e9 + 4])
    assert drawn()["elapsed"].tolist() == [[10, 20], [0, 4]]


@pytest.mark.parametrize("against", ["cycles", "time", "reading"])
@pytest.mark.parametrize("between", [("1e300", "-1e300"), ("x", "nan"), ("-9", "-8")])
def test_any_view_is_answered(post, drawn, against, between):
    post(**sine(2))
    assert list(drawn(against, between)) == ["force"]


def test_only_a_new_view_or_new_readings_are_drawn_again(post, part):
    post(**sine(3))
    seen = re.search(r'name="seen" value="(\w+)"', part().text)[1]
    again = {"seen": seen, "against": "cycles", "panel": "force_n"}
    assert part(**again).status_code == 204
    assert part(**again, to="0.01").status_code == 200
    post(cycles=9)
    assert part(**again).status_code == 200


EPFL_UNITS = {
    "Machine_Load": "force [kN]",
    "Machine_Displacement": "displacement [mm]",
    "Th_time": "time [s]",
}


@pytest.mark.samples
@pytest.mark.parametrize(
    ("name", "start", "units"),
    [
        ("wavematrix.steps.tracking.csv", 10, {}),
        ("mts793-cyclic.dat", 199, {}),
        ("epfl-cycles.csv", 3, EPFL_UNITS),
        ("s355-loops.csv", 3, {"e_true": "strain [fraction]", "Sigma_true": "stress [MPa]"}),
        ("zwick.csv", 0, {}),
    ],
)
def test_real_exports_plot_as_waveforms(imported, part, name, start, units):
    imported(sample(f"rigs/{name}").read_bytes(), name, columns=units)
    panels = re.findall(r'name="panel" value="(\w+)"', part().text)
    page = part(against="cycles", panel=panels, **{"from": start, "to": start + 2}).text
    for trace in figures(page)["channels"].data:
        x = [each for each in trace.x if each is not None]
        assert len(x) > 20 and (np.diff(x) > 0).all()
