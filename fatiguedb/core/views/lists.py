from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.text import capfirst
from django.views import View
from django_tables2 import RequestConfig

from fatiguedb.core.export import FORMATS, Rows, download, record_rows
from fatiguedb.core.filters import RecordFilter
from fatiguedb.core.forms.fields import Picker
from fatiguedb.core.models import Role, VisibleQuerySet
from fatiguedb.core.tables import RecordTable, count_of

PER_PAGE = 25


def paged(request: HttpRequest, table: RecordTable) -> RecordTable:
    """The table, sorted and paged as the address says."""
    RequestConfig(request, paginate=False).configure(table)
    if table.order_by:
        # Rows that tie must keep one order, or a row could fall between two pages.
        records = table.data.data
        table.data.data = records.order_by(*records.query.order_by, "pk")
    table.paginate(per_page=PER_PAGE)
    table.page = table.paginator.get_page(request.GET.get(table.prefixed_page_field))
    return table


def _rows(request: HttpRequest, table: type[RecordTable], records: VisibleQuerySet) -> QuerySet:
    """The records that the reader may see, with the table's counts."""
    counts = {
        column: count_of(records.model, relation, request.user)
        for column, relation in table.counts.items()
    }
    return records.visible_to(request.user).annotate(**counts)


def part(
    request: HttpRequest, table: type[RecordTable], records: VisibleQuerySet, *exclude: str
) -> Any:
    """One of several tables on a page, each with its own sorting and paging."""
    prefix = f"{records.model._meta.model_name}-"
    rows = _rows(request, table, records).filter(archived_at=None)
    return paged(request, table(rows, exclude=exclude, prefix=prefix))


class RecordList(View):
    """Searches, filters, sorts, pages and exports, with all of its state in the address."""

    role = Role.VIEWER
    records: VisibleQuerySet
    table: type[RecordTable]
    filters: type[RecordFilter]
    # What an empty list says, and the buttons for technicians: each label with its route.
    when_empty = ""
    actions: dict[str, str] = {}
    # Buttons for every reader, whose routes are given the list's filters.
    tools: dict[str, str] = {}

    def exported(self, records: QuerySet) -> Rows:
        return record_rows(records)

    def get(self, request: HttpRequest) -> HttpResponseBase:
        filters = self.filters(
            request.GET, _rows(request, self.table, self.records), request=request
        )
        records = filters.qs if filters.is_valid() else filters.qs.none()
        plural = self.records.model._meta.verbose_name_plural
        if request.GET.get("format") == "options" and hasattr(records, "for_options"):
            options = records.for_options()[: Picker.SHOWN]
            return JsonResponse({"options": [[each.pk, each.option_label] for each in options]})
        table = paged(request, self.table(records))
        if (kind := request.GET.get("format")) in FORMATS:
            return download(str(plural), kind, {str(plural): self.exported(table.data.data)})
        context = {
            "title": capfirst(plural),
            "table": table,
            "filters": filters,
            "filtered": filters.form.has_changed(),
            "view": self,
        }
        return render(request, "core/list.html", context)
