"""A stored calculation's status: what was said when it ran, and what has happened since."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from analysis.approval.status import INVALIDATED, NEWER, SUPERSEDED
from analysis.catalogue.fitted import approvals_for, fits_for, provenances_of
from analysis.catalogue.keys import UnknownKey, constants_by, curve_by
from analysis.catalogue.marks import MARKS, Mark
from analysis.catalogue.provenance import Provenance, badges_of, gravest_first
from analysis.fits.status import OUTDATED
from analysis.models import Calculation
from fatiguedb.core.models import Reader
from fatiguedb.core.verdicts import Caution
from materials.models import PropertyValue

# Each new message under these codes is news. Under the others, only the first is.
_RECURRING = (INVALIDATED, NEWER, SUPERSEDED, "caveat", "archived")
_GONE = Caution(OUTDATED, "The curve that this used is no longer on record.")
_STRENGTH_RESTATED = Caution(
    OUTDATED, "A static strength that this used has been changed on record."
)
_RESTATED = Caution(OUTDATED, "The constants that this used have been changed on record.")


@dataclass(frozen=True)
class CalculationStatus:
    """`curve` is the provenance that its curve has now, if it is a stored one."""

    badges: list[Mark] = field(default_factory=list)
    since: list[Caution] = field(default_factory=list)
    curve: Provenance | None = None


def statuses_of(calculations: Sequence[Calculation], user: Reader) -> dict[int, CalculationStatus]:
    """By calculation. One with no result has an empty status."""
    curves = [each.result["curve"] for each in calculations if each.result]
    now = _provenances({each["key"] for each in curves} - {None}, user)
    ids = {pk for each in curves for pk in each.get("properties", ())}
    properties = PropertyValue.objects.visible_to(user).active().filter(pk__in=ids)
    strengths = {str(pk): value for pk, value in properties.values_list("pk", "value")}
    statuses = {}
    for calculation in calculations:
        if not calculation.result:
            statuses[calculation.pk] = CalculationStatus()
            continue
        used, said = calculation.result["curve"], [Caution(**w) for w in calculation.warnings]
        since = [*_news(used, said, now.get(used["key"]))] if used["key"] else []
        if not used.get("properties", {}).items() <= strengths.items():
            since.append(_STRENGTH_RESTATED)
        marks = dict.fromkeys(w.code for w in gravest_first([*said, *since]) if w.code in MARKS)
        badges = badges_of(used["origin"], marks)
        statuses[calculation.pk] = CalculationStatus(badges, since, now.get(used["key"]))
    return statuses


def _news(used: dict, said: list[Caution], now: Provenance | None) -> Iterator[Caution]:
    if not now:
        yield _GONE
        return
    if used.get("provenance", {}).get("values", now.values) != now.values:
        yield _RESTATED
    codes = {each.code for each in said}
    for warning in now.warnings:
        is_old = warning in said if warning.code in _RECURRING else warning.code in codes
        if warning.code in MARKS and not is_old:
            yield warning


def _provenances(keys: set[str], user: Reader) -> dict[str, Provenance]:
    ids: dict[str, list[str]] = {"curve": [], "fit": []}
    provenances = []
    for key in keys:
        kind, _, pk = key.partition("-")
        if kind in ids:
            ids[kind].append(pk)
            continue
        with suppress(UnknownKey):
            entry = curve_by(key, user) if kind == "estimate" else constants_by(key, user)
            provenances.append(entry.provenance)
    fits = fits_for(user).filter(pk__in=ids["fit"]).defer("stored_model")
    provenances += provenances_of([*fits, *approvals_for(user).filter(pk__in=ids["curve"])], user)
    return {each.key: each for each in provenances}
