"""Haigh's diagram: fatigue strength at one life, against mean stress."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from analysis.catalogue.curves import MEDIAN, CurveEntry
from analysis.catalogue.mean_stress import constants_of, model_for
from analysis.catalogue.web.plots import name_of
from analysis.fatigue.life.mean_stress import mean_per_amplitude
from analysis.fits.web.plots.lines import GREY
from fatiguedb.core.plots import Plot, Trace, axis, line, plain, style_at, titled
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Refusal

_MODELS = {"goodman": "solid", "gerber": "dash", "soderberg": "dashdot", "swt": "dot"}


def haigh_plot(lead: CurveEntry, curves: Sequence[CurveEntry], cycles: float) -> Plot | None:
    """A point for each curve in the `lead`'s conditions, and the models' lines through its own."""
    unit, temperature = unit_of("_mpa"), lead.conditions.temperature_c
    wanted = replace(lead.conditions.assumed(), r_ratio=None)
    points = {}
    for index, each in enumerate(curves):
        r_ratio = each.conditions.r_ratio
        if r_ratio is None or wanted.differences(each.conditions.assumed()):
            continue
        answer = each.load_at(cycles, MEDIAN)
        if answer.median:
            beyond = any(warning.code == "extrapolated" for warning in answer.warnings)
            mean = answer.median * mean_per_amplitude(r_ratio)
            points[each.provenance.key] = index, each, mean, answer.median, beyond
    if lead.provenance.key not in points:
        return None
    *_, mean, amplitude, _ = points[lead.provenance.key]
    strengths = {name: each.mpa for name, each in constants_of(lead).items()}
    right = strengths.get("ultimate_mpa") or 1.2 * max(
        amplitude, *(each[2] for each in points.values())
    )
    left = min(0, *(each[2] for each in points.values()))
    traces = _model_lines(lead, amplitude, mean, np.linspace(left, right, 60))
    if proof := strengths.get("yield_mpa"):
        ends = np.array([0, proof]) / unit.size
        traces.append(line("First yield", ends, ends[::-1], "#a9b4c0", width=1))
    for index, each, x, y, beyond in points.values():
        colour, symbol = style_at(index)
        name = name_of(each.provenance)
        if beyond:
            name += ", extrapolated"
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "x": [unit.shown(x)],
                "y": [unit.shown(y)],
                "customdata": [each.provenance.url],
                "hovertext": f"{name}<br>{plain(each.conditions)}<br>"
                f"{unit.text(y)} about {unit.text(x)}",
                "hoverinfo": "text",
                "marker": {
                    "color": colour,
                    "size": 11,
                    "symbol": symbol if each.fit else f"{symbol}-open",
                },
            }
        )
    noun = "shear stress" if lead.conditions.loading == "shear" else "stress"
    top = 1.15 * max(y for trace in traces if trace["name"] != "First yield" for y in trace["y"])
    y_axis = axis(unit.label(f"{noun.capitalize()} amplitude"), range=[0, top])
    title = f"Haigh diagram: medians at {cycles:,.0f} cycles" + (
        f", {unit_of('_c').text(temperature)}" if temperature else ""
    )
    return titled(
        "haigh",
        title,
        traces,
        axis(unit.label(f"Mean {noun}"), zeroline=True),
        y_axis,
        height=390 + 20 * len(traces),
    )


def _model_lines(lead: CurveEntry, amplitude: float, mean: float, means: np.ndarray) -> list[Trace]:
    size, traces = unit_of("_mpa").size, []
    for name, dash in _MODELS.items():
        with suppress(Refusal):
            model = model_for(lead, name)
            reversed_ = float(model.equivalent(amplitude, mean))
            if 0 < reversed_ < np.inf:
                amplitudes = model.amplitude_about(reversed_, means)
                kept = np.isfinite(amplitudes)
                traces.append(
                    line(
                        str(model),
                        means[kept] / size,
                        amplitudes[kept] / size,
                        GREY,
                        dash=dash,
                        width=1.4,
                    )
                )
    return traces
