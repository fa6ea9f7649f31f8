"""A fitted strain-life model as JSON, so that a stored fit gives the same answers for ever.

The fields named here, and those of `StrainLife` and `BentLine`, are the format.
"""

from dataclasses import asdict
from typing import Any

from analysis.fatigue.sn import storage as lines
from analysis.fatigue.strain.fit import BentLine, StrainFit
from analysis.fatigue.strain.laws import StrainLife

_PLAIN = ("method", "modulus_mpa", "on_life")
_RANGES = ("strain_range", "cycles_range")


def pack(fit: StrainFit) -> dict[str, Any]:
    """A strain-life fit as JSON values.

    Its estimates and warnings are in its summary, and no answer depends on them.
    """
    scatter = None
    if fit.scatter:
        scatter = {name: lines.pack(value, name) for name, value in vars(fit.scatter).items()}
    return {name: getattr(fit, name) for name in (*_PLAIN, *_RANGES)} | {
        "curve": asdict(fit.curve) if fit.curve else None,
        "scatter": scatter,
        "elastic_line": lines.pack(fit.elastic_line),
    }


def unpack(stored: dict[str, Any]) -> StrainFit:
    scatter = None
    if stored["scatter"]:
        fields = {name: lines.unpack(value, name) for name, value in stored["scatter"].items()}
        scatter = BentLine(**fields)
    return StrainFit(
        **{name: stored[name] for name in _PLAIN},
        **{name: lines.unpack(stored[name]) for name in (*_RANGES, "elastic_line")},
        estimates={},
        curve=StrainLife(**stored["curve"]) if stored["curve"] else None,
        scatter=scatter,
    )
