"""Who may open which page and record. A page that names no role is closed to everyone."""

from collections.abc import Callable
from typing import Any, TypeVar, overload

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404  # noqa: TID251
from django_htmx.http import HttpResponseClientRefresh

from fatiguedb.core.models import Role, Site, User, VisibleModel, VisibleQuerySet
from fatiguedb.core.units import current_system

ANYONE = "anyone"
# Any role, but never a visitor, even where anyone may read.
SIGNED_IN = "signed-in"

View = TypeVar("View", bound=Callable[..., Any])
M = TypeVar("M", bound=VisibleModel)


def requires(role: str) -> Callable[[View], View]:
    """Open a view function to a role and those above it. A view class sets `role` instead."""

    def mark(view: View) -> View:
        view.role = role  # type: ignore[attr-defined]
        return view

    return mark


def may(user: object, role: str) -> bool:
    if role == ANYONE:
        return True
    if isinstance(user, User):
        return user.has_role(Role.VIEWER if role == SIGNED_IN else role)
    return role == Role.VIEWER and Site.objects.filter(anyone_may_read=True).exists()


def user_of(request: HttpRequest) -> User:
    """The user on a page that only those signed in can reach."""
    if not isinstance(request.user, User):
        raise PermissionDenied("Sign in first.")
    return request.user


@overload
def visible_or_404(request: HttpRequest, records: type[M], **lookup: Any) -> M: ...
@overload
def visible_or_404(request: HttpRequest, records: VisibleQuerySet, **lookup: Any) -> Any: ...
def visible_or_404(request: HttpRequest, records: Any, **lookup: Any) -> Any:
    """One record of a model or a queryset. A hidden one is a 404, as one that does not exist."""
    queryset = getattr(records, "objects", records)
    return get_object_or_404(queryset.visible_to(request.user), **lookup)


def abilities(request: HttpRequest) -> dict[str, Any]:
    """For templates: `can.technician` is true of technicians and those above them."""
    user = getattr(request, "user", None)
    return {"can": {role: may(user, role) for role in Role.values}, "typed_in": current_system()}


class AccessMiddleware:
    """Holds every page to its role."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *_: Any
    ) -> HttpResponseBase | None:
        if hasattr(getattr(view, "cls", None), "permission_classes"):
            return None  # An API view: those classes decide.
        role = (
            getattr(view, "role", None)
            or getattr(view, "view_initkwargs", {}).get("role")
            or getattr(getattr(view, "view_class", None), "role", None)
        )
        if role and may(request.user, role):
            return None
        if request.user.is_authenticated:
            raise PermissionDenied(f"This needs the {role} role. Ask an admin of this site.")
        if request.headers.get("HX-Request"):
            return HttpResponseClientRefresh()
        return redirect_to_login(request.get_full_path())
