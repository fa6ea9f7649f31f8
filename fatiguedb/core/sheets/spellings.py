"""Units as headers spell them.

Case is ignored, since sheets write Mpa and KN; a general library of units can't allow that.
"""

import unicodedata
from dataclasses import dataclass

from fatiguedb.core.units import MM_PER_INCH, MPA_PER_KSI, NEWTONS_PER_LBF, Unit

_KGF = 9.80665


@dataclass(frozen=True)
class SpeltUnit:
    dimension: str
    unit: Unit


# By dimension: each unit's size in stored units, with its spellings. The first is the stored one.
_SIZES: dict[str, dict[str, float]] = {
    "stress": {
        "MPa N/mm2 Nmm-2 Nmm2 MN/m2": 1,
        "ksi kpsi": MPA_PER_KSI,
        "psi lbf/in2 poundspersquareinch": MPA_PER_KSI / 1000,
        "GPa kN/mm2": 1000,
        "kPa": 1e-3,
        "Pa N/m2 pascal pascals": 1e-6,
        "kgf/mm2 kg/mm2 kp/mm2": _KGF,
        "daN/mm2": 10,
    },
    "strain": {
        "fraction mm/mm m/m in/in": 1,
        "% percent pct mm/mm% prozent": 1e-2,
        "‰ mm/m permille": 1e-3,
        "µε µm/m um/m microstrain µstrain ustrain ue µe": 1e-6,
    },
    "force": {
        "N newton newtons": 1,
        "kN kilonewton kilonewtons": 1000,
        "daN": 10,
        "kgf kp kilogram-force kilogramforce": _KGF,
        "lbf lb lbs pounds": NEWTONS_PER_LBF,
        "kip kips klbf": 1000 * NEWTONS_PER_LBF,
    },
    "torque": {
        "N·m Nm N-m newtonmeters newton-meters": 1,
        "N·mm Nmm N-mm": 1e-3,
        "kN·m kNm kN-m": 1000,
        "lbf·in lbf-in in-lbf in·lbf inchpounds inch-pounds": NEWTONS_PER_LBF * MM_PER_INCH / 1000,
        "lbf·ft lbf-ft ft-lbf ft·lbf footpounds foot-pounds": NEWTONS_PER_LBF * MM_PER_INCH * 0.012,
    },
    "length": {
        "mm millimeters millimetres": 1,
        "in inch inches": MM_PER_INCH,
        "µm um microns": 1e-3,
        "cm": 10,
        "m meters metres": 1000,
        "µin uin microinch": MM_PER_INCH * 1e-6,
    },
    "area": {"mm² mm2": 1, "in² in2": MM_PER_INCH**2, "cm² cm2": 100},
    "temperature": {
        "°C C degC celsius degreescelsius": 1,
        "°F F degF fahrenheit degreesfahrenheit": 5 / 9,
        "K kelvin kelvins": 1,
        "°R degR rankine": 5 / 9,
    },
    "frequency": {"Hz 1/s hertz": 1, "kHz": 1000, "rpm 1/min cpm": 1 / 60},
    "time": {
        "s sec secs seconds seg sek": 1,
        "ms msec": 1e-3,
        "min": 60,
        "h hr hours": 3600,
        "days": 86_400,
    },
    "count": {
        "cycles cycle zyklen ciclos cicli count counts": 1,
        "segments segmente segmentos segmenti": 0.5,
    },
}
_ZEROS = {"°F": 32, "K": 273.15, "°R": 491.67}


def _key(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().replace("−", "-")
    return "".join(c for c in plain if c not in " ^.*·⋅")


_UNITS = {
    _key(spelling): SpeltUnit(dimension, Unit(first, size=size, zero=_ZEROS.get(first, 0)))
    for dimension, sizes in _SIZES.items()
    for spellings, size in sizes.items()
    for first in spellings.split()[:1]
    for spelling in spellings.split()
}


def unit_spelt(text: str) -> SpeltUnit | None:
    return _UNITS.get(_key(text)) if len(text) < 20 else None


def unit_alone(cell: str) -> SpeltUnit | None:
    """The unit of a cell that holds nothing else, with or without brackets."""
    return unit_spelt(cell.strip("[]() "))


def labview_unit(text: str) -> SpeltUnit | None:
    """LabVIEW calls a fraction "Strain", which anywhere else is a name and no unit."""
    return unit_spelt("fraction" if _key(text) == "strain" else text)


def symbols_of(dimension: str) -> list[str]:
    return [spellings.split()[0] for spellings in _SIZES.get(dimension, {})]
