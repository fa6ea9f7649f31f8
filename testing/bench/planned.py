"""A machine's planned tests, as its controller needs them."""

from typing import Any

from rest_framework.request import Request

from fatiguedb.core.api.pagination import Pages
from testing.models import Machine, State, Test

_STATED = ("setting", "strain_amplitude", "strain_mean", "steps", "rate_mpa_per_cycle")


def queue_of(machine: Machine, request: Request) -> dict[str, Any]:
    planned = (
        machine.tests.active().filter(state=State.PLANNED).select_related("series", "specimen")
    )
    pages = Pages()
    shown = pages.paginate_queryset(planned.order_by("series", "run_order", "pk"), request) or []
    listing = pages.get_paginated_response([_entry(test) for test in shown]).data
    return listing | {"machine": machine.name, "simulated": machine.simulated}


def _entry(test: Test) -> dict[str, Any]:
    """Only what is known, to keep the reply short."""
    series, stress = test.series, test.stress
    entry = {
        "key": test.key,
        "series": series.name if series else None,
        "specimen": test.specimen.label if test.specimen else None,
        "stress_amplitude_mpa": stress.amplitude if stress else None,
        "stress_mean_mpa": stress.mean if stress else None,
        **{name: getattr(test, name) for name in _STATED},
        "frequency_hz": test.cycles_per_second,
        "temperature_c": test.temperature_c,
        "runout_cycles": series.runout_cycles if series else None,
    }
    if series and test.temperature_c is None:
        entry["temperature_c"] = series.temperature_c
    return {name: value for name, value in entry.items() if value is not None}
