"""Imports take turns, so that each is planned against all that the one before it stored.

A turn ends with its process. So to whoever has it, an import still marked as running is dead.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import connection
from filelock import FileLock, Timeout

from fatiguedb.core.server import locks

# Sheets don't wait for machines' exports, which may take minutes.
RESULTS, READINGS = QUEUES = ("results", "readings")


def queue_for(test: int | None) -> str:
    return RESULTS if test is None else READINGS


@contextmanager
def turn(queue: str, patience_s: float = math.inf) -> Iterator[bool]:
    """Whether the turn came in time."""
    deadline = time.monotonic() + patience_s
    while True:
        with _if_free(f"import-{queue}") as free:
            if free or time.monotonic() >= deadline:
                yield free
                return
        time.sleep(0.05)


@contextmanager
def _if_free(name: str) -> Iterator[bool]:
    if connection.vendor == "postgresql":
        with locks.if_free(name) as free:
            yield free
        return
    lock = FileLock(settings.DATA_DIR / f"{name}.lock")
    with suppress(Timeout):
        lock.acquire(blocking=False)
    try:
        yield lock.is_locked
    finally:
        lock.release()
