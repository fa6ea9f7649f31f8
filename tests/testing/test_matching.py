import pytest
from django.core.exceptions import ValidationError

from testing import revisions
from testing.matching import LabelledTests, label_key
from testing.models import Specimen, Test


def entered(series, label, **fields):
    specimen = Specimen.objects.get_or_create(material=series.material, label=label)[0]
    state = "finished" if "outcome" in fields else "planned"
    fields = {"stress_amplitude_mpa": 300} | fields
    return Test.objects.create(series=series, specimen=specimen, state=state, **fields)


@pytest.mark.parametrize("typed", ["p-03", "P 3", "P03", " p_003 "])
def test_a_label_is_known_however_it_is_typed(typed):
    assert label_key(typed) == label_key("P-03")


@pytest.mark.parametrize(
    ("one", "other"), [("1-11", "11-1"), ("1.01", "1.1"), ("A+", "A-"), ("-1", "1"), ("P3", "P30")]
)
def test_labels_that_differ_in_more_than_their_typing_stay_apart(one, other):
    assert label_key(one) != label_key(other)


def test_a_label_means_the_test_that_waits_before_the_latest_result(series):
    ran_out = entered(series, "P-03", cycles=10**7, outcome="runout")
    assert LabelledTests.of(series).meant("p3") == ran_out
    planned = entered(series, "P-03", stress_amplitude_mpa=400)
    exact = entered(series, "p3")
    tests = LabelledTests.of(series)
    assert [tests.meant(label) for label in ("P-03", "p3", "P-04")] == [planned, exact, None]


@pytest.mark.parametrize(
    ("stated", "stored", "same"),
    [
        (345.3, 345.324, True),
        (345.0, 345.324, True),
        (344.7378646584181, 344.73786465841806, True),
        (300.5, 300.0, False),
        (2.0, 2.4, False),
        (1000001, 1000000, False),
        (10**12 + 1, 10**12, False),
    ],
)
def test_a_value_is_the_same_to_the_digits_that_are_written(stated, stored, same):
    assert revisions.same_value(stated, stored) is same


def test_a_correction_needs_a_reason_and_keeps_the_series_ratio(series, user):
    series.r_ratio = 0
    test = entered(series, "A", stress_mean_mpa=300, cycles=5000, outcome="failure")
    revisions.revise(test, {"stress_amplitude_mpa": 200})
    with pytest.raises(ValidationError, match="Say why"):
        revisions.save_correction(test, " ")
    revisions.save_correction(test, "Misread", user("engineer"))
    latest = test.history.first()
    assert (latest.stress_mean_mpa, latest.history_change_reason) == (200, "Misread")
    assert latest.history_user.username == "engineer"


@pytest.mark.parametrize("label", ["P-03", "p3"])
@pytest.mark.parametrize("way", ["page", "api"])
def test_an_inbox_test_takes_the_place_of_its_specimens_plan(rig, api, staff, series, label, way):
    planned = entered(series, "P-03", run_order=7, temperature_c=80)
    start = {"series": "Misspelt", "specimen": label, "stress_amplitude_mpa": 310}
    rig.put("/api/v1/bench/tests/K/", start)
    rig.post("/api/v1/bench/tests/K/readings/", {"cycles": 20})
    ran = Test.objects.get(key="K")
    if way == "api":
        api.patch(f"/api/v1/tests/{ran.pk}/", {"series": series.pk})
    else:
        address = f"/tests/{ran.pk}/edit/"
        typed = staff.get(address).context["form"].as_typed()
        staff.post(address, typed | {"series": series.pk, "version": ran.version})
    test = series.tests.active().get()
    assert (test, test.specimen, test.recording.readings) == (ran, planned.specimen, 1)
    assert (test.run_order, test.temperature_c, test.stress_amplitude_mpa) == (7, 80, 310)
    assert "took its place" in planned.history.first().history_change_reason
