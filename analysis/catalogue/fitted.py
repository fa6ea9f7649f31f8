"""The provenance of fits, and of the curves that engineers have signed them as."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from analysis.approval.status import WITHDRAWN, ApprovalStatus, statuses_of
from analysis.catalogue.curves import CurveEntry, fitted_curve
from analysis.catalogue.provenance import Origin, Provenance, key_of
from analysis.fits import status
from analysis.fits.changes import changes_since
from analysis.fits.current import CurrentFits, current_fits
from analysis.models import ApprovedCurve, Fit, FitState
from fatiguedb.core.models import Reader, VisibleQuerySet
from fatiguedb.core.verdicts import Caution
from materials.property_sets import Properties
from testing.conditions import Conditions

Record = Fit | ApprovedCurve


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
    signed = _approvals_by_fit([*fits, *(curve.fit for curve in curves)], user)

    provenances = []
    for record in records:
        if isinstance(record, ApprovedCurve):
            earlier = [*_withdrawn_before(record, signed[record.fit_id])]
            provenances.append(_of_approval(record, statuses[record.pk]).warned(*earlier))
            continue
        own = current[record.series_id, record.kind]
        stale = [*status.outdated(record, own, changes[record.pk])] if record.pk in changes else []
        successor = own.done if stale and own.done != record else None
        warnings = [*stale, *_withdrawals(signed[record.pk])]
        provenances.append(_provenance(record, None, warnings, successor=successor))
    return provenances


def _approvals_by_fit(fits: Sequence[Fit], user: Reader) -> dict[int, list[ApprovedCurve]]:
    by_fit = defaultdict(list)
    curves = ApprovedCurve.objects.visible_to(user).filter(fit__in={fit.pk for fit in fits})
    for curve in curves.order_by("pk"):
        by_fit[curve.fit_id].append(curve)
    return by_fit


def _withdrawals(curves: list[ApprovedCurve]) -> Iterator[Caution]:
    """A fit's numbers are those of the curve that was withdrawn, until it is signed again."""
    if curves and curves[-1].withdrawn_at:
        last = curves[-1]
        message = f"“{last}”, which was signed on this fit, is withdrawn"
        yield Caution(WITHDRAWN, f"{message}: {last.withdrawal_reason}")


def _withdrawn_before(curve: ApprovedCurve, curves: list[ApprovedCurve]) -> Iterator[Caution]:
    for other in curves:
        if other.withdrawn_at and other.withdrawn_at <= curve.created_at:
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
    return Provenance(
        origin=Origin.APPROVED if curve else Origin.FITTED,
        key=key_of(record),
        material=curve.material if curve else fit.series.material,
        basis=str(curve) if curve else " + ".join(map(str, fit.all_series)),
        url=record.get_absolute_url(),
        conditions=conditions or fit.tested_in,
        source=fit.series.source,
        specimens=result.get("specimens", len({point["test"] for point in fit.points})),
        lives=(lives[0], lives[1]) if lives else None,
        fit=fit,
        approval=curve,
        successor=successor,
        warnings=[*warnings, *status.warnings_of(fit)],
    )


def fitted_curve_of(record: Record, user: Reader) -> CurveEntry:
    provenance = provenance_of(record, user)
    material = record.material if isinstance(record, ApprovedCurve) else record.series.material
    return fitted_curve(provenance, Properties.of(material, user))
