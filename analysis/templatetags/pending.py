from typing import Any

from django import template
from django.db.models import Count, Min
from django.utils import timezone

from analysis.fits.job import JOB
from analysis.models import Fit, FitState
from analysis.models.fit import PENDING
from fatiguedb.celery import QUICK
from fatiguedb.core.server import heartbeats

register = template.Library()


@register.filter
def is_held_up(fit: Fit) -> bool:
    """Of a pending fit. The broker is not asked, since a page must not wait for it."""
    overdue = fit.state == FitState.QUEUED and fit.created_at < timezone.now() - JOB.patience
    return overdue or QUICK not in heartbeats.served()


@register.simple_tag
def pending_fits() -> dict[str, Any]:
    pending = Fit.objects.filter(state__in=PENDING)
    return pending.aggregate(count=Count("pk"), oldest=Min("created_at"))
