"""Questions to a curve: the same three routes on a fit and on an approved curve."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.catalogue.bounds import LIFE
from analysis.catalogue.curves import MEDIAN, CurveEntry
from analysis.catalogue.fitted import fitted_curve_of
from analysis.catalogue.web.serializers import CautionSerializer, Exact, ProvenanceSerializer
from analysis.fatigue.grades import EXTENSIONS, Answer, ReliabilityLevel
from fatiguedb.core import limits
from fatiguedb.core.api.fields import MeasureField
from fatiguedb.core.units import stored_unit
from fatiguedb.core.verdicts import Caution

SHARE = limits.Limits(0.5, 0.999999, inclusive=True)


class ReliabilityQuery(Exact):
    reliability = MeasureField(SHARE, default=0.9, allow_null=False)
    confidence = MeasureField(SHARE, default=0.9, allow_null=False)
    extension = serializers.ChoiceField(
        [*EXTENSIONS], default="none", help_text="An approved curve keeps its own."
    )


class LifeQuery(ReliabilityQuery):
    stress_amplitude_mpa = MeasureField(limits.STRESS, help_text="For an S-N curve.")
    strain_amplitude = MeasureField(limits.STRAIN, help_text="For an ε-N curve.")


class StrengthQuery(ReliabilityQuery):
    cycles = MeasureField(LIFE, required=True)


class Reply(serializers.Serializer):
    fit = serializers.IntegerField()
    grade = serializers.CharField(help_text="Of the design value, such as R90C90.")
    extension = serializers.CharField()
    unit = serializers.CharField()
    warnings = CautionSerializer(many=True, help_text="Where a value is null, one says why.")
    provenance = ProvenanceSerializer()


class AnswerReply(Reply):
    median = serializers.FloatField(allow_null=True)
    median_interval = serializers.ListField(
        child=serializers.FloatField(), allow_null=True, help_text="95 %."
    )
    design = serializers.FloatField(allow_null=True)


class CurvePoint(serializers.Serializer):
    cycles = serializers.FloatField()
    amplitude = serializers.FloatField()
    extrapolated = serializers.BooleanField()


class CurveReply(Reply):
    median = CurvePoint(many=True)
    survival_10 = CurvePoint(many=True)
    survival_90 = CurvePoint(many=True)
    design = CurvePoint(many=True)


class Answers:
    get_object: Callable[[], Any]
    request: Any

    def fitted(self) -> CurveEntry:
        return fitted_curve_of(self.get_object(), self.request.user)

    @extend_schema(parameters=[LifeQuery], responses=AnswerReply, filters=False)
    @action(detail=True)
    def life(self, request: Request, pk: str) -> Response:
        """The median and the design life at an amplitude, in cycles."""
        curve = self.fitted()
        asked, level = _asked(LifeQuery, request, curve)
        if not asked.get(curve.load) or len(list(filter(None, asked.values()))) > 1:
            raise serializers.ValidationError({curve.load: ["Give this, and no other load."]})
        return self._reply(curve, level, "cycles", curve.life_at(asked[curve.load], level))

    @extend_schema(parameters=[StrengthQuery], responses=AnswerReply, filters=False)
    @action(detail=True)
    def strength(self, request: Request, pk: str) -> Response:
        """The median and the design amplitude at a life."""
        curve = self.fitted()
        asked, level = _asked(StrengthQuery, request, curve)
        return self._reply(curve, level, _unit(curve), curve.load_at(asked["cycles"], level))

    @extend_schema(parameters=[ReliabilityQuery], responses=CurveReply, filters=False)
    @action(detail=True)
    def curve(self, request: Request, pk: str) -> Response:
        """The curves at 10, 50 and 90 % survival, and the design curve, as points."""
        curve = self.fitted()
        _, level = _asked(ReliabilityQuery, request, curve)
        levels = {
            "median": ReliabilityLevel(MEDIAN.reliability, None, level.extension),
            "survival_10": ReliabilityLevel(0.1, None, level.extension),
            "survival_90": ReliabilityLevel(0.9, None, level.extension),
            "design": level,
        }
        tables = {}
        for name, each in levels.items():
            rows = zip(*(v.tolist() for v in vars(curve.points(each)).values()), strict=True)
            tables[name] = [dict(zip(CurvePoint().fields, row, strict=True)) for row in rows]
        warnings: tuple[Caution, ...] = ()
        if not tables["design"]:
            warnings = curve.load_at(curve.model.traits.cycles_range[1], level).warnings
        return Response(self._about(curve, level, _unit(curve), warnings) | tables)

    def _reply(
        self, curve: CurveEntry, level: ReliabilityLevel, unit: str, answer: Answer
    ) -> Response:
        return Response(asdict(answer) | self._about(curve, level, unit, answer.warnings))

    def _about(
        self, curve: CurveEntry, level: ReliabilityLevel, unit: str, warnings: tuple[Caution, ...]
    ) -> dict[str, Any]:
        return {
            "fit": curve.fit and curve.fit.pk,
            "grade": str(level),
            "extension": level.extension,
            "unit": unit,
            "warnings": [asdict(each) for each in (*warnings, *curve.provenance.warnings)],
            "provenance": curve.provenance.as_json(),
        }


def _unit(curve: CurveEntry) -> str:
    return stored_unit(curve.load).symbol or "fraction"


def _asked(
    kind: type[ReliabilityQuery], request: Request, curve: CurveEntry
) -> tuple[dict[str, Any], ReliabilityLevel]:
    query = kind(data=request.query_params)
    query.is_valid(raise_exception=True)
    asked = dict(query.validated_data)
    level = ReliabilityLevel(
        *(asked.pop(name) for name in ("reliability", "confidence", "extension"))
    )
    return asked, curve.signed(level)
