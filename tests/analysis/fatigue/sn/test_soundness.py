"""What holds of every S-N fit, whatever its model and data."""

import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analysis.fatigue.distributions import DISTRIBUTIONS
from analysis.fatigue.grades import EXTENSIONS, ReliabilityLevel
from analysis.fatigue.lives import InsufficientData, Lives
from analysis.fatigue.sn.choice import MODELS, fit_sn
from analysis.fatigue.sn.design import life_at, log_lives, log_strengths, strength_at
from analysis.fatigue.sn.storage import pack, unpack
from analysis.fatigue.sn.summary import summarise
from tests.analysis.fatigue.sn.series import series_in, simulated
from tests.data import sample

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeds, distributions = st.integers(0, 2**32), st.sampled_from(list(DISTRIBUTIONS))
extensions = st.sampled_from(list(EXTENSIONS))
LOG_LIVES = np.array([4.5, 5.5, 7])


def fitted(tests, *options, **fixed):
    """The fit, or None if it is refused with a reason that says what to test."""
    try:
        return fit_sn(*tests, *options, **fixed)
    except InsufficientData as refusal:
        assert "test" in str(refusal).lower()
        return None


def assert_sound(fit, tests):
    result = summarise(fit, Lives.of(*tests))
    json.dumps([result, pack(fit)], allow_nan=False)
    if (limit := result["fatigue_limit_mpa"]) is not None:
        assert min(tests[0]) / 5 < limit < max(tests[0])
    for name, estimate in fit.constants().items():
        assert (
            not estimate.interval or estimate.interval[0] <= estimate.value <= estimate.interval[1]
        ), name
        assert estimate.value >= 0.002 or not name.endswith("sigma"), name
    assert fit.negative_slope or fit.why_no_design


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=8)
@given(seeds, distributions, st.floats(0.01, 100), st.permutations(range(20)))
def test_neither_order_nor_unit_changes_a_curve(model, seed, distribution, scale, order):
    stress, cycles, failed = tests = simulated(seed)
    fit = fitted(tests, model, distribution)
    other = fitted((stress[order] * scale, cycles[order], failed[order]), model, distribution)
    assert (fit and (fit.model, fit.why)) == (other and (other.model, other.why))
    for grade in (ReliabilityLevel(0.5, None), ReliabilityLevel()) if fit else ():
        moved = log_strengths(fit, LOG_LIVES, grade) + math.log10(scale)
        # Rounding can swap one of the posterior samples behind a bound for its neighbour.
        slack = 5e-4 if grade.confidence and fit.uses_posterior_samples else 1e-5
        assert log_strengths(other, LOG_LIVES, grade) == approx(moved, abs=slack)


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=8)
@given(seeds, distributions, extensions)
def test_a_design_curve_falls_and_lies_below_the_median(model, seed, distribution, extension):
    if fit := fitted(simulated(seed), model, distribution):
        grades = [
            ReliabilityLevel(*shares, extension)
            for shares in ((0.5, None), (0.9, 0.9), (0.99, 0.95))
        ]
        strengths = np.array([log_strengths(fit, LOG_LIVES, each) for each in grades])
        lives = np.array([log_lives(fit, np.log10([350, 460]), each) for each in grades])
        for curves in (strengths, lives):
            assert (curves[1] < curves[0]).all() and (curves[2] <= curves[1]).all()
            assert (curves[:, 1:] <= curves[:, :-1] + 1e-9).all()


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=4)
@given(seeds, distributions, extensions)
def test_a_fit_stored_as_json_gives_the_same_answers(model, seed, distribution, extension):
    if fit := fitted(simulated(seed), model, distribution):
        stored, grade = (
            unpack(json.loads(json.dumps(pack(fit)))),
            ReliabilityLevel(extension=extension),
        )
        for ask, value in ((life_at, 380), (strength_at, 2e6)):
            before, after = ask(fit, value, grade), ask(stored, value, grade)
            # Draws are stored in single precision.
            assert (after.median, after.design) == approx((before.median, before.design), rel=1e-4)
            assert after.median_interval == approx(before.median_interval, rel=1e-4)
            assert after.warnings == before.warnings


rows = st.tuples(st.floats(1, 1e4), st.integers(1, 10**13), st.booleans())


@settings(max_examples=150)
@given(st.lists(rows, min_size=3, max_size=14), st.sampled_from(MODELS), distributions)
def test_any_data_gives_finite_figures_or_a_refusal(rows, model, distribution):
    tests = tuple(zip(*rows, strict=True))
    if fit := fitted(tests, model, distribution):
        assert_sound(fit, tests)
        for answer in (
            life_at(fit, rows[0][0], ReliabilityLevel()),
            strength_at(fit, rows[0][1], ReliabilityLevel()),
        ):
            json.dumps(asdict(answer), allow_nan=False)
            assert answer.design or answer.warnings


@pytest.mark.samples
@pytest.mark.parametrize(
    ("file", "model", "count"),
    [
        ("FatigueData-CMA2022.xlsx", "auto", 163),
        ("FatigueData-CMA2022.xlsx", "knee", 163),
        ("am2022-flat.csv", "auto", 1469),
    ],
)
def test_every_series_of_a_database_gives_a_sound_fit_or_a_reason(file, model, count):
    series = series_in(sample(f"databases/{file}"))
    fits = [(fit, tests) for tests in series.values() if (fit := fitted(tests, model))]
    for fit, tests in fits:
        assert_sound(fit, tests)
    assert len(series) == count and len(fits) > 0.9 * count
