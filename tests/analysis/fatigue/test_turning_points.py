from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from analysis.fatigue.turning_points import gated, turning_points

SIGNALS = st.lists(st.integers(-9, 9), min_size=2, max_size=60).map(lambda v: np.array(v, float))


def test_a_flat_stretch_turns_once():
    assert turning_points(np.array([0.0, 1, 1, 2, 2, 0, 0, -1])).tolist() == [0, 4, 7]


@given(SIGNALS, st.integers(1, 12))
def test_gated_turns_alternate_and_hide_no_large_reversal(signal, gate):
    points = gated(signal, gate)
    steps = np.diff(signal[points])
    assert (np.abs(steps) >= gate).all() and (steps[1:] * steps[:-1] < 0).all()
    assert points.size or np.ptp(signal) < gate
    for (start, end), step in zip(pairwise(points), steps, strict=True):
        rising = np.sign(step) * signal[start : end + 1]
        assert (np.maximum.accumulate(rising) - rising).max() < gate
