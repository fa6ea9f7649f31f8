"""The staircase (Dixon and Mood, 1948): a step down after a failure, and up after a run-out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.special import log_ndtr

from analysis.fatigue.limits.limit import LimitFit, both_outcomes
from analysis.fatigue.lives import FloatArray, InsufficientData, Interval
from fatiguedb.core.verdicts import Caution

# A stress that is worked out from a weight and a measured diameter misses its level a little.
STEP_TOLERANCE = 0.2
FEW_TESTS = 15
# The scatter's prior, in steps: log-uniform from 0.1 to 6, at the middles of 20 equal parts.
SCATTERS = np.geomspace(0.1, 6, 41)[1::2]
# So wide a prior is cautious: in benchmarks/staircase.py this share of the posterior holds the
# limit in 95 % of series whose scatter is near their step.
POSTERIOR_SHARE = 0.91
# Trial limits, in steps from the estimate: close together near it, and out to 45 steps.
_OFFSETS = np.sinh(np.linspace(-4.5, 4.5, 301))


@dataclass(frozen=True)
class LeftOut:
    """A test that was run, but does not count.

    `place` is its number in the order run, from 1, among all tests, counted or not. `cause` is a
    clause such as "it stopped before the run-out life", and `label` what the lab calls the test.
    """

    place: int
    cause: str
    label: str = ""

    def __str__(self) -> str:
        label = f" ({self.label})" if self.label else ""
        return f"Test {self.place}{label} is left out: {self.cause.rstrip('.')}."


def step_of(
    stress: FloatArray, failed: NDArray[np.bool_], left_out: Sequence[LeftOut] = ()
) -> float:
    """The staircase's step, from its tests in the order run. A broken one is refused."""
    all_places = np.arange(1, stress.size + len(left_out) + 1)
    places = np.setdiff1d(all_places, [test.place for test in left_out])[: stress.size]
    moves = np.diff(stress) * np.where(failed[:-1], -1, 1)
    # A move across a left-out test may be of any size, so it does not set the step.
    direct = np.diff(places) == 1
    step = float(np.median(np.abs(moves[direct] if direct.any() else moves)))
    astray = (np.abs(moves - step) > STEP_TOLERANCE * step) | (moves <= 0)
    if not astray.any():
        return float(moves.mean())

    at = int(astray.argmax())
    outcome, way = ("failure", "down") if failed[at] else ("run-out", "up")
    if missing := [test for test in left_out if places[at] < test.place < places[at + 1]]:
        raise InsufficientData(
            f"{' '.join(map(str, missing))} That leaves a gap in the staircase, between a "
            f"{outcome} at {stress[at]:.4g} MPa and the test at {stress[at + 1]:.4g} MPa. If it "
            "should count, correct its record; if not, use the probit method, which takes any "
            "levels."
        )
    raise InsufficientData(
        f"The staircase is broken at test {places[at + 1]}: after a {outcome} at "
        f"{stress[at]:.4g} MPa it should go one step {way}, but is at {stress[at + 1]:.4g} MPa. "
        "Put the tests in the order run, or use the probit method, which takes any levels."
    )


def staircase_of(
    stress_mpa: ArrayLike, failed: ArrayLike, left_out: Sequence[LeftOut] = ()
) -> tuple[FloatArray, NDArray[np.bool_], float]:
    """The stresses, outcomes and step of a staircase that has both outcomes."""
    try:
        stress, broke = both_outcomes(stress_mpa, failed)
    except InsufficientData:
        if not left_out:
            raise
        lacking = "run-out" if np.any(failed) else "failure"
        causes = " ".join(map(str, left_out[:3]))
        raise InsufficientData(f"No test that counts is a {lacking}. {causes}") from None
    return stress, broke, step_of(stress, broke, left_out)


def fit_staircase(
    stress_mpa: ArrayLike, failed: ArrayLike, left_out: Sequence[LeftOut] = ()
) -> LimitFit:
    """The mean and scatter of strength, from the rarer outcome, or the failures on a tie.

    `left_out` changes no figure: it lets a refusal name the test whose absence caused it.
    """
    stress, broke, step = staircase_of(stress_mpa, failed, left_out)
    by_failures = 2 * broke.sum() <= broke.size
    rarer = stress[broke == by_failures]
    spread = float(np.rint((rarer - rarer.min()) / step).var())
    limit = float(rarer.mean() + step * (-0.5 if by_failures else 0.5))

    warnings = []
    if spread < 0.3:
        message = (
            "These tests lie on too few levels to measure the scatter, as a short staircase's "
            "often do, so 0.53 of a step stands in for it. The limit's interval does not rest "
            "on that figure."
        )
        warnings.append(Caution("scatter-assumed", message))
    if stress.size < FEW_TESTS:
        message = f"{stress.size} tests fix the limit roughly, and its scatter hardly at all."
        warnings.append(Caution("few-tests", f"{message} Go on to {FEW_TESTS} or more."))
    sd = 1.62 * step * (spread + 0.029) if spread >= 0.3 else 0.53 * step
    interval = _interval(stress, broke, step, limit)
    return LimitFit(
        fatigue_limit_mpa=limit,
        sd_mpa=sd,
        interval_mpa=interval,
        details={"step_mpa": step},
        warnings=tuple(warnings),
    )


def _interval(stress: FloatArray, failed: NDArray[np.bool_], step: float, limit: float) -> Interval:
    """The middle of the median's posterior, with normal strength and a prior flat above zero.

    A profile likelihood would not do: unless some run-out is above some failure, it has no peak.
    """
    trials = limit + step * _OFFSETS
    trials = trials[trials > 0]
    z = (stress - trials[:, None, None]) / (step * SCATTERS[:, None])
    log_likelihood = log_ndtr(np.where(failed, z, -z)).sum(axis=2)
    density = np.exp(log_likelihood - log_likelihood.max()).sum(axis=1)
    below = cumulative_trapezoid(density, trials, initial=0)
    tail = (1 - POSTERIOR_SHARE) / 2
    low, high = np.interp([tail, 1 - tail], below / below[-1], trials).tolist()
    return min(low, limit), max(high, limit)
