from datetime import date, timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.utils import timezone

from fatiguedb.core import archival
from testing.models import Calibration, Machine, Test
from tests.data import load

SHEET = b"""specimen,stress_amplitude_mpa,cycles,outcome,machine,date
Early,300,1000,failure,Rig 1,2022-06-01
First,300,2000,failure,Rig 1,2023-01-10
Late,300,3000,failure,Rig 1,2024-02-01
Second,300,4000,failure,Rig 1,2024-06-01
"""


def calibrate(machine, done_on):
    due_on = done_on + timedelta(days=365)
    return Calibration.objects.create(machine=machine, done_on=done_on, due_on=due_on)


def calibrate_twice(machine):
    return calibrate(machine, date(2023, 1, 10)), calibrate(machine, date(2024, 3, 1))


def linked():
    return [test.calibration for test in Test.objects.order_by("pk")]


def test_imported_tests_get_the_calibration_of_their_day(series, machine):
    first, second = calibrate_twice(machine)
    (warning,) = load(SHEET, series=series.name).record.warnings
    assert linked() == [None, first, first, second]
    assert warning["message"].endswith("had expired: row 4.")
    warned = {str(test): test.own_warnings for test in Test.objects.all() if test.own_warnings}
    assert warned == {
        "Late": ["The machine's calibration expired on 2024-01-10, before this test."]
    }


def test_tests_follow_a_calibration_that_is_entered_corrected_or_archived(series, machine, user):
    load(SHEET, series=series.name)
    first, second = calibrate_twice(machine)
    assert linked() == [None, first, first, second]
    second.done_on = date(2024, 1, 31)
    second.save()
    assert linked() == [None, first, second, second]
    archival.set_archived(first, True, user("engineer"))
    assert linked() == [None, None, second, second]
    late = Test.objects.get(cycles=3000)
    assert not late.own_warnings and "calibrations" in late.history.first().history_change_reason


def test_a_test_follows_its_corrected_date_and_machine(api, series, machine):
    first, second = calibrate_twice(machine)
    load(SHEET, series=series.name)
    route = f"/api/v1/tests/{Test.objects.get(cycles=2000).pk}/"
    assert api.patch(route, {"stress_amplitude_mpa": 310}).json()["calibration"] == first.pk
    assert api.patch(route, {"started_at": "2024-04-01T10:00Z"}).json()["calibration"] == second.pk
    other = Machine.objects.create(name="Rig 2")
    assert api.patch(route, {"machine": other.pk}).json()["calibration"] is None


@pytest.mark.parametrize("wanted", [0, None])
def test_a_calibration_cannot_be_set_but_can_be_sent_back(api, series, machine, wanted):
    both = calibrate_twice(machine)
    load(SHEET, series=series.name)
    route = f"/api/v1/tests/{Test.objects.get(cycles=4000).pk}/"
    reply = api.patch(route, {"calibration": None if wanted is None else both[wanted].pk})
    assert reply.status_code == 400 and "machine and its date" in reply.json()["calibration"][0]
    assert api.put(route, api.get(route).json()).status_code == 200


def test_a_rigs_test_gets_a_calibration_that_is_entered_after_it_ran(rig, machine, series):
    rig.put("/api/v1/bench/tests/K/", {"series": series.name, "stress_amplitude_mpa": 300})
    assert linked() == [None]
    assert [calibrate(machine, timezone.localdate() - timedelta(days=3))] == linked()


def test_an_undated_result_counts_from_when_it_was_entered_not_planned(api, series, machine):
    calibrate(machine, timezone.localdate() - timedelta(days=400))
    fields = {"series": series.pk, "machine": machine.pk, "stress_amplitude_mpa": 300}
    route = f"/api/v1/tests/{api.post('/api/v1/tests/', fields).json()['id']}/"
    Test.objects.update(created_at=timezone.now() - timedelta(days=100))
    reply = api.patch(route, {"cycles": 5000, "outcome": "failure"}).json()
    assert "calibration expired" in reply["warnings"][0]["message"]


def test_an_upgrade_links_the_results_that_had_no_calibration(series, machine):
    first, second = calibrate_twice(machine)
    load(SHEET, series=series.name)
    Test.objects.update(calibration=None, ran_with={})
    import_module("testing.migrations.0007_link_calibrations").link_calibrations(apps, None)
    assert linked() == [None, first, first, second]
    assert [str(test) for test in Test.objects.all() if test.own_warnings] == ["Late"]
