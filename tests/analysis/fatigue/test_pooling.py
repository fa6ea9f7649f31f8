import numpy as np
from pytest import approx
from scipy.stats import ttest_ind

from analysis.fatigue.pooling import medians_between, shift_between


def test_at_one_level_the_shift_is_students_test():
    first, second = [5.1, 5.4, 4.9, 5.3], [5.6, 5.9, 5.5]
    agreement = shift_between([1] * 7, first + second, [1] * 4 + [2] * 3)
    assert agreement.p == approx(ttest_ind(first, second).pvalue)


def test_series_on_one_exact_line_agree():
    x = np.arange(8.0)
    assert shift_between(x, 3 + 2 * x, [1, 2] * 4).agree


def test_like_probit_series_are_seldom_told_apart_and_unlike_ones_are():
    random, stress = np.random.default_rng(1), np.tile(np.repeat([285, 295, 305, 315], 4), 2)
    series = np.repeat([1, 2], 16)

    def share_told_apart(shift):
        strengths = random.normal(300 + shift * (series == 2), 10, (100, 32))
        return np.mean([not medians_between(stress, stress > s, series).agree for s in strengths])

    assert share_told_apart(0) < 0.12 and share_told_apart(-30) > 0.9
