import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from analysis.fatigue.life.mean_stress import MeanStress, MissingConstant

CONSTANTS = {
    "goodman": 800,
    "gerber": 800,
    "soderberg": 500,
    "morrow": 1000,
    "swt": None,
    "walker": 0.7,
}


def model(name, **options):
    return MeanStress(name, CONSTANTS[name], **options)


@pytest.mark.parametrize(
    ("name", "pulled", "pushed"),
    [
        ("goodman", 300 / 0.75, 300),
        ("gerber", 300 / 0.9375, 300),
        ("soderberg", 300 / 0.6, 300),
        ("morrow", 300 / 0.8, 300 / 1.2),
        ("swt", math.sqrt(500 * 300), math.sqrt(100 * 300)),
        ("walker", 500**0.3 * 300**0.7, 100**0.3 * 300**0.7),
    ],
)
def test_each_model_by_hand_and_a_shear_mean_has_no_sign(name, pulled, pushed):
    assert model(name).equivalent(300, [0, 200, -200]) == approx([300, pulled, pushed])
    assert model(name, shear=True).equivalent(300, [200, -200]) == approx([pulled, pulled])


def test_a_compressive_mean_is_credited_only_on_request():
    assert model("goodman", credit=True).equivalent(300, -200) == approx(240)


@pytest.mark.parametrize("name", ["swt", "walker"])
def test_a_cycle_that_never_pulls_does_no_damage(name):
    assert model(name).equivalent(100, [-100, -150]).tolist() == [0, 0]


@pytest.mark.parametrize("name", ["goodman", "gerber", "soderberg", "morrow"])
def test_a_mean_at_the_strength_is_never_a_negative_amplitude(name):
    assert np.isposinf(model(name).equivalent(10, CONSTANTS[name] * np.array([1, 1.5]))).all()


@given(st.sampled_from([*CONSTANTS]), st.floats(20, 400), st.floats(-3, 0.8))
def test_converting_to_a_ratio_and_back_changes_nothing(name, fully, ratio):
    amplitude = model(name).amplitude_at(fully, ratio)
    assert model(name).reversed_from(amplitude, ratio) == approx(fully)


def test_morrow_warns_of_aluminium_and_a_missing_constant_is_named():
    assert [each.code for each in model("morrow").warnings("aluminium")] == ["morrow-aluminium"]
    assert not [*model("morrow").warnings("steel"), *model("swt").warnings("aluminium")]
    with pytest.raises(MissingConstant, match="yield strength"):
        MeanStress("soderberg")
