"""Starting and finishing a rig's test. Both are safe to repeat."""

import math
from typing import Any

from django.utils import timezone
from rest_framework.exceptions import ValidationError

from fatiguedb.core.api.errors import Conflict
from testing import rules
from testing.models import Event, Machine, Series, State, Test
from testing.specimens import specimen_labelled

_NAMES = ("series", "specimen")


def start(machine: Machine, key: str, request: dict[str, Any]) -> tuple[Test, bool]:
    """The machine's test under this key, running; and whether it is new."""
    if test := Test.objects.filter(machine=machine, key=key).first():
        _require_same(test, request)
        return test, False
    if not {"stress_amplitude_mpa", "strain_amplitude"} & set(request):
        raise ValidationError({"stress_amplitude_mpa": "Give this, or strain_amplitude."})
    test = Test(
        machine=machine,
        key=key,
        request=request,
        state=State.RUNNING,
        started_at=timezone.now(),
        simulated=machine.simulated,
        **{name: value for name, value in request.items() if name not in _NAMES},
    )
    series = Series.objects.filter(name=request.get("series", "")).first()
    if series and series.takes_tests:
        test.series = series
        if label := request.get("specimen"):
            test.specimen = specimen_labelled(series.material, label)
            if not test.specimen.pk:
                test.specimen.save()
    test.save()
    return test, True


def _require_same(test: Test, request: dict[str, Any]) -> None:
    name: str
    for name in ("specimen", "stress_amplitude_mpa", "strain_amplitude"):
        sent, stored = request.get(name), test.request.get(name)
        alike = isinstance(sent, float) and stored and math.isclose(sent, stored, rel_tol=1e-6)
        if name in request and sent != stored and not alike:
            raise Conflict(
                {name: f"This key is in use with {stored}. Use a new key for a new test."}
            )


def finish(test: Test, outcome: str, cycles: int) -> Conflict | None:
    """End the test. A second, different ending is kept as an event, and its conflict returned."""
    if test.state != State.FINISHED:
        test.outcome, test.cycles = outcome, cycles
        test.ended_at = max(timezone.now(), test.started_at or timezone.now())
        test.state = State.FINISHED
        if faults := dict(rules.ending_faults(test)):
            raise ValidationError(faults)
        test.save()
    elif (test.outcome, test.cycles) != (outcome, cycles):
        Event.objects.get_or_create(test=test, event="second ending", cycles=cycles, note=outcome)
        stored = f"{test.outcome} at {test.cycles} cycles"
        return Conflict(
            {"outcome": f"The test already ended as {stored}. This is kept as an event."}
        )
    return None
