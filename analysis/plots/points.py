"""Tests as points against life: failures filled, run-outs open with an arrow, others crossed."""

from collections import defaultdict
from collections.abc import Iterable

from fatiguedb.core.plotting import Trace, plain
from fatiguedb.core.units import unit_of
from testing.models import Outcome, Series, Test


def legend_name(series: Series) -> str:
    name = series.name if len(series.name) <= 40 else f"{series.name[:39]}…"
    return plain(name) + (" (simulated)" if series.simulated else "")


def point_traces(
    series: Series, tests: Iterable[Test], load: str, style: tuple[str, str], *, alone: bool
) -> list[Trace]:
    """`load` names the field on the y axis. A series `alone` has a legend of its markers."""
    colour, symbol = style
    groups = defaultdict(list)
    for test in tests:
        if test.count and getattr(test, load) is not None:
            groups[_kind(test)].append(test)
    looks: dict[str, Trace] = {
        "Failure": {"marker": {"symbol": symbol, "line": {"color": "#fff", "width": 0.7}}},
        "Run-out": {
            "marker": {"symbol": f"{symbol}-open", "line": {"width": 1.6}},
            "mode": "markers+text",
            "text": "→",
            "textposition": "middle right",
            "textfont": {"color": colour, "size": 18},
            "cliponaxis": False,
        },
        "Running": {
            "marker": {
                "symbol": "triangle-right",
                "color": "#fff",
                "size": 14,
                "line": {"color": colour, "width": 2.5},
            }
        },
        "Left out": {"marker": {"symbol": "x-thin-open", "line": {"width": 1.6}}},
    }
    traces: list[Trace] = []
    for kind, look in looks.items():
        if members := groups[kind]:
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": kind if alone else legend_name(series),
                    "legendgroup": kind if alone else str(series.pk),
                    "showlegend": alone or not traces,
                    "x": [test.count for test in members],
                    "y": [unit_of(load).shown(getattr(test, load)) for test in members],
                    "customdata": [test.get_absolute_url() for test in members],
                    "hovertext": [_hover(series, test, load) for test in members],
                    "hoverinfo": "text",
                    **look,
                    "marker": {"color": colour, "size": 9, **look["marker"]},
                }
            )
    return traces


def _kind(test: Test) -> str:
    if not test.outcome:
        return "Running"
    if test.why_unfitted:
        return "Left out"
    return "Failure" if test.outcome == Outcome.FAILURE else "Run-out"


def _hover(series: Series, test: Test, load: str) -> str:
    lines = [
        f"<b>{plain(test)}</b> · {legend_name(series)}",
        f"{unit_of(load).text(getattr(test, load))}, {test.count:,.0f} cycles",
        (test.get_outcome_display() or test.get_state_display())
        + (" (simulated)" if test.simulated else ""),
        test.outcome and test.why_unfitted and f"Left out: {plain(test.why_unfitted[:80])}",
    ]
    return "<br>".join(filter(None, lines))
