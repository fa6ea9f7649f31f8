from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.planning.step_lengths import lengths_of, plan_from
from analysis.planning.web.step_lengths.forms import StepsForm
from analysis.planning.web.step_lengths.plots import lengths_plot
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from fatiguedb.core.verdicts import Refusal
from materials.models import Material


@requires(Role.VIEWER)
def material_steps(request: HttpRequest, pk: int) -> HttpResponse:
    material = visible_or_404(request, Material, pk=pk)
    form = StepsForm(material, request.GET, reader=request.user)
    context: dict[str, Any] = {"title": "Step lengths", "material": material, "form": form}
    if form.is_valid():
        choices = dict(form.cleaned_data)
        context["lengths"] = lengths = lengths_of(material, choices.pop("series"), request.user)
        try:
            plan = plan_from(lengths, **choices)
            context |= {"plan": plan, "line": plan.line, "plot": lengths_plot(plan)}
        except Refusal as refusal:
            context["refusal"] = refusal
    return render(request, "analysis/planning/step_lengths.html", context)
