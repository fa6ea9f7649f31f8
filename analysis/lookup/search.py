"""The catalogue's entries that meet a search's conditions. One entry must meet all of them."""

import math
from dataclasses import dataclass
from typing import Any

from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Power
from django.urls import reverse

from analysis.catalogue.index import STEPS_A_DECADE
from analysis.catalogue.marks import Mark
from analysis.catalogue.provenance import Origin, badges_of, status_in_words
from analysis.models import IndexEntry, StrengthStep
from fatiguedb.core.models import VISITOR, Reader
from fatiguedb.core.page_units import link_query
from testing.conditions import SAME_R, Conditions, plain

# Each with its label, and the entries that it means.
ORIGINS: dict[str, tuple[str, dict[str, Any]]] = {
    "approved": ("Approved curves", {"origin": Origin.APPROVED}),
    "own": ("This lab's tests", {"origin": Origin.FITTED, "published": False}),
    "published": ("Published tests", {"origin": Origin.FITTED, "published": True}),
    "literature": ("Published constants", {"origin": Origin.PUBLISHED}),
    "measured": ("Entered constants", {"origin": Origin.ENTERED}),
}
_SHOWN = ("material", "key", "origin", "marks", "conditions")
_BY_TRUST = ("entry__trust", "entry__position", "extrapolated")


@dataclass(frozen=True)
class Hit:
    """An entry that a search found. `mpa` is its median amplitude at the life, if it has one."""

    mpa: float | None
    key: str
    origin: str
    marks: list[str]
    conditions: Conditions

    @property
    def badges(self) -> list[Mark]:
        return badges_of(self.origin, self.marks)

    @property
    def description(self) -> str:
        return f"{status_in_words(self.badges)}; {self.conditions}"


@dataclass(frozen=True)
class SearchCriteria:
    """A condition that is None or "" may be anything. Simulated tests are never found."""

    user: Reader = VISITOR
    r_ratio: float | None = None
    temperature_c: float | None = None
    origin: str = ""
    loading: str = "normal"
    notched: bool = False
    load_type: str = ""
    surface: str = ""
    joint: str = ""
    life_cycles: float = 1_000_000
    fatigue_strength_min_mpa: float | None = None
    extrapolated: bool = False

    @property
    def seeks_data(self) -> bool:
        """Whether it asks anything of a material's fatigue data."""
        return self != SearchCriteria(
            self.user, life_cycles=self.life_cycles, extrapolated=self.extrapolated
        )

    def _lookups(self) -> dict[str, Any]:
        """For a filter on entries."""
        lookups: dict[str, Any] = {"loading": self.loading, "notched": bool(self.notched)}
        if self.r_ratio is not None:
            within = SAME_R * max(abs(self.r_ratio), 1) + 1e-9
            lookups["r_ratio__range"] = self.r_ratio - within, self.r_ratio + within
        if self.temperature_c is not None:
            lookups |= {"coldest_c__lte": self.temperature_c, "hottest_c__gte": self.temperature_c}
        if self.load_type:
            lookups["load_type"] = self.load_type
        for name in ("surface", "joint"):
            if words := getattr(self, name):
                lookups[name] = plain(name, words)
        return lookups | ORIGINS[self.origin][1] if self.origin else lookups

    def _steps(self) -> QuerySet:
        """A row for each entry that reaches the life, with its median `strength` there."""
        life = math.log10(self.life_cycles)
        lookups = self._lookups() | {"gives_strength": True}
        steps = StrengthStep.objects.visible_to(self.user).filter(
            **{f"entry__{name}": value for name, value in lookups.items()},
            step__in=(math.floor(life * STEPS_A_DECADE), StrengthStep.STRAIGHT),
            log_cycles__lte=life + 1e-9,
            log_cycles_end__gte=life - 1e-9,
        )
        if not self.extrapolated:
            steps = steps.filter(extrapolated=False)
        log_strength = F("log_strength") + F("slope") * (life - F("log_cycles"))
        steps = steps.annotate(strength=Power(Value(10.0), log_strength))
        least = self.fatigue_strength_min_mpa
        return steps.filter(strength__gte=least) if least else steps

    def having_data(self) -> Q:
        """For a filter on materials."""
        if self.fatigue_strength_min_mpa:
            return Q(pk__in=self._steps().values("entry__material"))
        entries = IndexEntry.objects.visible_to(self.user).filter(**self._lookups())
        return Q(pk__in=entries.values("material"))

    def leading_strength(self) -> Subquery:
        """An annotation for materials, by which to sort them."""
        own = IndexEntry.objects.filter(material=OuterRef(OuterRef("pk")))
        return Subquery(
            self._steps().filter(entry__in=own).order_by(*_BY_TRUST).values("strength")[:1]
        )

    def leading(self, materials: Any) -> dict[int, Hit]:
        """By material: its most trusted entry that meets the search."""
        entries = IndexEntry.objects.filter(material__in=materials)
        steps = self._steps().filter(entry__in=entries).order_by(*_BY_TRUST)
        rows = list(steps.values_list("strength", "extrapolated", *(f"entry__{n}" for n in _SHOWN)))
        if self.seeks_data:
            # What was found by its conditions may give no strength, but still has a status.
            others = entries.visible_to(self.user).filter(**self._lookups())
            rows += ((None, False, *row) for row in others.order_by("trust").values_list(*_SHOWN))
        hits: dict[int, Hit] = {}
        for mpa, outside, material, key, origin, marks, conditions in rows:
            if material not in hits:
                marks = [*marks, "extrapolated"] if outside else marks
                hits[material] = Hit(mpa, key, origin, marks, Conditions.from_json(conditions))
        return hits


def sheet_address(material_id: int, question: dict[str, str], hit: Hit | None) -> str:
    """A material's data sheet, asked the search's question and headed by what the search found."""
    query = question | {"curve": hit.key} if hit else question
    return f"{reverse('material-sheet', args=[material_id])}?{link_query(query)}"
