from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from analysis.planning.next_specimen.plan import Plan, plan_next
from analysis.planning.next_specimen.queue import queue_next
from analysis.planning.web.next_specimen.forms import NextSpecimenForm
from analysis.planning.web.next_specimen.plots import progress_plot
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from fatiguedb.core.page_units import link_query
from fatiguedb.core.templatetags.figures import describe
from fatiguedb.core.verdicts import Refusal
from testing.models import Series

# Choices that outlast one specimen.
_KEPT = ("method", "machine", "guess_mpa", "step_mpa")


@requires(Role.VIEWER)
def series_next(request: HttpRequest, pk: int) -> HttpResponse:
    series = visible_or_404(request, Series.objects.select_related("material"), pk=pk)
    form = NextSpecimenForm(series, request.GET.dict(), reader=request.user)
    context: dict[str, Any] = {"title": "Next specimen", "series": series}
    if form.is_valid():
        plan = plan_next(series, form.cleaned_data, request.user)
        records = {"machine": plan.machine, "specimen": plan.specimen}
        settled = {name: str(record.pk) for name, record in records.items() if record}
        form = NextSpecimenForm(series, {**form.data, **settled}, reader=request.user)
        context |= {"plan": plan, **_evidence(plan)}
        if plan.test:
            # It is to be set, not just read: three digits would turn 212.5 into another level.
            context["level"] = describe(plan.test.stress_amplitude_mpa, "_mpa", digits=4)
    return render(request, "analysis/planning/next_specimen.html", context | {"form": form})


def _evidence(plan: Plan) -> dict[str, Any]:
    if not plan.beliefs:
        return {}
    tests = {test.pk: test for test in plan.series.tests.select_related("specimen")}
    steps = zip(plan.sample.points, plan.beliefs[1:], strict=True)
    return {
        "plot": progress_plot(plan, tests) if plan.sample.points else None,
        "rows": [(tests[point["test"]], point, belief) for point, belief in steps],
        "left_out": [(tests[each["test"]], each["reason"]) for each in plan.sample.left_out],
    }


@requires(Role.TECHNICIAN)
@require_POST
def series_next_queue(request: HttpRequest, pk: int) -> HttpResponse:
    series = visible_or_404(request, Series, pk=pk)
    form = NextSpecimenForm(series, request.POST.dict(), reader=request.user)
    try:
        if not form.is_valid():
            raise Refusal("That advice is out of date. Check the new advice.")
        test = queue_next(series, form.cleaned_data, request.POST.get("stamp", ""), request.user)
        messages.success(request, f"{test} is in the queue of {test.machine}.")
    except Refusal as refusal:
        messages.error(request, f"Nothing more was queued. {refusal}")
    kept = {name: form.data[name] for name in _KEPT if form.cleaned_data.get(name)}
    return redirect(f"{reverse('series-next', args=[pk])}?{link_query(kept)}")
