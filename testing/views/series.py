from typing import Any

from django.views.generic import DetailView

from fatiguedb.core.models import Role
from fatiguedb.core.tables import count_of
from fatiguedb.core.views.lists import RecordList, paged
from testing.filters import SeriesFilter
from testing.models import Series
from testing.tables import SeriesTable, TestTable, listed_tests


class SeriesList(RecordList):
    records = (
        Series.objects.select_related("material", "source")
        .annotate(test_count=count_of(Series, "tests"))
        .order_by("name")
    )
    table = SeriesTable
    filters = SeriesFilter
    when_empty = "There are no series yet."
    actions = {"Import a file": "import-add"}


class SeriesDetail(DetailView):
    role = Role.VIEWER
    queryset = Series.objects.select_related("material", "source")
    template_name = "testing/series.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        tests = TestTable(listed_tests().active().filter(series=self.object), exclude=["series"])
        return super().get_context_data(tests=paged(self.request, tests), **context)
