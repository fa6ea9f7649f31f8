import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from analysis.fatigue.limits.step_lengths import fit_lengths, plan_steps, warnings_about
from fatiguedb.core.verdicts import Refusal

# The library's three 6351-T6 specimens.
STRESS, CYCLES = [211.2, 246.4, 281.6], [78_897, 49_301, 16_835]
LINE = fit_lengths(STRESS, CYCLES)


def codes(line, *span):
    return [warning.code for warning in warnings_about(line, plan_steps(line, *span))]


def test_the_line_and_its_errors_are_scipys():
    peer = stats.linregress(STRESS, CYCLES)
    assert (LINE.intercept_cycles, LINE.slope_cycles_per_mpa) == approx((265_561, -881.56), 1e-5)
    assert LINE.slope_error_cycles_per_mpa == approx(peer.stderr)
    assert LINE.intercept_error_cycles == approx(peer.intercept_stderr)


def test_the_margin_is_the_prediction_interval():
    # The residuals are −478.3, 956.7 and −478.3, so s = 1171.7; and t(0.975, 1) = 12.706.
    assert LINE.margin_at(246.4) == approx(12.706 * 1171.7 * (1 + 1 / 3) ** 0.5, 1e-4)
    assert LINE.margin_at(281.6) == approx(12.706 * 1171.7 * (1 + 1 / 3 + 1 / 2) ** 0.5, 1e-4)


def test_steps_beyond_the_tests_are_marked_and_none_has_a_negative_length():
    steps = plan_steps(LINE, 200, 320, 4)
    assert [step.extrapolated for step in steps] == [True, False, False, True]
    assert (steps[0].cycles, steps[-1].cycles) == (approx(265_561 - 881.56 * 200, abs=1), None)
    assert codes(LINE, 200, 320, 4) == ["extrapolated", "no-length"]
    assert codes(LINE, 211.2, 281.6, 4) == []


def test_two_tests_give_no_error_and_a_rising_line_is_doubted():
    line = fit_lengths([200, 300], [1000, 2000])
    assert (line.margin_at(250), codes(line, 200, 300, 3)) == (None, ["two-tests", "rising-line"])


@given(st.permutations(range(3)), st.floats(0.01, 100))
def test_neither_order_nor_unit_changes_a_length(order, unit):
    line = fit_lengths([STRESS[i] * unit for i in order], [CYCLES[i] for i in order])
    assert line.cycles_at(230 * unit) == approx(LINE.cycles_at(230))
    assert line.margin_at(230 * unit) == approx(LINE.margin_at(230))


@pytest.mark.parametrize("stress", [[], [200], [200, 200.5]])
def test_one_level_gives_no_line(stress):
    with pytest.raises(Refusal, match="two or more stresses"):
        fit_lengths(stress, [1000] * len(stress))


@pytest.mark.parametrize("span", [(300, 200, 5), (0, 200, 5), (200, 300, 1), (200, 300, 41)])
def test_an_impossible_plan_is_refused(span):
    with pytest.raises(Refusal):
        plan_steps(LINE, *span)
