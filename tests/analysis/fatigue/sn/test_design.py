import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.design import life_at, log_lives, log_strengths, strength_at
from fatiguedb.core.verdicts import Refusal
from tests.analysis.fatigue.sn.series import case, codes, simulated
from tests.data import LIBRARY, lives, sample

TORSION = lives(LIBRARY / "aisi1045-torsion.csv")
R90C90, HAIBACH = ReliabilityLevel(), ReliabilityLevel(extension="haibach")


def line(name):
    return fit_sn(*case(name), "basquin")


@pytest.mark.parametrize(("share", "expected"), [(0.9, 930.53), (0.95, 585.04)])
def test_without_runouts_the_bound_is_owens(share, expected):
    fit, grade = fit_sn(*TORSION, "basquin"), ReliabilityLevel(share, share)
    assert life_at(fit, 100, grade).design == approx(expected, abs=0.005)
    assert strength_at(fit, expected, grade).design == approx(100, abs=0.001)


def derived_r90c90(stress, cycles, failed, at_mpa):
    """The bound of docs/sn.md from SciPy alone: a censored likelihood, and its curvature."""
    x, y, failed = np.log10(np.array(stress) / at_mpa), np.log10(cycles), np.array(failed)

    def cost(parameters):
        mu, slope, sigma = parameters
        life = stats.norm(mu + slope * x, abs(sigma))
        return -np.where(failed, life.logpdf(y), life.logsf(y)).sum()

    precise = {"xatol": 1e-9, "fatol": 1e-13, "maxiter": 2000}
    best = optimize.minimize(cost, [5.5, -8, 0.3], method="Nelder-Mead", options=precise).x
    mu, _, sigma = best

    def curvature(a, b):
        corners = cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b)
        return corners / (4 * a.sum() * b.sum())

    steps = np.diag([1e-4, 1e-3, 4e-5])
    hessian = [[curvature(a, b) for a in steps] for b in steps]
    (v11, _, v12), _, (_, _, v22) = np.linalg.inv(hessian) / sigma**2
    m, c = 1 / (2 * v22), v12 / v22
    h = math.sqrt(v11 - c * v12)
    t = stats.nct.ppf(0.9, m - 2, -(c + stats.norm.ppf(0.1)) / h)
    return 10 ** (mu - c * sigma - sigma * math.sqrt(m / (m - 2)) * h * t)


def test_without_runouts_the_separate_derivation_gives_owens_bound():
    assert derived_r90c90(*TORSION, 100) == approx(930.53, abs=0.005)


def test_with_runouts_the_bound_matches_a_separate_derivation():
    derived = derived_r90c90(*case("runouts"), 300)
    assert derived == approx(195_819, abs=0.5)
    life = life_at(line("runouts"), 300, R90C90)
    assert life.design == approx(derived, abs=0.5)
    assert life.median == approx(10**28.1772 * 300**-9.0103, rel=2e-4)
    assert life.warnings == ()


def test_the_medians_intervals_are_students_band_read_in_either_direction():
    fit = fit_sn(*TORSION, "basquin")
    coefficients, covariance = np.polyfit(*np.log10(TORSION[:2]), 1, cov=True)

    def band(stress):
        at = np.array([math.log10(stress), 1])
        error = math.sqrt(at @ covariance @ at)
        return 10 ** np.array(stats.t.interval(0.95, 22, at @ coefficients, error))

    assert life_at(fit, 100, R90C90).median_interval == approx(band(100))
    low, high = strength_at(fit, 5000, R90C90).median_interval
    assert (band(low)[0], band(high)[1]) == approx((5000, 5000))


@pytest.mark.parametrize("survival", [0.1, 0.5, 0.9])
def test_a_curve_of_survival_is_that_quantile_of_life(survival):
    log_life = log_lives(line("base"), np.log10([350]), ReliabilityLevel(survival, None))
    median = 25.001 - 7.7721 * math.log10(350)
    assert log_life == approx([stats.norm.isf(survival, median, 0.1897)], abs=6e-4)


@pytest.mark.parametrize(
    ("fit", "stress", "grade", "reason"),
    [
        (line("rising"), 350, R90C90, "rises"),
        (line("base"), 100, R90C90, "far past the longest test"),
        (fit_sn([400, 400, 300, 300], [4e4, 9e4, 3e5, 9e5], [1] * 4), 350, R90C90, "too few"),
        (fit_sn(*case("bracketed")), 350, ReliabilityLevel(0.9, 0.999), "0.99 at most"),
        (fit_sn(*case("bracketed")), 150, R90C90, "outlast 10,000,000 cycles"),
    ],
)
def test_no_design_life_is_given_where_it_would_mean_nothing(fit, stress, grade, reason):
    life = life_at(fit, stress, grade)
    assert life.design is None
    assert reason in life.warnings[-1].message


def test_a_rising_line_gives_no_strength_and_cannot_be_extended():
    answer = strength_at(line("rising"), 3e5, R90C90)
    assert (answer.median, answer.design, codes(answer)) == (None, None, {"rising"})
    with pytest.raises(Refusal, match="can't be extended"):
        life_at(line("rising"), 350, HAIBACH)


def test_an_answer_outside_the_tests_is_marked():
    assert codes(life_at(line("base"), 450, R90C90)) == {"extrapolated"}
    assert codes(strength_at(line("base"), 2e6, R90C90)) == {"extrapolated"}
    assert codes(strength_at(line("base"), 2e5, R90C90)) == set()


def test_far_past_the_tests_a_design_strength_needs_a_rule():
    assert strength_at(line("base"), 1e8, R90C90).design is None
    answer = strength_at(line("base"), 1e8, ReliabilityLevel(extension="model"))
    assert answer.median == approx(10 ** ((25.001 - 8) / 7.7721), rel=2e-4)
    assert 0 < answer.design < answer.median


def test_below_the_limit_there_is_no_median_life():
    answer = life_at(fit_sn(*case("bracketed")), 250, R90C90)
    assert answer.median is None and "below-limit" in codes(answer)


def test_within_a_bracket_the_limit_is_taken_at_its_safe_end():
    answer = life_at(fit_sn(*case("bracketed")), 280, R90C90)
    assert answer.median == approx(10**25.001 * 280**-7.7721, rel=1e-3)
    assert "in-bracket" in codes(answer)


def test_haibach_bends_a_line_at_the_longest_test():
    knee = 10 ** ((25.001 - math.log10(9e5)) / 7.7721)
    median_mpa = strength_at(line("base"), 9e7, HAIBACH).median
    assert median_mpa == approx(knee / 100 ** (1 / (2 * 7.7721 - 1)), rel=2e-4)
    assert life_at(line("base"), 350, HAIBACH) == life_at(line("base"), 350, R90C90)


@pytest.mark.samples
def test_haibach_goes_on_from_a_knee_with_slope_2k_minus_1():
    fit = fit_sn(*lives(sample("sn/pylife-main.csv")), "knee")
    first, second = (life_at(fit, stress, HAIBACH) for stress in (250, 200))
    assert second.median / first.median == approx(1.25 ** (2 * 6.94525 - 1), rel=1e-4)
    assert second.design / first.design == approx(1.25 ** (2 * 6.94525 - 1), rel=1e-4)
    knee_cycles = 10**23.2079 * 333.571**-6.94525
    assert first.median == approx(knee_cycles * (333.571 / 250) ** (2 * 6.94525 - 1), rel=0.01)


@pytest.mark.parametrize("model", ["basquin", "knee", "random-limit", "auto"])
@pytest.mark.parametrize("extension", ["none", "haibach"])
def test_strength_is_the_inverse_of_life(model, extension):
    fit, grade = fit_sn(*simulated(1), model), ReliabilityLevel(extension=extension)
    asked = np.array([4.5, 5, 5.5] + [8, 10] * (extension == "haibach"))
    assert log_lives(fit, log_strengths(fit, asked, grade), grade) == approx(asked, abs=1e-5)


@pytest.mark.parametrize("ask", [life_at, strength_at])
@pytest.mark.parametrize(
    ("value", "grade"),
    [
        (0, R90C90),
        (math.nan, R90C90),
        (300, ReliabilityLevel(90)),
        (300, ReliabilityLevel(0.9, 1)),
        (300, ReliabilityLevel(extension="miner")),
    ],
)
def test_an_impossible_question_is_refused(ask, value, grade):
    with pytest.raises(Refusal, match="must be"):
        ask(line("base"), value, grade)
