from typing import Any

from django.views.generic import DetailView

from fatiguedb.core.models import Role
from fatiguedb.core.tables import count_of
from fatiguedb.core.views.lists import RecordList
from materials.filters import MaterialFilter
from materials.models import Material
from materials.quantities import QUANTITIES
from materials.tables import MaterialTable


class MaterialList(RecordList):
    records = (
        Material.objects.select_related("source")
        .annotate(
            series_count=count_of(Material, "series"),
            property_count=count_of(Material, "properties"),
        )
        .order_by("designation", "condition", "pk")
    )
    table = MaterialTable
    filters = MaterialFilter
    when_empty = "There are no materials yet."
    actions = {"Import a file": "import-add"}


class MaterialDetail(DetailView):
    role = Role.VIEWER
    queryset = Material.objects.select_related("source")
    template_name = "materials/material.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        values = self.object.properties.active().select_related("source", "batch")
        order = list(QUANTITIES)
        properties = sorted(values, key=lambda value: (order.index(value.quantity), value.pk))
        return super().get_context_data(properties=properties, **context)
