import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from testing.models import Test
from tests.data import CASES
from tests.review_page import ReviewPage

FILES = CASES / "files"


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


def test_a_channel_without_a_unit_can_be_kept_as_it_is(staff, series):
    test = Test.objects.create(series=series, stress_amplitude_mpa=300)
    page = ReviewPage(staff, b"Cycles,Load\n1,5\n2,6\n3,7\n", f"?test={test.pk}")
    page.press("Keep it as it is").press("Import")
    assert Test.objects.get().recording.channels == ["cycles", "load"]


def test_a_question_waits_for_its_answer_however_often_import_is_pressed(staff):
    page = ReviewPage(staff, b"Sa (MPa),N,Initials\n300,5120,RO\n320,4870,DL\n")
    page.press("Import", material="M").press("Import")
    assert not Test.objects.exists()
    page.press("Keep it as text").press("Import")
    assert list(Test.objects.order_by("pk").values_list("outcome", "extra")) == [
        ("failure", {"Initials": "RO"}),
        ("failure", {"Initials": "DL"}),
    ]


@pytest.mark.parametrize(
    ("data", "control"),
    [
        (b"Smax (MPa),N,Result\n300,5120,F\n", "Use this"),
        (b"Force amplitude (N),N,Result\n300,5120,F\n", "Use this"),
        (b"q,cycles,outcome\n1,2,failure\n", "the table of columns</a>"),
        (b"Sa (MPa),Life,Nf,Result\n300,5120,5121,F\n", "Use “Nf”"),
        (b"Sa (MPa),N,Result,Date\n300,5120,F,1/2/2024\n", "could be day or month first"),
        (b"Sa (MPa);N;Result\n1,200;51;F\n2,5;52;F\n2.5;53;F\n", "The decimal mark is a comma"),
    ],
)
def test_the_review_page_has_controls_and_no_command_option(staff, data, control):
    page = ReviewPage(staff, data).text
    assert control in page
    assert "--set" not in page and "--column" not in page


def test_readings_with_no_count_ask_for_a_frequency_before_import(staff, series):
    test = Test.objects.create(series=series, stress_amplitude_mpa=300)
    page = ReviewPage(staff, b"Time (s),Temperature (C)\n1,20\n2,21\n3,22\n", f"?test={test.pk}")
    assert "no cycle count" in page.text and "--set" not in page.text
    page.press("Use this", frequency_hz="10").press("Import")
    assert Test.objects.get().recording.cycles == 20


def stored(*fields):
    return list(Test.objects.order_by("pk").values_list(*fields))


def test_an_unknown_header_shows_its_table_and_its_columns(staff):
    page = ReviewPage(staff, FILES / "unknown-life-header.csv")
    assert "2x5000" in page.text and "no column holds the life" in page.text
    page.mean("Umdrehungen", "cycles").press("Check again", material="S355")
    page.press("Stress amplitude").press("Check again", skip_bad_rows="on")
    assert "skipping 1 bad row." in page.text
    page.press("Import")
    assert stored("cycles", "outcome")[::6] == [(52_000, "failure"), (10**7, "runout")]
    assert stored("stress_amplitude_mpa")[0][0] == pytest.approx(45.5 * 6.894757)


def test_saying_which_part_a_bare_stress_is_leaves_its_unit_to_be_said(staff):
    for first, second in (("Stress range", "ksi"), ("ksi", "Stress range")):
        page = ReviewPage(staff, f"Stress,N,Result,q{len(first)}\n100,5120,F,\n".encode())
        page.press(first).press("Import", material="M", series=first)
        assert not Test.objects.filter(series__name=first).exists()
        page.press(second).press("Import")
    assert stored("stress_amplitude_mpa") == [(pytest.approx(50 * 6.894757),)] * 2


def test_a_table_with_no_header_is_read_by_position(staff):
    page = ReviewPage(staff, FILES / "no-header.csv")
    page.mean("column 1", "cycles").mean("column 2", "failed")
    page.mean("column 3", "stress_amplitude_mpa", "MPa").press("Import", material="M")
    assert len(stored("pk")) == 8 and stored("cycles", "stress_amplitude_mpa")[0] == (41_000, 400)
    other = ReviewPage(staff, b"400,1,41000\n300,1,90000\n")
    assert "last corrected" not in other.text


def test_a_word_is_explained_with_one_press_and_remembered_by_the_import(staff):
    page = ReviewPage(staff, b"Sa (MPa),N,Result\n300,5120,F\n200,99000,OK\n")
    page.press("Run-out").press("Import", material="M")
    assert stored("outcome") == [("failure",), ("runout",)]
    shown = staff.get(Test.objects.first().imported_from.get_absolute_url()).text
    assert "<dt>“OK” means</dt><dd>runout</dd>" in shown and "What became of the file" in shown


def test_naming_another_header_drops_what_was_said_of_the_old_columns(staff):
    data = b"Sa (MPa),N,Result\n300,5120,F\n\nN,Sa (ksi),Result\n7000,40,F\n"
    page = ReviewPage(staff, data).mean("Sa (MPa)", "stress_range_mpa", "MPa").press("Check again")
    page.press("Read the table below it").press("Import", material="M")
    assert stored("cycles", "stress_amplitude_mpa") == [(7000, pytest.approx(40 * 6.894757))]


def test_an_encoding_can_be_named_in_the_browser(staff):
    data = "試験片,Sa (MPa),N,Result\n甲,300,5120,F\n".encode("cp932")
    ReviewPage(staff, data).press("Read again", encoding="cp932").press("Import", material="M")
    assert stored("extra") == [({"試験片": "甲"},)]


def test_the_api_gives_the_same_account_before_and_after_an_import(api):
    def send(address):
        file = SimpleUploadedFile("a.csv", (FILES / "load-in-newtons.csv").read_bytes())
        return api.post(address, {"file": file, "material": "C45"}, format="multipart").json()

    before = send("/api/v1/imports/inspect/")
    assert not Test.objects.exists() and before["problems"] == before["questions"] == []
    assert before["account"] == send("/api/v1/imports/")["account"]
    assert {"fate": "used", "part": "rows 4–7", "detail": "tests", "sheet": ""} in before["account"]


def test_an_impossible_answer_is_refused_without_its_settings_name(review):
    reply = review(b"Sa (MPa),N,Result\n300,5120,F\n", {}, material="M", diameter_mm="0")
    assert reply.context["form"].errors["diameter_mm"] == ["This must be at least 0.001."]


def test_an_imports_page_gives_the_users_answers_in_words(review, staff):
    data = b"Mean stress,Sa (MPa),N,Result\n10,300,5120,F\n"
    review(data, {"Mean stress": "ksi"}, material="M", decimal="point")
    page = staff.get(Test.objects.get().imported_from.get_absolute_url()).text
    assert "<dd>Mean stress [ksi]</dd>" in page
    assert "<dt>Decimal mark</dt><dd>Point</dd>" in page


def test_confirming_goes_on_only_to_files_that_were_dropped_together(staff, series):
    def drop(*labels):
        header = b"specimen,stress_amplitude_mpa,cycles,outcome\n"
        files = [
            SimpleUploadedFile("a.csv", header + b"%d,300,%d000,failure" % (n, n)) for n in labels
        ]
        return staff.post("/imports/add/", {"files": files}).url

    def confirm(address):
        return staff.post(address, {"series": series.name, "confirm": ""}).url

    first, abandoned = drop(1, 2), drop(3)
    second = confirm(first)
    assert second.endswith("/review/") and second not in (first, abandoned)
    assert confirm(second) == series.get_absolute_url()
