"""S-N series for the tests: the small cases, real databases, and simulated ones."""

import numpy as np

from testing.eligibility import why_ineligible, why_no_life
from testing.formats.choices import Choices
from testing.formats.files import read_sheet
from tests.data import CASES, lives

# Stresses, lives and failure flags.
Columns = tuple[list[float], list[float], list[bool]]


def case(name):
    return lives(CASES / "sn" / f"{name}.csv")


def codes(result):
    return {warning.code for warning in result.warnings}


def series_in(path) -> dict[str, Columns]:
    """The S-N series that an import of this file would store, by name."""
    sheet = read_sheet(path, Choices({}, {}))
    sheet.settle(storing=True, skip_bad_rows=True)
    by_name: dict[str, Columns] = {}
    for values in (result.values for result in sheet.results):
        if "stress_amplitude_mpa" in values and not (why_ineligible(values) or why_no_life(values)):
            stress, cycles, failed = by_name.setdefault(values["series"], ([], [], []))
            stress.append(values["stress_amplitude_mpa"])
            cycles.append(values["cycles"])
            failed.append(values["outcome"] == "failure")
    return by_name


def simulated(seed):
    """Twenty tests about a limit of 300 MPa. An odd seed's lives curve towards it."""
    random = np.random.default_rng(seed)
    stress = np.repeat([285.0, 300, 320, 380, 460], 4)
    margin = np.maximum(stress - 300 * 10 ** (0.025 * random.standard_normal(20)), 0)
    curve = (
        4.8 - 2 * np.log10(margin / 150 + 1e-9) if seed % 2 else 6.3 - 8 * np.log10(stress / 300)
    )
    life = np.where(margin > 0, curve + 0.2 * random.standard_normal(20), 7)
    return stress, 10 ** np.minimum(life, 7), life < 7
