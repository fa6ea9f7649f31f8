"""Pasted columns are recognised, or shown and asked about."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fatiguedb.core.units import unit_system
from fatiguedb.core.verdicts import Refusal
from testing.forms.grid_paste import read_paste

ROW = {"label": "A1", "load": "300", "cycles": "52000"}


def paste(text, way="amplitude", start="label", **answer):
    return read_paste(text.replace("|", "\t").replace("//", "\r\n"), way, start, **answer)


@pytest.mark.parametrize(
    ("text", "start", "row"),
    [
        ("A1|300|52000", "label", ROW),
        ("A1|300|52000", "load", ROW),
        ("Specimen|Stress|Life//A1|300|52000", "label", ROW),
        ("Lastspiele|Probe|Spannungsamplitude [MPa]//52000|A1|300", "cycles", ROW),
        ("Specimen|Stress amplitude|Life//|MPa|cycles//A1|300|52000", "label", ROW),
        ("A1|300|52000|broke", "label", ROW | {"outcome": "broke"}),
        ("A1|300|0.1|52000", "label", ROW | {"second": "0.1"}),
        ("A1|300||52000", "label", ROW),
        ("A1|300|10", "label", {"label": "A1", "load": "300", "second": "10"}),
        ("A1|300", "label", {"label": "A1", "load": "300"}),
        ("A1|>1e7", "label", {"label": "A1", "cycles": ">1e7"}),
        ("A1|||800", "label", {"label": "A1", "cycles": "800"}),
        ("300//280", "load", {"load": "300"}),
        ("Specimen|Run-out?//A1|yes", "label", {"label": "A1", "outcome": "runout"}),
        ("Specimen|Reversals//A1|104,000", "label", {"label": "A1", "cycles": "52000"}),
        ("Specimen|Life (kcycles)//A1|52", "label", {"label": "A1", "cycles": "52000"}),
        (
            "Defect|√area (mm)//pore|0.085",
            "label",
            {"defect_type": "pore", "defect_sqrt_area_um": "85"},
        ),
    ],
)
def test_columns_find_their_places(text, start, row):
    pasted = paste(text, start=start)
    assert (pasted.question, pasted.rows[:1]) == ("", [row])


@pytest.mark.parametrize(
    ("text", "way"),
    [
        ("A1|5200", "amplitude"),
        ("A1|52000|300", "amplitude"),
        ("300|52000", "amplitude"),
        ("A1|0.01|800", "strain"),
        ("A1|300|52000//A2|280|n/a", "amplitude"),
        ("Specimen|Stress|Widgets//A1|300|52000", "amplitude"),
        ("Specimen|Load (N)|Cycles//A1|300|52000", "amplitude"),
        ("Cycles|Life//1000|52000", "amplitude"),
        ("Stress amplitude|Stress range//300|600", "amplitude"),
    ],
)
def test_what_could_be_read_two_ways_is_asked_about(text, way):
    pasted = paste(text, way)
    assert pasted.question and not pasted.rows


def test_the_users_answer_is_followed_and_each_column_is_accounted_for():
    chosen = ["label", "cycles", "left out", "stress_amplitude_mpa"]
    pasted = paste("Id|Widgets|Who|Level//A1|52000|Tina|300", chosen=chosen)
    assert pasted.rows == [ROW] and "“Who” → left out" in pasted.account


def test_a_header_sets_how_the_load_is_given_unless_loads_are_typed_already():
    assert paste("Stress range (MPa)//600").way == "range"
    assert "has loads given as" in paste("Stress range (MPa)//600", way_is_fixed=True).question


def test_a_headers_unit_is_converted_to_the_pages():
    assert float(paste("Stress amplitude (ksi)//50").rows[0]["load"]) == approx(344.738, abs=1e-3)
    assert paste("Strain amplitude (%)//0.5").rows == [{"load": "0.005"}]
    with unit_system("us"):
        assert float(paste("Sa (MPa)//344.738").rows[0]["load"]) == approx(50, abs=1e-3)
    assert "does not suit" in paste("Load (kN)//3", chosen=["stress_amplitude_mpa"]).question


@pytest.mark.parametrize("text", ["Specimen|Life", "A1|300//" * 501, "1|" * 60])
def test_an_empty_or_oversized_paste_is_refused(text):
    with pytest.raises(Refusal, match="Nothing was pasted"):
        paste(text)


@settings(max_examples=60)
@given(
    st.permutations(["Specimen", "Stress", "Life"]),
    st.lists(st.tuples(st.integers(50, 900), st.integers(1000, 10**7)), min_size=1, max_size=4),
    st.booleans(),
)
def test_in_any_order_a_life_is_read_as_a_life_or_asked_about(order, results, has_header):
    tests = [{"Specimen": f"A{n}", "Stress": s, "Life": c} for n, (s, c) in enumerate(results)]
    lines = [order] if has_header else []
    lines += [[str(test[name]) for name in order] for test in tests]
    pasted = paste("//".join(map("|".join, lines)))
    right = [
        {"label": f"A{n}", "load": str(s), "cycles": str(c)} for n, (s, c) in enumerate(results)
    ]
    assert pasted.rows == right or (pasted.question and not has_header)


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from(['"', "\0", "\r", "|", "|", "//", "N", "log N", "1e999", "-3", "R"]))
)
def test_any_text_gives_rows_a_question_or_a_refusal(parts):
    try:
        pasted = paste("".join(parts))
    except Refusal:
        return
    assert bool(pasted.rows) != bool(pasted.question)
