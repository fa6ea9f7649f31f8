"""A worked example: the shear cycles of a 40NiCrMo7 crankshaft. A block is two revolutions."""

from typing import Any

CREDIT = (
    "The shear cycles of a 40NiCrMo7 crankshaft over two revolutions, from Ingrassia, Lo Buglio, "
    "Lombardo, Nigrelli and Sergio, “Numerical fatigue life evaluation of an innovative internal "
    "combustion engine shaft”. The paper only draws its torsion curve, so this one is assumed. It "
    "bears out their conclusion, a life beyond 1e8, but not their lives of about 1e10."
)


# By speed in rpm: amplitudes and means in MPa.
CYCLES = {
    12_000: (
        (13.3, 32.7),
        (21.5, 64.5),
        (13.5, 67.9),
        (10.8, 50.8),
        (18.6, 36.2),
        (42.5, 59.6),
        (43.4, 60.9),
        (62.8, 72.2),
    ),
    1200: ((76, 76),),
}


def inputs_at(rpm: int) -> dict[str, Any]:
    """The example's inputs at this speed, as the stress-life calculator takes them."""
    return {
        "curve": {"knee_mpa": 327.12, "knee_cycles": 1_000_000, "k": 7.893659},
        "loading": "shear",
        "mean_stress": "goodman",
        "ultimate_mpa": 872,
        "rule": "elementary",
        "spectrum": [{"amplitude_mpa": a, "mean_mpa": m, "count": 1} for a, m in CYCLES[rpm]],
        "block_s": 120 / rpm,
        "required_blocks": 1e8,
    }
