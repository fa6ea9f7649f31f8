import pytest
from hypothesis import given
from hypothesis import strategies as st

from fatiguedb.core.numbers import format_estimate, format_number, parse_typed, readings_of


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("7.62", 7.62),
        ("7,62", 7.62),
        ("0,125", 0.125),
        ("345.324", 345.324),
        ("1e7", 1e7),
        ("1,5E+06", 1.5e6),
        ("1,234e3", 1234),
        ("2×10^6", 2e6),
        ("2.5 x 10⁶", 2.5e6),
        ("10^7", 1e7),
        ("−0,915", -0.915),
        ("1 200 000", 1.2e6),
        ("1'200", 1200),
        ("1.200,5", 1200.5),
        ("1,200.5", 1200.5),
        ("12,00,000", 1.2e6),
    ],
)
def test_a_typed_number_is_read(text, value):
    assert parse_typed(text) == value


@pytest.mark.parametrize("text", ["40,000", "40.000", "4e4", "40 000", "40000,0"])
def test_a_whole_number_takes_any_thousands_mark(text):
    assert parse_typed(text, whole=True) == 40_000


@pytest.mark.parametrize("text", ["", "abc", "nan", "inf", "1e999", "1_000", "1,2,3", "12 34"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_typed(text)


def test_a_comma_before_three_digits_is_asked_about():
    with pytest.raises(ValueError, match=r"Write 1\.2 or 1200"):
        parse_typed("1,200")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_is_read_back_with_either_mark(value):
    assert readings_of(repr(value))["."] == value
    assert readings_of(repr(value).replace(".", ","))[","] == value


@given(st.text())
def test_any_text_gives_finite_readings_or_none(text):
    assert all(abs(value) < float("inf") for value in readings_of(text).values())


def test_figures_get_sensible_digits():
    values = (345.324, 1326, 0.00175, -0.915, 99.96, 2.5e-7)
    assert [format_number(v) for v in values] == [
        "345",
        "1,326",
        "0.00175",
        "−0.915",
        "100",
        "2.5e−7",
    ]
    assert format_estimate(195_819) == "196,000"
