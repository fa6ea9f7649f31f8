from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from fatiguedb.core.access import requires, user_of
from fatiguedb.core.attachments import file_response
from fatiguedb.core.models import Role
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.tables import count_of
from fatiguedb.core.views.lists import RecordList, part
from fatiguedb.core.views.records import RecordDetail
from testing import filters, tables
from testing.forms.imports import ImportForm
from testing.importing import import_results
from testing.models import Import


class ImportList(RecordList):
    records = (
        Import.objects.select_related("created_by")
        .annotate(test_count=count_of(Import, "tests"))
        .order_by("-pk")
    )
    table = tables.ImportTable
    filters = filters.ImportFilter
    when_empty = "Nothing has been imported yet."
    actions = {"Import a file": "import-add"}


class ImportDetail(RecordDetail):
    queryset = Import.objects.select_related("file", "created_by")

    def more(self, record: Import) -> dict[str, Any]:
        tests = tables.listed_tests().filter(imported_from=record).order_by("pk")
        return {"tests": part(self.request, tables.TestTable, tests)}


@requires(Role.TECHNICIAN)
def add_import(request: HttpRequest) -> HttpResponse:
    form = ImportForm(request.POST or None, request.FILES or None, initial=request.GET.dict())
    if form.is_valid():
        options = dict(form.cleaned_data)
        file = options.pop("file")
        try:
            imported = import_results(file.read(), file.name, user=user_of(request), **options)
        except BadFile as error:
            form.add_error("file", [str(problem) for problem in error.problems])
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, str(imported))
            for warning in [] if imported.repeated else imported.record.warnings[:20]:
                messages.warning(request, warning["message"])
            return redirect(imported.series[0])
    context = {"form": form, "title": "Import results", "submit": "Import"}
    return render(request, "testing/import_form.html", context)


@requires(Role.VIEWER)
def original_file(request: HttpRequest, pk: int) -> FileResponse:
    record = get_object_or_404(Import, pk=pk)
    return file_response(record.file, record.name)
