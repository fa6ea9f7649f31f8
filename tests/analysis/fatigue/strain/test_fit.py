import json
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.strain import storage
from analysis.fatigue.strain.design import life_at, outline, strain_at
from analysis.fatigue.strain.fit import fit_strain
from analysis.fatigue.strain.results import StrainTests
from analysis.fits.kinds import KINDS
from analysis.fits.kinds.command import solve_rows
from fatiguedb.core.verdicts import Refusal
from testing.formats.choices import Choices
from testing.formats.files import read_sheet
from tests.analysis import strain_records as true
from tests.data import LIBRARY, lives, sample

STRAIN, STRESS, CYCLES = np.loadtxt(
    LIBRARY / "sae1137-strain-life.csv", delimiter=",", skiprows=1, usecols=(0, 1, 2), unpack=True
)


def fitted(strain=STRAIN, stress=STRESS, cycles=CYCLES, failed=None, modulus=208_000, **options):
    failed = np.ones(len(strain), bool) if failed is None else failed
    return fit_strain(StrainTests.of(strain, cycles, failed, stress, modulus), modulus, **options)


def values(fit):
    return {name: each.value for name, each in fit.estimates.items()}


def codes(fit):
    return {each.code for each in fit.warnings}


def simulated(seed, count=12, scatter=0.15):
    random, strain = np.random.default_rng(seed), np.geomspace(0.02, 0.0013, count)
    stress = np.array([true.stress_of(each) for each in strain]) * random.normal(1, 0.003, count)
    cycles = np.array([true.life_of(each) for each in strain]) * 10 ** random.normal(
        0, scatter, count
    )
    return {"strain": strain, "stress": stress, "cycles": cycles, "modulus": true.E}


def test_sae_1137_gives_the_constants_of_a_separate_calculation():
    """Williams, Lee and Rilly give εf′ 1.104 and c −0.6207."""
    constants = values(fitted())
    expected = {"sigma_f_mpa": 1103.7, "b": -0.08619, "k_prime_mpa": 1335.8, "n_prime": 0.17544}
    assert {name: constants[name] for name in expected} == approx(expected, rel=6e-5)
    assert (constants["epsilon_f"], constants["c"]) == approx((1.114, -0.6204), abs=5e-4)
    uncut = values(fitted(cutoff=0))
    assert (uncut["epsilon_f"], uncut["c"]) == approx((0.577, -0.551), abs=5e-4)


def test_aisi_4340_gives_dowlings_elastic_line_with_no_plastic_one():
    stress, cycles, _ = map(np.array, lives(LIBRARY / "aisi4340-stress-life.csv"))
    fit = fitted(stress / 207_000 + 1e-5, stress, cycles, modulus=207_000, method="two-lines")
    assert values(fit) == approx({"sigma_f_mpa": 1695, "b": -0.0945}, rel=5e-4)
    assert "few-plastic-points" in codes(fit) and fit.curve is None


def test_intervals_and_the_other_direction_are_scipys():
    line = stats.linregress(np.log10(2 * CYCLES), np.log10(STRESS))
    fit, t = fitted(on_life=True), stats.t.ppf(0.975, 4)
    assert fit.estimates["b"].interval == approx(line.slope + t * line.stderr * np.array([-1, 1]))
    ends = line.intercept + t * line.intercept_stderr * np.array([-1, 1])
    assert fit.estimates["sigma_f_mpa"].interval == approx(10**ends)
    assert life_at(fit, 0.004, ReliabilityLevel()).design is None


def test_a_runout_is_censored():
    failed, x, y = CYCLES < 1e6, np.log10(STRESS), np.log10(CYCLES)

    def cost(p):
        life = stats.norm(p[0] + p[1] * (x - x.mean()), np.exp(p[2]))
        return -np.where(failed, life.logpdf(y), life.logsf(y)).sum()

    slope = optimize.minimize(cost, [4.5, -11, -2], method="Nelder-Mead", tol=1e-10).x[1]
    assert values(fitted(failed=failed))["b"] == approx(1 / slope, rel=1e-5)


@pytest.mark.parametrize("method", ["two-lines", "direct"])
def test_lives_with_little_scatter_give_their_constants_back(method):
    constants = values(fitted(**simulated(1, 30, 0.003), method=method))
    expected = {"sigma_f_mpa": true.SIGMA_F, "b": true.B, "epsilon_f": true.EPSILON_F, "c": true.C}
    assert {name: constants[name] for name in expected} == approx(expected, rel=0.03)


def test_calculated_lives_give_constants_but_no_design_value():
    strain = np.geomspace(0.02, 0.002, 6)
    stress, cycles = (np.array(list(map(f, strain))) for f in (true.stress_of, true.life_of))
    fit = fitted(strain, stress, cycles, modulus=true.E)
    assert values(fit)["c"] == approx(true.C) and "no-scatter" in codes(fit)
    answer = life_at(fit, 0.01, ReliabilityLevel())
    assert (answer.median, answer.design) == (approx(true.life_of(0.01)), None)


def test_without_stresses_the_curve_fits_and_its_constants_are_said_to_be_loose():
    fit = fitted(stress=None)
    assert fit.method == "direct" and "k_prime_mpa" not in fit.estimates
    assert fit.curve.strain_at(2 * CYCLES) == approx(STRAIN, rel=0.15)
    assert {"direct-fit", "exponent-assumed"} <= codes(fit) and fit.estimates["b"].interval is None


def test_without_a_modulus_the_elastic_line_and_the_curve_are_still_fitted():
    fit = fitted(modulus=None)
    assert set(values(fit)) == {"sigma_f_mpa", "b"} and "no-modulus" in codes(fit) and fit.curve


def test_a_rising_elastic_line_is_named_and_no_curve_rises():
    fit = fitted(stress=np.array([300, 305, 302, 310, 312, 318]))
    assert "b-not-negative" in codes(fit) and set(values(fit)) == {"epsilon_f", "c"}
    assert (np.diff(outline(fit, ReliabilityLevel(0.5, None)).load) < 0).all()


def test_plastic_strain_below_zero_is_named():
    fit = fitted(modulus=170_000)
    assert "negative-plastic" in codes(fit) and "c" in fit.estimates


def test_stresses_that_disagree_with_the_lives_fail_the_compatibility_check():
    assert "incompatible" not in codes(fitted())
    assert "incompatible" in codes(
        fitted(stress=STRESS * np.array([1.25, 1.1, 0.95, 0.8, 1.1, 1.1]))
    )


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"strain": STRAIN * 100}, "per cent"),
        ({"modulus": 208}, "not GPa"),
        ({"failed": np.zeros(6, bool)}, "only run-outs"),
        ({"stress": None, "cycles": CYCLES[::-1]}, "does not fall"),
        ({"stress": None, "failed": CYCLES < 1e4}, "needs 5 failures"),
        ({"cycles": CYCLES * np.nan}, "life of test 1"),
    ],
)
def test_what_gives_nothing_is_refused_with_its_reason(change, reason):
    with pytest.raises(Refusal, match=reason):
        fitted(**change)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(0.1, 10))
def test_order_and_the_unit_of_stress_change_nothing_and_design_is_below_the_median(seed, scale):
    tests = simulated(seed)
    order = np.random.default_rng(seed).permutation(12)
    other = {name: tests[name][order] for name in ("strain", "stress", "cycles")}
    other |= {"stress": scale * other["stress"], "modulus": scale * true.E}
    fit, twin = (
        fitted(**tests),
        storage.unpack(json.loads(json.dumps(storage.pack(fitted(**other))))),
    )
    life = life_at(fit, 0.004, ReliabilityLevel())
    assert life_at(twin, 0.004, ReliabilityLevel()).design == approx(life.design, rel=1e-6)
    assert life.design < life.median_interval[0] < life.median < life.median_interval[1]
    assert strain_at(fit, life.design, ReliabilityLevel()).design == approx(0.004)


def test_far_past_the_tests_a_design_value_needs_the_curve_extended():
    fit = fitted()
    assert strain_at(fit, 1e8, ReliabilityLevel()).design is None
    extended = strain_at(fit, 1e8, ReliabilityLevel(extension="model"))
    assert extended.design < extended.median and extended.warnings[0].code == "extrapolated"


@pytest.mark.samples
def test_every_strain_life_series_of_the_cma_database_is_sound_or_refused():
    series, sound = defaultdict(list), 0
    for row in read_sheet(sample("databases/FatigueData-CMA2022.xlsx"), Choices()).results:
        if "strain_amplitude" in row.values:
            series[row.values["series"]].append(row)
    kind = KINDS["strain"]
    for rows in series.values():
        try:
            result, model = solve_rows(kind, "auto", dict.fromkeys(kind.options), rows)
        except Refusal as refusal:
            assert "needs 5 failures" in str(refusal) or "does not fall" in str(refusal)
            continue
        sound += 1
        broke = [row.values for row in rows if row.values["outcome"] == "failure"]
        fitted_lives = storage.unpack(model).log_life(
            np.log10([v["strain_amplitude"] for v in broke])
        )
        own = np.log10([v["cycles"] for v in broke])
        assert np.median(np.abs(fitted_lives - own)) < 0.5
        assert all((result[name] or -1) < 0 for name in "bc")
    assert len(series) == 26 and sound > 20
