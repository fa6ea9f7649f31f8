"""The plots of a life calculation, drawn from its stored result."""

import math
from typing import Any

import numpy as np

from analysis.fatigue.life.woehler import Woehler
from fatiguedb.core.numbers import counted
from fatiguedb.core.plots import STYLES, Plot, axis, life_axis, line, titled
from fatiguedb.core.units import unit_of

Result = dict[str, Any]
BLUE, ORANGE, GREY = STYLES[0][0], STYLES[1][0], "#8794a1"


def marked(title: str, result: Result) -> str:
    return f"{title} (simulated curve)" if result["curve"]["simulated"] else title


def stress_plots(result: Result) -> list[Plot]:
    return [curve_plot(result), *load_plots(result)]


def load_plots(result: Result) -> list[Plot]:
    """The plots of the load and its damage. A single cycle needs none."""
    plots = []
    if len(result["worst_cycles"]) > 1:
        plots += [damage_plot(result), matrix_plot(result)]
    if result["history"]:
        plots.append(history_plot(result["history"]))
    return plots


def _shown(values: Any) -> Any:
    return np.asarray(values, np.float64) / unit_of("_mpa").size


def _middles(edges: list[float]) -> list[float]:
    return _shown(np.convolve(edges, [0.5, 0.5], "valid")).tolist()


def curve_plot(result: Result) -> Plot:
    """The curve as it was used, dashed outside its data, with the worst cycles on it."""
    used, rule, unit = result["curve"], result["rule"], unit_of("_mpa")
    curve = Woehler(np.array(used["log_stress"]), np.array(used["log_life"]), used["k"])
    cycles = [c for c in result["worst_cycles"] if c["equivalent_mpa"] and c["life_cycles"]]
    cycles = cycles[:1] + [c for c in cycles[1:] if (c["damage_share"] or 0) > 1e-3]
    lives = [math.log10(each["life_cycles"]) for each in cycles]
    first = min(curve.log_life[0] - 3, *lives, 3) - 0.3
    last = max([curve.log_life[0] + 2, *lives]) + 0.5
    stress = np.union1d(curve.knee_mpa * np.geomspace(1e-4, 1e3, 4000), [curve.knee_mpa])[::-1]
    life = curve.log_life_at(stress, rule)
    if rule == "original":
        stress, life = np.maximum(stress, curve.knee_mpa), np.minimum(life, last)
    low, high = np.log10(used["cycles_range"] or (1, curve.knee_cycles))
    grid = np.union1d(
        np.linspace(first, last, 80), np.clip([low, high, curve.log_life[0]], first, last)
    )
    load = _shown(10 ** np.interp(grid, life, np.log10(stress)))
    within = (grid >= low) & (grid <= high)
    traces = [
        line("Extrapolated", 10**grid, load, BLUE, dash="dash", width=1.5),
        line("Curve used", 10 ** grid[within], load[within], BLUE, width=2.5),
        {
            "type": "scatter",
            "mode": "markers",
            "name": "Most damaging cycles",
            "x": [each["life_cycles"] for each in cycles],
            "y": [unit.shown(each["equivalent_mpa"]) for each in cycles],
            "marker": {"color": ORANGE, "symbol": "diamond", "size": 9},
            "hovertemplate": f"%{{y:.3r}} {unit.symbol}: %{{x:.3~e}} cycles<extra></extra>",
        },
    ]
    quantity = "Shear stress amplitude" if used["loading"] == "shear" else "Stress amplitude"
    y = axis(unit.label(quantity), type="log", minorloglabels="complete")
    x = life_axis(dtick=math.ceil((last - first) / 9), range=[first, last])
    title = f"S-N curve at R = {unit_of('').text(used['r_ratio'])}"
    return titled("life-curve", marked(title, result), traces, x, y)


def damage_plot(result: Result) -> Plot:
    matrix, unit = result["matrix"], unit_of("_mpa")
    traces = []
    for name, key, marker in (
        ("Cycles", "counts", {"color": GREY, "pattern": {"shape": "/", "fillmode": "overlay"}}),
        ("Damage", "damage_shares", {"color": ORANGE}),
    ):
        if matrix[key]:
            sums = np.sum(matrix[key], axis=1)
            traces.append(
                {
                    "type": "bar",
                    "name": name,
                    "x": _middles(matrix["amplitude_edges_mpa"]),
                    "y": (100 * sums / sums.sum()).tolist(),
                    "marker": marker,
                    "hovertemplate": f"%{{y:.3r}} % near %{{x:.3r}} {unit.symbol}",
                }
            )
    x, y = axis(unit.label("Nominal stress amplitude")), axis("Share (%)")
    return titled("life-damage", marked("Which cycles do the damage", result), traces, x, y)


def matrix_plot(result: Result) -> Plot:
    """The rainflow matrix. Counts span decades, so colour follows their logarithm."""
    matrix, unit = result["matrix"], unit_of("_mpa")
    counts = matrix["counts"]
    shares = matrix["damage_shares"] or np.zeros_like(counts).tolist()
    most = math.ceil(math.log10(max(np.max(counts), 10)))
    powers = list(range(0, most + 1, math.ceil(most / 6)))
    trace = {
        "type": "heatmap",
        "x": _middles(matrix["mean_edges_mpa"]),
        "y": _middles(matrix["amplitude_edges_mpa"]),
        "z": [[math.log10(count) if count else None for count in row] for row in counts],
        "text": [
            [
                f"{counted(c, 'cycle')}, {100 * s:.3g} % of the damage"
                for c, s in zip(*rows, strict=True)
            ]
            for rows in zip(counts, shares, strict=True)
        ],
        "zmin": -0.3,
        "zmax": most,
        "colorscale": "Viridis",
        "hoverongaps": False,
        "hovertemplate": "Amplitude %{y:.3r}, mean %{x:.3r}<br>%{text}<extra></extra>",
        "colorbar": {
            "title": {"text": "Cycles"},
            "thickness": 12,
            "tickvals": powers,
            "ticktext": [f"{10**power:,}" for power in powers],
        },
    }
    x, y = axis(unit.label("Nominal mean stress")), axis(unit.label("Nominal stress amplitude"))
    return titled("life-matrix", "Rainflow matrix", [trace], x, y, showlegend=False)


def history_plot(history: Result) -> Plot:
    trace = line("", history["shown_points"], _shown(history["shown_mpa"]), BLUE, width=1)
    x, y = axis("Point"), axis(unit_of("_mpa").label("Nominal stress"))
    return titled("life-history", "One block of the history", [trace], x, y, showlegend=False)
