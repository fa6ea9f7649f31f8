import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analysis.fatigue.strain import splitting
from analysis.fatigue.strain.history import life_at_drop
from analysis.fatigue.strain.loops import CLIPPED, INCOMPLETE, SOUND, measure_apart
from testing.readings.codec import joined, rows_of
from tests.analysis import strain_records as true


def split(record, part=10**9):
    record = {"reading": np.arange(record["strain"].size, dtype=float)} | record
    parts = (rows_of(record, slice(at, at + part)) for at in range(0, record["strain"].size, part))
    return joined(list(splitting.split(parts)))


@given(st.floats(0.002, 0.015), st.integers(0, 399), st.floats(-100, 100))
@settings(max_examples=25)
def test_a_loop_gives_its_figures_from_any_start(amplitude, start, mean):
    measured = measure_apart(
        [tuple(np.roll(each, start) for each in true.loop(amplitude, 400, mean))]
    )
    measured = {name: column[0] for name, column in measured.items()}
    assert measured["fault"] == SOUND and measured["strain_max"] == approx(amplitude)
    assert measured["stress_max_mpa"] == approx(mean + true.stress_of(amplitude))
    assert measured["modulus_mpa"] == approx(true.E, rel=0.01)
    assert measured["energy_mj_m3"] == approx(true.energy_of(amplitude), rel=0.005)


STRAIN, STRESS = true.loop(0.008)


@pytest.mark.parametrize(
    ("strain", "stress", "fault"),
    [
        (STRAIN[:160], STRESS[:160], INCOMPLETE),
        (STRAIN[:100], STRESS[:100], INCOMPLETE),
        (STRAIN[::25], STRESS[::25], INCOMPLETE),
        (np.tile(STRAIN, 2), np.tile(STRESS, 2), INCOMPLETE),
        (STRAIN, np.where(np.arange(200) > 150, np.nan, STRESS), INCOMPLETE),
        (STRAIN * np.nan, STRESS, INCOMPLETE),
        (STRAIN * 0, STRESS, INCOMPLETE),
        (STRAIN, np.minimum(STRESS, 430), CLIPPED),
        (np.maximum(STRAIN, -0.006), STRESS, CLIPPED),
        (STRAIN.round(5), STRESS.round(), SOUND),
    ],
)
def test_a_bad_loop_is_named_and_spoils_no_other(strain, stress, fault):
    measured = measure_apart([(STRAIN, STRESS), (strain, stress), (STRAIN, STRESS)])
    assert measured["fault"].tolist() == [SOUND, fault, SOUND]


def test_a_noisy_record_splits_into_its_cycles():
    measured = split(true.record(0.006, 30))
    assert measured["cycle"].tolist() == list(range(1, 30)) and not measured["fault"].any()
    assert np.median(measured["modulus_mpa"]) == approx(true.E, rel=0.01)
    assert measured["energy_mj_m3"] == approx(true.energy_of(0.006), rel=0.01)


@pytest.mark.parametrize("part", [37, 200, 1001])
def test_the_size_of_a_block_changes_nothing(monkeypatch, part):
    record = true.record(0.004, 40)
    whole = split(record)
    monkeypatch.setattr(splitting, "BLOCK", 900)
    for name, column in split(record, part).items():
        assert column == approx(whole[name])


def test_noise_alone_has_no_loops():
    assert split(true.record(1e-6, 5)) == {}


def test_halves_of_two_cycles_make_no_loop():
    record = joined([true.record(0.006, 3), true.record(0.006, 3, start=100)])
    assert split(record)["cycle"].tolist() == [1, 2, 101, 102]


def test_life_at_a_load_drop_is_where_the_peak_stays_below():
    cycles = np.arange(1.0, 3000)
    peak = np.interp(cycles, [1, 50, 900, 1000, 1001], [300, 400, 400, 200, 1])
    peak[500] = 0
    assert life_at_drop(cycles, peak, 0.25) == approx(950, abs=0.6)
    assert life_at_drop(cycles[:920], peak[:920], 0.25) is None
