"""Serializer fields for quantities that have no model field, and for naming a record."""

import math
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from fatiguedb.core.limits import CYCLES, FINITE, Limits
from fatiguedb.core.models import VISITOR


class MeasureField(serializers.FloatField):
    """Optional unless `required`."""

    def __init__(self, limits: Limits = FINITE, **options: Any) -> None:
        self.limits = limits
        options.setdefault("allow_null", not options.setdefault("required", False))
        super().__init__(**options)

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):
            self.fail("invalid")
        value = super().to_internal_value(data)
        if fault := self.limits.fault(value):
            raise serializers.ValidationError(f"This {fault}.")
        return value


class RecordField(serializers.PrimaryKeyRelatedField):
    """A record by its id. One that is hidden from the `request` in the context does not exist."""

    def get_queryset(self) -> QuerySet:
        records: Any = super().get_queryset()
        request = self.context.get("request")
        return records.visible_to(request.user if request else VISITOR)


class CountField(MeasureField):
    """A life: 1e7 is accepted, and half a cycle rounds up."""

    def __init__(self, **options: Any) -> None:
        super().__init__(CYCLES, **options)

    def to_internal_value(self, data: Any) -> int:
        return math.floor(super().to_internal_value(data) + 0.5)
