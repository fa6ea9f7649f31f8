"""The units of a request. What was typed on a page is read in the units that the page showed."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict

from fatiguedb.core.models.accounts import UnitSystem
from fatiguedb.core.numbers import parse_typed
from fatiguedb.core.units import current_system, unit_in, unit_system

# A form or an address names its units in this field, and htmx in this header.
FIELD = "typed_in"
HEADER = "X-Typed-In"
# Holds the choice of a visitor, who has no account.
COOKIE = "fatiguedb_units"


def chosen_system(request: HttpRequest) -> str:
    """The units in which this reader wants new pages."""
    chosen = getattr(request.user, "units", request.COOKIES.get(COOKIE))
    return str(chosen) if chosen in UnitSystem.values else "si"


def has_quantity(names: Iterable[str]) -> bool:
    """Whether any of these fields reads differently in the other units."""
    return any(unit_in(name, "si") != unit_in(name, "us") for name in names)


def link_query(typed: Mapping[str, Any]) -> str:
    """The query of a link. Its quantities are in this page's units, and it says so."""
    named = {FIELD: current_system()} if has_quantity(typed) else {}
    return urlencode({**typed, **named}, doseq=True)


def in_units(query: QueryDict, system: str) -> str | None:
    """The same question for a reader of `system`; None if it needs no change."""
    if query.get(FIELD) not in set(UnitSystem.values) - {system}:
        return None
    converted = query.copy()
    converted[FIELD] = system
    for name, text in query.items():
        typed, shown = unit_in(name, str(query[FIELD])), unit_in(name, system)
        if shown != typed:
            with suppress(ValueError):
                converted[name] = f"{shown.shown(typed.stored(parse_typed(str(text)))):.10g}"
    return converted.urlencode()


class UnitsMiddleware:
    """Answers a posted form, or a part of an open page, in that page's units.

    Any other page is in its reader's, and its address is converted to them.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/api/"):
            return self.get_response(request)  # The API speaks stored units to everyone.
        carried = request.POST.get(FIELD) or request.headers.get(HEADER)
        system = str(carried) if carried in UnitSystem.values else chosen_system(request)
        if request.method == "GET" and (query := in_units(request.GET, system)):
            return HttpResponseRedirect(f"?{query}")
        with unit_system(system):
            return self.get_response(request)
