"""The provenance of values that were entered or published, and have no tests behind them here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import mean

from analysis.catalogue.provenance import Origin, Provenance
from analysis.fatigue.life_curve import STRESS
from analysis.fatigue.strain.summary import CONSTANTS
from analysis.fits.samples import Point
from analysis.models import Fit
from fatiguedb.core.numbers import format_estimate
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution
from materials.models import Material, PropertyValue
from materials.plausibility import modulus_cautions
from materials.property_sets import Properties, PropertySet
from testing.conditions import Conditions

# Strain-controlled tests, from which constants are published, seldom run outside this.
PUBLISHED_LIVES = (100, 1_000_000)
REVERSED = Conditions(r_ratio=-1)
# A material's own tests conflict with a stated line when they last less than this share of it.
CONFLICT = 0.5


def belonging(
    quantity: str, provenance: Provenance, properties: Properties, own: PropertySet | None
) -> PropertyValue | None:
    """The value that belongs with a figure: of its `own` set, or else its batch and temperature."""
    if own and quantity in own.members:
        return own.members[quantity]
    conditions = provenance.conditions
    return properties.value(quantity, conditions.temperature_c, conditions.batches)


def provenance_of_value(
    material: Material, value: PropertyValue, basis: str, loading: str, r_ratio: float | None
) -> Provenance:
    temperature = value.temperature_c
    return Provenance(
        # One that was fitted elsewhere has only been entered here.
        origin=Origin.ENTERED if value.origin == "fitted" else Origin(value.origin),
        key=f"stated-{value.pk}",
        material=material,
        basis=basis,
        url=value.get_absolute_url(),
        conditions=Conditions(
            loading=loading,
            r_ratio=r_ratio,
            temperatures_c=None if temperature is None else (temperature, temperature),
            batches=(value.batch_id,) if value.batch_id else (),
        ),
        source=value.source,
    )


def provenance_of_set(
    material: Material, stated: PropertySet, properties: Properties, fits: Sequence[Fit]
) -> Provenance:
    """Of a set of strain-life constants. `fits` hold the material's own tests."""
    provenance = provenance_of_value(material, stated.first, stated.basis, "normal", -1)
    names = ("cyclic_yield_mpa", *CONSTANTS)
    values = {name: value for name, value in stated.values.items() if name in names}
    if modulus := belonging("modulus_mpa", provenance, properties, stated):
        values = {"modulus_mpa": modulus.value} | values
    warnings = modulus_cautions(values.get("modulus_mpa"), material.family)
    warnings += _conflicts(values["sigma_f_mpa"], values["b"], provenance.conditions, fits)
    return replace(provenance, lives=PUBLISHED_LIVES, values=values, warnings=warnings)


def _conflicts(
    sigma_f: float, b: float, conditions: Conditions, fits: Sequence[Fit]
) -> Iterator[Caution]:
    """Whether specimens in its conditions broke well before the line S = σf′(2N)^b says.

    It is judged on all failures, and on those at the lowest stress, which bear most on long lives.
    """
    points = [point for fit in fits if _bears_on(fit, conditions) for point in fit.points]
    failures = [
        p for p in points if p.get("outcome") == "failure" and p.get("cycles") and STRESS in p
    ]
    if not failures or b >= 0:
        return

    def log_expected(point: Point) -> float:
        return min(math.log10(point[STRESS] / sigma_f) / b - math.log10(2), 20)

    def log_share(point: Point) -> float:
        return math.log10(point["cycles"]) - log_expected(point)

    lowest = min(point[STRESS] for point in failures)
    at_lowest = [point for point in failures if point[STRESS] <= 1.01 * lowest]
    for group in (at_lowest, failures):
        if mean(map(log_share, group)) < math.log10(CONFLICT):
            worst = min(group, key=log_share)
            yield Caution(
                "conflict",
                "This material's own tests conflict with these constants: a specimen broke at "
                f"{unit_of(STRESS).text(worst[STRESS])} after {worst['cycles']:,.0f} cycles, where "
                f"they give {format_estimate(10 ** log_expected(worst))}.",
            )
            return


def _bears_on(fit: Fit, conditions: Conditions) -> bool:
    tested = fit.tested_in
    if fit.simulated or fit.not_for_design or tested.unlike or tested.r_ratio is None:
        return False
    other_batch = conditions.batches and tested.batches and conditions.batches != tested.batches
    return not (other_batch or conditions.assumed().differences(tested.assumed()))
