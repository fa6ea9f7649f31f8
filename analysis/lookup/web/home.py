from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.library.loader import library_materials
from fatiguedb.core.access import requires
from fatiguedb.core.models import Role
from fatiguedb.core.tables import count_of
from materials.models import Material
from testing.models import Series, Test


@requires(Role.VIEWER)
def home(request: HttpRequest) -> HttpResponse:
    user = request.user
    library = (
        library_materials()
        .visible_to(user)
        .active()
        .annotate(series_count=count_of(Material, "series", user))
    )
    recent = Series.objects.visible_to(user).active().select_related("material").order_by("-pk")
    context = {
        "library": library.filter(series_count__gt=0).select_related("source").order_by("pk"),
        "recent": recent.annotate(test_count=count_of(Series, "tests", user))[:8],
        "materials": Material.objects.visible_to(user).active().count(),
        "series": Series.objects.visible_to(user).active().count(),
        "tests": Test.objects.visible_to(user).active().count(),
    }
    return render(request, "analysis/lookup/home.html", context)
