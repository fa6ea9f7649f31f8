"""A series' strain-life constants, its curve, and the scatter of life about that."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.fatigue.lives import Estimate, FloatArray, InsufficientData, Interval
from analysis.fatigue.regression import fit_line
from analysis.fatigue.sn.basquin import FEW_FAILURES, BasquinFit
from analysis.fatigue.strain.direct import fit_direct
from analysis.fatigue.strain.laws import StrainLife, compatible
from analysis.fatigue.strain.results import StrainTests
from analysis.fatigue.strain.two_lines import CUTOFF, TwoLines, fit_two_lines
from fatiguedb.core.verdicts import Caution, Refusal

METHODS = ("auto", "two-lines", "direct")
# benchmarks/strain_coverage.py measures the bounds that follow from these two.
# The degrees of freedom that a curve's bend takes from the lives, beyond a straight line's two.
BEND = {"two-lines": 0.5, "direct": 1.5}
# What it adds to the variance of the curve's log life, in units of the variance of their mean.
LEVERAGE = {"two-lines": 0.25, "direct": 3.5}

# Of the stress on the cyclic curve.
COMPATIBLE_WITHIN = 0.1

_NO_MODULUS = Caution(
    "no-modulus",
    "No modulus is known, so elastic and plastic strain can't be worked out from stress. Give the "
    "material a Young's modulus at the tests' temperature, or give this fit one.",
)
_ON_LIFE = Caution(
    "amplitude-on-life",
    "Amplitude is regressed on life, without run-outs, to compare with papers that do so. "
    "It is not for design.",
)


@dataclass(frozen=True)
class BentLine(BasquinFit):
    """A line that is less sure of itself, by what a curve's `bend` took from the lives."""

    bend: float = 0

    @property
    def degrees_of_freedom(self) -> float:
        return super().degrees_of_freedom - self.bend


@dataclass(frozen=True)
class StrainFit:
    """A fitted strain-life curve, with its constants and scatter.

    `method` is the one that gave the `curve`. `estimates` are the constants that are supported.
    `scatter` is the censored line of log life on minus the curve's own log life.
    """

    method: str
    modulus_mpa: float | None
    estimates: dict[str, Estimate]
    curve: StrainLife | None
    scatter: BentLine | None
    elastic_line: BasquinFit | None
    strain_range: Interval
    cycles_range: Interval
    on_life: bool = False
    warnings: tuple[Caution, ...] = ()

    uses_posterior_samples = uses_draws = False

    @property
    def why_no_design(self) -> str:
        if not self.curve:
            return "the tests give no curve of total strain."
        if self.on_life:
            return "amplitude was regressed on life."
        return self.scatter.why_no_design if self.scatter else "the lives show no scatter."

    def log_life(
        self, log_strain: FloatArray, reliability: float = 0.5, confidence: float | None = None
    ) -> FloatArray:
        """Log cycles that a share `reliability` outlast; with a `confidence`, their bound."""
        if not self.curve:
            return np.full(np.shape(log_strain), np.nan)
        own = self.curve.log_reversals_at(10**log_strain) - math.log10(2)
        if (reliability, confidence) == (0.5, None):
            return own
        line = self.scatter
        if not line or line.degrees_of_freedom < 0.5:
            return own + np.nan
        if self.method == "direct" and confidence and reliability > 0.5:
            own = np.minimum(own, self._chord(log_strain))
        middle = line.log_life(-own)
        margin = line.log_life(-own, reliability, confidence) - middle
        # The lives may lie to one side of a curve that was fitted to their two parts.
        widest = np.maximum if (confidence or 0.5) < 0.5 else np.minimum
        return margin + (widest(own, middle) if confidence else own)

    def _chord(self, log_strain: FloatArray) -> FloatArray:
        """Below the failures nothing shows a direct fit's bend, so its bounds go on straight."""
        low, high = np.log10(self.strain_range)
        last, earlier = self.log_life(np.array([low, (low + high) / 2]))
        straight = last + (last - earlier) * (low - log_strain) / ((high - low) / 2)
        return np.where(log_strain < low, straight, np.inf)


def fit_strain(
    tests: StrainTests,
    modulus_mpa: float | None = None,
    method: str = "auto",
    *,
    cutoff: float = CUTOFF,
    on_life: bool = False,
) -> StrainFit:
    """Fit a strain-life curve and its constants.

    `auto` takes the two lines where stresses allow, and else fits total strain directly.
    """
    if method not in METHODS:
        raise Refusal(f"The method must be one of {', '.join(METHODS)}.")
    if not tests.failed.any():
        lack = "only run-outs" if tests.failed.size else "no finished tests with a strain amplitude"
        raise InsufficientData(f"There are {lack}. Test at strains that break the specimens.")
    has_parts = np.isfinite(tests.stress_mpa).any() or np.isfinite(tests.plastic).any()
    lines, used = TwoLines(), "two-lines"
    if method == "two-lines" or (method == "auto" and has_parts):
        lines = fit_two_lines(tests, modulus_mpa, cutoff, on_life=on_life)
        if not modulus_mpa:
            lines.warnings.insert(0, _NO_MODULUS)
        if on_life:
            lines.warnings.insert(0, _ON_LIFE)
    if not lines.curve and method != "two-lines":
        used = _add_direct(lines, tests, modulus_mpa)
    if not (lines.estimates or lines.curve):
        raise InsufficientData(" ".join(each.message for each in lines.warnings))

    broke = tests.where(tests.failed)
    fit = StrainFit(
        method=used,
        modulus_mpa=modulus_mpa,
        estimates=lines.estimates,
        curve=lines.curve,
        scatter=_scatter(lines.curve, tests, used) if lines.curve else None,
        elastic_line=lines.elastic_line,
        strain_range=(float(broke.strain.min()), float(broke.strain.max())),
        cycles_range=(float(broke.cycles.min()), float(tests.cycles.max())),
        on_life=on_life and used == "two-lines",
    )
    return replace(fit, warnings=(*lines.warnings, *_warnings(fit, tests, cutoff)))


def _add_direct(lines: TwoLines, tests: StrainTests, modulus: float | None) -> str:
    """Add a direct fit to `lines`, and name the method that gave the curve.

    The constants of the two lines are never mixed with those of total strain.
    """
    try:
        direct = fit_direct(tests)
    except InsufficientData as refusal:
        lines.warnings.append(Caution("no-curve", str(refusal)))
        return "two-lines"
    lines.curve, fitted = direct.curve, "The curve is fitted to total strain alone"
    if lines.estimates:
        message = f"{fitted}, since the two lines are not both known."
    elif not direct.estimates:
        message = (
            f"{fitted}. It describes these tests, but they do not tell its elastic and plastic "
            "parts apart, so no constants are given. Record half-life stresses, or test at both "
            "very short and very long lives."
        )
    else:
        lines.estimates = dict(direct.estimates)
        elastic = lines.estimates.pop("elastic")
        if modulus:
            lines.estimates["sigma_f_mpa"] = Estimate(modulus * elastic.value, None)
        elif _NO_MODULUS not in lines.warnings:
            lines.warnings.append(Caution(_NO_MODULUS.code, "With no modulus, σf′ is not known."))
        if transition := direct.curve.transition_reversals:
            lines.estimates["transition_reversals"] = Estimate(transition, None)
        if direct.assumed:
            held = " and ".join(f"{n} = {lines.estimates[n].value:g}" for n in direct.assumed)
            message = f"Assumed, not measured: {held}, as is usual for steel. The tests allow it."
            lines.warnings.append(Caution("exponent-assumed", message))
        loose = " and ".join(name for name in "bc" if not lines.estimates[name].interval)
        how = f"no interval can be given for {loose}"
        message = (
            f"{fitted}, which separates the four constants poorly: {how}. Use them only together, "
            "within the tested strains. K′ and n′ need half-life stresses."
        )
    lines.warnings.append(Caution("direct-fit", message))
    return "direct"


def _scatter(curve: StrainLife, tests: StrainTests, method: str) -> BentLine | None:
    own = curve.log_reversals_at(tests.strain) - math.log10(2)
    try:
        line = fit_line(-own, np.log10(tests.cycles), tests.failed)
    except InsufficientData:
        return None
    failures, covariance = int(tests.failed.sum()), line.covariance.copy()
    covariance[0, 0] += LEVERAGE[method] * line.sigma**2 / failures
    return BentLine(
        **vars(replace(line, covariance=covariance)),
        failures=failures,
        runouts=tests.failed.size - failures,
        stress_range_mpa=(0, 0),
        cycles_range=(0, 0),
        bend=BEND[method],
    )


def compatibility(fit: StrainFit, plastic: FloatArray) -> dict[str, float | None] | None:
    """K′ and n′ as the four constants imply them, and how far their stresses are off the fitted."""
    values = {name: each.value for name, each in fit.estimates.items()}
    if not {"sigma_f_mpa", "b", "c"} <= set(values) or not 0 < values["b"] / values["c"] < 1:
        return None
    k, n = compatible(*(values[name] for name in ("sigma_f_mpa", "b", "epsilon_f", "c")))
    off = None
    if "n_prime" in values:
        ratios = k / values["k_prime_mpa"] * plastic ** (n - values["n_prime"])
        off = float(np.abs(ratios - 1).max())
    return {"k_prime_mpa": k, "n_prime": n, "stress_difference": off}


def _warnings(fit: StrainFit, tests: StrainTests, cutoff: float) -> Iterator[Caution]:
    check = compatibility(fit, tests.plastic[tests.yielded(cutoff)])
    off = check["stress_difference"] if check else None
    if off and off > COMPATIBLE_WITHIN:
        yield Caution(
            "incompatible",
            f"The cyclic curve that the four constants imply is up to {100 * off:.0f} % off the "
            "fitted one, in stress. The lines may not be straight: check the cut-off and outliers.",
        )
    failures = int(tests.failed.sum())
    if failures < FEW_FAILURES:
        message = f"The fit rests on {failures} failures. Test at least {FEW_FAILURES}."
        yield Caution("few-failures", message)
    if fit.curve and not fit.scatter:
        yield Caution(
            "no-scatter",
            "The lives lie exactly on the curve, so there are no bounds. "
            "Check that they were measured, not calculated.",
        )
