"""What `testing` shows on the pages of the app below it, and a filter for its own."""

from django import template
from django.contrib.contenttypes.models import ContentType
from django.template import RequestContext

from fatiguedb.core.models import Record
from fatiguedb.core.sheets.problems import without_advice
from fatiguedb.core.tables import RecordTable
from fatiguedb.core.views.lists import part
from materials.models import Batch, Material
from testing import tables
from testing.models import Import

register = template.Library()
register.filter("for_page", without_advice)


@register.simple_tag(takes_context=True)
def tests_of(context: RequestContext, material: Material) -> RecordTable:
    tests = tables.listed_tests().filter(series__material=material)
    return part(context.request, tables.TestTable, tests)


@register.simple_tag(takes_context=True)
def specimens_of(context: RequestContext, batch: Batch) -> RecordTable:
    specimens = tables.listed_specimens().filter(batch=batch).order_by("pk")
    return part(context.request, tables.SpecimenTable, specimens, "material", "batch")


@register.simple_tag(takes_context=True)
def import_that_made(context: RequestContext, record: Record) -> Import | None:
    kind = ContentType.objects.get_for_model(record)
    imports = Import.objects.visible_to(context.request.user)
    return imports.filter(made__record_type=kind, made__record_id=record.pk).first()
