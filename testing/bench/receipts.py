"""Telling a post from its repeat, by the `boot` and `seq` that a rig numbers it with."""

import hashlib

from fatiguedb.core.api.errors import Conflict
from testing.models import Receipt, Recording


def is_new(recording: Recording, boot: str, seq: int, content: bytes) -> bool:
    """Record the post, unless it is a repeat. The caller holds the test's lock, and saves."""
    digest = hashlib.sha256(content).digest()[:16]
    posts = Receipt.objects.filter(test_id=recording.test_id, boot=boot)
    if (stored := posts.filter(seq=seq).values_list("digest", flat=True).first()) is not None:
        if bytes(stored) != digest:
            raise Conflict({"seq": f"Post {seq} of boot {boot} is stored with other content."})
        return False
    # A late post from an earlier boot must not turn the clock back.
    if boot != recording.boot and not posts.exists():
        recording.boot, recording.seq = boot, 0
    Receipt.objects.create(test_id=recording.test_id, boot=boot, seq=seq, digest=digest)
    if boot == recording.boot and seq == recording.seq + 1:
        recording.seq = seq
        for later in posts.filter(seq__gt=seq).order_by("seq").values_list("seq", flat=True):
            if later != recording.seq + 1:
                break
            recording.seq = later
    return True
