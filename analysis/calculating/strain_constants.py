"""From a calculation's inputs to its strain-life curve and its cyclic curve."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from analysis.calculating.origins import Origin
from analysis.calculating.request import BadInput, Inputs
from analysis.evidence import standing_of
from analysis.fatigue.strain.laws import StrainLife, StressStrain
from analysis.keys import constants_by
from analysis.known_constants import KnownConstants
from analysis.known_curves import ORIGINS, PUBLISHED_LIVES
from analysis.property_sets import value_at
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal
from materials.quantities import TENSILE

# σf′/E is under 0.03 for metals, and a thousand times that with E in the wrong unit.
MOST_ELASTIC_STRAIN = 0.2


@dataclass(frozen=True)
class Constants:
    curve: StrainLife
    cyclic: StressStrain
    values: dict[str, float]
    origin: Origin
    ultimate_mpa: float | None


def origin_of(known: KnownConstants) -> str:
    """As a key of ORIGINS."""
    if known.fit:
        return "approved" if known.approval else "fitted"
    return "measured" if known.origin == "fitted" else known.origin


def constants_for(inputs: Inputs) -> Constants:
    given, ultimate = inputs["constants"], inputs.get("ultimate_mpa")
    if isinstance(given, str):
        known, origin = _stored(given)
        on_record = origin.material and value_at(origin.material, TENSILE, known.temperature_c)
        ultimate = ultimate or (on_record.value if on_record else None)
    else:
        stated = {name: value for name, value in given.items() if value is not None}
        if ("k_prime_mpa" in stated) != ("n_prime" in stated):
            raise BadInput("constants", "Give both K′ and n′, or neither.")
        known, origin = KnownConstants("", "typed", "", "", stated), Origin()
    curve, cyclic = known.curve, known.cyclic
    if not (curve and cyclic and curve.b < 0 and curve.c < 0):
        cause = "A notch needs E, σf′, b, εf′ and c, with c below b and both below zero"
        raise BadInput(
            "constants", f"{cause}, or else K′ and n′ as well. These constants are not that."
        )
    if known.values["sigma_f_mpa"] > MOST_ELASTIC_STRAIN * known.values["modulus_mpa"]:
        modulus = unit_of("_mpa").text(known.values["modulus_mpa"])
        cause = f"A modulus of {modulus} is too low for that σf′."
        raise BadInput("constants", f"{cause} Check that it is not in GPa or Msi.")
    derived, how = known.derived
    if derived:
        message = f"The cyclic curve was not measured: it is derived {how}."
        origin = replace(origin, warnings=(*origin.warnings, Caution("derived", message)))
    return Constants(curve, cyclic, known.values | derived, origin, ultimate)


def _stored(key: str) -> tuple[KnownConstants, Origin]:
    try:
        known, material = constants_by(key)
    except Refusal as refusal:
        raise BadInput("constants", str(refusal)) from None
    fit, heat = known.fit, known.temperature_c
    if fit and fit.series.loading == "shear":
        raise BadInput(
            "constants", "These constants are for shear, and a notch here is in normal stress."
        )
    return known, Origin(
        origin_of(known),
        ORIGINS[origin_of(known)],
        key,
        known.basis,
        known.url,
        "" if heat is None else unit_of("_c").text(heat),
        material,
        fit,
        known.approval,
        tuple(fit.result["cycles_range"]) if fit and fit.result else PUBLISHED_LIVES,
        tuple(_cautions(known)),
    )


def _cautions(known: KnownConstants) -> Iterator[Caution]:
    yield from standing_of(known.approval) if known.approval else ()
    for series in known.fit.all_series if known.fit else ():
        if series.not_for_design:
            yield Caution("not-for-design", "Its series is marked not for design.")
        if series.caveat:
            yield Caution("caveat", series.caveat)
        if series.r_ratio not in (None, -1):
            message = f"The tests ran at R = {series.r_ratio:g}, and are taken as fully reversed"
            yield Caution(
                "not-reversed", f"{message}: that holds only if their mean stress relaxed."
            )
    yield from known.warnings
