"""What makes a test impossible, and what follows from one that is not."""

import secrets
from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.db.models import Max

from fatiguedb.core import limits
from testing.choices import LOADS, NOT_LIVES, Outcome, State
from testing.rigs.drive import MEANS, SETTINGS

if TYPE_CHECKING:
    from testing.models import Test

FieldErrors = Iterator[tuple[str, str]]


def field_errors(test: "Test", before: "Test | None") -> FieldErrors:
    """Each field at fault, with the cause. `before` is the test as it is stored."""
    yield from load_errors(test)
    yield from ending_errors(test)
    yield from _placement_errors(test, before)
    if test.changes_specimen(before):
        yield from _specimen_errors(test)


def load_errors(test: "Test") -> FieldErrors:
    test.steps, test.setting = test.steps or None, test.setting or None
    if all(getattr(test, load) is None for load in LOADS):
        yield "stress_amplitude_mpa", "Give the load."
    if test.setting and not _numbers(
        test.setting, dict.fromkeys(SETTINGS, limits.POSITIVE) | dict.fromkeys(MEANS, limits.FINITE)
    ):
        yield "setting", f"Give a positive number under one of: {', '.join(SETTINGS)}."
    step = {"stress_amplitude_mpa": limits.STRESS, "cycles": limits.CYCLES}
    if test.steps and not (
        isinstance(test.steps, list) and all(_numbers(s, step) and len(s) == 2 for s in test.steps)
    ):
        yield "steps", "Each step needs a possible stress_amplitude_mpa and its cycles."


def _numbers(values: object, allowed: dict[str, limits.Limits]) -> bool:
    return isinstance(values, dict) and all(
        name in allowed and type(value) in (int, float) and not allowed[name].fault(value)
        for name, value in values.items()
    )


def ending_errors(test: "Test") -> FieldErrors:
    if not test.outcome and (test.cycles is not None or test.state == State.FINISHED):
        yield "outcome", "Say how the test ended."
    measured = any(getattr(test, name) is not None for name in NOT_LIVES)
    if test.cycles is None and not measured and test.outcome not in ("", Outcome.INVALID):
        yield "cycles", "Give the cycles at which the test ended."
    if test.cycles == 0 and test.outcome in (Outcome.FAILURE, Outcome.RUNOUT):
        yield "cycles", "A life is at least one cycle."
    if test.started_at and test.ended_at and test.ended_at < test.started_at:
        yield "ended_at", "A test can't end before it starts."


def _placement_errors(test: "Test", before: "Test | None") -> FieldErrors:
    series = test.series
    if test.series_id != (before.series_id if before else 0):
        if series is None:
            yield "series", "Choose the test's series."
        elif not series.takes_tests:
            yield "series", "This series is closed, and takes no new tests."
    if series and test.specimen and test.specimen.material_id != series.material_id:
        yield "specimen", f"It is of {test.specimen.material}; the series is of {series.material}."
    if before and before.is_result and test.state == State.PLANNED:
        yield "state", "A test that has started can't be planned again."
    if before and before.request and (test.machine_id, test.key) != (before.machine_id, before.key):
        yield "machine", "Its rig reports under this machine and key, so both must stay."
    if not test.key.isprintable() or "/" in test.key:
        yield "key", "A key can't hold a slash."
    if test.key and test.machine_id and test.has_twin(machine=test.machine_id, key=test.key):
        yield "key", "This machine has a test with that key already."
    earlier = test.retest_of
    if earlier and (earlier == test or earlier.outcome == Outcome.FAILURE):
        yield "retest_of", "Only another test, whose specimen did not break, can be retested."
    newly_broken = before and test.outcome == Outcome.FAILURE and before.outcome != Outcome.FAILURE
    if newly_broken and test.retests.exists():
        yield "outcome", "Its specimen was tested again, so it can't have broken here."


def _specimen_errors(test: "Test") -> FieldErrors:
    for other in _others_on_specimen(test):
        if other.outcome == Outcome.FAILURE:
            yield "specimen", f"{test.specimen} has already broken, in “{other.series}”."
        elif other.state != State.FINISHED:
            yield "specimen", f"{test.specimen} has a {other.state} test, in “{other.series}”."


def _others_on_specimen(test: "Test") -> list["Test"]:
    if not (test.specimen and test.specimen.pk):
        return []
    others = test.specimen.tests.active().exclude(pk=test.pk).order_by("pk")
    return [other for other in others if other != test.replaces]


def complete(test: "Test", before: "Test | None") -> None:
    """Fill in what follows from the test's specimen, machine and series."""
    stored_retest_of = before.retest_of_id if before else None
    stored_series = before.series_id if before else None
    if test.changes_specimen(before) and test.retest_of_id == stored_retest_of:
        survived = (Outcome.RUNOUT, Outcome.STOPPED)
        runs = [
            each for each in _others_on_specimen(test) if each.outcome in survived and each.cycles
        ]
        test.retest_of = runs[-1] if runs else None
    if not test.machine_id:
        test.key = ""
    elif not test.key and test.state == State.PLANNED:
        test.key = f"P-{secrets.token_hex(4)}"
    if test.run_order is None and test.series and test.series_id != stored_series:
        test.run_order = (test.series.tests.aggregate(last=Max("run_order"))["last"] or 0) + 1
    test.simulated |= any(each and each.simulated for each in (test.machine, test.series))
