"""A strain-life fit as plain JSON values: what the API sends and the command prints."""

import math
from dataclasses import asdict
from typing import Any

from analysis.fatigue.strain.fit import StrainFit, compatibility
from analysis.fatigue.strain.results import StrainTests

CONSTANTS = ("sigma_f_mpa", "b", "epsilon_f", "c", "k_prime_mpa", "n_prime")


def summarise(fit: StrainFit, tests: StrainTests, cutoff: float) -> dict[str, Any]:
    """A strain-life fit's result, as JSON values.

    A constant that the tests do not support is None. `parts` has a row for each test.
    """
    estimates, yielded = dict(fit.estimates), tests.yielded(cutoff)
    if fit.scatter and fit.scatter.degrees_of_freedom >= 0.5:
        estimates |= {
            n: each for n, each in fit.scatter.constants().items() if n in ("sigma", "tn")
        }
    names = (*CONSTANTS, "transition_reversals", "sigma", "tn")
    elastic = tests.stress_mpa / (fit.modulus_mpa or math.nan)
    return {
        "method": fit.method,
        "modulus_mpa": fit.modulus_mpa,
        "failures": int(tests.failed.sum()),
        "runouts": int((~tests.failed).sum()),
        **{name: estimates[name].value if name in estimates else None for name in names},
        "intervals": {name: each.interval for name, each in estimates.items()},
        "compatibility": compatibility(fit, tests.plastic[yielded]),
        "curve": asdict(fit.curve) if fit.curve else None,
        "plastic_cutoff": cutoff,
        "strain_range": fit.strain_range,
        "cycles_range": fit.cycles_range,
        "parts": [
            {"elastic": _finite_or_none(e), "plastic": _finite_or_none(p), "in_plastic_line": used}
            for e, p, used in zip(elastic, tests.plastic, yielded.tolist(), strict=True)
        ],
    }


def _finite_or_none(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
