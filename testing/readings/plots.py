"""A test's channels against cycles, and its hysteresis loops."""

import re
from collections import defaultdict

import numpy as np

from fatiguedb.core.plots import STYLES, Plot, Trace, axis, figure, heading
from fatiguedb.core.templatetags.figures import words
from fatiguedb.core.units import unit_of
from testing.models import Test
from testing.readings.codec import RECEIVED, TIME, unpack
from testing.readings.retrieval import thinned

MOST_PANELS = 12


def channel_plot(test: Test, low: float, high: float) -> tuple[Plot, bool]:
    """A panel for each quantity, on one axis of cycles; and whether every reading is drawn."""
    lines, whole = thinned(test, low, high)
    panels = defaultdict(list)
    for name in test.recording.channels:
        if name not in ("cycles", TIME):
            panels[re.sub(r"_(max|min|mean)(?=_|$)", "", name)].append(name)
    if not panels and lines:
        counts, seconds = lines[TIME if TIME in test.recording.channels else RECEIVED]
        lines["elapsed_s"] = counts, [second - min(seconds) for second in seconds]
        panels["elapsed_s"] = ["elapsed_s"]
    shown = list(panels.items())[:MOST_PANELS]
    traces, axes = [], {}
    for row, (quantity, names) in enumerate(shown):
        suffix, unit = row + 1 if row else "", unit_of(quantity)
        top = 1 - row / len(shown)
        domain = [max(top - 1 / len(shown), 0) + 0.1 / len(shown), top]
        title = words(quantity).capitalize() + (f"<br>({unit.symbol})" if unit.symbol else "")
        axes[f"yaxis{suffix}"] = axis(title, domain=domain)
        for name, (colour, _) in zip(names, STYLES, strict=False):
            x, y = lines.get(name, ([], []))
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines+markers" if len(x) < 100 else "lines",
                    "name": words(name),
                    "x": x,
                    "y": [unit.shown(value) for value in y],
                    "yaxis": f"y{suffix}",
                    "line": {"color": colour, "width": 1.3},
                    "marker": {"size": 4},
                    "hovertemplate": f"{words(name)} %{{y:.5~g}} {unit.symbol}<br>"
                    "%{x:,} cycles<extra></extra>",
                }
            )
    x_axis = axis("Cycles", anchor=traces[-1]["yaxis"] if traces else "y", mirror="all")
    drawing = figure(traces, x_axis, axis(""), showlegend=False, **_labelled(test), **axes)
    drawing["layout"]["height"] = 90 + 150 * max(len(shown), 1)
    return Plot("channels", "Channels against cycles", drawing), whole


def loop_plot(test: Test) -> Plot | None:
    """The first and last loops, and some between. Those of strain and stress have their own."""
    if {"strain", "stress_mpa"} <= set(test.loops.values_list("channels", flat=True).last() or ()):
        return None
    stored = list(test.loops.order_by("cycle").values_list("pk", flat=True))
    chosen = {stored[i] for i in np.linspace(0, len(stored) - 1, 5).astype(int)} if stored else ()
    traces: list[Trace] = []
    names = ["strain", "stress_mpa"]
    for loop, (colour, _) in zip(
        test.loops.filter(pk__in=chosen).order_by("cycle"), STYLES, strict=False
    ):
        names = names if traces or set(names) <= set(loop.channels) else loop.channels[:2]
        if set(names) <= set(loop.channels):
            samples = unpack(loop.channels, loop.data)
            x, y = (samples[name][:: 1 + loop.count // 2000] for name in names)
            finite = np.isfinite(x) & np.isfinite(y)
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "name": f"Cycle {loop.cycle:,.0f}",
                    "x": [unit_of(names[0]).shown(value) for value in x[finite].tolist()],
                    "y": [unit_of(names[1]).shown(value) for value in y[finite].tolist()],
                    "line": {"color": colour, "width": 1.5},
                }
            )
    if not traces:
        return None
    x_axis, y_axis = (axis(unit_of(n).label(words(n).capitalize()), zeroline=True) for n in names)
    return Plot(
        "loops",
        "Hysteresis loops",
        figure(traces, x_axis, y_axis, showlegend=True, **_labelled(test)),
    )


def _labelled(test: Test) -> dict[str, object]:
    """In the figure itself, so that a saved picture says so too."""
    return {"title": heading("Simulated")} if test.simulated else {}
