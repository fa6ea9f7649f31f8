"""The provenance of fits, and of the curves that engineers have signed them as."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import F

from analysis.approval.status import WITHDRAWN, ApprovalStatus, statuses_of
from analysis.catalogue.curves import CurveEntry, fitted_curve
from analysis.catalogue.provenance import Origin, Provenance, key_of
from analysis.fits import status
from analysis.fits.changes import changes_since
from analysis.fits.current import CurrentFits, current_fits
from analysis.models import ApprovedCurve, Fit, FitState
from fatiguedb.core.models import Reader, VisibleQuerySet
from fatiguedb.core.verdicts import Caution
from materials.plausibility import modulus_cautions
from materials.property_sets import Properties
from testing.conditions import Conditions

Record = Fit | ApprovedCurve
# By series and kind of fit, the oldest first.
_Approvals = dict[tuple[int, str], list[ApprovedCurve]]


def fits_for(user: Reader) -> VisibleQuerySet:
    """With all that a provenance reads."""
    fits = Fit.objects.visible_to(user).select_related("series__source", "series__material")
    return fits.prefetch_related("pooled_with")


def approvals_for(user: Reader) -> VisibleQuerySet:
    """With all that a provenance reads."""
    related = ("material", "approved_by", "superseded_by", "fit__series__source")
    curves = ApprovedCurve.objects.visible_to(user).select_related(*related)
    return curves.prefetch_related("fit__pooled_with").defer("fit__stored_model")


def provenance_of(record: Record, user: Reader) -> Provenance:
    return provenances_of([record], user)[0]


def provenances_of(
    records: Sequence[Record], user: Reader, current: CurrentFits | None = None
) -> list[Provenance]:
    """In their order, and in a number of queries that does not grow with theirs.

    `current` may hold their series' current fits, if the caller has them.
    """
    curves = [each for each in records if isinstance(each, ApprovedCurve)]
    fits = [each for each in records if isinstance(each, Fit)]
    statuses = statuses_of(curves, user)
    if current is None:
        current = current_fits({fit.series_id for fit in fits})
    doubtful = [
        fit
        for fit in fits
        if fit.state == FitState.DONE
        and not status.is_up_to_date(fit, current[fit.series_id, fit.kind])
    ]
    changes = changes_since(doubtful)
    signed = _approvals_by_series([*fits, *(curve.fit for curve in curves)], user)

    provenances = []
    for record in records:
        if isinstance(record, ApprovedCurve):
            earlier = [*_withdrawn_before(record, signed[record.fit.series_id, record.fit.kind])]
            provenances.append(_of_approval(record, statuses[record.pk]).warned(*earlier))
            continue
        own = current[record.series_id, record.kind]
        stale = [*status.outdated(record, own, changes[record.pk])] if record.pk in changes else []
        successor = own.done if stale and own.done != record else None
        warnings = [*stale, *_withdrawals(record, signed)]
        provenances.append(_provenance(record, None, warnings, successor=successor))
    return provenances


def _approvals_by_series(fits: Sequence[Fit], user: Reader) -> _Approvals:
    series = {each.pk for fit in fits for each in fit.all_series}
    curves = ApprovedCurve.objects.visible_to(user).filter(fit__series__in=series).order_by("pk")
    approvals: _Approvals = defaultdict(list)
    for curve in curves.annotate(series=F("fit__series"), kind=F("fit__kind")):
        approvals[curve.series, curve.kind].append(curve)
    return approvals


def _withdrawals(fit: Fit, signed: _Approvals) -> Iterator[Caution]:
    """A withdrawal follows its tests into their other fits, until one of those is signed."""
    own = [curve for curve in signed[fit.series_id, fit.kind] if curve.fit_id == fit.pk]
    if own and own[-1].withdrawn_at:
        message = f"“{own[-1]}”, which was signed on this fit, is withdrawn"
        yield Caution(WITHDRAWN, f"{message}: {own[-1].withdrawal_reason}")
        return
    for series in fit.all_series:
        curves = signed[series.pk, fit.kind]
        if curves and curves[-1].withdrawn_at:
            message = f"“{curves[-1]}”, the last curve approved on this series, was withdrawn"
            yield Caution("curve-withdrawn", f"{message}: {curves[-1].withdrawal_reason}")


def _withdrawn_before(curve: ApprovedCurve, curves: list[ApprovedCurve]) -> Iterator[Caution]:
    for other in curves:
        is_earlier = other.withdrawn_at and other.withdrawn_at <= curve.created_at
        if is_earlier and other.fit_id == curve.fit_id:
            message = f"Its fit was signed before, as “{other}”, and withdrawn"
            yield Caution("withdrawn-before", f"{message}: {other.withdrawal_reason}")


def _of_approval(curve: ApprovedCurve, approval: ApprovalStatus) -> Provenance:
    return _provenance(curve.fit, curve, approval.warnings, approval.conditions, approval.in_force)


def _provenance(
    fit: Fit,
    curve: ApprovedCurve | None,
    warnings: Sequence[Caution],
    conditions: Conditions | None = None,
    successor: Record | None = None,
) -> Provenance:
    record, result = curve or fit, fit.result or {}
    lives = result.get("cycles_range")
    material = curve.material if curve else fit.series.material
    of_modulus = modulus_cautions(result.get("modulus_mpa"), material.family)
    return Provenance(
        origin=Origin.APPROVED if curve else Origin.FITTED,
        key=key_of(record),
        material=material,
        basis=str(curve) if curve else " + ".join(map(str, fit.all_series)),
        url=record.get_absolute_url(),
        conditions=conditions or fit.tested_in,
        source=fit.series.source,
        specimens=result.get("specimens", len({point["test"] for point in fit.points})),
        lives=(lives[0], lives[1]) if lives else None,
        fit=fit,
        approval=curve,
        successor=successor,
        warnings=[*warnings, *of_modulus, *status.warnings_of(fit)],
    )


def fitted_curve_of(record: Record, user: Reader) -> CurveEntry:
    provenance = provenance_of(record, user)
    material = record.material if isinstance(record, ApprovedCurve) else record.series.material
    return fitted_curve(provenance, Properties.of(material, user))
