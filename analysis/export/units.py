"""The unit systems in which a solver's file is written."""

from dataclasses import dataclass

from fatiguedb.core.units import MPA_PER_KSI, Unit


@dataclass(frozen=True)
class System:
    """`words` is "si" or "us": the units of temperatures, and of figures in warnings."""

    stress: Unit
    words: str


SYSTEMS = {
    "mm-N-MPa": System(Unit("MPa", "_mpa"), "si"),
    "m-N-Pa": System(Unit("Pa", "_pa", 1e-6), "si"),
    "in-lbf-psi": System(Unit("psi", "_psi", MPA_PER_KSI / 1000), "us"),
    "in-kip-ksi": System(Unit("ksi", "_ksi", MPA_PER_KSI), "us"),
}
