"""A test's temperature against cycles, with its steps or phases marked."""

from typing import Any

import numpy as np

from analysis.fatigue.limits import trace
from analysis.reduction.self_heating import SelfHeating
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, figure, heading
from fatiguedb.core.units import Unit, unit_of

MOST_POINTS = 800
# More labels than this would overlap on a phone.
MOST_LABELS = 10


def thermal_plot(analysis: SelfHeating, simulated: bool) -> Plot:
    record, stress = analysis.record, unit_of("_mpa")
    unit = unit_of("_rise_c" if record.is_difference else "_c")
    read = record.temperature
    read = read.merged(np.linspace(read.cycles[0], read.cycles[-1], MOST_POINTS))
    dots = {"mode": "markers", "marker": {"color": STYLES[0][0], "size": 3.5, "opacity": 0.55}}
    fit = {"mode": "lines", "line": {"color": STYLES[1][0], "width": 2}}
    traces = [_line("Readings", read, unit, dots)]
    if analysis.heating:
        room = {"mode": "lines", "line": {"color": "#55616e", "width": 1.5, "dash": "dot"}}
        traces.append(_line("Fitted", analysis.heating.fitted, unit, fit))
        traces.append(_line("Fitted, without load", analysis.heating.room, unit, room))
        bands = [
            (step.from_cycle, step.to_cycle, stress.number(step.stress_amplitude_mpa))
            for step in analysis.heating.steps
        ]
        title = stress.label("Steps of stress amplitude")
    else:
        assert analysis.phases
        traces.append(_line("Fitted", analysis.phases.fitted, unit, fit))
        bands = [
            (each.from_cycle, each.to_cycle, str(each.number)) for each in analysis.phases.phases
        ]
        title = "Phases of self-heating"
    if simulated:
        title += ", simulated"
    drawing = figure(
        traces,
        axis("Cycles", showgrid=False, range=[0, 1.01 * read.cycles[-1]]),
        axis(unit.label("Temperature difference" if record.is_difference else "Temperature")),
        showlegend=True,
        title=heading(title) | {"y": 1, "yanchor": "top", "pad": {"t": 6}},
        margin={"l": 10, "r": 12, "t": 52, "b": 10},
        **_marked(bands),
    )
    return Plot("thermal", title, drawing)


def _line(name: str, drawn: trace.Trace, unit: Unit, look: Trace) -> Trace:
    return {
        "type": "scatter",
        "name": name,
        "x": drawn.cycles.round(1).tolist(),
        "y": [round(unit.shown(value), 4) for value in drawn.values.tolist()],
        "hovertemplate": f"%{{y:.2f}} {unit.symbol} at %{{x:,.0f}} cycles<extra>{name}</extra>",
    } | look


def _marked(bands: list[tuple[float, float, str]]) -> dict[str, Any]:
    shapes = [
        {
            "type": "rect",
            "layer": "below",
            "yref": "paper",
            "x0": start,
            "x1": end,
            "y0": 0,
            "y1": 1,
            "fillcolor": f"rgba(85, 97, 110, {0.03 if place % 2 else 0.11})",
            "line": {"width": 0},
        }
        for place, (start, end, _) in enumerate(bands)
    ]
    above = {"y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False, "font": {"size": 11}}
    labelled = bands[:: 1 + (len(bands) - 1) // MOST_LABELS]
    labels = [{"x": (start + end) / 2, "text": text} | above for start, end, text in labelled]
    return {"shapes": shapes, "annotations": labels}
