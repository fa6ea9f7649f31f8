from typing import Any

from django.core.exceptions import PermissionDenied
from rest_framework import serializers

from fatiguedb.core.access import may
from fatiguedb.core.api.fields import CountField, MeasureField
from fatiguedb.core.api.records import RecordSerializer, RecordViewSet
from fatiguedb.core.models import Role
from testing import filters
from testing.models import Series, Specimen, Test
from testing.stating import OTHER_WAYS, state_stress


class SeriesSerializer(RecordSerializer):
    class Meta:
        model = Series
        fields = "__all__"


class SeriesViewSet(RecordViewSet):
    """`analysis` gives this its route, and adds each series' fits."""

    queryset = Series.objects.order_by("pk")
    serializer_class = SeriesSerializer
    filterset_class = filters.SeriesFilter


class SpecimenSerializer(RecordSerializer):
    class Meta:
        model = Specimen
        fields = "__all__"


class SpecimenViewSet(RecordViewSet):
    """Specimens, with their dimensions at the test section."""

    queryset = Specimen.objects.order_by("pk")
    serializer_class = SpecimenSerializer
    filterset_class = filters.SpecimenFilter


class TestSerializer(RecordSerializer):
    cycles = CountField()

    class Meta:
        model = Test
        fields = "__all__"

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {
            name: MeasureField(bounds, write_only=True, help_text=f"{label}, to state the load by.")
            for name, (label, bounds) in OTHER_WAYS.items()
        }

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        reason = getattr(self.instance, "exclusion_reason", "")
        if attrs.get("exclusion_reason", reason) != reason and not may(
            self.context["request"].user, Role.ENGINEER
        ):
            raise PermissionDenied("Excluding a test from fits needs the engineer role.")
        stated = {name: attrs.pop(name, None) for name in OTHER_WAYS}
        if any(value is not None for value in stated.values()):
            scratch = Test(series=attrs.get("series") or getattr(self.instance, "series", None))
            usual = {name: attrs.get(name) for name in ("stress_amplitude_mpa", "stress_mean_mpa")}
            state_stress(scratch, **stated, **usual)
            attrs |= {name: getattr(scratch, name) for name in usual}
        return super().validate(attrs)


class TestViewSet(RecordViewSet):
    """Tests. Give the stress or the machine's `setting`, and the other is worked out."""

    queryset = Test.objects.order_by("pk")
    serializer_class = TestSerializer
    filterset_class = filters.TestFilter
