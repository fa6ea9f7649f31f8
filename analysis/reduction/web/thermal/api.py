from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.catalogue.web.serializers import CautionSerializer
from analysis.reduction.self_heating import self_heating_of
from analysis.reduction.temperatures import is_simulated
from fatiguedb.core.access import visible_or_404
from testing.models import Test


class HeatingStep(serializers.Serializer):
    stress_amplitude_mpa = serializers.FloatField()
    from_cycle = serializers.FloatField()
    to_cycle = serializers.FloatField()
    settled = serializers.BooleanField(help_text="If not, the rise is that at the step's end.")
    temperature_rise_c = serializers.FloatField()
    temperature_rise_error_c = serializers.FloatField()
    heating_rate_c_per_cycle = serializers.FloatField()
    heating_rate_error_c_per_cycle = serializers.FloatField()


class HeatingPhase(serializers.Serializer):
    number = serializers.IntegerField()
    from_cycle = serializers.FloatField()
    to_cycle = serializers.FloatField()
    cycles = serializers.FloatField()
    cycles_error = serializers.FloatField()
    rise_c = serializers.FloatField(help_text="Over this phase alone.")
    rise_error_c = serializers.FloatField()


class SelfHeatingReply(serializers.Serializer):
    simulated = serializers.BooleanField()
    channel = serializers.CharField(source="record.channel")
    ambient_channel = serializers.CharField(source="record.ambient_channel", allow_null=True)
    steps_from = serializers.CharField(allow_null=True, help_text="measured or planned.")
    time_constant_cycles = serializers.FloatField(
        source="heating.time_constant_cycles", allow_null=True
    )
    time_constant_error_cycles = serializers.FloatField(
        source="heating.time_constant_error_cycles", allow_null=True
    )
    steps = HeatingStep(source="heating.steps", many=True, allow_null=True)
    phases = HeatingPhase(source="phases.phases", many=True, allow_null=True)
    warnings = CautionSerializer(many=True)


class ThermalView(APIView):
    @extend_schema(responses=SelfHeatingReply)
    def get(self, request: Request, pk: int) -> Response:
        """A step test's `steps`, or else the `phases`, from its temperature readings.

        Errors are standard errors. Where the readings give neither, 400 says why.
        """
        test = visible_or_404(request, Test, pk=pk)
        figures = vars(self_heating_of(test)) | {"simulated": is_simulated(test)}
        return Response(SelfHeatingReply(figures).data)
