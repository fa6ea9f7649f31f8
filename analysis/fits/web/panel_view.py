from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django_htmx.http import trigger_client_event

from analysis.fits.web.panel import Panel
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from materials.models import Material
from testing.models import Series


@requires(Role.VIEWER)
def panel(request: HttpRequest, model: type[Series | Material], pk: int) -> HttpResponse:
    """The panel, if it has changed since the stamp that the page has `seen`.

    The median never waits for slow bounds: a panel that lacks them asks again at once.
    """
    shown = Panel(visible_or_404(request, model, pk=pk), request.user)
    unchanged, finishing = request.GET.get("seen") == shown.stamp, "bounds" in request.GET
    if unchanged and not finishing:
        return HttpResponse(status=204)
    response = HttpResponse(
        render_to_string("analysis/fits/_panel.html", shown.context(bounds=unchanged))
    )
    return response if unchanged else trigger_client_event(response, "series-changed")
