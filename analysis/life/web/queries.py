"""A calculator's request, built from its declared inputs."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from analysis.catalogue.web.serializers import Exact
from analysis.life import bounds
from analysis.life.calculators import CALCULATORS
from analysis.life.inputs import Input, InputType, Parts
from fatiguedb.core.api.fields import MeasureField


class KeyOr(serializers.Field):
    """The key of something stored, or typed constants in its place."""

    def __init__(self, typed: type[serializers.Serializer]) -> None:
        self.typed = typed
        super().__init__(help_text="A key from a material's data sheet, or typed constants.")

    def to_internal_value(self, data: Any) -> Any:
        return data if isinstance(data, str) else dict(self.typed().run_validation(data))


class KeyOrSchema(OpenApiSerializerFieldExtension):
    target_class = KeyOr

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        typed = auto_schema.resolve_serializer(self.target.typed, direction)
        return {"oneOf": [{"type": "string"}, typed.ref]}


@extend_schema_field({"type": "array", "items": {"type": "number"}})
class HistoryField(serializers.Field):
    """Checked by NumPy: a field for each of a million points would take seconds."""

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, list) or len(data) < 2:
            raise serializers.ValidationError("This must be a list of two or more numbers.")
        if not set(map(type, data)) <= {float}:
            data = [x if type(x) in (int, float) and abs(x) < 1e15 else np.nan for x in data]
        values = np.array(data, np.float64)
        if (gaps := np.flatnonzero(~(np.abs(values) < 1e15))).size:
            cause = f"Row {gaps[0] + 1} is not a usable number. A history may have no gaps."
            raise serializers.ValidationError(cause)
        return values


def query_for(kind: str) -> type[serializers.Serializer]:
    calculator = CALCULATORS[kind]
    name = serializers.CharField(max_length=200, required=False, help_text="Saves it, if given.")
    fields = {"name": name} | _fields_for(calculator.inputs)
    return type(f"{kind.title()}Query", (Exact,), {"__doc__": calculator.description, **fields})


# Cached, since the schema allows a name to only one class.
@cache
def _serializer_for(parts: Parts) -> type[serializers.Serializer]:
    base = serializers.Serializer if parts.ignore_others else Exact
    return type(parts.name, (base,), {"__doc__": parts.help, **_fields_for(parts.inputs)})


def _fields_for(inputs: Iterable[Input]) -> dict[str, serializers.Field]:
    # A file is sent beside the inputs, not among them.
    page_only = (InputType.SWITCH, InputType.MATERIAL, InputType.FILE, InputType.TEXT)
    return {each.name: _field_for(each) for each in inputs if each.type not in page_only}


def _field_for(declared: Input) -> serializers.Field:
    options: dict[str, Any] = {
        "help_text": f"{declared.label}. {declared.api_help or declared.help}".strip(),
        "required": declared.required and not declared.when,
    }
    if declared.default is not None:
        options |= {"default": declared.default, "allow_null": False}
    match declared.type:
        case InputType.NUMBER:
            return MeasureField(declared.limits, **options)
        case InputType.SHARE:
            options["help_text"] += " A fraction, such as 0.9."
            return MeasureField(declared.limits, **options)
        case InputType.CHOICE:
            return serializers.ChoiceField([each for each in declared.choices if each], **options)
        case InputType.FLAG:
            return serializers.BooleanField(**options)
        case InputType.CHANNEL:
            return serializers.CharField(**options)
        case InputType.CURVE if declared.parts:
            return KeyOr(_serializer_for(declared.parts))
        case InputType.SPECTRUM if declared.parts:
            options |= {"allow_empty": False, "max_length": bounds.MOST_STEPS}
            return _serializer_for(declared.parts)(many=True, **options)
        case InputType.ANSWERS:
            return serializers.DictField(child=serializers.CharField(max_length=300), **options)
        case InputType.HISTORY:
            return HistoryField(**options)
        case InputType.TENSORS:
            component = MeasureField(declared.limits, required=True)
            tensor = serializers.ListField(child=component, min_length=6, max_length=6)
            return serializers.ListField(
                child=tensor, min_length=2, max_length=bounds.MOST_TENSOR_STEPS, **options
            )
    raise ValueError(f"The API has no field for the input {declared.name}.")
