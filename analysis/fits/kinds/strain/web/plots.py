"""The elastic and plastic parts of an ε-N plot, and the cyclic stress-strain curve."""

import numpy as np

from analysis.catalogue.constants import ConstantsEntry, fitted_constants
from analysis.catalogue.provenance import Origin, Provenance
from analysis.fatigue.life_curve import STRAIN, STRESS
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.outline import CurvePoints
from analysis.fatigue.strain.laws import StressStrain, compatible
from analysis.fatigue.strain.summary import CONSTANTS
from analysis.fits.web.plots.curves import life_plot
from analysis.fits.web.plots.lines import GREY, line_traces
from analysis.fits.web.plots.points import FAILURE, LEFT_OUT, dot_of, dot_traces, kind_of, tests_of
from analysis.models import Fit
from analysis.reduction.half_life import half_life_of
from analysis.reduction.sources import Sources
from analysis.reduction.web.loops.plots import loop_trace
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, line, titled
from fatiguedb.core.units import unit_of

PARTS = {"elastic": STYLES[2], "plastic": STYLES[4]}
MOST_LOOPS = 12
# The strain to which a cyclic curve is drawn, where no tests set one.
USUAL_STRAIN = 0.02


def _part_lines(
    constants: ConstantsEntry, cycles: FloatArray, outside: bool = False
) -> list[Trace]:
    values, laws = constants.values, {}
    if {"sigma_f_mpa", "modulus_mpa"} <= set(values):
        laws["elastic"] = values["sigma_f_mpa"] / values["modulus_mpa"], values["b"]
    if {"epsilon_f", "c"} <= set(values):
        laws["plastic"] = values["epsilon_f"], values["c"]
    traces = []
    for part, (coefficient, exponent) in laws.items():
        own = CurvePoints(
            cycles, coefficient * (2 * cycles) ** exponent, np.full(cycles.size, outside)
        )
        look = {"color": PARTS[part][0], "width": 1.5}
        traces += line_traces(own, STRAIN, part.capitalize(), look, legendgroup=part)
    return traces


def part_traces(provenance: Provenance) -> list[Trace]:
    """A fit's two lines, with each test's two parts."""
    fit = provenance.fit
    if not fit:
        return []
    result, tests = fit.result or {}, tests_of(fit)
    shortest, longest = result["cycles_range"]
    traces = _part_lines(fitted_constants(provenance), np.geomspace(shortest, longest, 12))
    for part, style in PARTS.items():
        dots = []
        for point, parts in zip(fit.points, result["parts"], strict=True):
            if (value := parts[part]) and value > 0:
                small = part == "plastic" and not parts["in_plastic_line"]
                note = f"{part.capitalize()} strain {value:.3g}"
                if small:
                    note += ", under the cut-off"
                kind = LEFT_OUT if small else kind_of(point)
                dots.append(dot_of(tests[point["test"]], kind, point["cycles"], value, note))
        for trace in dot_traces(dots, style):
            small = trace["name"] == LEFT_OUT
            name = "Under the cut-off" if small else f"{part.capitalize()} part"
            traces.append(
                trace | {"name": name, "legendgroup": name if small else part, "showlegend": small}
            )
    return traces


def stated_plot(constants: ConstantsEntry, name: str) -> Plot | None:
    """The ε-N curve of constants that have no tests behind them here."""
    cycles, estimated = np.geomspace(10, 1e7, 40), constants.provenance.origin == Origin.ESTIMATED
    traces = _part_lines(constants, cycles, estimated)
    if curve := constants.curve:
        total = CurvePoints(cycles, curve.strain_at(2 * cycles), np.full(cycles.size, estimated))
        traces[:0] = line_traces(total, STRAIN, "Total", {"color": STYLES[0][0], "width": 2.4})
    if not traces:
        return None
    plot = life_plot(
        name,
        traces,
        [],
        STRAIN,
        constants.provenance.conditions,
        simulated=False,
        note=constants.provenance.label.lower(),
    )
    ends = min(traces[0]["y"]) / 4, max(traces[0]["y"]) * 1.3
    plot.figure["layout"]["yaxis"]["range"] = np.log10(ends).tolist()
    plot.figure["layout"]["xaxis"]["range"] = [1, 7]
    return plot


def cyclic_plot(constants: ConstantsEntry, name: str) -> Plot | None:
    fit, unit = constants.provenance.fit, unit_of(STRESS)
    reach = 1.1 * max(each[STRAIN] for each in fit.points) if fit else USUAL_STRAIN
    strain = reach * np.linspace(1e-3, 1, 70) ** 2

    def curve(label: str, law: StressStrain, colour: str, **look: object) -> Trace:
        return line(label, strain, law.stress_at(strain) / unit.size, colour, **look) | {
            "hoverinfo": "x+y+name"
        }

    traces = _half_life_loops(fit) if fit else []
    if cyclic := constants.cyclic:
        how = constants.derived[1]
        label = f"Cyclic, derived {how}" if how else "Cyclic"
        dash = "dash" if how or constants.provenance.origin == Origin.ESTIMATED else "solid"
        traces.append(curve(label, cyclic, STYLES[0][0], width=2.4, dash=dash))
        if not how and constants.curve and constants.curve.c < constants.curve.b:
            implied = compatible(*(constants.values[each] for each in CONSTANTS[:4]))
            law = StressStrain(cyclic.modulus_mpa, *implied)
            traces.append(curve("Derived by compatibility", law, GREY, width=1.2, dash="dot"))
    if fit:
        traces += _half_life_points(fit)
    if not traces:
        return None
    if monotonic := constants.monotonic:
        traces.append(curve("Monotonic", monotonic, STYLES[1][0], width=1.5, dash="dashdot"))
    looped = any(each["name"] == "Half-life loops" for each in traces)
    strain_title, stress_title = (
        ("Strain", "Stress") if looped else ("Strain amplitude", "Stress amplitude")
    )
    x, y = (
        axis(title, zeroline=True, zerolinecolor="#a9b4c0", rangemode="tozero")
        for title in (strain_title, unit.label(stress_title))
    )
    title = "Cyclic stress-strain curve"
    if constants.provenance.simulated or not fit:
        title += " (simulated)" if fit else f" ({constants.provenance.label.lower()})"
    return titled(name, title, traces, x, y)


def _half_life_points(fit: Fit) -> list[Trace]:
    tests, unit = tests_of(fit), unit_of(STRESS)
    dots = [
        dot_of(
            tests[point["test"]],
            FAILURE if parts["in_plastic_line"] else LEFT_OUT,
            point[STRAIN],
            unit.shown(point[STRESS]),
            f"{unit.text(point[STRESS])} at a strain of {point[STRAIN]:.3g}",
        )
        for point, parts in zip(fit.points, (fit.result or {})["parts"], strict=True)
        if STRESS in point
    ]
    names = {FAILURE: "At half life", LEFT_OUT: "Not in its fit"}
    return [trace | {"name": names[trace["name"]]} for trace in dot_traces(dots, STYLES[0])]


def _half_life_loops(fit: Fit) -> list[Trace]:
    """One for each level of strain, as they stand now, moved to the origin."""
    tests = tests_of(fit)
    traces: list[Trace] = []
    levels = {f"{point[STRAIN]:.2g}": tests[point["test"]] for point in fit.points}
    for test in list(levels.values())[:MOST_LOOPS]:
        if (stored := getattr(test, "reduction", None)) and stored.basis and test.series:
            half_life = half_life_of(test, stored, test.series.load_drop_percent)
            if half_life.row is not None and "strain_mean" in half_life.values:
                trace = loop_trace(
                    Sources(test),
                    half_life.loop(half_life.row),
                    "Half-life loops",
                    "#a9b4c0",
                    width=1,
                )
                means = (
                    half_life.values["strain_mean"],
                    unit_of(STRESS).shown(half_life.values["stress_mean_mpa"]),
                )
                moved = {
                    n: [v - mean for v in trace[n]] for n, mean in zip("xy", means, strict=True)
                }
                traces.append(trace | moved | {"legendgroup": "loops", "showlegend": not traces})
    return traces
