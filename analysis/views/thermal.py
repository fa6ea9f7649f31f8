from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.forms.step_lengths import StepsForm
from analysis.plots.step_lengths import lengths_plot
from analysis.plots.thermal import thermal_plot
from analysis.thermal.planning import lengths_of, plan_from
from analysis.thermal.record import NoTemperature, is_simulated
from analysis.thermal.self_heating import self_heating_of
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from fatiguedb.core.verdicts import Refusal
from materials.models import Material
from testing.models import Test


@requires(Role.VIEWER)
def self_heating(request: HttpRequest, pk: int) -> HttpResponse:
    """A part of a test's page."""
    test = visible_or_404(request, Test, pk=pk)
    context: dict[str, Any] = {"test": test}
    try:
        found = self_heating_of(test)
        context |= {"found": found, "plot": thermal_plot(found, is_simulated(test))}
    except NoTemperature:
        return HttpResponse()
    except Refusal as refusal:
        context["refusal"] = refusal
    context["simulated"] = is_simulated(test)
    return render(request, "analysis/_self_heating.html", context)


@requires(Role.VIEWER)
def material_steps(request: HttpRequest, pk: int) -> HttpResponse:
    material = visible_or_404(request, Material, pk=pk)
    form = StepsForm(material, request.GET, reader=request.user)
    context: dict[str, Any] = {"title": "Step lengths", "material": material, "form": form}
    if form.is_valid():
        choices = dict(form.cleaned_data)
        context["lengths"] = lengths = lengths_of(material, choices.pop("series"))
        try:
            plan = plan_from(lengths, **choices)
            context |= {"plan": plan, "line": plan.line, "plot": lengths_plot(plan)}
        except Refusal as refusal:
            context["refusal"] = refusal
    return render(request, "analysis/step_lengths.html", context)
