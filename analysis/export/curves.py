"""An S-N curve as the table that formats write."""

import numpy as np

from analysis.catalogue.curves import CurveEntry
from analysis.catalogue.keys import curve_by
from analysis.export.data import ExportData, ExportRequest, export_data
from analysis.fatigue.grades import EXTENSIONS, ReliabilityLevel
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.outline import CurvePoints
from fatiguedb.core.models import Reader
from fatiguedb.core.verdicts import Refusal

# In decades of stress: a row is added where a straight line between two misses by 0.05 %.
_BEND = 2e-4
_HALVINGS = 5


def curve_data(asked: ExportRequest, user: Reader) -> ExportData:
    curve = curve_by(asked.curve, user)
    data = export_data(asked, curve)
    if curve.fit:
        data.table = _fitted(data, curve)
    else:
        _median_only(data, "This curve has no scatter, so it gives no design curve.")
        data.table = _in_order(curve.points(ReliabilityLevel(0.5, None)))
    data.facts.setdefault("Grade", "median: half of all parts fail sooner")
    if data.table.cycles.size < 2:
        raise Refusal("This curve covers no span of lives, so it can't be written as a table.")
    return data


def state_span(data: ExportData) -> None:
    lives, outside = data.table.cycles, data.table.extrapolated
    data.facts["Lives"] = f"{lives[0]:,.0f} to {lives[-1]:,.0f} cycles"
    if outside.all():
        data.warn("extrapolated", "All of this curve is extrapolated.")
    elif outside.any():
        first, last = lives[~outside][[0, -1]]
        data.warn("extrapolated", f"Outside {first:,.0f} to {last:,.0f} cycles it is extrapolated.")


def _median_only(data: ExportData, reason: str) -> None:
    if data.asked.level == "design":
        raise Refusal(f"{reason} Choose the median.")
    if data.asked.level == "auto":
        data.warn("median-only", f"{reason} This is the median.")


def _fitted(data: ExportData, curve: CurveEntry) -> CurvePoints:
    if not curve.model.traits.negative_slope:
        raise Refusal("Life rises with stress in these tests, so they give no curve for a solver.")
    asked = data.asked
    percents = asked.reliability_percent, asked.confidence_percent
    reliability, confidence = (round(each / 100, 8) for each in percents)
    design = curve.signed(ReliabilityLevel(reliability, confidence, asked.extension))
    design.check()
    data.facts["Extension"] = EXTENSIONS[design.extension]
    if curve.provenance.approval:
        data.facts["Extension"] += ", as approved"
    if asked.level != "median":
        answer = curve.load_at(curve.model.traits.cycles_range[1], design)
        reason = next((w.message for w in answer.warnings if w.code == "no-design-value"), "")
        if not reason and (table := _table(curve, design)).cycles.size > 1:
            data.reliability = str(design)
            data.facts["Grade"] = (
                f"{design}: {asked.reliability_percent:g} % of parts outlast it, "
                f"with {asked.confidence_percent:g} % confidence"
            )
            return table
        _median_only(data, reason or f"These tests give no design curve at {design}.")
    return _table(curve, ReliabilityLevel(0.5, None, design.extension))


def _table(curve: CurveEntry, level: ReliabilityLevel) -> CurvePoints:
    """The plotted outline, with more rows at its bends, where a chord would lie above it."""

    def exact(y: FloatArray) -> FloatArray:
        levels = {level, ReliabilityLevel(0.5, None, level.extension)}
        return np.min([curve.model.log_loads(y, each) for each in levels], axis=0)

    drawn = curve.points(level)
    if approved := curve.provenance.approved_lives:
        drawn = drawn.between(*approved)
    if drawn.cycles.size < 2:
        return drawn
    y = np.unique(np.log10(drawn.cycles))
    x = exact(y)
    y, x = y[np.isfinite(x)], x[np.isfinite(x)]
    middles, half = (y[1:] + y[:-1]) / 2, np.diff(y) / 2
    for _ in range(_HALVINGS):
        if not middles.size:
            break
        strengths = exact(middles)
        bent = np.isfinite(strengths) & (np.abs(strengths - np.interp(middles, y, x)) > _BEND)
        middles, half = middles[bent], half[bent] / 2
        y, places = np.unique(np.r_[y, middles], return_index=True)
        x = np.r_[x, strengths[bent]][places]
        middles, half = np.r_[middles - half, middles + half], np.r_[half, half]
    outside = np.interp(y, np.log10(drawn.cycles), drawn.extrapolated) > 1e-3
    return _in_order(CurvePoints(10**y, 10**x, outside))


def _in_order(table: CurvePoints) -> CurvePoints:
    """Lives that still differ when written to six digits, and stresses that never rise."""
    lives, kept = np.unique([float(f"{each:.6g}") for each in table.cycles], return_index=True)
    return CurvePoints(lives, np.minimum.accumulate(table.load[kept]), table.extrapolated[kept])
