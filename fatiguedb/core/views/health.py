from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from fatiguedb.core.access import ANYONE, requires
from fatiguedb.core.models import Site


@requires(ANYONE)
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        Site.objects.exists()
    except DatabaseError:
        return JsonResponse({"detail": "The database does not answer."}, status=503)
    return JsonResponse({"status": "ok"})
