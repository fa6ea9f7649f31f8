"""What a rig reports about a test under way. Each function is safe to call twice."""

import math
from typing import Any

import numpy as np
from django.utils import timezone
from rest_framework.exceptions import ValidationError

from fatiguedb.core.api.errors import Conflict
from testing import validation
from testing.models import Event, Loop, Recording, State, Test
from testing.readings.codec import Columns, pack, size
from testing.readings.intake import derive, set_counter

# A break sensor has stopped the machine; whether that was a failure is for `finish` to say.
STATE_AFTER = {"paused": State.PAUSED, "break": State.PAUSED, "resumed": State.RUNNING}


def cycles_in(test: Test, recording: Recording, body: dict[str, Any]) -> float | None:
    if "cycles" in body or "counter" not in body:
        return body.get("cycles")
    return float(derive(test, recording, {"counter": np.array([body["counter"]])}, None)[1][0])


def finish(
    test: Test, recording: Recording, body: dict[str, Any], *, repeat: bool
) -> Conflict | None:
    """End the test. A second, different ending is kept as an event, and its conflict returned."""
    outcome, counted = body["outcome"], cycles_in(test, recording, body)
    cycles = None if counted is None else math.floor(counted + 0.5)
    if errors := dict(validation.ending_errors(Test(outcome=outcome, cycles=cycles))):
        raise ValidationError({name: [cause] for name, cause in errors.items()})
    if test.state != State.FINISHED and not repeat:
        now = timezone.now()
        test.state, test.outcome, test.cycles = State.FINISHED, outcome, cycles
        test.ended_at = max(min(body.get("time") or now, now), test.started_at or now)
        test.save()
        recording.ending_untold = True
    elif test.state == State.FINISHED and (test.outcome, test.cycles) != (outcome, cycles):
        if not repeat:
            Event.objects.get_or_create(
                test=test, event="second ending", cycles=cycles, note=outcome
            )
        stored = f"{test.outcome} at {test.cycles} cycles"
        return Conflict({"outcome": [f"It already ended as {stored}. This is kept as an event."]})
    return None


def event(test: Test, recording: Recording, body: dict[str, Any]) -> None:
    resets = body["event"] == "counter-reset"
    cycles = body.get("cycles", recording.cycles) if resets else cycles_in(test, recording, body)
    facts = {"event": body["event"], "cycles": cycles, "note": body["note"], "at": body.get("time")}
    if "seq" not in body:
        # With neither count nor time, only the latest event can be told to be this one again.
        alike = test.events.filter(**facts)
        if cycles is None and not facts["at"]:
            alike = alike.filter(pk__in=test.events.order_by("-pk").values("pk")[:1])
        if alike.exists():
            return
    Event.objects.create(test=test, boot=body.get("boot", ""), seq=body.get("seq"), **facts)
    # Cycles are cumulative whatever the rig does; only a raw counter starts again.
    if resets and ("counter" in recording.channels or not recording.readings):
        set_counter(test, recording, body.get("counter", 0), cycles or 0)
    state = STATE_AFTER.get(body["event"], test.state)
    if test.state not in (state, State.FINISHED) and not _overtaken(test, body, cycles):
        test.state = state
        test.save()


def _overtaken(test: Test, body: dict[str, Any], cycles: float | None) -> bool:
    """Whether a later pause or resumption is already stored."""
    changes = test.events.filter(event__in=STATE_AFTER)
    if "seq" in body:
        return changes.filter(boot=body["boot"], seq__gt=body["seq"]).exists()
    return cycles is not None and changes.filter(cycles__gt=cycles).exists()


def loop(test: Test, body: dict[str, Any], samples: Columns) -> None:
    samples = dict(sorted(samples.items()))
    facts = {"cycle": body["cycle"], "count": size(samples), "data": pack(samples)}
    if "seq" in body or not test.loops.filter(**facts).exists():
        Loop.objects.create(test=test, channels=list(samples), **facts)
