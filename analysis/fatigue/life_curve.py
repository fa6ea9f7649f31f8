"""A curve of life against load, whether it was fitted, published, estimated or approved."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from analysis.fatigue.grades import EXTENSIONS, Answer, Grade
from analysis.fatigue.life.woehler import Woehler
from analysis.fatigue.lives import FloatArray, Interval
from analysis.fatigue.outline import Outline
from fatiguedb.core.verdicts import Caution

STRESS, STRAIN = "stress_amplitude_mpa", "strain_amplitude"


@dataclass(frozen=True)
class CurveTraits:
    """What a caller may need to know of a curve, without knowing its model.

    `load` names the quantity that life depends on. The ranges are where the curve is supported;
    one that rests on no tests has no `load_range`. `why_no_design` is "" if it has design values.
    `uses_draws` means that its bounds take a moment to work out.
    """

    load: str
    cycles_range: Interval
    load_range: Interval | None = None
    has_limit: bool = False
    negative_slope: bool = True
    why_no_design: str = ""
    uses_draws: bool = False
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
    def life_at(self, load: float, grade: Grade) -> Answer:
        """The median life and the design life, with the warnings that go with them."""

    @abstractmethod
    def load_at(self, cycles: float, grade: Grade) -> Answer:
        """The median load and the design load, with the warnings that go with them."""

    @abstractmethod
    def outline(self, grade: Grade) -> Outline:
        """The curve's points; none if it has no curve at this grade."""

    @abstractmethod
    def log_lives(self, log_load: FloatArray, grade: Grade) -> FloatArray:
        """The bare curve in base-10 logarithms, unchecked; not finite where it has no life."""

    @abstractmethod
    def log_loads(self, log_life: FloatArray, grade: Grade) -> FloatArray:
        """The inverse of `log_lives`."""

    @abstractmethod
    def damage_curve(self, grade: Grade, straight_to: float = 0) -> Woehler:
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

    def signed(self, grade: Grade) -> Grade:
        return replace(grade, extension=self.extension)

    def life_at(self, load: float, grade: Grade) -> Answer:
        answer = self.curve.life_at(load, self.signed(grade))
        return self._within_range(answer, answer.design)

    def load_at(self, cycles: float, grade: Grade) -> Answer:
        return self._within_range(self.curve.load_at(cycles, self.signed(grade)), cycles)

    def outline(self, grade: Grade) -> Outline:
        points = self.curve.outline(self.signed(grade))
        if grade.confidence is None or grade.reliability == 0.5:
            return points
        return points.between(self.cycles_min, self.cycles_max)

    def log_lives(self, log_load: FloatArray, grade: Grade) -> FloatArray:
        return self.curve.log_lives(log_load, self.signed(grade))

    def log_loads(self, log_life: FloatArray, grade: Grade) -> FloatArray:
        return self.curve.log_loads(log_life, self.signed(grade))

    def damage_curve(self, grade: Grade, straight_to: float = 0) -> Woehler:
        return self.curve.damage_curve(grade, self.cycles_max if self.extension == "model" else 0)

    def _within_range(self, answer: Answer, cycles: float | None) -> Answer:
        if not cycles or not answer.design or self.cycles_min <= cycles <= self.cycles_max:
            return answer
        message = (
            f"No design value is given: the curve is approved from {self.cycles_min:,} to "
            f"{self.cycles_max:,} cycles, and this lies outside."
        )
        warnings = (*answer.warnings, Caution("outside-approval", message))
        return replace(answer, design=None, warnings=warnings)
