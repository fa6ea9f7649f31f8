"""Sheets whose rows mean tests that are planned, or stored already."""

import re

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.models import Fit
from fatiguedb.core import archival
from fatiguedb.core.sheets.problems import BadFile
from testing import conditions
from testing.importing import job, removal
from testing.models import Import, Series, Specimen, Test
from tests.data import load

pytestmark = pytest.mark.django_db
HEADER = "specimen,stress_amplitude_mpa,cycles,outcome"
G = [f"G{n},{400 - 20 * n},{n}1000,failure" for n in range(1, 6)]


def sheet(*rows, header=HEADER):
    return "\n".join((header, *rows, "")).encode()


def bare(*rows):
    return sheet(*rows, header=HEADER.removeprefix("specimen,"))


def send(data, **request):
    return load(data, series="Series A", **request)


def lives():
    tests = Test.objects.active().order_by("pk")
    return list(tests.values_list("specimen__label", "cycles"))


def plan(series, label, **fields):
    specimen = label and Specimen.objects.create(material=series.material, label=label)
    fields = {"stress_amplitude_mpa": 300} | fields
    return Test.objects.create(series=series, specimen=specimen, **fields)


@pytest.fixture
def undo(user):
    return lambda imported: removal.undo(imported.record, user("engineer"))


@pytest.mark.parametrize("label", ["P-02", "p2"])
def test_a_result_goes_to_its_planned_test_and_undoing_plans_it_again(series, undo, label):
    planned = plan(series, "P-02", notes="Use the new grips.")
    imported = send(sheet(f"{label},300,52000,failure,Clean break", header=f"{HEADER},notes"))
    test = Test.objects.get()
    assert (test.pk, test.state, test.cycles, test.imported_row) == (
        planned.pk,
        "finished",
        52000,
        2,
    )
    assert test.notes == "Use the new grips.\nClean break"
    assert (imported.added, imported.filled, imported.series) == (1, 1, [series])
    undo(imported)
    test = Test.objects.active().get()
    assert (test.state, test.cycles, test.outcome, test.imported_from) == (
        "planned",
        None,
        "",
        None,
    )
    assert test.notes == "Use the new grips."
    assert "Stored" not in imported.record.summary


def test_a_result_at_another_load_than_planned_says_so(series):
    plan(series, "P-02")
    (warning,) = send(sheet("P-02,320,52000,failure")).record.warnings
    assert re.search(r"300.MPa → 320.MPa", warning["message"])
    assert Test.objects.get().stress_amplitude_mpa == 320


def test_a_rounded_stress_leaves_a_planned_weight_as_it_is(api, series, beam, specimen):
    planned = {"series": series.pk, "specimen": specimen.pk, "machine": beam.pk}
    api.post("/api/v1/tests/", planned | {"setting": {"weight_n": 300}})
    assert send(sheet("A1,345.3,52000,failure")).record.warnings == []
    assert Test.objects.get().setting == {"weight_n": 300}


def test_a_sheet_that_names_no_series_goes_where_its_specimens_are_planned(series):
    plan(series, "P-02")
    load(sheet("P-02,300,52000,failure"), "monday.csv", material="Steel X")
    load(sheet("P-02,300,52000,failure", "P-03,280,9000,failure"), "tuesday.csv")
    assert (Series.objects.count(), lives()) == (1, [("P-02", 52000), ("P-03", 9000)])


def test_a_test_planned_without_a_specimen_takes_the_result_at_its_load(series):
    plan(series, None, stress_amplitude_mpa=250)
    plan(series, None)
    send(sheet("A,300,52000,failure"))
    assert lives() == [(None, None), ("A", 52000)]


def test_a_new_life_is_refused_until_it_has_a_reason_and_undoing_puts_it_back(
    series, undo, run_fits
):
    send(sheet(*G))
    mended = sheet(*G[:4], "G5,300,510000,failure", "G6,280,900000,failure")
    with pytest.raises(BadFile, match=r"(?s)Row 6.*G5.*51,000 cycles → 510,000 cycles.*--correct"):
        send(mended)
    assert (Import.objects.count(), len(lives())) == (1, 5)
    imported = send(mended, correct="A zero was dropped")
    assert (imported.added, imported.corrected) == (1, 1)
    reason = Test.objects.get(cycles=510000).history.first().history_change_reason
    assert reason == "A zero was dropped. From row 6 of results.csv."
    run_fits()
    assert sorted(p["cycles"] for p in Fit.objects.latest("pk").points)[-3:] == [41e3, 51e4, 9e5]
    undo(imported)
    assert lives()[4:] == [("G5", 51000)]


def test_undoing_a_correction_leaves_a_later_one(series, undo):
    send(sheet(G[0]))
    first = send(sheet("G1,380,12000,failure"), correct="Misread")
    send(sheet("G1,380,13000,failure"), correct="Misread again")
    undo(first)
    assert lives() == [("G1", 13000)] and "left as it is: G1" in first.record.summary


@pytest.mark.parametrize(
    ("answer", "expected", "retests"),
    [
        ("keep", [("A", 10**7)], 0),
        ("retest", [("A", 10**7), ("A", 5000)], 1),
        ("another", [("A", 10**7), ("A (2)", 5000)], 0),
    ],
)
def test_a_row_that_differs_may_be_another_test(series, answer, expected, retests):
    send(sheet("A,200,10000000,runout"))
    send(sheet("A,400,5000,failure"), rows={"2": answer})
    assert (lives(), Test.objects.exclude(retest_of=None).count()) == (expected, retests)
    if answer != "keep":
        assert send(sheet("A,400,5000,failure", "B,300,7000,failure")).added == 1


def test_a_broken_specimen_has_no_retest(series):
    send(sheet(G[0]))
    with pytest.raises(ValidationError, match="can't be its retest"):
        send(sheet("G1,400,5000,failure"), rows={"all": "retest"})


def test_a_grown_sheet_that_lists_a_runout_again_adds_its_retest(series):
    send(sheet("A,200,10000000,runout"))
    send(sheet("A,200,10000000,runout", "A,400,5000,failure"))
    first, second = Test.objects.order_by("pk")
    assert (second.retest_of, second.specimen) == (first, first.specimen)


def test_a_corrected_life_is_found_in_a_sheet_without_labels(series):
    send(bare("400,11000,failure", "300,52000,failure", "300,61000,failure"))
    mended = bare("400,11000,failure", "300,25000,failure", "300,61000,failure", "300,7000,failure")
    with pytest.raises(BadFile, match=r"Row 3.*52,000 cycles → 25,000 cycles"):
        send(mended)
    send(mended, correct="Digits swapped")
    assert [life for _, life in lives()] == [11000, 25000, 61000, 7000]


def test_new_unlabelled_tests_at_old_loads_are_added_without_a_question(series):
    send(bare("300,52000,failure", "200,10000000,runout"))
    assert send(bare("300,61000,failure", "200,10000000,runout")).added == 2


def test_one_life_in_common_with_a_long_sheet_makes_no_corrections(series):
    send(bare(*(f"300,{n}000,failure" for n in range(1, 11))))
    assert send(bare("300,1000,failure", "300,61500,failure")).added == 1


def test_a_label_that_was_numbered_is_known_when_its_sheet_grows(series):
    load(sheet("1,500,900,failure"), series="Other", material="Steel X")
    send(sheet("1,400,5000,failure"))
    send(sheet("1,400,5000,failure", "2,300,7000,failure"))
    assert lives()[1:] == [("1 (2)", 5000), ("2", 7000)]


def test_an_archived_result_is_not_added_again(series, user):
    send(sheet(*G[:2]))
    archival.set_archived(Test.objects.first(), True, user("engineer"), "Wrong alloy")
    assert send(sheet(*G[:3])).added == 1


def test_rows_that_were_left_to_an_undone_import_are_added_by_the_same_file(series, undo):
    first = send(sheet(*G[:3]))
    assert send(sheet(*G)).added == 2
    assert send(sheet(*G)).repeated
    undo(first)
    assert send(sheet(*G)).added == 3
    assert sorted(label for label, _ in lives()) == ["G1", "G2", "G3", "G4", "G5"]
    assert send(sheet(*G)).repeated


def test_the_same_file_is_a_repeat_though_staff_have_since_corrected_it(series):
    send(sheet(*G))
    Test.objects.filter(cycles=11000).update(cycles=12000)
    assert send(sheet(*G)).repeated


def test_manufacture_goes_to_the_specimen_and_fractography_to_the_test(api, series, undo):
    header = (
        f"{HEADER},orientation,finish,roughness_ra_um,joint,post_weld_treatment,"
        "fracture_origin,defect_type,defect_sqrt_area_um,defect_depth_um"
    )
    more = "transverse,as built,12.5,butt,HFMI,interior,pore,85,410"
    plan(series, "Planned")
    Specimen.objects.create(material=series.material, label="Untested")
    send(sheet("Stored,300,4000,failure"))
    labels = ("New", "Planned", "Untested", "Stored", "")
    rows = (f"{label},300,{n}000,failure,{more}" for n, label in enumerate(labels, 1))
    imported = send(sheet(*rows, header=header))
    names = ("orientation", "finish", "roughness_ra_um", "joint", "post_weld_treatment")
    made = ("transverse", "as built", 12.5, "butt", "HFMI")
    assert list(Specimen.objects.values_list(*names)) == [made] * 5
    assert conditions.conditions_of(Test.objects.all()).surface == "as built"
    names = ("fracture_origin", "defect_type", "defect_sqrt_area_um", "defect_depth_um", "extra")
    served = [
        [test[name] for name in names] for test in api.get("/api/v1/tests/").json()["results"]
    ]
    assert served == [["interior", "pore", 85, 410, {}]] * 5
    assert api.get("/api/v1/tests/export/").getvalue().count(b"interior,pore,85.0,410.0") == 5
    undo(imported)
    assert list(Specimen.objects.values_list("finish", flat=True)) == [""] * 3


def test_a_specimen_keeps_its_own_finish_and_the_rows_is_kept_as_text(series):
    Specimen.objects.create(material=series.material, label="A", finish="polished")
    rows = ["A,300,4000,failure,ground", "B,300,5000,failure,ground"]
    imported = send(sheet(rows[0], header=f"{HEADER},finish"))
    assert "has polished" in imported.record.warnings[0]["message"]
    test = Test.objects.get()
    assert (test.specimen.finish, test.extra) == ("polished", {"finish": "ground"})
    assert send(sheet(*rows, header=f"{HEADER},finish")).added == 1


def test_the_command_and_the_api_name_the_differences_and_take_answers(
    series, command, api, tmp_path
):
    send(sheet(*G[:2]))
    path = tmp_path / "mended.csv"
    path.write_bytes(sheet("G1,380,12000,failure", "G2,360,22000,failure"))
    refused = command("import", path, "--series", series.name)
    assert refused.returncode == 1 and "11,000 cycles → 12,000 cycles" in refused.stderr
    done = command("import", path, "--series", series.name, "--correct", "Typo", "--row", "3=keep")
    assert done.stdout == "Stored 1 correction in “Series A”.\n"

    def post(**answers):
        file = SimpleUploadedFile("a.csv", sheet("G1,380,13000,failure", "G2,360,9000,failure"))
        body = {"file": file, "series": series.name, **answers}
        return api.post("/api/v1/imports/", body, format="multipart")

    assert "12,000 cycles → 13,000 cycles" in post().json()["file"][0]
    assert post(row="2=perhaps").status_code == 400
    reply = post(correct="Typo", row="3=another").json()
    assert (reply["added"], reply["corrected"]) == (1, 1)
    assert lives() == [("G1", 13000), ("G2", 21000), ("G2 (2)", 9000)]


@pytest.fixture
def review(staff, series):
    """Uploads a file. Gives its review page, and a function that presses Import there."""

    def upload(data):
        file = {"files": SimpleUploadedFile("a.csv", data)}
        address = staff.post("/imports/add/?series=Series A", file).url
        page = staff.get(address).text
        promise = re.search(r'name="promise" value="(.*?)"', page)[1]
        fields = {"series": series.name, "promise": promise, "confirm": ""}
        return page, lambda **more: staff.post(address, fields | more, follow=True).text

    return upload


def test_the_review_shows_a_correction_and_asks_for_its_reason(review):
    send(sheet(G[0]))
    page, confirm = review(sheet("G1,380,12000,failure"))
    assert "stored as 11,000 cycles" in page and "12,000 cycles" in page and "--correct" not in page
    assert "Reason for correcting" in confirm() and lives() == [("G1", 11000)]
    confirm(correct="Misread")
    assert Test.objects.get().history.first().history_user.username == "technician"
    assert lives() == [("G1", 12000)]


def test_a_review_that_another_import_has_overtaken_stores_nothing(review):
    page, confirm = review(sheet(*G))
    assert "Add 5 new tests" in page
    send(sheet(*G[:3]))
    again = confirm()
    assert "after you reviewed" in again and "Add 2 new tests" in again and len(lives()) == 3
    confirm(promise=re.search(r'name="promise" value="(.*?)"', again)[1])
    assert len(lives()) == 5


def test_a_worker_keeps_the_promise_too(review, monkeypatch, staff):
    _, confirm = review(sheet(*G))
    with monkeypatch.context() as patch:
        patch.setattr(job.JOB, "run", lambda *_: None)
        confirm()
    queued = Import.objects.get(state="queued")
    send(sheet(*G[:3]))
    job.JOB.run(queued.pk)
    page = staff.get(f"/imports/{queued.pk}/review/").text
    assert (page.count("after you reviewed"), len(lives())) == (1, 3)


def test_a_series_gives_its_ratio_to_maximum_stresses_that_are_sent_to_it(series):
    Series.objects.update(r_ratio=0.1)
    send(sheet("A,400,5000,failure", header="specimen,stress_max_mpa,cycles,outcome"))
    test = Test.objects.get()
    assert (test.stress_amplitude_mpa, test.stress_mean_mpa) == (180, 220)
