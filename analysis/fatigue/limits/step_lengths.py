"""How long each step should be: a straight line through the measured lengths of phase 1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from analysis.fatigue.limits.limit import paired
from analysis.fatigue.limits.load_steps import SAME_LEVEL
from analysis.fatigue.lives import CONFIDENCE, InsufficientData
from analysis.fatigue.regression import least_squares
from fatiguedb.core.verdicts import Caution, Refusal

MOST_STEPS = 40


@dataclass(frozen=True)
class PlannedStep:
    """A load step, and the length advised for it.

    `cycles` is None where the line gives no length above zero. `margin_cycles` is half the 95 %
    prediction interval of another specimen's phase 1.
    """

    stress_amplitude_mpa: float
    cycles: int | None
    margin_cycles: float | None
    extrapolated: bool


@dataclass(frozen=True)
class LengthLine:
    """The length of phase 1 as a straight line in stress.

    cycles = intercept + slope·stress. Through two tests, it has no scatter and no errors.
    """

    intercept_cycles: float
    slope_cycles_per_mpa: float
    intercept_error_cycles: float | None
    slope_error_cycles_per_mpa: float | None
    scatter_cycles: float | None
    lowest_mpa: float
    highest_mpa: float
    mean_mpa: float
    tests: int

    def cycles_at(self, stress_mpa: float) -> float:
        return self.intercept_cycles + self.slope_cycles_per_mpa * stress_mpa

    def margin_at(self, stress_mpa: float) -> float | None:
        if self.scatter_cycles is None or self.slope_error_cycles_per_mpa is None:
            return None
        error = math.hypot(
            self.scatter_cycles * math.sqrt(1 + 1 / self.tests),
            self.slope_error_cycles_per_mpa * (stress_mpa - self.mean_mpa),
        )
        return float(stdtrit(self.tests - 2, (1 + CONFIDENCE) / 2) * error)


def fit_lengths(stress_mpa: ArrayLike, phase1_cycles: ArrayLike) -> LengthLine:
    stress, cycles = paired(stress_mpa, phase1_cycles, "stress amplitude")
    if not stress.size or np.ptp(stress) <= SAME_LEVEL * stress.max():
        raise InsufficientData(
            "Step lengths need the length of phase 1 at two or more stresses. Record the "
            "temperature of tests at constant amplitude, or import a phase1_cycles column."
        )
    intercept, slope = least_squares(stress, cycles)
    scatter = slope_error = intercept_error = None
    if stress.size > 2:
        scatter = math.sqrt(np.sum((cycles - intercept - slope * stress) ** 2) / (stress.size - 2))
        slope_error = scatter / math.sqrt(stress.size * stress.var())
        intercept_error = slope_error * math.sqrt(np.mean(stress**2))
    return LengthLine(
        intercept_cycles=intercept,
        slope_cycles_per_mpa=slope,
        intercept_error_cycles=intercept_error,
        slope_error_cycles_per_mpa=slope_error,
        scatter_cycles=scatter,
        lowest_mpa=float(stress.min()),
        highest_mpa=float(stress.max()),
        mean_mpa=float(stress.mean()),
        tests=stress.size,
    )


def plan_steps(
    line: LengthLine, lowest_mpa: float, highest_mpa: float, count: int
) -> tuple[PlannedStep, ...]:
    """Evenly spaced steps, each as long as phase 1 is at its stress."""
    if not 0 < lowest_mpa < highest_mpa < math.inf:
        raise Refusal("The highest stress must be above the lowest, and both above zero.")
    if not 2 <= count <= MOST_STEPS:
        raise Refusal(f"Plan from 2 to {MOST_STEPS} steps.")
    steps = []
    for stress in np.linspace(lowest_mpa, highest_mpa, count).tolist():
        cycles = round(line.cycles_at(stress))
        # The slack is for a tested stress that has been through a form in other units.
        outside = not line.lowest_mpa * (1 - 1e-6) <= stress <= line.highest_mpa * (1 + 1e-6)
        length, margin = (cycles, line.margin_at(stress)) if cycles > 0 else (None, None)
        steps.append(PlannedStep(stress, length, margin, outside))
    return tuple(steps)


def warnings_about(line: LengthLine, steps: tuple[PlannedStep, ...]) -> list[Caution]:
    warnings = []
    if line.scatter_cycles is None:
        message = "The line rests on two tests, so its error is unknown. Measure a third."
        warnings.append(Caution("two-tests", message))
    if line.slope_cycles_per_mpa > 0:
        message = "Phase 1 lengthens with stress here, which is unusual. Check the tests."
        warnings.append(Caution("rising-line", message))
    if any(step.extrapolated and step.cycles for step in steps):
        message = (
            "Some steps lie outside the stresses tested, where the line is only a guess. Watch "
            "that their temperature settles."
        )
        warnings.append(Caution("extrapolated", message))
    if any(step.cycles is None for step in steps):
        message = (
            "The line falls to zero before some steps, which get no length. Narrow the range, or "
            "measure phase 1 at those stresses."
        )
        warnings.append(Caution("no-length", message))
    return warnings


cautions_about = warnings_about
