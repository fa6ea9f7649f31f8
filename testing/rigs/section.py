"""A specimen's test section, and the nominal stress that a load puts on it."""

import math
from dataclasses import dataclass
from typing import Literal

from fatiguedb.core.verdicts import Refusal

Action = Literal["axial", "rotating-bending", "plane-bending", "torsion"]
DIMENSIONS = ("diameter_mm", "inner_diameter_mm", "width_mm", "thickness_mm")


class RigError(Refusal):
    """A refusal that names the field at fault."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(cause)
        self.field = field


@dataclass(frozen=True)
class CrossSection:
    """Round, tubular (with an inner diameter) or flat. A flat one bends across its thickness."""

    diameter_mm: float | None = None
    inner_diameter_mm: float | None = None
    width_mm: float | None = None
    thickness_mm: float | None = None

    def check(self) -> None:
        if self.diameter_mm and (self.width_mm or self.thickness_mm):
            raise RigError("diameter_mm", "Give a diameter, or a width and thickness; not both.")
        if self.inner_diameter_mm and self.inner_diameter_mm >= (self.diameter_mm or 0):
            raise RigError("inner_diameter_mm", "This must be less than the outer diameter.")

    def load_per_mpa(self, action: Action) -> float:
        """The force in N, or the moment or torque in N·m, that gives 1 MPa."""
        self.check()
        if outer := self.diameter_mm:
            inner = self.inner_diameter_mm or 0
            if action == "axial":
                return math.pi * (outer**2 - inner**2) / 4
            bending = math.pi * (outer**4 - inner**4) / (32 * outer) / 1000
            return 2 * bending if action == "torsion" else bending
        if not (self.width_mm and self.thickness_mm):
            raise RigError(
                "diameter_mm", "The specimen needs a diameter, or a width and thickness."
            )
        if action == "axial":
            return self.width_mm * self.thickness_mm
        if action == "plane-bending":
            return self.width_mm * self.thickness_mm**2 / 6 / 1000
        raise RigError("diameter_mm", "This rig takes round or tubular specimens, not flat ones.")


def von_mises_mpa(shear_mpa: float, kf: float = 1) -> float:
    """The normal stress equivalent to pure shear; `kf` is the fatigue notch factor."""
    return math.sqrt(3) * kf * shear_mpa
