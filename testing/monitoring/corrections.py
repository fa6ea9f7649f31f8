"""What staff can do about a rig's reports. Nothing is erased, and each act leaves an event."""

from django.core.exceptions import ValidationError
from django.db import transaction

from fatiguedb.core.models import User
from testing.models import Event, Recording, State, Test, Void
from testing.readings.retrieval import highest_count


@transaction.atomic
def void(test: Test, first: int, last: int, reason: str, user: User) -> None:
    """Void readings `first` to `last`, numbered from 1 as in the download."""
    test.lock()
    recording = Recording.objects.filter(test=test).first()
    stored = recording.readings if recording else 0
    if not recording or not 1 <= first <= last <= stored:
        raise ValidationError({"last": f"Give readings in order, from 1 to {stored:,}."})
    Void.objects.create(test=test, first=first - 1, last=last - 1, reason=reason, by=user)
    note = f"Readings {first:,} to {last:,}: {reason}"
    Event.objects.create(test=test, event="voided", note=note, by=user)
    recording.cycles = highest_count(test)
    # The counter must not count on from a reading that is void.
    ratio = (test.ran_with.get("counter_ratio") or 1) if "counter" in recording.channels else 1
    position = max(recording.cycles - recording.counter.get("offset", 0), 0) / ratio
    recording.counter["position"] = min(recording.counter.get("position", 0), position)
    recording.save()
    test.readings_changed()


@transaction.atomic
def reopen(test: Test, reason: str, user: User) -> None:
    test.lock()
    if test.state != State.FINISHED:
        raise ValidationError({"reason": "Only a finished test can be reopened."})
    note = f"It had ended as {test.outcome}. {reason}"
    Event.objects.create(test=test, event="reopened", cycles=test.cycles, note=note, by=user)
    test.state, test.outcome, test.cycles, test.ended_at = State.RUNNING, "", None, None
    test.save_because(reason)
