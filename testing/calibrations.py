"""Which of its machine's calibrations a test ran under: the latest that was done by its day.

The test keeps a copy of that calibration's dates and uncertainty in `ran_with`.
"""

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from simple_history.utils import bulk_update_with_history

from testing.choices import State

if TYPE_CHECKING:
    from testing.models import Calibration, Test


def in_force(calibrations: Iterable["Calibration"], day: date) -> "Calibration | None":
    """It may have expired by that day, which is for a warning to say."""
    done = [each for each in calibrations if each.done_on <= day and not each.archived_at]
    return max(done, key=lambda each: (each.done_on, each.pk), default=None)


def day_of(test: "Test") -> date:
    """When it ran. Without a date, when its result was entered; and today, while it is planned."""
    if moment := test.started_at or test.ended_at:
        return timezone.localdate(moment)
    if test.state == State.PLANNED:
        return timezone.localdate()
    created = timezone.localdate(test.created_at)
    # An older result has no day of entry, but was not entered before the calibration that it got.
    entered = test.ran_with.get("entered_on") or test.ran_with.get("calibration", {}).get("done_on")
    return max(created, date.fromisoformat(entered)) if entered else created


def link(test: "Test", calibrations: Iterable["Calibration"]) -> bool:
    """Give the test the one of these that it ran under, and say whether that changed it."""
    before = test.calibration_id, test.ran_with
    test.calibration = calibration = in_force(calibrations, day_of(test))
    test.ran_with = {name: value for name, value in test.ran_with.items() if name != "calibration"}
    if calibration:
        test.ran_with["calibration"] = {
            "done_on": calibration.done_on.isoformat(),
            "due_on": calibration.due_on.isoformat(),
            "certificate": calibration.certificate,
            "uncertainty_percent": calibration.uncertainty_percent,
        }
    return before != (test.calibration_id, test.ran_with)


def follow_edit(test: "Test", before: "Test | None") -> None:
    """Link a test that is being entered, started or corrected."""
    entered_on = before.ran_with.get("entered_on") if before else None
    was_planned = before and not before.is_result
    if was_planned and test.is_result and not (test.started_at or test.ended_at):
        entered_on = timezone.localdate().isoformat()
    if entered_on:
        test.ran_with = test.ran_with | {"entered_on": entered_on}
    link(test, test.machine.calibrations.all() if test.machine else ())


def expiry_warning(test: "Test") -> str:
    due = test.ran_with.get("calibration", {}).get("due_on")
    expired = due and due < day_of(test).isoformat()
    return f"The machine's calibration expired on {due}, before this test." if expired else ""


@transaction.atomic
def relink_results(instance: "Calibration", **_: Any) -> None:
    """After a calibration is entered, corrected or archived. It is no edit of the tests."""
    model: Any = instance.tests.model
    results = model.objects.filter(Q(machine=instance.machine_id) | Q(calibration=instance))
    by_machine: dict[int, list[Calibration]] = {}
    changed = []
    for test in results.exclude(state=State.PLANNED).select_for_update().order_by("pk"):
        if test.machine_id not in by_machine:
            by_machine[test.machine_id] = list(test.machine.calibrations.all())
        if link(test, by_machine[test.machine_id]):
            changed.append(test)
    reason = "Its machine's calibrations were changed."
    bulk_update_with_history(
        changed, model, ["calibration", "ran_with"], batch_size=200, default_change_reason=reason
    )
