"""An S-N curve as the table that formats write."""

import numpy as np

from analysis.catalogue.curves import CurveEntry
from analysis.catalogue.keys import curve_by
from analysis.export.data import Order, Subject, subject_of
from analysis.fatigue.grades import EXTENSIONS, Grade
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.outline import Outline
from fatiguedb.core.models import Reader
from fatiguedb.core.verdicts import Refusal

# In decades of stress: a row is added where a straight line between two misses by 0.05 %.
_BEND = 2e-4
_HALVINGS = 5


def curve_subject(order: Order, user: Reader) -> Subject:
    curve = curve_by(order.curve, user)
    subject = subject_of(order, curve)
    if curve.fit:
        subject.table = _fitted(subject, curve)
    else:
        _median_only(subject, "This curve has no scatter, so it gives no design curve.")
        subject.table = _in_order(curve.outline(Grade(0.5, None)))
    subject.facts.setdefault("Grade", "median: half of all parts fail sooner")
    if subject.table.cycles.size < 2:
        raise Refusal("This curve covers no span of lives, so it can't be written as a table.")
    return subject


def state_span(subject: Subject) -> None:
    lives, outside = subject.table.cycles, subject.table.extrapolated
    subject.facts["Lives"] = f"{lives[0]:,.0f} to {lives[-1]:,.0f} cycles"
    if outside.all():
        subject.warn("extrapolated", "All of this curve is extrapolated.")
    elif outside.any():
        first, last = lives[~outside][[0, -1]]
        subject.warn(
            "extrapolated", f"Outside {first:,.0f} to {last:,.0f} cycles it is extrapolated."
        )


def _median_only(subject: Subject, reason: str) -> None:
    if subject.order.level == "design":
        raise Refusal(f"{reason} Choose the median.")
    if subject.order.level == "auto":
        subject.warn("median-only", f"{reason} This is the median.")


def _fitted(subject: Subject, curve: CurveEntry) -> Outline:
    if not curve.model.traits.negative_slope:
        raise Refusal("Life rises with stress in these tests, so they give no curve for a solver.")
    order = subject.order
    percents = order.reliability_percent, order.confidence_percent
    reliability, confidence = (round(each / 100, 8) for each in percents)
    design = curve.signed(Grade(reliability, confidence, order.extension))
    design.check()
    subject.facts["Extension"] = EXTENSIONS[design.extension] + ", as approved" * bool(
        curve.provenance.approval
    )
    if order.level != "median":
        answer = curve.load_at(curve.model.traits.cycles_range[1], design)
        reason = next((w.message for w in answer.warnings if w.code == "no-design-value"), "")
        if not reason and (table := _table(curve, design)).cycles.size > 1:
            subject.grade = str(design)
            subject.facts["Grade"] = (
                f"{design}: {order.reliability_percent:g} % of parts outlast it, "
                f"with {order.confidence_percent:g} % confidence"
            )
            return table
        _median_only(subject, reason or f"These tests give no design curve at {design}.")
    return _table(curve, Grade(0.5, None, design.extension))


def _table(curve: CurveEntry, grade: Grade) -> Outline:
    """The plotted outline, with more rows at its bends, where a chord would lie above it."""

    def exact(y: FloatArray) -> FloatArray:
        grades = {grade, Grade(0.5, None, grade.extension)}
        return np.min([curve.model.log_loads(y, each) for each in grades], axis=0)

    drawn = curve.outline(grade)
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
        found = exact(middles)
        bent = np.isfinite(found) & (np.abs(found - np.interp(middles, y, x)) > _BEND)
        middles, half = middles[bent], half[bent] / 2
        y, places = np.unique(np.r_[y, middles], return_index=True)
        x = np.r_[x, found[bent]][places]
        middles, half = np.r_[middles - half, middles + half], np.r_[half, half]
    outside = np.interp(y, np.log10(drawn.cycles), drawn.extrapolated) > 1e-3
    return _in_order(Outline(10**y, 10**x, outside))


def _in_order(table: Outline) -> Outline:
    """Lives that still differ when written to six digits, and stresses that never rise."""
    lives, kept = np.unique([float(f"{each:.6g}") for each in table.cycles], return_index=True)
    return Outline(lives, np.minimum.accumulate(table.load[kept]), table.extrapolated[kept])
