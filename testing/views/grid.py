from contextlib import nullcontext
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Reader, Role
from testing.forms.grid import (
    MOST_ROWS,
    GridRow,
    SharedForm,
    check_rows,
    load_headings,
    rows_in,
    save_rows,
    show_plans,
)
from testing.models import Series, State

LEAST_ROWS = 12


@requires(Role.TECHNICIAN)
def grid(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter a series' tests at once. As it is typed in, htmx asks for each row's working."""
    series = visible_or_404(request, Series, pk=pk)
    previewing = "HX-Request" in request.headers
    if request.method != "POST":
        initial, rows = _starting_point(series, request.user)
        return _show(
            request, series, SharedForm(series, initial=initial, reader=request.user), rows
        )
    shared, rows = SharedForm(series, request.POST, reader=request.user), rows_in(request.POST)
    if shared.is_valid() and len(rows) > MOST_ROWS:
        shared.add_error(None, f"A grid takes {MOST_ROWS} rows. Import a file for more.")
    if shared.is_valid():
        with nullcontext() if previewing else transaction.atomic():
            check_rows(series, shared, rows)
            forms = [row.form for row in rows if row.form]
            if not previewing and forms and not any(row.errors for row in rows):
                save_rows(forms)
                messages.success(request, f"Saved {len(forms)} test{pluralize(len(forms))}.")
                return redirect(series)
        shared.add_error(None, "Correct the marked rows." if forms else "No row has a load yet.")
    if previewing:
        show_plans(series, rows)
        return render(request, "testing/_grid_working.html", {"rows": rows})
    return _show(request, series, shared, rows)


def _starting_point(series: Series, user: Reader) -> tuple[dict[str, Any], list[GridRow]]:
    """The series' unfinished tests, to give results to; else the specimens not yet tested."""
    tests = series.tests.active().exclude(state=State.FINISHED).exclude(specimen=None)
    specimens = [
        test.specimen for test in tests.select_related("specimen").order_by("pk")[:MOST_ROWS]
    ]
    initial: dict[str, Any] = {"given": "strain" if series.control == "strain" else "amplitude"}
    if not specimens:
        unused = (
            series.material.specimens.visible_to(user).active().filter(tests=None).order_by("pk")
        )
        newest = unused.last()
        specimens = list(unused.filter(batch=newest.batch_id)[:100]) if newest else []
        last_used = series.tests.exclude(machine=None).values("machine").order_by("pk").last()
        initial |= {"batch": newest.batch_id if newest else None} | (last_used or {})
    return initial, [GridRow({"label": specimen.label}) for specimen in specimens if specimen]


def _show(
    request: HttpRequest, series: Series, shared: SharedForm, rows: list[GridRow]
) -> HttpResponse:
    show_plans(series, rows)
    context = {
        "title": "Enter tests in a grid",
        "series": series,
        "form": shared,
        "rows": rows + [GridRow({}) for _ in range(LEAST_ROWS - len(rows))],
        "headings": load_headings(),
        "back": series.get_absolute_url(),
        "most_rows": MOST_ROWS,
    }
    return render(request, "testing/grid.html", context)
