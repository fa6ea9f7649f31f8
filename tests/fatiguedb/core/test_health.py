import errno
import json
import logging
import os
import threading
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler
from django.db import OperationalError, connection, connections
from django.urls import reverse
from django.utils import timezone

from analysis import tasks
from analysis.fits import job, triggers
from analysis.models import Fit
from fatiguedb import celery
from fatiguedb.core.models import Attachment
from fatiguedb.core.server import broker, heartbeats, locks, logs, schedule
from fatiguedb.core.server import connections as urls
from testing.models import Series, Test
from tests.server import eventually


@pytest.fixture(autouse=True)
def folder(settings, tmp_path):
    settings.DATA_DIR = tmp_path
    return tmp_path


@pytest.fixture
def worker():
    with heartbeats.beating("quick", "slow"):
        eventually(heartbeats.alive)
        yield


def test_health_names_what_is_wrong(signed_in, series, monkeypatch):
    monkeypatch.setattr(broker, "lengths", lambda: None)
    Fit.objects.get_or_create(series=series, kind="sn")
    page = signed_in("admin").get("/health/").text
    for words in ("be reached", "No worker serves the quick or the slow", "No backup", "oldest"):
        assert words in page


@pytest.mark.parametrize(("days", "words"), [(1, "2.0\xa0KB, to /b/&lt;x&gt;"), (8, "a week old")])
def test_health_shows_workers_and_the_last_backup(signed_in, folder, worker, days, words):
    at = (timezone.now() - timedelta(days)).isoformat()
    (folder / "last-backup.json").write_text(
        json.dumps({"at": at, "path": "/b/<x>", "bytes": 2048})
    )
    page = signed_in("admin").get("/health/").text
    assert words in page and "Worker: quick, slow" in page and "In the slow queue" in page
    assert "No worker" not in page


def test_a_killed_worker_is_soon_not_counted(folder):
    (folder / "heartbeats").mkdir()
    (file := folder / "heartbeats" / "quick@lab@7").touch()
    assert heartbeats.served() == {"quick"}
    os.utime(file, (0, file.stat().st_mtime - 60))
    assert heartbeats.served() == set()


def test_pages_say_that_fits_wait_without_a_worker_or_when_overdue(staff, series, request):
    Fit.objects.get_or_create(series=series, kind="sn")
    addresses = series.get_absolute_url(), Fit.objects.get(kind="sn").get_absolute_url()

    def said():
        return {"Fits are waiting" in staff.get(address).text for address in addresses}

    assert said() == {True}
    request.getfixturevalue("worker")
    Fit.objects.update(created_at=timezone.now() + timedelta(minutes=5))
    assert said() == {False}
    Fit.objects.update(created_at=timezone.now() - timedelta(minutes=5))
    assert said() == {True}


def test_scheduled_tasks_go_only_to_a_queue_that_is_served(monkeypatch):
    sent, plan = [], schedule.Schedule()
    monkeypatch.setattr(schedule, "send", lambda task, queue: sent.append(queue) or True)
    plan.send_due()
    assert sent == []
    with heartbeats.beating("slow"):
        eventually(heartbeats.alive)
        plan.send_due()
    assert set(sent) == {"slow"}


def test_a_web_process_does_not_wait_for_a_broker_that_hangs(monkeypatch):
    answered, sent, send = threading.Event(), [], celery.Sender()
    monkeypatch.setattr(
        celery.app, "send_task", lambda *a, **_: answered.wait(30) and sent.append(a)
    )
    send.use_thread()
    send("task", 1)
    assert sent == []
    answered.set()
    assert eventually(lambda: sent) == [("task", (1,))]


def test_bulk_work_is_dealt_out_in_batches_and_shares_queued_fits(material, monkeypatch):
    made = Series.objects.bulk_create(Series(name=n, material=material) for n in range(25))
    for _ in range(2):
        triggers.on_series_changed([series.pk for series in made])
    assert Fit.objects.filter(kind="sn").count() == 25
    batches = []
    monkeypatch.setattr(triggers, "send", lambda task, *ids, queue: batches.append(ids))
    tasks.spread_queued_fits()
    assert max(map(len, batches)) == triggers.BATCH
    for batch in batches:
        tasks.run_fits(*batch)
    assert not Fit.objects.filter(state="queued").exists()


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no advisory locks")
def test_a_copy_of_a_task_leaves_the_fit_to_the_worker_that_has_it(series):
    fit = Fit.objects.get_or_create(series=series, kind="sn")[0]
    other = connections.create_connection("default")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(locks, "connection", other)
        locks._call("pg_advisory_lock", f"fit {fit.pk}")
    job.run(fit.pk)
    other.close()
    assert Fit.objects.get(pk=fit.pk).starts == 0
    eventually(lambda: job.run(fit.pk) or Fit.objects.get(pk=fit.pk).state != "queued")


def no_space(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    "place", [(os, "fsync"), (TemporaryFileUploadHandler, "receive_data_chunk")]
)
def test_an_upload_to_a_full_disk_is_refused_plainly(staff, api, material, monkeypatch, place):
    monkeypatch.setattr(*place, no_space)
    sheet = b"stress_amplitude_mpa,cycles,outcome\n300,1000,failure\n"
    for client, address, how in (
        (staff, reverse("material-attach", args=[material.pk]), {}),
        (api, "/api/v1/imports/", {"format": "multipart"}),
    ):
        client.raise_request_exception = False
        form = {"file": SimpleUploadedFile("a.csv", sheet), "kind": "data"}
        reply = client.post(address, form | {"material": "M", "series": "S"}, **how)
        assert reply.status_code == 503 and "disk is full" in reply.text
    assert not Attachment.objects.exists() and not Test.objects.exists()


def test_a_full_database_acknowledges_nothing(rig, staff):
    def full(execute, statement, *rest):
        if statement.startswith("INSERT"):
            raise OperationalError("database or disk is full")
        return execute(statement, *rest)

    route = "/api/v1/bench/tests/K/"
    rig.put(route, {"stress_amplitude_mpa": 300})
    staff.raise_request_exception = False
    with connection.execute_wrapper(full):
        post = rig.post(f"{route}readings/", {"cycles": 5, "boot": "a", "seq": 1})
        page = staff.post(reverse("source-add"), {"name": "Paper"})
    assert post.status_code == 503 and "Nothing was stored" in post.text
    assert page.status_code == 503 and "disk is full" in page.text
    assert rig.get(route).json()["readings"] == 0


@pytest.mark.parametrize(
    "line",
    [
        "redis://:{}@redis:6379/0",
        "postgres://lab:{}@db/lab",
        "Authorization: Bearer {}",
        "fdb_{}",
        "host=db password={} port=1",
        "Internal Server Error: /setup/{}/",
        "Internal Server Error: /reset/MQ/d1-{}/",
    ],
)
def test_a_secret_is_kept_out_of_a_log_line_and_its_traceback(line):
    secret = "0123456789abcdef" * 2
    error = ValueError(line.format(secret))
    record = logging.LogRecord("x", 40, "", 0, "%s", (error,), (ValueError, error, None))
    written = logs.Formatter().format(record)
    assert secret[:8] not in written and written.count("***") == 2


@pytest.mark.parametrize("read", [urls.database, urls.redis])
@pytest.mark.parametrize("url", ["hunter2", "mysql://a:hunter2@b/c", "redis://:hunter2/x@b"])
def test_a_bad_url_is_refused_without_its_password(read, url):
    with pytest.raises(SystemExit, match="must look like") as refusal:
        read(url)
    assert "hunter2" not in str(refusal.value)
