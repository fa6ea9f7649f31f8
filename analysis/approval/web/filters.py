import django_filters
from django.db.models import Q, QuerySet

from analysis.models.curve import IN_FORCE
from fatiguedb.core.filters import RecordFilter, record_filter
from materials.models import Material

_STATUSES = {
    "approved": IN_FORCE,
    "superseded": Q(withdrawn_at=None, superseded_by__isnull=False),
    "withdrawn": Q(withdrawn_at__isnull=False),
}


class CurveFilter(RecordFilter):
    search_fields = ("name", "material__designation")

    archived = None
    material = record_filter(Material, "material", "Material")
    status = django_filters.ChoiceFilter(
        method="with_status",
        label="Status",
        choices=[(name, name.capitalize()) for name in _STATUSES],
        empty_label="Any",
    )

    def with_status(self, curves: QuerySet, _: str, status: str) -> QuerySet:
        return curves.filter(_STATUSES[status])
