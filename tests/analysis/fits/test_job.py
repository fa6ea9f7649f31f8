from datetime import timedelta

import pytest
from django.utils import timezone
from pytest import approx

from analysis.fits import job
from analysis.fits.kinds.kind import Kind
from analysis.models import Fit
from fatiguedb.core import jobs
from testing.exports import rows_of_tests
from testing.models import Series, Test
from tests import data
from tests.data import CASES


@pytest.fixture
def load(series):
    return lambda name: data.load(
        (CASES / "sn" / f"{name}.csv").read_bytes(), name, series=series.name
    )


@pytest.fixture
def seen(api, series):
    return lambda: api.get("/api/v1/series/", {"name": series.name}).json()["results"][0]


@pytest.fixture
def sent(monkeypatch):
    tasks = []
    monkeypatch.setattr(jobs, "send", lambda task, pk, queue: tasks.append(pk) or True)
    return tasks


def edit(test, **fields):
    for name, value in fields.items():
        setattr(test, name, value)
    test.save()


def test_a_fit_is_queued_then_done(load, seen, run_fits):
    load("runouts")
    assert (seen()["fits"]["sn"], seen()["fit_states"]["sn"]["state"]) == (None, "queued")
    run_fits()
    fit = seen()["fits"]["sn"]
    assert (fit["slope"], fit["failures"], fit["runouts"]) == (approx(-9.0103, abs=1e-4), 7, 2)
    assert (fit["model"], fit["fatigue_limit_mpa"], fit["warnings"]) == ("basquin", None, [])
    assert len(Fit.objects.get().points) == 9


def test_a_burst_of_changes_shares_one_fit_sent_on_commit(
    load, sent, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        load("base")
        for test in Test.objects.all():
            edit(test, cycles=test.cycles + 1)
        assert sent == []
    assert sent == [Fit.objects.get().pk]


def test_running_a_task_twice_changes_nothing(load, run_fits):
    load("base")
    run_fits()
    before = list(Fit.objects.values())
    job.run(before[0]["id"])
    assert list(Fit.objects.values()) == before


def test_an_edit_that_leaves_the_points_alone_adds_no_fit(load, run_fits):
    load("base")
    run_fits()
    edit(Test.objects.first(), notes="Photographed.")
    run_fits()
    assert Fit.objects.count() == 1


@pytest.mark.parametrize(
    "change",
    [{"outcome": "invalid"}, {"exclusion_reason": "Grip failure"}, {"archived_at": timezone.now()}],
    ids=list,
)
def test_a_test_that_does_not_count_is_left_out(load, seen, run_fits, change):
    load("runouts")
    for test in Test.objects.filter(stress_amplitude_mpa=270):
        edit(test, **change)
    run_fits()
    assert seen()["fits"]["sn"]["slope"] == approx(-7.7721, abs=1e-4)


def test_a_refusal_replaces_the_earlier_fit(load, seen, run_fits, series):
    load("base")
    run_fits()
    other = Series.objects.create(name="Other", material=series.material)
    for test in Test.objects.filter(stress_amplitude_mpa__lt=400):
        edit(test, series=other)
    run_fits()
    assert seen()["fits"]["sn"] is None
    assert "one stress level" in seen()["fit_states"]["sn"]["reason"]
    assert other.fits.get().state == "done"


def test_a_fault_in_the_code_shows_as_failed(load, run_fits, monkeypatch, staff, series):
    monkeypatch.setattr(Kind, "fit", lambda *_: 1 / 0)
    load("base")
    run_fits()
    page = staff.get(series.get_absolute_url()).text
    assert "Fit failed" in page and "ZeroDivisionError" in page


@pytest.mark.parametrize("state", ["queued", "running"])
def test_a_lost_task_is_sent_again_but_not_at_every_sweep(load, sent, state):
    load("base")
    Fit.objects.update(state=state, resend_at=timezone.now() - timedelta(seconds=1))
    job.JOB.sweep()
    job.JOB.sweep()
    assert sent == [Fit.objects.get().pk]
    job.run(sent[0])
    assert Fit.objects.get().state == "done"


def test_a_fit_that_keeps_killing_its_worker_is_given_up(load):
    load("base")
    Fit.objects.update(state="running", starts=jobs.MOST_STARTS)
    job.run(Fit.objects.get().pk)
    assert Fit.objects.get().state == "failed"


def test_a_fit_names_a_test_that_is_unlike_its_series_or_not_its_authors(library, rig, fitted, api):
    series = Series.objects.get(name="K536 600 C")
    assert not {each["code"] for each in fitted(series).warnings} & {"unlike-tests", "own-tests"}
    start = {"series": series.name, "specimen": "X8", "stress_amplitude_mpa": 250}
    rig.put("/api/v1/bench/tests/T8/", start | {"temperature_c": 20})
    rig.post("/api/v1/bench/tests/T8/finish/", {"outcome": "failure", "cycles": 5000})
    said = {each["code"]: each["message"] for each in fitted(series).warnings}
    assert "X8" in said["unlike-tests"] and "X8" in said["own-tests"]
    _, *rows = rows_of_tests(series.tests.order_by("pk"))
    assert [bool(row[-1]) for row in rows] == [True] * 21 + [False]


def test_a_publication_is_credited_only_with_the_tests_that_came_with_it(library, fitted, staff):
    assert not [fit for fit in Fit.objects.all() if "own-tests" in str(fit.warnings)]
    series = Series.objects.get(name="K536 600 C")
    result = {"stress_amplitude_mpa": 250, "cycles": 50_000, "outcome": "failure"}
    typed = Test.objects.create(series=series, state="finished", **result)
    sheet = b"specimen,stress_amplitude_mpa,cycles,outcome\nOurs,240,70000,failure"
    imported = data.load(sheet, series=series.name).record.tests.get()
    said = {each["code"]: each["message"] for each in fitted(series).warnings}
    assert said["own-tests"].endswith(f": {typed}, Ours.")
    link = series.source.get_absolute_url()
    for test, credited in ((series.tests.earliest("pk"), True), (typed, False), (imported, False)):
        assert (link in staff.get(test.get_absolute_url()).text) == credited
    _, *rows = rows_of_tests(series.tests.order_by("pk"))
    assert [bool(row[-1]) for row in rows] == [True] * 21 + [False] * 2
