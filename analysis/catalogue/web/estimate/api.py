from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.catalogue.estimate import estimate_for
from analysis.catalogue.web.serializers import CautionSerializer, Exact
from analysis.fatigue.limits import estimate
from fatiguedb.core import limits
from fatiguedb.core.access import visible_or_404
from fatiguedb.core.api.fields import MeasureField
from materials.models import Material
from materials.property_sets import Properties


class EstimateQuery(Exact):
    ultimate_mpa = MeasureField(limits.STRESS, help_text="The material's own, if absent.")
    family = serializers.ChoiceField([*estimate.LIVES], required=False)
    surface = serializers.ChoiceField([*estimate.SURFACES], default="polished")
    diameter_mm = MeasureField(estimate.DIAMETER)
    load = serializers.ChoiceField([*estimate.LOADS], default="bending")
    temperature_c = MeasureField(limits.TEMPERATURE)
    reliability_percent = MeasureField(estimate.RELIABILITY, help_text="50, if absent.")

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {
            f"{name}_factor": MeasureField(estimate.FACTOR, help_text="In place of its rule.")
            for name in estimate.FACTORS
        }


class ModifyingFactor(serializers.Serializer):
    name = serializers.ChoiceField(estimate.FACTORS)
    value = serializers.FloatField()
    origin = serializers.ChoiceField(["rule", "typed"])
    basis = serializers.CharField(help_text="The rule in words.")


class EstimateReply(serializers.Serializer):
    origin = serializers.CharField(default="estimated")
    fatigue_limit_mpa = serializers.FloatField(source="estimate.fatigue_limit_mpa")
    life_cycles = serializers.IntegerField(source="estimate.life_cycles")
    strength_1e3_mpa = serializers.FloatField(source="estimate.strength_1e3_mpa")
    k = serializers.FloatField(source="estimate.k")
    family = serializers.CharField()
    load = serializers.CharField()
    ultimate_mpa = serializers.FloatField()
    ultimate_origin = serializers.CharField(help_text="That of the property used, or typed.")
    factors = ModifyingFactor(source="estimate.factors", many=True)
    warnings = CautionSerializer(source="estimate.warnings", many=True)


class EstimateView(APIView):
    @extend_schema(parameters=[EstimateQuery], responses=EstimateReply)
    def get(self, request: Request, pk: int) -> Response:
        """A fatigue limit at R = −1, estimated from tensile strength. It has no interval."""
        material = visible_or_404(request, Material, pk=pk)
        query = EstimateQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        properties = Properties.of(material, request.user)
        try:
            return Response(
                EstimateReply(estimate_for(material, query.validated_data, properties)).data
            )
        except estimate.NoRule as refusal:
            raise serializers.ValidationError({refusal.field: [str(refusal)]}) from None
