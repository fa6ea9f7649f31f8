"""What rests on a test, and so keeps it from being taken away."""

from typing import Any

from django.db.models import QuerySet

from analysis.models import ApprovedCurve, Calculation
from fatiguedb.core.verdicts import Refusal


def on_withdrawing_tests(tests: QuerySet, **_: Any) -> None:
    ids = set(tests.values_list("pk", flat=True))
    curves = ApprovedCurve.objects.select_related("fit")
    calculations = Calculation.objects.exclude(fit=None).select_related("fit")
    dependants: list[Any] = [*curves, *calculations]
    for dependant in dependants:
        if any(point["test"] in ids for point in dependant.fit.points):
            name = f"{dependant._meta.verbose_name} “{dependant}”"
            raise Refusal(f"The {name} rests on its tests, so it can't be undone.")
