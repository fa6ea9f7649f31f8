from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from analysis.life.web.views import CalculationList
from fatiguedb.core.access import requires
from fatiguedb.core.models import Role
from materials.views import BatchList, MaterialList
from testing.views.machines import MachineList
from testing.views.series import SeriesList
from testing.views.specimens import SpecimenList

SHOWN = 10
LISTS = (MaterialList, BatchList, SpecimenList, SeriesList, MachineList, CalculationList)


@requires(Role.VIEWER)
def search(request: HttpRequest) -> HttpResponse:
    """One box for every kind of record that has a name."""
    text = request.GET.get("q", "").replace("\0", "").strip()[:200]
    groups = []
    for listing in LISTS if text else ():
        model: Any = listing.records.model
        matching = (
            (model.objects.exclude(name="") if listing is CalculationList else model.objects)
            .visible_to(request.user)
            .active()
            .filter(listing.filters.matching(model, text))
        )
        records = list(matching.for_options().order_by("-pk")[: SHOWN + 1])
        if records:
            more = reverse(f"{model._meta.model_name}-list") if len(records) > SHOWN else ""
            groups.append((model._meta.verbose_name_plural, records[:SHOWN], more))
    context = {"title": "Search", "searched": text, "groups": groups}
    return render(request, "analysis/lookup/search.html", context)
