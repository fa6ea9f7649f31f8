import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from testing.models import Test


@pytest.fixture
def review(staff):
    """Upload a file, then confirm it with its controls as shown, but for `units` by header."""

    def confirm(data, units, **fields):
        address = staff.post("/imports/add/", {"files": SimpleUploadedFile("a.csv", data)}).url
        lines = staff.get(address).context["shown"].lines
        controls = {
            "header": [line.header for line in lines],
            "meaning": [line.meaning for line in lines],
            "unit": [units.get(line.header, line.unit) for line in lines],
            "shown": [line.unanswered for line in lines],
            "said": [line.said for line in lines],
        }
        return staff.post(address, controls | fields | {"confirm": ""})

    return confirm


def test_a_questioned_unit_must_be_chosen_and_can_be_the_headers_own(review):
    data = b"Strain amplitude (%),N,Result\n0.015,500,F\n"
    assert review(data, {}, material="M").status_code == 200 and not Test.objects.exists()
    review(data, {"Strain amplitude (%)": "%"}, material="M")
    assert Test.objects.get().strain_amplitude == pytest.approx(0.00015)


def test_a_channel_without_a_unit_can_be_kept_as_it_is(review, series):
    test = Test.objects.create(series=series, stress_amplitude_mpa=300)
    review(b"Cycles,Load\n1,5\n2,6\n3,7\n", {}, test=test.pk)
    assert Test.objects.get().recording.channels == ["cycles", "load"]


def test_initials_that_read_like_runouts_are_kept_as_text(review):
    review(b"Sa (MPa),N,Initials\n300,5120,RO\n320,4870,DL\n", {}, material="M")
    assert list(Test.objects.order_by("pk").values_list("outcome", "extra")) == [
        ("failure", {"Initials": "RO"}),
        ("failure", {"Initials": "DL"}),
    ]
