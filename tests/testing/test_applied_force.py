"""Imported tests whose stress was worked out from a force."""

import pytest

from testing.models import Machine, Specimen, Test
from tests.data import load

pytestmark = pytest.mark.django_db
SHEET = b"""Specimen,Diameter (in),Max load (kip),Min load (kip),Cycles,Outcome
U1,0.25,4,0.4,45000,failure
"""
NOTICE = "size was changed after the test"


def measure_again(diameter_mm):
    specimen = Specimen.objects.get()
    specimen.diameter_mm = diameter_mm
    specimen.save()


@pytest.mark.parametrize("planned", [False, True])
def test_a_corrected_size_is_noticed_and_the_stress_worked_out_again(series, staff, api, planned):
    if planned:
        specimen = Specimen.objects.create(material=series.material, label="U1")
        Test.objects.create(series=series, specimen=specimen, stress_amplitude_mpa=250)
    load(SHEET, series=series.name)
    address = Test.objects.get().get_absolute_url()
    page = staff.get(address).text
    assert "Force in its file" in page and "8,007" in page and NOTICE not in page
    measure_again(6)
    page = staff.get(address).text
    assert NOTICE in page and f"{address}rework/" in page
    assert NOTICE not in staff.post(f"{address}rework/", follow=True).text
    # 1.8 and 2.2 kip, at 4448.2 N each, on 28.274 mm².
    stress = Test.objects.get().stress
    assert (stress.amplitude, stress.mean) == pytest.approx((283.18, 346.11), abs=0.01)
    assert load(api.get("/api/v1/tests/export/").getvalue()).record.summary.startswith("Nothing")


def test_the_force_outlasts_a_change_of_machine(series):
    load(SHEET, series=series.name)
    test = Test.objects.get()
    test.machine = Machine.objects.create(name="Frame")
    test.clean()
    test.save()
    measure_again(6)
    assert any(NOTICE in warning for warning in Test.objects.get().own_warnings)


def test_a_stress_that_was_typed_since_is_not_worked_out_again(series, staff):
    load(SHEET, series=series.name)
    Test.objects.update(stress_amplitude_mpa=270)
    measure_again(6)
    page = staff.get(Test.objects.get().get_absolute_url()).text
    assert "Force in its file" in page and NOTICE not in page


def test_a_size_that_gives_an_impossible_stress_changes_nothing(series, staff):
    load(SHEET, series=series.name)
    measure_again(0.06)
    reply = staff.post(f"{Test.objects.get().get_absolute_url()}rework/", follow=True)
    assert "The stress that this gives" in reply.text
    assert Test.objects.get().stress_amplitude_mpa == pytest.approx(252.8, abs=0.05)
