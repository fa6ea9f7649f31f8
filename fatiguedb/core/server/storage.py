"""Telling a user plainly that the disk is full, or the database down."""

import errno
import sys
from collections.abc import Callable
from typing import Any

from django.core.signals import got_request_exception
from django.db import OperationalError
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

FULL = (
    "The disk is full",
    "The server's disk is full, so this was not stored. "
    "Ask an admin to free some space, then send it again.",
)
DOWN = (
    "The database does not answer",
    "The database is busy or down, so this could not be done. Try again in a moment.",
)
_POSTGRESQL_DISK_FULL = "53100"


def has_no_room(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _fault_of(error: BaseException | None) -> tuple[str, str] | None:
    if isinstance(error, OSError) and has_no_room(error):
        return FULL
    if isinstance(error, OperationalError):
        state = getattr(error.__cause__, "sqlstate", None)
        return FULL if state == _POSTGRESQL_DISK_FULL or "disk is full" in str(error) else DOWN
    return None


@receiver(got_request_exception)
def _note(request: Any, **_: Any) -> None:
    """`process_exception` would miss an upload, which the CSRF middleware spools to disk."""
    if request is not None:
        request.storage_fault = _fault_of(sys.exception())


class StorageMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if not (fault := getattr(request, "storage_fault", None)):
            return response
        title, cause = fault
        if request.path.startswith("/api/"):
            response = JsonResponse({"detail": cause}, status=503)
        else:
            page = render_to_string("core/error.html", {"title": title, "cause": cause})
            response = HttpResponse(page, status=503)
        response["Retry-After"] = "5"
        return response
