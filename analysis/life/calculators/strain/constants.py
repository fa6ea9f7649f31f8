"""From a calculation's inputs to its strain-life curve and its cyclic curve."""

from collections.abc import Iterator
from dataclasses import dataclass

from analysis.catalogue.constants import ConstantsEntry, typed_constants
from analysis.catalogue.keys import constants_by
from analysis.catalogue.provenance import Provenance
from analysis.fatigue.strain.laws import StrainLife, StressStrain
from analysis.life.request import BadInput, Inputs
from fatiguedb.core.models import Reader
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal
from materials.models import PropertyValue
from materials.quantities import TENSILE

# σf′/E is under 0.03 for metals, and a thousand times that with E in the wrong unit.
MOST_ELASTIC_STRAIN = 0.2


@dataclass(frozen=True)
class NotchConstants:
    curve: StrainLife
    cyclic: StressStrain
    values: dict[str, float]
    provenance: Provenance
    ultimate_mpa: float | None
    records: list[PropertyValue]


def constants_for(inputs: Inputs, user: Reader) -> NotchConstants:
    given, ultimate = inputs["constants"], inputs.get("ultimate_mpa")
    records = []
    if isinstance(given, str):
        entry = _stored(given, user)
        if not ultimate and (tensile := entry.strength(TENSILE)):
            ultimate, records = tensile.value, [tensile]
    else:
        stated = {name: value for name, value in given.items() if value is not None}
        if ("k_prime_mpa" in stated) != ("n_prime" in stated):
            raise BadInput("constants", "Give both K′ and n′, or neither.")
        entry = typed_constants(stated)
    curve, cyclic = entry.curve, entry.cyclic
    if not (curve and cyclic and curve.b < 0 and curve.c < 0):
        cause = "A notch needs E, σf′, b, εf′ and c, with c below b and both below zero"
        raise BadInput(
            "constants", f"{cause}, or else K′ and n′ as well. These constants are not that."
        )
    if entry.values["sigma_f_mpa"] > MOST_ELASTIC_STRAIN * entry.values["modulus_mpa"]:
        modulus = unit_of("_mpa").text(entry.values["modulus_mpa"])
        cause = f"A modulus of {modulus} is too low for that σf′."
        raise BadInput("constants", f"{cause} Check that it is not in GPa or Msi.")
    provenance = entry.provenance.warned(*_warnings(entry))
    return NotchConstants(
        curve, cyclic, entry.values | entry.derived[0], provenance, ultimate, records
    )


def _stored(key: str, user: Reader) -> ConstantsEntry:
    try:
        constants = constants_by(key, user)
    except Refusal as refusal:
        raise BadInput("constants", str(refusal)) from None
    if constants.provenance.conditions.loading == "shear":
        cause = "These constants are for shear, and a notch here is in normal stress."
        raise BadInput("constants", cause)
    return constants


def _warnings(constants: ConstantsEntry) -> Iterator[Caution]:
    r_ratio, how = constants.provenance.conditions.r_ratio, constants.derived[1]
    if r_ratio not in (None, -1):
        message = f"The tests ran at R = {r_ratio:g}, and are taken as fully reversed"
        yield Caution("not-reversed", f"{message}: that holds only if their mean stress relaxed.")
    if how:
        yield Caution("derived", f"The cyclic curve was not measured: it is derived {how}.")
