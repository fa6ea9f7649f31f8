from contextlib import nullcontext
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Reader, Role
from fatiguedb.core.numbers import counted
from fatiguedb.core.verdicts import Refusal
from testing.forms.grid import GridRow, SharedForm, check_rows, rows_in, save_rows, show_plans
from testing.forms.grid_columns import (
    FRACTURE_COLUMNS,
    LOAD_COLUMNS,
    MOST_ROWS,
    headings,
    load_headings,
)
from testing.forms.grid_paste import LEFT_OUT, read_paste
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
            check_rows(shared, rows)
            forms = [row.form for row in rows if row.form]
            if not previewing and forms and not any(row.errors for row in rows):
                save_rows(forms)
                messages.success(request, _saved(rows))
                return redirect(series)
        shared.add_error(None, "Correct the marked rows." if forms else "No row has a load yet.")
    if previewing:
        show_plans(shared, rows)
        return render(request, "testing/_grid_working.html", {"rows": rows})
    return _show(request, series, shared, rows)


@requires(Role.TECHNICIAN)
@require_POST
def paste(request: HttpRequest, pk: int) -> JsonResponse:
    """The grid's rows for some pasted cells, or a question about them. Nothing is stored."""
    visible_or_404(request, Series, pk=pk)
    way = request.POST.get("given", "")
    try:
        pasted = read_paste(
            request.POST.get("text", ""),
            way if way in LOAD_COLUMNS else "amplitude",
            request.POST.get("start", "label"),
            way_is_fixed="has_loads" in request.POST,
            chosen=request.POST.getlist("field"),
            has_header={"yes": True, "no": False}.get(request.POST.get("header", "")),
        )
    except Refusal as refusal:
        return JsonResponse({"refusal": str(refusal)})
    if not pasted.question:
        return JsonResponse({"rows": pasted.rows, "given": pasted.way, "account": pasted.account})
    context = {"paste": pasted, "choices": {LEFT_OUT: "Leave it out"} | headings()}
    return JsonResponse({"question": render_to_string("testing/_grid_paste.html", context)})


def _saved(rows: list[GridRow]) -> str:
    count = sum(bool(row.form) for row in rows)
    message = f"Saved {counted(count, 'test')}."
    if changed := [str(row.test) for row in rows if row.changes_plan]:
        message += f" The planned load was replaced for {', '.join(changed)}."
    return message


def _starting_point(series: Series, user: Reader) -> tuple[dict[str, Any], list[GridRow]]:
    """The series' unfinished tests, to give results to; else the specimens not yet tested."""
    tests = series.tests.active().exclude(state=State.FINISHED).exclude(specimen=None)
    specimens = [
        test.specimen for test in tests.select_related("specimen").order_by("pk")[:MOST_ROWS]
    ]
    initial: dict[str, Any] = {"given": "strain" if series.control == "strain" else "amplitude"}
    if series.load_given_as in LOAD_COLUMNS:
        initial["given"] = series.load_given_as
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
    show_plans(shared, rows)
    context = {
        "title": "Enter tests in a grid",
        "series": series,
        "form": shared,
        "rows": rows + [GridRow({}) for _ in range(LEAST_ROWS - len(rows))],
        "headings": load_headings(),
        "fracture_headings": {n: text for n, text in headings().items() if n in FRACTURE_COLUMNS},
        "has_fractures": any(row.cells.get(name) for row in rows for name in FRACTURE_COLUMNS),
        "back": series.get_absolute_url(),
        "most_rows": MOST_ROWS,
    }
    return render(request, "testing/grid.html", context)
