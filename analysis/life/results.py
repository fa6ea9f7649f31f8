"""Where a calculation's curve came from, and what must be said of a life that is read from it."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from analysis.catalogue.provenance import Provenance
from analysis.fatigue.life.damage import FINITE, INFINITE, Damage
from analysis.fatigue.lives import Interval
from fatiguedb.core.verdicts import Caution
from materials.models import PropertyValue

# A smaller share of the damage changes no figure that is shown.
NOTABLE = 0.005


def curve_json(provenance: Provenance, strengths: Iterable[PropertyValue]) -> dict[str, Any]:
    """The "curve" of a result: its provenance, and the strengths on record, as they stood then."""
    whole = provenance.as_json()
    own = (
        "key",
        "origin",
        "basis",
        "url",
        "material",
        "fit",
        "approval",
        "revision",
        "cycles_range",
    )
    return {name: whole[name] for name in own} | {
        "label": provenance.label,
        "conditions": str(provenance.conditions) if provenance.key else "",
        "simulated": provenance.simulated,
        "not_for_design": provenance.not_for_design,
        "material_name": provenance.material and str(provenance.material),
        "approved_cycles_range": provenance.approved_lives,
        "properties": {str(each.pk): each.value for each in strengths},
        "provenance": whole,
    }


def curve_warnings(provenance: Provenance, damage: Damage) -> Iterator[Caution]:
    """Its own warnings, and how far this damage lies outside what it covers."""
    yield from provenance.warnings
    for code, lives, covers, so in (
        ("outside-approval", provenance.approved_lives, "is approved", "is not an approved value"),
        ("extrapolated", provenance.lives, "holds", "is an extrapolation"),
    ):
        if not lives:
            continue
        span = f"The curve {covers} from {lives[0]:,.0f} to {lives[1]:,.0f} cycles"
        if damage.outcome == INFINITE:
            yield Caution(code, f"{span}: an infinite life {so}.")
        elif (share := share_outside(damage, lives)) >= NOTABLE:
            cause = f"{100 * share:.0f} % of the damage is read outside that"
            yield Caution(code, f"{span}, and {cause}: this life {so}.")


def share_outside(damage: Damage, lives: Interval) -> float:
    low, high = np.log10(np.maximum(lives, 0.1))
    return damage.share((damage.log_life < low - 1e-9) | (damage.log_life > high + 1e-9))


def life_of(damage: Damage, inputs: dict[str, Any], block_s: float | None = None) -> dict[str, Any]:
    """The figures that every result starts with. Only a finite life has a number."""
    total = float(damage.count.sum())
    if inputs.get("block_s"):
        block_s = inputs["block_s"]
    elif inputs.get("frequency_hz"):
        block_s = total / inputs["frequency_hz"]
    blocks = 1 / damage.total if damage.outcome == FINITE else None
    required = inputs.get("required_blocks")
    return {
        "outcome": damage.outcome,
        "damage": damage.total if np.isfinite(damage.total) else None,
        "blocks": blocks,
        "cycles": blocks and blocks * total,
        "hours": blocks * block_s / 3600 if blocks and block_s else None,
        "cycles_per_block": total,
        "block_s": block_s,
        "required_blocks": required,
        "life_factor": blocks / required if blocks and required else None,
    }
