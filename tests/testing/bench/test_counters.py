import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from testing.models import Flag, Machine, Test
from testing.readings import intake
from testing.readings.counters import unwrap


@pytest.fixture(autouse=True)
def geared(machine):
    Machine.objects.update(counter_ratio=140, counter_wrap=10_000)


def flags():
    return list(Flag.objects.order_by("first").values_list("code", "first", "last"))


@given(st.lists(st.integers(0, 2500), min_size=1, max_size=60), st.integers(1, 7))
def test_a_counter_read_four_times_a_lap_is_unwrapped_exactly(moves, per_post):
    true, position = np.cumsum(moves, dtype=float), 0
    for start in range(0, true.size, per_post):
        part = true[start : start + per_post]
        found = unwrap(part % 10_000, position, 0, 10_000, in_order=False)
        assert found.counts.tolist() == part.tolist() and not found.dropped.any()
        position = part[-1]


def test_cycles_come_from_the_ratio_and_wrap_and_the_raw_count_is_kept(post, column):
    batches = [[500], [9000, 9990], [9990, 10, 400]]
    for counter in batches * 2:
        assert post(counter=counter).status_code == 200
    assert column("counter") == [500, 9000, 9990, 10, 400]
    assert column("cycles") == [140 * n for n in (500, 9000, 9990, 10_010, 10_400)]
    assert flags() == []
    assert post("finish/", outcome="failure", counter=450).json()["cycles"] == 140 * 10_450


def test_the_same_value_a_lap_later_is_a_new_reading(post, monkeypatch):
    post(counter=[500, 9000])
    later = intake.time.time() + 3600
    monkeypatch.setattr(intake.time, "time", lambda: later)
    assert post(counter=500).json()["cycles"] == 140 * 10_500


def test_a_late_batch_finds_its_own_lap(post, column):
    for seq, counter in ((1, 8000), (3, 200), (2, 9500), (4, 900)):
        post(counter=counter, boot="a", seq=seq)
    post(counter=9700)
    assert column("cycles")[:4] == [140 * n for n in (8000, 10_200, 9500, 10_900)]
    assert column("cycles")[4] == 140 * 9700


@pytest.mark.parametrize("numbered", [True, False])
def test_a_reset_is_stored_and_flagged_but_not_guessed_at(post, column, numbered):
    for seq, counter in enumerate((4000, 4100, 3), 1):
        status = post(counter=counter, **({"boot": "a", "seq": seq} if numbered else {})).json()
    assert (status["cycles"], column("cycles")[-1]) == (140 * 4100, 140 * 3)
    assert flags() == [("reset", 2, 2)]


def test_a_reset_that_the_rig_explains_counts_on(post):
    post(counter=4000)
    post("events/", event="counter-reset")
    assert post(counter=3).json()["cycles"] == 140 * 4003
    assert flags() == []


def test_a_counter_need_not_start_at_zero(rig, post):
    rig.put("/api/v1/bench/tests/K1/", {"stress_amplitude_mpa": 300, "counter": 9900})
    assert post(counter=100).json()["cycles"] == 140 * 200


def test_a_count_too_fast_for_the_machine_is_flagged_and_can_be_voided(post, staff, column):
    Machine.objects.update(frequency_max_hz=50)
    status = post(cycles=[0, 3000, 9e9, 9000], time=[1.7e9 + 60 * n for n in range(4)]).json()
    assert status["cycles"] == 9e9 and ("too-fast", 2, 2) in flags()
    test = Test.objects.get()
    assert "faster than the machine" in staff.get(f"/tests/{test.pk}/readings/").text
    staff.post(f"/tests/{test.pk}/void/", {"first": 3, "last": 3, "reason": "Bit flip"})
    assert post(cycles=9000, time=1.7e9 + 180).json()["cycles"] == 9000
    assert (column("cycles")[2], column("void")) == (9e9, [0, 0, 1, 0])
    assert "faster than the machine" not in staff.get(f"/tests/{test.pk}/readings/").text


def test_each_explained_reset_counts_on(post):
    for counter in (500, 300):
        post(counter=counter)
        post("events/", event="counter-reset")
    assert post(counter=100).json()["cycles"] == 140 * 900


def test_cycles_that_fall_are_flagged_whatever_the_rig_says(post):
    post(cycles=500, boot="a", seq=1)
    post("events/", event="counter-reset")
    assert post(cycles=100, boot="a", seq=2).json()["cycles"] == 500
    assert flags() == [("reset", 1, 1)]
