"""Fatigue limits: measured, stated, extrapolated from strain-life constants, or estimated."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from django.urls import reverse

from analysis.catalogue.constants import ConstantsEntry
from analysis.catalogue.curves import CurveEntry
from analysis.catalogue.marks import MARKS
from analysis.catalogue.provenance import Origin, Provenance
from analysis.catalogue.stated import provenance_of_value
from analysis.fatigue.limits.extrapolation import extrapolate_limit
from analysis.fatigue.lives import Interval
from analysis.fatigue.strain.storage import unpack
from analysis.fits.kinds import KINDS
from materials.models import Material
from materials.property_sets import Properties

# How a limit was had, in the order shown.
GROUPS = {
    "measured": "Measured",
    "literature": "Published",
    "typed": "Typed into a fit, not measured",
    "extrapolated": "Extrapolated, not measured",
    "estimated": "Estimated, not measured",
}
_GROUP_OF = {Origin.PUBLISHED: "literature", Origin.ESTIMATED: "estimated"}
_LOADINGS = {"fatigue_limit_mpa": "normal", "shear_fatigue_limit_mpa": "shear"}


@dataclass(frozen=True)
class LimitEntry:
    """A median stress amplitude. One that is only bracketed has `interval_mpa` and no value."""

    provenance: Provenance
    group: str
    method: str
    fatigue_limit_mpa: float | None
    life_cycles: float | None
    interval_mpa: Interval | None = None
    sd_mpa: float | None = None
    details: dict[str, float] = field(default_factory=dict)


def fitted_limits(provenance: Provenance) -> Iterator[LimitEntry]:
    """The one that this fit found, if it found one."""
    fit = provenance.fit
    if fit and (limit := KINDS[fit.kind].limit(fit.result or {}, fit.options)):
        is_moved = any(each.code == "split-contradicted" for each in provenance.warnings)
        yield LimitEntry(
            provenance,
            "typed" if limit.typed else "measured",
            limit.method,
            limit.fatigue_limit_mpa,
            limit.life_cycles,
            None if is_moved else limit.interval_mpa,
            limit.sd_mpa,
        )


def stated_limits(material: Material, properties: Properties) -> Iterator[LimitEntry]:
    for value in properties.values:
        if loading := _LOADINGS.get(value.quantity):
            basis = str(value.source or "Entered by hand")
            provenance = provenance_of_value(material, value, basis, loading, value.r_ratio)
            yield LimitEntry(
                provenance,
                _GROUP_OF.get(provenance.origin, "measured"),
                value.method[:1].upper() + value.method[1:] or "Method not stated",
                value.value,
                value.life_cycles,
                sd_mpa=value.uncertainty,
            )


def extrapolated_limits(
    material: Material, constants: ConstantsEntry, life_cycles: float
) -> Iterator[LimitEntry]:
    provenance, values = constants.provenance, constants.values
    line = unpack(provenance.fit.stored_model).elastic_line if provenance.fit else None
    # Only an elastic line that was fitted to stresses can bear extrapolation.
    if constants.by_rule or (provenance.fit and not (line and "b" in values)):
        return
    limit = extrapolate_limit(values["sigma_f_mpa"], values["b"], life_cycles, line)
    provenance = replace(
        provenance,
        basis=f"σf′ and b of {provenance.basis}",
        url=reverse("material-limits", args=[material.pk]) + "#extrapolated",
        warnings=[*(each for each in provenance.warnings if each.code in MARKS), *limit.warnings],
    )
    yield LimitEntry(
        provenance,
        "estimated" if provenance.origin == Origin.ESTIMATED else "extrapolated",
        "From the strain-life curve",
        limit.fatigue_limit_mpa,
        life_cycles,
        limit.interval_mpa,
        details=limit.details,
    )


def estimated_limits(curve: CurveEntry | None) -> Iterator[LimitEntry]:
    """The knee of the curve that is estimated from tensile strength."""
    if curve and (line := curve.line):
        method = "From tensile strength"
        yield LimitEntry(curve.provenance, "estimated", method, line.knee_mpa, line.knee_cycles)
