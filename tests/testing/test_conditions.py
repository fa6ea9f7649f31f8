import pytest
from hypothesis import given
from hypothesis import strategies as st

from testing.conditions import Conditions, ratio_of, shared_conditions


def of(name, values, nominal=None):
    wanted = {} if nominal is None else {name: nominal}
    return shared_conditions([({} if each is None else {name: each}, wanted) for each in values])


@pytest.mark.parametrize(
    ("name", "values", "unlike"),
    [
        ("r_ratio", [0, 0.1], True),
        ("r_ratio", [-1, -0.5], True),
        ("r_ratio", [0.1, 10], True),
        ("r_ratio", [-1, ratio_of(100, -100)], True),
        ("r_ratio", [0.1, None], True),
        ("r_ratio", [-1, None], False),
        ("r_ratio", [0.08, 0.1, 0.12], False),
        ("r_ratio", [9.5, 10, 10.5], False),
        ("temperature_c", [18, 22, 29, None], False),
        ("temperature_c", [20, 50], True),
        ("temperature_c", [400, 425], True),
        ("temperature_c", [645, 650, 656], False),
        ("temperature_c", [300, None], True),
        ("kt", [1, None], False),
        ("kt", [3, None], True),
        ("environment", ["Lab air", "air", None], False),
        ("environment", ["seawater", None], True),
        ("surface", ["As-built", "as built", None], False),
        ("joint", ["butt", None], True),
    ],
)
def test_what_counts_as_a_difference(name, values, unlike):
    conditions = of(name, values)
    assert bool(conditions.unlike) is unlike
    assert Conditions.from_json(conditions.as_json()) == conditions
    assert ("mixed" in str(conditions)) is unlike


def test_set_values_that_differ_are_never_scatter():
    rows = [({}, {"r_ratio": 0.05}), ({}, {"r_ratio": 0.1})]
    assert shared_conditions(rows).unlike == {"r_ratio": [0.05, 0.1]}


@given(
    st.sampled_from([-1, 0, 0.1, 0.5]), st.lists(st.floats(-0.03, 0.03), min_size=1, max_size=20)
)
def test_means_within_three_per_cent_of_the_amplitude_keep_the_nominal_ratio(nominal, errors):
    mean = (1 + nominal) / (1 - nominal)
    conditions = of("r_ratio", [ratio_of(1, mean + error) for error in errors], nominal)
    assert (conditions.r_ratio, conditions.unlike) == (nominal, {})


@given(st.lists(st.floats(-200, 1200), min_size=1, max_size=12), st.randoms(use_true_random=False))
def test_the_order_of_the_tests_does_not_matter(temperatures, random):
    shuffled = random.sample(temperatures, len(temperatures))
    conditions = of("temperature_c", temperatures)
    low, high = conditions.temperatures_c
    assert conditions == of("temperature_c", shuffled)
    assert min(temperatures) - 1e-6 <= low <= high <= max(temperatures) + 1e-6
