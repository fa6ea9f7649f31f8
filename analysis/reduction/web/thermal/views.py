from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.reduction.self_heating import self_heating_of
from analysis.reduction.temperatures import NoTemperature, is_simulated
from analysis.reduction.web.thermal.plots import thermal_plot
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from fatiguedb.core.verdicts import Refusal
from testing.models import Test


@requires(Role.VIEWER)
def self_heating(request: HttpRequest, pk: int) -> HttpResponse:
    """A part of a test's page."""
    test = visible_or_404(request, Test, pk=pk)
    context: dict[str, Any] = {"test": test}
    try:
        analysis = self_heating_of(test)
        context |= {"analysis": analysis, "plot": thermal_plot(analysis, is_simulated(test))}
    except NoTemperature:
        return HttpResponse()
    except Refusal as refusal:
        context["refusal"] = refusal
    context["simulated"] = is_simulated(test)
    return render(request, "analysis/reduction/_self_heating.html", context)
