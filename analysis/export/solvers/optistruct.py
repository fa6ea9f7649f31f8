"""OptiStruct's MATFAT card, in free format: eight columns would leave four digits of a pascal."""

import math
import textwrap

import numpy as np

from analysis.export.constants import all_six
from analysis.export.data import ExportData, Written
from analysis.export.solvers.slopes import Slopes, slopes_under
from materials.quantities import TENSILE, YIELD

# Altair confines its S-N method to longer lives.
LEAST_KNEE = 1000
_SPELT = str.maketrans(
    {"σ": "sigma_", "ε": "epsilon_", "′": "'", "−": "-", "–": "-", "·": "*", "°": "deg "}
    | {"“": '"', "”": '"', "’": "'", "×": "x"}
)


def write(data: ExportData) -> Written:
    static = [data.strength(each) for each in (YIELD, TENSILE)]
    if not any(static):
        data.warn(
            "no-strength",
            "No tensile or yield strength is on record at this temperature, so YS and UTS are "
            "blank. Give a tensile strength before running the card.",
        )
    data.facts["Use"] = (
        "Change MID from 1 to that of the part's MAT1. Set STRESSU on FATPARM to the model's unit."
    )
    rows = [
        f"MATFAT,1,{data.stress.symbol.upper()}",
        "+,STATIC," + ",".join(_real(data.stress.shown(s)) if s else "" for s in static),
        *(_strain_life(data) if data.constants else _stress_life(data)),
    ]
    comments = [line for label, text in data.notes() for line in _comment(f"{label}: {text}")]
    return Written("\n".join([*comments, *rows, ""]))


def _strain_life(data: ExportData) -> list[str]:
    values = all_six(data)
    data.facts["Card"] = "Nc, the limit in reversals, and the standard errors are left blank."
    names = ("sigma_f_mpa", "b", "c", "epsilon_f", "n_prime", "k_prime_mpa")
    return ["$ EN,Sf,b,c,Ef,np,Kp", "+,EN," + ",".join(_real(values[name]) for name in names)]


def _stress_life(data: ExportData) -> list[str]:
    cycles, ranges = data.table.cycles, 2 * data.table.load / data.stress.size
    best = slopes_under(cycles, ranges, LEAST_KNEE)
    shape = [float(_real(each)) for each in (best.first, best.knee_cycles, best.second)]
    # The intercept comes last and is rounded down, so that no rounding lifts the card.
    intercept = float(_real(np.min(ranges / Slopes(1, *shape).at(cycles)) * (1 - 5e-6)))
    gaps = 1 - Slopes(intercept, *shape).at(cycles) / ranges
    data.facts["Card"] = (
        "SRI1 is a stress range at one cycle, so A/R is left at its default. Lives are cycles. "
        "SE is blank: the solver is given no scatter."
    )
    if gaps.max() > 1e-4:
        data.warn(
            "approximated",
            f"The card's two slopes lie under the curve, by at most "
            f"{math.ceil(1e4 * gaps.max()) / 100:g} % in stress, at "
            f"{cycles[gaps.argmax()]:,.0f} cycles.",
        )
    level = " B2 is zero, so it counts no damage below the knee." if shape[2] == 0 else ""
    data.warn(
        "unbounded",
        f"The card holds from {cycles[0]:,.0f} to {cycles[-1]:,.0f} cycles, but the solver will "
        f"carry its lines past both ends.{level}",
    )
    return ["$ SN,SRI1,B1,NC1,B2", "+,SN," + ",".join(map(_real, (intercept, *shape)))]


def _real(value: float) -> str:
    """Always with its decimal point, which tells a real from an integer."""
    return f"{value:#.6G}"


def _comment(text: str) -> list[str]:
    plain = text.translate(_SPELT).encode("ascii", "backslashreplace").decode()
    return textwrap.wrap(
        plain, 80, initial_indent="$ ", subsequent_indent="$   ", break_on_hyphens=False
    )
