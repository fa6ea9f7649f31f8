from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponseBase, StreamingHttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fatiguedb.core import export
from fatiguedb.core.access import may, user_of
from fatiguedb.core.api.fields import CountField, MeasureField
from fatiguedb.core.api.records import RecordSerializer, RecordViewSet
from fatiguedb.core.export import FORMATS, csv_download
from fatiguedb.core.models import Role
from testing import filters
from testing.exports import rows_of_tests
from testing.loads.stress_input import STRESS_INPUTS, set_stress
from testing.models import Event, Test
from testing.monitoring import corrections
from testing.readings import download

_CALIBRATION_FOLLOWS = (
    "A test's calibration follows from its machine and its date. "
    "Change machine or started_at, or the calibration's own dates."
)


class TestSerializer(RecordSerializer):
    cycles = CountField()
    readings = serializers.IntegerField(source="recording.readings", read_only=True)
    highest_count = serializers.FloatField(source="recording.cycles", read_only=True)

    class Meta:
        model = Test
        fields = "__all__"

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {
            name: MeasureField(bounds, write_only=True, help_text=f"{label}, to state the load by.")
            for name, (label, bounds) in STRESS_INPUTS.items()
        }

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        reason = getattr(self.instance, "exclusion_reason", "")
        changes_exclusion = attrs.get("exclusion_reason", reason) != reason
        if changes_exclusion and not may(self.context["request"].user, Role.ENGINEER):
            raise PermissionDenied("Excluding a test from fits needs the engineer role.")
        stated = {name: attrs.pop(name, None) for name in STRESS_INPUTS}
        if any(value is not None for value in stated.values()):
            attrs |= self._amplitude_and_mean(attrs, stated)
        linked = getattr(self.instance, "calibration_id", None)
        attrs = super().validate(attrs)
        # A record that is sent back as it was read has its calibration in it.
        sent = self.initial_data.get("calibration", linked)
        if str(sent or "") not in (str(linked or ""), str(self.record.calibration_id or "")):
            raise serializers.ValidationError({"calibration": [_CALIBRATION_FOLLOWS]})
        return attrs

    def _amplitude_and_mean(self, attrs: dict[str, Any], stated: dict[str, Any]) -> dict[str, Any]:
        """The stored form of a stress that was stated by its range, its extremes or R."""
        stored = {name: attrs.get(name) for name in ("stress_amplitude_mpa", "stress_mean_mpa")}
        given = [name for name, value in (stated | stored).items() if value is not None]
        if given == ["r_ratio"]:
            stored["stress_amplitude_mpa"] = getattr(self.instance, "stress_amplitude_mpa", None)
        scratch = Test(series=attrs.get("series") or getattr(self.instance, "series", None))
        set_stress(scratch, **stated, **stored)
        return {name: getattr(scratch, name) for name in stored}


class EventSerializer(serializers.ModelSerializer):
    class Meta:
        model = Event
        exclude = ["test"]


class ReopenBody(serializers.Serializer):
    reason = serializers.CharField()


class VoidBody(ReopenBody):
    first = serializers.IntegerField(help_text="As numbered in the download, from 1.")
    last = serializers.IntegerField()


class TestViewSet(RecordViewSet):
    """Tests. Give the stress or the machine's `setting`, and the other is worked out."""

    queryset = Test.objects.select_related("recording").order_by("pk")
    serializer_class = TestSerializer
    filterset_class = filters.TestFilter

    @extend_schema(
        parameters=[OpenApiParameter("as", enum=FORMATS)],
        responses={(200, "application/octet-stream"): bytes},
        filters=True,
    )
    @action(detail=False)
    def export(self, request: Request) -> HttpResponseBase:
        """The tests that the filters choose, as a file that can be imported again."""
        tests = rows_of_tests(self.filter_queryset(self.get_queryset()))
        return export.download("tests", request.query_params.get("as", "csv"), {"tests": tests})

    @extend_schema(responses={(200, "text/csv"): str})
    @action(detail=True)
    def readings(self, request: Request, pk: str) -> StreamingHttpResponse:
        """Every reading, as streamed CSV."""
        return csv_download(f"test-{pk}-readings", download.readings_csv(self.get_object()))

    @extend_schema(responses={(200, "text/csv"): str})
    @action(detail=True)
    def loops(self, request: Request, pk: str) -> StreamingHttpResponse:
        """Every hysteresis loop, as streamed CSV."""
        return csv_download(f"test-{pk}-loops", download.loops_csv(self.get_object()))

    @extend_schema(responses=EventSerializer(many=True), filters=False)
    @action(detail=True)
    def events(self, request: Request, pk: str) -> Response:
        """What happened during the test, in the order received."""
        page = self.paginate_queryset(self.get_object().events.order_by("pk"))
        return self.get_paginated_response(EventSerializer(page, many=True).data)

    @extend_schema(request=VoidBody)
    @action(detail=True, methods=["post"])
    def void(self, request: Request, pk: str) -> Response:
        """Mark readings as wrong. They stay stored."""
        return self._correct(corrections.void, VoidBody(data=request.data))

    @extend_schema(request=ReopenBody)
    @action(detail=True, methods=["post"])
    def reopen(self, request: Request, pk: str) -> Response:
        """Set a finished test running again. Its ending is kept as an event."""
        return self._correct(corrections.reopen, ReopenBody(data=request.data))

    def _correct(self, act: Callable[..., None], body: serializers.Serializer) -> Response:
        test = self.get_object()
        body.is_valid(raise_exception=True)
        act(test, user=user_of(self.request), **body.validated_data)
        return Response(self.get_serializer(self.get_object()).data)
