"""What rigs send, checked before anything is stored."""

import json
import re
from typing import Any

import numpy as np
from rest_framework import serializers
from rest_framework.exceptions import ParseError, ValidationError

from fatiguedb.core import limits
from fatiguedb.core.api.fields import CountField, MeasureField
from testing.models import Outcome
from testing.readings.packing import Columns
from testing.readings.store import RECEIVED

MAX_CHANNELS = 64
_CHANNEL = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")


def parse(body: bytes) -> dict[str, Any]:
    """A JSON object, whatever type it was sent as. NaN is let through: sensors die."""
    try:
        data = json.loads(body or b"{}")
    except (ValueError, RecursionError) as error:
        raise ParseError(f"The body is not JSON: {error}.") from None
    if not isinstance(data, dict):
        raise ParseError('The body must be a JSON object, such as {"cycles": 1200}.')
    return data


class Identity(serializers.Serializer):
    boot = serializers.CharField(max_length=64, required=False)
    seq = serializers.IntegerField(min_value=1, max_value=2**53, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name, other in (("boot", "seq"), ("seq", "boot")):
            if other in attrs and name not in attrs:
                raise ValidationError({name: f"Give {name} with {other}, or neither."})
        return attrs


class Start(serializers.Serializer):
    series = serializers.CharField(max_length=200, required=False, allow_blank=True)
    specimen = serializers.CharField(max_length=100, required=False, allow_blank=True)
    stress_amplitude_mpa = MeasureField(limits.STRESS)
    stress_mean_mpa = MeasureField(limits.MEAN_STRESS)
    strain_amplitude = MeasureField(limits.STRAIN)
    strain_mean = MeasureField(limits.MEAN_STRAIN)
    frequency_hz = MeasureField(limits.FREQUENCY)
    temperature_c = MeasureField(limits.TEMPERATURE)


class Ending(Identity):
    outcome = serializers.ChoiceField(Outcome.values)
    cycles = CountField(required=True)


def readings_in(body: dict[str, Any]) -> Columns:
    """The body's channels, as columns of one length."""
    channels = {name: values for name, values in body.items() if name not in ("boot", "seq")}
    if "cycles" not in channels:
        raise ValidationError({"cycles": "Give the cumulative count."})
    if len(channels) > MAX_CHANNELS:
        raise ValidationError({"detail": f"A post may hold at most {MAX_CHANNELS} channels."})
    columns = {name: _column(name, values) for name, values in channels.items()}
    cycles = columns["cycles"]
    for name, values in columns.items():
        if values.size != cycles.size:
            raise ValidationError({name: f"Has {values.size} values; cycles has {cycles.size}."})
    good = (cycles >= 0) & (cycles <= limits.CYCLES.high)
    if not cycles.size:
        raise ValidationError({"cycles": "Give at least one count."})
    if not good.all():
        at = int(good.argmin())
        raise ValidationError({"cycles": f"Count {at + 1} {limits.CYCLES.fault(cycles[at])}."})
    return columns


def _column(name: str, values: Any) -> Any:
    if not _CHANNEL.fullmatch(name) or name == RECEIVED:
        cause = f"A channel's name is up to 63 letters, digits and _, and not {RECEIVED}."
        raise ValidationError({name[:80].encode(errors="replace").decode(): cause})
    values = values if isinstance(values, list) else [values]
    try:
        if set(map(type, values)) <= {int, float, type(None)}:
            return np.array(values, dtype=np.float64)
    except OverflowError:
        pass
    raise ValidationError({name: "Must be a number or null, or an array of those."})
