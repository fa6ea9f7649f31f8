"""The routes that every kind of record has."""

from django.db.models import QuerySet
from django.urls import URLPattern
from rest_framework.routers import SimpleRouter
from rest_framework.viewsets import ReadOnlyModelViewSet, ViewSetMixin


class RecordViewSet(ReadOnlyModelViewSet):
    lookup_value_regex = r"\d{1,18}"

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        """Filters are for lists: an archived record is still found by its id."""
        return queryset if self.detail else super().filter_queryset(queryset)


def routes(viewsets: dict[str, type[ViewSetMixin]]) -> list[URLPattern]:
    router = SimpleRouter()
    for prefix, viewset in viewsets.items():
        router.register(f"api/v1/{prefix}", viewset, basename=f"api-{prefix}")
    return router.urls  # type: ignore[return-value]
