from typing import Any

from django.urls import reverse

from fatiguedb.core.models import Record
from fatiguedb.core.views.edits import RecordEdit
from fatiguedb.core.views.lists import RecordList, part
from fatiguedb.core.views.records import RecordDetail
from testing import filters, tables
from testing.forms.series import SeriesForm
from testing.models import Series


class SeriesList(RecordList):
    records = tables.listed_series()
    table = tables.SeriesTable
    filters = filters.SeriesFilter
    when_empty = "A series holds the tests that belong on one curve. There are none yet."
    actions = {"Add a series": "series-add", "Import a file": "import-add"}


class SeriesDetail(RecordDetail):
    queryset = Series.objects.select_related("material", "source")

    def more(self, record: Series) -> dict[str, Any]:
        tests = tables.listed_tests().filter(series=record).order_by("pk")
        return {"tests": part(self.request, tables.TestTable, tests, "series")}


class SeriesEdit(RecordEdit):
    form = SeriesForm

    def next_page(self, record: Record, *, added: bool) -> str:
        return reverse("series-grid", args=[record.pk]) if added else record.get_absolute_url()
