"""Stress-life data, as every S-N method takes it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguedb.core.verdicts import Refusal

FloatArray = NDArray[np.float64]
# Of every interval that a method gives.
CONFIDENCE = 0.95


class InsufficientData(Refusal):
    """The data can't support the answer asked for."""


@dataclass(frozen=True)
class Lives:
    """Tests on base-10 logarithmic axes. A test that did not fail is right-censored."""

    log_stress: FloatArray
    log_cycles: FloatArray
    failed: NDArray[np.bool_]

    @classmethod
    def of(cls, stress_mpa: ArrayLike, cycles: ArrayLike, failed: ArrayLike) -> "Lives":
        stress = np.asarray(stress_mpa, dtype=np.float64)
        life = np.asarray(cycles, dtype=np.float64)
        broke = np.asarray(failed, dtype=np.bool_)
        if not (stress.ndim == 1 and stress.shape == life.shape == broke.shape):
            raise Refusal("Every test needs one stress, one life and one outcome.")
        for name, values in (("stress amplitude", stress), ("life", life)):
            bad = ~(np.isfinite(values) & (values > 0))
            if bad.any():
                raise Refusal(f"The {name} of test {bad.argmax() + 1} is not a positive number.")
        return cls(np.log10(stress), np.log10(life), broke)
