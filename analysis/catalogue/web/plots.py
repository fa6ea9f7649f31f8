"""A catalogue's S-N curves on shared axes, whatever their origin."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.catalogue.constants import ConstantsEntry
from analysis.catalogue.curves import MEDIAN, CurveEntry, load_models
from analysis.catalogue.provenance import Origin, Provenance
from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.life_curve import STRAIN, STRESS
from analysis.fatigue.outline import CurvePoints
from analysis.fits.web.plots.curves import life_plot
from analysis.fits.web.plots.lines import DESIGN_COLOUR, line_traces
from analysis.fits.web.plots.points import dot_traces, load_tests, stored_dots
from fatiguedb.core.plots import STYLES, Plot, Trace, heading, plain, style_at
from fatiguedb.core.units import unit_of
from materials.models import Material
from testing.conditions import Conditions

MOST_DRAWN = 12
# For each round of the colours. Plain dashes mean extrapolated, and dots estimated.
_DASHES = ("solid", "dashdot", "longdashdot", "longdash")


def short(text: object, most: int = 30) -> str:
    """Cut in the middle, since like names differ at their ends."""
    words = str(text)
    return plain(words if len(words) <= most else f"{words[: most - 11]}…{words[-10:]}")


def name_of(provenance: Provenance, *, with_material: bool = False) -> str:
    """For a legend, with the mark that says that it is not to be used, if it has one."""
    if provenance.approval:
        name = short(provenance.approval.name)
    elif provenance.fit:
        name = short(provenance.basis)
    elif with_material:
        name = f"{short(provenance.material)}: {provenance.label.lower()}"
    elif provenance.source:
        name = f"{provenance.label}: {short(provenance.source)}"
    else:
        name = provenance.label
    stop = next((badge.label for badge in provenance.badges if badge.stops), "")
    return f"{name} ({stop.lower()})" if stop else name


def line_of(index: int) -> Trace:
    """Past the sixth, colours come round again in lines of another dash and width."""
    turn = index // len(STYLES)
    dash = _DASHES[turn % len(_DASHES)]
    return {"color": style_at(index)[0], "dash": dash, "width": 2.2 + 1.2 * turn}


def plot_name(curve: CurveEntry) -> str:
    """Shear and normal stress, and notched and smooth specimens, never share a plot."""
    return f"curves-{curve.conditions.loading}{curve.conditions.notched:d}"


def curve_plots(curves: Sequence[CurveEntry], *, with_material: bool = False) -> list[Plot]:
    """The medians and tests of the first MOST_DRAWN, on as few plots as can hold them."""
    drawn = curves[:MOST_DRAWN]
    load_models(each.fit for each in drawn)
    load_tests(each.fit for each in drawn if each.fit)
    groups = defaultdict(list)
    for index, curve in enumerate(drawn):
        groups[plot_name(curve)].append((index, curve))
    plots = []
    for members in groups.values():
        lines: list[Trace] = []
        points: list[Trace] = []
        for index, curve in members:
            name, key = name_of(curve.provenance, with_material=with_material), curve.provenance.key
            look = _median_line(curve, index)
            lines += line_traces(curve.points(MEDIAN), STRESS, name, look, legendgroup=key)
            points += (
                trace | {"legendgroup": key, "showlegend": False}
                for trace in _test_traces(curve, index)
            )
        if lines:
            own = [curve for _, curve in members]
            plot = _sn_plot(plot_name(own[0]), own, lines, points)
            # Or a long legend would take its room from the plot.
            plot.figure["layout"]["height"] = 410 + 22 * len(own)
            plots.append(plot)
    return plots


def answer_plot(
    curve: CurveEntry, level: ReliabilityLevel, marks: Mapping[str, tuple[float, float]]
) -> Plot | None:
    """One curve's tests, median and design curve. `marks` are lives and amplitudes, by name."""
    median = curve.points(replace(MEDIAN, extension=level.extension))
    lines = line_traces(median, STRESS, "Median", _median_line(curve, 0))
    if not lines:
        return None
    design = {"color": DESIGN_COLOUR, "width": 2}
    lines += line_traces(curve.points(level), STRESS, f"Design, {level}", design)
    points = _test_traces(curve, 0)
    if marks:
        points.append(_answer_trace(marks))
    plot = _sn_plot("answer", [curve], lines, points)
    title = f"{plot.title}: {curve.conditions}"
    layout = plot.figure["layout"] | {"title": heading(title)}
    return replace(plot, title=title, figure=plot.figure | {"layout": layout})


def _median_line(curve: CurveEntry, index: int) -> Trace:
    if curve.provenance.origin == Origin.ESTIMATED:
        return line_of(index) | {"dash": "dot"}
    return line_of(index)


def _test_traces(curve: CurveEntry, index: int) -> list[Trace]:
    if not curve.fit:
        return []
    dots = [dot for own in stored_dots(curve.fit, STRESS).values() for dot in own]
    return dot_traces(dots, style_at(index))


def _answer_trace(marks: Mapping[str, tuple[float, float]]) -> Trace:
    unit = unit_of(STRESS)
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Answer",
        "x": [cycles for cycles, _ in marks.values()],
        "y": [unit.shown(stress) for _, stress in marks.values()],
        "hovertext": list(marks),
        "hoverinfo": "text",
        "legendrank": 3000,
        "marker": {"symbol": "star", "size": 13, "color": "#1c2733"},
    }


def _sn_plot(
    name: str, curves: Sequence[CurveEntry], lines: list[Trace], points: list[Trace]
) -> Plot:
    return life_plot(
        name,
        lines,
        points,
        STRESS,
        curves[0].conditions,
        simulated=any(each.provenance.simulated for each in curves),
        whole=any(not each.fit for each in curves),
    )


def strain_plot(sets: Sequence[ConstantsEntry], beside: Sequence[CurveEntry]) -> Plot | None:
    """A material keeps the colour that it has among the S-N curves `beside` this plot."""
    lines: list[Trace] = []
    drawn = sets[:MOST_DRAWN]
    places = _style_places([each.provenance.material for each in drawn], beside[:MOST_DRAWN])
    for index, constants in zip(places, drawn, strict=True):
        curve = constants.curve
        if not curve:
            continue
        cycles = np.geomspace(100, 1e7, 40)
        provenance = constants.provenance
        low, high = provenance.lives or (0, 0)
        outside = (cycles < low) | (cycles > high) | (provenance.origin == Origin.ESTIMATED)
        name = name_of(provenance, with_material=True)
        lines += line_traces(
            CurvePoints(cycles, curve.strain_at(2 * cycles), outside), STRAIN, name, line_of(index)
        )
    return life_plot("strains", lines, [], STRAIN, Conditions(), simulated=False) if lines else None


def _style_places(materials: Sequence[Material | None], beside: Sequence[CurveEntry]) -> list[int]:
    """For each, the first place of its own S-N curves that is still free, or else a new one."""
    unused = itertools.count(len(beside))
    places: list[int] = []
    for material in materials:
        own = (
            n
            for n, each in enumerate(beside)
            if each.provenance.material == material and n not in places
        )
        places.append(next(itertools.chain(own, unused)))
    return places
