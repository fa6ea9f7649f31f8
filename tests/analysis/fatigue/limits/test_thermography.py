import numpy as np
import pytest
from pytest import approx

from analysis.fatigue.limits.thermography import fit_thermography
from analysis.fatigue.lives import InsufficientData

STEPS = list(range(100, 241, 20))
RISES = [0.21, 0.24, 0.31, 0.33, 1.3, 3.4, 5.2, 7.3]


@pytest.mark.parametrize(("split", "flat"), [(None, 4), (200, 5), (190, 5), (200.00001, 5)])
def test_the_lines_are_numpys_on_each_side_of_the_split(split, flat):
    fit = fit_thermography(STEPS, RISES, split)
    for name, side in (("flat", slice(flat)), ("steep", slice(flat, None))):
        slope, intercept = np.polyfit(STEPS[side], RISES[side], 1)
        assert fit.details[f"{name}_slope"] == approx(slope)
        assert fit.details[f"{name}_intercept"] == approx(intercept)
    assert fit.fatigue_limit_mpa == approx(-intercept / slope)
    assert fit.details["first_steep_step_mpa"] == STEPS[flat]


@pytest.mark.parametrize(
    ("split", "advice"), [(120, "up"), (-5, "up"), (220, "down"), (900, "down")]
)
def test_a_split_must_leave_enough_steps_on_each_line(split, advice):
    with pytest.raises(InsufficientData, match=f"Move it {advice}"):
        fit_thermography(STEPS, RISES, split)


def test_no_split_makes_two_lines_of_one():
    with pytest.raises(InsufficientData, match="Split there"):
        fit_thermography(STEPS, np.linspace(0.2, 0.9, 8) + 0.01 * (np.arange(8) % 2), 180)


def test_pooled_steps_are_not_called_one_specimens():
    (warning,) = fit_thermography(STEPS * 2, RISES * 2, specimens=2).warnings
    assert (warning.code, "2 specimens" in warning.message) == ("pooled-specimens", True)


def test_a_split_moved_by_hand_is_marked_warned_against_and_has_no_interval():
    fit = fit_thermography(STEPS, RISES, 200)
    warnings = {each.code: each.message for each in fit.warnings}
    assert list(warnings) == ["fixed-by-hand", "split-contradicted", "one-specimen"]
    assert "starting at 180" in warnings["split-contradicted"]
    assert fit.interval_mpa is None


def test_a_split_typed_where_the_lines_fit_best_is_marked_and_keeps_its_interval():
    fit = fit_thermography(STEPS, RISES, 180)
    assert [each.code for each in fit.warnings] == ["fixed-by-hand", "one-specimen"]
    assert fit.interval_mpa == fit_thermography(STEPS, RISES).interval_mpa
