"""The life cycle, where the tests of fits, calculations, reductions and imports leave it."""

from dataclasses import asdict

import pytest
from django.db import OperationalError

from analysis.fits import job
from analysis.models import Fit
from fatiguedb.core import jobs
from fatiguedb.core.models import StoredFile
from testing import tasks
from testing.importing import results
from testing.importing.job import ImportRequest
from testing.models import Import, Series, Test

SHEET = b"specimen,stress_amplitude_mpa,cycles,outcome\nA,300,1000,failure\n"


def database_is_locked(*_):
    raise OperationalError("database is locked")


@pytest.fixture
def queued(db):
    options = asdict(ImportRequest(material="M"))
    file = StoredFile.keep([SHEET])
    return Import.objects.create(file=file, name="a.csv", options=options, state="queued")


def test_a_database_error_leaves_a_fit_pending(series, monkeypatch):
    fit = Fit.objects.get_or_create(series=series, kind="sn")[0]
    monkeypatch.setattr(job.FitJob, "work", database_is_locked)
    with pytest.raises(OperationalError):
        job.run(fit.pk)
    fit.refresh_from_db()
    assert (fit.state, fit.starts) == ("running", 1)


def test_a_lost_import_is_sent_again_and_stored_once(
    queued, monkeypatch, django_capture_on_commit_callbacks
):
    sent = []
    monkeypatch.setattr(jobs, "send", lambda task, pk, queue: sent.append((task, pk, queue)))
    with django_capture_on_commit_callbacks(execute=True):
        tasks.sweep_imports()
    assert sent == [("testing.tasks.run_import", queued.pk, "slow")]
    tasks.run_import(queued.pk)
    tasks.run_import(queued.pk)
    assert (Import.objects.get().state, Test.objects.count()) == ("done", 1)


def test_a_failed_import_is_a_draft_again_and_leaves_nothing(queued, monkeypatch):
    monkeypatch.setattr(results, "publish", database_is_locked)
    tasks.run_import(queued.pk)
    queued.refresh_from_db()
    assert queued.state == "draft" and "busy, full or down" in queued.problems[0]
    assert not Series.objects.exists() and not Test.objects.exists()
