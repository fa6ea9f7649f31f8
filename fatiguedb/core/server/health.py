"""What an admin should know of the running site, and what to do about it."""

import json
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.utils import timezone

from fatiguedb.celery import QUICK, SLOW
from fatiguedb.core.server import broker, heartbeats

LOW_DISK_BYTES = 2**30
OLD_BACKUP = timedelta(days=7)


@dataclass(frozen=True)
class Backup:
    at: datetime
    path: str
    size_bytes: int


def last_backup() -> Backup | None:
    try:
        facts = json.loads((settings.DATA_DIR / "last-backup.json").read_bytes())
        at = datetime.fromisoformat(facts["at"]).astimezone()
        return Backup(at, str(facts["path"]), int(facts["bytes"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None


class Health:
    def __init__(self) -> None:
        self.queues = broker.lengths()
        self.processes = heartbeats.alive()
        self.disk = shutil.disk_usage(settings.DATA_DIR)
        self.backup = last_backup()

    def problems(self) -> Iterator[str]:
        if self.queues is None:
            remedy = "Start Redis, or check FATIGUEDB_BROKER_URL." if settings.USES_REDIS else ""
            yield f"The queue can't be reached, so fits wait. {remedy}"
        served = {job for process in self.processes for job in process.jobs}
        if idle := [queue for queue in (QUICK, SLOW) if queue not in served]:
            yield (
                f"No worker serves the {' or the '.join(idle)} queue, so its work waits. "
                "Start one with “fatiguedb worker”."
            )
        if self.disk.free < LOW_DISK_BYTES:
            yield "The disk has less than 1 GB free. Once it is full, nothing can be stored."
        if not self.backup:
            yield "No backup is recorded. Make one with “fatiguedb backup FILE”."
        elif self.backup.at < timezone.now() - OLD_BACKUP:
            yield "The last backup is over a week old. Make one with “fatiguedb backup FILE”."
