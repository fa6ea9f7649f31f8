"""A fitted S-N curve, of any model, as a `LifeCurve`."""

from dataclasses import dataclass
from typing import Any

from analysis.fatigue.grades import Answer, Grade
from analysis.fatigue.life import woehler
from analysis.fatigue.life_curve import STRESS, CurveTraits, LifeCurve
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.outline import Outline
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
            negative_slope=self.fit.falls,
            why_no_design=self.fit.why_no_design,
            uses_draws=self.fit.uses_draws,
        )

    def life_at(self, load: float, grade: Grade) -> Answer:
        return design.life_at(self.fit, load, grade)

    def load_at(self, cycles: float, grade: Grade) -> Answer:
        return design.strength_at(self.fit, cycles, grade)

    def outline(self, grade: Grade) -> Outline:
        return outline(self.fit, grade)

    def log_lives(self, log_load: FloatArray, grade: Grade) -> FloatArray:
        return design.log_lives(self.fit, log_load, grade)

    def log_loads(self, log_life: FloatArray, grade: Grade) -> FloatArray:
        return design.log_strengths(self.fit, log_life, grade)

    def damage_curve(self, grade: Grade, straight_to: float = 0) -> woehler.Woehler:
        return woehler.of_fit(self.fit, grade, straight_to)
