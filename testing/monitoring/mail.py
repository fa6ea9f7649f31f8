"""Telling a machine's watchers that a test has ended, or that its rig has fallen silent.

A test is marked as told only once its message is sent, so a mail server that is down delays it.
"""

import logging
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import send_mail
from django.utils import timezone

from fatiguedb.core.templatetags.figures import duration
from testing.models import Recording, Test
from testing.monitoring.machine_status import runs

log = logging.getLogger(__name__)


def send_due() -> None:
    try:
        _tell_endings()
        _tell_silences()
    except OSError as error:
        log.warning("Could not send e-mail (%s). It will be tried again.", error)


def _tell_endings() -> None:
    for recording in Recording.objects.filter(ending_untold=True).select_related("test"):
        test = recording.test
        if test.outcome:
            outcome = test.get_outcome_display().lower()
            _tell(test, f"ended: {outcome} at {test.count or 0:,.0f} cycles")
        Recording.objects.filter(test=test).update(ending_untold=False)


def _tell_silences() -> None:
    for run in runs():
        recording = run.recording
        if not (recording and run.silent):
            continue
        if recording.silence_told_at and recording.silence_told_at > recording.heard_at:
            continue
        silence = duration(run.unheard_s or 0)
        _tell(run.test, f"silent for {silence}, at {recording.cycles:,.0f} cycles")
        Recording.objects.filter(test=run.test).update(silence_told_at=timezone.now())


def _tell(test: Test, news: str) -> None:
    if not (settings.SENDS_MAIL and test.machine):
        return
    watchers = test.machine.watchers.filter(is_active=True).exclude(email="")
    prefix = "Simulated: " if test.simulated else ""
    subject = " ".join(f"{prefix}{test} on {test.machine} {news}".split())
    link = f"\n\n{settings.SITE_URL}{test.get_absolute_url()}" if settings.SITE_URL else ""
    body = f"{subject}.\nSeries: {test.series or 'none; it is in the inbox'}{link}"
    try:
        send_mail(subject, body, None, list(watchers.values_list("email", flat=True)))
    except SMTPRecipientsRefused:
        log.warning(
            "The mail server refused every address that watches machine %s.", test.machine_id
        )
