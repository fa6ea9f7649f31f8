"""The database itself refuses what is impossible, whatever code writes it."""

import pytest
from django.db import IntegrityError

from analysis.models import Fit
from testing.models import Event, Specimen, Test

GOOD = {"stress_amplitude_mpa": 300, "state": "finished", "outcome": "failure", "cycles": 1000}


@pytest.mark.parametrize(
    "change",
    [
        {"stress_amplitude_mpa": -1},
        {"stress_amplitude_mpa": float("inf")},
        {"stress_amplitude_mpa": None},
        {"cycles": None},
        {"cycles": 0},
        {"cycles": 10**14},
        {"outcome": ""},
        {"outcome": "broke"},
        {"state": "running"},
        {"key": "without a machine"},
        {"series": None},
        {"temperature_c": -300},
    ],
    ids=str,
)
def test_an_impossible_test_cannot_be_stored(series, change):
    with pytest.raises(IntegrityError):
        Test.objects.bulk_create([Test(**{"series": series} | GOOD | change)])


def test_a_life_past_32_bits_is_kept_exactly(series):
    Test.objects.create(series=series, **GOOD | {"cycles": 10**12 + 1})
    assert Test.objects.get().cycles == 10**12 + 1


def test_a_label_is_unique_without_a_batch_too(material):
    Specimen.objects.create(material=material, label="A1")
    with pytest.raises(IntegrityError):
        Specimen.objects.create(material=material, label="A1")


def test_a_finished_fit_cannot_be_changed(library):
    with pytest.raises(IntegrityError, match="final"):
        Fit.objects.update(warnings=[])


def test_an_event_cannot_be_changed(series):
    Event.objects.create(test=Test.objects.create(series=series, **GOOD), event="paused")
    with pytest.raises(IntegrityError, match="final"):
        Event.objects.update(note="rewritten")
