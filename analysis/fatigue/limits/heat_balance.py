"""One heat balance through all the steps of a record: dθ/dN = rate − θ/τ.

θ is the rise above the room, N the count, and τ the specimen's time constant in cycles. Each step
has its own rate. A share of θ is kept from one step to the next: all of it if they run back to
back, and none after a full rest. Besides the readings' noise, four things are random, with sizes
found by restricted maximum likelihood: the room's drift, the departure from an exponential that all
steps share, each one's own, and the differences among the rests. So the errors include them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import minimize

from analysis.fatigue.limits.load_steps import LoadStep
from analysis.fatigue.limits.trace import STEADIEST_C, Trace, room_covariance
from analysis.fatigue.lives import FloatArray

BINS = 200
# Weak priors on the logarithms of the random sizes: drift in °C, then shares of a step's rise.
_USUAL, _PRIOR_SDS = np.log([0.1, 0.01, 0.01, 0.01]), np.array([1.0, 2.0, 2.0, 2.0])
# Rests are believed if they lower the deviance by this: drift can pass for slight ones.
RESTS_SHOWN = 6
# Of the rise of a step that has no readings.
_UNKNOWN_C = 1000.0


@dataclass(frozen=True)
class Balance:
    """A fitted heat balance: the time constant, and each load step's heating.

    Each array has a row for each step: a value and its standard error. `settled_c` is the rise to
    which a step tends, and `reached_c` that at its end.
    """

    time_constant_cycles: float
    time_constant_error_cycles: float
    rate_c_per_cycle: FloatArray
    settled_c: FloatArray
    reached_c: FloatArray
    fitted: Trace
    room: Trace


def solve_balance(temperature: Trace, holds: Sequence[LoadStep]) -> Balance:
    """Fit the heat balance to a record of temperature.

    `holds`, the load steps, follow one another without gaps. Any with a stress makes heat.
    """
    model = _BalanceModel(temperature, holds)
    span = np.log([np.median(model.length) / 300, model.length.sum() * 10])

    def best(least_kept: float) -> tuple[float, FloatArray]:
        # Wide departures at first, so that the drift does not take up what is the steps'.
        sizes = _USUAL + np.array([0, 2, 1, 1])
        trials = [np.array([tau, least_kept, *sizes]) for tau in np.linspace(span[0], span[1], 14)]
        bounds = [span, (least_kept, 1), (-7, 3), *[(-8, 1)] * 3]
        options = {"ftol": 1e-5, "eps": 1e-5, "maxfun": 400}
        search = minimize(model.cost, min(trials, key=model.cost), bounds=bounds, options=options)
        return search.fun, search.x

    (back_to_back, settings), (with_rests, rested) = best(1), best(0)
    return model.balance(rested if with_rests < back_to_back - RESTS_SHOWN else settings)


class _BalanceModel:
    """The heat balance of one record, as a function of its settings.

    Its settings are ln τ, the share kept, and the logarithms of the four random sizes.
    """

    def __init__(self, temperature: Trace, steps: Sequence[LoadStep]) -> None:
        self.start = np.array([step.from_cycle for step in steps])
        self.length = np.array([step.cycles for step in steps])
        self.loaded = np.array([step.stress_amplitude_mpa != 0 for step in steps])
        # Narrower bins early in a step, where the temperature moves fastest.
        shares = np.linspace(0, 1, max(BINS // len(steps), 6) + 1) ** 1.7
        edges = (self.start[:, None] + self.length[:, None] * shares[1:]).ravel()
        trace = temperature[temperature.cycles <= steps[-1].to_cycle]
        self.bins = bins = trace.merged(np.array([self.start[0], *edges]))
        self.step_of_bin = step_of_bin = np.maximum(np.searchsorted(self.start, bins.cycles) - 1, 0)
        self.into = np.maximum(bins.cycles - self.start[step_of_bin], 0)
        self.origin = float(bins.values[:3].mean())
        self.y = bins.values - self.origin
        self.noise = np.diag(trace.noise() ** 2 / bins.readings + STEADIEST_C**2)

        self.drift = room_covariance((bins.cycles - bins.cycles[0]) / self.length.sum())
        self.drift_at_rest = 0.1 * np.minimum.outer(step_of_bin, step_of_bin) / len(steps)
        # A step's departure is a random walk back from its end, in proportion to its rise.
        size = np.zeros(len(steps))
        np.maximum.at(size, step_of_bin, np.abs(self.y))
        self.same = step_of_bin[:, None] == step_of_bin
        to_go = 1 - self.into / self.length[step_of_bin]
        hot = (size * self.loaded)[step_of_bin]
        self.departure = np.minimum.outer(to_go, to_go) * np.outer(hot, hot)
        self.size_before = np.concatenate(([0], size[:-1]))[step_of_bin]

    def _terms(self, log_tau: float, kept: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The response to each step, at each bin and each step's end; and a unit's settled rise.

        A unit of a step's heat raises the temperature by 1 °C over that step.
        """
        tau = math.exp(log_tau)
        settled = self.loaded / -np.expm1(-self.length / tau)
        begins, ends = np.zeros((2, self.length.size, self.length.size))
        for k, length in enumerate(self.length):
            begins[k] = kept * ends[k - 1] if k else 0
            ends[k] = begins[k] * math.exp(-length / tau)
            ends[k, k] = self.loaded[k]
        left = np.exp(-self.into / tau)
        terms = begins[self.step_of_bin] * left[:, None]
        terms[np.arange(left.size), self.step_of_bin] = settled[self.step_of_bin] * (1 - left)
        return np.column_stack((terms, np.ones(left.size))), ends, settled

    def _covariances(self, settings: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The room's covariance, and the Cholesky factor of the whole."""
        drift, shared, own, rests = np.exp(2 * settings[2:])
        room = drift * (self.drift + (1 - settings[1]) * self.drift_at_rest)
        left = self.size_before * np.exp(-self.into / math.exp(settings[0]))
        whole = room + self.noise + (shared + own * self.same) * self.departure
        whole += rests * self.same * np.outer(left, left)
        return room, cholesky(whole, lower=True, check_finite=False)

    def _fit(
        self, factor: FloatArray, terms: FloatArray, prior_sds: Sequence[float] = ()
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Generalised least squares: the sizes, their information, and the whitened residual."""
        both = np.column_stack((terms, self.y))
        white = solve_triangular(factor, both, lower=True, check_finite=False)
        terms, y = white[:, :-1], white[:, -1]
        prior = np.array([_UNKNOWN_C] * (terms.shape[1] - len(prior_sds)) + [*prior_sds])
        information = terms.T @ terms + np.diag(prior**-2)
        sizes = np.linalg.solve(information, terms.T @ y)
        return sizes, information, y - terms @ sizes

    def cost(self, settings: FloatArray) -> float:
        _, factor = self._covariances(settings)
        _, information, residual = self._fit(factor, self._terms(*settings[:2])[0])
        volume = 2 * np.log(np.diag(factor)).sum() + np.linalg.slogdet(information)[1]
        return float(
            residual @ residual + volume + np.sum(((settings[2:] - _USUAL) / _PRIOR_SDS) ** 2)
        )

    def _figures(self, point: FloatArray) -> FloatArray:
        """Rates, settled rises and rises reached, from the sizes, ln τ and the share kept."""
        heat, (_, ends, settled) = point[:-3], self._terms(*point[-2:])
        return np.array([heat * settled / math.exp(point[-2]), heat * settled, ends @ heat])

    def balance(self, settings: FloatArray) -> Balance:
        (room, factor), terms = self._covariances(settings), self._terms(*settings[:2])[0]
        sizes, _, residual = self._fit(factor, terms)
        # τ and the share kept are uncertain too: the model is linearised in them.
        nudge = 1e-5
        moved = [self._terms(*(settings[:2] + each))[0] for each in nudge * np.eye(2)]
        widened = np.column_stack((terms, *((each - terms) @ sizes / nudge for each in moved)))
        prior_sds = 2.0, 0.3 if settings[1] < 1 else 1e-3
        covariance = np.linalg.inv(self._fit(factor, widened, prior_sds)[1])
        point = np.concatenate((sizes, settings[:2]))
        figures = self._figures(point)
        slopes = np.array([self._figures(point + each) for each in nudge * np.eye(point.size)])
        slopes = (slopes - figures) / nudge
        variance = np.einsum("ifk,ij,jfk->fk", slopes, covariance, slopes)
        rate, settled, reached = np.stack((figures, np.sqrt(np.maximum(variance, 0))), axis=-1)

        pull = solve_triangular(factor, residual, lower=True, trans="T")
        tau, cycles, readings = math.exp(settings[0]), self.bins.cycles, self.bins.readings
        return Balance(
            time_constant_cycles=tau,
            time_constant_error_cycles=tau * math.sqrt(covariance[-2, -2]),
            rate_c_per_cycle=rate,
            settled_c=settled,
            reached_c=reached,
            fitted=Trace(cycles, self.bins.values - self.noise @ pull, readings),
            room=Trace(cycles, self.origin + sizes[-1] + room @ pull, readings),
        )
