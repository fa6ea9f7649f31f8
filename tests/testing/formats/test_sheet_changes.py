"""However a sheet's columns are rearranged, it gives the same tests or a question."""

import csv
import io

from hypothesis import event, given, settings
from hypothesis import strategies as st
from pytest import approx

from fatiguedb.core.sheets.problems import BadFile
from tests.sheets import read

TESTS = [
    ("A1", 400.5, 41_000, "failure"),
    ("A2", 350, 151_000, "failure"),
    ("A3", 300, 610_000, "failure"),
    ("A4", 240, 5_123_400, "runout"),
]
SYNONYMS = [
    ["Specimen", "Specimen ID", "Sample no.", "Probe", "Eprouvette", "Coupon name", "Bar"],
    [
        *("Stress amplitude (MPa)", "Sa [MPa]", "Alternating stress, MPa", "σa (N/mm²)"),
        *("Spannungsamplitude in MPa", "Amplitude de contrainte (MPa)", "Nominal stress amplitude"),
    ],
    [
        *("Cycles", "N", "Nf", "Cycles to failure", "Fatigue life (cycles)", "Lastspielzahl"),
        *("Number of cycles", "Cycles (N)", "Life N", "Umdrehungen"),
    ],
    ["Outcome", "Result", "Test status", "Ergebnis", "Event", "Remarks", "How it ended"],
]
# Columns that labs add, none of which changes a test.
ADDED = {
    "Load (N)": [342, 325, 308, 257],
    "F (N)": [342, 325, 308, 257],
    "Max force (kN)": [20.1, 17.6, 15.1, 12.1],
    "N": [0.012, 0.012, 0.011, 0.012],
    "Nb": [0.5] * 4,
    "S": [0.004] * 4,
    "Speed (rpm)": [3000] * 4,
    "Residual stress (MPa)": [-80, -75, -90, -60],
    "Residual stress amplitude (MPa)": [80, 75, 90, 60],
    "Yield stress (MPa)": [520] * 4,
    "Notch stress amplitude (MPa)": [801, 700, 600, 480],
    "Cycles to crack initiation": [30_000, 99_000, 500_000, ""],
    "Predicted life (cycles)": [50_000, 140_000, 700_000, 4_000_000],
    "Planned cycles": [10_000_000] * 4,
    "Life (h)": [0.2, 0.8, 3.4, 28.5],
    "Stress range (MPa)": [801, 700, 600, 480],
    "Stress amplitude (ksi)": [58.1, 50.8, 43.5, 34.8],
    "No.": [1, 2, 3, 4],
    "Count": [1, 2, 3, 4],
    "Replicate": [1, 2, 1, 2],
    "Weight (kg)": [35, 33, 31, 26],
    "Polished": ["x", "", "x", ""],
    "Failure side": ["Left", "Right", "Right", ""],
    "Operator": ["RO", "DL", "RO", "RO"],
    "": ["a", "b", "c", "d"],
}


@st.composite
def sheets(draw):
    cells = zip(*TESTS, strict=True)
    columns = [
        (draw(st.sampled_from(names)), own) for names, own in zip(SYNONYMS, cells, strict=True)
    ]
    columns += draw(st.lists(st.sampled_from(list(ADDED.items())), max_size=3, unique_by=str))
    columns = draw(st.permutations(columns))
    header = [[name for name, _ in columns]]
    if draw(st.booleans()):
        names = [name.split() for name, _ in columns]
        cuts = [(words, draw(st.integers(0, len(words)))) for words in names]
        header = [[" ".join(w[:at]) for w, at in cuts], [" ".join(w[at:]) for w, at in cuts]]
    title = [["Rotating bending, bar 3"], []] if draw(st.booleans()) else []
    text = io.StringIO()
    csv.writer(text, delimiter=draw(st.sampled_from(",;\t"))).writerows(
        [*title, *header, *zip(*(own for _, own in columns), strict=True)]
    )
    return text.getvalue()


@settings(max_examples=400)
@given(sheets())
def test_columns_added_moved_renamed_or_split_give_the_same_tests_or_a_question(text):
    try:
        results = read(text).results
    except BadFile as refusal:
        event("asked")
        assert any(problem.answers for problem in refusal.problems), str(refusal)
        return
    names = ("stress_amplitude_mpa", "cycles", "outcome")
    found = [tuple(map(result.values.get, names)) for result in results]
    # A stress in ksi is rounded to three figures.
    assert found == [(approx(stress, rel=0.002), *rest) for _, stress, *rest in TESTS]
