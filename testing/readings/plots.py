"""A test's channels against cycles, time or sample number, and its hysteresis loops."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from textwrap import wrap
from typing import Any

import numpy as np

from fatiguedb.core.hysteresis import rows_to_draw
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, figure, heading
from fatiguedb.core.templatetags.figures import words
from fatiguedb.core.units import unit_of
from testing.models import Test
from testing.readings.abscissa import CYCLES, SAMPLE, clock_of
from testing.readings.codec import RECEIVED, TIME, unpack
from testing.readings.thinning import Lines, View, empty_channels, thinned

PANELS_AT_FIRST = 6
# These come before a machine's counters and other channels.
_MEASURED = re.compile(r"(stress|strain|force|moment|torque|displacement|temperature)(_|$)")
# Each axis's name, its title, and how a hover reads it.
AXES = {
    CYCLES: ("Cycles", "Cycles", "%{x:,.12~r} cycles"),
    TIME: ("Time", "Time (s)", "%{x:,.10~r} s"),
    SAMPLE: ("Sample number", "Sample number", "sample %{x:,}"),
}


@dataclass(frozen=True)
class ChannelPlot:
    """A record's plot, with what else its reader may choose.

    `panels` has each quantity's channels, `drawn` the quantities that have a panel now, and
    `empty` the channels without a value.
    """

    plot: Plot | None
    lines: Lines
    against: str
    axes: dict[str, str]
    panels: dict[str, list[str]]
    drawn: list[str]
    empty: list[str]


def channel_plot(test: Test, view: View, chosen: list[str] | None = None) -> ChannelPlot:
    """A panel for each chosen quantity, on one axis. With no choice, the first few are drawn."""
    clock, empty = clock_of(test), empty_channels(test)
    names = [name for name in test.recording.channels if name not in (CYCLES, clock, TIME, *empty)]
    panels = defaultdict(list)
    for name in sorted(names, key=lambda name: not _MEASURED.match(name)):
        panels[re.sub(r"_(max|min|mean)(?=_|$)", "", name)].append(name)
    timed = bool(clock) and clock not in empty
    if not panels:
        lines = _elapsed(test, clock if timed else RECEIVED, replace(view, against=CYCLES))
        plot = _stacked(test, {"elapsed_s": ["elapsed_s"]}, lines, CYCLES)
        return ChannelPlot(plot, lines, CYCLES, {}, {}, [], empty)

    axes = {name: label for name, (label, _, _) in AXES.items() if timed or name != TIME}
    if view.against not in axes:
        # A tensile test, for one, has no cycles to go by.
        uncounted = TIME if timed else SAMPLE
        view = replace(view, against=CYCLES if test.recording.cycles >= 2 else uncounted)
    if chosen is None:
        chosen = list(panels)[:PANELS_AT_FIRST]
    drawn = {quantity: names for quantity, names in panels.items() if quantity in chosen}
    lines = thinned(test, (name for names in drawn.values() for name in names), view)
    stacked = _stacked(test, drawn, lines, view.against) if drawn else None
    return ChannelPlot(stacked, lines, view.against, axes, dict(panels), list(drawn), empty)


def _elapsed(test: Test, clock: str, view: View) -> Lines:
    """What there is to draw of a rig that only counts: the time that its cycles took."""
    lines = thinned(test, [clock], view)
    cycles, seconds = lines.points.get(clock, ([], []))
    start = min((second for second in seconds if second is not None), default=0)
    elapsed = [None if second is None else second - start for second in seconds]
    return replace(lines, points={"elapsed_s": (cycles, elapsed)})


def _stacked(test: Test, panels: dict[str, list[str]], lines: Lines, against: str) -> Plot:
    label, x_title, x_hover = AXES[against]
    if against == SAMPLE and not lines.whole:
        x_hover = f"near {x_hover}"
    traces: list[Trace] = []
    layout: dict[str, Any] = {"height": 90 + 150 * max(len(panels), 2), **_labelled(test)}
    for row, (quantity, names) in enumerate(panels.items()):
        suffix, unit = row + 1 if row else "", unit_of(quantity)
        top = 1 - row / len(panels)
        domain = [max(top - 1 / len(panels), 0) + 0.1 / len(panels), top]
        title = "<br>".join(wrap(unit.label(words(quantity).capitalize()), 18))
        # A reader's zoom stays with its quantity, whichever panel that has.
        layout[f"yaxis{suffix}"] = axis(title, domain=domain, uirevision=f"{quantity}/{against}")
        for name, (colour, _) in zip(names, STYLES, strict=False):
            x, y = lines.points.get(name, ([], []))
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines+markers" if len(x) < 150 else "lines",
                    "name": words(name),
                    "x": x,
                    "y": [None if value is None else unit.shown(value) for value in y],
                    "yaxis": f"y{suffix}",
                    "line": {"color": colour, "width": 1.3},
                    "marker": {"size": 4},
                    "hovertemplate": f"{words(name)} %{{y:.5~g}} {unit.symbol}<br>"
                    f"{x_hover}<extra></extra>",
                }
            )
    x_axis = axis(
        x_title,
        anchor=traces[-1]["yaxis"],
        mirror="all",
        exponentformat="none",
        separatethousands=True,
        uirevision=against,
    )
    drawing = figure(traces, x_axis, axis(""), showlegend=False, **layout)
    return Plot("channels", f"Channels against {label.lower()}", drawing)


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
        names = names if traces else _loop_axes(loop.channels)
        if set(names) <= set(loop.channels):
            samples = unpack(loop.channels, loop.data)
            finite = np.isfinite(samples[names[0]]) & np.isfinite(samples[names[1]])
            x, y = (samples[name][finite] for name in names)
            rows = rows_to_draw(x, y, np.arange(0, x.size, 1 + x.size // 2000))
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "name": f"Cycle {loop.cycle:,.0f}",
                    "x": [unit_of(names[0]).shown(value) for value in x[rows].tolist()],
                    "y": [unit_of(names[1]).shown(value) for value in y[rows].tolist()],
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


def _loop_axes(channels: list[str]) -> list[str]:
    """A load against a deformation, if a loop has both; else its first two channels."""
    across = [name for name in ("strain", "displacement_mm") if name in channels]
    up = [name for name in ("stress_mpa", "force_n", "torque_nm") if name in channels]
    return [across[0], up[0]] if across and up else channels[:2]


def _labelled(test: Test) -> dict[str, object]:
    """In the figure itself, so that a saved picture says so too."""
    return {"title": heading("Simulated")} if test.simulated else {}
