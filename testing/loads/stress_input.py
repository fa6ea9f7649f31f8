"""Putting a stress on a test, in whichever way it was stated."""

from django.core.exceptions import ValidationError

from fatiguedb.core import limits
from fatiguedb.core.units import unit_of
from testing.models import Test
from testing.rigs.cycle import stress_cycle
from testing.rigs.section import RigError

# The ways to state a stress besides its amplitude and mean.
STRESS_INPUTS = {
    "stress_range_mpa": ("Stress range", limits.Limits(0, 2 * limits.STRESS.high)),
    "stress_max_mpa": ("Maximum stress", limits.MEAN_STRESS),
    "stress_min_mpa": ("Minimum stress", limits.MEAN_STRESS),
    "r_ratio": ("R", limits.FINITE),
}


def set_stress(test: Test, **stated: float | None) -> None:
    """Set the test's amplitude and mean. A maximum on its own takes its R from the series."""
    alone = [name for name, value in stated.items() if value is not None] == ["stress_max_mpa"]
    if alone and test.series:
        stated["r_ratio"] = test.series.r_ratio
    try:
        cycle = stress_cycle(**stated)
    except RigError as error:
        raise ValidationError({error.field: str(error)}) from None
    for name, fault in (
        ("amplitude", limits.STRESS.fault(cycle.amplitude, unit_of("_mpa"))),
        ("mean", limits.MEAN_STRESS.fault(cycle.mean or 0, unit_of("_mpa"))),
    ):
        if fault:
            raise ValidationError({"r_ratio": f"The {name} that this gives {fault}."})
    test.stress_amplitude_mpa, test.stress_mean_mpa = cycle.amplitude, cycle.mean
