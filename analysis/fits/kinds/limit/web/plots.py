"""A fatigue limit's plot, by its method."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtr

from analysis.fatigue.life_curve import STRESS
from analysis.fatigue.lives import levels_of
from analysis.fits.kinds.limit import FRACTURE, METHODS, RATE
from analysis.fits.kinds.limit.thermography import measure_of
from analysis.fits.samples import Point, Sample
from analysis.fits.web.plots.lines import DESIGN_COLOUR, GREY
from analysis.fits.web.plots.points import FAILURE, dot_of, dot_traces, kind_of, tests_of
from analysis.models import Fit
from fatiguedb.core.numbers import counted
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, line, titled
from fatiguedb.core.templatetags.figures import words
from fatiguedb.core.units import unit_of
from testing.models import Loading, Test

Result = dict[str, Any]
# The traces; the axis that is not stress; and whether stress is on "x" or on "y".
Drawing = tuple[list[Trace], dict[str, Any], str]
BLUE = STYLES[0][0]


def limit_plot(fit: Fit, name: str) -> Plot:
    result, unit = fit.result or {}, unit_of(STRESS)
    traces, other, along = _DRAWINGS[fit.method](fit.points, tests_of(fit), result)
    quantity = "Shear stress" if fit.tested_in.loading == Loading.SHEAR else "Stress"
    measure = "amplitude at fracture" if fit.method == "prot" else "amplitude"
    stress = axis(unit.label(f"{quantity} {measure}"))
    across = "y" if along == "x" else "x"

    def shape(low: float, high: float, label: str, **look: Any) -> Trace:
        place = {f"{along}0": unit.shown(low), f"{along}1": unit.shown(high)}
        span = {f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1}
        return place | span | {"name": label, "showlegend": True, "layer": "below"} | look

    limit = result["fatigue_limit_mpa"]
    look = {"color": DESIGN_COLOUR, "width": 2}
    shapes = [shape(limit, limit, f"Fatigue limit, {unit.text(limit)}", type="line", line=look)]
    if interval := result["interval_mpa"]:
        fill = {"type": "rect", "fillcolor": DESIGN_COLOUR, "opacity": 0.1, "line": {"width": 0}}
        shapes.append(shape(interval[0], interval[1], "95 % interval", **fill))
    title = METHODS[fit.method]
    if fit.simulated:
        title += " (simulated data)"
    x, y = (stress, other) if along == "x" else (other, stress)
    return titled(name, title, traces, x, y, shapes=shapes)


def _outcome_note(point: Point) -> str:
    life = f", {counted(round(point['cycles']), 'cycle')}" if point.get("cycles") else ""
    return f"{unit_of(STRESS).text(point[STRESS])}{life}<br>{kind_of(point)}"


def _staircase(points: list[Point], tests: dict[int, Test], _: Result) -> Drawing:
    dots = [
        dot_of(tests[p["test"]], kind_of(p), n, unit_of(STRESS).shown(p[STRESS]), _outcome_note(p))
        for n, p in enumerate(points, 1)
    ]
    path = line("", (dot.x for dot in dots), (dot.y for dot in dots), GREY, width=0.8)
    order = axis("Specimen, in the order run", dtick=1 + len(dots) // 20)
    return [path, *dot_traces(dots, STYLES[0], arrow="")], order, "y"


def _probit(points: list[Point], tests: dict[int, Test], result: Result) -> Drawing:
    unit, sample = unit_of(STRESS), Sample(points)
    stress = np.array(sample.column(STRESS))
    level = levels_of(np.log10(stress))
    counts, failures = np.bincount(level), np.bincount(level, sample.failed)
    limit, sd = result["fatigue_limit_mpa"], result["sd_mpa"]
    at = np.linspace(max(min(stress.min(), limit) - sd, 0), max(stress.max(), limit) + sd, 80)
    shares = {
        "type": "scatter",
        "mode": "markers",
        "name": "Share at a level",
        "x": [unit.shown(each) for each in (np.bincount(level, stress) / counts).tolist()],
        "y": (100 * failures / counts).tolist(),
        "hovertext": [f"{f:.0f} of {n} failed" for f, n in zip(failures, counts, strict=True)],
        "hoverinfo": "text",
        "marker": {"color": STYLES[1][0], "symbol": "square", "size": 9},
    }
    dots = [
        dot_of(
            tests[p["test"]],
            kind_of(p),
            unit.shown(p[STRESS]),
            108 if kind_of(p) == FAILURE else -8,
            _outcome_note(p),
        )
        for p in points
    ]
    fitted = line("Normal strength", map(unit.shown, at), 100 * ndtr((at - limit) / sd), BLUE)
    y = axis("Failure probability Pf (%)", tickvals=[0, 25, 50, 75, 100])
    return [fitted, shares, *dot_traces(dots, STYLES[0], arrow="")], y, "x"


def _prot(points: list[Point], tests: dict[int, Test], result: Result) -> Drawing:
    unit, rates, details = unit_of(FRACTURE), unit_of(RATE), result["details"]
    power = details["exponent"]
    dots = [
        dot_of(
            tests[p["test"]],
            FAILURE,
            rates.shown(p[RATE]) ** power,
            unit.shown(p[FRACTURE]),
            f"{unit.text(p[FRACTURE])} at {rates.text(p[RATE])}",
        )
        for p in points
    ]

    def stretch(name: str, *ends: float, **look: Any) -> Trace:
        stress = (result["fatigue_limit_mpa"] + details["coefficient"] * e**power for e in ends)
        x = (rates.shown(end) ** power for end in ends)
        return line(name, x, map(unit.shown, stress), BLUE, **look)

    slowest, fastest = (f(p[RATE] for p in points) for f in (min, max))
    lines = [
        stretch("Prot's line", slowest, fastest),
        stretch("Extrapolated", 0, slowest, dash="dash"),
    ]
    x = axis(f"Loading rate ({rates.symbol}) to the power {power:.3g}", rangemode="tozero")
    return [*lines, *dot_traces(dots, STYLES[0])], x, "y"


def _thermography(points: list[Point], tests: dict[int, Test], result: Result) -> Drawing:
    measure, unit, details = measure_of(points), unit_of(STRESS), result["details"]
    heating, split = unit_of(measure), details["first_steep_step_mpa"]
    stresses = [p[STRESS] for p in points]
    meet = details["crossing_mpa"]
    spans = {
        "flat": (min(stresses), min(max(meet, *(s for s in stresses if s < split)), max(stresses))),
        "steep": (result["fatigue_limit_mpa"], max(stresses)),
    }
    traces = []
    for (side, ends), style in zip(spans.items(), (STYLES[0], STYLES[2]), strict=True):
        rises = (details[f"{side}_intercept"] + details[f"{side}_slope"] * end for end in ends)
        traces.append(line("", map(unit.shown, ends), map(heating.shown, rises), style[0]))
        dots = [
            dot_of(
                tests[p["test"]],
                f"Step on the {side} line",
                unit.shown(p[STRESS]),
                heating.shown(p[measure]),
                f"{heating.text(p[measure])} at {unit.text(p[STRESS])}",
            )
            for p in points
            if (p[STRESS] >= split) == (side == "steep")
        ]
        traces += dot_traces(dots, style)
    y = axis(heating.label(words(measure).capitalize()), zeroline=True, exponentformat="power")
    return traces, y, "x"


_DRAWINGS: dict[str, Callable[[list[Point], dict[int, Test], Result], Drawing]] = {
    "staircase": _staircase,
    "dixon": _staircase,
    "probit": _probit,
    "prot": _prot,
    "thermography": _thermography,
}
