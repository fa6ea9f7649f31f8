from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from fatiguedb.core.access import requires
from fatiguedb.core.models import Role
from fatiguedb.core.server.addresses import outside_view
from fatiguedb.core.views.edits import RecordEdit
from fatiguedb.core.views.lists import RecordList, part
from fatiguedb.core.views.records import RecordDetail
from materials.models import Batch
from testing import filters, tables
from testing.forms.specimens import SpecimenForm
from testing.labels import label_for
from testing.models import Specimen

MOST_LABELS = 500


class SpecimenList(RecordList):
    records = tables.listed_specimens()
    table = tables.SpecimenTable
    filters = filters.SpecimenFilter
    when_empty = "There are no specimens yet."
    actions = {"Add specimens": "specimen-add"}
    tools = {"Print labels": "specimen-labels"}


class SpecimenDetail(RecordDetail):
    queryset = Specimen.objects.select_related("material", "batch")

    def more(self, record: Specimen) -> dict[str, Any]:
        tests = tables.listed_tests().filter(specimen=record)
        return {"tests": part(self.request, tables.TestTable, tests)}


class SpecimenEdit(RecordEdit):
    form = SpecimenForm

    def initial(self) -> dict[str, Any]:
        batch = self.named(Batch)
        return super().initial() | ({"material": batch.material_id} if batch else {})

    def saved(self, form: Any) -> str:
        first, last = form.run[0], form.run[-1]
        return (
            f"Saved {first}."
            if first is last
            else f"Saved {len(form.run)} specimens, {first} to {last}."
        )

    def next_page(self, record: Any, *, added: bool) -> str:
        if not added:
            return record.get_absolute_url()
        by_material = f"{reverse('specimen-list')}?material={record.material_id}"
        return record.batch.get_absolute_url() if record.batch else by_material


@requires(Role.VIEWER)
def labels(request: HttpRequest) -> HttpResponse:
    specimens = Specimen.objects.visible_to(request.user).for_options().order_by("-pk")
    chosen = filters.SpecimenFilter(request.GET, specimens, request=request)
    newest = list(chosen.qs[: MOST_LABELS + 1]) if chosen.is_valid() else []
    outside = outside_view(request)
    context = {
        "title": "Specimen labels",
        "labels": [label_for(each, outside["site"]) for each in reversed(newest[:MOST_LABELS])],
        "cut_short": len(newest) > MOST_LABELS,
        **outside,
    }
    return render(request, "testing/labels.html", context)
