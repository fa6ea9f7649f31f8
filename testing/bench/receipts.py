"""Telling a post from its repeat, by the `boot` and `seq` that a rig numbers it with.

The caller holds the test's lock, and saves its Recording.
"""

import hashlib
from typing import Any

import numpy as np
from django.db.models import QuerySet

from fatiguedb.core import quick
from fatiguedb.core.api.errors import Conflict
from testing.models import Receipt, Recording
from testing.readings.codec import Columns
from testing.readings.intake import Place


class Post:
    """One post of a rig, and whether it is a `repeat` or arrived `late`.

    A post without `boot` and `seq` is never known for a repeat here, and leaves no receipt.
    """

    def __init__(
        self, recording: Recording, body: dict[str, Any], columns: Columns | None = None
    ) -> None:
        self.recording = recording
        self.boot, self.seq = body.get("boot", ""), body.get("seq", 0)
        self.repeat, self.late = False, False
        if not self.seq:
            return
        self.digest = _digest(body, columns or {})
        self.known_boot = self.boot == recording.boot or self.of_boot.exists()
        onwards = "test_id = %s AND boot = %s AND seq >= %s ORDER BY seq"
        following = quick.first(Receipt, onwards, recording.test_id, self.boot, self.seq)
        self.repeat = bool(following and following.seq == self.seq)
        self.late = bool(following) or (self.known_boot and self.boot != recording.boot)
        if following and self.repeat and bytes(following.digest) != self.digest:
            raise Conflict({"seq": [f"Post {self.seq} of this boot is stored with other content."]})

    @property
    def of_boot(self) -> QuerySet[Receipt]:
        return Receipt.objects.filter(test_id=self.recording.test_id, boot=self.boot)

    def place(self) -> Place | None:
        if not self.late:
            return Place() if self.seq else None
        earlier = self.of_boot.filter(seq__lt=self.seq, position__isnull=False).order_by("-seq")
        return Place(late=True, position=earlier.values_list("position", flat=True).first())

    def acknowledge(self, position: float | None = None) -> None:
        if not self.seq or self.repeat:
            return
        recording = self.recording
        quick.save(
            Receipt(
                test_id=recording.test_id,
                boot=self.boot,
                seq=self.seq,
                digest=self.digest,
                position=position,
            )
        )
        if not self.known_boot:
            recording.boot, recording.seq = self.boot, 0
        if (self.boot, self.seq) == (recording.boot, recording.seq + 1):
            recording.seq = self.seq
            if self.late:
                self._close_gap()

    def _close_gap(self) -> None:
        later = self.of_boot.filter(seq__gt=self.seq).order_by("seq")
        for seq in later.values_list("seq", flat=True):
            if seq != self.recording.seq + 1:
                break
            self.recording.seq = seq


def _digest(body: dict[str, Any], columns: Columns) -> bytes:
    """Of what the post means, so that JSON, a form and a CSV of the same values agree."""
    digest = hashlib.sha256(repr([sorted(body.items()), sorted(columns)]).encode())
    for _, values in sorted(columns.items()):
        digest.update(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes())
    return digest.digest()[:16]
