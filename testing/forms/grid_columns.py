"""The grid's columns, and the test's fields that they stand for."""

from fatiguedb.core.models.fields import label_of
from fatiguedb.core.units import unit_of
from testing.forms.loads import LOAD_INPUTS, load_fields
from testing.models import Test

MOST_ROWS = 500
COLUMNS = ("label", "load", "second", "cycles", "outcome")
# Shown on request, or once they hold something.
FRACTURE_COLUMNS = (
    *("fracture_location", "fracture_origin"),
    *("defect_type", "defect_sqrt_area_um", "defect_depth_um"),
)


def _load_columns(way: str) -> tuple[str, str]:
    """The fields that the grid's two load columns stand for. The second may be ""."""
    if way == "strain":
        return "strain_amplitude", "half_life_stress_mpa"
    load, *others = LOAD_INPUTS[way].names
    return load, others[-1] if others else ""


LOAD_COLUMNS = {way: _load_columns(way) for way in LOAD_INPUTS if way not in ("ramp", "steps")}


def headings() -> dict[str, str]:
    """For each field that a column can stand for, its heading in the page's units."""
    loads, fields = load_fields(), {each.name: each for each in Test._meta.fields}
    words = {
        "label": "Specimen",
        **{name: str(loads[name].label) for pair in LOAD_COLUMNS.values() for name in pair if name},
        "cycles": "Life (cycles)",
        "outcome": "Outcome",
        **{name: label_of(fields[name]) for name in FRACTURE_COLUMNS},
    }
    return {name: unit_of(name).label(text) for name, text in words.items()}


def load_headings() -> dict[str, list[str]]:
    known = headings()
    return {way: [known.get(name, "") for name in pair] for way, pair in LOAD_COLUMNS.items()}
