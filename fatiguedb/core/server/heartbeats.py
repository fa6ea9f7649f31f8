"""Which workers and schedulers are running: each keeps touching a file in the data folder.

Celery's own ping would not do. It needs the broker, and a busy solo worker does not answer it.
"""

import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings

BEAT_S = 3
GONE_AFTER_S = 15
SCHEDULER = "scheduler"


@dataclass(frozen=True)
class Process:
    """A running worker or scheduler. `jobs` are the queues that it serves, or SCHEDULER."""

    jobs: tuple[str, ...]
    host: str
    pid: str
    silent_s: float


@contextmanager
def beating(*jobs: str) -> Iterator[None]:
    file = _folder() / f"{'+'.join(jobs)}@{socket.gethostname()}@{os.getpid()}"
    stopping = threading.Event()

    def beat() -> None:
        while not stopping.is_set():
            # A full disk must not end the beat.
            with suppress(OSError):
                file.parent.mkdir(exist_ok=True)
                file.touch()
            stopping.wait(BEAT_S)

    for old, age in _ages():
        if age > GONE_AFTER_S:
            old.unlink(missing_ok=True)
    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()
        file.unlink(missing_ok=True)


def alive() -> list[Process]:
    processes = []
    for file, age in _ages():
        jobs, host, pid = file.name.split("@", 2)
        if age <= GONE_AFTER_S:
            processes.append(Process(tuple(jobs.split("+")), host, pid, max(age, 0)))
    return processes


def served() -> set[str]:
    return {job for process in alive() for job in process.jobs}


def _folder() -> Path:
    return settings.DATA_DIR / "heartbeats"


def _ages() -> Iterator[tuple[Path, float]]:
    for file in sorted(_folder().glob("*@*@*")):
        with suppress(OSError):
            yield file, time.time() - file.stat().st_mtime
