"""Units. A field's name ends in its stored unit, and values are converted only at the edge."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache

from fatiguedb.core.numbers import format_number

MPA_PER_KSI = 6.894757293168361
NEWTONS_PER_LBF = 4.4482216152605
MM_PER_INCH = 25.4


@dataclass(frozen=True)
class Unit:
    """A unit of measure: stored = (shown − zero)·size.

    `suffix` ends a column's name, and `digits` are the significant digits shown.
    """

    symbol: str
    suffix: str = ""
    size: float = 1.0
    zero: float = 0.0
    digits: int = 4

    def shown(self, stored: float) -> float:
        return stored / self.size + self.zero

    def stored(self, shown: float) -> float:
        return (shown - self.zero) * self.size

    def number(self, stored: float) -> str:
        return format_number(self.shown(stored), self.digits)

    def text(self, stored: float) -> str:
        return f"{self.number(stored)}\N{NO-BREAK SPACE}{self.symbol}".rstrip()

    def label(self, words: str) -> str:
        return f"{words} ({self.symbol})" if self.symbol else words


NO_UNIT = Unit("")

# Each stored unit with its US counterpart, if it has one. The first suffix that fits wins.
_UNITS: tuple[tuple[Unit, Unit | None], ...] = (
    (Unit("MPa", "_mpa", digits=3), Unit("ksi", "_ksi", MPA_PER_KSI, digits=3)),
    (Unit("MPa/cycle", "_mpa_per_cycle"), Unit("ksi/cycle", "_ksi_per_cycle", MPA_PER_KSI)),
    (Unit("mm", "_mm"), Unit("in", "_in", MM_PER_INCH)),
    (Unit("µm", "_um", digits=3), Unit("µin", "_uin", MM_PER_INCH / 1000, digits=3)),
    (Unit("N", "_n"), Unit("lbf", "_lbf", NEWTONS_PER_LBF)),
    (Unit("N·m", "_nm"), Unit("lbf·in", "_lbf_in", NEWTONS_PER_LBF * MM_PER_INCH / 1000)),
    (Unit("°C", "_rise_c"), Unit("°F", "_rise_f", 5 / 9)),
    (Unit("°C/cycle", "_c_per_cycle"), Unit("°F/cycle", "_f_per_cycle", 5 / 9)),
    (Unit("°C", "_c"), Unit("°F", "_f", 5 / 9, zero=32)),
    (Unit("kg·m²", "_kgm2"), Unit("lb·in²", "_lb_in2", 0.45359237 * 0.0254**2)),
    (Unit("MJ/m³", "_mj_m3"), Unit("in·lbf/in³", "_psi", MPA_PER_KSI / 1000)),
    (Unit("Hz", "_hz"), None),
    (Unit("rpm", "_rpm"), None),
    (Unit("%", "_percent"), None),
    (Unit("s", "_s"), None),
    (Unit("HB", "_hb"), None),
    (Unit("HRC", "_hrc"), None),
    (Unit("HV", "_hv"), None),
)

_system: ContextVar[str] = ContextVar("unit_system", default="si")


@contextmanager
def unit_system(name: str) -> Iterator[None]:
    """Show values in "si" or "us" units within this block."""
    token = _system.set(name)
    try:
        yield
    finally:
        _system.reset(token)


def current_system() -> str:
    return _system.get()


def uses_us_units() -> bool:
    return _system.get() == "us"


def unit_of(name: str) -> Unit:
    """The unit in which the field of this name is shown now."""
    return unit_in(name, _system.get())


def stored_unit(name: str) -> Unit:
    return unit_in(name, "si")


@lru_cache(maxsize=1024)
def unit_in(name: str, system: str) -> Unit:
    for stored, us in _UNITS:
        if name.endswith(stored.suffix):
            return us if us and system == "us" else stored
    return NO_UNIT
