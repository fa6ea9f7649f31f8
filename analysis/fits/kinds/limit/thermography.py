"""The steps of a thermographic series: worked out from its tests' readings, or typed in."""

from typing import Any

from analysis.fatigue.life_curve import STRESS
from analysis.fatigue.limits.limit import LimitFit
from analysis.fatigue.limits.thermography import fit_thermography, warnings_on_split
from analysis.fatigue.pooling import shift_between
from analysis.fatigue.sn.agreement import Agreement
from analysis.fits.kinds.kind import Options
from analysis.fits.samples import Entry, Sample, having
from analysis.models import Fit
from analysis.reduction.self_heating import steps_of
from fatiguedb.core.verdicts import Caution, Refusal

RISE, RATE = "temperature_rise_c", "heating_rate_c_per_cycle"
ERRORS = {RISE: "temperature_rise_error_c", RATE: "heating_rate_error_c_per_cycle"}
MEASURES = {"auto": "Rises if all settled, else rates", "rise": "Rise", "rate": "Heating rate"}
NEEDS = (
    "temperature readings in steps, or a stress amplitude and a temperature rise or heating rate"
)


def steps(entries: list[Entry], options: Options) -> Sample:
    """A point for each step. A test or a row that states its heating is one step."""
    steps_seen, warnings = [], []
    for entry in entries:
        typed = STRESS in entry.values and (RISE in entry.values or RATE in entry.values)
        if entry.exclusion or typed or entry.test is None:
            steps_seen.append(entry)
            continue
        try:
            own, said = steps_of(entry.test)
        except Refusal as refusal:
            steps_seen.append(Entry(entry.place, {}, str(refusal)))
            continue
        about = {"specimen_id": entry.test.specimen_id or -entry.test.pk}
        steps_seen += [Entry(entry.place, about | _rounded(step), "") for step in own]
        warnings += [Caution(each.code, f"{entry.test}: {each.message}") for each in said]
    measure = _measure([entry.values for entry in steps_seen if not entry.exclusion], options)
    sample = having(steps_seen, STRESS, measure, also=(ERRORS[measure], "specimen_id"))
    sample.warnings += warnings
    return sample


def _rounded(step: dict[str, Any]) -> dict[str, Any]:
    # Rounded, so that the last digits of an optimiser do not pass for new evidence.
    return {
        name: float(f"{value:.6g}") if isinstance(value, float) else value
        for name, value in step.items()
        if value is not None
    }


def _measure(steps_seen: list[dict[str, Any]], options: Options) -> str:
    if chosen := {"rise": RISE, "rate": RATE}.get(options.get("heating", "")):
        return chosen
    settled = all(step.get("settled") for step in steps_seen)
    return RATE if not settled and any(RATE in step for step in steps_seen) else RISE


def measure_of(points: list[dict[str, Any]]) -> str:
    return RATE if RATE in points[0] else RISE


def specimens(sample: Sample) -> int:
    """Steps that name no specimen are taken to be of one."""
    return len(set(sample.column("specimen_id")))


def fit(sample: Sample, options: Options) -> LimitFit:
    measure = measure_of(sample.points)
    errors = sample.column(ERRORS[measure])
    return fit_thermography(
        sample.column(STRESS),
        sample.column(measure),
        options.get("split_mpa"),
        specimens(sample),
        None if None in errors else errors,
    )


def agreement(sample: Sample, fit: LimitFit, series: list[int]) -> Agreement:
    """Whether the series reach the same heating at the same stress, on the steep line."""
    columns = sample.column(measure_of(sample.points)), sample.column(STRESS), series
    steep = [
        row for row in zip(*columns, strict=True) if row[1] >= fit.details["first_steep_step_mpa"]
    ]
    return shift_between(*zip(*steep, strict=True))


def on_split(fit: Fit) -> list[Caution]:
    sample = Sample(fit.points)
    heating = sample.column(measure_of(fit.points))
    return warnings_on_split(sample.column(STRESS), heating, fit.options["split_mpa"])
