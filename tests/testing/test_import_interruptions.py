"""Imports that are killed, meet a full disk, or run at once."""

import errno
import os
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from itertools import count

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection, transaction
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from fatiguedb.core.models import StoredFile
from materials.models import Material
from testing.importing import job, removal
from testing.models import Chunk, Import, Loop, Recording, Series, Specimen, Test
from tests.data import load
from tests.server import eventually
from tests.snapshots import DATABASE
from tests.testing.test_import_changes import bare, plan, sheet
from tests.testing.test_importing import tracking


class Killed(BaseException):
    pass


@contextmanager
def stopped_at(step, error):
    """From this write on, none succeeds: so nothing can be tidied up either."""
    writes, stopped = count(), []

    def execute(run, sql, *rest):
        if sql.startswith(("INSERT", "UPDATE", "DELETE")) and next(writes) >= step:
            stopped.append(sql)
            raise error
        return run(sql, *rest)

    with connection.execute_wrapper(execute), suppress(error):
        yield stopped


def stop_at_every_step(act, error, check):
    for step in count():
        with transaction.atomic():
            with stopped_at(step, error) as stopped:
                act()
            # The statement that failed spoils only this test's own transaction.
            transaction.set_rollback(False)
            if connection.vendor == "postgresql":
                # A process's locks end with it.
                connection.cursor().execute("SELECT pg_advisory_unlock_all()")
            check()
            transaction.set_rollback(True)
        if not stopped:
            assert step > 5
            return


def by_worker(data, **request):
    options = asdict(job.ImportRequest(**request))
    with transaction.atomic():
        record = Import.objects.create(file=StoredFile.keep([data]), name="a.csv", options=options)
        job.claim(record)
    job.JOB.run(record.pk)


def assert_nothing_is_left_over():
    for model in (Material, Series, Specimen, Test):
        assert not model.objects.exclude(archived_at=None).exists()
    assert not Import.objects.filter(state__in=("running", "draft")).exists()
    assert not (Chunk.objects.filter(test=None) or Loop.objects.filter(test=None))


results = st.lists(
    st.tuples(st.booleans(), st.sampled_from([200, 300]), st.sampled_from([4100, 5200, 10**7])),
    min_size=2,
    max_size=5,
)
ways = pytest.mark.parametrize(
    ("send", "error"), [(load, Killed), (load, OperationalError), (by_worker, Killed)]
)


@ways
@settings(max_examples=2, phases=[Phase.generate])
@given(results=results)
def test_a_sheet_stopped_at_any_step_and_sent_again_is_stored_once(db, send, error, results):
    expected = [
        (f"S{n}" if labelled else None, stress, life)
        for n, (labelled, stress, life) in enumerate([(True, 400, 900), *results])
    ]
    data = sheet(
        *(
            f"{label or ''},{stress},{life},{'runout' if life == 10**7 else 'failure'}"
            for label, stress, life in expected
        )
    )

    def check():
        load(data, material="M", series="S")
        stored = Test.objects.order_by("imported_row")
        assert (
            list(stored.values_list("specimen__label", "stress_amplitude_mpa", "cycles"))
            == expected
        )
        assert (Material.objects.count(), Series.objects.count()) == (1, 1)
        assert_nothing_is_left_over()

    stop_at_every_step(lambda: send(data, material="M", series="S"), error, check)


def test_a_planned_test_and_a_correction_are_stored_once_however_it_is_stopped(series):
    load(sheet("A,400,900,failure"), series=series.name)
    plan(series, "B")
    data = sheet("A,400,9000,failure", "B,300,5000,failure", "C,200,7000,failure")

    def send():
        load(data, series=series.name, correct="Typo")

    def check():
        send()
        stored = Test.objects.order_by("pk").values_list("specimen__label", "cycles", "version")
        assert list(stored) == [("A", 9000, 2), ("B", 5000, 2), ("C", 7000, 1)]
        assert_nothing_is_left_over()

    stop_at_every_step(send, Killed, check)


@ways
def test_readings_stopped_at_any_step_and_sent_again_are_stored_once(series, send, error):
    test, data = plan(series, "A"), tracking([1, 2, 50])

    def check():
        load(data, test=test.pk)
        assert sum(Chunk.objects.values_list("count", flat=True)) == 30
        assert (Recording.objects.get().readings, Loop.objects.count()) == (30, 3)
        assert_nothing_is_left_over()

    stop_at_every_step(lambda: send(data, test=test.pk), error, check)


def test_an_undo_that_is_stopped_at_any_step_is_whole_or_nothing(user):
    data, engineer = sheet("A,400,900,failure", "B,300,5000,failure"), user("engineer")
    pk = load(data, material="M").record.pk

    def check():
        load(data, material="M")
        assert sorted(map(str, Test.objects.all())) == ["A", "B"]
        assert_nothing_is_left_over()

    stop_at_every_step(lambda: removal.undo(Import.objects.get(pk=pk), engineer), Killed, check)


def test_the_review_sees_past_what_a_killed_import_left(staff, monkeypatch):
    data = sheet("A,400,900,failure")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(job, "_publishing", lambda *_: 1 / 0)
        patch.setattr(Import, "delete", lambda _: None)
        patch.setattr(removal, "clear", lambda _: None)
        load(data, material="M", series="S")
    file = {"files": SimpleUploadedFile("a.csv", data)}
    page = staff.post("/imports/add/?material=M&series=S", file, follow=True).text
    assert "Add 1 new test" in page and "closed" not in page


def test_a_disk_too_full_for_the_file_says_so(api, monkeypatch, settings):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    api.raise_request_exception = False
    body = {"file": SimpleUploadedFile("a.csv", sheet("A,400,900,failure")), "material": "M"}
    assert api.post("/api/v1/imports/", body, format="multipart").status_code == 503
    assert not Import.objects.exists() and not list(settings.DATA_DIR.glob("files/*.part"))


@pytest.mark.service
def test_an_import_that_is_killed_and_sent_again_at_once_is_stored_once(server, tmp_path):
    path = tmp_path / "long.csv"
    path.write_bytes(bare(*(f"300,{1000 + n},failure" for n in range(12_000))))
    arguments = ("import", str(path), "--material", "M")
    server.token("--machine", "Rig")  # This makes the database.

    def stored(query):
        with closing(sqlite3.connect(server.folder / "data" / DATABASE, timeout=20)) as database:
            return database.execute(query).fetchall()

    with subprocess.Popen([*server.command, *arguments], env=server.environment) as process:
        eventually(lambda: stored("SELECT 1 FROM testing_test LIMIT 1"))
        process.kill()
    assert stored("SELECT state FROM testing_import") == [("running",)]
    assert server.run(*arguments).stdout == "Stored 12,000 tests in “long”.\n"
    assert stored("SELECT count(*), count(archived_at) FROM testing_test") == [(12_000, 0)]
    assert stored("SELECT state FROM testing_import") == [("done",)]


@pytest.mark.django_db(transaction=True)
def test_a_grown_sheet_sent_four_times_at_once_adds_each_test_once():
    rows = [f"{300 + n},{1000 + n},failure" for n in range(33)]
    load(bare(*rows[:10]), material="M", series="S")

    def send(length):
        with closing(connection):
            return load(bare(*rows[:length]), series="S").added

    with ThreadPoolExecutor(4) as threads:
        added = list(threads.map(send, (30, 31, 32, 33)))
    assert (sum(added), Test.objects.count()) == (23, 33)
