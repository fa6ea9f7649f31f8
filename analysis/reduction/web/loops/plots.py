"""A test's hysteresis loops, and its peak stresses against cycles."""

from typing import Any

import numpy as np

from analysis.fatigue.strain.loops import CLIPPED, INCOMPLETE
from analysis.fits.web.plots.lines import DESIGN_COLOUR, GREY
from analysis.reduction.half_life import HalfLife
from analysis.reduction.sources import Sources
from fatiguedb.core.hysteresis import rows_to_draw
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, life_axis, line, titled
from fatiguedb.core.units import unit_of
from testing.readings.codec import peak_rows

MOST_LOOPS, MOST_SAMPLES = 48, 240
_FAULTS = {INCOMPLETE: ", incomplete", CLIPPED: ", clipped"}


def loop_trace(
    sources: Sources, loop: dict[str, float], name: str, colour: str, **look: Any
) -> Trace:
    strain, stress = sources.samples_of(loop)
    finite = np.isfinite(strain + stress)
    strain, stress, rows = strain[finite], stress[finite], np.arange(finite.sum())
    if rows.size > MOST_SAMPLES:
        edges = np.linspace(0, rows.size, MOST_SAMPLES // 3).astype(int).tolist()
        rows = np.unique(peak_rows(np.array([strain, stress]), edges))
    if loop["fault"] != INCOMPLETE:
        rows = rows_to_draw(strain, stress, rows)
    shown = np.round(stress[rows] / unit_of("_mpa").size, 2)
    return line(name, np.round(strain[rows], 7), shown, colour, **look)


def loops_plot(
    half_life: HalfLife, sources: Sources, slid_to: float | None = None
) -> tuple[Plot, list[str], int]:
    """The plot; the names of the loops that its slider steps through; and where it starts.

    It starts at half life, or at the cycle that its reader has `slid_to`.
    """
    count, unit = half_life.loops["cycle"].size, unit_of("_mpa")
    spread = (
        np.geomspace(1, count, MOST_LOOPS // 2) - 1,
        np.linspace(0, count - 1, MOST_LOOPS // 2),
    )
    rows = (
        set(range(count))
        if count <= MOST_LOOPS
        else set(np.concatenate(spread).round().astype(int).tolist())
    )
    shown = half_life.row or 0
    if slid_to is not None:
        shown = int(np.abs(half_life.loops["cycle"] - slid_to).argmin())
    chosen = sorted(rows | {half_life.row or 0, shown})
    start = chosen.index(shown)
    traces, names = [], []
    for index, row in enumerate(chosen):
        loop = half_life.loop(row)
        note = ", half life" if row == half_life.row else ""
        note += _FAULTS.get(int(loop["fault"]), "")
        names.append(f"Cycle {loop['cycle']:,.0f}{note}")
        trace = loop_trace(sources, loop, names[-1], STYLES[0][0], width=2.2)
        place = {"slide": index, "cycle": float(loop["cycle"])}
        traces.append(trace | {"hoverinfo": "x+y", "meta": place, "visible": index == start})
    references = [(0, "First loop", {"color": "#a9b4c0", "width": 1})]
    if half_life.row is not None:
        dotted = {"color": STYLES[1][0], "width": 1, "dash": "dot"}
        references.append((chosen.index(half_life.row), "Half life", dotted))
    behind = [
        traces[index]
        | {"line": look, "meta": {}, "visible": True, "hoverinfo": "skip", "name": name}
        for index, name, look in references
    ]
    x, y = (
        axis(title, zeroline=True, zerolinecolor="#a9b4c0", range=_padded(traces, name))
        for name, title in (("x", "Strain"), ("y", unit.label("Stress")))
    )
    title = "Hysteresis loops (simulated)" if sources.test.simulated else "Hysteresis loops"
    return titled("hysteresis", title, behind + traces, x, y), names, start


def _padded(traces: list[Trace], name: str) -> list[float]:
    """One range for every loop, so that the axes keep still as the slider moves."""
    values = [value for trace in traces for value in trace[name]] or [0]
    margin = 0.06 * (max(values) - min(values))
    return [min(values) - margin, max(values) + margin]


def peaks_plot(half_life: HalfLife, failed_at: float | None, simulated: bool) -> Plot:
    unit, cycles = unit_of("_mpa"), np.maximum(half_life.peaks["cycle"], 0.5)
    traces = [
        line(
            name,
            cycles,
            np.round(sign * half_life.peaks[column] / unit.size, 2),
            colour,
            width=1.5,
            dash=dash,
        )
        | {"hoverinfo": "x+y+name", "mode": "lines+markers" if cycles.size < 60 else "lines"}
        for name, column, sign, colour, dash in (
            ("Peak", "stress_max_mpa", 1, STYLES[0][0], "solid"),
            ("Valley, sign reversed", "stress_min_mpa", -1, STYLES[2][0], "dot"),
        )
    ]
    ends = _padded(traces, "y")
    marks = (
        ("Half life", half_life.cycle, GREY, "dash"),
        ("Failure", failed_at, DESIGN_COLOUR, "solid"),
    )
    for name, at, colour, dash in marks:
        traces += [line(f"{name}, {at:,.0f}", (at, at), ends, colour, dash=dash)] if at else []
    span = np.log10([cycles[0], 1.5 * max(cycles[-1], failed_at or 0)]).tolist()
    x = life_axis("Cycles", range=span) if cycles[-1] > 100 else axis("Cycles")
    title = "Peak stress (simulated)" if simulated else "Peak stress"
    return titled("peaks", title, traces, x, axis(unit.label("Stress"), range=ends))
