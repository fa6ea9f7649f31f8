"""The axial force that a file gave for a test, and the section that its stress was worked out for.

`Test.ran_with["force"]` holds `amplitude_n`, `mean_n`, `area_mm2` and `section`.
"""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError

from fatiguedb.core import limits
from fatiguedb.core.units import unit_of
from testing.rigs.section import RigError

if TYPE_CHECKING:
    from testing.models import Test

# Values this near are one, written to fewer digits.
_ROUNDING = 1e-3


def keep(test: "Test", force: dict[str, Any] | None) -> None:
    if force:
        test.ran_with = test.ran_with | {"force": force}


def gives_stress(test: "Test") -> bool:
    """Whether the test's stress is still the one that was worked out from its force."""
    force, stress = test.ran_with.get("force"), test.stress_amplitude_mpa or 0
    if not force:
        return False
    return math.isclose(force["amplitude_n"] / force["area_mm2"], stress, rel_tol=_ROUNDING)


def size_has_changed(test: "Test") -> bool:
    if not test.specimen or asdict(test.specimen.section) == test.ran_with["force"]["section"]:
        return False
    try:
        area = test.specimen.section.load_per_mpa("axial")
    except RigError:
        return False
    return not math.isclose(area, test.ran_with["force"]["area_mm2"], rel_tol=_ROUNDING)


def rework(test: "Test") -> None:
    """Keep the force, and work the stress out for the specimen as it is."""
    assert test.specimen
    force, section = test.ran_with["force"], test.specimen.section
    area = section.load_per_mpa("axial")
    amplitude, mean = force["amplitude_n"] / area, test.stress_mean_mpa
    mean = mean and mean * force["area_mm2"] / area
    fault = limits.STRESS.fault(amplitude, unit_of("_mpa"))
    if fault := fault or limits.MEAN_STRESS.fault(mean or 0, unit_of("_mpa")):
        raise ValidationError(f"The stress that this gives {fault}.")
    test.stress_amplitude_mpa, test.stress_mean_mpa = amplitude, mean
    keep(test, force | {"area_mm2": area, "section": asdict(section)})
