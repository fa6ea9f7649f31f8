"""A fitted strain-life curve as a `LifeCurve`."""

from dataclasses import dataclass
from typing import Any

from analysis.fatigue.grades import Answer, Grade
from analysis.fatigue.life.woehler import Woehler
from analysis.fatigue.life_curve import STRAIN, CurveTraits, LifeCurve
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.outline import Outline
from analysis.fatigue.strain import design
from analysis.fatigue.strain.fit import StrainFit
from analysis.fatigue.strain.storage import unpack
from fatiguedb.core.verdicts import Refusal


@dataclass(frozen=True)
class StrainLifeCurve(LifeCurve):
    fit: StrainFit

    @classmethod
    def from_stored(cls, stored_model: Any) -> "StrainLifeCurve":
        return cls(unpack(stored_model))

    @property
    def traits(self) -> CurveTraits:
        return CurveTraits(
            load=STRAIN,
            cycles_range=self.fit.cycles_range,
            load_range=self.fit.strain_range,
            negative_slope=self.fit.curve is not None,
            why_no_design=self.fit.why_no_design,
            extensions=design.EXTENSIONS,
        )

    def life_at(self, load: float, grade: Grade) -> Answer:
        return design.life_at(self.fit, load, grade)

    def load_at(self, cycles: float, grade: Grade) -> Answer:
        return design.strain_at(self.fit, cycles, grade)

    def outline(self, grade: Grade) -> Outline:
        return design.outline(self.fit, grade)

    def log_lives(self, log_load: FloatArray, grade: Grade) -> FloatArray:
        return self.fit.log_life(log_load, grade.reliability, grade.confidence)

    def log_loads(self, log_life: FloatArray, grade: Grade) -> FloatArray:
        return design.log_strains(self.fit, log_life, grade)

    def damage_curve(self, grade: Grade, straight_to: float = 0) -> Woehler:
        raise Refusal("A strain-life curve gives no damage from stresses. Choose an S-N curve.")
