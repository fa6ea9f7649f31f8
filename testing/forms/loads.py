"""The fields in which a test's load is typed, in each of the ways that labs state one."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField, WrittenField
from fatiguedb.core.numbers import parse_typed
from fatiguedb.core.units import unit_of
from testing.loads.stress_input import STRESS_INPUTS, set_stress
from testing.models import Test
from testing.rigs.drive import MEANS, SETTINGS

# Each way's label and fields. The first of its fields is the one that it needs.
LOAD_INPUTS = {
    "amplitude": ("Stress amplitude", "stress_amplitude_mpa stress_mean_mpa r_ratio"),
    "range": ("Stress range", "stress_range_mpa stress_mean_mpa r_ratio"),
    "maximum": ("Maximum stress and R", "stress_max_mpa r_ratio"),
    "extremes": ("Maximum and minimum stress", "stress_max_mpa stress_min_mpa"),
    **{
        name: (f"Rig's setting: {label.lower()}", f"{name} {mean or ''}".strip())
        for name, (label, mean) in SETTINGS.items()
    },
    "strain": (
        "Strain amplitude",
        "strain_amplitude strain_mean half_life_stress_mpa half_life_mean_mpa",
    ),
    "ramp": ("Rising amplitude (Prot)", "rate_mpa_per_cycle stress_amplitude_mpa"),
    "steps": ("Steps of amplitude", "steps"),
}
LOAD_FIELDS = list(dict.fromkeys(" ".join(names for _, names in LOAD_INPUTS.values()).split()))

_QUANTITIES = {
    "stress_amplitude_mpa": ("Stress amplitude", limits.STRESS),
    "stress_mean_mpa": ("Mean stress", limits.MEAN_STRESS),
    **STRESS_INPUTS,
    **{name: (label, limits.POSITIVE) for name, (label, _) in SETTINGS.items()},
    **{name: (label, limits.FINITE) for name, label in MEANS.items()},
    "strain_amplitude": ("Strain amplitude (fraction)", limits.STRAIN),
    "strain_mean": ("Mean strain (fraction)", limits.MEAN_STRAIN),
    "half_life_stress_mpa": ("Half-life stress amplitude", limits.STRESS),
    "half_life_mean_mpa": ("Half-life mean stress", limits.MEAN_STRESS),
    "rate_mpa_per_cycle": ("Ramp rate", limits.POSITIVE),
}
_STORED = ("stress_amplitude_mpa", "stress_mean_mpa", "strain_amplitude", "strain_mean")
_PROGRAMS = ("rate_mpa_per_cycle", "steps")


def load_fields() -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {
        name: QuantityField(label=label, limits=bounds, unit=unit_of(name), required=False)
        for name, (label, bounds) in _QUANTITIES.items()
    }
    fields["r_ratio"].help_text = "If empty, the series' R."
    fields["steps"] = WrittenField(
        _parse_steps,
        _write_steps,
        help_text=f"One line a step: its amplitude in {unit_of('_mpa').symbol}, then its cycles.",
        widget=forms.Textarea({"rows": 4}),
    )
    return fields


def _parse_steps(text: str) -> list[dict[str, float]] | None:
    steps = []
    for number, line in enumerate(filter(str.strip, text.splitlines()), 1):
        stress, _, cycles = " ".join(line.replace(";", " ").split()).partition(" ")
        try:
            amplitude = unit_of("_mpa").stored(parse_typed(stress))
            steps.append(
                {"stress_amplitude_mpa": amplitude, "cycles": parse_typed(cycles, whole=True)}
            )
        except ValueError as error:
            raise ValidationError(f"Step {number}: {error}") from None
    return steps or None


def _write_steps(steps: list[dict[str, float]]) -> str:
    shown = unit_of("_mpa").shown
    return "\n".join(f"{shown(s['stress_amplitude_mpa']):.8g} {s['cycles']:.0f}" for s in steps)


def stored_load(test: Test) -> dict[str, Any]:
    """The fields' values for a stored test, with the way in which it was given."""
    values = {name: getattr(test, name) for name in (*_STORED, *_PROGRAMS)} | (test.setting or {})
    values["half_life_stress_mpa"] = test.stress_amplitude_mpa
    values["half_life_mean_mpa"] = test.stress_mean_mpa
    by_setting = test.ran_with.get("given") == "setting" or test.stress is None
    ways = {
        "steps": test.steps,
        "ramp": test.rate_mpa_per_cycle,
        "strain": test.strain_amplitude,
        **{name: by_setting and name in values for name in SETTINGS},
    }
    return values | {"given": next((way for way, used in ways.items() if used), "amplitude")}


def apply_load(test: Test, way: str, typed: dict[str, Any]) -> None:
    stated = {name: typed[name] for name in LOAD_INPUTS[way][1].split()}
    needed = next(iter(stated))
    if stated[needed] is None:
        raise ValidationError({needed: "Give the load."})
    for name in (*_STORED[2:], *_PROGRAMS):
        setattr(test, name, stated.get(name))
    if way in SETTINGS:
        test.stress_amplitude_mpa = test.stress_mean_mpa = None
        test.setting = {name: value for name, value in stated.items() if value is not None}
    elif way in ("strain", "ramp", "steps"):
        test.setting = None
        test.stress_amplitude_mpa = stated.get("half_life_stress_mpa") or stated.get(_STORED[0])
        test.stress_mean_mpa = stated.get("half_life_mean_mpa")
    else:
        test.setting = None
        set_stress(test, **stated)
