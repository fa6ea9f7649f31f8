"""A fitted S-N curve, of any model, as a `LifeCurve`."""

from dataclasses import dataclass
from typing import Any

from analysis.fatigue.grades import Answer, ReliabilityLevel
from analysis.fatigue.life import woehler
from analysis.fatigue.life_curve import STRESS, CurveTraits, LifeCurve
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.outline import CurvePoints
from analysis.fatigue.sn import design
from analysis.fatigue.sn.choice import SNFit
from analysis.fatigue.sn.outline import outline
from analysis.fatigue.sn.storage import unpack


@dataclass(frozen=True)
class StressLifeCurve(LifeCurve):
    fit: SNFit

    @classmethod
    def from_stored(cls, stored_model: Any) -> "StressLifeCurve":
        return cls(unpack(stored_model))

    @property
    def traits(self) -> CurveTraits:
        return CurveTraits(
            load=STRESS,
            cycles_range=self.fit.cycles_range,
            load_range=self.fit.stress_range_mpa,
            has_limit=self.fit.limited is not None,
            negative_slope=self.fit.negative_slope,
            why_no_design=self.fit.why_no_design,
            uses_posterior_samples=self.fit.uses_posterior_samples,
        )

    def life_at(self, load: float, level: ReliabilityLevel) -> Answer:
        return design.life_at(self.fit, load, level)

    def load_at(self, cycles: float, level: ReliabilityLevel) -> Answer:
        return design.strength_at(self.fit, cycles, level)

    def points(self, level: ReliabilityLevel) -> CurvePoints:
        return outline(self.fit, level)

    def log_lives(self, log_load: FloatArray, level: ReliabilityLevel) -> FloatArray:
        return design.log_lives(self.fit, log_load, level)

    def log_loads(self, log_life: FloatArray, level: ReliabilityLevel) -> FloatArray:
        return design.log_strengths(self.fit, log_life, level)

    def damage_curve(self, level: ReliabilityLevel, straight_to: float = 0) -> woehler.Woehler:
        return woehler.of_fit(self.fit, level, straight_to)
