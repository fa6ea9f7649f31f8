"""A spectrum as text, with a line for each level."""

import re
from functools import partial

from django import forms

from analysis.life import bounds
from analysis.life.inputs import Input
from fatiguedb.core.forms.fields import QuantityField, WrittenField
from fatiguedb.core.units import unit_of


def spectrum_field(label: str, columns: tuple[Input, ...]) -> WrittenField:
    symbol = unit_of("_mpa").symbol
    return WrittenField(
        partial(_parse, columns),
        partial(_write, columns),
        label=label,
        help_text=f"A line for each level: amplitude ({symbol}), mean ({symbol}) and count. "
        "Paste them from a spreadsheet.",
        widget=forms.Textarea({"rows": 8}),
    )


def _parse(columns: tuple[Input, ...], text: str) -> list[dict[str, float]]:
    steps = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        cells = re.split(
            r"\s*;\s*|,?\s+" if re.search(r"[\s;]", line.strip()) else ",", line.strip()
        )
        if len(cells) != len(columns) or not all(cells):
            raise forms.ValidationError(f"Line {number} needs an amplitude, a mean and a count.")
        step = {}
        for cell, column in zip(cells, columns, strict=True):
            field = QuantityField(unit=unit_of(column.name), limits=column.limits)
            try:
                step[column.name] = field.clean(cell)
            except forms.ValidationError as error:
                place = f"Line {number}, {column.label.lower()}"
                raise forms.ValidationError(f"{place}: {error.messages[0]}") from None
        steps.append(step)
    if len(steps) > bounds.MOST_STEPS:
        raise forms.ValidationError(f"A spectrum may have {bounds.MOST_STEPS:,} lines at most.")
    return steps


def _write(columns: tuple[Input, ...], steps: list[dict[str, float]]) -> str:
    names = [column.name for column in columns]
    return "\n".join(
        "  ".join(f"{unit_of(name).shown(step[name]):.10g}" for name in names) for step in steps
    )
