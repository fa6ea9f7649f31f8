"""The Celery app. A task's state lives in its database row, so Celery keeps no results."""

import logging

from celery import Celery

# Two queues with a worker each, so that a fit that someone waits for is never behind bulk work.
QUICK = "quick"
SLOW = "slow"

app = Celery("fatiguedb")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

log = logging.getLogger(__name__)


def send(task: str, *arguments: int, queue: str = QUICK) -> bool:
    """Queue a task by name. A broker that is down costs no data: a sweep sends it again."""
    try:
        app.send_task(task, arguments, queue=queue, retry=False)
    except Exception as error:
        log.warning("Could not queue %s (%s). It will be queued again.", task, type(error).__name__)
        return False
    return True
