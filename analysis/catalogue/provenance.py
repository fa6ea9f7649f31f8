"""Where a figure came from, what it holds for, and whether it may be used."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from django.db import models

from analysis.approval.status import INVALIDATED, NEWER, SUPERSEDED, UNTESTED, WITHDRAWN
from analysis.catalogue.marks import MARKS, Mark
from analysis.fatigue.lives import Interval
from analysis.fits import design_bars
from analysis.models import ApprovedCurve, Fit
from fatiguedb.core.verdicts import Caution
from materials.models import Material, Source
from materials.plausibility import DOUBTFUL_MODULUS
from materials.property_sets import NEAR_C, ROOM_C, or_room
from testing.conditions import Conditions


class Origin(models.TextChoices):
    """The most trusted first."""

    APPROVED = "approved", "Approved"
    FITTED = "fitted", "Fitted, not approved"
    ENTERED = "measured", "Entered"
    PUBLISHED = "literature", "Published"
    ESTIMATED = "estimated", "Estimate, not measured"
    TYPED = "typed", "Typed"


# A weld's curve comes 10 places later, so after its parent metal's but before an estimate.
_TRUST = {
    Origin.APPROVED: 0,
    Origin.FITTED: 1,
    Origin.ENTERED: 3,
    Origin.PUBLISHED: 4,
    Origin.ESTIMATED: 20,
    Origin.TYPED: 21,
}
# By warning. Tests that don't bound their own line say less than published constants do.
_WEAK_FITS = {"few-failures": 2, "slope-uncertain": 5}
_ORIGIN_TONES = {Origin.APPROVED: "success", Origin.FITTED: "light", Origin.ESTIMATED: "warning"}
# An approval under one of these is no longer shown as one.
_ENDED = (WITHDRAWN, SUPERSEDED, INVALIDATED)


def badges_of(origin: str, marks: Iterable[str]) -> list[Mark]:
    """For an origin and the codes of its marks."""
    badges = [MARKS[code] for code in marks]
    if origin == Origin.APPROVED and any(badge.code in _ENDED for badge in badges):
        return sorted(badges, key=lambda badge: badge.code not in _ENDED)
    is_stopped = any(badge.stops for badge in badges)
    tone = "secondary" if is_stopped else _ORIGIN_TONES.get(Origin(origin), "secondary")
    return [Mark(origin, Origin(origin).label, tone), *badges]


def status_in_words(badges: Iterable[Mark]) -> str:
    """For where badges can't be drawn."""
    return "; ".join(badge.label for badge in badges)


def gravest_first(warnings: Iterable[Caution]) -> list[Caution]:
    """Each once. Those that are no mark come last, in their own order."""
    order = {code: place for place, code in enumerate(MARKS)}
    return sorted(dict.fromkeys(warnings), key=lambda each: order.get(each.code, len(order)))


@dataclass(frozen=True)
class Provenance:
    """What travels with every figure. Pages, search, calculators and exports show this object.

    `key` names the figure in an address, and `basis` in words. `lives` are those that its data
    cover, and `values` the stated constants that it was worked out from. `successor` is the fit or
    revision to use in place of one that is outdated or superseded.
    """

    origin: Origin
    key: str = ""
    material: Material | None = None
    basis: str = ""
    url: str = ""
    conditions: Conditions = field(default_factory=Conditions)
    source: Source | None = None
    specimens: int | None = None
    lives: Interval | None = None
    values: dict[str, float] = field(default_factory=dict, hash=False)
    fit: Fit | None = None
    approval: ApprovedCurve | None = None
    successor: Fit | ApprovedCurve | None = None
    warnings: Sequence[Caution] = ()

    def __post_init__(self) -> None:
        warnings = [*self.warnings]
        if self.material and self.material.archived_at:
            warnings.append(Caution("archived", "Its material is archived."))
        object.__setattr__(self, "warnings", tuple(gravest_first(warnings)))

    def warned(self, *warnings: Caution) -> "Provenance":
        return replace(self, warnings=(*self.warnings, *warnings))

    @property
    def has_doubtful_modulus(self) -> bool:
        return any(each.code == DOUBTFUL_MODULUS for each in self.warnings)

    @property
    def marks(self) -> list[str]:
        """The codes of those of its warnings that are part of its status."""
        return list(dict.fromkeys(each.code for each in self.warnings if each.code in MARKS))

    @property
    def badges(self) -> list[Mark]:
        return badges_of(self.origin, self.marks)

    @property
    def label(self) -> str:
        """Its origin in words; or for an approval that has ended, what became of it."""
        return self.badges[0].label

    @property
    def simulated(self) -> bool:
        return design_bars.SIMULATED.code in self.marks

    @property
    def not_for_design(self) -> bool:
        return design_bars.NOT_FOR_DESIGN.code in self.marks

    @property
    def stands(self) -> bool:
        """Whether nothing says that it is not to be used."""
        return not any(MARKS[code].stops for code in self.marks)

    @property
    def approved(self) -> bool:
        """Whether it is signed, in force, and its evidence stands."""
        return bool(self.approval) and not set(_ENDED).intersection(self.marks)

    @property
    def approval_status(self) -> str | None:
        if not self.approval:
            return None
        return next((code for code in self.marks if code in _ENDED), "approved")

    @property
    def approval_warnings(self) -> list[Caution]:
        """Those that are about its approval, and not its fit."""
        return [each for each in self.warnings if each.code in (*_ENDED, NEWER, UNTESTED)]

    @property
    def why_no_design(self) -> str:
        """Why its status allows no design value, or "". Its scatter may allow none either."""
        return design_bars.why_no_design(self.marks, signed=bool(self.approval))

    @property
    def approved_lives(self) -> Interval | None:
        return (self.approval.cycles_min, self.approval.cycles_max) if self.approval else None

    @property
    def temperature_span_c(self) -> Interval:
        """Where it holds: in its approved range, or else near its own temperature or the room's."""
        low, high = self.conditions.temperatures_c or (ROOM_C, ROOM_C)
        slack = 1e-3 if self.approval else NEAR_C
        return low - slack, high + slack

    def holds_at(self, temperature_c: float | None) -> bool:
        coldest, hottest = self.temperature_span_c
        return coldest <= or_room(temperature_c) <= hottest

    @property
    def trust(self) -> int:
        """Its place in the one order of trust: the lower, the more trusted."""
        place = _TRUST[self.origin]
        if self.origin == Origin.FITTED and self.fit:
            place = max(_WEAK_FITS.get(code, place) for code in ("", *self.fit.warning_codes))
        if self.conditions.welded:
            place += 10
        if not self.stands:
            place += 100
        return place + 100 if self.simulated else place

    @property
    def order(self) -> tuple[int, int]:
        """By trust, and among equals by the age of the series or record."""
        if self.fit and not self.approval:
            return self.trust, self.fit.series_id
        return self.trust, int(self.key.rpartition("-")[2] or 0)

    def as_json(self) -> dict[str, Any]:
        return {
            "key": self.key or None,
            "origin": self.origin.value,
            "basis": self.basis,
            "url": self.url,
            "material": self.material and self.material.pk,
            "conditions": self.conditions.as_json(),
            "source": self.source and str(self.source),
            "specimens": self.specimens,
            "cycles_range": self.lives,
            "values": self.values,
            "fit": self.fit and self.fit.pk,
            "approval": self.approval and self.approval.pk,
            "revision": self.approval and self.approval.revision,
            "approval_status": self.approval_status,
            "marks": self.marks,
            "may_design": bool(self.fit) and self.stands,
            "successor": self.successor and key_of(self.successor),
            "warnings": [asdict(each) for each in self.warnings],
        }


def key_of(record: Fit | ApprovedCurve) -> str:
    return f"{'fit' if isinstance(record, Fit) else 'curve'}-{record.pk}"
