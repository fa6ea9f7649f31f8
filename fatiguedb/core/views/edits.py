"""Adding and editing a record, without overwriting a colleague unawares."""

from typing import Any, TypeVar

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views import View

from fatiguedb.core import history, submissions
from fatiguedb.core.access import visible_or_404
from fatiguedb.core.forms.records import RecordForm
from fatiguedb.core.models import Record, Role

R = TypeVar("R", bound=Record)


class RecordEdit(View):
    """The page that adds or edits a record. A new one starts with the values in its address."""

    role = Role.TECHNICIAN
    form: type[RecordForm] = RecordForm
    template = "core/form.html"

    def get(self, request: HttpRequest, pk: int | None = None) -> HttpResponse:
        if pk:
            return self.show(self.make_form(instance=visible_or_404(request, self.model, pk=pk)))
        return self.show(self.make_form(initial=self.initial()))

    @transaction.atomic
    def post(self, request: HttpRequest, pk: int | None = None) -> HttpResponse:
        record = (
            visible_or_404(request, self.model.objects.select_for_update(), pk=pk) if pk else None
        )
        sent = request.POST.get("version", "")
        seen = int(sent[:9]) if sent.isdecimal() else 0
        if record and self.was_changed_elsewhere(record, seen):
            return self.show_conflict(record, seen)
        form = self.make_form(request.POST, instance=record)
        if not form.is_valid():
            return self.show(form)
        if record and not form.has_changed():
            return redirect(record)
        record = form.save()
        if pk:
            submissions.supersede(request)
        messages.success(request, self.saved(form))
        page = self.next_page(record, added=not pk)
        # A record's own page shows its warnings anyway.
        if page != record.get_absolute_url():
            for warning in record.plausibility_warnings():
                messages.warning(request, warning)
        return redirect(page)

    def was_changed_elsewhere(self, record: Any, seen: int) -> bool:
        """A form that was saved, gone back to and saved again is in no conflict with itself."""
        if seen == record.version:
            return False
        since = record.history.filter(version__gt=seen)
        own = since.filter(history_user=self.request.user).count()
        return record.version - seen != own or own > submissions.times_saved(self.request)

    @property
    def model(self) -> Any:
        return self.form._meta.model

    def make_form(self, *args: Any, **options: Any) -> RecordForm:
        return self.form(*args, reader=self.request.user, **options)

    def initial(self) -> dict[str, Any]:
        return self.request.GET.dict()

    def named(self, model: type[R]) -> R | None:
        """The record of this kind that the address names, as in ?batch=3."""
        pk = self.request.GET.get(str(model._meta.model_name), "")
        records = model.objects.visible_to(self.request.user)
        return records.filter(pk=pk[:18]).first() if pk.isdecimal() else None

    def saved(self, form: RecordForm) -> str:
        return f"Saved {form.instance}."

    def next_page(self, record: Record, *, added: bool) -> str:
        return record.get_absolute_url()

    def show(self, form: RecordForm, **context: Any) -> HttpResponse:
        record, kind = form.instance, self.model._meta
        if record.pk:
            title, back = f"Edit {kind.verbose_name}", record.get_absolute_url()
        else:
            title, back = f"Add a {kind.verbose_name}", reverse(f"{kind.model_name}-list")
        context |= {"form": form, "title": title, "back": back, "version": record.version}
        return render(self.request, self.template, context)

    def show_conflict(self, record: Any, seen: int) -> HttpResponse:
        """Show what the other did, on a form that has both their changes and this user's."""
        merged = self.make_form(instance=record).as_typed()
        base = record.history.filter(version=seen).first()
        mine = self.make_form(self.request.POST, instance=base.instance if base else record)
        for name in mine.changed_data:
            merged[name] = self.request.POST.get(name, "")
        conflicts = list(history.entries(record, self.request.user, since_version=seen))
        return self.show(
            self.make_form(merged, instance=record), conflicts=conflicts, conflict=True
        )
