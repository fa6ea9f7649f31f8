"""An approval's status: what has happened to a curve, and to its tests, since it was signed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from django.db.models import Max, Q
from django.db.models.functions import Coalesce, Greatest

from analysis.fits.changes import Changes, changes_since
from analysis.models import ApprovedCurve, Fit
from fatiguedb.core.models import Reader
from fatiguedb.core.numbers import counted
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution
from materials.property_sets import NEAR_C, Properties
from testing.conditions import Conditions, conditions_of
from testing.models import Series, Test

WITHDRAWN, SUPERSEDED, INVALIDATED = "withdrawn", "superseded", "invalidated"
NEWER, UNTESTED = "newer-evidence", "temperature-untested"


@dataclass(frozen=True)
class ApprovalStatus:
    """`warnings` are the worst first. `in_force` is the revision that stands in a curve's place."""

    warnings: list[Caution]
    conditions: Conditions
    in_force: ApprovedCurve | None = None


@dataclass(frozen=True)
class _Activity:
    """When a series last gained a result, and that test's conditions."""

    series: Series
    at: datetime
    conditions: Conditions


def statuses_of(curves: Sequence[ApprovedCurve], user: Reader) -> dict[int, ApprovalStatus]:
    """By curve, in a number of queries that does not grow with theirs."""
    if not curves:
        return {}
    changes = changes_since([curve.fit for curve in curves])
    activity, latest = _activity_since(curves, user), _latest_revisions(curves)
    properties = {each.pk: Properties.of(each) for each in {curve.material for curve in curves}}
    statuses = {}
    for curve in curves:
        own, last = changes[curve.fit_id], latest.get((curve.material_id, curve.name), curve)
        warnings = [
            *_ended(curve, last),
            *(Caution(INVALIDATED, fault) for fault in (*own.faults, *_faults(curve, own))),
            *_newer(curve, own, activity[curve.material_id]),
            *_newer_modulus(curve.fit, properties[curve.material_id]),
            *_untested_temperatures(curve),
        ]
        in_force = last if last != curve and not last.withdrawn_at else None
        statuses[curve.pk] = ApprovalStatus(warnings, _filled(curve, own.conditions), in_force)
    return statuses


def _filled(curve: ApprovedCurve, now: Conditions) -> Conditions:
    """What was not on record when it was signed, such as its specimens' finish, may be by now."""
    signed = curve.signed_for
    names = ("load_type", "surface", "joint", "post_weld_treatment", "batches")
    return replace(signed, **{name: getattr(signed, name) or getattr(now, name) for name in names})


def _latest_revisions(curves: Sequence[ApprovedCurve]) -> dict[tuple[int, str], ApprovedCurve]:
    superseded = [curve for curve in curves if hasattr(curve, "superseded_by")]
    materials, names = {c.material_id for c in superseded}, {c.name for c in superseded}
    revisions = ApprovedCurve.objects.filter(material__in=materials, name__in=names)
    return {(each.material_id, each.name): each for each in revisions.order_by("revision")}


def _ended(curve: ApprovedCurve, last: ApprovedCurve) -> Iterator[Caution]:
    if curve.withdrawn_at:
        yield Caution(WITHDRAWN, f"This curve is withdrawn: {curve.withdrawal_reason}")
    if last != curve and last.withdrawn_at:
        message = f"Revision {last.revision} supersedes this curve, and was itself withdrawn"
        yield Caution(SUPERSEDED, f"{message}, so none is in force: {last.withdrawal_reason}")
    elif last != curve:
        yield Caution(SUPERSEDED, f"Revision {last.revision} supersedes this curve.")


def _faults(curve: ApprovedCurve, changes: Changes) -> Iterator[str]:
    tested = changes.conditions
    if curve.fit.tested_in.unlike and tested.unlike:
        yield f"It was signed for one condition, but its tests differ in {tested.spreads}."
    elif unlike := curve.signed_for.assumed().differences(tested):
        yield f"It was signed for another {' and '.join(unlike)} than its tests have: {tested}."
    for series in curve.fit.all_series:
        changed = {
            "has been archived": series.archived_at,
            "is now marked simulated": series.simulated,
            "is now marked not for design": series.not_for_design,
            "is now of another material": series.material_id != curve.material_id,
        }
        yield from (f"The series “{series}” {words}." for words, holds in changed.items() if holds)


def _activity_since(curves: Sequence[ApprovedCurve], user: Reader) -> dict[int, list[_Activity]]:
    """By material: the series of real tests that have results since the first of these."""
    since = min(curve.created_at for curve in curves)
    results = Test.objects.visible_to(user).filter(
        Q(created_at__gt=since) | Q(ended_at__gt=since),
        state="finished",
        archived_at=None,
        series__material__in={curve.material_id for curve in curves},
        series__archived_at=None,
        series__simulated=False,
        series__not_for_design=False,
    )
    finished_at = Greatest("created_at", Coalesce("ended_at", "created_at"))
    newest = results.values("series").annotate(test=Max("pk"), at=Max(finished_at))
    dates = {row["test"]: row["at"] for row in newest}
    activity = defaultdict(list)
    for test in Test.objects.filter(pk__in=dates).select_related("series", "specimen"):
        if series := test.series:
            conditions = conditions_of([test]).assumed()
            activity[series.material_id].append(_Activity(series, dates[test.pk], conditions))
    return activity


def _newer(curve: ApprovedCurve, changes: Changes, activity: list[_Activity]) -> Iterator[Caution]:
    if changes.added:
        yield Caution(NEWER, f"Its series has {counted(changes.added, 'more test')} than it used.")
    signed = curve.signed_for.assumed()
    names = sorted(
        f"“{each.series}”"
        for each in activity
        if each.at > curve.created_at
        and each.series not in curve.fit.all_series
        and each.series.control == curve.fit.series.control
        and not signed.differences(each.conditions)
    )
    if len(names) == 1:
        yield Caution(NEWER, f"The series {names[0]} has newer tests in like conditions.")
    elif names:
        message = f"{len(names)} series have newer tests in like conditions, such as {names[0]}."
        yield Caution(NEWER, message)


def _newer_modulus(fit: Fit, properties: Properties) -> Iterator[Caution]:
    """One that differed all along is no news: the engineer chose another."""
    used, tested = (fit.result or {}).get("modulus_mpa"), fit.tested_in
    stated = used and properties.value("modulus_mpa", tested.temperature_c, tested.batches)
    if stated and stated.value != used:
        since = stated.history.filter(history_date__gt=fit.finished_at)
        if since.exists():
            yield Caution(NEWER, "Its material's modulus has changed since it was fitted.")


def _untested_temperatures(curve: ApprovedCurve) -> Iterator[Caution]:
    tested, signed = curve.fit.tested_in.temperatures_c, curve.signed_for.temperatures_c
    if tested and signed and (signed[0] < tested[0] - NEAR_C or signed[1] > tested[1] + NEAR_C):
        ran_at = " and ".join(map(unit_of("_c").text, sorted(set(tested))))
        message = "The rest of its approved temperatures rests on its engineer's judgement."
        yield Caution(UNTESTED, f"Its tests ran at {ran_at}. {message}")
