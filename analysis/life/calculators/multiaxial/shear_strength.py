"""The multiaxial criteria read a curve in shear. One of normal stress is converted, and says so."""

from dataclasses import replace

from analysis.life.request import BadInput, Inputs
from analysis.life.strength import Strength, stored_curve, strength_for
from fatiguedb.core.models import Reader
from fatiguedb.core.verdicts import Caution


def shear_strength(inputs: Inputs, ratio: float, user: Reader) -> tuple[Strength, Caution | None]:
    """With the rule that converted it, if one did. `ratio` is τl/σl.

    `loading` is the curve's kind of stress, and that of any typed strength.
    """
    strength = strength_for(inputs | {"loading": _loading(inputs, user)}, user)
    miner, model = strength.miner, strength.miner.mean_stress
    if model.shear:
        return strength, None
    if miner.r_ratio < -1 or miner.r_ratio > 1:
        raise BadInput("curve", "This curve has a compressive mean, which has no equal in shear.")
    constant = model.constant and model.constant * (1 if model.model == "walker" else ratio)
    miner = replace(
        miner,
        curve=miner.curve.modified(ratio, ratio),
        mean_stress=replace(model, constant=constant, shear=True),
        ultimate_mpa=miner.ultimate_mpa and miner.ultimate_mpa * ratio,
    )
    constants = {
        name: (value * ratio, f"in shear: {ratio:g} × {origin}")
        for name, (value, origin) in strength.constants.items()
        if name.endswith("_mpa")
    }
    rule = Caution(
        "converted-to-shear",
        f"The curve is for normal stress. It and the strengths are converted to shear by "
        f"τ = {ratio:g}·σ at every life. Von Mises's rule gives 0.577, and Tresca's 0.5.",
    )
    return replace(strength, miner=miner, constants=strength.constants | constants), rule


def _loading(inputs: Inputs, user: Reader) -> str:
    if inputs.get("loading"):
        return inputs["loading"]
    if not isinstance(inputs["curve"], str):
        raise BadInput("loading", "Say whether the typed curve is of normal or of shear stress.")
    return stored_curve(inputs["curve"], user).conditions.loading
