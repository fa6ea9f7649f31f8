"""Strain-controlled tests, as both ways of fitting take them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.fatigue.lives import FloatArray
from fatiguedb.core.verdicts import Refusal

# The most ductile metals last a few hundred cycles at this amplitude.
HUGE_STRAIN, LONG_FOR_HUGE = 0.05, 1000
IN_PER_CENT = "its strain is too large for its life, and looks like per cent given as a fraction"


def looks_like_per_cent(strain: float, cycles: float) -> bool:
    return strain > HUGE_STRAIN and cycles > LONG_FOR_HUGE * (HUGE_STRAIN / strain) ** 1.5


@dataclass(frozen=True)
class StrainTests:
    """Strain-controlled tests, with their lives and outcomes.

    Half-life amplitudes. A stress or a plastic strain that is not known is NaN.
    """

    strain: FloatArray
    cycles: FloatArray
    failed: NDArray[np.bool_]
    stress_mpa: FloatArray
    plastic: FloatArray

    @classmethod
    def of(
        cls,
        strain: ArrayLike,
        cycles: ArrayLike,
        failed: ArrayLike,
        stress_mpa: ArrayLike | None = None,
        modulus_mpa: float | None = None,
        plastic: ArrayLike | None = None,
    ) -> "StrainTests":
        """Where no `plastic` strain is given, it is εa − σa/E."""
        total, life = np.asarray(strain, np.float64), np.asarray(cycles, np.float64)
        stress, given = (
            np.full(total.shape, np.nan) if each is None else np.asarray(each, np.float64)
            for each in (stress_mpa, plastic)
        )
        broke = np.asarray(failed, np.bool_)
        same_shape = all(each.shape == total.shape for each in (life, broke, stress, given))
        if total.ndim != 1 or not same_shape:
            raise Refusal("Every test needs one strain, one life and one outcome.")
        stress_or_one = np.where(np.isnan(stress), 1, stress)
        for name, values in (
            ("strain amplitude", total),
            ("life", life),
            ("stress", stress_or_one),
        ):
            bad = ~(np.isfinite(values) & (values > 0))
            if bad.any():
                raise Refusal(f"The {name} of test {bad.argmax() + 1} is not a positive number.")
        for index, pair in enumerate(zip(total.tolist(), life.tolist(), strict=True), 1):
            if looks_like_per_cent(*pair):
                raise Refusal(f"Test {index} is refused: {IN_PER_CENT}. 0.5 % is 0.005.")
        elastic = stress / (modulus_mpa or np.nan)
        if np.isfinite(elastic).any() and np.nanmedian(elastic / total) > 3:
            raise Refusal(
                f"With a modulus of {modulus_mpa:g} MPa, elastic strains are far above the total. "
                "Check that the modulus is in MPa, not GPa, and the strains are fractions."
            )
        return cls(
            strain=total,
            cycles=life,
            failed=broke,
            stress_mpa=stress,
            plastic=np.where(np.isnan(given), total - elastic, given),
        )

    def where(self, chosen: NDArray[np.bool_]) -> "StrainTests":
        return StrainTests(*(values[chosen] for values in vars(self).values()))

    def yielded(self, cutoff: float) -> NDArray[np.bool_]:
        """Which of them count in the plastic and cyclic lines."""
        return (self.plastic >= cutoff) & (self.plastic > 0)
