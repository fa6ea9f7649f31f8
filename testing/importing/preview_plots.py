"""A file's points, or its first readings, drawn as they would be stored."""

import numpy as np

from fatiguedb.core.plots import STYLES, Plot, axis, figure, heading, life_axis, plain
from fatiguedb.core.units import unit_of
from testing.formats.meanings import ALL
from testing.formats.readings.channels import Block, Channel
from testing.formats.results.sheet import ResultSheet

MOST_POINTS = 2000


def points(sheet: ResultSheet) -> Plot | None:
    rows = [result.values for result in sheet.results[:: 1 + len(sheet.results) // MOST_POINTS]]
    rows = [row for row in rows if row.get("outcome") != "invalid"]
    load = max(
        ("stress_amplitude_mpa", "strain_amplitude"), key=lambda n: sum(n in row for row in rows)
    )
    traces, unit = [], unit_of(load)
    for name, failed, symbol in (
        ("Failure", True, "circle"),
        ("Run-out or stopped", False, "circle-open"),
    ):
        chosen = [
            row
            for row in rows
            if load in row and row.get("cycles") and (row.get("outcome") == "failure") == failed
        ]
        if not chosen:
            continue
        trace = {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "marker": {"symbol": symbol, "size": 9, "color": STYLES[0][0]},
            "x": [row["cycles"] for row in chosen],
            "y": [unit.shown(row[load]) for row in chosen],
        }
        if not failed:
            trace |= {"mode": "markers+text", "text": "→", "textposition": "middle right"}
        traces.append(trace)
    if not traces:
        return None
    y = axis(unit.label(ALL[load].label), type="log", minorloglabels="complete")
    return Plot("preview", "The points as read", figure(traces, life_axis(), y, showlegend=True))


def first_readings(channels: list[Channel], block: Block) -> Plot | None:
    """A plot of the load if there is one, or else of the first measured channel."""
    filled = [c for c in channels if np.isfinite(block.get(c.name, np.empty(0))).any()]
    measured = [c for c in filled if c.quantity not in ("time", "cycles", "frequency")]
    if not measured:
        return None
    loads = [c for c in measured if c.quantity in ("force", "stress")]
    recognised = [c for c in measured if c.quantity]
    channel = (loads or recognised or measured)[0]
    signal = block[channel.name][:MOST_POINTS]
    unit, at = unit_of(channel.name), np.flatnonzero(np.isfinite(signal))
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": (at + 1).tolist(),
        "y": [unit.shown(value) for value in signal[at].tolist()],
        "line": {"color": STYLES[0][0], "width": 1.3},
    }
    label = channel.quantity.capitalize() if channel.quantity else plain(channel.header)
    title = "The first readings"
    drawing = figure([trace], axis("Reading"), axis(unit.label(label)), title=heading(title))
    return Plot("preview", title, drawing)
