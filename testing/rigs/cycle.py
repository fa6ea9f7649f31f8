"""A constant-amplitude cycle, however it was stated."""

from dataclasses import dataclass

from testing.rigs.section import RigError


@dataclass(frozen=True)
class Cycle:
    """One cycle of stress or load. A mean of None is unknown, not zero."""

    amplitude: float
    mean: float | None = None

    @property
    def range(self) -> float:
        return 2 * self.amplitude

    @property
    def maximum(self) -> float | None:
        return None if self.mean is None else self.mean + self.amplitude

    @property
    def minimum(self) -> float | None:
        return None if self.mean is None else self.mean - self.amplitude

    @property
    def r_ratio(self) -> float | None:
        return (self.maximum - self.range) / self.maximum if self.maximum else None

    @property
    def peak(self) -> float:
        """The largest magnitude reached."""
        return abs(self.mean or 0) + self.amplitude


def mean_at(amplitude: float, r_ratio: float | None) -> float | None:
    if r_ratio == 1:
        raise RigError("r_ratio", "At R = 1 the load does not vary.")
    return None if r_ratio is None else amplitude * (1 + r_ratio) / (1 - r_ratio)


def stress_cycle(
    *,
    stress_amplitude_mpa: float | None = None,
    stress_range_mpa: float | None = None,
    stress_max_mpa: float | None = None,
    stress_min_mpa: float | None = None,
    stress_mean_mpa: float | None = None,
    r_ratio: float | None = None,
) -> Cycle:
    """From an amplitude or range, with any mean or R; or a maximum, with R or a minimum."""
    if [stress_amplitude_mpa, stress_range_mpa, stress_max_mpa].count(None) != 2:
        raise RigError("stress_amplitude_mpa", "Give one of amplitude, range and maximum.")
    if [stress_min_mpa, stress_mean_mpa, r_ratio].count(None) < 2:
        raise RigError("r_ratio", "Give only one of R, mean and minimum.")
    if stress_max_mpa is None:
        if stress_min_mpa is not None:
            raise RigError("stress_max_mpa", "A minimum goes with a maximum.")
        amplitude = stress_amplitude_mpa or (stress_range_mpa or 0) / 2
        return Cycle(
            amplitude, mean_at(amplitude, r_ratio) if stress_mean_mpa is None else stress_mean_mpa
        )
    if r_ratio is not None:
        field, minimum = "r_ratio", r_ratio * stress_max_mpa
    elif stress_min_mpa is not None:
        field, minimum = "stress_min_mpa", stress_min_mpa
    else:
        raise RigError("stress_max_mpa", "A maximum needs R or a minimum, to give an amplitude.")
    if minimum >= stress_max_mpa:
        raise RigError(field, "This puts the minimum at or above the maximum.")
    return Cycle((stress_max_mpa - minimum) / 2, (stress_max_mpa + minimum) / 2)
