from dataclasses import asdict, replace
from pathlib import Path
from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.db import transaction
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django_htmx.http import HttpResponseClientRefresh

from fatiguedb.core.access import requires, user_of, visible_or_404
from fatiguedb.core.attachments import file_response
from fatiguedb.core.models import Attachment, Role
from fatiguedb.core.sheets.account import Account
from fatiguedb.core.sheets.problems import without_advice
from fatiguedb.core.verdicts import Refusal
from fatiguedb.core.views.lists import RecordList, part
from fatiguedb.core.views.records import RecordDetail
from testing import filters, tables
from testing.forms.imports import ReviewForm, answered, answers_in, header_digest, table_settings
from testing.importing import consequences, job, removal
from testing.importing.job import ImportRequest
from testing.importing.preview import Preview, preview
from testing.models import Correction, Import, ImportState

# A smaller file is stored at once; a larger one by a worker, with a progress bar.
AT_ONCE_BYTES = 100_000


class ImportList(RecordList):
    records = Import.objects.select_related("created_by").order_by("-pk")
    table = tables.ImportTable
    filters = filters.ImportFilter
    when_empty = "Nothing has been imported yet."
    actions = {"Import a file": "import-add"}


class ImportDetail(RecordDetail):
    queryset = Import.objects.select_related("file", "created_by")

    def more(self, record: Import) -> dict[str, Any]:
        tests = tables.listed_tests().filter(imported_from=record).order_by("pk")
        return {
            "tests": part(self.request, tables.TestTable, tests),
            "account": Account.from_json(record.account),
            "answers": answers_in(ImportRequest(**record.options)),
        }


@requires(Role.TECHNICIAN)
def add_import(request: HttpRequest) -> HttpResponse:
    """Each file is kept as a draft, to be reviewed."""
    test = request.GET.get("test", "")
    material, series = (
        request.GET.get(name, "").replace("\0", "")[:200] for name in ("material", "series")
    )
    import_request = ImportRequest(
        material=material, series=series, test=int(test[:18]) if test.isdecimal() else None
    )
    files: list[Any] = request.FILES.getlist("files")
    kept = [(job.keep(Path(file.temporary_file_path())), file.name) for file in files]
    if (attached := request.POST.get("attachment", "")).isdecimal():
        attachment = visible_or_404(request, Attachment, pk=attached[:18])
        kept.append((attachment.file, attachment.name))
    shared = {"options": asdict(import_request), "created_by": user_of(request), "upload": uuid4()}
    drafts = [Import.objects.create(file=file, name=name, **shared) for file, name in kept]
    if drafts:
        return redirect("import-review", drafts[0].pk)
    return render(
        request, "testing/import_form.html", {"title": "Import files", "drafts": _drafts(request)}
    )


def _drafts(request: HttpRequest) -> Any:
    return (
        Import.objects.visible_to(request.user)
        .active()
        .filter(state=ImportState.DRAFT, created_by=user_of(request))
        .order_by("pk")
    )


@requires(Role.TECHNICIAN)
def review(request: HttpRequest, pk: int) -> HttpResponse:
    record = visible_or_404(request, Import, pk=pk)
    if record.state != ImportState.DRAFT:
        return redirect(record)
    import_request, remembered = ImportRequest(**record.options), False
    if request.method == "POST":
        data, columns = answered(request.POST)
        form = ReviewForm(data, reader=request.user)
        form.full_clean()
        import_request = form.import_request(columns)
    else:
        form = ReviewForm.showing(import_request, request.user)
    shown = preview(record.file.path, record.name, import_request, request.user)
    digest = header_digest([line.header for line in shown.lines])
    if shown.has_header and not form.is_bound and not import_request.columns:
        correction = Correction.objects.filter(header_digest=digest).first()
        if correction:
            import_request, remembered = replace(import_request, columns=correction.columns), True
            shown = preview(record.file.path, record.name, import_request, request.user)
    ready = not (shown.problems or shown.questions or form.errors)
    ready = ready and (shown.plan is None or shown.plan.is_ready)
    if ready and "confirm" in request.POST:
        if shown.has_header and import_request.columns:
            Correction.objects.update_or_create(
                header_digest=digest, defaults={"columns": import_request.columns}
            )
        return _confirm(request, record, import_request, shown)
    form.fit_to(shown)
    context = {"title": f"Review {record}", "record": record, "form": form, "shown": shown}
    context["table_settings"] = table_settings(form.data or form.initial)
    return render(
        request, "testing/import_review.html", context | {"ready": ready, "remembered": remembered}
    )


def _confirm(
    request: HttpRequest, record: Import, import_request: ImportRequest, shown: Preview
) -> HttpResponse:
    with transaction.atomic():
        record.lock()
        if record.state != ImportState.DRAFT:
            return redirect(record)
        record.options = asdict(
            replace(import_request, test=None) if shown.is_results else import_request
        )
        earlier = job.claim(record, ImportState.QUEUED)
    if earlier:
        record.delete()
        messages.info(request, str(job.Imported(earlier, repeated=True)))
        return _next_review(request, record) or redirect(earlier)
    if record.file.size_bytes > AT_ONCE_BYTES:
        job.JOB.send_on_commit(record.pk)
    else:
        job.JOB.run(record.pk, job.PATIENCE_S)
        record.refresh_from_db()
    if record.state == ImportState.DRAFT:
        return redirect("import-review", record.pk)
    if record.state != ImportState.DONE:
        return redirect(record)
    messages.success(request, record.summary)
    for warning in record.warnings[:5]:
        messages.warning(request, without_advice(warning["message"]))
    if more := len(record.warnings[5:]):
        text = 'And {} more: see <a href="{}">the import</a>.'
        messages.warning(request, format_html(text, more, record.get_absolute_url()))
    if following := _next_review(request, record):
        return following
    series = job.Imported(record).series
    return redirect(record.into or (series[0] if len(series) == 1 else record))


def _next_review(request: HttpRequest, record: Import) -> HttpResponse | None:
    """That of a file which was dropped together with this one, and still waits."""
    waiting = _drafts(request).filter(upload=record.upload).first() if record.upload else None
    return redirect("import-review", waiting.pk) if waiting else None


@requires(Role.VIEWER)
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    record = visible_or_404(request, Import, pk=pk)
    if not record.is_under_way:
        return HttpResponseClientRefresh()
    return render(request, "testing/_import_progress.html", {"import": record})


@requires(Role.TECHNICIAN)
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    record = visible_or_404(request, Import, pk=pk)
    if request.method != "POST":
        obstacle = consequences.obstacle(record)
        context = {
            "title": f"Undo the import of {record}",
            "obstacle": obstacle,
            "forecast": [] if obstacle else consequences.forecast(record),
            "submit": "Undo",
            "back": record.get_absolute_url(),
        }
        return render(request, "testing/import_undo.html", context)
    try:
        removal.undo(record, user_of(request))
        messages.success(request, record.summary)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(record)


@requires(Role.VIEWER)
def original_file(request: HttpRequest, pk: int) -> FileResponse:
    record = visible_or_404(request, Import, pk=pk)
    return file_response(record.file, record.name)
