"""Known S-N curves on shared axes, whatever their origin."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from analysis.catalogue.constants import ConstantsEntry
from analysis.catalogue.curves import MEDIAN, CurveEntry, load_models
from analysis.catalogue.provenance import Origin, Provenance
from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.life_curve import STRAIN, STRESS
from analysis.fatigue.outline import CurvePoints
from analysis.fits.web.plots.curves import life_plot
from analysis.fits.web.plots.lines import line_traces
from analysis.fits.web.plots.points import dot_traces, load_tests, stored_dots
from fatiguedb.core.plots import STYLES, Plot, Trace, plain
from materials.models import Material
from testing.conditions import Conditions

MOST_DRAWN = 12


def short(text: object, most: int = 30) -> str:
    """Cut in the middle, since like names differ at their ends."""
    words = str(text)
    return plain(words if len(words) <= most else f"{words[: most - 11]}…{words[-10:]}")


def name_of(provenance: Provenance, *, with_material: bool = False) -> str:
    """For a legend, with the mark that says that it is not to be used, if it has one."""
    if provenance.fit:
        name = short(provenance.basis)
    elif with_material:
        name = f"{short(provenance.material)}: {provenance.label.lower()}"
    else:
        name = provenance.label
    stop = next((badge.label for badge in provenance.badges if badge.stops), "")
    return f"{name} ({stop.lower()})" if stop else name


def style_of(index: int) -> tuple[str, str]:
    """Past the sixth, colours come round again with other markers."""
    return STYLES[index % len(STYLES)][0], STYLES[(index + index // len(STYLES)) % len(STYLES)][1]


def curve_plots(
    curves: Sequence[CurveEntry],
    level: ReliabilityLevel | None = None,
    *,
    with_material: bool = False,
) -> list[Plot]:
    """With a `level`, the first curve's design curve is drawn too."""
    groups = defaultdict(list)
    load_models(each.fit for each in curves[:MOST_DRAWN])
    load_tests(each.fit for each in curves[:MOST_DRAWN] if each.fit)
    for index, each in enumerate(curves[:MOST_DRAWN]):
        groups[each.conditions.loading, each.conditions.notched].append((index, each))
    plots = []
    for (loading, notched), members in groups.items():
        lines: list[Trace] = []
        points: list[Trace] = []
        for index, each in members:
            style, name = style_of(index), name_of(each.provenance, with_material=with_material)
            look = {"color": style[0], "width": 2.2} | (
                {"dash": "dot"} if each.provenance.origin == Origin.ESTIMATED else {}
            )
            lines += line_traces(
                each.points(MEDIAN), STRESS, name, look, legendgroup=each.provenance.key
            )
            if level and not index:
                thin = {"color": style[0], "width": 1}
                lines += line_traces(each.points(level), STRESS, f"Its design curve, {level}", thin)
            dots = (
                [d for own in stored_dots(each.fit, STRESS).values() for d in own]
                if each.fit
                else []
            )
            points += (
                t | {"legendgroup": each.provenance.key, "showlegend": False}
                for t in dot_traces(dots, style)
            )
        like = members[0][1].conditions
        simulated = any(each.provenance.simulated for _, each in members)
        whole = any(not each.fit for _, each in members)
        if lines:
            plots.append(
                life_plot(
                    f"curves-{loading}{notched:d}", lines, points, STRESS, like, simulated, whole
                )
            )
    return plots


def strain_plot(sets: Sequence[ConstantsEntry], beside: Sequence[CurveEntry]) -> Plot | None:
    """A material keeps the colour that it has among the S-N curves `beside` this plot."""
    lines: list[Trace] = []
    drawn = sets[:MOST_DRAWN]
    places = _style_places([each.provenance.material for each in drawn], beside[:MOST_DRAWN])
    for index, known in zip(places, drawn, strict=True):
        if not (curve := known.curve):
            continue
        cycles = np.geomspace(100, 1e7, 40)
        provenance = known.provenance
        low, high = provenance.lives or (0, 0)
        outside = (cycles < low) | (cycles > high) | (provenance.origin == Origin.ESTIMATED)
        name = name_of(provenance, with_material=True)
        look = {"color": style_of(index)[0], "width": 2}
        lines += line_traces(
            CurvePoints(cycles, curve.strain_at(2 * cycles), outside), STRAIN, name, look
        )
    return life_plot("strains", lines, [], STRAIN, Conditions(), False) if lines else None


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
