"""The fields in which a test's load is typed, in each of the ways that labs state one."""

from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError

from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField, WrittenField
from fatiguedb.core.numbers import format_number, parse_typed
from fatiguedb.core.units import unit_of
from testing.loads.stress_input import STRESS_INPUTS, set_stress
from testing.models import Test
from testing.rigs.drive import MEANS, SETTINGS


class LoadInput(NamedTuple):
    """One way to state a load. The first of its `fields`, parted by spaces, is required."""

    label: str
    fields: str

    @property
    def names(self) -> list[str]:
        return self.fields.split()


LOAD_INPUTS = {
    "amplitude": LoadInput("Stress amplitude", "stress_amplitude_mpa stress_mean_mpa r_ratio"),
    "range": LoadInput("Stress range", "stress_range_mpa stress_mean_mpa r_ratio"),
    "maximum": LoadInput("Maximum stress and R", "stress_max_mpa r_ratio"),
    "extremes": LoadInput("Maximum and minimum stress", "stress_max_mpa stress_min_mpa"),
    **{
        name: LoadInput(f"Rig's setting: {label.lower()}", f"{name} {mean}" if mean else name)
        for name, (label, mean) in SETTINGS.items()
    },
    "strain": LoadInput(
        "Strain amplitude", "strain_amplitude strain_mean half_life_stress_mpa half_life_mean_mpa"
    ),
    "ramp": LoadInput("Rising amplitude (Prot)", "rate_mpa_per_cycle stress_amplitude_mpa"),
    "steps": LoadInput("Steps of amplitude", "steps"),
}
LOAD_FIELDS = list(dict.fromkeys(name for way in LOAD_INPUTS.values() for name in way.names))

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
# A larger R is a life in the wrong field.
MOST_TYPED_R = 100
_STRESSES = ("stress_amplitude_mpa", "stress_mean_mpa")
_STRAINS = ("strain_amplitude", "strain_mean")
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
        if fault := limits.STRESS.fault(amplitude, unit_of("_mpa")):
            raise ValidationError(f"Step {number}: the amplitude {fault}.")
        if fault := limits.CYCLES.fault(steps[-1]["cycles"]):
            raise ValidationError(f"Step {number}: the cycles {fault}.")
    return steps or None


def _write_steps(steps: list[dict[str, float]]) -> str:
    shown = unit_of("_mpa").shown
    return "\n".join(f"{shown(s['stress_amplitude_mpa']):.8g} {s['cycles']:.0f}" for s in steps)


def stored_load(test: Test) -> dict[str, Any]:
    """The fields' values for a stored test, with the way in which it was given."""
    values = {name: getattr(test, name) for name in (*_STRESSES, *_STRAINS, *_PROGRAMS)}
    values |= test.setting or {}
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
    """Put the typed load on the test, and clear what another way of stating it left there."""
    stated = {name: typed[name] for name in LOAD_INPUTS[way].names}
    needed = next(iter(stated))
    if stated[needed] is None:
        raise ValidationError({needed: "Give the load."})
    if abs(stated.get("r_ratio") or 0) > MOST_TYPED_R:
        cause = (
            f"R = {format_number(stated['r_ratio'])} looks like a life. If the cycle's maximum is "
            "so near zero, give the maximum and the minimum."
        )
        raise ValidationError({"r_ratio": cause})
    for name in (*_STRAINS, *_PROGRAMS):
        setattr(test, name, stated.get(name))
    if way in SETTINGS:
        test.stress_amplitude_mpa = test.stress_mean_mpa = None
        test.setting = {name: value for name, value in stated.items() if value is not None}
    elif way in ("strain", "ramp", "steps"):
        test.setting = None
        at_half_life = stated.get("half_life_stress_mpa")
        test.stress_amplitude_mpa = at_half_life or stated.get("stress_amplitude_mpa")
        test.stress_mean_mpa = stated.get("half_life_mean_mpa")
    else:
        test.setting = None
        set_stress(test, **stated)
