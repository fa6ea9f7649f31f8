"""The S-N line estimated from tensile strength. It is dashed throughout: nothing was measured."""

import math

from analysis.catalogue.estimate import MaterialEstimate
from analysis.fatigue.limits.estimate import SHORT_LIFE
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, figure, heading, life_axis
from fatiguedb.core.units import unit_of


def estimate_plot(estimated: MaterialEstimate) -> Plot:
    estimate, unit = estimated.estimate, unit_of("_mpa")
    lives = [SHORT_LIFE, estimate.life_cycles]
    # Steel is taken to level off; aluminium does not, so its line just ends.
    if estimated.family == "steel":
        lives.append(100 * estimate.life_cycles)

    def line(name: str, short: float, limit: float, look: Trace) -> Trace:
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": lives,
            "y": [unit.shown(stress) for stress in (short, limit, limit)[: len(lives)]],
            "hovertemplate": f"%{{y:.3r}} {unit.symbol} at %{{x:,}} cycles<extra>{name}</extra>",
            "line": look,
        }

    modified = estimate.strength_1e3_mpa, estimate.fatigue_limit_mpa
    bare = estimate.unmodified_strength_1e3_mpa, estimate.unmodified_limit_mpa
    traces = [line("Estimate", *modified, {"color": STYLES[0][0], "dash": "dash", "width": 2.5})]
    if bare != modified:
        traces.append(line("Before the factors", *bare, {"color": "#55616e", "dash": "dot"}))
    title = "Estimated S-N line: no tests, no interval"
    quantity = "Shear stress amplitude" if estimated.load == "torsion" else "Stress amplitude"
    ends = min(*modified, *bare) / 1.25, max(*modified, *bare) * 1.2
    y = axis(
        unit.label(quantity),
        type="log",
        minorloglabels="complete",
        range=[math.log10(unit.shown(end)) for end in ends],
    )
    x = life_axis(range=[2.7, math.log10(lives[-1]) + 0.35])
    return Plot("estimate", title, figure(traces, x, y, showlegend=True, title=heading(title)))
