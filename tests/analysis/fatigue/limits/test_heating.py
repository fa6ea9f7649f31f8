"""Expected values are those from which the records were simulated."""

import math
from contextlib import suppress
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analysis.fatigue.limits.heating import find_heating
from analysis.fatigue.limits.load_steps import LoadStep, measured_steps, planned_steps
from analysis.fatigue.limits.phases import find_phases
from analysis.fatigue.limits.thermography import fit_thermography
from analysis.fatigue.limits.trace import Trace
from analysis.fatigue.lives import InsufficientData
from tests.analysis.thermal_records import (
    ALUMINIUM,
    H60,
    H70,
    STEEL,
    limit_of,
    phase_record,
    step_record,
)

PLAN = planned_steps([(stress, STEEL.step_cycles) for stress in STEEL.levels_mpa], math.inf)


def temperature(record):
    return Trace.of(record["cycles"], record["temperature_c"])


def heating(record, broke=False):
    load_steps = measured_steps(Trace.of(record["cycles"], record["stress_amplitude_mpa"]))
    return find_heating(temperature(record), load_steps, broke)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("rests", [{}, {"rest": 1}, {"rest": 1, "idling": True}])
def test_steel_gives_its_rises_rates_and_limit(rests):
    result = heating(step_record(STEEL, 1, **rests))
    rises = np.array([STEEL.rise(stress) for stress in STEEL.levels_mpa])
    assert [step.temperature_rise_c for step in result.steps] == approx(rises, abs=0.25)
    rates = [step.heating_rate_c_per_cycle for step in result.steps]
    assert rates == approx(rises / STEEL.tau_cycles, abs=2e-4)
    assert result.time_constant_cycles == approx(STEEL.tau_cycles, rel=0.05)
    assert limit_of(result.steps).fatigue_limit_mpa == approx(STEEL.limit_mpa, rel=0.01)
    assert codes(result) == []


def test_aluminium_that_never_settles_gives_its_limit_by_the_rates():
    result = heating(step_record(ALUMINIUM, 1, rest=1))
    assert codes(result) == ["not-settled"]
    assert limit_of(result.steps).fatigue_limit_mpa == approx(ALUMINIUM.limit_mpa, rel=0.03)


@pytest.mark.parametrize(
    ("share", "code", "steps"), [(0.9, "fracture-cut", 9), (0.3, "fracture-step-dropped", 8)]
)
def test_the_heat_of_the_crack_is_left_out(share, code, steps):
    result = heating(step_record(STEEL, 2, broke_at=share), broke=True)
    last = result.steps[-1]
    assert (codes(result), len(result.steps)) == ([code], steps)
    assert last.temperature_rise_c == approx(STEEL.rise(last.stress_amplitude_mpa), abs=0.3)


@settings(max_examples=3)
@given(st.floats(-100, 600), st.integers(0, 100))
def test_neither_the_sensors_zero_nor_the_order_of_readings_matters(offset, seed):
    record = step_record(STEEL, seed, per_step=40)
    other = Trace.of(record["cycles"][::-1], record["temperature_c"][::-1] + offset)
    one, two = (
        [step.temperature_rise_c for step in find_heating(trace, PLAN).steps]
        for trace in (temperature(record), other)
    )
    assert one == approx(two, abs=0.01)


def test_the_steps_errors_widen_the_interval_and_leave_the_limit():
    stress, rises = range(100, 241, 20), [0.21, 0.24, 0.31, 0.33, 1.3, 3.4, 5.2, 7.3]
    bare, wide = (fit_thermography(stress, rises, errors=each) for each in (None, [0.5] * 8))
    limit, by = bare.fatigue_limit_mpa, 1.96 * 0.5 / np.polyfit(stress[4:], rises[4:], 1)[0]
    assert wide.fatigue_limit_mpa == limit
    assert wide.interval_mpa[1] - limit == approx(
        math.hypot(bare.interval_mpa[1] - limit, by), 1e-3
    )


def test_records_that_show_no_heating_are_refused_each_with_its_reason():
    record = step_record(STEEL, 0)
    trace, noise = temperature(record), np.random.default_rng(0).normal(22, 0.05, 1810)
    for bad, load_steps, reason in (
        (Trace.of(record["cycles"], noise), PLAN, "stands clear of the noise"),
        (trace[trace.cycles > 9000], PLAN, "already warm"),
        (trace[::50], PLAN, "read the temperature more often"),
        (trace, PLAN[:1], "Fewer than two steps"),
        (trace, [LoadStep(100 + n, 1000 * n, 1000 * n + 1000) for n in range(61)], "Prot"),
    ):
        with pytest.raises(InsufficientData, match=reason):
            find_heating(bad, load_steps)


@pytest.mark.parametrize("curved", [True, False])
def test_the_three_phases_are_found(curved):
    result = find_phases(temperature(phase_record(1, *H60, curved)), broke=True)
    assert [phase.cycles for phase in result.phases] == approx(H60[0], rel=0.1)
    assert [phase.rise_c for phase in result.phases] == approx(H60[1], abs=0.1)


def test_a_first_phase_that_is_slower_than_the_second_is_found_and_said():
    result = find_phases(temperature(phase_record(1, *H70, curved=False)), broke=True)
    assert [phase.cycles for phase in result.phases] == approx(H70[0], rel=0.1)
    assert codes(result) == ["slow-start"]


def test_no_bend_or_a_bend_that_may_be_the_crack_is_no_first_phase():
    for rises, broke in (((0.3, 0.6, 1.1), True), ((0.1, 3, 0.3), False)):
        record = phase_record(1, (50_000, 100_000, 10_000), rises, curved=False)
        with pytest.raises(InsufficientData, match=r"no first rise|no plateau"):
            find_phases(temperature(record), broke)


@pytest.mark.parametrize(("broke", "said"), [(False, []), (True, ["no-final-rise"])])
def test_without_a_final_rise_there_are_two_phases(broke, said):
    result = find_phases(temperature(phase_record(1, (20_000, 200_000, 0), (3, 0.1, 0))), broke)
    assert (len(result.phases), codes(result)) == (2, said)
    assert result.phases[0].cycles == approx(20_000, rel=0.05)


def test_records_without_phases_are_refused_each_with_its_reason():
    at, noise = np.arange(500) * 100.0, np.random.default_rng(0).normal(22, 0.05, 500)
    for bad, reason in (
        (Trace.of(at[:20], noise[:20]), "more often"),
        (Trace.of(at, noise - 5 * np.expm1(-at / 40_000)), "no plateau"),
        (Trace.of(at, noise), "no first rise|no plateau"),
    ):
        with pytest.raises(InsufficientData, match=reason):
            find_phases(bad, broke=False)


@settings(max_examples=20)
@given(
    st.lists(st.floats(-273, 4000), min_size=1, max_size=12),
    st.sampled_from([1, 7, 31, 200]),
    st.sampled_from([0, 0.05, 50]),
    st.sampled_from([0, 3, 1e5, 1e13]),
    st.booleans(),
)
def test_any_record_gives_finite_figures_or_a_refusal(corners, count, noise, end, broke):
    share = np.linspace(0, 1, count)
    values = np.interp(share, np.linspace(0, 1, len(corners)), corners)
    trace = Trace.of(end * share, values + np.random.default_rng(0).normal(0, noise, count))
    load_steps = planned_steps([(100 + 10 * n, end / 4) for n in range(4)], end)
    with suppress(InsufficientData):
        assert np.isfinite([*map(astuple, find_heating(trace, load_steps, broke).steps)]).all()
    with suppress(InsufficientData):
        assert np.isfinite([*map(astuple, find_phases(trace, broke).phases)]).all()
