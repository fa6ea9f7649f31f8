"""Sets of strain-life constants: fitted, stated, or estimated from a hardness or a strength."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from django.urls import reverse

from analysis.catalogue.provenance import Origin, Provenance
from analysis.catalogue.stated import PUBLISHED_LIVES, REVERSED, belonging
from analysis.fatigue.strain import estimate
from analysis.fatigue.strain.laws import StrainLife, StressStrain, compatible
from analysis.fatigue.strain.summary import CONSTANTS
from fatiguedb.core.verdicts import Caution, Refusal
from materials.models import Material, PropertyValue
from materials.plausibility import modulus_cautions
from materials.property_sets import Properties, PropertySet
from materials.quantities import TENSILE

# The plastic strain at which a yield strength is read.
YIELD_OFFSET = 0.002
MEDIAN_ONLY = Caution(
    "median-only", "These constants have no scatter, so they give a median and no design value."
)
_ESTIMATE = Caution(
    "estimate",
    "This is an estimate: no specimen was tested. Its lives can be wrong tenfold or more, so use "
    "it to plan tests and compare materials, not to sign off a part.",
)
_USUAL_MODULUS = Caution(
    "usual-modulus", "No modulus is on record, so the family's usual one is taken."
)


@dataclass(frozen=True)
class ConstantsEntry:
    """`values` has only what its origin states. One that is on record has its `stated` set."""

    provenance: Provenance
    values: dict[str, float]
    properties: Properties
    stated: PropertySet | None = None

    @property
    def by_rule(self) -> bool:
        """Whether it was estimated here, and is not on record."""
        return self.provenance.origin == Origin.ESTIMATED and not self.stated

    @property
    def curve(self) -> StrainLife | None:
        values = self.values
        if not {"modulus_mpa", *CONSTANTS[:4]} <= set(values):
            return None
        elastic = values["sigma_f_mpa"] / values["modulus_mpa"]
        return StrainLife(elastic, values["b"], values["epsilon_f"], values["c"])

    @property
    def derived(self) -> tuple[dict[str, float], str]:
        """What stands in for a K′ or an n′ that is not stated, and how it was had."""
        values = self.values
        if {"k_prime_mpa", "n_prime"} <= set(values):
            return {}, ""
        if {"cyclic_yield_mpa", "n_prime"} <= set(values):
            k = values["cyclic_yield_mpa"] / YIELD_OFFSET ** values["n_prime"]
            return {"k_prime_mpa": k}, "from the cyclic yield strength"
        if set(CONSTANTS[:4]) <= set(values) and values["c"] < values["b"]:
            pair = compatible(*(values[name] for name in CONSTANTS[:4]))
            return dict(zip(CONSTANTS[4:], pair, strict=True)), "by compatibility"
        return {}, ""

    @property
    def cyclic(self) -> StressStrain | None:
        values, names = self.values | self.derived[0], ("modulus_mpa", "k_prime_mpa", "n_prime")
        return StressStrain(*(values[n] for n in names)) if set(names) <= set(values) else None

    @property
    def monotonic(self) -> StressStrain | None:
        """Its material's curve in a tensile test, at its temperature."""
        modulus, k = self.strength("modulus_mpa"), self.strength("k_mpa")
        pair = next((each for each in self.properties.sets("k_mpa", "n") if each.first == k), None)
        if not (modulus and pair):
            return None
        return StressStrain(modulus.value, pair.values["k_mpa"], pair.values["n"])

    def strength(self, quantity: str) -> PropertyValue | None:
        return belonging(quantity, self.provenance, self.properties, self.stated)


def typed_constants(values: dict[str, float]) -> ConstantsEntry:
    warnings = modulus_cautions(values.get("modulus_mpa"), family="")
    provenance = Provenance(Origin.TYPED, conditions=REVERSED, warnings=warnings)
    return ConstantsEntry(provenance, values, Properties([]))


def fitted_constants(
    provenance: Provenance, properties: Properties | None = None
) -> ConstantsEntry:
    """Those of the strain-life fit that this is the provenance of."""
    if not (provenance.fit and provenance.material):
        raise ValueError("Only a fit's provenance has fitted constants.")
    result = provenance.fit.result or {}
    values = {n: result[n] for n in ("modulus_mpa", *CONSTANTS) if result.get(n) is not None}
    return ConstantsEntry(provenance, values, properties or Properties.of(provenance.material))


def stated_constants(
    provenance: Provenance, properties: Properties, stated: PropertySet
) -> ConstantsEntry:
    values = provenance.values
    symbols = {"modulus_mpa": "E", "epsilon_f": "εf′", "c": "c"}
    warnings = [MEDIAN_ONLY]
    if lacking := [symbol for name, symbol in symbols.items() if name not in values]:
        message = f"With no {' or '.join(lacking)} on record, there is no curve of total strain."
        warnings.append(Caution("incomplete", message))
    return ConstantsEntry(provenance.warned(*warnings), values, properties, stated)


def estimated_constants(material: Material, properties: Properties) -> Iterator[ConstantsEntry]:
    usual = estimate.USUAL_MODULUS_MPA.get(material.family)
    if not usual:
        return
    modulus, hardness, tensile = map(properties.value, ("modulus_mpa", "hardness_hb", TENSILE))
    stiffness = modulus.value if modulus else usual
    of_modulus = modulus_cautions(stiffness, material.family) if modulus else [_USUAL_MODULUS]
    estimates = {}
    with suppress(Refusal):
        if hardness and material.family == "steel":
            estimates["hardness"] = hardness, estimate.from_hardness(hardness.value, stiffness)
    with suppress(Refusal):
        if tensile:
            by_rule = estimate.from_tensile_strength(tensile.value, stiffness, material.family)
            estimates["tensile"] = tensile, by_rule
    for name, (given, estimated) in estimates.items():
        values = estimated.values | {"modulus_mpa": stiffness}
        provenance = Provenance(
            origin=Origin.ESTIMATED,
            key=f"{name}-{material.pk}",
            material=material,
            basis=f"{estimated.method}, from {given.unit.text(given.value)}",
            url=reverse("material-strain", args=[material.pk]),
            conditions=REVERSED,
            lives=PUBLISHED_LIVES,
            values=values,
            warnings=[_ESTIMATE, *of_modulus],
        )
        yield ConstantsEntry(provenance, values, properties)
