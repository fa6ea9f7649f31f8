"""Reference cases of fatigue limits."""

from analysis.fatigue.limits.dixon import fit_dixon
from analysis.fatigue.limits.estimate import estimate_limit
from analysis.fatigue.limits.extrapolation import extrapolate_limit
from analysis.fatigue.limits.limit import LimitFit
from analysis.fatigue.limits.probit import fit_probit
from analysis.fatigue.limits.prot import fit_prot
from analysis.fatigue.limits.staircase import fit_staircase
from analysis.fatigue.limits.step_lengths import fit_lengths
from analysis.fatigue.limits.thermography import fit_thermography
from analysis.verification.case import PUBLICATION, Case, Figure
from analysis.verification.inputs import column

_STAIRS = [300, 290, 280, 290, 300, 310, 300, 290, 300, 290, 280, 270, 280, 290, 300]
_BROKE = [mark == "X" for mark in "XXOOOXXOXXXOOOX"]
_MARTINS = (
    "Martins, Bandeira, Lima and Castro, “Evaluation of the Fatigue Limits of Aluminum Alloys by "
    "Thermographic and εN techniques”"
)


def _with_sd(fit: LimitFit) -> list[float | None]:
    return [fit.fatigue_limit_mpa, fit.sd_mpa]


def _dixon() -> list[float]:
    failed = [mark == "X" for mark in "OXOXXO"]
    return [fit_dixon([100, 110, 100, 110, 100, 90], failed).fatigue_limit_mpa]


def _prot() -> list[float]:
    rates = [1e-4 * each for each in (1, 1, 4, 4, 9, 9, 16, 16)]
    return [fit_prot(rates, [262, 258, 279, 283, 298, 303, 322, 317]).fatigue_limit_mpa]


def _thermography() -> list[float]:
    fit = fit_thermography(range(100, 241, 20), [0.21, 0.24, 0.31, 0.33, 1.3, 3.4, 5.2, 7.3])
    return [fit.fatigue_limit_mpa, fit.details["crossing_mpa"]]


def _phases() -> list[float]:
    names = ("stress_amplitude_mpa", "phase1_cycles")
    line = fit_lengths(*(column("al6351-thermal-phases", name) for name in names))
    return [line.intercept_cycles, line.slope_cycles_per_mpa]


def _extrapolated() -> list[float]:
    return [extrapolate_limit(411.36, -0.047, 5e8).fatigue_limit_mpa]


def _temperature_factor() -> list[float]:
    factors = estimate_limit(600, "steel", temperature_c=25).factors
    return [factor.value for factor in factors if factor.name == "temperature"]


CASES = [
    Case(
        "Staircase of 15 invented specimens (Dixon and Mood)",
        lambda: _with_sd(fit_staircase(_STAIRS, _BROKE)),
        [Figure("Limit", "290.714", "MPa"), Figure("Standard deviation", "13.694", "MPa")],
    ),
    Case(
        "Probit on the same staircase",
        lambda: _with_sd(fit_probit(_STAIRS, _BROKE)),
        [Figure("Limit", "290.089", "MPa"), Figure("Standard deviation", "12.648", "MPa")],
    ),
    Case("Dixon's method: six invented specimens", _dixon, [Figure("Limit", "101.687", "MPa")]),
    Case("Prot's method: eight invented ramps", _prot, [Figure("Limit", "240.75", "MPa")]),
    Case(
        "Thermography: eight invented steps",
        _thermography,
        [Figure("Limit", "166.566", "MPa"), Figure("Crossing of the lines", "170.191", "MPa")],
    ),
    Case(
        "Length of the first thermal phase: 6351-T6",
        _phases,
        [Figure("Intercept", "265561", "cycles"), Figure("Slope", "-881.56", "cycles/MPa")],
    ),
    Case(
        "Strain-life constants of 6351-T6, extrapolated to 5e8 cycles",
        _extrapolated,
        [Figure("Limit", "155.4", "MPa")],
        f"{_MARTINS}. Their constants are rounded",
        PUBLICATION,
    ),
    Case(
        "Estimate from tensile strength: 6351-T6, 352 MPa",
        lambda: [estimate_limit(352, "aluminium").unmodified_limit_mpa],
        [Figure("Limit", "130", "MPa")],
        _MARTINS,
        PUBLICATION,
    ),
    Case("Temperature factor of steel at 25 °C", _temperature_factor, [Figure("kΘ", "1.002")]),
]
