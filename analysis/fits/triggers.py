"""Asking for fits. The row is written with the change, and its task sent once that commits."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import IntegrityError, connection, transaction
from django.db.models import QuerySet

from analysis.fits.job import FEW_FITS, JOB
from analysis.fits.kinds import KINDS
from analysis.models import Fit, FitState
from fatiguedb.celery import SLOW, send
from fatiguedb.core import bulk
from fatiguedb.core.server import locks
from materials.models import PropertyValue
from testing.models import Series, Specimen

# Fits in one task of bulk work: enough to share its cost, and few enough to share the work.
BATCH = 10
# Updating a queued row locks it, as in `_request`. The condition is that of `fit_queued_once`.
_OR_LOCK = (
    "ON CONFLICT (series_id, kind) WHERE (automatic AND state = 'queued') DO UPDATE SET starts = 0"
)


def on_series_changed(series_ids: Collection[int], **_: Any) -> None:
    ids = sorted(series_ids)
    if len(ids) > FEW_FITS:
        _request_in_bulk(ids)
        return
    for series_id, kind, method in _wanted(ids):
        _request(series_id, kind, method)


def on_property_changed(instance: PropertyValue, **_: Any) -> None:
    """A strain-life fit rests on its material's modulus."""
    _refit(Series.objects.filter(material=instance.material_id, control="strain"))


def on_specimen_changed(instance: Specimen, created: bool, **_: Any) -> None:
    """It holds some of its tests' conditions, and its size turns recorded forces into stresses."""
    if not created:
        _refit(Series.objects.filter(tests__specimen=instance, tests__state="finished"))


def _refit(series: QuerySet) -> None:
    on_series_changed(set(series.values_list("pk", flat=True)))


def _wanted(series_ids: list[int]) -> Iterator[tuple[int, str, str]]:
    for series in Series.objects.filter(pk__in=series_ids).order_by("pk"):
        for name, kind in KINDS.items():
            if method := kind.method_for(series):
                yield series.pk, name, method


@transaction.atomic
def _request_in_bulk(series_ids: list[int]) -> None:
    fields = {"automatic": True, "state": FitState.QUEUED.value}
    due = JOB.resend_at() + timedelta(seconds=0.2 * len(series_ids))
    for start in range(0, len(series_ids), 900):
        batch = series_ids[start : start + 900]
        locks.refer_to(Series, batch)
        new = [{"series_id": pk, "kind": k, "method": method} for pk, k, method in _wanted(batch)]
        statement, rows = bulk.prepared(Fit, new, fields | {"resend_at": due})
        with connection.cursor() as cursor:
            cursor.executemany(f"{statement} {_OR_LOCK}", rows)
    transaction.on_commit(partial(send, "analysis.tasks.spread_queued_fits", queue=SLOW))


def spread_queued() -> None:
    """Deal all that is queued out to the workers. Bulk work sends only this, and goes on."""
    queued = Fit.objects.filter(state=FitState.QUEUED).order_by("pk")
    ids = list(queued.values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH):
        send("analysis.tasks.run_fits", *ids[start : start + BATCH], queue=SLOW)


@transaction.atomic
def _request(series_id: int, kind: str, method: str) -> None:
    """Queue the series' current fit of this kind. A burst of changes shares one."""
    wanted = {"series_id": series_id, "kind": kind, "automatic": True}
    # The series before its fit, as an edit of the series locks them, or the two could deadlock.
    locks.refer_to(Series, [series_id])
    # Updating a queued row locks it, so no worker reads the points before this change commits.
    while not Fit.objects.filter(**wanted, state=FitState.QUEUED).update(starts=0):
        with suppress(IntegrityError):
            queue(**wanted, method=method)


@transaction.atomic
def queue(**fields: Any) -> Fit:
    fit = Fit.objects.create(**fields, resend_at=JOB.resend_at())
    JOB.send_on_commit(fit.pk)
    return fit
