from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from fatiguedb.core.access import requires
from fatiguedb.core.models import Role
from fatiguedb.core.views.lists import RecordList, part
from fatiguedb.core.views.records import RecordDetail
from materials import filters, tables
from materials.forms import PropertySheet
from materials.models import Batch, Material, PropertyValue, Source
from materials.property_sets import Properties
from materials.quantities import QUANTITIES


class MaterialList(RecordList):
    records = Material.objects.select_related("source").order_by("designation", "condition", "pk")
    table = tables.MaterialTable
    filters = filters.MaterialFilter
    when_empty = "There are no materials yet."
    actions = {"Add a material": "material-add"}


class BatchList(RecordList):
    records = Batch.objects.select_related("material").order_by("-pk")
    table = tables.BatchTable
    filters = filters.BatchFilter
    when_empty = "A batch is a heat or lot of a material. There are none yet."
    actions = {"Add a batch": "batch-add"}


class SourceList(RecordList):
    records = Source.objects.order_by("name", "pk")
    table = tables.SourceTable
    filters = filters.SourceFilter
    when_empty = "There are no sources yet."
    actions = {"Add a source": "source-add"}


class PropertyList(RecordList):
    records = PropertyValue.objects.select_related("material", "source").order_by("-pk")
    table = tables.PropertyTable
    filters = filters.PropertyFilter
    when_empty = "There are no property values yet."
    actions = {"Add properties": "propertyvalue-add"}


def in_order(values: Iterable[PropertyValue]) -> list[PropertyValue]:
    order = list(QUANTITIES)
    return sorted(values, key=lambda value: (order.index(value.quantity), value.pk))


class MaterialDetail(RecordDetail):
    queryset = Material.objects.select_related("source")

    def more(self, record: Material) -> dict[str, Any]:
        batches = BatchList.records.filter(material=record)
        return {
            "properties": in_order(Properties.of(record, self.request.user).values),
            "batches": part(self.request, tables.BatchTable, batches, "material"),
        }


class BatchDetail(RecordDetail):
    queryset = Batch.objects.select_related("material", "source")

    def more(self, record: Batch) -> dict[str, Any]:
        return {"properties": in_order(Properties.of(record, self.request.user).values)}


class SourceDetail(RecordDetail):
    model = Source

    def more(self, record: Source) -> dict[str, Any]:
        materials = MaterialList.records.filter(source=record)
        return {"materials": part(self.request, tables.MaterialTable, materials, "source")}


class PropertyDetail(RecordDetail):
    queryset = PropertyValue.objects.select_related("material", "batch", "source")


@requires(Role.TECHNICIAN)
def add_properties(request: HttpRequest) -> HttpResponse:
    form = PropertySheet(request.POST or None, initial=request.GET.dict(), reader=request.user)
    if form.is_valid():
        with transaction.atomic():
            values = form.save()
            transaction.set_rollback(bool(form.errors))
        if not form.errors:
            messages.success(request, f"Saved {len(values)} of its properties.")
            return redirect(values[0].batch or values[0].material)
    context = {"form": form, "title": "Add properties", "subtitle": "Fill in those that you know."}
    return render(request, "core/form.html", context)
