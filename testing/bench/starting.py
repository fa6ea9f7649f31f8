"""Starting a rig's test. Whatever the rig names, the test is stored."""

import math
from copy import copy
from typing import Any

from django.db import IntegrityError, transaction
from django.utils import timezone
from rest_framework.exceptions import ValidationError

from fatiguedb.core.api.errors import Conflict
from testing import loads, rules
from testing.choices import LOADS
from testing.models import Machine, Recording, Series, Specimen, State, Test
from testing.readings.intake import set_counter
from testing.rigs.section import DIMENSIONS, RigError, Section
from testing.specimens import specimen_labelled

_IDENTIFYING = ("specimen", "stress_mean_mpa", "strain_mean", *LOADS)
_FIELDS = (*_IDENTIFYING[1:], "operator", "frequency_hz", "temperature_c")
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
    for name in ("operator", "frequency_hz", "temperature_c"):
        setattr(test, name, asked.get(name, getattr(test, name)))
    rules.complete(test, before)
    loads.work_out(test, before, strict=False)
    test.save()
    recording = Recording.objects.filter(test=test).first() or Recording(test=test)
    if "counter" in asked:
        set_counter(test, recording, asked["counter"], 0)
    recording.save()


def _new(machine: Machine, asked: dict[str, Any]) -> Test:
    if not set(LOADS) & set(asked):
        raise ValidationError({"stress_amplitude_mpa": ["Give this, strain_amplitude or setting."]})
    test = Test(machine=machine, **{name: asked[name] for name in _FIELDS if name in asked})
    series = Series.objects.filter(name=asked.get("series", "")).first()
    if series and series.takes_tests:
        test.series = series
        test.specimen = _specimen(series, asked) if "specimen" in asked else None
    return test


def _specimen(series: Series, asked: dict[str, Any]) -> Specimen:
    specimen = specimen_labelled(series.material, asked["specimen"])
    if not specimen.pk:
        size = {name: asked.get(name) for name in DIMENSIONS}
        try:
            Section(**size).check()
            with transaction.atomic():
                specimen = Specimen.objects.create(
                    material=series.material, label=specimen.label, **size
                )
        except RigError as error:
            raise ValidationError({error.field: [str(error)]}) from None
        except IntegrityError:  # Another rig made it just now.
            return specimen_labelled(series.material, asked["specimen"])
    return specimen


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
            known = getattr(test, name)
            unstated = known is None and name not in LOADS
            if not unstated and not _alike(asked[name], known, _AS_PLANNED):
                return name
    return None


def _alike(sent: Any, known: Any, tolerance: float) -> bool:
    if isinstance(sent, dict):
        return bool(known) and all(_alike(v, known.get(k, 0), tolerance) for k, v in sent.items())
    if isinstance(sent, str):
        return sent == str(known)
    return known is not None and math.isclose(sent, known, rel_tol=tolerance, abs_tol=1e-9)
