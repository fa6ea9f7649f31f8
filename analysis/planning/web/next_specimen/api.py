from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.catalogue.web.serializers import CautionSerializer, Exact
from analysis.planning.next_specimen import defaults
from analysis.planning.next_specimen.plan import Plan, plan_next
from analysis.planning.next_specimen.queue import Outdated, queue_next
from fatiguedb.core import limits
from fatiguedb.core.access import visible_or_404
from fatiguedb.core.api.errors import Conflict
from fatiguedb.core.api.fields import MeasureField, RecordField
from testing.api.tests import TestSerializer
from testing.models import Series, Specimen

_ID = serializers.IntegerField(min_value=1, max_value=2**62)


class NextQuery(Exact):
    method = serializers.ChoiceField([*defaults.METHODS], required=False)
    machine: Any = RecordField(queryset=defaults.machines(), required=False, pk_field=_ID)
    specimen: Any = RecordField(queryset=Specimen.objects.active(), required=False, pk_field=_ID)
    guess_mpa = MeasureField(defaults.GUESS, help_text="Your guess at the limit.")
    step_mpa = MeasureField(limits.STRESS, help_text="Of a staircase.")


class NextOrder(NextQuery):
    stamp = serializers.CharField(help_text="From the GET with the same choices.")


class LimitSoFar(serializers.Serializer):
    test = serializers.IntegerField()
    stress_amplitude_mpa = serializers.FloatField()
    outcome = serializers.CharField()
    fatigue_limit_mpa = serializers.FloatField(help_text="The posterior median after this test.")
    interval_mpa = serializers.ListField(child=serializers.FloatField(), help_text="95 %.")


class NextReply(serializers.Serializer):
    method = serializers.CharField()
    stress_amplitude_mpa = serializers.FloatField(
        source="test.stress_amplitude_mpa", allow_null=True
    )
    stress_mean_mpa = serializers.FloatField(source="test.stress.mean", allow_null=True)
    setting = serializers.DictField(source="test.setting", allow_null=True)
    failure_chance = serializers.FloatField(allow_null=True)
    machine = serializers.IntegerField(source="machine.pk", allow_null=True)
    specimen = serializers.IntegerField(source="specimen.pk", allow_null=True)
    guess_mpa = serializers.FloatField(source="guess.stress_mpa", allow_null=True)
    guess_origin = serializers.CharField(source="guess.origin", allow_null=True)
    step_mpa = serializers.FloatField(allow_null=True)
    life_cycles = serializers.IntegerField(source="sample.life_cycles", allow_null=True)
    progress = serializers.SerializerMethodField()
    obstacles = CautionSerializer(many=True, help_text="Why it can't be queued.")
    warnings = CautionSerializer(many=True)
    stamp = serializers.CharField(allow_null=True, help_text="Post it to queue this advice.")

    @extend_schema_field(LimitSoFar(many=True))
    def get_progress(self, plan: Plan) -> Any:
        steps = zip(plan.sample.points, plan.beliefs[1:], strict=False)
        return LimitSoFar([point | vars(belief) for point, belief in steps], many=True).data


class NextView(APIView):
    @extend_schema(parameters=[NextQuery], responses=NextReply)
    def get(self, request: Request, pk: int) -> Response:
        """The stress and setting for a series' next specimen, and its limit after each so far."""
        series = visible_or_404(request, Series, pk=pk)
        query = NextQuery(data=request.query_params, context={"request": request})
        query.is_valid(raise_exception=True)
        return Response(NextReply(plan_next(series, query.validated_data, request.user)).data)

    @extend_schema(request=NextOrder, responses={201: TestSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Queue the advised test. Advice that has changed, or is queued already, gets 409."""
        series = visible_or_404(request, Series, pk=pk)
        order = NextOrder(data=request.data, context={"request": request})
        order.is_valid(raise_exception=True)
        try:
            test = queue_next(
                series, order.validated_data, order.validated_data["stamp"], request.user
            )
        except Outdated as refusal:
            raise Conflict(str(refusal)) from None
        return Response(TestSerializer(test, context={"request": request}).data, status=201)
