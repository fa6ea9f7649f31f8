"""Putting the advised test in its machine's queue, once."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from analysis.planning.next_specimen.plan import plan_next
from fatiguedb.core.models import Reader
from fatiguedb.core.verdicts import Refusal
from testing.models import Series, Test


class Outdated(Refusal):
    """The advice that was asked to be queued is no longer the advice."""


@transaction.atomic
def queue_next(series: Series, chosen: Mapping[str, Any], stamp: str, user: Reader) -> Test:
    """Save the advised test as planned, if the advice is still the one that had this stamp."""
    series.lock()
    plan = plan_next(series, chosen, user)
    if plan.specimen:
        # Another series may be taking the same specimen.
        plan.specimen.lock()
        plan = plan_next(series, {**chosen, "specimen": plan.specimen}, user)
    if plan.obstacles or plan.test is None:
        refusal = Outdated if plan.unfinished else Refusal
        raise refusal(" ".join(each.message for each in plan.obstacles))
    if stamp != plan.stamp:
        raise Outdated("The advice has changed since you read it. Check the new advice.")
    plan.test.save_because(f"Advised by the {plan.method} method.")
    return plan.test
