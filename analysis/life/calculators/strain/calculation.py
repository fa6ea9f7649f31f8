"""The strain-life calculator, for the root of a notch."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.catalogue.constants import YIELD_OFFSET
from analysis.fatigue.life import rainflow_matrix
from analysis.fatigue.life.damage import STATIC
from analysis.fatigue.life.local_strain import Loops, Notch
from analysis.fatigue.life.notch import loop_between, notch_factor
from analysis.fatigue.life.rainflow import reversals
from analysis.life.calculators.strain.constants import NotchConstants, constants_for
from analysis.life.loads import history_of, the_one_load
from analysis.life.request import BadInput, CalculationRequest, CalculationResult, Inputs
from analysis.life.results import curve_json, curve_warnings, life_of, share_outside
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution

DRAWN_LOOPS = 5


def calculate(request: CalculationRequest) -> CalculationResult:
    inputs, history = request.inputs, None
    load = the_one_load(request, "nominal_amplitude_mpa", "history_mpa")
    constants, kf = constants_for(inputs, request.user), _kf(inputs)
    if load == "nominal_amplitude_mpa":
        ends = (inputs.get("nominal_mean_mpa") or 0) + np.array([1, -1]) * inputs[load]
        turns = reversals(ends, repeating=True)
    else:
        history = history_of(request)
        turns = reversals(history.stress_mpa, history.repeating)
    model, required = inputs.get("mean_stress") or "morrow", inputs.get("required_blocks")
    notch = Notch(constants.curve, constants.cyclic, kf, model, turns, constants.ultimate_mpa)
    loops, provenance = notch.loops(), constants.provenance
    request.progress(0.8)

    damage = loops.damage
    worst = rainflow_matrix.worst(notch.nominal, damage)
    largest = int(loops.strain.argmax()) if loops.strain.size else None
    result = life_of(damage, inputs, history.duration_s if history else None) | {
        **_local(loops, largest),
        "safety_factor": notch.safety_factor(required) if required else None,
        "extrapolated_share": share_outside(damage, provenance.lives) if provenance.lives else None,
        "kf": kf,
        "mean_stress": model,
        "curve": curve_json(provenance, constants.records),
        "constants": constants.values,
        "history": history and history.as_json(),
        "scaling": history and history.scaling.as_json(),
        "matrix": rainflow_matrix.matrix(notch.nominal, damage),
        "worst_cycles": [row | _local(loops, at) for at, row in worst],
        "loops": [_drawn(notch, loops, at) for at, _ in worst[:DRAWN_LOOPS]],
    }
    said = [*curve_warnings(provenance, damage), *_warnings(constants, notch, loops)]
    return CalculationResult(result, [*said, *(history.warnings if history else ())])


def _kf(inputs: Inputs) -> float:
    kf, kt, q = (inputs.get(name) for name in ("kf", "kt", "q"))
    if kf and (kt or q is not None):
        raise BadInput("kf", "Give Kf, or else Kt and q, not both.")
    if not kt and q is not None:
        raise BadInput("kt", "A notch sensitivity needs Kt.")
    return kf or notch_factor(kt or 1, 1 if q is None else q)


def _local(loops: Loops, at: int | None) -> dict[str, float]:
    columns = {
        "stress_amplitude_mpa": loops.stress.amplitude,
        "strain_amplitude": loops.strain,
        "local_mean_mpa": loops.stress.mean,
    }
    # Rounding leaves a reversed loop a mean of some 1e-13 MPa.
    return {n: 0.0 if at is None else round(float(v[at]), 10) + 0.0 for n, v in columns.items()}


def _drawn(notch: Notch, loops: Loops, at: int) -> dict[str, Any]:
    path = loops.path
    low, high = sorted((path.strain[i[at]], path.stress_mpa[i[at]]) for i in notch.pairs[:2])
    strain, stress = loop_between(notch.cyclic, low, high)
    return {"strain": strain.tolist(), "stress_mpa": stress.tolist()}


def _warnings(constants: NotchConstants, notch: Notch, loops: Loops) -> Iterator[Caution]:
    if loops.damage.outcome == STATIC:
        return
    cyclic, text = constants.cyclic, unit_of("_mpa").text
    yielding, peak = cyclic.k_mpa * YIELD_OFFSET**cyclic.n, float(np.abs(notch.turns).max())
    if peak > yielding:
        yield Caution(
            "section-yields",
            f"The nominal stress reaches {text(peak)}, above the cyclic yield strength of "
            f"{text(yielding)}. Neuber's rule takes it as elastic, so this life may be too long.",
        )
    if notch.model == "none" and (loops.stress.mean > 0.05 * loops.stress.amplitude).any():
        message = "Mean stresses are ignored, which is unsafe. Choose a mean-stress model."
        yield Caution("mean-ignored", message)
    material = constants.provenance.material
    has_mean = (np.abs(loops.stress.mean) > 0.05 * loops.stress.amplitude).any()
    if has_mean and notch.model == "morrow" and material and material.family == "aluminium":
        yield Caution(
            "morrow-aluminium", "Morrow's model is unsafe for aluminium. Use Smith-Watson-Topper."
        )
