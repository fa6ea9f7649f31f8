from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.catalogue.constants import ConstantsEntry
from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.serializers import listed
from analysis.fatigue.strain.summary import CONSTANTS
from fatiguedb.core.access import visible_or_404
from materials.models import Material


class ConstantsView(APIView):
    @extend_schema(responses=dict)
    def get(self, request: Request, pk: int) -> Response:
        """A material's sets of strain-life constants: fitted, published, or else estimated."""
        catalogue = Catalogue(visible_or_404(request, Material, pk=pk), request.user)
        return listed(map(_as_json, catalogue.constants))


def _as_json(entry: ConstantsEntry) -> dict[str, Any]:
    provenance = entry.provenance
    own_origin = "fitted" if provenance.fit else provenance.origin.value
    return {
        **{n: getattr(provenance, n) for n in ("key", "basis", "url", "simulated", "approved")},
        "origin": entry.stated.first.origin if entry.stated else own_origin,
        "not_for_design": provenance.not_for_design,
        "temperature_c": provenance.conditions.temperature_c,
        "constants": {name: entry.values.get(name) for name in ("modulus_mpa", *CONSTANTS)},
        "derived": entry.derived[0],
        "transition_reversals": entry.curve and entry.curve.transition_reversals,
        "warnings": [asdict(each) for each in provenance.warnings],
        "provenance": provenance.as_json(),
    }
