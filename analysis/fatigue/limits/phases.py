"""The three phases of self-heating at constant amplitude: a rise, a plateau and a final rise."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import minimize

from analysis.fatigue.limits.trace import STEADIEST_C, Trace, cleaned, room_covariance
from analysis.fatigue.lives import FloatArray, InsufficientData
from fatiguedb.core.verdicts import Caution

LEAST_READINGS = 30
# An exponential has settled after this many time constants: it has 5 % to go.
SETTLING = 3
# A rise is shown when it is this many standard errors. Its place was searched for, hence so many.
CLEARLY = 5
# How far the room is taken to wander during a test. More than this shows in the residuals.
DRIFT_C = 0.05
_EDGES = np.unique(
    [*np.geomspace(1e-5, 0.2, 60), *np.linspace(0, 1, 101), *(1 - np.geomspace(1e-4, 0.2, 40))]
)
# The forms of phase 1, against cycles over its length; and the powers that phase 3 may follow.
Form = Callable[[FloatArray], FloatArray]
_WARMINGS: tuple[Form, ...] = (lambda x: -np.expm1(-SETTLING * x), lambda x: np.minimum(x, 1))
_POWERS = (1, 2, 3)
# The shares of the record that phases 1 and 3 may take.
_SHARES = np.log([[1e-5, 0.9], [1e-3, 0.7]])


@dataclass(frozen=True)
class Phase:
    """One phase of self-heating.

    Errors are standard errors. `rise_c` is the change over this phase alone.
    """

    number: int
    from_cycle: float
    to_cycle: float
    cycles: float
    cycles_error: float
    rise_c: float
    rise_error_c: float


@dataclass(frozen=True)
class Phases:
    phases: tuple[Phase, ...]
    fitted: Trace
    warnings: tuple[Caution, ...] = ()


def find_phases(temperature: Trace, broke: bool) -> Phases:
    """Fit a warming, a straight plateau and, if the specimen `broke`, a final rise."""
    trace = cleaned(temperature)
    if len(trace) < LEAST_READINGS:
        raise InsufficientData(
            f"The phases need temperatures at {LEAST_READINGS} counts or more, and there are "
            f"{len(trace)}. Read the temperature more often."
        )
    end = float(trace.cycles[-1])
    curves = _curves(trace, 0, end, soars=broke)
    warnings: tuple[Caution, ...] = ()
    if broke and not curves[0].soars:
        curves = _curves(trace, 0, end, soars=False)
        text = "No final rise shows before the fracture, so there is no phase 3. The crack may "
        text += "have been away from the spot measured, or faster than the readings."
        warnings = (Caution("no-final-rise", text),)
    best = curves[0]
    _require_warming(best, trace)
    if best.starts_slowly:
        text = "The temperature climbs faster in phase 2 than in phase 1, as it can in aluminium. "
        text += "It never settles, so phase 1 ends at the bend: check that on the plot."
        warnings = (Caution("slow-start", text),)

    # Forms that fit about as well may put the ends elsewhere: that is part of the error.
    odds = np.exp([(best.misfit - each.misfit) / (2 * best.scatter) for each in curves])
    figures = best.figures(best.parameters)
    spread = odds @ np.array([(each.figures(each.parameters) - figures) ** 2 for each in curves])
    errors = np.sqrt(best.variance_of(best.figures) + spread / odds.sum())
    lengths, rises = np.split(np.array([figures, errors]).T, 2)
    phases = (
        Phase(
            number=n + 1,
            from_cycle=start,
            to_cycle=stop,
            cycles=stop - start,
            cycles_error=float(end * lengths[n, 1]),
            rise_c=float(rises[n, 0]),
            rise_error_c=float(rises[n, 1]),
        )
        for n, (start, stop) in enumerate(pairwise((end * best.ends(best.parameters)).tolist()))
    )
    fitted = Trace(end * best.x, best.at(best.x, best.parameters), best.readings)
    return Phases(tuple(phases), fitted, warnings)


def final_rise_from(temperature: Trace, start: float, end: float) -> float | None:
    """The count at which a step that ended in fracture began its final rise, if it shows one."""
    best = _curves(temperature.between(start, end), start, end, soars=True)[0]
    return start + (end - start) * float(best.ends(best.parameters)[2]) if best.soars else None


def _require_warming(best: "_PhaseCurve", trace: Trace) -> None:
    ends, end = best.ends(best.parameters), trace.cycles[-1]
    if ends[1] > 0.75 * ends[2]:
        raise InsufficientData(
            "The temperature reaches no plateau, so its phases can't be told apart. Run for "
            "longer, or at a lower amplitude."
        )
    early = trace.cycles[trace.cycles <= ends[1] * end]
    unseen = early.size < 4 or early[0] > ends[1] * end / SETTLING
    if unseen or not (best.clarity(1) > CLEARLY or best.starts_slowly):
        raise InsufficientData(
            "The readings show no first rise that stands out from their noise and later trend. "
            "Start reading before the load is applied, read more often at first, or test at a "
            "higher amplitude."
        )


class _PhaseCurve:
    """One form's generalised least-squares fit, against x, the share of the cycles.

    Its parameters are the logarithms of the shares of phases 1 and 3, then the starting
    temperature, the warming, the plateau's slope and the final rise. With no `power` it has no
    phase 3.
    """

    def __init__(
        self, x: FloatArray, bins: Trace, whiten: FloatArray, form: Form, power: int
    ) -> None:
        self.x, self.readings, self.form, self.power = x, bins.readings, form, power
        self.whiten, self.y = whiten, whiten @ bins.values
        shares = np.log([0.05, 0.05])
        if power:
            # Phase 3 is placed closely first, or phase 1 would move to make up for its misfit.
            shares = self._polished(self._scanned(shares, 1))
        shares = self._polished(self._scanned(shares, 0))
        sizes, residual = self._solve(shares)
        self.parameters, self.misfit = np.concatenate((shares, sizes)), float(residual @ residual)
        # Neighbouring residuals that are alike are worth less than their number.
        alike = float(np.clip(residual[1:] @ residual[:-1] / max(self.misfit, 1e-12), 0, 0.95))
        self.scatter = max(self.misfit / max(x.size - 6, 1) * (1 + alike) / (1 - alike), 1.0)
        slopes = self._slopes(lambda parameters: whiten @ self.at(x, parameters))
        self.covariance = self.scatter * np.linalg.pinv(slopes.T @ slopes, hermitian=True)

    def _scanned(self, shares: FloatArray, which: int) -> FloatArray:
        trials = np.tile(shares, (26, 1))
        least, most = _SHARES[which]
        trials[1:, which] = np.linspace(least, most, 25)
        return min(trials, key=self._misfit)

    def _polished(self, shares: FloatArray) -> FloatArray:
        simplex = shares + np.array([[0, 0], [-0.2, 0], [0, -0.2]])
        options = {"xatol": 2e-3, "fatol": 0.05, "maxfev": 120, "initial_simplex": simplex}
        return minimize(
            self._misfit, shares, method="Nelder-Mead", bounds=_SHARES, options=options
        ).x

    def _terms(self, x: FloatArray, shares: FloatArray) -> FloatArray:
        first, last = np.exp(shares)
        final = np.maximum(1 + (x - 1) / last, 0) ** self.power if self.power else 0 * x
        return np.array([np.ones_like(x), self.form(x / first), x, final]).T

    def _solve(self, shares: FloatArray) -> tuple[FloatArray, FloatArray]:
        terms = self.whiten @ self._terms(self.x, shares)
        sizes = np.asarray(np.linalg.lstsq(terms, self.y)[0], dtype=np.float64)
        return sizes, self.y - terms @ sizes

    def _misfit(self, shares: FloatArray) -> float:
        return float(np.sum(self._solve(shares)[1] ** 2))

    def _slopes(self, function: Callable[[FloatArray], FloatArray]) -> FloatArray:
        here, nudges = self.parameters, 1e-3 * np.eye(self.parameters.size)
        return np.array([function(here + each) - function(here - each) for each in nudges]).T / 2e-3

    def at(self, x: FloatArray, parameters: FloatArray) -> FloatArray:
        return self._terms(x, parameters[:2]) @ parameters[2:]

    def ends(self, parameters: FloatArray) -> FloatArray:
        first, last = np.exp(parameters[:2])
        return np.array([0, first, 1 - last, 1] if self.power else [0, first, 1])

    def figures(self, parameters: FloatArray) -> FloatArray:
        """Each phase's share of the cycles, then each one's rise."""
        ends = self.ends(parameters)
        return np.concatenate((np.diff(ends), np.diff(self.at(ends, parameters))))

    def variance_of(self, function: Callable[[FloatArray], FloatArray]) -> FloatArray:
        slopes = self._slopes(function)
        return np.maximum(np.sum(slopes @ self.covariance * slopes, axis=1), 0)

    def clarity(self, term: int) -> float:
        """This term's size, in standard errors."""
        terms = self.whiten @ self._terms(self.x, self.parameters[:2])
        variance = self.scatter * np.linalg.pinv(terms.T @ terms, hermitian=True)[term, term]
        return float(self.parameters[2 + term] / math.sqrt(max(variance, 1e-12)))

    @property
    def soars(self) -> bool:
        return bool(self.power) and self.clarity(3) > CLEARLY

    @property
    def starts_slowly(self) -> bool:
        """A rise that steepens early. With no phase 3 after it, that bend could be the crack."""
        ends = self.ends(self.parameters)
        start, bend = self.at(ends[:2], self.parameters)
        early = ends[1] < ends[2] / 2
        return bool(self.soars and early and bend > start and self.clarity(1) < -CLEARLY)


def _curves(trace: Trace, start: float, end: float, soars: bool) -> list[_PhaseCurve]:
    """Every form's fit, the best first."""
    bins, noise = trace.merged(start + (end - start) * _EDGES), trace.noise()
    x, forms = (bins.cycles - start) / (end - start), product(_WARMINGS, _POWERS if soars else (0,))
    covariance = DRIFT_C**2 * room_covariance(x) + np.diag(
        noise**2 / bins.readings + STEADIEST_C**2
    )
    whiten = solve_triangular(cholesky(covariance, lower=True), np.eye(x.size), lower=True)
    return sorted(
        (_PhaseCurve(x, bins, whiten, *form) for form in forms), key=lambda each: each.misfit
    )
