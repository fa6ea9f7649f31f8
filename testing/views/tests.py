from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.attachments import attachments_of
from fatiguedb.core.export import Rows
from fatiguedb.core.models import Role
from fatiguedb.core.views.edits import RecordEdit
from fatiguedb.core.views.lists import RecordList
from fatiguedb.core.views.records import RecordDetail, posted, show_form
from materials.models import Material
from testing import filters, tables
from testing.attribution import added_later
from testing.exports import rows_of_tests
from testing.forms.tests import ExclusionForm, TestForm
from testing.loads import applied_force, rig_setting
from testing.models import Series, Specimen, Test
from testing.rigs.load_models import LOAD_MODELS
from testing.views.live import stage_of


class TestList(RecordList):
    records = tables.listed_tests()
    table = tables.TestTable
    filters = filters.TestFilter
    when_empty = "There are no tests yet."
    actions = {"Add a test": "test-add", "Import a file": "import-add"}

    def exported(self, records: QuerySet) -> Rows:
        return rows_of_tests(records)


class TestDetail(RecordDetail):
    queryset = tables.listed_tests().select_related(
        "series__material", "series__source", "imported_from", "calibration", "retest_of"
    )

    def more(self, record: Test) -> dict[str, Any]:
        user = self.request.user
        files = record.imports.visible_to(user).filter(state="done").order_by("pk")
        attached = attachments_of(record).visible_to(user).active()
        unimported = attached.exclude(file__in=files.values("file")).order_by("pk")
        recorded = hasattr(record, "recording")
        published = bool(record.series and record.series.source_id)
        return {
            "resized": rig_setting.size_has_changed(record),
            "by_force": applied_force.gives_stress(record),
            "files": files,
            "unimported": [each for each in unimported if each.may_hold_data],
            "stage": stage_of(record),
            # A long record takes longer to draw, so it is drawn less often.
            "poll_s": 2 + (record.recording.readings // 10**6 if recorded else 0),
            "load_model": LOAD_MODELS.get(record.ran_with.get("load_model", "")),
            "attributed": published and not added_later(Test.objects.filter(pk=record.pk)),
            "retests": list(record.retests.visible_to(user).active()),
        }


class TestEdit(RecordEdit):
    form = TestForm
    template = "testing/test_form.html"

    def initial(self) -> dict[str, Any]:
        """The next test is most likely in the same series and on the same machine as the last."""
        series, specimen = self.named(Series), self.named(Specimen)
        material = specimen.material if specimen else self.named(Material)
        if material:
            candidates = material.series.visible_to(self.request.user).active()
            series = series or candidates.filter(closed=False).order_by("pk").last()
        if series is None:
            return super().initial()
        last = series.tests.filter(machine__external=False).values("machine").order_by("pk").last()
        likely = {
            "series": series.pk,
            "given": "strain" if series.control == "strain" else "amplitude",
        }
        return likely | (last or {}) | super().initial()

    def next_page(self, record: Any, *, added: bool) -> str:
        return (record.series if added else record).get_absolute_url()


@requires(Role.TECHNICIAN)
@require_POST
def preview(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """What follows from the form as it stands. Nothing is stored."""
    # The working does not wait for a reason, or for a new test's result.
    unasked = {"reason": "preview"} if pk else {"cycles": "", "outcome": ""}
    data = request.POST.dict() | unasked
    test = visible_or_404(request, Test, pk=pk) if pk else None
    form = TestForm(data, instance=test, reader=request.user)
    return render(request, "testing/_preview.html", {"form": form, "test": form.instance})


@requires(Role.ENGINEER)
@transaction.atomic
def exclude(request: HttpRequest, pk: int, excluded: bool) -> HttpResponse:
    test, form = visible_or_404(request, Test, pk=pk), ExclusionForm(posted(request))
    if form.is_valid():
        test.lock()
        test.exclusion_reason = form.cleaned_data["reason"] if excluded else ""
        test.save_because(form.cleaned_data["reason"])
        messages.success(request, f"{test} is {'excluded from' if excluded else 'back in'} fits.")
        return redirect(test.series or test)
    title = f"Exclude {test} from fits" if excluded else f"Put {test} back in fits"
    return show_form(request, test, form, title, submit="Exclude" if excluded else "Include")


@requires(Role.TECHNICIAN)
@require_POST
@transaction.atomic
def rework(request: HttpRequest, pk: int) -> HttpResponse:
    test = visible_or_404(request, Test.objects.select_for_update(), pk=pk)
    try:
        if rig_setting.size_has_changed(test):
            rig_setting.rework(test)
            test.save_because("Worked out again for the specimen's corrected size.")
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect(test)
