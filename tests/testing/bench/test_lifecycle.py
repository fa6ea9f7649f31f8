import pytest

from testing.models import Machine, MachineToken, Series, Test
from tests.conftest import bearer

TEST = "/api/v1/bench/tests/K1/"
START = {"series": "Series A", "specimen": "A1", "stress_amplitude_mpa": 300}


@pytest.fixture(autouse=True)
def started(rig, series):
    assert rig.put(TEST, START).status_code == 201


def test_a_rig_starts_counts_and_finishes(rig, series):
    status = rig.post(f"{TEST}readings/", {"cycles": 1200}).json()
    assert status == {"state": "running", "cycles": 1200, "readings": 1, "boot": None, "seq": 0}
    assert rig.post(f"{TEST}finish/", {"outcome": "failure", "cycles": 1500}).status_code == 200
    test = series.tests.get()
    assert (test.specimen.label, test.state, test.cycles) == ("A1", "finished", 1500)


def test_every_call_is_safe_to_repeat(rig):
    for _ in range(2):
        assert rig.put(TEST, START).status_code == 200
        assert rig.post(f"{TEST}readings/", {"cycles": 1200}).json()["readings"] == 1
        assert rig.post(f"{TEST}finish/", {"outcome": "runout", "cycles": 1e7}).status_code == 200
    assert Test.objects.get().cycles == 10_000_000


@pytest.mark.parametrize("change", [{"specimen": "A2"}, {"stress_amplitude_mpa": 310}])
def test_a_used_key_with_another_specimen_or_load_conflicts(rig, change):
    reply = rig.put(TEST, START | change)
    assert (reply.status_code, list(reply.json())) == (409, list(change))


@pytest.mark.parametrize("name", ["Nobody's", "Series A"])
def test_a_test_for_an_unknown_or_closed_series_is_still_stored(rig, name):
    Series.objects.update(closed=True)
    reply = rig.put("/api/v1/bench/tests/K2/", START | {"series": name})
    assert (reply.status_code, reply.json()["inbox"]) == (201, True)
    assert Test.objects.get(series=None).request["series"] == name


def test_a_second_different_ending_is_kept_as_an_event(rig):
    rig.post(f"{TEST}finish/", {"outcome": "failure", "cycles": 1500})
    for _ in range(2):
        assert rig.post(f"{TEST}finish/", {"outcome": "runout", "cycles": 9}).status_code == 409
    test = Test.objects.get()
    assert (test.cycles, test.events.get(event="second ending").cycles) == (1500, 9)


def test_a_life_below_the_highest_reading_is_stored_and_flagged(rig):
    rig.post(f"{TEST}finish/", {"outcome": "failure", "cycles": 1500})
    assert rig.post(f"{TEST}readings/", {"cycles": 2000}).json()["readings"] == 1
    assert "below the highest count" in Test.objects.get().plausibility_warnings()[0]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"outcome": "failure"}, "cycles"),
        ({"outcome": "failure", "cycles": 0}, "cycles"),
        ({"outcome": "failure", "cycles": -5}, "cycles"),
        ({"outcome": "snapped", "cycles": 5}, "outcome"),
    ],
)
def test_a_bad_ending_names_its_field(rig, body, field):
    reply = rig.post(f"{TEST}finish/", body)
    assert (reply.status_code, list(reply.json())) == (400, [field])
    assert Test.objects.get().state == "running"


def test_one_machine_cannot_reach_anothers_test():
    other = bearer(MachineToken.issue(machine=Machine.objects.create(name="Rig 2")))
    assert other.post(f"{TEST}readings/", {"cycles": 1}).status_code == 404
