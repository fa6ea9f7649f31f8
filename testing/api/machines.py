from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fatiguedb.core import limits
from fatiguedb.core.api.fields import MeasureField
from fatiguedb.core.api.records import RecordSerializer, RecordViewSet
from testing import filters
from testing.loads.conversions import Conversion, convert
from testing.models import Calibration, Machine
from testing.rigs.drive import MEANS, SETTINGS
from testing.rigs.section import DIMENSIONS, RigError


class MachineSerializer(RecordSerializer):
    class Meta:
        model = Machine
        exclude = ["watchers"]


class SizeQuery(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {name: MeasureField(limits.SIZE) for name in DIMENSIONS}


class SettingQuery(SizeQuery):
    stress_amplitude_mpa = MeasureField(limits.STRESS, required=True)
    stress_mean_mpa = MeasureField(limits.MEAN_STRESS)
    r_ratio = MeasureField()


class StressQuery(SizeQuery):
    kf = MeasureField(limits.KT, help_text="The notch factor, for torsion's von Mises stress.")

    def get_fields(self) -> dict[str, serializers.Field]:
        settings = {name: MeasureField(limits.POSITIVE) for name in SETTINGS}
        return super().get_fields() | settings | {name: MeasureField() for name in MEANS}


class MachineViewSet(RecordViewSet):
    """Test machines, with their load models."""

    queryset = Machine.objects.order_by("pk")
    serializer_class = MachineSerializer
    filterset_class = filters.MachineFilter

    @extend_schema(parameters=[SettingQuery], responses=dict)
    @action(detail=True)
    def setting(self, request: Request, pk: str) -> Response:
        """What to set on the rig for a stress, such as {"weight_n": 300.0}."""
        conversion = self._convert(SettingQuery(data=request.query_params))
        if conversion.overload:
            raise serializers.ValidationError({"stress_amplitude_mpa": [conversion.overload]})
        return Response(conversion.setting)

    @extend_schema(parameters=[StressQuery], responses=dict)
    @action(detail=True)
    def stress(self, request: Request, pk: str) -> Response:
        """The nominal stress that a setting gives."""
        conversion = self._convert(StressQuery(data=request.query_params))
        overload = (
            [{"code": "overload", "message": conversion.overload}] if conversion.overload else []
        )
        return Response(
            {
                "stress_amplitude_mpa": conversion.stress.amplitude,
                "stress_mean_mpa": conversion.stress.mean,
                "r_ratio": conversion.stress.r_ratio,
                conversion.load_name: conversion.load.amplitude,
                "von_mises_mpa": conversion.von_mises_mpa,
                "frequency_hz": conversion.frequency_hz,
                "warnings": overload,
            }
        )

    def _convert(self, query: serializers.Serializer) -> Conversion:
        machine = self.get_object()
        query.is_valid(raise_exception=True)
        try:
            return convert(machine, query.validated_data)
        except RigError as error:
            raise serializers.ValidationError({error.field: [str(error)]}) from None


class CalibrationSerializer(RecordSerializer):
    class Meta:
        model = Calibration
        fields = "__all__"


class CalibrationViewSet(RecordViewSet):
    """Machines' calibrations, with their due dates."""

    queryset = Calibration.objects.order_by("pk")
    serializer_class = CalibrationSerializer
    filterset_class = filters.CalibrationFilter
