"""Making a stored fit again from its stored points, to see that the answers are the same."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fits.kinds import KINDS
from analysis.fits.samples import Sample
from analysis.models import ApprovedCurve
from fatiguedb.core.verdicts import Refusal

# Optimisers stop a little apart on other processors and library versions.
TOLERANCE, NEAR_ZERO = 1e-3, 1e-9
SHARES, LIVES = (0.9, 0.95), 5
# Wording may change between versions, and so may the fits of models that were not chosen.
_UNCOMPARED = ("why", "candidates")


def differences(curve: ApprovedCurve) -> list[str]:
    """Each figure of its fit that does not come out as it is stored."""
    fit = curve.fit
    try:
        sample = Sample(fit.points, fit.left_out, [], (fit.result or {}).get("life_cycles"))
        again = KINDS[fit.kind].fit(sample, fit.method, fit.options)
        stored = (fit.result or {}) | _design_values(curve, fit.stored_model)
        refitted = again["result"] | _design_values(curve, again["stored_model"])
    except Refusal as refusal:
        return [f"its points are now refused: {str(refusal).rstrip('.')}"]
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        return [f"it can't be worked out again ({type(error).__name__}: {error})"]
    return list(_unequal("", stored, refitted))


def _design_values(curve: ApprovedCurve, stored_model: Any) -> dict[str, Any]:
    """Strengths at lives spread over the range for which it is approved."""
    kind = KINDS[curve.fit.kind]
    if not kind.load:
        return {}
    model, values = kind.curve(stored_model), {}
    for share in SHARES:
        level = ReliabilityLevel(share, share, curve.extension)
        for cycles in np.geomspace(curve.cycles_min, curve.cycles_max, LIVES).round().tolist():
            answer = asdict(model.load_at(cycles, level))
            values[f"{kind.load} at {cycles:,.0f} cycles, median"] = answer["median"]
            values[f"{kind.load} at {cycles:,.0f} cycles, {level}"] = answer["design"]
    return values


def _unequal(name: str, stored: Any, refitted: Any) -> Iterator[str]:
    """A later version may add figures, but must keep those that were stored."""
    if isinstance(stored, dict) and isinstance(refitted, dict):
        for key, value in sorted(stored.items()):
            if key not in _UNCOMPARED:
                yield from _unequal(f"{name}.{key}".lstrip("."), value, refitted.get(key))
    elif isinstance(stored, list) and isinstance(refitted, list) and len(stored) == len(refitted):
        for at, pair in enumerate(zip(stored, refitted, strict=True)):
            yield from _unequal(f"{name}[{at}]", *pair)
    elif isinstance(stored, int | float) and isinstance(refitted, int | float):
        if not math.isclose(stored, refitted, rel_tol=TOLERANCE, abs_tol=NEAR_ZERO):
            yield f"{name} is stored as {stored:.6g}, and comes out as {refitted:.6g}"
    elif stored != refitted:
        yield f"{name} is stored as {stored}, and comes out as {refitted}"
