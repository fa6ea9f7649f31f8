"""The plots of strain-life at a notch."""

import math

import numpy as np

from analysis.fatigue.strain.laws import StrainLife, StressStrain
from analysis.life.web.plots import BLUE, GREY, ORANGE, Result, load_plots, marked
from fatiguedb.core.plots import STYLES, Plot, axis, life_axis, line, titled
from fatiguedb.core.units import unit_of

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def strain_plots(result: Result) -> list[Plot]:
    own = [loops_plot(result), strain_life_plot(result)] if result["loops"] else []
    return own + load_plots(result)


def loops_plot(result: Result) -> Plot:
    constants, unit, loops = result["constants"], unit_of("_mpa"), result["loops"]
    cyclic = StressStrain(constants["modulus_mpa"], constants["k_prime_mpa"], constants["n_prime"])
    tips = [stress for loop in loops for stress in loop["stress_mpa"]]
    first = np.linspace(0, max(tips, key=lambda stress: abs(stress) + 1e-9 * stress), 40)
    traces = [line("Cyclic curve", 100 * cyclic.strain_at(first), first / unit.size, GREY, width=1)]
    for number, (loop, dash, (colour, _)) in enumerate(
        zip(loops, _DASHES, STYLES, strict=False), 1
    ):
        x, y = 100 * np.array(loop["strain"]), np.array(loop["stress_mpa"]) / unit.size
        hover = {"hoverinfo": "all", "hovertemplate": f"%{{x:.3r}} %, %{{y:.3r}} {unit.symbol}"}
        traces.append(line(f"Loop {number}", x, y, colour, dash=dash, width=2) | hover)
    x_axis, y_axis = axis("Local strain (%)"), axis(unit.label("Local stress"))
    title = "The most damaging loops" if len(loops) > 1 else "The loop at the notch"
    return titled("life-loops", marked(title, result), traces, x_axis, y_axis)


def strain_life_plot(result: Result) -> Plot:
    """A loop with a mean stress lies off the curve, which is for none."""
    constants = result["constants"]
    elastic = constants["sigma_f_mpa"] / constants["modulus_mpa"]
    curve = StrainLife(elastic, constants["b"], constants["epsilon_f"], constants["c"])
    cycles = [each for each in result["worst_cycles"] if each["life_cycles"]]
    cycles = cycles[:1] + [each for each in cycles[1:] if (each["damage_share"] or 0) > 1e-3]
    logs = [math.log10(each["life_cycles"]) for each in cycles]
    first, last = min([2, *logs]) - 0.5, max([6, *logs]) + 0.5
    lives = np.logspace(first, last, 80)
    shortest, longest = result["curve"]["cycles_range"] or (lives[0], lives[-1])
    within = np.geomspace(shortest, longest, 60)
    traces = [
        line("Extrapolated", lives, 100 * curve.strain_at(2 * lives), BLUE, dash="dash", width=1.5)
        | {"showlegend": bool(result["curve"]["cycles_range"])},
        line("With no mean stress", within, 100 * curve.strain_at(2 * within), BLUE, width=2.5),
        {
            "type": "scatter",
            "mode": "markers",
            "name": "Most damaging loops",
            "x": [each["life_cycles"] for each in cycles],
            "y": [100 * each["strain_amplitude"] for each in cycles],
            "marker": {"color": ORANGE, "symbol": "diamond", "size": 9},
            "hovertemplate": "%{y:.3r} %: %{x:.3~e} cycles<extra></extra>",
        },
    ]
    x = life_axis(dtick=math.ceil((last - first) / 9), range=[first, last])
    y = axis("Strain amplitude (%)", type="log", minorloglabels="complete", dtick="D2")
    return titled("life-curve", marked("ε-N curve", result), traces, x, y)
