from dataclasses import asdict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.catalogue.web.serializers import Exact
from analysis.reduction.half_life import TYPED_IN, half_life_of
from analysis.reduction.sources import has_loops_or_peaks
from analysis.reduction.store import reduction_soon
from fatiguedb.core.access import visible_or_404
from fatiguedb.core.api.fields import MeasureField
from fatiguedb.core.verdicts import Refusal
from testing.models import Test
from testing.models.series import LOAD_DROP


class DropQuery(Exact):
    load_drop_percent = MeasureField(LOAD_DROP, help_text="The series', if absent.")


class ReductionView(APIView):
    @extend_schema(parameters=[DropQuery], responses={200: dict, 202: dict})
    def get(self, request: Request, pk: int) -> Response:
        """Half-life values, as `measured` on the test's loops and as `typed`. 202: ask again."""
        test, query = visible_or_404(request, Test, pk=pk), DropQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        if not has_loops_or_peaks(test):
            raise Refusal("This test has no loops of strain and stress, and no peak stresses.")
        stored, coming = reduction_soon(test)
        if not stored or (coming and test.outcome):
            return Response({"detail": "The record is being reduced. Ask again."}, 202)
        stated = test.series and test.series.load_drop_percent
        drop = query.validated_data.get("load_drop_percent", stated)
        half_life = half_life_of(test, stored, drop)
        return Response(
            {
                "loops": stored.loop_count,
                "load_drop_percent": drop,
                "half_life_cycle": half_life.cycle,
                "behaviour": half_life.behaviour,
                "stress_change": half_life.change,
                "measured": {name: half_life.values.get(name) for name in TYPED_IN},
                "typed": {name: getattr(test, field) for name, field in TYPED_IN.items()},
                "simulated": test.simulated,
                "warnings": [asdict(each) for each in half_life.warnings],
            }
        )
