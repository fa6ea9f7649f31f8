"""Mean-stress models: the fully reversed amplitude that does a cycle's damage."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.fatigue.lives import FloatArray
from analysis.fatigue.roots import crossing
from fatiguedb.core.verdicts import Caution, Refusal

# Each model's name, and the constant that it needs.
MODELS = {
    "none": ("No correction", ""),
    "goodman": ("Goodman", "ultimate_mpa"),
    "gerber": ("Gerber", "ultimate_mpa"),
    "soderberg": ("Soderberg", "yield_mpa"),
    "morrow": ("Morrow", "sigma_f_mpa"),
    "swt": ("Smith-Watson-Topper", ""),
    "walker": ("Walker", "gamma"),
}
_CONSTANTS = {
    "ultimate_mpa": "the tensile strength",
    "yield_mpa": "the yield strength",
    "sigma_f_mpa": "σf′",
    "gamma": "its exponent γ",
}


class MissingConstant(Refusal):
    def __init__(self, model: str) -> None:
        name, self.field = MODELS[model]
        super().__init__(f"{name}'s model needs {_CONSTANTS[self.field]}.")


@dataclass(frozen=True)
class MeanStress:
    """A mean-stress model, with its material constant.

    `constant` is the one that MODELS names. Under `shear` a mean has no sign. Goodman, Gerber and
    Soderberg give no `credit` for a compressive mean unless asked to.
    """

    model: str
    constant: float | None = None
    shear: bool = False
    credit: bool = False

    def __post_init__(self) -> None:
        if MODELS[self.model][1] and not self.constant:
            raise MissingConstant(self.model)

    def __str__(self) -> str:
        return MODELS[self.model][0]

    def equivalent(self, amplitude: ArrayLike, mean: ArrayLike) -> FloatArray:
        """The fully reversed amplitude that is as harmful as each cycle.

        Infinite for a mean at or past the strength: a static failure. Zero for no damage.
        """
        amplitude, mean = np.broadcast_arrays(np.asarray(amplitude, np.float64), mean)
        mean = np.abs(mean) if self.shear else mean
        if self.model == "none":
            return amplitude
        if self.model in ("swt", "walker"):
            gamma = self.constant if self.model == "walker" and self.constant else 0.5
            peak = amplitude + mean
            return np.where(peak > 0, np.maximum(peak, 0) ** (1 - gamma) * amplitude**gamma, 0)
        share = mean / (self.constant or 1)
        if self.model != "morrow" and (not self.credit or self.model == "gerber"):
            share = np.maximum(share, 0)
        room = 1 - (share**2 if self.model == "gerber" else share)
        return np.divide(amplitude, room, out=np.full(room.shape, np.inf), where=room > 0)

    def reversed_from(self, amplitude: ArrayLike, r_ratio: float) -> FloatArray:
        return self.equivalent(amplitude, np.multiply(amplitude, mean_per_amplitude(r_ratio)))

    def amplitude_at(self, reversed_mpa: ArrayLike, r_ratio: float) -> FloatArray:
        """The amplitude at this R that is as harmful; infinite if none is."""

        def excess(log_amplitude: FloatArray, wanted: FloatArray) -> FloatArray:
            ratio = self.reversed_from(10**log_amplitude, r_ratio) / wanted
            return np.log(np.clip(ratio, 1e-9, 1e9))

        wanted = np.asarray(reversed_mpa, np.float64)
        return 10 ** crossing(excess, np.log10(wanted) - 5, np.log10(wanted) + 2, wanted)

    def amplitude_about(self, reversed_mpa: float, mean: FloatArray) -> FloatArray:
        """The amplitude about each mean that is as harmful; not finite if none is."""

        def excess(amplitude: FloatArray, about: FloatArray) -> FloatArray:
            return np.minimum(self.equivalent(amplitude, about), 1e9) - reversed_mpa

        return crossing(excess, 0, 100 * reversed_mpa, mean)

    def warnings(self, family: str) -> Iterator[Caution]:
        if self.model == "morrow" and family == "aluminium":
            message = "Morrow's model is unsafe for aluminium. Use Smith-Watson-Topper or Walker."
            yield Caution("morrow-aluminium", message)

    cautions = warnings


def mean_per_amplitude(r_ratio: float) -> float:
    if r_ratio == 1:
        raise Refusal("At R = 1 the load does not vary.")
    return (1 + r_ratio) / (1 - r_ratio)
