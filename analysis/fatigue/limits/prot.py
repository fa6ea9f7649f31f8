"""Prot's (1948) method: the amplitude rises steadily until the specimen breaks."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import stdtrit

from analysis.fatigue.limits.limit import LimitFit, paired
from analysis.fatigue.limits.probit import UNBOUNDED
from analysis.fatigue.lives import CONFIDENCE, FloatArray, InsufficientData
from analysis.fatigue.regression import least_squares, squared_error
from fatiguedb.core.verdicts import Caution, Refusal

# A fitted exponent is believed only within this range. Its interval may reach far beyond.
LEAST_EXPONENT, MOST_EXPONENT = 0.05, 2
_EXPONENTS = np.geomspace(0.005, 20, 1200)
_MEND = "Test at rates further apart, above all slower ones, or keep Prot's exponent of ½."


def fit_prot(
    rate: ArrayLike, fracture_stress_mpa: ArrayLike, exponent: float | None = 0.5
) -> LimitFit:
    """Extrapolate fracture stress to a rate of zero, on S = limit + K·rate^exponent.

    `rate` is the rise in stress amplitude per cycle, in MPa. An `exponent` of None is fitted.
    """
    rates, stress = paired(rate, fracture_stress_mpa, "loading rate")
    if exponent is not None and not LEAST_EXPONENT <= exponent <= MOST_EXPONENT:
        raise Refusal(f"The exponent must be from {LEAST_EXPONENT} to {MOST_EXPONENT}.")
    if rates.size == 0 or rates.max() < 1.01 * rates.min():
        raise InsufficientData("Prot's method needs tests at two or more loading rates.")
    relative = rates / rates.max()
    _rising_line(relative ** (exponent or 0.5), stress)
    n = exponent or _best_exponent(relative, stress)
    limit, rise = _rising_line(relative**n, stress)

    warnings = []
    if exponent:
        interval = _interval([relative**n], stress, stress.size - 2)
    else:
        interval = _interval([relative**each for each in (n, *_EXPONENTS)], stress, stress.size - 3)
        if not interval:
            message = f"These tests hardly fix the exponent, and the limit hangs on it. {_MEND}"
            warnings.append(Caution("exponent-undetermined", message))
    details = {"coefficient": rise / float(rates.max()) ** n, "exponent": n}
    return LimitFit(
        fatigue_limit_mpa=limit,
        sd_mpa=None,
        interval_mpa=interval,
        details=details,
        warnings=() if interval else (UNBOUNDED, *warnings),
    )


def _rising_line(x: FloatArray, stress: FloatArray) -> tuple[float, float]:
    limit, rise = least_squares(x, stress)
    if rise <= 0:
        raise InsufficientData(
            "Faster loading did not break the specimens at higher stresses, as Prot's method "
            "needs. Check the rates, and test at rates further apart."
        )
    return limit, rise


def _best_exponent(rates: FloatArray, stress: FloatArray) -> float:
    if not np.any((rates > 1.01 * rates.min()) & (1.01 * rates < rates.max())):
        raise InsufficientData(
            "Fitting the exponent needs tests at three or more loading rates. "
            "Test at another rate, or keep Prot's exponent of ½."
        )

    def error(n: float) -> float:
        return squared_error(rates**n, stress)

    near = min(_EXPONENTS, key=error)
    best = float(minimize_scalar(error, bounds=(near / 1.01, near * 1.01), method="bounded").x)
    if not LEAST_EXPONENT <= best <= MOST_EXPONENT:
        raise InsufficientData(
            f"No exponent from {LEAST_EXPONENT} to {MOST_EXPONENT} fits these tests best, "
            f"so they don't determine it. {_MEND}"
        )
    return best


def _interval(
    abscissae: list[FloatArray], stress: FloatArray, freedom: int
) -> tuple[float, float] | None:
    """Every limit whose squared error, on any of these abscissae, passes the F test.

    The first abscissa is the best. With that one alone, this is Student's interval.
    """
    least = squared_error(abscissae[0], stress)
    if freedom < 1 or least <= (1e-9 * stress.mean()) ** 2:
        return None
    allowed = least * (1 + stdtrit(freedom, (1 + CONFIDENCE) / 2) ** 2 / freedom)
    ends = []
    for x in abscissae:
        spare = allowed - squared_error(x, stress)
        if spare >= 0:
            margin = math.sqrt(spare * (1 + x.mean() ** 2 / x.var()) / x.size)
            limit = least_squares(x, stress)[0]
            ends += [limit - margin, limit + margin]
    return (min(ends), max(ends)) if min(ends) > 0 else None
