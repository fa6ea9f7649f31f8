import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from analysis.fatigue.limits.load_steps import LoadStep, measured_steps, planned_steps
from analysis.fatigue.limits.trace import Bins, Trace, cleaned
from tests.analysis.thermal_records import STEEL, step_record

AT = np.arange(1.0, 1001)


@given(st.lists(st.tuples(st.floats(0, 1e13), st.floats(-1e3, 1e3)), min_size=1), st.randoms())
def test_bins_keep_the_sum_whatever_the_order_and_the_batches(readings, random):
    whole, bins = Trace.of(*zip(*readings, strict=True)), Bins()
    for count, value in random.sample(readings, len(readings)):
        bins.add([count], [value])
    assert bins.trace().values == approx(whole.values, abs=1e-9)
    assert whole.values @ whole.readings == approx(sum(value for _, value in readings), abs=1e-6)
    assert whole.readings.sum() == len(readings)


def test_missing_and_impossible_readings_are_skipped():
    trace = Trace.of([1, np.nan, -1, 1e14, 5, 6], [20, 21, 22, 23, np.nan, np.inf])
    assert (trace.cycles.tolist(), trace.values.tolist()) == ([1], [20])


def test_the_noise_is_found_under_a_trend():
    values = 0.01 * AT + np.random.default_rng(0).normal(0, 0.05, AT.size)
    assert Trace.of(AT, values).noise() == approx(0.05, rel=0.1)


def test_spikes_are_removed_and_the_rest_is_kept():
    values = 22 + np.random.default_rng(0).normal(0, 0.05, AT.size)
    values[[0, 400, 999]] = 85
    assert set(AT) - set(cleaned(Trace.of(AT, values)).cycles) == {1, 401, 1000}


def test_planned_steps_end_where_the_record_does():
    steps = [(100, 50), (110, 0), (120, 50), (140, 50)]
    assert planned_steps(steps, 70) == [LoadStep(100, 0, 50), LoadStep(120, 50, 70)]


def test_measured_steps_take_the_planned_stress_that_they_are_near():
    record = step_record(STEEL, 0)
    amplitude = Trace.of(record["cycles"], 1.005 * record["stress_amplitude_mpa"])
    load_steps = measured_steps(amplitude, STEEL.levels_mpa)
    assert tuple(step.stress_amplitude_mpa for step in load_steps) == STEEL.levels_mpa
    assert [step.to_cycle for step in load_steps] == approx(12_000 * np.arange(1, 10), abs=100)


def test_a_ramp_has_no_steps_and_a_constant_amplitude_one():
    noise = np.random.default_rng(0).normal(0, 0.4, AT.size)
    assert measured_steps(Trace.of(AT, 100 + 0.2 * AT + noise)) == []
    (step,) = measured_steps(Trace.of(AT, 250 + noise))
    assert step.stress_amplitude_mpa == approx(250, abs=0.1)
