"""Tests under way: the board, a test's readings, and what staff do about them."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef
from django.http import FileResponse, HttpRequest, HttpResponse, QueryDict, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from fatiguedb.core.access import SIGNED_IN, requires, user_of, visible_or_404
from fatiguedb.core.export import csv_download
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout
from fatiguedb.core.models import Role
from fatiguedb.core.numbers import readings_of
from fatiguedb.core.views.records import posted, show_form
from testing import tables
from testing.bench import client
from testing.models import Machine, State, Test, Void
from testing.monitoring import corrections, machine_status
from testing.readings import download, plots
from testing.readings.thinning import View


@requires(Role.VIEWER)
def board(request: HttpRequest) -> HttpResponse:
    context = {
        "title": "Live board",
        "statuses": machine_status.machine_statuses(request.user),
        "in_inbox": Test.objects.visible_to(request.user).active().filter(series=None).count(),
    }
    return render(request, "testing/board.html", context)


@requires(Role.VIEWER)
def inbox(request: HttpRequest) -> HttpResponse:
    waiting = (
        tables.listed_tests().visible_to(request.user).active().filter(series=None).order_by("pk")
    )
    return render(request, "testing/inbox.html", {"title": "Inbox", "tests": waiting[:200]})


@requires(Role.VIEWER)
def readings(request: HttpRequest, pk: int) -> HttpResponse:
    """The live part of a test's page, for the view that is asked for, unless that was `seen`."""
    test = visible_or_404(request, tables.listed_tests(), pk=pk)
    if request.GET.get("stage") not in (None, stage_of(test)):
        return HttpResponseClientRefresh()
    if not hasattr(test, "recording"):
        return HttpResponse(status=204)
    view = _view(request.GET)
    chosen = request.GET.getlist("panel") if "against" in request.GET else None
    run, recording = machine_status.RunningTest(test), test.recording
    events = test.events.select_related("by")
    counts = (recording.readings, events.count(), test.voids.count())
    progress = (recording.heard_at, counts, test.state, run.silent)
    stamp = _digest(progress, view, chosen)
    if request.GET.get("seen") == stamp:
        return HttpResponse(status=204)
    voided = Void.objects.filter(
        test=test, first__lte=OuterRef("first"), last__gte=OuterRef("last")
    )
    context: dict[str, Any] = {
        "test": test,
        "run": run,
        "stamp": stamp,
        "flags": test.flags.exclude(Exists(voided)).order_by("first")[:20],
        "events": events.order_by("-pk")[:50],
        "loop_plot": plots.loop_plot(test),
    }
    if recording.readings:
        channels = plots.channel_plot(test, view, chosen)
        context |= {"channels": channels, "choices": _digest(channels.axes, channels.panels)}
        if channels.panels:
            # The next poll sends the choices that were made for it here.
            shown = replace(view, against=channels.against)
            context["stamp"] = _digest(progress, shown, channels.drawn)
    return render(request, "testing/_readings.html", context)


def stage_of(test: Test) -> str:
    """A stamp of what decides which parts a test's page has. When it changes, the page reloads."""
    recording = getattr(test, "recording", None)
    phase = State.RUNNING.value if test.state == State.PAUSED else str(test.state)
    return _digest(phase, recording and recording.channels, test.loops.exists())


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def _view(query: QueryDict) -> View:
    low, high = sorted(
        readings_of(query.get(name, "")).get(".", end)
        for name, end in (("from", -inf), ("to", inf))
    )
    return View(query.get("against", ""), low, high)


@requires(Role.VIEWER)
def readings_csv(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return csv_download(
        f"test-{pk}-readings", download.readings_csv(visible_or_404(request, Test, pk=pk))
    )


@requires(Role.VIEWER)
def loops_csv(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return csv_download(
        f"test-{pk}-loops", download.loops_csv(visible_or_404(request, Test, pk=pk))
    )


class ReopenForm(Layout, forms.Form):
    reason = forms.CharField(widget=forms.Textarea({"rows": 2}))


class VoidForm(ReopenForm):
    first = QuantityField(
        label="First reading", whole=True, help_text="As numbered in the download."
    )
    last = QuantityField(label="Last reading", whole=True)

    sections = {"": "first last reason"}


@requires(Role.TECHNICIAN)
def correct(request: HttpRequest, pk: int, act: str) -> HttpResponse:
    """Void some of a test's readings, or reopen it."""
    test = visible_or_404(request, Test, pk=pk)
    form: ReopenForm
    action: Callable[..., None]
    if act == "void":
        form, action = VoidForm(posted(request), initial=request.GET.dict()), corrections.void
        title, note = "Void readings of", "They stay stored, marked as void."
    else:
        form, action = ReopenForm(posted(request), initial=request.GET.dict()), corrections.reopen
        title, note = "Reopen", "Its ending is kept as an event."
    if form.is_valid():
        try:
            action(test, user=user_of(request), **form.cleaned_data)
            return redirect(test)
        except ValidationError as error:
            form.add_error(None, error)
    return show_form(request, test, form, f"{title} {test}", subtitle=note, submit=act.capitalize())


@requires(SIGNED_IN)
@require_POST
def watch(request: HttpRequest, pk: int) -> HttpResponse:
    machine, user = visible_or_404(request, Machine, pk=pk), user_of(request)
    if request.POST.get("watch"):
        machine.watchers.add(user)
        if not user.email:
            messages.warning(request, "Give your e-mail address, to be told about this machine.")
            return redirect("account")
    else:
        machine.watchers.remove(user)
    return redirect(machine)


@requires(Role.VIEWER)
def client_file(request: HttpRequest) -> FileResponse:
    source = Path(client.__file__).open("rb")  # noqa: SIM115
    return FileResponse(source, as_attachment=True, filename="fatiguedb_client.py")
