import pytest

from fatiguedb.core.templatetags.figures import words


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("stress_mean_mpa", "mean stress"),
        ("force_max_n", "maximum force"),
        ("stress_amplitude_mpa", "stress amplitude"),
        ("temperature_rise_c", "temperature rise"),
        ("half_life_modulus_mpa", "half-life modulus"),
        ("r_ratio", "R"),
        ("motor_rpm", "motor speed"),
    ],
)
def test_a_fields_name_is_shown_in_the_fields_terms(name, text):
    assert words(name) == text
