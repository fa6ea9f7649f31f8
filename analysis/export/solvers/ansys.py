"""Cells for Ansys Engineering Data, parted by tabs. The file has notes, and the paste has none."""

import csv
from io import StringIO

import numpy as np

from analysis.export.constants import all_six
from analysis.export.data import ExportData, Written
from fatiguedb.core.sheets.text import guard

# In the order of Engineering Data's Strain-Life Parameters.
_PARAMETERS = {
    "sigma_f_mpa": "Strength Coefficient",
    "b": "Strength Exponent",
    "epsilon_f": "Ductility Coefficient",
    "c": "Ductility Exponent",
    "k_prime_mpa": "Cyclic Strength Coefficient",
    "n_prime": "Cyclic Strain Hardening Exponent",
}
_Cells = tuple[list[str], list[list[float]]]


def write(data: ExportData) -> Written:
    header, rows = _strain_life(data) if data.constants else _stress_life(data)
    data.facts["Columns"] = "; ".join(header)
    paste = "".join("\t".join(_number(value) for value in row) + "\n" for row in rows)
    notes = StringIO()
    # Quoted, or a spreadsheet that also splits at commas could find a formula within a name.
    csv.writer(notes, delimiter="\t", quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(
        [*([label, guard(text)] for label, text in data.notes()), [], header]
    )
    return Written(notes.getvalue() + paste, paste)


def _number(value: float) -> str:
    """Seven digits, with long lives and pascals written out in full."""
    return f"{float(f'{value:.7g}'):.12g}"


def _stress_life(data: ExportData) -> _Cells:
    unit, table = data.stress, data.table
    data.facts["Use"] = (
        f"Add an S-N Curve with Log-Log interpolation and an R-Ratio of {data.r_ratio:g}. "
        f"Set its stress column to {unit.symbol}, and then paste."
    )
    # A level stretch is made to fall a trifle, so that each stress has one life.
    fall = (1 - 2e-6) ** np.arange(table.load.size)
    stresses = np.minimum.accumulate(table.load / fall) * fall / unit.size
    return ["Cycles", unit.label("Alternating Stress")], np.c_[table.cycles, stresses].tolist()


def _strain_life(data: ExportData) -> _Cells:
    unit, values = data.stress, all_six(data)
    data.facts["Use"] = (
        f"Add Strain-Life Parameters. Set both stresses to {unit.symbol}, and then paste the row "
        "into their table."
    )
    header = [unit.label(w) if n.endswith("_mpa") else w for n, w in _PARAMETERS.items()]
    return header, [[values[name] for name in _PARAMETERS]]
