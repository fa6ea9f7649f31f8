from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.generic import DetailView

from fatiguedb.core.access import requires
from fatiguedb.core.models import Role
from fatiguedb.core.views.lists import RecordList
from testing.filters import TestFilter
from testing.forms.tests import TestForm
from testing.models import Test
from testing.tables import TestTable, listed_tests


class TestList(RecordList):
    records = listed_tests()
    table = TestTable
    filters = TestFilter
    when_empty = "There are no tests yet."
    actions = {"Add a test": "test-add", "Import a file": "import-add"}


class TestDetail(DetailView):
    role = Role.VIEWER
    queryset = Test.objects.select_related(
        "series__material", "series__source", "specimen", "machine", "imported_from", "recording"
    )
    template_name = "testing/test.html"


@requires(Role.TECHNICIAN)
@transaction.atomic
def add_test(request: HttpRequest) -> HttpResponse:
    form = TestForm(request.POST or None, initial=request.GET.dict())
    if form.is_valid():
        test = form.save()
        messages.success(request, f"Added {test}.")
        return redirect(form.cleaned_data["series"])
    return render(request, "core/form.html", {"form": form, "title": "Add a test"})
