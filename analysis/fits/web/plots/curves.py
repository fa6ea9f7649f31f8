"""Series on shared axes. Shear and normal stress, and notched and smooth, never share a plot."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from analysis.catalogue.curves import CurveEntry
from analysis.catalogue.provenance import Provenance
from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.life_curve import STRAIN, STRESS
from analysis.fits.web.plots.lines import all_traces, band_traces, median_traces
from analysis.fits.web.plots.points import dot_traces, legend_name, live_dots, stored_dots
from analysis.models import Fit
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, life_axis, on_request, style_at, titled
from fatiguedb.core.units import unit_of
from testing.conditions import Conditions, conditions_of
from testing.models import Loading, Series, Test


@dataclass(frozen=True)
class Drawn:
    """A series with its tests as they stand, and its current curves by their load."""

    series: Series
    tests: list[Test]
    style: tuple[str, str]
    curves: dict[str, CurveEntry] = field(default_factory=dict)
    # What its curve's kind adds, if the series is alone on its plot.
    overlay: Callable[[Provenance], list[Trace]] = lambda _: []

    @property
    def conditions(self) -> Conditions:
        """Those of its curve's tests, or until it has a curve its nominal ones."""
        fitted = (curve.conditions for curve in self.curves.values())
        return next(fitted, None) or conditions_of([], [self.series])

    @property
    def is_strained(self) -> bool:
        return self.series.control == "strain" and any(test.strain_amplitude for test in self.tests)


def plots_of(drawn: Sequence[Drawn], name: str, *, bounds: bool) -> list[Plot]:
    groups = defaultdict(list)
    for each in drawn:
        for load in (STRAIN,) if each.is_strained else (STRESS, STRAIN):
            if any(test.count and getattr(test, load) for test in each.tests):
                groups[load, each.conditions.loading, each.conditions.notched].append(each)
    return [
        _live_plot(f"{name}-{load}-{loading}{notched:d}", members, load, bounds)
        for (load, loading, notched), members in groups.items()
    ]


def _live_plot(name: str, drawn: list[Drawn], load: str, bounds: bool) -> Plot:
    lines: list[Trace] = []
    bands: list[Trace] = []
    points: list[Trace] = []
    alone = len(drawn) == 1
    for each in drawn:
        series, colour = each.series, each.style[0]
        curve = each.curves.get(load)
        taken = curve.fit.points if curve and curve.fit and load == STRAIN else []
        points += dot_traces(
            live_dots(each.tests, load, taken), each.style, None if alone else series
        )
        if not curve:
            continue
        if alone:
            points += each.overlay(curve.provenance)
            lines += all_traces(curve, colour, ReliabilityLevel(), bounds=bounds)
            continue
        group = str(series.pk)
        if bounds:
            bands += band_traces(curve, colour)
        lines += median_traces(curve, colour, f"Median, {legend_name(series)}", group=group)
    for band in bands[1:]:
        band["showlegend"] = False
    lines = on_request(bands) + lines
    simulated = any(d.series.simulated or any(t.simulated for t in d.tests) for d in drawn)
    return life_plot(name, lines, points, load, drawn[0].conditions, simulated)


def stored_points(fit: Fit, load: str) -> list[Trace]:
    dots = stored_dots(fit, load)
    return [
        trace
        for index, (series, own) in enumerate(dots.items())
        for trace in dot_traces(own, style_at(index), series if len(dots) > 1 else None)
    ]


def fit_plot(
    curve: CurveEntry,
    level: ReliabilityLevel,
    marks: Sequence[Trace] = (),
    name: str = "fit",
    *,
    printed: bool = True,
) -> Plot:
    """A fit with the points that it took. `marks` are kept in view.

    One that is `printed` shows all its lines, since nobody can ask paper for more.
    """
    fit = curve.fit
    is_pooled = fit and len(fit.all_series) > 1
    lines = all_traces(curve, "#333333" if is_pooled else STYLES[0][0], level, printed=printed)
    points = [*(stored_points(fit, curve.load) if fit else ()), *marks]
    whole = curve.signed(level).extension != "none"
    return life_plot(
        name,
        lines,
        points,
        curve.load,
        curve.conditions,
        simulated=curve.provenance.simulated,
        whole=whole,
    )


def life_plot(
    name: str,
    lines: list[Trace],
    points: list[Trace],
    load: str,
    like: Conditions,
    simulated: bool,
    whole: bool = False,
    note: str = "",
) -> Plot:
    """A plot of load against life. Its points set the range, unless lines are wanted `whole`."""
    quantity = "stress amplitude" if load == STRESS else "strain amplitude"
    if like.loading == Loading.SHEAR:
        quantity = f"shear {quantity}"
    title = "S-N plot" if load == STRESS else "ε-N plot"
    if like.notched:
        title += ", notched specimens"
    if simulated:
        title += " (with simulated data)"
    if note:
        title += f" ({note})"
    lines = lines + [trace for trace in points if trace["mode"] == "lines"]
    points = [trace for trace in points if trace["mode"] != "lines"]
    # A wide band must not squeeze the points, and arrows need room on the right.
    curves = [trace for trace in lines if "fill" not in trace]
    in_view = points + curves if whole or not points else points
    lives = [math.log10(x) for trace in in_view for x in trace["x"] if x]
    left, right = math.floor(min(lives) - 0.1), max(max(lives) + 0.4, min(lives) + 1.2)
    loads = [y for trace in in_view for y in trace["y"] if y]
    near = [
        y
        for trace in curves
        for x, y in zip(trace["x"], trace["y"], strict=True)
        if x and min(lives) <= math.log10(x) <= max(lives) and (whole or y > min(loads) / 3)
    ]
    low, high = math.log10(min(loads + near)), math.log10(max(loads))
    margin = max(0.08 * (high - low), 0.02)
    y = axis(
        unit_of(load).label(quantity.capitalize()),
        type="log",
        minorloglabels="complete",
        range=[low - margin, high + 1.5 * margin],
    )
    if load == STRAIN:
        y |= {"dtick": "D2", "tickformat": "~g"} if high - low > 0.7 else {"tickformat": "~g"}
    x, offers = life_axis(range=[left, right]), {"reversals": load == STRAIN}
    return titled(name, title, lines + points, x, y, meta=offers)
