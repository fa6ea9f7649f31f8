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


def start(machine: Machine, key: str, asked: dict[str, Any]) -> bool:
    """Have the machine's test under this key started, and say whether this call started it."""
    # One start at a time on a machine, so that a repeat can't race the first.
    Machine.objects.select_for_update().values("pk").get(pk=machine.pk)
    tests = Test.objects.select_for_update().filter(machine=machine)
    if test := tests.filter(key=key).first():
        if name := _difference(test, asked):
            raise Conflict({name: [f"This key is in use with another {name}. Use a new key."]})
        if test.state != State.PLANNED:
            return False
    else:
        test = _planned_as(machine, asked) or _new(machine, asked)
    test.key = key
    begin(test, asked)
    return True


def begin(test: Test, asked: dict[str, Any]) -> None:
    before = copy(test) if test.pk else None
    now = timezone.now()
    test.request = {name: value for name, value in asked.items() if name != "time"} or {
        "key": test.key
    }
    test.state, test.started_at, test.ended_at = (
        State.RUNNING,
        min(asked.get("time") or now, now),
        None,
    )
    test.simulated |= asked.get("simulated", False)
    # An archived plan that a rig runs all the same is a result, and must not stay hidden.
    test.archived_at = None
    _place_specimen(test, asked)
    for name in ("operator", "frequency_hz", "temperature_c"):
        setattr(test, name, asked.get(name, getattr(test, name)))
    for name in _MEANS:
        if getattr(test, name) is None:
            setattr(test, name, asked.get(name))
    validation.complete(test, before)
    rig_setting.work_out(test, before, strict=False)
    test.save()
    recording = Recording.objects.filter(test=test).first() or Recording(test=test)
    if "counter" in asked:
        set_counter(test, recording, asked["counter"], 0)
    recording.save()


def _new(machine: Machine, asked: dict[str, Any]) -> Test:
    if not set(LOADS) & set(asked):
        raise ValidationError({"stress_amplitude_mpa": ["Give this, strain_amplitude or setting."]})
    series = Series.objects.filter(name=asked.get("series", "")).first()
    fields = {name: asked[name] for name in LOADS if name in asked}
    return Test(machine=machine, series=series if series and series.takes_tests else None, **fields)


def _place_specimen(test: Test, asked: dict[str, Any]) -> None:
    if test.series and not test.specimen and "specimen" in asked:
        specimen = Specimen.labelled(test.series.material, asked["specimen"])
        try:
            with transaction.atomic():
                if not specimen.pk:
                    specimen.take_size(asked)
                    specimen.save()
        except IntegrityError:  # Another rig made it just now.
            specimen = Specimen.labelled(test.series.material, asked["specimen"])
        test.specimen = specimen
    if test.specimen and test.specimen.take_size(asked):
        test.specimen.save_because("Its size was given by its rig.")
        # That may have reworked this very test, and moved its version on.
        test.version = test.stored("version").get("version", test.version)


def _planned_as(machine: Machine, asked: dict[str, Any]) -> Test | None:
    """The test that staff planned for this specimen and load, when the rig has its own key."""
    planned = machine.tests.active().filter(
        state=State.PLANNED,
        series__name=asked.get("series", ""),
        specimen__label=asked.get("specimen", ""),
    )
    return next((test for test in planned if not _difference(test, asked)), None)


def _difference(test: Test, asked: dict[str, Any]) -> str | None:
    """The first field in which a start differs from the test's own, or else from its record."""
    for name in _IDENTIFYING:
        if name in asked and name in test.request:
            if not _alike(asked[name], test.request[name], 1e-6):
                return name
        elif name in asked:
            known = (
                test.stress.mean
                if name == "stress_mean_mpa" and test.stress
                else getattr(test, name)
            )
            # Only a test that has yet to start can be told what its plan left open.
            still_open = known is None and name not in LOADS and test.state == State.PLANNED
            known = 0 if known is None and name in _MEANS else known
            if not still_open and not _alike(asked[name], known, _AS_PLANNED):
                return name
    return None


def _alike(sent: Any, known: Any, tolerance: float) -> bool:
    if isinstance(sent, dict):
        return bool(known) and all(_alike(v, known.get(k, 0), tolerance) for k, v in sent.items())
    if isinstance(sent, str):
        return sent == str(known)
    return known is not None and math.isclose(sent, known, rel_tol=tolerance, abs_tol=1e-9)
