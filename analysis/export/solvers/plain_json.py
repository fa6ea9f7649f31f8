"""JSON for a script of one's own. It can state any R and loading, so it refuses nothing."""

import json
from dataclasses import asdict
from typing import Any

from analysis.export.data import ExportData, Written


def write(data: ExportData) -> Written:
    conditions = data.provenance.conditions
    provenance, unit, table = data.provenance, data.stress, data.table
    content: dict[str, Any] = {
        "kind": "strain-life" if data.constants else "stress-life",
        "key": provenance.key,
        "material": str(provenance.material),
        "origin": provenance.origin.value,
        "revision": provenance.approval and provenance.approval.revision,
        "grade": data.reliability,
        "loading": conditions.loading,
        "r_ratio": data.r_ratio,
        "tested_r_ratio": conditions.r_ratio,
        "kt": conditions.kt,
        "temperatures_c": conditions.temperatures_c,
        "units": data.asked.units,
        "stress_unit": unit.symbol,
        "facts": data.facts,
        "warnings": [asdict(each) for each in data.warnings],
        "provenance": provenance.as_json(),
    }

    def named(values: dict[str, float]) -> dict[str, float]:
        return {
            name.replace("_mpa", unit.suffix): unit.shown(value) if "_mpa" in name else value
            for name, value in values.items()
        }

    if data.constants:
        content["constants"] = named(data.constants)
        content["derived"] = [name.replace("_mpa", unit.suffix) for name in data.derived]
    else:
        rows = zip(
            table.cycles.tolist(), table.load.tolist(), table.extrapolated.tolist(), strict=True
        )
        content["points"] = [
            named({"cycles": cycles, "stress_amplitude_mpa": stress, "extrapolated": outside})
            for cycles, stress, outside in rows
        ]
    return Written(json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
