"""Mattos's table of steels, as entries of the catalogue."""

import csv
from pathlib import Path
from typing import Any

from django.utils.text import slugify

from fatiguedb.core.units import MPA_PER_KSI


def read_steels(path: Path) -> dict[str, dict[str, Any]]:
    steels = {}
    for row in csv.DictReader(path.read_text("utf-8").splitlines()):
        level = row.pop("sae")
        condition = f"{row.pop('condition')}, {row['hardness_hb']} HB"
        steels[slugify(f"sae {level} {condition}")] = {
            "designation": f"SAE {level}",
            "aliases": [f"AISI {level}", *(["40NiCrMo7"] if level == "4340" else [])],
            "family": "steel",
            "condition": condition,
            "source": "mattos",
            "properties": [_property(name, float(text)) for name, text in row.items() if text],
        }
    return steels


def _property(column: str, value: float) -> dict[str, Any]:
    if column.endswith("_ksi"):
        return {"quantity": column.replace("_ksi", "_mpa"), "value": value * MPA_PER_KSI}
    return {"quantity": column, "value": value}
