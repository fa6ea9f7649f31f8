"""A fatigue limit read off the elastic term of a strain-life curve, far beyond its tests."""

import math

import numpy as np

from analysis.fatigue.limits.limit import LimitFit
from analysis.fatigue.lives import CONFIDENCE
from analysis.fatigue.sn.basquin import BasquinFit
from fatiguedb.core.verdicts import Caution, Refusal

_EXTRAPOLATED = Caution(
    "extrapolated",
    "This is the elastic line of a strain-life curve, extrapolated: no specimen was run to find "
    "it, and any interval takes the line to stay straight. Confirm it with tests at that life.",
)


def extrapolate_limit(
    sigma_f_mpa: float, b: float, life_cycles: float, line: BasquinFit | None = None
) -> LimitFit:
    """σf′(2N)^b, with N = `life_cycles`, not reversals. The fitted `line` gives an interval."""
    if not 0 < sigma_f_mpa < math.inf:
        raise Refusal("The fatigue strength coefficient σf′ must be a number above zero.")
    if not -math.inf < b < 0:
        raise Refusal(
            "The exponent b must be below zero: a curve that does not fall gives no limit. "
            "Test over a wider range of lives."
        )
    if not 1 <= life_cycles < math.inf:
        raise Refusal("The life must be at least one cycle.")
    details = {"sigma_f_mpa": sigma_f_mpa, "b": b, "life_cycles": life_cycles}
    interval = None
    if line:
        life, tails = np.log10([life_cycles]), ((1 + CONFIDENCE) / 2, (1 - CONFIDENCE) / 2)
        low, high = (float(line.log_strength(life, 0.5, each)[0]) for each in tails)
        interval = (10**low, 10**high) if math.isfinite(low + high) else None
    return LimitFit(
        fatigue_limit_mpa=sigma_f_mpa * (2 * life_cycles) ** b,
        sd_mpa=None,
        interval_mpa=interval,
        details=details,
        warnings=(_EXTRAPOLATED,),
    )
