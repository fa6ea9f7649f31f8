"""A limit on each machine's requests, so that a runaway controller can't starve the rest."""

import threading
import time
from typing import Any

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

BURST_S = 10


class MachineThrottle(BaseThrottle):
    """A token bucket in memory. DRF's own throttles keep, and copy, a time for every request."""

    _lock = threading.Lock()
    _busy_until: dict[int, float] = {}

    def allow_request(self, request: Request, view: Any) -> bool:
        with self._lock:
            now = time.monotonic()
            until = max(self._busy_until.get(view.machine.pk, now), now) + 1 / settings.BENCH_RATE
            allowed = until - now <= BURST_S
            if allowed:
                self._busy_until[view.machine.pk] = until
            return allowed

    def wait(self) -> float:
        return max(1, 1 / settings.BENCH_RATE)
