"""Expected values are worked by hand from the published rules, unless a test names a source."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.fatigue.limits.estimate import FACTORS, LOADS, SURFACES, NoRule, estimate_limit
from fatiguedb.core.units import unit_system
from fatiguedb.core.verdicts import Refusal


def factor(name, su=520, family="steel", **conditions):
    factors = estimate_limit(su, family, **conditions).factors
    return next(each.value for each in factors if each.name == name)


@pytest.mark.parametrize(
    ("su", "family", "short", "limit", "life"),
    [
        (1000, "steel", 760, 500, 1e6),
        (1400, "steel", 1064, 700, 1e6),
        (1500, "steel", 1005, 700, 1e6),
        (300, "aluminium", 246, 120, 5e8),
        (352, "aluminium", 288.64, 130, 5e8),
    ],
)
def test_the_unmodified_rules(su, family, short, limit, life):
    estimate = estimate_limit(su, family)
    assert (estimate.strength_1e3_mpa, estimate.fatigue_limit_mpa) == pytest.approx((short, limit))
    assert estimate.life_cycles == life
    assert [(each.value, each.origin) for each in estimate.factors] == [(1, "rule")] * 6
    assert estimate.warnings[0].code == "estimate"


def test_the_line_joins_the_two_points():
    assert estimate_limit(1000, "steel").k == pytest.approx(3 / math.log10(1.52))


def test_surface_factors_match_shigleys_example_6_3():
    assert factor("surface", surface="machined") == pytest.approx(0.860, abs=5e-4)
    assert factor("surface", surface="forged") == pytest.approx(0.540, abs=5e-4)


def test_no_finish_beats_polishing():
    assert factor("surface", 200, surface="hot-rolled") == 1


@pytest.mark.parametrize(
    ("diameter", "load", "expected"),
    # Shigley's forms in inches: 0.879·1^−0.107, and 0.91·4^−0.157.
    [(7.9, "bending", 1), (25.4, "torsion", 0.879), (101.6, "bending", 0.732), (300, "axial", 1)],
)
def test_size_factors(diameter, load, expected):
    assert factor("size", diameter_mm=diameter, load=load) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(("celsius", "expected"), [(25, 1.002), (400, 0.902), (-40, 1)])
def test_steels_temperature_factor(celsius, expected):
    assert factor("temperature", temperature_c=celsius) == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(("percent", "expected"), [(90, 0.897), (99, 0.814), (99.9999, 0.620)])
def test_reliability_factors_match_shigleys_table(percent, expected):
    assert factor("reliability", reliability_percent=percent) == pytest.approx(expected, abs=5e-4)


def test_the_short_life_takes_only_temperature_and_reliability():
    typed = {"surface": 0.8, "size": 0.9, "temperature": 0.95, "reliability": 0.85, "fretting": 0.5}
    estimate = estimate_limit(1000, "steel", load="torsion", typed=typed)
    assert estimate.fatigue_limit_mpa == pytest.approx(500 * 0.8 * 0.9 * 0.58 * 0.95 * 0.85 * 0.5)
    assert estimate.strength_1e3_mpa == pytest.approx(760 * 0.95 * 0.85)
    assert [each.name for each in estimate.factors if each.origin == "rule"] == ["load"]


@pytest.mark.parametrize(
    ("family", "conditions", "name"),
    [
        ("aluminium", {"temperature_c": 150}, "temperature"),
        ("aluminium", {"surface": "machined"}, "surface"),
        ("aluminium", {"diameter_mm": 20}, "size"),
        ("steel", {"temperature_c": 600}, "temperature"),
        ("steel", {"diameter_mm": 300}, "size"),
    ],
)
def test_beyond_a_rule_the_factor_must_be_typed(family, conditions, name):
    with pytest.raises(NoRule, match="Type a factor") as refusal:
        estimate_limit(300, family, **conditions)
    assert refusal.value.field == f"{name}_factor"
    assert factor(name, 300, family, typed={name: 0.7}, **conditions) == 0.7


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"family": "titanium"}, "family"),
        ({"family": "stainless-steel"}, "family"),
        ({"ultimate_mpa": math.nan}, "ultimate_mpa"),
        ({"ultimate_mpa": 0}, "ultimate_mpa"),
        ({"ultimate_mpa": 6e8}, "ultimate_mpa"),
        ({"surface": "painted"}, "surface"),
        ({"diameter_mm": -1}, "diameter_mm"),
        ({"reliability_percent": 0.9}, "reliability_percent"),
        ({"reliability_percent": 100}, "reliability_percent"),
        ({"typed": {"size": 0}}, "size_factor"),
        ({"typed": {"size": 0.9, "surface": 2}}, "surface_factor"),
        ({"typed": {"temperature": 1.5}}, "temperature_factor"),
    ],
)
def test_an_impossible_input_is_named(given, field):
    with pytest.raises(NoRule) as refusal:
        estimate_limit(**{"ultimate_mpa": 600, "family": "steel"} | given)
    assert refusal.value.field == field


def test_a_misspelt_factor_is_not_ignored():
    with pytest.raises(Refusal, match="The factors are"):
        estimate_limit(600, "steel", typed={"surfase": 0.5})


def test_doubtful_cases_are_warned_of_in_the_readers_units():
    with unit_system("us"):
        estimate = estimate_limit(68.94757, "steel", load="torsion", temperature_c=-50)
    codes = [each.code for each in estimate.warnings]
    assert codes == ["estimate", "unusual-strength", "short-life-torsion", "cold"]
    assert "10\N{NO-BREAK SPACE}ksi" in estimate.warnings[1].message


@given(
    st.floats(1, 5000),
    st.sampled_from(list(SURFACES)),
    st.floats(0.1, 254),
    st.sampled_from(list(LOADS)),
    st.floats(-200, 540),
    st.floats(50, 99.9999),
)
def test_every_steel_in_range_has_a_falling_line_below_su(su, surface, d, load, celsius, percent):
    conditions = {"surface": surface, "diameter_mm": d, "load": load, "temperature_c": celsius}
    estimate = estimate_limit(su, "steel", reliability_percent=percent, **conditions)
    median = estimate_limit(su, "steel", **conditions)
    assert 0 < estimate.fatigue_limit_mpa < estimate.strength_1e3_mpa < su
    assert estimate.fatigue_limit_mpa <= median.fatigue_limit_mpa
    assert tuple(each.name for each in estimate.factors) == FACTORS
