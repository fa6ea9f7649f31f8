"""The strain-life curve (Basquin, Coffin, Manson) and the stress-strain curve (Ramberg-Osgood)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.fatigue.lives import FloatArray


def log_root(
    log_total: ArrayLike, log_first: ArrayLike, p: ArrayLike, log_second: ArrayLike, q: ArrayLike
) -> FloatArray:
    """ln t, where first·t^p + second·t^q = total, for p and q of one sign. Logarithms are natural.

    The sum's logarithm is convex in ln t, so Newton's method converges from either term's root.
    """
    total, first, p, second, q = np.broadcast_arrays(log_total, log_first, p, log_second, q)
    roots = (total - first) / p, (total - second) / q
    t = np.where(p < 0, np.maximum(*roots), np.minimum(*roots))
    for _ in range(60):
        one = first + p * t
        both = np.logaddexp(one, second + q * t)
        step = (both - total) / (q + (p - q) * np.exp(one - both))
        t = t - step
        if not (np.abs(step) > 1e-12 * (1 + np.abs(t))).any():
            break
    return t


@dataclass(frozen=True)
class StrainLife:
    """εa = elastic·(2N)^b + epsilon_f·(2N)^c, where `elastic` is σf′/E."""

    elastic: float
    b: float
    epsilon_f: float
    c: float

    def strain_at(self, reversals: ArrayLike) -> FloatArray:
        lives = np.asarray(reversals, dtype=np.float64)
        return self.elastic * lives**self.b + self.epsilon_f * lives**self.c

    def log_reversals_at(self, strain: ArrayLike) -> FloatArray:
        """The base-10 logarithm of the reversals at each strain amplitude."""
        terms = math.log(self.elastic), self.b, math.log(self.epsilon_f), self.c
        return log_root(np.log(strain), *terms) / math.log(10)

    @property
    def transition_reversals(self) -> float | None:
        """Where the two terms are equal; None if that is at no life that means anything."""
        if self.c >= self.b:
            return None
        decades = math.log10(self.epsilon_f / self.elastic) / (self.b - self.c)
        return 10**decades if -3 < decades < 15 else None


@dataclass(frozen=True)
class StressStrain:
    """ε = σ/E + (σ/K)^(1/n). The cyclic curve has K′ and n′, and is of amplitudes."""

    modulus_mpa: float
    k_mpa: float
    n: float

    def strain_at(self, stress_mpa: ArrayLike) -> FloatArray:
        stress = np.asarray(stress_mpa, dtype=np.float64)
        plastic = (np.abs(stress) / self.k_mpa) ** (1 / self.n)
        return stress / self.modulus_mpa + np.sign(stress) * plastic

    def stress_at(self, strain: ArrayLike) -> FloatArray:
        """The stress at each strain, for strains above zero."""
        terms = -math.log(self.modulus_mpa), 1, -math.log(self.k_mpa) / self.n, 1 / self.n
        return np.exp(log_root(np.log(strain), *terms))

    def branch(self, stress_change_mpa: ArrayLike) -> FloatArray:
        """The change of strain along a loop's branch: the curve doubled (Masing)."""
        return 2 * self.strain_at(np.asarray(stress_change_mpa) / 2)


def compatible(sigma_f_mpa: float, b: float, epsilon_f: float, c: float) -> tuple[float, float]:
    """The K′ and n′ that the four constants imply. They are derived, and were not measured."""
    return sigma_f_mpa / epsilon_f ** (b / c), b / c
