"""The stress-life calculator."""

import math

from analysis.fatigue.life import rainflow_matrix
from analysis.fatigue.life.rainflow import Cycles, count_cycles
from analysis.life.loads import History, Spectrum, history_of, spectrum_of, the_one_load
from analysis.life.request import CalculationRequest, CalculationResult
from analysis.life.results import life_of, share_outside
from analysis.life.strength import strength_for
from testing.formats.loads.history import NotAHistory


def calculate(request: CalculationRequest) -> CalculationResult:
    inputs = request.inputs
    load = the_one_load(request, "amplitude_mpa", "spectrum", "history_mpa")
    strength = strength_for(inputs, request.user)
    table = _table_of_loads(request) if load in ("file", "history_mpa") else None
    history = table if isinstance(table, History) else None
    levels = table.levels if isinstance(table, Spectrum) else inputs.get("spectrum")
    if history:
        cycles = count_cycles(history.stress_mpa, history.repeating)
    elif levels:
        cycles = Cycles.of([(s["amplitude_mpa"], s["mean_mpa"], s["count"]) for s in levels])
    else:
        cycles = Cycles.of([inputs[load], inputs.get("mean_mpa") or 0, 1])
    strength.check(cycles)
    request.progress(0.8)

    damage, lives = strength.miner.damage(cycles), strength.provenance.lives
    worst = [
        row | {"equivalent_mpa": float(damage.load[at]) if math.isfinite(damage.load[at]) else None}
        for at, row in rainflow_matrix.worst(cycles, damage)
    ]
    result = life_of(damage, inputs, history.duration_s if history else None) | {
        "safety_factor": strength.miner.safety_factor(cycles, inputs.get("required_blocks")),
        "extrapolated_share": share_outside(damage, lives) if lives else None,
        **strength.as_json(),
        "history": history and history.as_json(),
        "levels": len(levels) if levels else None,
        "scaling": table and table.scaling.as_json(),
        "matrix": rainflow_matrix.matrix(cycles, damage),
        "worst_cycles": worst,
    }
    return CalculationResult(
        result, [*strength.warnings(cycles, damage), *(table.warnings if table else ())]
    )


def _table_of_loads(request: CalculationRequest) -> History | Spectrum:
    try:
        return history_of(request)
    except NotAHistory:
        return spectrum_of(request)
