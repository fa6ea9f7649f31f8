"""Starting a rig's test. Whatever the rig names, the test is stored."""

import math
from copy import copy
from typing import Any

from django.db import IntegrityError, transaction
from django.utils import timezone
from rest_framework.exceptions import ValidationError

from fatiguedb.core.api.errors import Conflict
from testing import validation
from testing.choices import LOADS
from testing.loads import rig_setting
from testing.models import Machine, Recording, Series, Specimen, State, Test
from testing.readings.intake import set_counter

_MEANS = ("stress_mean_mpa", "strain_mean")
_IDENTIFYING = ("specimen", *_MEANS, *LOADS)
# A controller may echo a planned load rounded.
_AS_PLANNED = 0.002


def start(machine: Machine, key: str, start_fields: dict[str, Any]) -> bool:
    """Have the machine's test under this key started, and say whether this call started it."""
    # One start at a time on a machine, so that a repeat can't race the first.
    Machine.objects.select_for_update().values("pk").get(pk=machine.pk)
    tests = Test.objects.select_for_update().filter(machine=machine)
    if test := tests.filter(key=key).first():
        if name := _difference(test, start_fields):
            raise Conflict({name: [f"This key is in use with another {name}. Use a new key."]})
        if test.state != State.PLANNED:
            return False
    else:
        test = _planned_as(machine, start_fields) or _new(machine, start_fields)
    test.key = key
    begin(test, start_fields)
    return True


def begin(test: Test, start_fields: dict[str, Any]) -> None:
    before = copy(test) if test.pk else None
    now = timezone.now()
    sent = {name: value for name, value in start_fields.items() if name != "time"}
    test.request = sent or {"key": test.key}
    test.state = State.RUNNING
    test.started_at, test.ended_at = min(start_fields.get("time") or now, now), None
    test.simulated |= start_fields.get("simulated", False)
    # An archived plan that a rig runs all the same is a result, and must not stay hidden.
    test.archived_at = None
    _place_specimen(test, start_fields)
    for name in ("operator", "frequency_hz", "temperature_c"):
        setattr(test, name, start_fields.get(name, getattr(test, name)))
    for name in _MEANS:
        if getattr(test, name) is None:
            setattr(test, name, start_fields.get(name))
    validation.complete(test, before)
    rig_setting.work_out(test, before, strict=False)
    test.save()
    recording = Recording.objects.filter(test=test).first() or Recording(test=test)
    if "counter" in start_fields:
        set_counter(test, recording, start_fields["counter"], 0)
    recording.save()


def _new(machine: Machine, start_fields: dict[str, Any]) -> Test:
    if not set(LOADS) & set(start_fields):
        raise ValidationError({"stress_amplitude_mpa": ["Give this, strain_amplitude or setting."]})
    series = Series.objects.filter(name=start_fields.get("series", "")).first()
    fields = {name: start_fields[name] for name in LOADS if name in start_fields}
    return Test(machine=machine, series=series if series and series.takes_tests else None, **fields)


def _place_specimen(test: Test, start_fields: dict[str, Any]) -> None:
    if test.series and not test.specimen and "specimen" in start_fields:
        specimen = Specimen.labelled(test.series.material, start_fields["specimen"])
        try:
            with transaction.atomic():
                if not specimen.pk:
                    specimen.take_size(start_fields)
                    specimen.save()
        except IntegrityError:  # Another rig made it just now.
            specimen = Specimen.labelled(test.series.material, start_fields["specimen"])
        test.specimen = specimen
    if test.specimen and test.specimen.take_size(start_fields):
        test.specimen.save_because("Its size was given by its rig.")
        # That may have reworked this very test, and moved its version on.
        test.version = test.stored("version").get("version", test.version)


def _planned_as(machine: Machine, start_fields: dict[str, Any]) -> Test | None:
    """The test that staff planned for this specimen and load, when the rig has its own key."""
    planned = machine.tests.active().filter(
        state=State.PLANNED,
        series__name=start_fields.get("series", ""),
        specimen__label=start_fields.get("specimen", ""),
    )
    return next((test for test in planned if not _difference(test, start_fields)), None)


def _difference(test: Test, start_fields: dict[str, Any]) -> str | None:
    """The first field in which a start differs from the test's own, or else from its record."""
    for name in _IDENTIFYING:
        if name in start_fields and name in test.request:
            if not _alike(start_fields[name], test.request[name], 1e-6):
                return name
        elif name in start_fields:
            recorded = (
                test.stress.mean
                if name == "stress_mean_mpa" and test.stress
                else getattr(test, name)
            )
            # Only a test that has yet to start can be told what its plan left open.
            still_open = recorded is None and name not in LOADS and test.state == State.PLANNED
            recorded = 0 if recorded is None and name in _MEANS else recorded
            if not still_open and not _alike(start_fields[name], recorded, _AS_PLANNED):
                return name
    return None


def _alike(sent: Any, recorded: Any, tolerance: float) -> bool:
    if isinstance(sent, dict):
        return bool(recorded) and all(
            _alike(v, recorded.get(k, 0), tolerance) for k, v in sent.items()
        )
    if isinstance(sent, str):
        return sent == str(recorded)
    return recorded is not None and math.isclose(sent, recorded, rel_tol=tolerance, abs_tol=1e-9)
