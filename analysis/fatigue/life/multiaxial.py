"""The damage at a point whose stress tensor varies, by three criteria, on a curve in shear."""

from dataclasses import dataclass

import numpy as np

from analysis.fatigue.life.damage import Damage, Miner
from analysis.fatigue.life.planes import Plane, critical_plane, normal_weight
from analysis.fatigue.life.planes_findley import findley_constants, findley_plane
from analysis.fatigue.life.rainflow import Cycles, count_cycles
from analysis.fatigue.life.tensors import largest_shear, signed_shear
from analysis.fatigue.lives import FloatArray
from fatiguedb.core.limits import Limits

CRITERIA = {
    "critical-plane": "Critical plane",
    "maximum-shear": "Maximum shear",
    "findley": "Findley",
}
# Their names as keys of JSON and as columns.
KEYS = {name: name.replace("-", "_") for name in CRITERIA}
# τl/σl, the fatigue limit in reversed torsion over that in bending, of a ductile metal.
LIMIT_RATIO = 0.58
# Under 0.5 tension would help, and towards 1 Findley's k has no bound.
LIMIT_RATIOS = Limits(0.5, 0.95, inclusive=True)
# In MPa: finer than this, a shear only shows the arithmetic's rounding.
_DECIMALS = 9


@dataclass(frozen=True)
class Assessment:
    """One criterion's verdict on a point: its cycles, their damage, and its plane.

    `cycles` are of the shear stress that the criterion takes to be as harmful.
    """

    cycles: Cycles
    damage: Damage
    shear: FloatArray
    plane: Plane | None = None

    @property
    def harm(self) -> tuple[float, float]:
        """What points are ranked by. Where damage can't tell them apart, their worst cycles do."""
        return self.damage.total, float(self.damage.load.max(initial=0))


@dataclass(frozen=True)
class Criteria:
    """The three multiaxial criteria, on one curve.

    `miner` is in shear stress. `limit_ratio` is τl/σl. A `repeating` block follows itself.
    """

    miner: Miner
    limit_ratio: float = LIMIT_RATIO
    repeating: bool = True

    def assess(self, history: FloatArray) -> dict[str, Assessment]:
        peak = float(largest_shear(history).max())
        return {
            "critical-plane": self._critical_plane(history, peak),
            "maximum-shear": self._maximum_shear(history, peak),
            "findley": self._findley(history, peak),
        }

    def safety_factor(
        self, history: FloatArray, found: Assessment, blocks: float | None
    ) -> float | None:
        """Miner's safety factor, capped so that the largest shear stays within the strength."""
        peak, strength = float(largest_shear(history).max()), self.miner.ultimate_mpa
        static = strength / peak if strength and peak > 10**-_DECIMALS else None
        bounds = (self.miner.safety_factor(found.cycles, blocks), static)
        return min(filter(None, bounds), default=None)

    def _maximum_shear(self, history: FloatArray, peak: float) -> Assessment:
        shear = signed_shear(history)
        return self._summed(self._count(shear), peak, shear)

    def _critical_plane(self, history: FloatArray, peak: float) -> Assessment:
        plane = critical_plane(history)
        shear = plane.shear(history)
        opening = normal_weight(self.limit_ratio) * plane.tension(history)
        both = (
            self._summed(
                self._count(sign * shear + opening),
                peak,
                sign * shear,
                Plane(plane.normal, sign * plane.direction + 0.0),
            )
            for sign in (1, -1)
        )
        return max(both, key=lambda each: each.harm)

    def _findley(self, history: FloatArray, peak: float) -> Assessment:
        """Each shear cycle takes the block's highest normal stress, which stands for its mean."""
        k, limit = findley_constants(self.limit_ratio)
        plane = findley_plane(history, k)
        shear = plane.shear(history)
        counted = self._count(shear)
        value = np.maximum(counted.amplitude + k * plane.tension(history).max(), 0)
        in_torsion = value * self.limit_ratio / limit
        return self._summed(Cycles(in_torsion, 0 * value, counted.count), peak, shear, plane)

    def _count(self, signal: FloatArray) -> Cycles:
        return count_cycles(signal.round(_DECIMALS), self.repeating)

    def _summed(
        self, cycles: Cycles, peak: float, shear: FloatArray, plane: Plane | None = None
    ) -> Assessment:
        # A steady shear past the strength breaks the part, though no cycle or plane may show it.
        if peak >= (self.miner.ultimate_mpa or np.inf):
            rows = np.column_stack([cycles.amplitude, cycles.mean, cycles.count])
            cycles = Cycles.of(np.vstack([rows, [0, peak, 1]]))
        return Assessment(cycles, self.miner.damage(cycles), shear, plane)
