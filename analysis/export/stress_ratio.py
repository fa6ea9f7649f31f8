"""What keeps a curve in shear, or at another R, from passing for a fully reversed one."""

import numpy as np

from analysis.export.data import ExportData
from analysis.fatigue.life.mean_stress import MODELS, MeanStress, mean_per_amplitude
from analysis.fatigue.outline import CurvePoints
from fatiguedb.core.verdicts import Refusal
from materials.quantities import TENSILE, YIELD

# Each model that needs no more than a static strength, and which one.
_STRENGTHS = {"swt": "", "goodman": TENSILE, "gerber": TENSILE, "soderberg": YIELD}
CONVERSIONS = {name: MODELS[name][0] for name in _STRENGTHS}


def check_for_solver(data: ExportData) -> None:
    if data.provenance.conditions.loading == "shear":
        raise Refusal(
            "These tests were in shear, and the solver would read their stresses as normal ones. "
            "Choose JSON, which says that they are shear."
        )
    if data.r_ratio is None:
        raise Refusal(
            "These tests state no single R, and the solver would take them as fully reversed. "
            "State R on their series, or choose JSON."
        )
    if data.constants and data.r_ratio != -1:
        raise Refusal(
            f"These constants are from tests at R = {data.r_ratio:g}, and the solver would "
            "take them as fully reversed. Choose JSON, which states R."
        )


def state_ratio(data: ExportData) -> None:
    if data.r_ratio is None:
        data.warn("r-unknown", "The tests state no single R. Do not take them as fully reversed.")
    elif data.r_ratio != -1:
        data.warn(
            "not-reversed",
            f"This holds at R = {data.r_ratio:g} alone, and is not fully reversed. "
            "It has its mean stress in it: do not correct for that again.",
        )


def reverse_fully(data: ExportData, name: str) -> None:
    """Put the table at R = −1 by the mean-stress model of this name."""
    ratio, table = data.r_ratio, data.table
    if ratio == -1:
        return
    if ratio is None:
        raise Refusal("These tests state no single R, so they can't be converted to R = −1.")
    quantity, mean = _STRENGTHS[name], mean_per_amplitude(ratio)
    if quantity and data.provenance.conditions.loading == "shear":
        raise Refusal(f"{CONVERSIONS[name]}'s model would need a strength in shear.")
    strength = data.strength(quantity) if quantity else None
    if quantity and not strength:
        raise Refusal(
            f"{CONVERSIONS[name]}'s model needs a {'tensile' if quantity == TENSILE else 'yield'} "
            "strength of the curve's batch and temperature. Give one, or name another model that "
            "the solver has."
        )
    if ratio > 1 or (name == "gerber" and mean < 0):
        raise Refusal(f"{CONVERSIONS[name]}'s model does not hold for this compressive mean.")
    # Without the credit, what a compressive mean added would pass for the material's own strength.
    model = MeanStress(
        name, strength, shear=data.provenance.conditions.loading == "shear", credit=True
    )
    kept = table.load * (1 + mean) < (strength or np.inf)
    if kept.sum() < 2:
        raise Refusal(f"The curve's peak stresses pass the strength that {model}'s model uses.")
    if not kept.all():
        data.warn("shortened", f"Lives whose peak stress passes {model}'s strength are left out.")
    amplitudes = model.reversed_from(table.load[kept], ratio)
    data.table = CurvePoints(table.cycles[kept], amplitudes, table.extrapolated[kept])
    data.r_ratio = -1
    data.facts["R"] = f"-1, converted from {ratio:g} by {model}"
    data.warn(
        "converted",
        f"Tested at R = {ratio:g}, and converted to R = −1 by {model}'s model. Only that model, "
        "in the solver, gives the tested curve back: if the solver lacks it, choose another here.",
    )
