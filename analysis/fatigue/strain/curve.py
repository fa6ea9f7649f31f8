"""A fitted strain-life curve as a `LifeCurve`."""

from dataclasses import dataclass
from typing import Any

from analysis.fatigue.grades import Answer, ReliabilityLevel
from analysis.fatigue.life.woehler import Woehler
from analysis.fatigue.life_curve import STRAIN, CurveTraits, LifeCurve
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.outline import CurvePoints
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

    def life_at(self, load: float, level: ReliabilityLevel) -> Answer:
        return design.life_at(self.fit, load, level)

    def load_at(self, cycles: float, level: ReliabilityLevel) -> Answer:
        return design.strain_at(self.fit, cycles, level)

    def points(self, level: ReliabilityLevel) -> CurvePoints:
        return design.outline(self.fit, level)

    def log_lives(self, log_load: FloatArray, level: ReliabilityLevel) -> FloatArray:
        return self.fit.log_life(log_load, level.reliability, level.confidence)

    def log_loads(self, log_life: FloatArray, level: ReliabilityLevel) -> FloatArray:
        return design.log_strains(self.fit, log_life, level)

    def damage_curve(self, level: ReliabilityLevel, straight_to: float = 0) -> Woehler:
        raise Refusal("A strain-life curve gives no damage from stresses. Choose an S-N curve.")
