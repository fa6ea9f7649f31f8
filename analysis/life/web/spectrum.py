"""A spectrum as text, with a line for each level. It is read as a file is."""

import re
from functools import partial

from django import forms

from analysis.life.inputs import Input
from fatiguedb.core.forms.fields import WrittenField
from fatiguedb.core.units import unit_of


def spectrum_field(label: str, columns: tuple[Input, ...]) -> WrittenField:
    """Its clean value is its text."""
    symbol = unit_of("_mpa").symbol
    return WrittenField(
        str,
        partial(_write, columns),
        label=label,
        strip=False,
        help_text=f"A line for each level: amplitude ({symbol}), mean ({symbol}) and count. "
        "With a header, the columns may be others, such as a range and a count.",
        widget=forms.Textarea({"rows": 8}),
    )


def _write(columns: tuple[Input, ...], steps: list[dict[str, float]]) -> str:
    names = [column.name for column in columns]
    text = "\n".join(
        "  ".join(f"{unit_of(name).shown(step[name]):.10g}" for name in names) for step in steps
    )
    # With a fourth decimal, 1.125 can't be taken for a thousand.
    return re.sub(r"\.\d{3}\b", r"\g<0>0", text)
