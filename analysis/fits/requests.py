"""A fit that someone asks for: by another method, with options, or of several series pooled."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from analysis.fits import pools, triggers
from analysis.fits.kinds import KINDS
from analysis.models import Fit, FitChoice
from fatiguedb.core.models import Role, User
from fatiguedb.core.verdicts import Refusal
from testing.models import Series


@transaction.atomic
def request_fit(
    user: User,
    series: Series,
    kind: str,
    method: str = "",
    options: Mapping[str, Any] | None = None,
    pooled_with: Iterable[Series] = (),
    keep: bool = False,
) -> Fit:
    """Queue it. With `keep`, the series' current fits use this method and these options too."""
    default = KINDS[kind].method_for(series)
    method = method or default or ""
    # What the series gives is not kept, so that the fit follows the series when that changes.
    options = KINDS[kind].chosen(_checked(kind, method, options or {}), series)
    others = [each for each in dict.fromkeys(pooled_with) if each != series]
    if others:
        _require_pool(KINDS[kind].unpoolable.get(method, ""), keep, [series, *others])
    if keep:
        if not user.has_role(Role.ENGINEER):
            raise PermissionDenied("Changing a series' current fit needs the engineer role.")
        if not default:
            cause = "This series' protocol has no current fit of this kind. Edit its protocol."
            raise ValidationError({"keep": cause})
        chosen = {"method": method, "options": options, "protocol": series.protocol}
        FitChoice.objects.update_or_create(
            series=series, kind=kind, defaults=chosen | {"chosen_by": user}
        )
        triggers.on_series_changed({series.pk})
    asked = {"series": series, "kind": kind, "method": method, "options": options}
    fit = triggers.queue(**asked, automatic=False, requested_by=user)
    fit.pooled_with.set(others)
    return fit


def _checked(kind: str, method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that differ from their defaults."""
    declared = KINDS[kind]
    if method not in declared.methods:
        raise ValidationError({"method": f"Choose one of: {', '.join(declared.methods)}."})
    kept = {}
    for name, value in options.items():
        option = declared.options.get(name)
        if option and value in (None, "", next(iter(option.choices), None)):
            continue
        if not option or method not in option.methods:
            raise ValidationError({"options": f"The method {method} has no option {name!a}."})
        if option.limits:
            fault = (
                option.limits.fault(value) if type(value) in (int, float) else "must be a number"
            )
        elif value not in [*option.choices]:
            fault = f"must be one of: {', '.join(option.choices)}"
        else:
            fault = ""
        if fault:
            raise ValidationError({"options": f"{name} {fault}."})
        kept[name] = value
    return kept


def _require_pool(why_unpoolable: str, keep: bool, series: list[Series]) -> None:
    try:
        if keep:
            raise Refusal("A series' current fit is of its own tests alone.")
        if why_unpoolable:
            raise Refusal(why_unpoolable)
        pools.require_poolable(series)
    except Refusal as refusal:
        raise ValidationError({"pooled_with": str(refusal)}) from None
