from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.reduction.half_life import TYPED_IN, HalfLife, half_life_of
from analysis.reduction.sources import Sources, has_loops_or_peaks
from analysis.reduction.store import reduction_soon
from analysis.reduction.web.loops.plots import loops_plot, peaks_plot
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout
from fatiguedb.core.models import Role
from fatiguedb.core.numbers import readings_of
from testing.models import Outcome, Test
from testing.models.series import LOAD_DROP

_LABELS = {
    "strain_amplitude": "Strain amplitude",
    "strain_mean": "Mean strain",
    "stress_amplitude_mpa": "Stress amplitude",
    "stress_mean_mpa": "Mean stress",
    "modulus_mpa": "Unloading modulus",
    "plastic_strain_amplitude": "Plastic strain amplitude",
    "energy_mj_m3": "Loop energy",
    "load_drop_cycles": "Life at the load drop",
}


class DropForm(Layout, forms.Form):
    load_drop_percent = QuantityField(label="Load drop", limits=LOAD_DROP, required=False)


@requires(Role.VIEWER)
def reduction(request: HttpRequest, pk: int) -> HttpResponse:
    """A part of a test's page."""
    test = visible_or_404(request, Test, pk=pk)
    if not has_loops_or_peaks(test):
        return HttpResponse()
    stated = test.series and test.series.load_drop_percent
    form = DropForm(DropForm(initial={"load_drop_percent": stated}).as_typed() | request.GET.dict())
    drop = form.cleaned_data["load_drop_percent"] if form.is_valid() else None
    stored, coming = reduction_soon(test)
    context: dict[str, Any] = {"test": test, "form": form, "drop": drop, "coming": coming}
    if stored:
        half_life = half_life_of(test, stored, drop)
        context |= {
            "half_life": half_life,
            "count": stored.loop_count,
            "rows": _rows(test, half_life),
        }
        context["change_percent"] = 100 * abs(half_life.change or 0)
        if half_life.loops:
            context["loops"], context["slides"], context["start"] = loops_plot(
                half_life, Sources(test), readings_of(request.GET.get("slide", "")).get(".")
            )
        if half_life.peaks:
            dropped = test.load_drop_cycles or "load_drop_cycles" in half_life.values
            failed_at = half_life.life if dropped or test.outcome == Outcome.FAILURE else None
            context["peaks"] = peaks_plot(half_life, failed_at, test.simulated)
    return render(request, "analysis/reduction/_reduction.html", context)


def _rows(test: Test, half_life: HalfLife) -> list[dict[str, Any]]:
    rows = []
    for name, label in _LABELS.items():
        measured, typed = half_life.values.get(name), getattr(test, TYPED_IN[name])
        if measured is not None or typed is not None:
            span = 2 * measured if measured and "amplitude" in name else None
            rows.append(
                {"name": name, "label": label, "measured": measured, "range": span, "typed": typed}
            )
    return rows
