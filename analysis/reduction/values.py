"""What a fit takes from a strain-controlled test: typed values first, then measured ones."""

from typing import Any

from analysis.reduction.half_life import TYPED_IN, half_life_of
from analysis.reduction.sources import has_loops_or_peaks
from analysis.reduction.store import reduction_of
from testing.models import Outcome, Test

# Plastic strain is not among them: a fit works it out with one modulus for all its tests.
_FITTED = ("stress_amplitude_mpa", "stress_mean_mpa", "modulus_mpa", "load_drop_cycles")


def with_reduction(test: Test, typed: dict[str, Any]) -> dict[str, Any]:
    values = dict(typed)
    if test.series and not test.why_ineligible and has_loops_or_peaks(test):
        measured = half_life_of(test, reduction_of(test), test.series.load_drop_percent).values
        for name in measured.keys() & set(_FITTED):
            values.setdefault(TYPED_IN[name], float(f"{measured[name]:.7g}"))
    if dropped := values.get("load_drop_cycles"):
        values |= {"cycles": int(dropped), "outcome": Outcome.FAILURE.value}
    return values
