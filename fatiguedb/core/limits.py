"""The values that a quantity can physically take, for forms, files, rigs and the database."""

from dataclasses import dataclass

from fatiguedb.core.numbers import format_number
from fatiguedb.core.units import NO_UNIT, Unit


@dataclass(frozen=True)
class Limits:
    """From `low`, which is itself ruled out unless `inclusive`, up to `high`. In stored units."""

    low: float
    high: float
    inclusive: bool = False

    def fault(self, value: float, unit: Unit = NO_UNIT) -> str:
        """Why the value is impossible, or "" if it is not."""
        if value != value:  # NaN; math.isnan overflows on a huge integer
            return "must be a number"
        if value < self.low or (value == self.low and not self.inclusive):
            bound = "at least" if self.inclusive else "above"
            return f"must be {bound} {_written(self.low, unit)}"
        if value > self.high:
            return f"must be at most {_written(self.high, unit)}"
        return ""

    def scaled(self, size: float) -> "Limits":
        """For numbers in a unit of this size."""
        return Limits(self.low / size, self.high / size, self.inclusive)

    def deconstruct(self) -> tuple[str, tuple[float, float, bool], dict[str, object]]:
        """Migrations hold the figures, so that changing one here asks for a migration."""
        return f"{__name__}.Limits", (self.low, self.high, self.inclusive), {}


def _written(bound: float, unit: Unit) -> str:
    if bound >= 1e9:
        return f"{unit.shown(bound):.0e} {unit.symbol}".replace("e+", "e").rstrip()
    return f"{format_number(unit.shown(bound), 5)} {unit.symbol}".rstrip()


POSITIVE = Limits(0, 1e15)
NOT_NEGATIVE = Limits(0, 1e15, inclusive=True)
FINITE = Limits(-1e15, 1e15)
# The strongest steel wire breaks near 7,000 MPa: a larger figure is in pascals or psi.
STRESS = Limits(0, 10_000)
MEAN_STRESS = Limits(-10_000, 10_000)
STRAIN = Limits(0, 0.5)
MEAN_STRAIN = Limits(-1, 1)
# 20 kHz for 16 years.
CYCLES = Limits(0, 1e13, inclusive=True)
TEMPERATURE = Limits(-273.15, 4000)
FREQUENCY = Limits(0, 1e6)
LENGTH = Limits(0, 100_000)
# Of a load-bearing section: from a micrometre, so that its powers stay within a float.
SIZE = Limits(0.001, 100_000, inclusive=True)
# In µm. A crack that begins at the surface has no depth.
DEFECT_SIZE = Limits(0, 100_000)
DEFECT_DEPTH = Limits(0, 1_000_000, inclusive=True)
KT = Limits(1, 100, inclusive=True)
PERCENT = Limits(0, 100, inclusive=True)
