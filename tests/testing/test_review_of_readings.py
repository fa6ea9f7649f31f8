"""A machine's export on the review page: all is asked there, and can be answered there."""

import pytest

from testing.models import Test
from tests.data import sample
from tests.review_page import ReviewPage
from tests.testing.formats.exports import tdms


@pytest.fixture
def review(staff, series):
    test = Test.objects.create(series=series, stress_amplitude_mpa=300)
    return lambda data: ReviewPage(staff, data, f"?test={test.pk}")


def channels():
    return Test.objects.get().recording.channels


def test_a_column_of_text_can_be_named_and_another_left_out(review):
    page = review(b"Mark,Load (N),Volts\nL1,5,1\nL2,6,1\n")
    page.mean("Mark", "cycles").mean("Volts", "ignore").press("Check again").press("Import")
    assert channels() == ["cycles", "force_n"]


def test_a_plastic_strain_stays_one_when_its_unit_is_chosen(review):
    page = review(b"Cycles,Plastic strain\n1,0.1\n2,0.2\n")
    page.press("Read it in %").press("Import")
    assert channels() == ["cycles", "plastic_strain"]


def test_a_group_is_chosen_with_a_button(review):
    wave = {"unit_string": "N", "wf_increment": 1.0}
    page = review(tdms([("S1", "Load", [1.0, 2], wave), ("S2", "Load", [3.0, 4, 5], wave)]))
    page.press("Group “S2”").press("Import")
    assert Test.objects.get().recording.readings == 3


def test_a_word_is_said_to_be_no_reading_with_a_button(review):
    page = review(b"Cycles,Load (N)\n1,5\n2,OVER\n3,7\n")
    page.press("“OVER” means no reading").press("Import")
    assert Test.objects.get().recording.readings == 3


@pytest.mark.samples
def test_labviews_file_asks_for_a_frequency_before_import(review):
    page = review(sample("rigs/labview.lvm"))
    assert "no cycle count" in page.text
    page.press("Check again", frequency_hz="10").press("Import")
    assert Test.objects.get().recording.readings == 9
