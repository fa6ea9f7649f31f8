"""The plots of a multiaxial calculation, drawn from its stored result."""

import math
from dataclasses import replace

import numpy as np
from django.utils.text import Truncator

from analysis.fatigue.life.multiaxial import CRITERIA, KEYS
from analysis.life.web.plots import BLUE, ORANGE, Result, curve_plot, marked
from fatiguedb.core.plots import STYLES, Plot, axis, heading, life_axis, line, plain, titled
from fatiguedb.core.units import unit_of

SHOWN_NODES, LONGEST_TICK = 10, 14


def multiaxial_plots(result: Result) -> list[Plot]:
    ranked = result["nodes"][:SHOWN_NODES]
    finite = any(row[key]["blocks"] for row in ranked for key in KEYS.values())
    plots = [curve_plot(result), _path_plot(result)]
    if finite:
        # The first stands beside the figures, and one node alone makes a poor ranking.
        plots.insert(0 if len(ranked) > 1 else len(plots), _nodes_plot(result))
    return [_simulated(each) for each in plots] if result["simulated_loads"] else plots


def _simulated(plot: Plot) -> Plot:
    title = f"{plot.title} (simulated loads)"
    layout = plot.figure["layout"] | {"title": heading(title)}
    return replace(plot, title=title, figure=plot.figure | {"layout": layout})


def _nodes_plot(result: Result) -> Plot:
    ranked = result["nodes"][:SHOWN_NODES]
    labels = [plain(row["node"]) for row in ranked]
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": title,
            "x": [row[KEYS[name]]["blocks"] for row in ranked],
            "y": labels,
            "text": labels,
            "marker": {"color": colour, "symbol": symbol, "size": 9},
            "hovertemplate": "Node %{text}: %{x:.3~e} blocks",
        }
        for (name, title), (colour, symbol) in zip(CRITERIA.items(), STYLES, strict=False)
    ]
    lives = np.log10([life for row in ranked for k in KEYS.values() if (life := row[k]["blocks"])])
    first, last = math.floor(lives.min() - 0.05), math.ceil(lives.max() + 0.05)
    x = life_axis("Life (blocks)", dtick=math.ceil((last - first) / 7), range=[first, last])
    # Plotly hides a label at the edge, and has no place for the axis' title once all are hidden.
    x["ticklabeloverflow"] = "allow"
    ticks = [plain(Truncator(row["node"]).chars(LONGEST_TICK)) for row in ranked]
    y = axis("Node", type="category", categoryarray=labels[::-1], tickvals=labels, ticktext=ticks)
    return titled("life-nodes", marked("The worst nodes", result), traces, x, y)


def _path_plot(result: Result) -> Plot:
    path, unit = result["path"], unit_of("_mpa")
    on_plane = "normal_mpa" in path
    traces = [
        line(name, path["steps"], map(unit.shown, path[key]), colour, dash=dash)
        for key, name, colour, dash in (
            ("shear_mpa", "Shear τ" if on_plane else "Signed largest shear", BLUE, "solid"),
            ("normal_mpa", "Normal σn", ORANGE, "dash"),
        )
        if key in path
    ]
    title = f"{'On the plane at' if on_plane else 'At'} node {result['node']}"
    return titled("life-path", title, traces, axis("Step, in order"), axis(unit.label("Stress")))
