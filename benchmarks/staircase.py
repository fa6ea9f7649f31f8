"""How often a staircase gets an interval for its limit, and how often that holds the true one.

Nothing is sampled: every sequence of outcomes is fitted once, and weighted by its probability.
Strength is lognormal, and the step is the advised 5 % of the first stress.
"""

import argparse
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import ndtr

from analysis.fatigue.limits.staircase import fit_staircase
from fatiguedb.core.verdicts import Refusal

FIRST_MPA, STEP_MPA = 300, 15
SCATTERS_IN_STEPS = (0.3, 0.5, 0.75, 1, 1.5, 2, 3)
# How far the first stress is above the true limit, in steps.
FIRST_GUESSES = {"−3 to −1": (-3, -1), "−1 to 1": (-1, 1), "1 to 3": (1, 3)}


@dataclass(frozen=True)
class Staircases:
    """A row for each sequence of outcomes. An interval that is not given is NaN."""

    stress: np.ndarray
    failed: np.ndarray
    intervals: np.ndarray

    @classmethod
    def of(cls, tests: int) -> "Staircases":
        failed = np.array(list(product([False, True], repeat=tests)))
        moves = np.where(failed, -STEP_MPA, STEP_MPA)
        stress = FIRST_MPA + moves.cumsum(axis=1) - moves
        intervals = [_interval(*each) for each in zip(stress, failed, strict=True)]
        return cls(stress, failed, np.array(intervals))

    def shares(self, limit_mpa: float, scatter_in_steps: float) -> tuple[float, float]:
        """Per cent of series that get an interval, and of those whose interval holds the limit."""
        fails = ndtr(np.log(self.stress / limit_mpa) / (scatter_in_steps * STEP_MPA / limit_mpa))
        chance = np.where(self.failed, fails, 1 - fails).prod(axis=1)
        low, high = self.intervals.T
        given = chance @ np.isfinite(low)
        return 100 * given, 100 * (chance @ ((low <= limit_mpa) & (limit_mpa <= high))) / given


def _interval(stress: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    try:
        return fit_staircase(stress, failed).interval_mpa or (np.nan, np.nan)
    except Refusal:
        return np.nan, np.nan


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=12, choices=range(4, 17))
    staircases = Staircases.of(parser.parse_args().tests)
    print(f"| Scatter over step | {' | '.join(map(str, SCATTERS_IN_STEPS))} |")
    every = []
    for name, span in FIRST_GUESSES.items():
        limits = FIRST_MPA - STEP_MPA * np.linspace(*span, 40, endpoint=False)
        shares = np.array([[staircases.shares(x, s) for s in SCATTERS_IN_STEPS] for x in limits])
        print(f"| {name} | {' | '.join(f'{each:.1f}' for each in shares[..., 1].mean(axis=0))} |")
        every.append(shares)
    given, held = np.concatenate(every).transpose(2, 0, 1)
    ranges = (f"{column.min():.0f} to {column.max():.0f}" for column in held.T)
    print(f"| Any one first stress | {' | '.join(ranges)} |")
    print(f"An interval is given in {given.min():.1f} % of series or more.")
