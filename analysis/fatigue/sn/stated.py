"""An S-N line that was published or estimated. It has no scatter, so it gives medians alone."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.fatigue.grades import Answer, ReliabilityLevel, no_answer
from analysis.fatigue.life.woehler import Woehler
from analysis.fatigue.life_curve import STRESS, CurveTraits, LifeCurve
from analysis.fatigue.lives import FloatArray, Interval
from analysis.fatigue.outline import NO_POINTS, CurvePoints
from fatiguedb.core.verdicts import Caution, Refusal

_NO_SCATTER = "this curve has no scatter, so it is a median only."
_NO_DESIGN = Caution("no-design-value", f"No design value is given: {_NO_SCATTER}")
_NO_ANSWER = Caution("out-of-range", "That is so far outside this curve that it gives no answer.")


@dataclass(frozen=True)
class StatedLine(LifeCurve):
    """S = knee_mpa·(knee_cycles/N)^(1/k), level past the knee if it `levels_off`.

    It is taken to hold over `cycles_range`, and answers up to a thousand times further.
    """

    knee_mpa: float
    knee_cycles: float
    k: float
    cycles_range: Interval
    levels_off: bool = False

    @property
    def traits(self) -> CurveTraits:
        return CurveTraits(
            STRESS, self.cycles_range, has_limit=self.levels_off, why_no_design=_NO_SCATTER
        )

    def _strengths(self, cycles: FloatArray) -> FloatArray:
        ratio = self.knee_cycles / cycles
        return self.knee_mpa * (np.maximum(ratio, 1) if self.levels_off else ratio) ** (1 / self.k)

    def load_at(self, cycles: float, grade: ReliabilityLevel) -> Answer:
        return self._answer(float(self._strengths(np.array(cycles))), cycles)

    def life_at(self, stress_mpa: float, grade: ReliabilityLevel) -> Answer:
        if self.levels_off and stress_mpa < self.knee_mpa:
            message = "That stress is below the curve's fatigue limit, so there is no median life."
            return no_answer(Caution("below-limit", message), _NO_DESIGN)
        cycles = self.knee_cycles * 10 ** min(self.k * math.log10(self.knee_mpa / stress_mpa), 99)
        return self._answer(cycles, cycles)

    def points(self, grade: ReliabilityLevel) -> CurvePoints:
        if not _is_median(grade):
            return NO_POINTS
        shortest, longest = self.cycles_range
        cycles = np.union1d(np.geomspace(shortest, 10 * longest, 30), [self.knee_cycles, longest])
        return CurvePoints(cycles, self._strengths(cycles), cycles > longest)

    outline = points

    def log_lives(self, log_load: FloatArray, grade: ReliabilityLevel) -> FloatArray:
        if not _is_median(grade):
            return log_load + np.nan
        below_knee = math.log10(self.knee_mpa) - log_load
        log_life = math.log10(self.knee_cycles) + self.k * below_knee
        return np.where(below_knee > 0, np.inf, log_life) if self.levels_off else log_life

    def log_loads(self, log_life: FloatArray, grade: ReliabilityLevel) -> FloatArray:
        return np.log10(self._strengths(10**log_life)) if _is_median(grade) else log_life + np.nan

    def damage_curve(self, grade: ReliabilityLevel, straight_to: float = 0) -> Woehler:
        if not _is_median(grade):
            raise Refusal(f"There is no curve at {grade}: {_NO_SCATTER}")
        return Woehler.line(self.knee_mpa, self.knee_cycles, self.k)

    def _answer(self, value: float, cycles: float) -> Answer:
        shortest, longest = self.cycles_range
        if not max(shortest / 1000, 1) <= cycles <= longest * 1000:
            return no_answer(_NO_ANSWER)
        warnings = []
        if not shortest <= cycles <= longest:
            message = f"The curve is taken to hold from {shortest:,.0f} to {longest:,.0f} cycles"
            warnings.append(Caution("extrapolated", f"{message}: this is extrapolated."))
        return Answer(value, median_interval=None, design=None, warnings=(*warnings, _NO_DESIGN))


def _is_median(grade: ReliabilityLevel) -> bool:
    return (grade.reliability, grade.confidence) == (0.5, None)
