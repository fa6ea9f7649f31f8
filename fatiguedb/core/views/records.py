"""The pages that every kind of record has."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path
from django.views.generic import DetailView

from fatiguedb.core import archival, history
from fatiguedb.core.access import requires, user_of, visible_or_404
from fatiguedb.core.attachments import attach, attachments_of, picture_type
from fatiguedb.core.forms.attachments import AttachForm
from fatiguedb.core.forms.records import Layout, RecordForm
from fatiguedb.core.models import Record, Role
from fatiguedb.core.views.edits import RecordEdit
from fatiguedb.core.views.lists import RecordList


class RecordDetail(DetailView):
    """A record's page. Its template is named after the model, and extends core/record.html."""

    role = Role.VIEWER
    template_name_suffix = ""

    def get_queryset(self) -> QuerySet:
        records: Any = super().get_queryset()
        return records.visible_to(self.request.user)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        kind = self.object._meta
        attached = attachments_of(self.object).visible_to(self.request.user).active()
        attached = attached.select_related("file").order_by("pk")
        return super().get_context_data(
            kind=kind.model_name,
            plural=kind.verbose_name_plural,
            attachments=[(each, picture_type(each.file)) for each in attached],
            **self.more(self.object),
            **context,
        )

    def more(self, record: Any) -> dict[str, Any]:
        """What else the page shows."""
        return {}


class ReasonForm(Layout, forms.Form):
    reason = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Kept in the history.",
        error_messages={"required": "Say why its results are being archived."},
    )


def show_form(
    request: HttpRequest, record: Record, form: forms.BaseForm, title: str, **context: Any
) -> HttpResponse:
    """A small form that acts on a record, and goes back to it."""
    context |= {"form": form, "title": title, "back": record.get_absolute_url()}
    return render(request, "core/form.html", context)


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


@requires(Role.VIEWER)
def show_history(request: HttpRequest, model: Any, pk: int) -> HttpResponse:
    record = visible_or_404(request, model, pk=pk)
    entries = list(history.entries(record, request.user))
    context = {"title": "History", "record": record, "entries": entries}
    return render(request, "core/history.html", context)


@requires(Role.TECHNICIAN)
def archive(request: HttpRequest, model: Any, pk: int, archived: bool) -> HttpResponse:
    record, form = visible_or_404(request, model, pk=pk), ReasonForm(posted(request))
    verb = "Archive" if archived else "Restore"
    # For a result itself, `set_archived` first checks the role, and then words the refusal.
    if archived and record.holds_results and not (record.is_result and form.is_bound):
        form.fields["reason"].required = True
    if form.is_valid():
        try:
            archival.set_archived(record, archived, user_of(request), form.cleaned_data["reason"])
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, f"{verb}d {record}.")
            return redirect(record)
    note = "An archived record is hidden from lists and left out of fits, and can be restored."
    return show_form(request, record, form, f"{verb} {record}", subtitle=note, submit=verb)


@requires(Role.TECHNICIAN)
def delete(request: HttpRequest, model: Any, pk: int) -> HttpResponse:
    record = visible_or_404(request, model, pk=pk)
    title = f"Delete {record}"
    if request.method != "POST":
        note = "Only a record that nothing uses can be deleted. It can't be undone."
        return show_form(request, record, forms.Form(), title, subtitle=note, submit="Delete")
    try:
        archival.delete(record)
    except archival.InUse as refusal:
        messages.error(request, str(refusal))
        return redirect(record)
    messages.success(request, "Deleted.")
    return redirect(f"{model._meta.model_name}-list")


@requires(Role.TECHNICIAN)
def add_attachment(request: HttpRequest, model: Any, pk: int) -> HttpResponse:
    record = visible_or_404(request, model, pk=pk)
    form = AttachForm(posted(request), request.FILES or None)
    if form.is_valid():
        try:
            messages.success(request, f"Attached {attach(record, **form.cleaned_data)}.")
            return redirect(record)
        except ValidationError as error:
            form.add_error(None, error)
    return show_form(request, record, form, f"Attach a file to {record}", submit="Attach")


def pages(
    prefix: str,
    listing: type[RecordList],
    detail: type[RecordDetail],
    editor: type[RecordEdit] | type[RecordForm],
    *,
    add: Any = True,
) -> list[URLPattern]:
    """A kind of record's routes. `add` is its own view for adding, or False for none."""
    model = listing.records.model
    name, one, about = model._meta.model_name, f"{prefix}/<int:pk>", {"model": model}
    edit = editor.as_view() if issubclass(editor, RecordEdit) else RecordEdit.as_view(form=editor)
    routes = [path(f"{prefix}/", listing.as_view(), name=f"{name}-list")]
    if add:
        routes.append(path(f"{prefix}/add/", edit if add is True else add, name=f"{name}-add"))
    return [
        *routes,
        path(f"{one}/", detail.as_view(), name=f"{name}-detail"),
        path(f"{one}/edit/", edit, name=f"{name}-edit"),
        path(f"{one}/history/", show_history, about, name=f"{name}-history"),
        path(f"{one}/archive/", archive, about | {"archived": True}, name=f"{name}-archive"),
        path(f"{one}/restore/", archive, about | {"archived": False}, name=f"{name}-restore"),
        path(f"{one}/delete/", delete, about, name=f"{name}-delete"),
        path(f"{one}/attach/", add_attachment, about, name=f"{name}-attach"),
    ]
