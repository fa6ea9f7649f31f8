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


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (b"Smax (MPa),N,Result\n300,5120,F\n", "give R for all rows under"),
        (b"Force amplitude (N),N,Result\n300,5120,F\n", "give a diameter or an area under"),
        (b"q,cycles,outcome\n1,2,failure\n", "Choose it in the table of columns"),
        (b"Sa (MPa),N,Nf,Result\n300,5120,5120,F\n", "both give the life in cycles"),
        (b"Sa (MPa),N,Result,Date\n300,5120,F,1/2/2024\n", "day or month first; say which"),
        (b"Sa (MPa);N;Result\n1,200;51;F\n2,5;52;F\n2.5;53;F\n", "choose the decimal mark"),
    ],
)
def test_the_review_page_names_its_controls_and_no_command_option(staff, data, advice):
    address = staff.post("/imports/add/", {"files": SimpleUploadedFile("a.csv", data)}).url
    page = staff.get(address).text
    assert advice in page
    assert "--set" not in page and "--column" not in page


def test_a_refused_import_of_readings_names_no_command_option(review, staff, series):
    test = Test.objects.create(series=series, stress_amplitude_mpa=300)
    reply = review(b"Time (s),Temperature (C)\n1,20\n2,21\n3,22\n", {}, test=test.pk)
    assert "no cycle count" in reply.text and "--set" not in reply.text


def test_an_impossible_answer_is_refused_without_its_settings_name(review):
    reply = review(b"Sa (MPa),N,Result\n300,5120,F\n", {}, material="M", diameter_mm="0")
    assert reply.context["form"].errors["diameter_mm"] == ["This must be at least 0.001."]


def test_an_imports_page_gives_the_users_answers_in_words(review, staff):
    data = b"Mean stress,Sa (MPa),N,Result\n10,300,5120,F\n"
    review(data, {"Mean stress": "ksi"}, material="M", decimal="point")
    page = staff.get(Test.objects.get().imported_from.get_absolute_url()).text
    assert "<dd>Mean stress [ksi]</dd>" in page
    assert "<dt>Decimal mark</dt><dd>Point</dd>" in page
