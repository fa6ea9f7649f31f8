"""Asking for fits. The row is written with the change, and its task sent once that commits."""

from collections.abc import Collection
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from analysis.models import Fit, FitKind, FitState
from analysis.models.fit import PENDING
from fatiguedb.celery import QUICK, SLOW, send
from fatiguedb.core import bulk

# A change to more series than this at once is bulk work, which nobody is watching.
FEW_SERIES = 10
PATIENCE = timedelta(seconds=10)


def on_series_changed(series_ids: Collection[int], **_: Any) -> None:
    if len(series_ids) > FEW_SERIES:
        _request_in_bulk(sorted(series_ids))
        return
    for series_id in sorted(series_ids):
        request_fit(series_id)


@transaction.atomic
def _request_in_bulk(series_ids: list[int]) -> None:
    fields = {"kind": FitKind.SN, "automatic": True, "state": FitState.QUEUED.value}
    due = timezone.now() + PATIENCE + timedelta(seconds=0.1 * len(series_ids))
    for start in range(0, len(series_ids), 900):
        batch = series_ids[start : start + 900]
        Fit.objects.filter(series__in=batch, **fields).update(starts=0)
        shared = fields | {"method": "basquin", "resend_at": due}
        statement, rows = bulk.prepared(Fit, [{"series_id": pk} for pk in batch], shared)
        with connection.cursor() as cursor:
            cursor.executemany(f"{statement} ON CONFLICT DO NOTHING", rows)
    transaction.on_commit(partial(send, "analysis.tasks.run_queued_fits", queue=SLOW))


@transaction.atomic
def request_fit(series_id: int) -> None:
    """Queue the series' fit. A burst of changes shares one."""
    wanted = {"series_id": series_id, "kind": FitKind.SN, "automatic": True}
    # Updating a queued row locks it, so no worker reads the points before this change commits.
    while not Fit.objects.filter(**wanted, state=FitState.QUEUED).update(starts=0):
        try:
            with transaction.atomic():
                fit = Fit.objects.create(
                    **wanted, method="basquin", resend_at=timezone.now() + PATIENCE
                )
        except IntegrityError:
            continue
        transaction.on_commit(partial(send, "analysis.tasks.run_fit", fit.pk, queue=QUICK))


def resend_overdue() -> None:
    """Send again the fits whose task was lost with a worker or a broker.

    Each wait is twice the last, so a long backlog is not flooded with copies.
    """
    now = timezone.now()
    overdue = Fit.objects.filter(state__in=PENDING, resend_at__lte=now)
    found = list(overdue.order_by("pk").values_list("pk", "sends")[:500])
    for pk, sends in found:
        if send("analysis.tasks.run_fit", pk, queue=QUICK if len(found) <= FEW_SERIES else SLOW):
            sends = min(sends + 1, 5)
            overdue.filter(pk=pk).update(sends=sends, resend_at=now + PATIENCE * 2**sends)
