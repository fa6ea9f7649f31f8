"""What stands in the way of undoing an import, and what its confirmation page says."""

import pytest

from fatiguedb.core.verdicts import Refusal
from testing.importing import removal
from testing.models import Test
from tests.data import load
from tests.testing.test_import_changes import G, lives, plan, sheet

pytestmark = pytest.mark.django_db


def send(name, *rows, **request):
    return load(sheet(*rows), name, series="Series A", **request).record


def confirmation(client, record):
    return client.get(f"/imports/{record.pk}/undo/").text


@pytest.mark.parametrize("planned", [False, True])
def test_a_result_that_a_later_import_corrected_is_undone_after_it(series, user, staff, planned):
    if planned:
        plan(series, "G2", stress_amplitude_mpa=350)
    engineer = user("engineer")
    first = send("g1.csv", G[0], "G2,350,150000,failure")
    later = send("g2.csv", G[0], "G2,350,105000,failure", correct="Typo")
    page = confirmation(staff, first)
    assert "later import of g2.csv changed G2" in page and ">Undo</button>" not in page
    with pytest.raises(Refusal, match=r"g2\.csv changed G2"):
        removal.undo(first, engineer)
    assert ("G2", 105000) in lives()
    removal.undo(later, engineer)
    assert ("G2", 150000) in lives()
    removal.undo(first, engineer)
    assert lives() == ([("G2", None)] if planned else [])


def test_an_earlier_change_of_a_plan_is_no_obstacle(series, user, api):
    plan(series, "G1")
    raised = api.get("/api/v1/tests/export/").getvalue().replace(b",300.0,", b",380.0,")
    assert load(raised, series="Series A", correct="Raised").corrected == 1
    removal.undo(send("g.csv", G[0]), user("engineer"))
    assert Test.objects.values_list("state", "stress_amplitude_mpa").get() == ("planned", 380)


def test_the_confirmation_says_what_is_removed_put_back_and_kept(series, staff, user):
    plan(series, "P1")
    send("old.csv", *G[:2])
    corrected = "G1,380,12000,failure", "G2,360,22000,failure"
    retested = "R,200,10000000,runout", "R,400,5000,failure"
    record = send("new.csv", *corrected, *G[2:], *retested, "P1,300,9000,failure", correct="Typo")
    for test in Test.objects.filter(specimen__label__in=["G2", "G3", "P1"]):
        test.cycles += 1
        test.save()
    page = confirmation(staff, record)
    for said in (
        "<dt>Removed</dt><dd>4 tests,",
        "<dt>Kept, but archived</dt><dd>1 test (G3)",
        "1 test (P1): planned or running again. The result goes from P1 too",
        "The earlier values of 1 test (G1)",
        "<dt>Kept</dt><dd>1 record (G2)",
    ):
        assert said in page
    removal.undo(record, user("engineer"))
    assert lives() == [("P1", None), ("G1", 11000), ("G2", 22001)]
    assert Test.objects.count() == 4


def test_the_confirmation_counts_readings(series, staff):
    record = load(b"Cycles,Load (N)\n1,5\n2,6\n", test=plan(series, "P1").pk).record
    assert "<dt>Voided</dt><dd>2 readings of P1" in confirmation(staff, record)
