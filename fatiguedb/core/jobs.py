"""One life cycle for all that a worker does: send on commit, claim, work, end, and sweep.

A job's row is the only truth about it, so its task may be lost, or arrive twice.
"""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any, Generic, TypeVar

from django.db import DatabaseError, transaction
from django.db.models import F, Model, QuerySet
from django.utils import timezone

from fatiguedb.celery import SLOW, send
from fatiguedb.core.server import locks
from fatiguedb.core.verdicts import Refusal

Row = TypeVar("Row", bound=Model)
# The fields with which a job's row ends.
Ending = dict[str, Any]

MOST_STARTS = 5
MOST_DOUBLINGS = 5

log = logging.getLogger(__name__)


class Job(ABC, Generic[Row]):
    """A kind of work, done on one row at a time."""

    # For its lock, and the log.
    name: str
    # The Celery task that calls `run`.
    task: str
    queue = SLOW
    # Errors that tell the user why there is no result.
    refusals: tuple[type[Exception], ...] = (Refusal,)
    # Errors that say nothing about the job: it stays pending, and is sent again.
    interruptions: tuple[type[Exception], ...] = (DatabaseError,)

    def send_on_commit(self, pk: int) -> None:
        transaction.on_commit(partial(send, self.task, pk, queue=self.queue))

    def run(self, pk: int) -> None:
        """Safe to do twice, even at once: a copy leaves the job to the worker that has it."""
        with locks.if_free(f"{self.name} {pk}") as free:
            row = self.claim(pk) if free else None
            if row is not None:
                self.end(row, self.guarded(row, partial(self.work, row)))

    def guarded(self, row: Row, work: Callable[[], Ending]) -> Ending:
        """The ending that `work` returns, or that of its refusal or failure."""
        try:
            return work()
        except self.refusals as refusal:
            return self.refused(refusal)
        except self.interruptions:
            raise
        except Exception as error:
            log.exception("%s %s failed.", self.name.capitalize(), row.pk)
            return self.failed(f"It raised {type(error).__name__}.")

    def refused(self, refusal: Exception) -> Ending:
        return {"state": "refused", "reason": str(refusal)}

    def failed(self, cause: str) -> Ending:
        blame = "This is a fault of FatigueDB, not of the data; the server's log has more."
        return {"state": "failed", "reason": f"{cause} {blame}"}

    @abstractmethod
    def claim(self, pk: int) -> Row | None:
        """Mark the row as running, and only then read it. None if there is nothing to do."""

    @abstractmethod
    def work(self, row: Row) -> Ending: ...

    @abstractmethod
    def end(self, row: Row, ending: Ending) -> None:
        """Store how it ended."""


class RetriedJob(Job[Row]):
    """A job that is begun again if its worker dies, up to MOST_STARTS times.

    Its model has the fields `state`, `reason`, `starts`, `sends` and `resend_at`.
    """

    rows: QuerySet
    # How long a job waits before its task is first sent again.
    patience: timedelta
    most_resent_at_once = 100

    def pending(self, **lookup: Any) -> QuerySet:
        return self.rows.filter(state__in=("queued", "running"), **lookup)

    def resend_at(self, sends: int = 0) -> datetime:
        """Each wait is twice the last, so a long backlog is not flooded with copies."""
        return timezone.now() + self.patience * 2**sends

    def claim(self, pk: int) -> Row | None:
        pending = self.pending(pk=pk)
        pending.update(state="running", starts=F("starts") + 1)
        row = pending.first()
        if row and row.starts > MOST_STARTS:
            self.end(row, self.failed("Its worker stopped each time that it was tried."))
            return None
        return row

    def end(self, row: Row, ending: Ending) -> None:
        self.pending(pk=row.pk).update(**ending)

    def sweep(self) -> None:
        """Send again the jobs whose task was lost with a worker or a broker."""
        overdue = self.pending(resend_at__lte=timezone.now())
        batch = list(overdue.order_by("pk").values_list("pk", "sends")[: self.most_resent_at_once])
        for pk, sends in batch:
            if send(self.task, pk, queue=self.queue_for(len(batch))):
                sends = min(sends + 1, MOST_DOUBLINGS)
                overdue.filter(pk=pk).update(sends=sends, resend_at=self.resend_at(sends))

    def queue_for(self, overdue: int) -> str:
        """Where a sweep sends this many."""
        return self.queue
