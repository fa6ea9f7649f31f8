"""Strain-life constants, made ready for a format to write."""

from analysis.catalogue.keys import constants_by
from analysis.export.data import ExportData, ExportRequest, export_data
from analysis.fatigue.strain.summary import CONSTANTS
from fatiguedb.core.models import Reader
from fatiguedb.core.verdicts import Refusal

SYMBOLS = dict(zip(CONSTANTS, ("σf′", "b", "εf′", "c", "K′", "n′"), strict=True))


def constants_data(asked: ExportRequest, user: Reader) -> ExportData:
    entry = constants_by(asked.constants, user)
    if not entry.values.keys() & CONSTANTS:
        raise Refusal("These tests give no strain-life constants. Their fit says why.")
    if asked.level == "design":
        raise Refusal("Strain-life constants describe the median, and no design curve.")
    data = export_data(asked, entry)
    if data.r_ratio is None and "r_ratio" not in entry.provenance.conditions.unlike:
        data.r_ratio = -1
        data.warn("r-assumed", "The tests state no R. They are taken as fully reversed.")
    data.warn("median-only", "These constants describe the median, and no design curve.")

    derived, how = entry.derived
    values = entry.values | derived
    data.constants = {n: values[n] for n in ("modulus_mpa", *CONSTANTS) if n in values}
    data.derived = tuple(derived)
    if derived:
        names = " and ".join(SYMBOLS[name] for name in derived)
        data.warn("derived", f"{names}: derived {how}, not measured.")
    data.facts["Grade"] = "median: half of all parts fail sooner"
    data.facts["Law"] = "strain amplitude = σf′/E·(2N)^b + εf′·(2N)^c, with 2N in reversals"
    if modulus := values.get("modulus_mpa"):
        data.state("Young's modulus", modulus, "give the solver this one")
    return data


def all_six(data: ExportData) -> dict[str, float]:
    """In the file's units."""
    if lacking := [symbol for name, symbol in SYMBOLS.items() if name not in data.constants]:
        raise Refusal(
            f"A solver needs all six constants, and this set has no {', '.join(lacking)}. "
            "JSON gives those that it has."
        )
    return {
        name: data.stress.shown(value) if name.endswith("_mpa") else value
        for name, value in data.constants.items()
    }
