"""Readers of the solvers' files, written from the vendors' manuals and not from the writers."""

import csv
import json
import re

import numpy as np

# MPa in one of each, from NIST SP 811.
MPA = {"MPA": 1, "PA": 1e-6, "PSI": 6.894757e-3, "KSI": 6.894757}
SIX = ("sigma_f", "b", "epsilon_f", "c", "k_prime", "n_prime")


def matfat(text):
    """Its unit in MPa, and each continuation's fields under its flag."""
    assert text.isascii() and "\t" not in text and max(map(len, text.splitlines())) <= 80
    data = [line.partition("$")[0] for line in text.splitlines()]
    head, *rest = [line.split(",") for line in data if line.strip()]
    assert head[:2] == ["MATFAT", "1"] and {row[0] for row in rest} == {"+"}
    assert all(re.fullmatch(r"(-?\d+\.\d*(E[-+]\d+)?)?", f) for row in rest for f in row[2:])
    return MPA[head[2]], {row[1]: [float(f) if f else None for f in row[2:]] for row in rest}


def cells(text):
    """The notes, the header, and the numbers with stresses in MPa."""
    rows = list(csv.reader(text.splitlines(), delimiter="\t"))
    gap = rows.index([])
    header = rows[gap + 1]
    sizes = [MPA[m[1].upper()] if (m := re.search(r"\((\w+)\)", h)) else 1 for h in header]
    return dict(rows[:gap]), header, np.array(rows[gap + 2 :], float) * sizes


def amplitudes_mpa(solver, text, cycles):
    cycles = np.asarray(cycles, float)
    if solver == "optistruct":
        size, card = matfat(text)
        sri1, b1, nc1, b2 = card["SN"]
        assert b1 < 0 and b2 <= 0 and nc1 >= 1000
        ranges = np.where(cycles < nc1, sri1 * cycles**b1, sri1 * nc1**b1 * (cycles / nc1) ** b2)
        return size * ranges / 2
    if solver == "ansys":
        _, header, table = cells(text)
        assert header[0] == "Cycles" and header[1].startswith("Alternating Stress")
        assert (np.diff(table[:, 1]) < 0).all()
    else:
        content = json.loads(text)
        unit = content["stress_unit"]
        name, size = f"stress_amplitude_{unit.lower()}", MPA[unit.upper()]
        table = np.array([(each["cycles"], each[name] * size) for each in content["points"]])
    assert (np.diff(table[:, 0]) > 0).all()
    return np.exp(np.interp(np.log(cycles), *np.log(table).T, left=np.nan, right=np.nan))


def constants_mpa(solver, text):
    """In the order of SIX."""
    if solver == "optistruct":
        size, card = matfat(text)
        sf, b, c, ef, n, k = card["EN"]
        return [sf * size, b, ef, c, k * size, n]
    if solver == "ansys":
        _, header, (row,) = cells(text)
        assert [h.partition(" (")[0] for h in header] == [
            *(f"{a} {b}" for a in ("Strength", "Ductility") for b in ("Coefficient", "Exponent")),
            *("Cyclic Strength Coefficient", "Cyclic Strain Hardening Exponent"),
        ]
        return row.tolist()
    content = json.loads(text)
    unit, found = content["stress_unit"], content["constants"]
    return [found.get(n) or found[f"{n}_{unit.lower()}"] * MPA[unit.upper()] for n in SIX]
