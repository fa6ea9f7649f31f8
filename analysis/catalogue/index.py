"""Keeping the search index, which is the catalogue as rows. It follows signals."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from analysis.catalogue.curves import MEDIAN, CurveEntry, elastic_line, fitted_curve
from analysis.catalogue.fitted import approvals_for, provenances_of
from analysis.catalogue.material import Catalogue, counted_fits, gives_sn_curve
from analysis.catalogue.provenance import Origin, Provenance
from analysis.fatigue.sn.stated import StatedLine
from analysis.fits.current import current_fits
from analysis.models import ApprovedCurve, IndexEntry, StrengthStep
from analysis.models.curve import IN_FORCE
from fatiguedb.core.models import VISITOR
from fatiguedb.core.server import locks
from materials.models import Material, PropertyValue
from testing.conditions import plain
from testing.models import Series

STEPS_A_DECADE = 4
# A search at 10⁷ cycles should find tests that were digitised as 9,960,000.
SLACK = math.log10(1.05)
# The log life to which a stated line is offered as extrapolated.
EXTRAPOLATED_TO = 9

_Item = tuple[Provenance, CurveEntry | None]


@transaction.atomic(savepoint=False)
def on_fit_ended(series: Series, **_: Any) -> None:
    """A fit can change the status of its material's other entries, but it makes none of them."""
    if series.simulated:
        return
    _lock(series.material_id)
    _refresh_fits([series.pk])
    if IndexEntry.objects.filter(material=series.material_id, series=None).exists():
        _refresh_material(series.material_id)


def on_series_saved(instance: Series, created: bool, **_: Any) -> None:
    if not created:
        refresh(instance.material_id, [instance.pk])


def on_approval_changed(curve: ApprovedCurve, **_: Any) -> None:
    refresh(curve.material_id, [curve.fit.series_id])


def on_property_changed(instance: PropertyValue, created: bool = False, **_: Any) -> None:
    if not created or instance.quantity in ("sigma_f_mpa", "b"):
        # It may have been moved from another material.
        earlier = [] if created else instance.history.values_list("material", flat=True)
        for material_id in sorted({instance.material_id, *earlier}):
            refresh(material_id, [])


def on_material_saved(instance: Material, created: bool, **_: Any) -> None:
    if not created:
        refresh(instance.pk, list(instance.series.values_list("pk", flat=True)))


def on_migrated(apps: Any = None, **_: Any) -> None:
    """A migration that changes what the index holds empties it, and it is filled again here."""
    is_current = apps and IndexEntry._meta.model_name in apps.all_models["analysis"]
    if is_current and not IndexEntry.objects.exists():
        rebuild()


@transaction.atomic
def rebuild() -> None:
    for material in Material.objects.order_by("pk").values_list("pk", flat=True):
        refresh(
            material, list(Series.objects.filter(material=material).values_list("pk", flat=True))
        )


@transaction.atomic
def refresh(material_id: int, series_ids: Sequence[int]) -> None:
    """These series' current fits, and the material's approvals and stated constants."""
    _lock(material_id)
    if series_ids:
        _refresh_fits(series_ids)
    _refresh_material(material_id)


def _lock(material_id: int) -> None:
    locks.hold(f"index of material {material_id}")


def _refresh_fits(series_ids: Sequence[int]) -> None:
    current = current_fits(Series.objects.active().filter(pk__in=series_ids))
    fits = provenances_of(counted_fits(current), None, current)
    _store(IndexEntry.objects.filter(series__in=series_ids), [_item(each) for each in fits])


def _refresh_material(material_id: int) -> None:
    if not (material := Material.objects.filter(pk=material_id).first()):
        return
    approvals = list(approvals_for(None).filter(IN_FORCE, material=material))
    # One row serves every reader, so its status rests only on what all of them may see.
    items = [_item(each) for each in provenances_of(approvals, VISITOR)]
    lines = map(elastic_line, Catalogue(material, None).stated)
    items += ((line.provenance, line) for line in lines)
    _store(IndexEntry.objects.filter(material=material, series=None), items)


def _item(provenance: Provenance) -> _Item:
    has_curve = provenance.fit and gives_sn_curve(provenance.fit)
    return provenance, fitted_curve(provenance) if has_curve else None


def _store(stored: QuerySet, items: list[_Item]) -> None:
    """Estimates and simulated tests are never found. A fit's steps never change."""
    items = [(p, c) for p, c in items if not (p.simulated or p.origin == Origin.ESTIMATED)]
    unchanging = {provenance.key for provenance, _ in items if provenance.fit}
    kept = dict(stored.values_list("key", "pk"))
    if stale := [pk for key, pk in kept.items() if key not in unchanging]:
        IndexEntry.objects.filter(pk__in=stale).delete()
    for provenance, curve in items:
        fields = _fields(provenance)
        if provenance.key in unchanging.intersection(kept):
            IndexEntry.objects.filter(pk=kept[provenance.key]).update(**fields)
            continue
        entry = IndexEntry.objects.create(key=provenance.key, **fields)
        if curve:
            steps = _straight_steps(curve.line) if curve.line else _fitted_steps(curve)
            StrengthStep.objects.bulk_create(StrengthStep(entry=entry, **each) for each in steps)


def _fields(provenance: Provenance) -> dict[str, Any]:
    conditions, fit = provenance.conditions, provenance.fit
    coldest, hottest = provenance.temperature_span_c
    trust, position = provenance.order
    return {
        "material": provenance.material,
        "series_id": fit.series_id if fit and not provenance.approval else None,
        "fit": fit,
        "origin": provenance.origin,
        "published": bool(provenance.source),
        "marks": provenance.marks,
        "trust": trust,
        "position": position,
        "gives_strength": not provenance.why_no_design,
        "conditions": conditions.as_json(),
        "loading": conditions.loading,
        "load_type": conditions.load_type,
        "r_ratio": conditions.r_ratio,
        "coldest_c": coldest,
        "hottest_c": hottest,
        "notched": conditions.notched,
        "surface": plain("surface", conditions.surface),
        "joint": plain("joint", conditions.assumed().joint),
    }


def _fitted_steps(curve: CurveEntry) -> Iterator[dict[str, float]]:
    if approved := curve.provenance.approved_lives:
        low, high = np.log10(approved)
    else:
        low, high = np.log10(curve.model.traits.cycles_range) + np.array([-SLACK, SLACK])
    first, last = (math.floor(end * STEPS_A_DECADE) for end in (low, high))
    steps = np.arange(max(first, 0), last + 1)
    edges = np.clip(np.append(steps, steps[-1] + 1) / STEPS_A_DECADE, low, high)
    strengths = curve.model.log_loads(edges, MEDIAN)
    slopes = np.diff(strengths) / np.maximum(np.diff(edges), 1e-9)
    names = ("step", "log_cycles", "log_cycles_end", "log_strength", "slope")
    for row in zip(steps.tolist(), edges, edges[1:], strengths, slopes, strict=False):
        if np.isfinite(row).all() and -1 < row[3] < 4.5:
            yield dict(zip(names, row, strict=True))


def _straight_steps(line: StatedLine) -> Iterator[dict[str, float]]:
    shortest, longest = map(math.log10, line.cycles_range)
    for start, end in ((shortest, longest), (longest, EXTRAPOLATED_TO)):
        rise = (math.log10(line.knee_cycles) - start) / line.k
        yield {
            "step": StrengthStep.STRAIGHT,
            "log_cycles": start,
            "log_cycles_end": end,
            "log_strength": math.log10(line.knee_mpa) + rise,
            "slope": -1 / line.k,
            "extrapolated": start == longest,
        }
