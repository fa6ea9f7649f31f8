"""What `testing` shows on the pages of the app below it."""

from django import template
from django.template import RequestContext

from fatiguedb.core.tables import RecordTable
from fatiguedb.core.views.lists import paged
from materials.models import Material
from testing.tables import TestTable, listed_tests

register = template.Library()


@register.simple_tag(takes_context=True)
def tests_of(context: RequestContext, material: Material) -> RecordTable:
    tests = listed_tests().active().filter(series__material=material)
    return paged(context.request, TestTable(tests))
