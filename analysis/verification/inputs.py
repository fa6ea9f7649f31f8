"""The starter library's files, as the reference cases take them."""

import csv
from pathlib import Path

from analysis.fatigue.strain.laws import StrainLife, StressStrain

_FOLDER = Path(__file__).parent.parent / "library" / "data"
KSI = 6.894757
# SAE 1045 at 225 HB, as the library's table of steels has it.
MODULUS_MPA, SIGMA_F_MPA = 29_000 * KSI, 178 * KSI
CURVE = StrainLife(SIGMA_F_MPA / MODULUS_MPA, -0.095, 1.0, -0.66)
CYCLIC = StressStrain(MODULUS_MPA, 195 * KSI, 0.18)
Columns = tuple[list[float], list[float], list[bool]]


def column(file: str, name: str, series: str | None = None) -> list[float]:
    return [float(row[name]) for row in _rows(file, series)]


def lives(file: str, series: str | None = None, load: str = "stress_amplitude_mpa") -> Columns:
    """Loads, lives, and which tests failed."""
    failed = [row["outcome"] == "failure" for row in _rows(file, series)]
    return column(file, load, series), column(file, "cycles", series), failed


def _rows(file: str, series: str | None) -> list[dict[str, str]]:
    rows = csv.DictReader((_FOLDER / f"{file}.csv").read_text("utf-8").splitlines())
    return [row for row in rows if row.get("series") == series]
