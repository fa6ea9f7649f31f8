"""Switching between SI and US units, from any page."""

from datetime import timedelta
from urllib.parse import urlsplit

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from fatiguedb.core import page_units
from fatiguedb.core.access import ANYONE, requires
from fatiguedb.core.models.accounts import UnitSystem, User


@requires(ANYONE)
@require_POST
def switch(request: HttpRequest) -> HttpResponse:
    response, wanted = HttpResponseRedirect(_same_page(request)), request.POST.get("system", "")
    if wanted not in UnitSystem.values:
        return response
    if not isinstance(request.user, User):
        response.set_cookie(
            page_units.COOKIE,
            wanted,
            max_age=timedelta(days=365),
            secure=request.is_secure(),
            httponly=True,
            samesite="Lax",
        )
    elif request.user.units != wanted:
        request.user.units = wanted
        request.user.save(update_fields=["units"])
    return response


def _same_page(request: HttpRequest) -> str:
    """The page that the reader was on. Quantities in its address keep their meaning."""
    address = request.POST.get("next", "")
    if not url_has_allowed_host_and_scheme(address, {request.get_host()}):
        return reverse("home")
    parts = urlsplit(address)
    typed = dict(QueryDict(parts.query).lists())
    return parts._replace(query=page_units.link_query(typed)).geturl()
