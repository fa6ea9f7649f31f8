from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from analysis.fatigue.life.rainflow import count_cycles
from fatiguedb.core.verdicts import Refusal

E1049 = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
histories = st.lists(st.integers(-6, 6), min_size=2, max_size=60)


def counted(history, repeating=False):
    cycles, counts = count_cycles(history, repeating), Counter()
    for amplitude, mean, count in zip(cycles.amplitude, cycles.mean, cycles.count, strict=True):
        counts[2 * amplitude, mean] += count
    return counts


def ranges(history, repeating=False):
    counts = Counter()
    for (size, _), count in counted(history, repeating).items():
        counts[size] += count
    return counts


@pytest.mark.parametrize(
    ("history", "repeating", "expected"),
    [
        (E1049, False, {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
        (E1049, True, {3: 1, 4: 1, 7: 1, 9: 1}),
        ([10, 0, 10, 0, 10], False, {10: 2}),
        ([0, 1000, 500, 503, 0], False, {3: 1, 1000: 1}),
        (np.array([0, 60000, -60000, 60000, 0], np.int32), False, {60000: 1, 120000: 1}),
        ([0, 5], False, {5: 0.5}),
        ([0, 5], True, {5: 1}),
        ([3, 3, 3], True, {}),
        ([], False, {}),
    ],
)
def test_the_standards_example_and_the_edge_cases(history, repeating, expected):
    assert ranges(history, repeating) == expected


@given(histories)
def test_it_agrees_with_the_plain_algorithm(history):
    plain = Counter()
    for size, mean, count, *_ in rainflow.extract_cycles([float(x) for x in history]):
        plain[size, mean] += count * bool(size)
    assert counted(history) == +plain


@given(histories, st.integers(0, 60))
def test_a_repeating_block_has_the_cycles_that_one_more_repeat_adds(history, shift):
    assert counted(np.roll(history, shift), True) == counted(history * 3) - counted(history * 2)


def test_deeply_nested_loops_all_close():
    fading = np.arange(20_000, 0, -1) * (-1.0) ** np.arange(20_000)
    assert count_cycles(fading, repeating=True).total == 10_000


@pytest.mark.parametrize("gap", [np.nan, np.inf])
def test_a_gap_is_refused_with_its_place(gap):
    with pytest.raises(Refusal, match="Point 3 "):
        count_cycles([0, 1, gap, 2])
