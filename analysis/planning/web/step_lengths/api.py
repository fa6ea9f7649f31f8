from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.catalogue.web.serializers import CautionSerializer, Exact
from analysis.fatigue.limits.step_lengths import MOST_STEPS
from analysis.planning.step_lengths import USUAL_STEPS, lengths_of, plan_from
from fatiguedb.core import limits
from fatiguedb.core.access import visible_or_404
from fatiguedb.core.api.fields import MeasureField
from materials.models import Material


class StepsQuery(Exact):
    lowest_mpa = MeasureField(limits.STRESS, help_text="The lowest stress tested, if absent.")
    highest_mpa = MeasureField(limits.STRESS, help_text="The highest stress tested, if absent.")
    count = serializers.IntegerField(min_value=2, max_value=MOST_STEPS, default=USUAL_STEPS)
    series = serializers.IntegerField(required=False, help_text="Use only this one's tests.")


class PhaseOneLine(serializers.Serializer):
    intercept_cycles = serializers.FloatField()
    intercept_error_cycles = serializers.FloatField(allow_null=True)
    slope_cycles_per_mpa = serializers.FloatField()
    slope_error_cycles_per_mpa = serializers.FloatField(allow_null=True)
    scatter_cycles = serializers.FloatField(allow_null=True)
    lowest_mpa = serializers.FloatField()
    highest_mpa = serializers.FloatField()


class PhaseOneLength(serializers.Serializer):
    test = serializers.IntegerField(source="test.pk")
    stress_amplitude_mpa = serializers.FloatField(source="test.stress_amplitude_mpa")
    cycles = serializers.FloatField()
    error_cycles = serializers.FloatField(allow_null=True)
    origin = serializers.CharField(help_text="readings or imported.")


class PhaseOneLeftOut(serializers.Serializer):
    test = serializers.IntegerField(source="test.pk")
    reason = serializers.CharField()


class StepLength(serializers.Serializer):
    stress_amplitude_mpa = serializers.FloatField()
    cycles = serializers.IntegerField(allow_null=True, help_text="Null if the line gives none.")
    margin_cycles = serializers.FloatField(
        allow_null=True, help_text="Half the 95 % prediction interval."
    )
    extrapolated = serializers.BooleanField()


class StepsReply(serializers.Serializer):
    simulated = serializers.BooleanField(source="lengths.simulated")
    shear = serializers.BooleanField(source="lengths.shear")
    line = PhaseOneLine()
    steps = StepLength(many=True)
    lengths = PhaseOneLength(source="lengths.used", many=True)
    left_out = PhaseOneLeftOut(source="lengths.left_out", many=True)
    warnings = CautionSerializer(many=True)


class StepsView(APIView):
    @extend_schema(parameters=[StepsQuery], responses=StepsReply)
    def get(self, request: Request, pk: int) -> Response:
        """Step lengths for thermography, from a line through the lengths of phase 1."""
        material = visible_or_404(request, Material, pk=pk)
        query = StepsQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        choices, series = dict(query.validated_data), None
        if (chosen := choices.pop("series", None)) is not None:
            series = material.series.visible_to(request.user).active().filter(pk=chosen).first()
            if not series:
                raise serializers.ValidationError({"series": ["This material has no such series."]})
        lengths = lengths_of(material, series, request.user)
        return Response(StepsReply(plan_from(lengths, **choices)).data)
