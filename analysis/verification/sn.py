"""Reference cases of S-N curves and their design values."""

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.lives import Lives
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.design import life_at
from analysis.fatigue.sn.e739 import e739_table, stress_on_life
from analysis.verification.case import PEER, PUBLICATION, Case, Figure
from analysis.verification.inputs import Columns, lives

_TORSION, _K536 = "aisi1045-torsion", ("k536-stress-life", "K536 600 C")
# Two invented series, which share seven failures and differ in their two run-outs.
_STRESS: list[float] = [400, 400, 350, 350, 300, 300, 270]
_CYCLES = [4e4, 9e4, 1.1e5, 2.6e5, 3.5e5, 9e5, 1.2e6]
_FAILED = [True] * 7 + [False] * 2
_RUNOUTS = ([*_STRESS, 270, 270], [*_CYCLES, 2e6, 2e6], _FAILED)
_BENT = ([*_STRESS, 270, 250], [*_CYCLES, 1e7, 1e7], _FAILED)
# Kilocycles by stress, drawn from a random-limit model and stopped at 10⁸ cycles.
_DRAWN = {
    500: (39, 62, 35, 45),
    400: (190, 180, 180, 150),
    340: (550, 530, 480, 950),
    315: (730, 5900, 1700, 2900),
    300: (23_000, 81_000, 100_000, 100_000),
}


def _line(columns: Columns, distribution: str = "lognormal") -> list[float]:
    line = fit_sn(*columns, "basquin", distribution).line
    return [line.intercept, line.slope, line.sigma, line.log_likelihood]


def _of_line(*expected: str) -> list[Figure]:
    return list(map(Figure, ("Intercept", "Slope", "Sigma", "Log-likelihood"), expected))


def _with_limit(columns: Columns, model: str) -> list[float]:
    curve = fit_sn(*columns, model).limited
    if not curve:
        return []
    intercept, slope, sigma, log_limit, scatter = curve.parameters
    return [intercept, slope, sigma, curve.log_likelihood, 10**log_limit, scatter]


def _of_limit(limit_mpa: str, scatter: str) -> list[Figure]:
    return [Figure("Median limit", limit_mpa, "MPa"), Figure("Sigma of its logarithm", scatter)]


def _drawn() -> Columns:
    cycles = [1e3 * life for level in _DRAWN.values() for life in level]
    stress: list[float] = [stress for stress, level in _DRAWN.items() for _ in level]
    return stress, cycles, [life < 1e8 for life in cycles]


def _e739() -> list[float | None]:
    table = e739_table(Lives.of(*lives(_TORSION)))
    return [table.s, table.lack_of_fit, table.critical]


def _speed_on_life() -> list[float]:
    line = stress_on_life(Lives.of(*lives(_TORSION, load="motor_rpm")))
    return [line.intercept, line.slope, line.r]


def _design(columns: Columns, stress_mpa: float, *shares: float) -> list[float | None]:
    fit = fit_sn(*columns, "basquin")
    return [life_at(fit, stress_mpa, ReliabilityLevel(share, share)).design for share in shares]


def _scatter() -> list[float]:
    fit = fit_sn([200, 200, 400, 400], [10**6.2, 10**5.8, 10**4.7, 10**4.3], [True] * 4, "basquin")
    return [fit.constants()["tn"].value]


def _bent() -> list[float | None]:
    fit = fit_sn(*_BENT)
    return [fit.line.slope, fit.finite_line.slope if fit.finite_line else None]


CASES = [
    Case(
        "Basquin line: AISI 1045 in torsion",
        lambda: _line(lives(_TORSION)),
        _of_line("9.45468", "-2.95576", "0.319545", "-6.67396"),
    ),
    Case(
        "Basquin line with run-outs: K536 at 600 °C",
        lambda: _line(lives(*_K536)),
        _of_line("49.51921", "-18.62713", "0.41911", "-11.66489"),
    ),
    Case(
        "The same line, against a survival regression",
        lambda: _line(lives(*_K536))[:3],
        _of_line("49.519", "-18.627", "0.41911"),
        "lifelines 0.30.3, LogNormalAFTFitter, brought to base 10",
        PEER,
    ),
    Case(
        "The same tests, with Weibull life",
        lambda: _line(lives(*_K536), "weibull")[:3],
        _of_line("49.584", "-18.570", "0.36840"),
        "lifelines 0.30.3, WeibullAFTFitter, brought to base 10",
        PEER,
    ),
    Case(
        "Knee model: K536 at 400 °C",
        lambda: _with_limit(lives(_K536[0], "K536 400 C"), "knee"),
        _of_line("57.706", "-21.592", "0.5730", "-14.9051") + _of_limit("241.79", "0.005246"),
        "The likelihood written out separately, and maximised by Nelder and Mead's search",
    ),
    Case(
        "Random-limit model: twenty simulated tests",
        lambda: _with_limit(_drawn(), "random-limit"),
        _of_line("8.566", "-1.6853", "0.0870", "3.4921") + _of_limit("296.36", "0.01078"),
        "The likelihood summed over 8,001 limits, and maximised by Nelder and Mead's search",
    ),
    Case(
        "ASTM E739 table: the torsion tests",
        _e739,
        [Figure("s", "0.33375"), Figure("Lack of fit F", "1.701"), Figure("Critical F", "3.127")],
    ),
    Case(
        "Log motor speed on log life: the torsion tests",
        _speed_on_life,
        [Figure("Intercept", "3.3458"), Figure("Slope", "-0.09232"), Figure("r", "-0.7388")],
        "Peña Bustos and Álvarez Vargas, “Design and construction of a torsional fatigue testing "
        "machine operated by inertial loads”",
        PUBLICATION,
    ),
    Case("Scatter of life at a lognormal sigma of 0.2", _scatter, [Figure("TN", "3.2555")]),
    Case(
        "Design life at 100 MPa: the torsion tests",
        lambda: _design(lives(_TORSION), 100, 0.9, 0.95),
        [Figure("R90C90", "930.53", "cycles"), Figure("R95C95", "585.04", "cycles")],
        "Owen's exact bound, calculated separately",
    ),
    Case(
        "Design life at 300 MPa: nine invented tests, two of them run-outs",
        lambda: _design(_RUNOUTS, 300, 0.9),
        [Figure("R90C90", "195819", "cycles")],
        "This project's own approximate bound, calculated separately. It is no standard's method",
    ),
    Case(
        "A line that run-outs have bent: nine invented tests",
        _bent,
        [Figure("Slope", "-11.46"), Figure("Slope of the failures", "-7.68")],
    ),
]
