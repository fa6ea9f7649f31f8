"""A material's limits side by side, and the lines from which some were extrapolated."""

import textwrap
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from analysis.catalogue.limits import GROUPS, LimitEntry
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, life_axis, line, plain, style_at, titled
from fatiguedb.core.units import unit_of

_MARKERS = {
    "measured": (STYLES[0][0], "circle"),
    "literature": (STYLES[2][0], "square"),
    "typed": (STYLES[5][0], "x-open"),
    "extrapolated": (STYLES[4][0], "diamond-open"),
    "estimated": (STYLES[1][0], "triangle-up-open"),
}


def side_by_side(limits: Sequence[LimitEntry]) -> list[Plot]:
    groups = defaultdict(list)
    for each in limits:
        conditions = each.provenance.conditions
        groups[conditions.loading == "shear", conditions.notched].append(each)
    return [
        _chart(members, shear=shear, notched=notched)
        for (shear, notched), members in groups.items()
    ]


def _chart(limits: list[LimitEntry], *, shear: bool, notched: bool) -> Plot:
    unit = unit_of("_mpa")
    traces: list[Trace] = []
    for row, each in enumerate(limits):
        colour, symbol = _MARKERS[each.group]
        if each.interval_mpa:
            traces.append(line("", map(unit.shown, each.interval_mpa), (row, row), colour, width=3))
        if each.fatigue_limit_mpa:
            first = all(trace["name"] != GROUPS[each.group] for trace in traces)
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers+text",
                    "name": GROUPS[each.group],
                    "showlegend": first,
                    "x": [unit.shown(each.fatigue_limit_mpa)],
                    "y": [row],
                    "text": unit.number(each.fatigue_limit_mpa),
                    "textposition": "top center",
                    "customdata": [each.provenance.url],
                    "hovertext": f"{plain(each.method)}<br>{plain(each.provenance.basis)}",
                    "hoverinfo": "text",
                    "marker": {
                        "color": colour,
                        "symbol": symbol,
                        "size": 11,
                        "line": {"width": 2, "color": colour},
                    },
                }
            )
    labels = _labels(limits)
    rows = axis(
        "",
        tickvals=list(range(len(limits))),
        ticktext=["<br>".join(map(plain, lines)) for lines in labels],
        range=[len(limits) - 0.5, -0.8],
        tickfont={"size": 11},
    )
    x = axis(unit.label(f"{'Shear stress' if shear else 'Stress'} amplitude"), rangemode="tozero")
    title = "Fatigue limits in shear" if shear else "Fatigue limits"
    if notched:
        title += ", notched"
    name = f"limits-{shear:d}{notched:d}"
    row_height = max(72, 12 + 15 * max(map(len, labels)))
    return titled(name, title, traces, x, rows, height=170 + row_height * len(limits))


def _labels(limits: list[LimitEntry]) -> list[list[str]]:
    """Each row's lines. Rows alike in method and conditions are told apart by their origin."""
    labels = [_label(each) for each in limits]
    return [
        _short_lines(each.provenance.basis) + label if labels.count(label) > 1 else label
        for each, label in zip(limits, labels, strict=True)
    ]


def _label(limit: LimitEntry) -> list[str]:
    stops = [badge.label.lower() for badge in limit.provenance.badges if badge.stops]
    notes = ", ".join([*stops[:1], str(limit.provenance.conditions)])
    return _short_lines(limit.method) + _short_lines(notes)


def _short_lines(text: str) -> list[str]:
    """These leave the plot its room on a phone. Long names differ at the end, so that is kept."""
    lines = textwrap.wrap(text, 20)
    return lines if len(lines) <= 3 else [f"{lines[0]}…", *lines[-2:]]


def extrapolation_plot(limits: Sequence[LimitEntry]) -> Plot:
    """Dashed throughout: where the tests behind published constants ended is not known."""
    unit = unit_of("_mpa")
    traces: list[Trace] = []
    for index, each in enumerate(limits):
        (colour, symbol), details = style_at(index), each.details
        lives = np.array([min(1000, details["life_cycles"] / 10), details["life_cycles"]])
        stress = [unit.shown(s) for s in details["sigma_f_mpa"] * (2 * lives) ** details["b"]]
        traces.append(
            line(plain(each.provenance.basis[:50]), lives, stress, colour, dash="dash")
            | {
                "mode": "lines+markers+text",
                "marker": {"size": [0, 10], "symbol": f"{symbol}-open"},
                "text": ["", unit.text(each.fatigue_limit_mpa or 0)],
                "textposition": "top right",
                "cliponaxis": False,
            }
        )
    y = axis(unit.label("Stress amplitude"), type="log", minorloglabels="complete")
    return titled(
        "extrapolation", "The elastic line σf′(2N)^b, extrapolated", traces, life_axis(), y
    )
