"""The hidden fields of every form that is posted."""

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html

from fatiguedb.core import page_units, submissions
from fatiguedb.core.units import current_system

register = template.Library()

# Without autocomplete="off", Firefox puts an earlier page's value back on a reload.
_HIDDEN = '<input type="hidden" name="{}" value="{}" autocomplete="off">'


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Django's token, with the form's units and the key by which it saves once.

    It takes the place of Django's tag because no form can be posted without that one.
    """
    units = format_html(_HIDDEN, page_units.FIELD, current_system())
    key = format_html(_HIDDEN, submissions.FIELD, submissions.new_key())
    return CsrfTokenNode().render(context) + units + key
