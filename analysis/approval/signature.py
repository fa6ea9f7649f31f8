"""Signing a fit as a material's curve, and withdrawing that. Pages and the API both call these."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from analysis.approval.signals import approval_changed
from analysis.fatigue.grades import FURTHEST
from analysis.fits.changes import changes_since
from analysis.fits.design_bars import CONTRADICTED, DISAGREE, MIXED
from analysis.fits.kinds import KINDS, curve_model
from analysis.fits.status import AGREEMENT_UNTESTED, warnings_of
from analysis.models import ApprovedCurve, Fit
from fatiguedb.core.models import Reader, User
from fatiguedb.core.units import unit_of
from testing.conditions import Conditions, alike, same_ratio, written

# What the engineer states. The rest follows from the fit.
STATED = (
    *("name", "supersedes", "r_ratio", "kt", "environment", "temperature_min_c"),
    *("temperature_max_c", "cycles_min", "cycles_max", "extension", "notes"),
)
# How far past the tests an engineer's judgement may take a curve.
FURTHEST_C = 100


def obstacle_to(fit: Fit) -> str:
    """Why the fit can't be approved, whatever is stated for it; "" if it can."""
    if reason := fit.why_unapprovable():
        return reason
    warnings = {warning.code: warning.message for warning in warnings_of(fit)}
    if reason := warnings.get(MIXED) or warnings.get(CONTRADICTED, ""):
        return reason
    if DISAGREE.code in warnings:
        return "Its series do not agree. Approve a fit of each."
    if AGREEMENT_UNTESTED.code in warnings:
        return f"{AGREEMENT_UNTESTED.message} Pool them again, and approve that fit."
    if "archived" in warnings or fit.series.material.archived_at:
        return f"{warnings.get('archived', 'Its material is archived.')} Restore it first."
    if not KINDS[fit.kind].load:
        if not (fit.result or {}).get("life_cycles"):
            return "It states no life. Give its series a run-out limit, and approve the new fit."
    elif reason := curve_model(fit).traits.why_no_design:
        return f"It gives no design curve: {reason}"
    errors = changes_since([fit])[fit.pk].faults
    return f"{errors[0]} Approve a newer fit." if errors else ""


def revisable(fit: Fit, user: Reader) -> QuerySet:
    """The latest revisions that this fit could supersede."""
    latest = ApprovedCurve.objects.visible_to(user).filter(
        material=fit.series.material_id, fit__kind=fit.kind, superseded_by=None
    )
    like = [
        each.pk for each in latest.select_related("fit") if not _unlike(each, fit, fit.tested_in)
    ]
    return latest.filter(pk__in=like).order_by("name")


def _unlike(earlier: ApprovedCurve, fit: Fit, conditions: Conditions) -> list[str]:
    """Why it is no earlier revision. A series whose conditions were corrected revises its own."""
    if earlier.fit.series_id == fit.series_id:
        return []
    smooth = replace(conditions.assumed(), temperatures_c=conditions.temperatures_c)
    return earlier.signed_for.assumed().differences(smooth)


def withdrawn_before(fit: Fit, user: Reader) -> QuerySet:
    """Withdrawn curves of this series and kind, which whoever signs it again should know of."""
    curves = ApprovedCurve.objects.visible_to(user).exclude(withdrawn_at=None)
    return curves.filter(fit__series__in=fit.all_series, fit__kind=fit.kind).order_by("-pk")


def proposal(fit: Fit) -> dict[str, Any]:
    """The conditions and the range that the tests themselves cover."""
    tested = fit.tested_in
    coldest, hottest = tested.temperatures_c or (None, None)
    shortest, longest = _tested_lives(fit)
    return {
        "name": f"{fit.series}, {KINDS[fit.kind].label}"[:200],
        "r_ratio": tested.r_ratio,
        "kt": tested.kt,
        "environment": tested.environment,
        "temperature_min_c": coldest,
        "temperature_max_c": hottest,
        "cycles_min": shortest,
        "cycles_max": longest,
    }


@transaction.atomic
def approve(user: User, fit: Fit, stated: Mapping[str, Any]) -> ApprovedCurve:
    """What is not `stated` is as in the `proposal`."""
    # Two engineers who sign at once take their revision numbers in turn.
    fit.series.material.lock()
    if reason := obstacle_to(fit):
        raise ValidationError({"fit": reason})
    given = {name: value for name, value in stated.items() if value not in (None, "")}
    curve = ApprovedCurve(
        material=fit.series.material,
        fit=fit,
        approved_by=user,
        loading=fit.tested_in.loading,
        **proposal(fit) | given,
    )
    if curve.supersedes:
        curve.name, curve.revision = curve.supersedes.name, curve.supersedes.revision + 1
    _snap_temperatures(curve)
    if errors := dict(_errors(curve)):
        raise ValidationError(errors)
    curve.save()
    approval_changed.send(ApprovedCurve, curve=curve)
    return curve


@transaction.atomic
def withdraw(user: User, curve: ApprovedCurve, reason: str) -> None:
    curve.lock()
    if curve.withdrawn_at:
        raise ValidationError({"reason": "This curve has already been withdrawn."})
    if not reason.strip():
        raise ValidationError({"reason": "Say why it is withdrawn."})
    curve.withdrawn_at, curve.withdrawn_by, curve.withdrawal_reason = timezone.now(), user, reason
    curve.save_because(reason)
    approval_changed.send(ApprovedCurve, curve=curve)


def _tested_lives(fit: Fit) -> tuple[int, int]:
    result = fit.result or {}
    shortest, longest = result.get("cycles_range") or [result["life_cycles"]] * 2
    return max(round(shortest), 1), max(round(longest), 1)


def _snap_temperatures(curve: ApprovedCurve) -> None:
    """A tested temperature that has been through a form in °F comes back a little off."""
    for name in ("temperature_min_c", "temperature_max_c"):
        for tested in curve.fit.tested_in.temperatures_c or ():
            if (value := getattr(curve, name)) is not None and abs(value - tested) < 1e-3:
                setattr(curve, name, tested)


def _errors(curve: ApprovedCurve) -> Iterator[tuple[str, str]]:
    fit, earlier = curve.fit, curve.supersedes
    if earlier:
        same = (earlier.material_id, earlier.fit.kind) == (curve.material_id, fit.kind)
        if not same or ApprovedCurve.objects.filter(supersedes=earlier).exists():
            yield "supersedes", "Choose the latest revision of a like curve of this material."
        elif unlike := _unlike(earlier, fit, curve.signed_for):
            cause = f"That curve is for another {' and '.join(unlike)}: {earlier.signed_for}."
            yield "supersedes", f"{cause} Approve this as a curve of its own."
        elif _repeats(curve, earlier):
            yield "supersedes", f"This fit is already approved with these values, as “{earlier}”."
    elif curve.has_twin(material=curve.material, name=curve.name):
        yield "name", "This material has a curve of that name. Supersede it, or choose another."
    if curve.r_ratio in (None, 1):
        yield "r_ratio", "State the R at which the tests ran. It can't be 1."
    for name in ("r_ratio", "kt", "environment"):
        tested, signed = getattr(fit.tested_in, name), getattr(curve, name)
        if tested in (None, ""):
            continue
        if not (same_ratio(tested, signed) if name == "r_ratio" else alike(name, tested, signed)):
            cause = f"The tests ran at {written(name, tested)}"
            yield name, f"{cause}, and the curve holds for that alone."
    yield from _temperature_errors(curve)
    yield from _life_errors(curve)


def _repeats(curve: ApprovedCurve, earlier: ApprovedCurve) -> bool:
    names = {"fit_id", *STATED} - {"supersedes"}
    return not earlier.withdrawn_at and all(getattr(curve, n) == getattr(earlier, n) for n in names)


def _temperature_errors(curve: ApprovedCurve) -> Iterator[tuple[str, str]]:
    low, high = curve.temperature_min_c, curve.temperature_max_c
    if low is None or high is None:
        name = "temperature_min_c" if low is None else "temperature_max_c"
        yield name, "State the temperatures at which the curve holds."
    elif low > high:
        yield "temperature_max_c", "This is below the lowest temperature."
    else:
        temperatures = curve.fit.tested_in.temperatures_c or ()
        cause = f"This is over {unit_of('_rise_c').text(FURTHEST_C)} from any test. Test nearer it."
        if temperatures and low < min(temperatures) - FURTHEST_C:
            yield "temperature_min_c", cause
        if temperatures and high > max(temperatures) + FURTHEST_C:
            yield "temperature_max_c", cause
        for tested in temperatures:
            if not low <= tested <= high:
                cause = f"The range must include {unit_of('_c').text(tested)}, at which tests ran."
                yield "temperature_min_c" if tested < low else "temperature_max_c", cause


def _life_errors(curve: ApprovedCurve) -> Iterator[tuple[str, str]]:
    shortest, longest = _tested_lives(curve.fit)
    kind = KINDS[curve.fit.kind]
    is_curve = bool(kind.load)
    if not 1 <= curve.cycles_min <= curve.cycles_max:
        yield "cycles_min", "This must be from 1 to the longest life."
    if curve.extension not in (kind.extensions if is_curve else ["none"]):
        yield "extension", "This kind of fit can't be extended by that rule."
    if not is_curve and curve.cycles_max > longest:
        yield "cycles_max", f"The limit holds for {longest:,} cycles, and no longer."
    if is_curve and curve.cycles_min < (least := math.ceil(shortest / FURTHEST)):
        yield "cycles_min", f"The shortest test lasted {shortest:,} cycles. Give {least:,} or more."
    if is_curve and curve.extension == "none" and curve.cycles_max > FURTHEST * longest:
        cause = f"The longest test ran {longest:,} cycles. Choose a rule for extending the curve"
        yield "cycles_max", f"{cause}, or give at most {FURTHEST * longest:,}."
