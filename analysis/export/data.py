"""What is asked for, and what every format is given to write."""

import re
from dataclasses import dataclass, field

from analysis.catalogue.constants import ConstantsEntry
from analysis.catalogue.curves import CurveEntry
from analysis.catalogue.provenance import Origin, Provenance, key_of
from analysis.export.units import SYSTEMS
from analysis.fatigue.outline import NO_POINTS, CurvePoints
from fatiguedb import __version__
from fatiguedb.core.units import Unit, unit_of
from fatiguedb.core.verdicts import Caution
from materials.quantities import TENSILE, YIELD
from testing.conditions import LABELS, written

LEVELS = {"auto": "Design, if there is one", "design": "Design", "median": "Median"}
_BREAKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


@dataclass(frozen=True)
class ExportRequest:
    """`curve` or `constants` is a key. With no `solver`, the first that can hold it is taken."""

    curve: str = ""
    constants: str = ""
    solver: str = ""
    units: str = "mm-N-MPa"
    level: str = "auto"
    reliability_percent: float = 90
    confidence_percent: float = 90
    extension: str = "none"
    mean_stress: str = ""
    ultimate_mpa: float | None = None


@dataclass
class ExportData:
    """A `table` of stress amplitudes at `r_ratio`, or strain-life `constants`, in stored units.

    Each step on the way to a file adds its own `facts` and `warnings`.
    """

    asked: ExportRequest
    entry: CurveEntry | ConstantsEntry
    r_ratio: float | None
    facts: dict[str, str]
    warnings: list[Caution]
    reliability: str = "median"
    table: CurvePoints = NO_POINTS
    constants: dict[str, float] = field(default_factory=dict)
    derived: tuple[str, ...] = ()

    @property
    def provenance(self) -> Provenance:
        return self.entry.provenance

    @property
    def stress(self) -> Unit:
        return SYSTEMS[self.asked.units].stress

    def warn(self, code: str, message: str) -> None:
        """Unless its source has already said so."""
        if all(each.code != code for each in self.warnings):
            self.warnings.append(Caution(code, message))

    def state(self, label: str, value_mpa: float, origin: str) -> None:
        self.facts[label] = f"{self.stress.shown(value_mpa):.6g} {self.stress.symbol} ({origin})"

    def strength(self, quantity: str) -> float | None:
        """Tensile or yield strength that belongs with the curve. Its origin is noted."""
        label = {TENSILE: "Tensile strength", YIELD: "Yield strength"}[quantity]
        if quantity == TENSILE and self.asked.ultimate_mpa:
            self.state(label, self.asked.ultimate_mpa, "typed")
            return self.asked.ultimate_mpa
        stated = self.entry.strength(quantity)
        if not stated:
            return None
        origin = f"{stated.origin}, {stated.source}" if stated.source else stated.origin
        self.state(label, stated.value, origin)
        return stated.value

    def notes(self) -> list[tuple[str, str]]:
        """The facts and warnings, each on one line whatever a user typed."""
        rows = [*self.facts.items(), *((f"Warning ({w.code})", w.message) for w in self.warnings)]
        return [(label, _BREAKS.sub(" ", text).strip()) for label, text in rows]


@dataclass(frozen=True)
class Written:
    """`paste` is the part of `text` for the clipboard, where the solver takes no comments."""

    text: str
    paste: str = ""


def export_data(asked: ExportRequest, entry: CurveEntry | ConstantsEntry) -> ExportData:
    provenance, conditions = entry.provenance, entry.provenance.conditions
    facts = _facts(asked, provenance)
    data = ExportData(asked, entry, conditions.r_ratio, facts, [*provenance.warnings])
    if provenance.origin == Origin.ESTIMATED:
        data.warn("estimate", "This is an estimate. Do not sign off a part with it.")
    if provenance.origin == Origin.FITTED:
        data.warn("not-approved", "No engineer has approved this fit.")
    if conditions.loading == "shear":
        data.warn("shear", "Its stresses are shear stresses, not normal ones.")
    if conditions.notched:
        data.warn(
            "notched",
            f"The specimens were notched, Kt {conditions.kt:g}, and their stresses are nominal. "
            "With a mesh's peak stress, the notch would count twice.",
        )
    return data


def _facts(asked: ExportRequest, provenance: Provenance) -> dict[str, str]:
    conditions, approval, source = provenance.conditions, provenance.approval, provenance.source
    temperatures = sorted(set(conditions.temperatures_c or ()))
    described = ("load_type", "surface", "joint", "post_weld_treatment")
    facts = {
        "Material": str(provenance.material),
        "Origin": f"{provenance.label}: {provenance.basis}",
        "Source": f"{source}, doi:{source.doi}" if source and source.doi else source,
        "Tests": provenance.specimens,
        "Revision": (
            f"{approval.revision}, {provenance.approval_status}"
            if approval
            else "none, not approved"
        ),
        "Use instead": provenance.successor and key_of(provenance.successor),
        "Loading": f"{conditions.loading} stress",
        "R": "not stated" if conditions.r_ratio is None else f"{conditions.r_ratio:g}",
        "Temperature": " to ".join(map(unit_of("_c").text, temperatures)) or "not stated",
        "Kt": f"{conditions.kt:g}" if conditions.kt else "not stated",
        "Environment": conditions.environment,
        **{LABELS[n].capitalize(): written(n, getattr(conditions, n)) for n in described},
        "Units": asked.units,
        "Record": f"{provenance.key}, at {provenance.url} in FatigueDB {__version__}",
    }
    return {label: str(value) for label, value in facts.items() if value}
