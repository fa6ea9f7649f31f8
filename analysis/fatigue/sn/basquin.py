"""The Basquin line: log N = intercept + slope·log S + sigma·e.

S is the stress amplitude in MPa, N the life in cycles, and logarithms are base 10. Life is the
dependent variable (ASTM E739), and run-outs are right-censored.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, nctdtrit, stdtrit

from analysis.fatigue.distributions import LOGNORMAL, Distribution
from analysis.fatigue.lives import (
    CONFIDENCE,
    SAME_LEVEL,
    Estimate,
    FloatArray,
    InsufficientData,
    Interval,
    Lives,
)
from analysis.fatigue.regression import fit_line
from analysis.fatigue.roots import crossing
from analysis.fatigue.sn.model import Parameter, SNModel, line_equation
from fatiguedb.core.numbers import counted
from fatiguedb.core.verdicts import Caution

# ASTM E739's least number of specimens, for exploratory work.
FEW_FAILURES = 6
BENT = 1.25
# Below this many degrees of freedom a tolerance bound means nothing.
LEAST_FREEDOM = 3
TIGHT_SIGMA = 0.03
# The constants that are the slope, in each of its spellings.
SLOPE_KEYS = ("slope", "k", "b")


@dataclass(frozen=True)
class BasquinFit:
    """A fitted Basquin line.

    `sigma` is the maximum-likelihood value, and `log_likelihood` uses the density of log N.
    `covariance` is of (intercept, slope, sigma), from the observed information; a slope that was
    fixed by hand has no variance. The two ranges are those of the tests.
    """

    intercept: float
    slope: float
    sigma: float
    log_likelihood: float
    covariance: FloatArray
    failures: int
    runouts: int
    stress_range_mpa: Interval
    cycles_range: Interval
    distribution: Distribution = LOGNORMAL
    warnings: tuple[Caution, ...] = ()

    @property
    def slope_is_fixed(self) -> bool:
        return not self.covariance[1, 1]

    @property
    def parameter_count(self) -> int:
        return 2 if self.slope_is_fixed else 3

    @property
    def effective_tests(self) -> float:
        """How many lognormal failures would fix sigma as well: without run-outs, their number."""
        return float(self.sigma**2 / (2 * self.covariance[2, 2]))

    @property
    def degrees_of_freedom(self) -> float:
        return self.effective_tests + 1 - self.parameter_count

    @property
    def why_no_design(self) -> str:
        if self.slope >= 0:
            return "life rises with stress."
        if self.degrees_of_freedom < LEAST_FREEDOM - 1e-6:
            return (
                "too few failures fix the scatter. Test more specimens at stresses that break them."
            )
        return ""

    def failed_share(self, log_stress: FloatArray, log_life: FloatArray) -> FloatArray:
        z = (log_life - self.intercept - self.slope * log_stress) / self.sigma
        return self.distribution.failed(z)

    def log_life(
        self, log_stress: FloatArray, reliability: float = 0.5, confidence: float | None = None
    ) -> FloatArray:
        """What a share `reliability` outlast: its estimate, or with `confidence` its lower bound.

        Without run-outs, and for lognormal life, this is Owen's exact bound. docs/sn.md
        gives its terms, under the same letters.
        """
        z = self.distribution.quantile(1 - reliability)
        location = self.intercept + self.slope * log_stress
        if confidence is None:
            return location + self.sigma * z
        (aa, ab, a_s), (_, bb, b_s), (_, _, ss) = self.covariance / self.sigma**2
        shared = a_s + b_s * log_stress
        c = shared / ss
        h = np.sqrt(aa + 2 * ab * log_stress + bb * log_stress**2 - c * shared)
        freedom = self.degrees_of_freedom
        t = nctdtrit(freedom, -(c + z) / h, confidence)
        return location - self.sigma * (c + math.sqrt(self.effective_tests / freedom) * h * t)

    def log_strength(
        self, log_life: FloatArray, reliability: float = 0.5, confidence: float | None = None
    ) -> FloatArray:
        """The inverse of `log_life`; infinite where a bound does not reach that life."""
        offset = self.sigma * self.distribution.quantile(1 - reliability)
        estimate = (log_life - self.intercept - offset) / self.slope
        if confidence is None:
            return estimate
        return crossing(
            lambda x, y: y - self.log_life(x, reliability, confidence),
            estimate - 1,
            estimate + 1,
            log_life,
        )

    def constants(self) -> dict[str, Estimate]:
        """The line in each of its usual spellings. A line that rises has only the first three.

        k = −slope; the median is S = sigma_f_mpa·(2N)^b; tn is the life at 90 % failed over that
        at 10 %, and ts = tn^(1/k) the same ratio in stress.
        """
        margin = self._t() * np.sqrt(np.diag(self.covariance))
        low, high = float(self.slope - margin[1]), float(self.slope + margin[1])
        tails = np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2
        least, most = self.sigma * np.sqrt(
            self.effective_tests / chdtri(self.degrees_of_freedom, tails)
        )
        estimates = {
            "intercept": Estimate(
                self.intercept,
                (float(self.intercept - margin[0]), float(self.intercept + margin[0])),
            ),
            "slope": Estimate(self.slope, (low, high)),
            "sigma": Estimate(self.sigma, (float(least), float(most))),
        }
        if self.slope >= 0:
            return estimates
        spread = float(self.distribution.quantile(0.9) - self.distribution.quantile(0.1))
        optional = {
            "k": Estimate(-self.slope, (-high, -low)),
            "b": Estimate(1 / self.slope, (1 / high, 1 / low) if high < 0 else None),
            "sigma_f_mpa": self._at_one_reversal(),
            "tn": _ratio(spread * self.sigma, spread * least, spread * most),
            "ts": self._stress_scatter(spread),
        }
        estimates |= {name: value for name, value in optional.items() if value}
        if self.slope_is_fixed:
            estimates |= {name: Estimate(estimates[name].value, None) for name in SLOPE_KEYS}
        return estimates

    def _at_one_reversal(self) -> Estimate | None:
        """The median line's stress at half a cycle, with Fieller's interval."""
        middle = float(self.distribution.quantile(0.5))
        median = np.array([[1, 0, middle], [0, 1, 0]])
        (aa, ab), (_, bb) = self._t() ** 2 * median @ self.covariance @ median.T
        gap = self.intercept + middle * self.sigma - math.log10(0.5)
        a, b, c = self.slope**2 - bb, gap * self.slope - ab, gap**2 - aa
        if a <= 0:
            return _ratio(-gap / self.slope, math.inf, math.inf)
        root = math.sqrt(max(b * b - a * c, 0))
        return _ratio(-gap / self.slope, (-b - root) / a, (-b + root) / a)

    def _stress_scatter(self, spread: float) -> Estimate | None:
        """ts, with a delta-method interval on the logarithm of sigma/k."""
        decades = -spread * self.sigma / self.slope
        gradient = np.array([0, -1 / self.slope, 1 / self.sigma])
        margin = self._t() * math.sqrt(gradient @ self.covariance @ gradient)
        factor = math.exp(min(margin, 50))
        return _ratio(decades, decades / factor, decades * factor)

    def _t(self) -> float:
        """Standard errors to a margin. Without run-outs this gives the exact t intervals."""
        freedom = self.degrees_of_freedom
        quantile = stdtrit(freedom, (1 + CONFIDENCE) / 2)
        return float(quantile * math.sqrt(self.effective_tests / freedom))


def fit_basquin(
    stress_mpa: ArrayLike,
    cycles: ArrayLike,
    failed: ArrayLike,
    distribution: Distribution = LOGNORMAL,
) -> BasquinFit:
    """Fit the line by maximum likelihood. `failed` is false for run-outs and stopped tests."""
    return line_through(Lives.of(stress_mpa, cycles, failed), distribution)


def line_through(
    lives: Lives, distribution: Distribution = LOGNORMAL, slope: float | None = None
) -> BasquinFit:
    """As `fit_basquin`. A `slope` is held fixed."""
    _require_a_line(lives, slope)
    line = fit_line(lives.log_stress, lives.log_cycles, lives.failed, distribution, slope)
    failures = int(lives.failed.sum())
    # A run-out far below the failures says nothing about the line there.
    broke_at = 10 ** lives.log_stress[lives.failed]
    fit = BasquinFit(
        **vars(line),
        failures=failures,
        runouts=lives.failed.size - failures,
        stress_range_mpa=(float(broke_at.min()), float(broke_at.max())),
        cycles_range=(
            float(10 ** lives.log_cycles[lives.failed].min()),
            float(10 ** lives.log_cycles.max()),
        ),
        distribution=distribution,
    )
    if fit.degrees_of_freedom < 0.25:
        raise InsufficientData(
            "There are too few failures to estimate the scatter. "
            "Test more specimens at stresses that break them."
        )
    return replace(fit, warnings=_warnings(fit, lives))


def _require_a_line(lives: Lives, slope: float | None) -> None:
    levels = lives.log_stress[lives.failed]
    if lives.failed.size == 0:
        raise InsufficientData(
            "There are no finished tests with a stress amplitude. "
            "A line needs three failures, at two or more stress levels."
        )
    if levels.size == 0:
        raise InsufficientData(
            "There are only run-outs, and no failures to draw a line through. "
            "Test at higher stresses, until specimens fail at two or more levels."
        )
    if slope is None and np.ptp(levels) < SAME_LEVEL:
        raise InsufficientData(
            "Only one stress level has failures. Test at a second level to get a slope."
        )
    if levels.size < 3:
        raise InsufficientData(
            "Fewer than three failures fix a line but say nothing of its scatter. "
            "At least three failures are needed: test another specimen."
        )


def _warnings(fit: BasquinFit, lives: Lives) -> tuple[Caution, ...]:
    messages = {}
    if fit.slope >= 0:
        messages["rising"] = (
            "Life rises with stress in these tests, which fatigue does not do, so there is "
            "no design curve. Check the stresses and lives, and test over a wider range."
        )
    elif fit.slope + fit._t() * math.sqrt(fit.covariance[1, 1]) >= 0:
        messages["slope-uncertain"] = (
            "The scatter is so large that the line could be flat. "
            "Test more specimens, at levels further apart."
        )
    if fit.failures < FEW_FAILURES:
        messages["few-failures"] = (
            f"The line rests on {counted(fit.failures, 'failure')}. "
            f"Test at least {FEW_FAILURES} before relying on it."
        )
    if fit.sigma < TIGHT_SIGMA:
        messages["scatter-small"] = (
            "These lives scatter far less than fatigue lives do. They may be averages, or lucky: "
            "test several specimens at one level before relying on the scatter."
        )
    if fit.runouts and not fit.slope_is_fixed:
        broken = lives.where(lives.failed)
        alone = fit_line(
            broken.log_stress, broken.log_cycles, broken.failed, fit.distribution
        ).slope
        if fit.slope < BENT * alone < 0:
            messages["runouts-bend-line"] = (
                f"Run-outs bend the line: its k is {-fit.slope:.3g}, against {-alone:.3g} from "
                "the failures alone. The material may have a fatigue limit here, which one "
                "straight line can't show."
            )
    return tuple(Caution(*each) for each in messages.items())


def _antilog(exponent: float) -> float | None:
    """10^exponent, or None where a nearly flat line sends it past all meaning."""
    return float(10**exponent) if abs(exponent) < 15 else None


def _ratio(decades: float, least: float, most: float) -> Estimate | None:
    value, low, high = _antilog(decades), _antilog(least), _antilog(most)
    return Estimate(value, (low, high) if low and high else None) if value else None


MODEL = SNModel(
    name="basquin",
    label="Basquin line",
    parameters={
        "k": Parameter("k", "Slope", "Life is proportional to stress amplitude to the power −k"),
        "sigma_f_mpa": Parameter(
            "σf′", "Strength coefficient", "The line's stress at one reversal"
        ),
        "b": Parameter(
            "b", "Strength exponent", "Stress amplitude = σf′·(2N)^b, where 2N is reversals"
        ),
        "sigma": Parameter(
            "σ", "Scatter of log N", "The scale of log₁₀ life, by maximum likelihood"
        ),
        "tn": Parameter(
            "TN", "Scatter in life", "The life at 90 % failed over the life at 10 % failed"
        ),
        "ts": Parameter(
            "TS", "Scatter in stress", "The stress at 90 % failed over the stress at 10 %"
        ),
        "intercept": Parameter("A", "Intercept", "log₁₀ N = A − k·log₁₀ S, with S in MPa", 5),
    },
    key_figures=("k", "tn", "sigma_f_mpa", "b"),
    fixable=("k",),
    equation=lambda values: line_equation(values["intercept"], values["slope"]),
)
