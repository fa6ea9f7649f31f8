"""Tests as points: failures filled, run-outs open with an arrow, and those left out crossed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from analysis.fits.samples import Point
from analysis.models import Fit
from fatiguedb.core.numbers import counted
from fatiguedb.core.plots import Trace, plain
from fatiguedb.core.units import unit_of
from testing.models import Outcome, Series, Test

FAILURE, RUNOUT, RUNNING, LEFT_OUT = "Failure", "Run-out", "Running", "Left out"
_TESTS = "_tests_by_id"


@dataclass(frozen=True)
class Dot:
    """`x` and `y` are as shown. `hover` is Plotly's markup, in which users' text is escaped."""

    kind: str
    x: float
    y: float
    url: str
    hover: str


def legend_name(series: Series) -> str:
    name = series.name if len(series.name) <= 40 else f"{series.name[:39]}…"
    return plain(name) + (" (simulated)" if series.simulated else "")


def kind_of(point: Point) -> str:
    return FAILURE if point.get("outcome", Outcome.FAILURE) == Outcome.FAILURE else RUNOUT


def dot_of(test: Test, kind: str, x: float, y: float, *lines: str) -> Dot:
    head = f"<b>{plain(test)}</b>" + (f" · {legend_name(test.series)}" if test.series else "")
    hover = "<br>".join(filter(None, (head, *lines, "Simulated" if test.simulated else "")))
    return Dot(kind, x, y, test.get_absolute_url(), hover)


def _life_dot(test: Test, kind: str, cycles: float, value: float, load: str, note: str) -> Dot:
    unit = unit_of(load)
    figures = f"{unit.text(value)}, {counted(round(cycles), 'cycle')}"
    return dot_of(test, kind, cycles, unit.shown(value), figures, plain(note[:90]))


def live_dots(tests: Iterable[Test], load: str, taken: Iterable[Point] = ()) -> list[Dot]:
    """The tests as they stand, against life. `load` names the field on the y axis.

    A life that a fit has `taken` at a load drop stands in for the one on record.
    """
    dots, lives = [], {point["test"]: point for point in taken}
    for test in tests:
        if test.count and (value := getattr(test, load)):
            kind, note, cycles = kind_of(vars(test)), test.get_outcome_display(), test.count
            if not test.outcome:
                kind, note = RUNNING, test.get_state_display()
            elif test.why_unfitted:
                kind, note = LEFT_OUT, f"Left out: {test.why_unfitted}"
            elif (
                (point := lives.get(test.pk))
                and kind_of(point) == FAILURE
                and point["cycles"] < cycles
            ):
                kind, note, cycles = FAILURE, "Failure, at the load drop", point["cycles"]
            dots.append(_life_dot(test, kind, cycles, value, load, note))
    return dots


def load_tests(fits: Iterable[Fit]) -> None:
    """Fetch in one query what `tests_of` would fetch for each of these, and keep it on them."""
    lacking = [fit for fit in fits if _TESTS not in vars(fit)]
    ids = [{each["test"] for each in (*fit.points, *fit.left_out)} for fit in lacking]
    tests = Test.objects.select_related("specimen", "series").in_bulk(set().union(*ids))
    for fit, own in zip(lacking, ids, strict=True):
        vars(fit)[_TESTS] = {pk: tests.get(pk) or Test(pk=pk) for pk in own}


def tests_of(fit: Fit) -> dict[int, Test]:
    """Those that it used or left out, by id."""
    load_tests([fit])
    return vars(fit)[_TESTS]


def stored_dots(fit: Fit, load: str) -> dict[Series, list[Dot]]:
    """The points as the fit took them, by series."""
    tests, series = tests_of(fit), {each.pk: each for each in fit.all_series}
    dots: dict[Series, list[Dot]] = {each: [] for each in fit.all_series}
    for point in fit.points:
        note = Outcome(point["outcome"]).label
        dot = _life_dot(
            tests[point["test"]], kind_of(point), point["cycles"], point[load], load, note
        )
        dots[series.get(point.get("series_id"), fit.series)].append(dot)
    for each in fit.left_out:
        test, note = tests[each["test"]], f"Left out: {each['reason']}"
        if test.cycles and (value := getattr(test, load)):
            dot = _life_dot(test, LEFT_OUT, test.cycles, value, load, note)
            dots[series.get(test.series_id or 0, fit.series)].append(dot)
    return dots


def dot_traces(
    dots: Iterable[Dot], style: tuple[str, str], series: Series | None = None, arrow: str = "→"
) -> list[Trace]:
    """The legend names the `series`, or without one the kinds of marker."""
    colour, symbol = style
    groups = defaultdict(list)
    for dot in dots:
        groups[dot.kind].append(dot)
    arrows = {
        "mode": "markers+text",
        "text": arrow,
        "textposition": "top center" if arrow == "↑" else "middle right",
        "textfont": {"color": colour, "size": 18},
        "cliponaxis": False,
    }
    hollow = {"color": "#fff", "size": 14, "line": {"color": colour, "width": 2.5}}
    looks: dict[str, Trace] = {
        FAILURE: {"marker": {"symbol": symbol, "line": {"color": "#fff", "width": 0.7}}},
        RUNOUT: {"marker": {"symbol": f"{symbol}-open", "line": {"width": 1.6}}}
        | (arrows if arrow else {}),
        RUNNING: {"marker": {"symbol": "triangle-right", **hollow}},
        LEFT_OUT: {"marker": {"symbol": "x-thin-open", "line": {"width": 1.6}}},
    }
    traces: list[Trace] = []
    for kind in dict.fromkeys([*looks, *groups]):
        if members := groups.get(kind):
            look = looks.get(kind, looks[FAILURE])
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": legend_name(series) if series else kind,
                    "legendgroup": str(series.pk) if series else kind,
                    "showlegend": not (series and traces),
                    "x": [dot.x for dot in members],
                    "y": [dot.y for dot in members],
                    "customdata": [dot.url for dot in members],
                    "hovertext": [dot.hover for dot in members],
                    "hoverinfo": "text",
                    "meta": {"excludable": kind not in (RUNNING, LEFT_OUT)},
                    **look,
                    "marker": {"color": colour, "size": 9, **look["marker"]},
                }
            )
    return traces
