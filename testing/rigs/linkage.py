"""The crank-rocker that shakes an inertial rig's specimen, solved by vector loops."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from testing.rigs.section import RigError


@dataclass(frozen=True)
class Linkage:
    """A four-bar linkage, by the lengths of its links.

    The rocker's pivot is on the +x side of the crank's, and angles run anticlockwise.
    Open, the rocker stands above the ground line; `crossed`, below it.
    """

    ground_mm: float
    crank_mm: float
    coupler_mm: float
    rocker_mm: float
    crossed: bool = False

    def __post_init__(self) -> None:
        # Coupler and rocker must span every distance from the crank's tip to the rocker's pivot.
        nearest, furthest = self.ground_mm - self.crank_mm, self.ground_mm + self.crank_mm
        if not (
            abs(self.coupler_mm - self.rocker_mm) < nearest
            and furthest < self.coupler_mm + self.rocker_mm
        ):
            raise RigError(
                "crank_mm",
                "With these lengths the crank can't turn fully and rock the rocker. It must be the "
                "shortest link, and with the longest be shorter than the other two together.",
            )

    def rocker_acceleration(self, crank_angle: NDArray[np.float64]) -> NDArray[np.float64]:
        """In rad/s², with the crank turning steadily at 1 rad/s. It grows with speed squared."""
        crank = self.crank_mm * np.exp(1j * crank_angle)
        reach = crank - self.ground_mm
        span = np.abs(reach)
        opening = np.arccos(
            (span**2 + self.rocker_mm**2 - self.coupler_mm**2) / (2 * span * self.rocker_mm)
        )
        rocker = (
            self.rocker_mm * reach / span * np.exp(1j * (opening if self.crossed else -opening))
        )
        coupler = rocker - reach

        # crank + coupler − rocker = ground. Each derivative is solved for the two unknown rates.
        def rates(driving: NDArray[np.complex128]) -> tuple[NDArray[np.float64], ...]:
            across = (coupler.conj() * rocker).imag
            return (rocker.conj() * driving).imag / across, (coupler.conj() * driving).imag / across

        coupler_speed, rocker_speed = rates(crank)
        return rates(1j * (crank + coupler_speed**2 * coupler - rocker_speed**2 * rocker))[1]
