"""A form saves once, however often it is sent.

Each showing of a form has a random key. The same key with the same content is a repeat: it waits
for the first sending, and gets its answer. A form counts as saved if its view redirects, unless
with an error message, or back to the form with no word of success. Any other answer is a refusal,
and is forgotten.
"""

import hashlib
import json
import logging
import secrets
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db import DatabaseError, transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.safestring import SafeData, SafeString

from fatiguedb.core.access import View
from fatiguedb.core.models import Submission

FIELD = "form_key"
KEPT_FOR = timedelta(days=7)
# A sending with no answer after this long was most likely cut off by a crash.
PATIENCE = timedelta(seconds=60)
POLL_S = 0.1
REPEATED = "This form was sent more than once. It was saved only the first time."

log = logging.getLogger(__name__)


def new_key() -> str:
    return secrets.token_hex(32)


def repeatable(view: View) -> View:
    """Mark a view that is run for every sending, because its answer sets a cookie."""
    view.repeatable = True  # type: ignore[attr-defined]
    return view


def _keyed_hash(purpose: str, *parts: Any) -> str:
    return salted_hmac(f"submission {purpose}", json.dumps(parts), algorithm="sha256").hexdigest()


def _form_of(request: HttpRequest) -> str:
    return _keyed_hash("form", request.POST.get(FIELD), request.user.pk, request.get_full_path())


def _content_of(request: HttpRequest) -> str:
    typed = sorted(each for each in request.POST.lists() if each[0] != "csrfmiddlewaretoken")
    files = []
    for name in request.FILES:
        for upload in request.FILES.getlist(name):
            digest = hashlib.sha256()
            for chunk in upload.chunks():
                digest.update(chunk)
            upload.seek(0)
            files.append((name, upload.name, digest.hexdigest()))
    return _keyed_hash("content", _form_of(request), typed, files)


def secret_seed(request: HttpRequest) -> str:
    """The same for every repeat, and never stored: for an answer that shows a new secret."""
    key = request.POST.get(FIELD)
    return _keyed_hash("secret", key, _content_of(request)) if key else ""


def _saves_of(request: HttpRequest) -> QuerySet[Submission]:
    return Submission.objects.filter(form=_form_of(request)).exclude(location="")


def times_saved(request: HttpRequest) -> int:
    """How often this showing of a form was saved before, with other content."""
    return _saves_of(request).count() if request.POST.get(FIELD) else 0


def supersede(request: HttpRequest) -> None:
    """For a form that overwrites: typing its earlier values again is a new save, not a repeat."""
    if request.POST.get(FIELD):
        _saves_of(request).update(content=None)


class SubmissionMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if claim := getattr(request, "submission_claim", None):
            try:
                _settle(request, response, *claim)
            except DatabaseError:
                # The view's work stands, so its answer must still reach the user.
                log.exception("A form's answer could not be kept.")
        return response

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *_: Any
    ) -> HttpResponse | None:
        # htmx posts a form only to preview it.
        if request.path.startswith("/api/") or "HX-Request" in request.headers:
            return None
        if not request.POST.get(FIELD) or getattr(view, "repeatable", False):
            return None
        form, content = _form_of(request), _content_of(request)
        Submission.objects.filter(content=content, location="", given_up=True).delete()
        while True:
            first, is_new = Submission.objects.get_or_create(content=content, form=form)
            if is_new:
                waiting = len(_messages_of(request))
                request.submission_claim = first, waiting  # type: ignore[attr-defined]
                return None
            if first.location:
                return _answer_again(request, first)
            if timezone.now() - first.sent_at > PATIENCE:
                return _give_up(request, first)
            time.sleep(POLL_S)


def _messages_of(request: HttpRequest) -> list[list[Any]]:
    """Each waiting message's level, text and whether that is HTML. They stay waiting."""
    storage: Any = messages.get_messages(request)
    waiting = [[each.level, str(each), isinstance(each.message, SafeData)] for each in storage]
    storage.used = False
    return waiting


def _settle(request: HttpRequest, response: HttpResponse, claim: Submission, earlier: int) -> None:
    """Keep a saved form's answer. `earlier` messages were waiting before its view ran."""
    row = Submission.objects.filter(pk=claim.pk)
    if isinstance(response, HttpResponseRedirect):
        said = _messages_of(request)[earlier:]
        levels = {level for level, *_ in said}
        is_sent_back = response.url == request.path and messages.SUCCESS not in levels
        if messages.ERROR not in levels and not is_sent_back:
            with transaction.atomic():
                row.update(location=response.url, messages=said)
                Submission.objects.filter(sent_at__lt=timezone.now() - KEPT_FOR).delete()
            return
    row.delete()


def _answer_again(request: HttpRequest, first: Submission) -> HttpResponse:
    waiting = _messages_of(request)
    for level, text, is_html in (*first.messages, (messages.INFO, REPEATED, False)):
        if [level, text, is_html] not in waiting:
            messages.add_message(request, level, SafeString(text) if is_html else text)
    return HttpResponseRedirect(first.location)


def _give_up(request: HttpRequest, first: Submission) -> HttpResponse:
    Submission.objects.filter(pk=first.pk).update(given_up=True)
    context = {
        "title": "This form may have been saved already",
        "cause": "It was sent before, and the site has not finished with it. Look for it in "
        "another tab. If it is not there, reload this page to save it.",
    }
    return render(request, "core/error.html", context, status=409)
