from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.library import loader, removal
from fatiguedb.core.access import requires
from fatiguedb.core.models import Role
from materials.models import Source


@requires(Role.VIEWER)
def library(request: HttpRequest) -> HttpResponse:
    catalogue = loader.catalogue()
    context = {
        "title": "Starter library",
        "sources": [Source(**fields) for fields in catalogue["sources"].values()],
        "loaded": loader.library_materials().count(),
    }
    return render(request, "analysis/library/library.html", context)


@requires(Role.ADMIN)
@require_POST
def load(request: HttpRequest) -> HttpResponse:
    messages.success(request, loader.load())
    return redirect("library")


@requires(Role.ADMIN)
@require_POST
def remove(request: HttpRequest) -> HttpResponse:
    messages.success(request, removal.remove())
    return redirect("library")
