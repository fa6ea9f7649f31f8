from django.http import HttpRequest, HttpResponseBase

from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.export import download, record_rows
from fatiguedb.core.models import Role
from materials.models import Material
from testing.exports import rows_of_tests
from testing.models import Series, Test


@requires(Role.VIEWER)
def series_export(request: HttpRequest, pk: int) -> HttpResponseBase:
    series = visible_or_404(request, Series, pk=pk)
    tests = rows_of_tests(series.tests.visible_to(request.user).active().order_by("pk"))
    return download(series.name, request.GET.get("format", "csv"), {"tests": tests})


@requires(Role.VIEWER)
def material_export(request: HttpRequest, pk: int) -> HttpResponseBase:
    material = visible_or_404(request, Material, pk=pk)
    tests = (
        Test.objects.visible_to(request.user)
        .active()
        .filter(series__material=material, series__archived_at=None)
        .order_by("pk")
    )
    tables = {
        "tests": rows_of_tests(tests),
        "properties": record_rows(
            material.properties.visible_to(request.user).active().order_by("pk")
        ),
        "batches": record_rows(material.batches.visible_to(request.user).active().order_by("pk")),
        "material": record_rows(Material.objects.filter(pk=pk)),
    }
    if not tests.exists():
        del tables["tests"]
    return download(material.slug, request.GET.get("format", "csv"), tables)
