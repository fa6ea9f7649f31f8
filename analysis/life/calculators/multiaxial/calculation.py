"""The multiaxial calculator: every node by every criterion, ranked by the chosen one."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.fatigue.life import rainflow_matrix
from analysis.fatigue.life.damage import FINITE
from analysis.fatigue.life.multiaxial import CRITERIA, KEYS, LIMIT_RATIO, Assessment, Criteria
from analysis.fatigue.life.planes import normal_weight
from analysis.fatigue.life.planes_findley import findley_constants
from analysis.fatigue.life.tensors import out_of_line
from analysis.fatigue.lives import FloatArray
from analysis.life.calculators.multiaxial.shear_strength import shear_strength
from analysis.life.loads import SHOWN_POINTS, the_one_load
from analysis.life.request import BadInput, CalculationRequest, CalculationResult
from analysis.life.results import life_of, share_outside
from fatiguedb.core.verdicts import Caution
from testing.formats.loads.tensors import TensorHistories, read_tensors

MOST_NODES = 20_000
# The share of the run that reading the file takes.
_READING = 0.1
_SIMULATED = Caution("simulated-loads", "The stresses are simulated: they are of no real part.")
_TURNING = Caution(
    "non-proportional",
    "The stresses at the critical node are not proportional. Maximum shear can then miss cycles "
    "or invent them, so trust the plane criteria first.",
)
_NO_STRENGTH = Caution(
    "static-unchecked", "No ultimate strength is known, so a steady overload would go unseen."
)


def calculate(request: CalculationRequest) -> CalculationResult:
    inputs = request.inputs
    chosen, ratio = (
        inputs.get("criterion", "critical-plane"),
        inputs.get("limit_ratio", LIMIT_RATIO),
    )
    strength, conversion = shear_strength(inputs, ratio, request.user)
    criteria = Criteria(strength.miner, ratio, inputs.get("repeating", True))
    tensors = _histories(request)

    rows: list[dict[str, Any]] = []
    harms = []
    for node, history in zip(tensors.nodes, tensors.stress_mpa, strict=True):
        assessments = criteria.assess(history)
        for each in assessments.values():
            strength.check(each.cycles)
        safety = criteria.safety_factor(history, assessments[chosen], inputs.get("required_blocks"))
        rows.append(
            {"node": node, "safety_factor": safety, "plane": _plane(assessments[chosen], history)}
            | {KEYS[name]: _life(each) for name, each in assessments.items()}
        )
        harms.append({name: each.harm for name, each in assessments.items()})
        request.progress(_READING + (1 - _READING) * len(rows) / len(tensors.nodes))
    order = {
        name: sorted(range(len(rows)), key=[each[name] for each in harms].__getitem__, reverse=True)
        for name in CRITERIA
    }
    worst = {name: criteria.assess(tensors.stress_mpa[at[0]])[name] for name, at in order.items()}
    beside = {
        name: {
            "criterion": name,
            "title": CRITERIA[name],
            "node": tensors.nodes[at[0]],
            **life_of(worst[name].damage, inputs),
            "plane": _plane(worst[name], tensors.stress_mpa[at[0]]),
        }
        for name, at in order.items()
    }

    critical, history = worst[chosen], tensors.stress_mpa[order[chosen][0]]
    cycles, damage, covered = critical.cycles, critical.damage, strength.provenance.lives
    result = beside[chosen] | {
        "criteria": list(beside.values()),
        "nodes": [rows[at] for at in order[chosen]],
        "safety_factor": min(filter(None, (row["safety_factor"] for row in rows)), default=None),
        "extrapolated_share": share_outside(damage, covered) if covered else None,
        **strength.as_json(),
        "limit_ratio": ratio,
        "conversion": conversion and conversion.message,
        "normal_weight": normal_weight(ratio),
        "findley_k": findley_constants(ratio)[0],
        "steps": len(history),
        "repeating": criteria.repeating,
        "simulated_loads": tensors.simulated,
        "path": _path(critical, history),
        "matrix": rainflow_matrix.matrix(cycles, damage),
        "worst_cycles": list(_worst_cycles(critical)),
    }
    warnings = [_SIMULATED] if tensors.simulated else []
    if conversion:
        warnings.append(conversion)
    warnings += strength.warnings(cycles, damage)
    # Findley holds the mean stress itself, but the lives beside it may ignore it.
    for each in worst.values():
        others = strength.warnings(each.cycles, each.damage)
        warnings += (warning for warning in others if warning.code == "mean-ignored")
    if out_of_line(history) > 0.1:
        warnings.append(_TURNING)
    if not strength.miner.ultimate_mpa:
        warnings.append(_NO_STRENGTH)
    warnings += tensors.warnings
    return CalculationResult(result, warnings)


def _histories(request: CalculationRequest) -> TensorHistories:
    the_one_load(request, "tensors_mpa")
    if not request.path:
        return TensorHistories(["1"], np.array([request.inputs["tensors_mpa"]], np.float64))
    read = read_tensors(request.path, request.inputs.get("stress_unit", ""), request.choices)
    request.account.add(*read.account)
    if len(read.nodes) > MOST_NODES:
        cause = f"The file has {len(read.nodes):,} nodes, and the limit is {MOST_NODES:,}."
        raise BadInput("file", f"{cause} Export the surface of the loaded region alone.")
    return read


def _life(assessment: Assessment) -> dict[str, Any]:
    outcome = assessment.damage.outcome
    return {
        "outcome": outcome,
        "blocks": 1 / assessment.damage.total if outcome == FINITE else None,
    }


def _plane(assessment: Assessment, history: FloatArray) -> dict[str, Any] | None:
    """Where the shear does not vary, no plane is the critical one."""
    if not (plane := assessment.plane) or np.ptp(assessment.shear) < 1e-9:
        return None
    return {
        "normal": (plane.normal.round(4) + 0.0).tolist(),
        "direction": (plane.direction.round(4) + 0.0).tolist(),
        "shear_amplitude_mpa": float(np.ptp(assessment.shear) / 2),
        "normal_max_mpa": round(float(plane.tension(history).max()), 9) + 0.0,
    }


def _path(assessment: Assessment, history: FloatArray) -> dict[str, Any]:
    """Enough of the critical node's steps to draw them, the extremes among them."""
    signals = {"shear_mpa": assessment.shear}
    signals |= {"normal_mpa": assessment.plane.tension(history)} if assessment.plane else {}
    shown = np.union1d(
        np.arange(0, len(history), -(-len(history) // SHOWN_POINTS)),
        [place for each in signals.values() for place in (each.argmin(), each.argmax())],
    )
    drawn = {name: each[shown].round(6).tolist() for name, each in signals.items()}
    return {"steps": (shown + 1).tolist(), **drawn}


def _worst_cycles(assessment: Assessment) -> Iterator[dict[str, Any]]:
    for at, row in rainflow_matrix.worst(assessment.cycles, assessment.damage):
        load = float(assessment.damage.load[at])
        yield row | {"equivalent_mpa": load if math.isfinite(load) else None}
