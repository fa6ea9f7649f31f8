"""A fitted curve of life against load: its median, band, percentiles and design curve."""

from dataclasses import replace
from typing import Any

import numpy as np

from analysis.catalogue.curves import BAND, MEDIAN, CurveEntry
from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.outline import CurvePoints
from analysis.fatigue.sn.storage import unpack
from fatiguedb.core.plots import Trace, on_request
from fatiguedb.core.units import unit_of

DESIGN_COLOUR, GREY = "#b3261e", "#55616e"


def line_traces(
    points: CurvePoints, load: str, name: str, line: Trace, *, group: str = "", **more: Any
) -> list[Trace]:
    """A curve's line: solid where tests support it, and dashed where it is extrapolated."""
    unit, inside = unit_of(load), ~points.extrapolated
    # A dashed stretch starts from the last supported point.
    padded = np.pad(points.extrapolated, 1)
    beyond = padded[:-2] | padded[1:-1] | padded[2:]
    traces: list[Trace] = []
    for chosen, dashed in ((inside, False), (beyond, True)):
        if chosen.any():
            note = ", extrapolated" if dashed else ""
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "name": name + note if traces else name,
                    "legendgroup": group or name,
                    "showlegend": not (group or traces),
                    "legendrank": 2000,
                    "x": _gapped(points.cycles, chosen),
                    "y": _gapped(unit.shown(points.load), chosen),  # type: ignore[arg-type]
                    "line": line | ({"dash": "dash"} if dashed else {}),
                    "hovertemplate": f"{name}{note}<br>%{{y:,.3r}} {unit.symbol}, "
                    "%{x:,.3r} cycles<extra></extra>",
                }
                | more
            )
    return traces


def _gapped(values: Any, chosen: Any) -> list[float | None]:
    """A gap stands for each stretch that is not chosen."""
    starts_gap = ~chosen & np.pad(chosen, (1, 0))[:-1]
    return [
        float(f"{value:.7g}") if kept else None
        for value, kept, gap in zip(values.tolist(), chosen, starts_gap, strict=True)
        if kept or gap
    ]


def band_traces(curve: CurveEntry, colour: str, extension: str = "none") -> list[Trace]:
    """The median's confidence band. All that are on one plot show and hide together."""
    low, high = (curve.points(replace(edge, extension=extension)) for edge in BAND)
    if not (low.cycles.size and high.cycles.size):
        return []
    loads = np.concatenate((low.load, high.load[::-1])).tolist()
    band = {
        "type": "scatter",
        "mode": "lines",
        "name": "95 % confidence",
        "legendgroup": "band",
        "legendrank": 2003,
        "x": np.concatenate((low.cycles, high.cycles[::-1])).tolist(),
        "y": [unit_of(curve.load).shown(each) for each in loads],
        "fill": "toself",
        "fillcolor": colour,
        "opacity": 0.12,
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
    return [band]


def median_traces(
    curve: CurveEntry, colour: str, name: str = "Median", extension: str = "none", group: str = ""
) -> list[Trace]:
    median = curve.points(replace(MEDIAN, extension=extension))
    return line_traces(median, curve.load, name, {"color": colour, "width": 2.2}, group=group)


def all_traces(
    curve: CurveEntry,
    colour: str,
    level: ReliabilityLevel,
    *,
    bounds: bool = True,
    printed: bool = False,
) -> list[Trace]:
    """The lines of a curve that is alone on its plot.

    The median and the design curve show first and the rest on request, unless it is `printed`.
    Without `bounds`, only what is quick to work out is there.
    """
    scatter = band_traces(curve, colour, level.extension) if bounds else []
    for share in (0.9, 0.1):
        scatter += line_traces(
            curve.points(ReliabilityLevel(share, None, level.extension)),
            curve.load,
            f"Ps = {100 * share:g} %",
            {"color": colour, "width": 0.8},
            legendrank=2002,
        )
    traces = scatter if printed else on_request(scatter)
    traces += median_traces(curve, colour, extension=level.extension)
    if curve.fit and "lower-of-two" in curve.fit.warning_codes:
        line = (curve.fit.result or {})["finite_life_line"]
        stress = np.array(unpack(curve.fit.stored_model).line.stress_range_mpa[::-1])
        lives = 10 ** (line["intercept"] + line["slope"] * np.log10(stress))
        own = CurvePoints(lives, stress, np.zeros(2, np.bool_))
        traces += line_traces(own, curve.load, "Failures alone", {"color": GREY, "dash": "dot"})
    if bounds:
        look = {"color": DESIGN_COLOUR, "width": 2}
        traces += line_traces(curve.points(level), curve.load, f"Design, {level}", look)
    return traces
