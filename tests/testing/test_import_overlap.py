"""Machines' exports that overlap the readings which their test already has."""

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fatiguedb.core.verdicts import Refusal
from testing.importing import removal
from testing.models import Test
from testing.readings.codec import joined
from testing.readings.retrieval import in_order, voids_of, within
from tests.data import load
from tests.review_page import ReviewPage

pytestmark = pytest.mark.django_db
HEADER = "Time (s),Cycles,Load (N),Strain (%)"


def log(stop, start=0, *, peak=900, header=HEADER):
    """Twenty readings a cycle, one a second."""
    waves = ((n, np.sin(n * np.pi / 10)) for n in range(start, stop))
    rows = (f"{n},{n // 20 + 1},{peak * wave:.2f},{0.5 * wave:.4f}" for n, wave in waves)
    return "\n".join((header, *rows, "")).encode()


@pytest.fixture
def test(series):
    return Test.objects.create(series=series, stress_amplitude_mpa=300)


@pytest.fixture
def send(test):
    return lambda data, name="log.csv": load(data, name, test=test.pk).record


def times(test):
    """Of the readings that are not void."""
    stored = joined([columns for _, columns in in_order(test)])["time_s"]
    return stored[~within(voids_of(test), 0, stored.size)].tolist()


def codes(record):
    return [warning["code"] for warning in record.warnings]


@pytest.mark.parametrize(
    "parts",
    [
        [(100, 0), (240, 0)],
        [(100, 0), (160, 0), (240, 0)],
        [(240, 0), (100, 0)],
        [(100, 0), (240, 60)],
        [(100, 0), (240, 99)],
        [(100, 0), (240, 100)],
        [(5, 0), (240, 0)],
        [(20_000, 0), (170_000, 0), (180_000, 0)],
    ],
)
def test_each_reading_of_a_growing_log_is_stored_once(test, send, parts):
    records = [send(log(*part)) for part in parts]
    assert times(test) == list(range(max(parts)[0]))
    assert "overlapping-readings" not in codes(records[-1])


def test_what_is_left_out_is_named_and_no_loop_is_stored_twice(test, send):
    send(log(100), "part.csv")
    record = send(log(240))
    assert "Stored 140 readings and 7 loops" in record.summary and "Left out 100" in record.summary
    assert {"part": "the first 100 readings", "detail": "already stored, from part.csv"}.items() < (
        record.account[-1].items()
    )
    assert sorted(test.loops.values_list("cycle", flat=True)) == list(range(1, 13))


def test_a_log_that_was_copied_in_the_middle_of_a_line_is_carried_on(test, send):
    send(log(100)[:-3])
    send(log(160))
    send(log(240))
    assert times(test) == [*range(100), *range(99, 240)]


def test_a_log_without_a_count_is_known_by_its_own_channels(test, send):
    def uncounted(stop):
        rows = (f"{n},{900 * np.sin(n * np.pi / 10):.2f}" for n in range(stop))
        return "\n".join(("Time (s),Load (N)", *rows, "")).encode()

    send(uncounted(106))
    send(uncounted(240))
    assert times(test) == list(range(240))


@pytest.mark.parametrize(
    "other",
    [log(100, peak=700), log(100, header=HEADER.replace("Load (N)", "Stress (MPa)"))],
    ids=["a restart that begins alike", "other channels"],
)
def test_other_readings_over_the_same_cycles_are_all_stored_after_a_warning(
    staff, test, send, other
):
    send(log(100))
    page = ReviewPage(staff, other, f"?test={test.pk}")
    assert "already has other readings over the same cycles" in page.text
    page.press("Import")
    assert times(test) == [*range(100), *range(100)]
    assert "overlapping-readings" in codes(test.imports.latest("pk"))


def test_a_clock_that_starts_again_is_warned_of(send):
    send(b"Time (s),Cycles,Load (N)\n0,1,5\n10,2,6\n")
    record = send(b"Time (s),Cycles,Load (N)\n0,3,5\n10,4,6\n")
    assert "over the same time" in record.warnings[0]["message"]


def test_the_review_and_the_api_name_what_is_left_out(staff, api, test, send):
    send(log(100), "part.csv")
    said = "Already stored, from part.csv, and left out: the first 100 readings."
    assert said in ReviewPage(staff, log(240), f"?test={test.pk}").text
    for path in ("inspect/", ""):
        sent = {"file": SimpleUploadedFile("log.csv", log(240)), "test": test.pk}
        assert said in api.post(f"/api/v1/imports/{path}", sent, format="multipart").text
    assert len(times(test)) == 240


def test_the_import_that_holds_a_logs_start_is_undone_last(test, send, user):
    engineer = user("engineer")
    part, whole = send(log(100), "part.csv"), send(log(240), "whole.csv")
    with pytest.raises(Refusal, match=r"later import of whole\.csv"):
        removal.undo(part, engineer)
    removal.undo(whole, engineer)
    assert times(test) == list(range(100))
    removal.undo(part, engineer)
    assert codes(send(log(240))) == []
    assert times(test) == list(range(240))


def test_undoing_a_log_that_added_nothing_voids_nothing(test, send, user):
    send(log(240))
    part = send(log(100))
    assert part.summary.startswith("Nothing was added")
    removal.undo(part, user("engineer"))
    assert times(test) == list(range(240))
