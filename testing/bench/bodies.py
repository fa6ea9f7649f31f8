"""What rigs send besides columns, and what they are told."""

from datetime import UTC, datetime
from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from fatiguedb.core import limits
from fatiguedb.core.api.fields import CountField, MeasureField
from testing.bench.columns import seconds_in
from testing.models import Outcome
from testing.rigs.cycle import mean_at
from testing.rigs.drive import MEANS, SETTINGS
from testing.rigs.section import DIMENSIONS, CrossSection, RigError

# A controller may send a test of the queue back whole.
_ECHOED = ("key", "steps", "runout_cycles")


def checked(kind: type[serializers.Serializer], values: dict[str, Any]) -> dict[str, Any]:
    """The values that the serializer knows, less those left empty or NaN."""
    serializer = kind(
        data={
            name: each for name, each in values.items() if each not in (None, "") and each == each
        }
    )
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


class Moment(serializers.CharField):
    """A clock that was never set costs no data: an impossible time is dropped."""

    def to_internal_value(self, data: Any) -> Any:
        try:
            seconds = seconds_in(data)
        except (ValueError, TypeError, OverflowError):
            raise ValidationError("Give seconds since 1970, or an ISO 8601 time.") from None
        return datetime.fromtimestamp(seconds, UTC) if 1e9 < seconds < 1e10 else None


class Identity(serializers.Serializer):
    boot = serializers.CharField(max_length=64, required=False, help_text="New at each restart.")
    seq = serializers.IntegerField(
        min_value=1, max_value=2**53, required=False, help_text="Counts this test's posts from 1."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name, other in (("boot", "seq"), ("seq", "boot")):
            if other in attrs and name not in attrs:
                raise ValidationError({name: f"Give {name} with {other}, or neither."})
        return attrs


class Setting(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        amplitudes = {name: MeasureField(limits.POSITIVE) for name in SETTINGS}
        return {**amplitudes, **{name: MeasureField() for name in MEANS}}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not any(attrs.get(name) for name in SETTINGS):
            raise ValidationError(f"Give one of: {', '.join(SETTINGS)}.")
        return {name: value for name, value in attrs.items() if value is not None}


class Start(Identity):
    series = serializers.CharField(max_length=200, required=False)
    specimen = serializers.CharField(max_length=100, required=False)
    operator = serializers.CharField(max_length=100, required=False)
    stress_amplitude_mpa = MeasureField(limits.STRESS)
    stress_mean_mpa = MeasureField(limits.MEAN_STRESS)
    r_ratio = MeasureField(help_text="Gives the mean of the amplitude that is stated.")
    strain_amplitude = MeasureField(limits.STRAIN)
    strain_mean = MeasureField(limits.MEAN_STRAIN)
    rate_mpa_per_cycle = MeasureField(limits.POSITIVE)
    setting = Setting(required=False)
    frequency_hz = MeasureField(limits.FREQUENCY)
    temperature_c = MeasureField(limits.TEMPERATURE)
    counter = MeasureField(limits.CYCLES, help_text="What the raw counter shows at the start.")
    simulated = serializers.BooleanField(required=False)
    time = Moment(required=False)

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {name: MeasureField(limits.SIZE) for name in DIMENSIONS}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        try:
            CrossSection(*map(attrs.get, DIMENSIONS)).check()
            for amplitude, mean, bounds in (
                ("strain_amplitude", "strain_mean", limits.MEAN_STRAIN),
                ("stress_amplitude_mpa", "stress_mean_mpa", limits.MEAN_STRESS),
            ):
                if "r_ratio" in attrs and amplitude in attrs and mean not in attrs:
                    attrs[mean] = mean_at(attrs[amplitude], attrs.pop("r_ratio"))
                    if fault := bounds.fault(attrs[mean]):
                        raise RigError("r_ratio", f"The mean that this gives {fault}.")
        except RigError as error:
            raise ValidationError({error.field: [str(error)]}) from None
        # A misspelt field must cost no test, but staff are told of it.
        sent = {*self.initial_data, *self.initial_data.get("setting", ())}
        unread = sent - {*self.fields, *SETTINGS, *MEANS, *_ECHOED} | ({"r_ratio"} & set(attrs))
        names = sorted(ascii(name)[1:-1][:60] for name in unread)[:20]
        return super().validate(attrs | ({"unread": names} if names else {}))


class Ending(Identity):
    outcome = serializers.ChoiceField(Outcome.values)
    cycles = CountField()
    counter = MeasureField(limits.CYCLES, help_text="May stand for cycles.")
    time = Moment(required=False)


class Happening(Identity):
    event = serializers.CharField(
        max_length=50, help_text="paused, resumed, break, counter-reset, or the rig's own word."
    )
    cycles = MeasureField(limits.CYCLES)
    counter = MeasureField(limits.CYCLES)
    note = serializers.CharField(max_length=10_000, default="")
    time = Moment(required=False)


class LoopPost(Identity):
    cycle = MeasureField(limits.CYCLES, required=True)


class Status(serializers.Serializer):
    state = serializers.CharField()
    cycles = serializers.FloatField(help_text="The highest count.")
    readings = serializers.IntegerField()
    boot = serializers.CharField(allow_null=True)
    seq = serializers.IntegerField(help_text="The last post of that boot before any gap.")
    inbox = serializers.BooleanField(required=False, help_text="It has no series yet.")
