"""A curve of life against load, whether it was fitted, published, estimated or approved."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from analysis.fatigue.grades import EXTENSIONS, Answer, ReliabilityLevel
from analysis.fatigue.life.woehler import Woehler
from analysis.fatigue.lives import FloatArray, Interval
from analysis.fatigue.outline import CurvePoints
from fatiguedb.core.verdicts import Caution

STRESS, STRAIN = "stress_amplitude_mpa", "strain_amplitude"


@dataclass(frozen=True)
class CurveTraits:
    """What a caller may need to know of a curve, without knowing its model.

    `load` names the quantity that life depends on. The ranges are where the curve is supported;
    one that rests on no tests has no `load_range`. `why_no_design` is "" if it has design values.
    `uses_posterior_samples` means that its bounds take a moment to work out.
    """

    load: str
    cycles_range: Interval
    load_range: Interval | None = None
    has_limit: bool = False
    negative_slope: bool = True
    why_no_design: str = ""
    uses_posterior_samples: bool = False
    extensions: tuple[str, ...] = tuple(EXTENSIONS)

    @property
    def is_fitted(self) -> bool:
        return self.load_range is not None


class LifeCurve(ABC):
    """Life in cycles against a load, which is an amplitude of stress in MPa or of strain."""

    @property
    @abstractmethod
    def traits(self) -> CurveTraits: ...

    @abstractmethod
    def life_at(self, load: float, level: ReliabilityLevel) -> Answer:
        """The median life and the design life, with the warnings that go with them."""

    @abstractmethod
    def load_at(self, cycles: float, level: ReliabilityLevel) -> Answer:
        """The median load and the design load, with the warnings that go with them."""

    @abstractmethod
    def points(self, level: ReliabilityLevel) -> CurvePoints:
        """The curve's points; none if it has no curve at this reliability level."""

    @abstractmethod
    def log_lives(self, log_load: FloatArray, level: ReliabilityLevel) -> FloatArray:
        """The bare curve in base-10 logarithms, unchecked; not finite where it has no life."""

    @abstractmethod
    def log_loads(self, log_life: FloatArray, level: ReliabilityLevel) -> FloatArray:
        """The inverse of `log_lives`."""

    @abstractmethod
    def damage_curve(self, level: ReliabilityLevel, straight_to: float = 0) -> Woehler:
        """The curve for Miner's rule. With no limit, its knee is at least `straight_to` cycles."""


@dataclass(frozen=True)
class SignedCurve(LifeCurve):
    """A curve as it was approved: with one rule of extension, and design values in one range."""

    curve: LifeCurve
    extension: str
    cycles_min: int
    cycles_max: int

    @property
    def traits(self) -> CurveTraits:
        return self.curve.traits

    def signed(self, level: ReliabilityLevel) -> ReliabilityLevel:
        return replace(level, extension=self.extension)

    def life_at(self, load: float, level: ReliabilityLevel) -> Answer:
        answer = self.curve.life_at(load, self.signed(level))
        return self._within_range(answer, answer.design)

    def load_at(self, cycles: float, level: ReliabilityLevel) -> Answer:
        return self._within_range(self.curve.load_at(cycles, self.signed(level)), cycles)

    def points(self, level: ReliabilityLevel) -> CurvePoints:
        points = self.curve.points(self.signed(level))
        if level.confidence is None or level.reliability == 0.5:
            return points
        return points.between(self.cycles_min, self.cycles_max)

    def log_lives(self, log_load: FloatArray, level: ReliabilityLevel) -> FloatArray:
        return self.curve.log_lives(log_load, self.signed(level))

    def log_loads(self, log_life: FloatArray, level: ReliabilityLevel) -> FloatArray:
        return self.curve.log_loads(log_life, self.signed(level))

    def damage_curve(self, level: ReliabilityLevel, straight_to: float = 0) -> Woehler:
        return self.curve.damage_curve(level, self.cycles_max if self.extension == "model" else 0)

    def _within_range(self, answer: Answer, cycles: float | None) -> Answer:
        if not cycles or not answer.design or self.cycles_min <= cycles <= self.cycles_max:
            return answer
        message = (
            f"No design value is given: the curve is approved from {self.cycles_min:,} to "
            f"{self.cycles_max:,} cycles, and this lies outside."
        )
        warnings = (*answer.warnings, Caution("outside-approval", message))
        return replace(answer, design=None, warnings=warnings)
