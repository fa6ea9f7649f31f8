"""Error pages, or their JSON for the API."""

from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string


def _explain(
    request: HttpRequest, status: int, title: str, cause: str, *, bare: bool = False
) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": cause}, status=status)
    # A bare page asks nothing of the database or the session, which may be what is broken.
    context = {"title": title, "cause": cause}
    return HttpResponse(
        render_to_string("core/error.html", context, None if bare else request), status=status
    )


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    cause = "The request could not be understood."
    if isinstance(exception, DisallowedHost):
        cause = "The site does not answer to this address. Set FATIGUEDB_URL to it, and restart."
    return _explain(request, 400, "Bad request", cause, bare=True)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _explain(request, 403, "Not allowed", str(exception) or "You may not do this.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _explain(request, 404, "Not found", "There is nothing at this address.")


def server_error(request: HttpRequest) -> HttpResponse:
    cause = "The site failed to do this. Try again; the server's log has the cause."
    return _explain(request, 500, "Something went wrong", cause, bare=True)
