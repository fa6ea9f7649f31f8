"""What a column of a results file can mean. A number's name ends in its stored unit."""

from dataclasses import dataclass

from fatiguedb.core import limits
from fatiguedb.core.limits import Limits
from fatiguedb.core.sheets.spellings import symbols_of


@dataclass(frozen=True)
class Meaning:
    """What a column holds.

    `kind` is a dimension of units, or number, text, json, flag or date.
    An error in an `essential` column rejects its row; any other cell is kept as text instead.
    """

    label: str
    kind: str
    limits: Limits = limits.FINITE
    essential: bool = False
    longest: int = 200
    # The unit in which it is stored, if that is not the usual one of its kind.
    stored_in: str = ""

    @property
    def symbol(self) -> str:
        return self.stored_in or next(iter(symbols_of(self.kind)), "")


OTHER = "other"
NOT_NUMBERS = ("text", "json", "date", "flag")
LIVES = ("cycles", "reversals")
FLAGS = ("outcome", "failed", "runout")
# Prot and thermography sheets measure these in place of a life.
INSTEAD_OF_LIFE = ("fracture_stress_mpa", "temperature_rise_c", "heating_rate_c_per_cycle")
PROGRAMS = ("rate_mpa_per_cycle", "steps", "setting")
PLASTIC = ("plastic_strain_amplitude", "plastic_strain_range")
PARTS = ("amplitude", "range", "max", "min", "mean")
SUFFIXES = {"stress": "_mpa", "strain": "", "force": "_n"}
_MOST = {"stress": limits.STRESS.high, "strain": limits.STRAIN.high, "force": 1e9}


def load_name(quantity: str, part: str) -> str:
    return f"{quantity}_{part}{SUFFIXES[quantity]}" if part else quantity


def _load(quantity: str, part: str) -> Meaning:
    most = _MOST[quantity] * (2 if part == "range" else 1)
    bounds = Limits(-most, most) if part in PARTS[2:] else Limits(0, most)
    before = {"max": "Maximum", "min": "Minimum", "mean": "Mean"}
    if part in before:
        label = f"{before[part]} {quantity}"
    else:
        label = f"{quantity.capitalize()} {part or '(unclear)'}"
    return Meaning(label, quantity, bounds, essential=True)


LOADS = {load_name(q, part): (q, part) for q in SUFFIXES for part in (*PARTS, "")}
_LIFE = Limits(0, 2 * limits.CYCLES.high, inclusive=True)
_LONG = 10_000

MEANINGS = {
    **{name: _load(*parts) for name, parts in LOADS.items()},
    "plastic_strain_amplitude": Meaning("Plastic strain amplitude", "strain", Limits(0, 0.5, True)),
    "plastic_strain_range": Meaning("Plastic strain range", "strain", Limits(0, 1, True)),
    "r_ratio": Meaning("R", "number"),
    "cycles": Meaning("Life in cycles", "count", limits.CYCLES, essential=True),
    "reversals": Meaning("Life in reversals", "count", _LIFE, essential=True),
    "outcome": Meaning("Outcome, in words", "flag", essential=True),
    "failed": Meaning("Failed? (yes, 1 or x is a failure)", "flag", essential=True),
    "runout": Meaning("Run-out? (yes, 1 or x is a run-out)", "flag", essential=True),
    "valid": Meaning("Valid? (no leaves it out of fits)", "flag"),
    "excluded": Meaning("Excluded? (yes, x or a reason leaves it out of fits)", "flag"),
    "count": Meaning("Number of tests in the row", "count", Limits(1, 1000, True), essential=True),
    "specimen": Meaning("Specimen", "text", longest=100, essential=True),
    "series": Meaning("Series", "text", essential=True),
    "material": Meaning("Material", "text", longest=100, essential=True),
    "condition": Meaning("Material's condition", "text", longest=_LONG),
    "process": Meaning("Material's process", "text", longest=_LONG),
    "batch": Meaning("Batch", "text", longest=100),
    "diameter_mm": Meaning("Diameter", "length", limits.SIZE),
    "inner_diameter_mm": Meaning("Inner diameter", "length", limits.SIZE),
    "width_mm": Meaning("Width", "length", limits.SIZE),
    "thickness_mm": Meaning("Thickness", "length", limits.SIZE),
    "area_mm2": Meaning("Area of section", "area", limits.POSITIVE),
    "kt": Meaning("Kt", "number", limits.KT),
    "orientation": Meaning("Orientation", "text", longest=100),
    "finish": Meaning("Surface finish", "text", longest=100),
    "roughness_ra_um": Meaning("Roughness Ra", "length", limits.LENGTH, stored_in="µm"),
    "joint": Meaning("Joint", "text", longest=100),
    "post_weld_treatment": Meaning("Post-weld treatment", "text", longest=100),
    "temperature_c": Meaning("Temperature", "temperature", limits.TEMPERATURE),
    "frequency_hz": Meaning("Frequency", "frequency", limits.FREQUENCY),
    "runout_cycles": Meaning("Run-out limit", "count", Limits(0.5, limits.CYCLES.high)),
    "rate_mpa_per_cycle": Meaning("Ramp rate", "number", limits.POSITIVE, essential=True),
    "fracture_stress_mpa": Meaning("Stress at fracture", "stress", limits.STRESS, essential=True),
    "temperature_rise_c": Meaning("Temperature rise", "number", essential=True),
    "heating_rate_c_per_cycle": Meaning("Heating rate", "number", essential=True),
    "started_at": Meaning("Date", "date"),
    "operator": Meaning("Operator", "text", longest=100),
    "machine": Meaning("Machine", "text"),
    "fracture_location": Meaning("Fracture location", "text"),
    "fracture_origin": Meaning("Fracture origin", "text", longest=100),
    "defect_type": Meaning("Defect type", "text", longest=100),
    "defect_sqrt_area_um": Meaning("Defect √area", "length", limits.DEFECT_SIZE, stored_in="µm"),
    "defect_depth_um": Meaning("Defect depth", "length", limits.DEFECT_DEPTH, stored_in="µm"),
    "notes": Meaning("Notes", "text", longest=100_000),
    "doi": Meaning("DOI", "text"),
    "control": Meaning("Control mode", "text"),
    "test_type": Meaning("Type of loading", "text"),
    "modulus_mpa": Meaning("Young's modulus", "stress", Limits(0, 1.3e6)),
    "yield_strength_mpa": Meaning("Yield strength", "stress", limits.STRESS),
    "ultimate_strength_mpa": Meaning("Tensile strength", "stress", limits.STRESS),
}
# The further columns of FatigueDB's own exports, known by these exact names.
OWN = {
    "state": Meaning("State", "text", essential=True),
    "ended_at": Meaning("Ended", "date"),
    "run_order": Meaning("Run order", "count", Limits(0, 2**31 - 1, inclusive=True)),
    "steps": Meaning("Load steps", "json", essential=True),
    "setting": Meaning("Rig's setting", "json", essential=True),
    "half_life_plastic_strain_amplitude": Meaning("Plastic strain", "number", Limits(0, 0.5, True)),
    "half_life_modulus_mpa": Meaning("Half-life modulus", "number", Limits(0, 1.3e6)),
    "half_life_energy_mj_m3": Meaning("Loop energy", "number", limits.NOT_NEGATIVE),
    "load_drop_cycles": Meaning("Life at the load drop", "count", Limits(0.5, limits.CYCLES.high)),
    "exclusion_reason": Meaning("Reason for exclusion", "text", longest=100_000),
    "is_retest": Meaning("Is a retest", "json"),
    "simulated": Meaning("Simulated", "json", essential=True),
    "specimen_record": Meaning("Specimen's details", "json"),
    "series_record": Meaning("Series' details", "json", essential=True),
    "material_record": Meaning("Material's details", "json"),
    "source_record": Meaning("Source's details", "json"),
}
ALL = MEANINGS | OWN


def in_unit(meaning: str, symbol: str = "") -> str:
    """A meaning as a user gives it. A load's own name ends in a unit, which they may not mean."""
    stem = "_".join(filter(None, LOADS[meaning])) if meaning in LOADS else meaning
    return f"{stem} [{symbol}]" if symbol else stem
