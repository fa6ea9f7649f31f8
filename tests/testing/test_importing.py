import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.models import ApprovedCurve, Calculation, Fit
from fatiguedb.core.models import StoredFile
from fatiguedb.core.sheets.problems import BadFile
from materials.models import Material, PropertyValue, Source
from testing.importing import job, results
from testing.models import Chunk, Import, Loop, Series, Specimen, Test
from testing.readings.codec import unpack
from tests.data import CASES, LIBRARY, load, sample

RUNOUTS = (CASES / "sn" / "runouts.csv").read_bytes()
BAD = (CASES / "sheets" / "bad-rows.csv").read_bytes()
pytestmark = pytest.mark.django_db


def upload(api, data, **names):
    body = {"file": SimpleUploadedFile("results.csv", data), **names}
    return api.post("/api/v1/imports/", body, format="multipart")


def test_an_upload_makes_its_material_and_series_and_keeps_the_file(api):
    reply = upload(api, RUNOUTS, material="New steel", series="First")
    assert (reply.status_code, reply.json()["added"]) == (201, 9)
    last = Test.objects.latest("pk")
    assert (last.series.name, last.series.material.designation) == ("First", "New steel")
    assert (last.imported_row, last.imported_from.file.path.read_bytes()) == (10, RUNOUTS)
    assert last.history.get().history_user.username == "technician"


def test_the_same_file_twice_adds_nothing(api):
    upload(api, RUNOUTS, material="M", series="S")
    again = upload(api, RUNOUTS, material="M", series="S")
    assert (again.json()["repeated"], Test.objects.count(), Import.objects.count()) == (True, 9, 1)


def test_a_file_with_bad_rows_stores_nothing(api):
    reply = upload(api, BAD, material="M", series="S")
    assert reply.status_code == 400
    assert [cause.split(",")[0] for cause in reply.json()["file"]] == ["Row 3", "Row 5", "Row 7"]
    assert not any(model.objects.exists() for model in (Material, Series, Test, StoredFile))


def test_a_name_that_fits_several_materials_is_refused(library):
    with pytest.raises(ValidationError, match=r"fits 7 materials.*aisi-1045-41-hrc"):
        load(RUNOUTS, "a.csv", material="sae 1045")
    (series,) = load(RUNOUTS, "a.csv", material="aisi-1045-41-hrc").series
    assert (series.name, series.material.condition) == ("a", "quenched and tempered, 41 HRC")


def test_a_series_of_another_material_takes_no_tests(series):
    with pytest.raises(ValidationError, match="not of “Brass”"):
        load(RUNOUTS, "a.csv", material="Brass", series=series.name)
    assert Material.objects.count() == 1


def test_a_closed_series_takes_no_tests(series):
    Series.objects.update(closed=True)
    with pytest.raises(ValidationError, match="closed"):
        load(RUNOUTS, "a.csv", series=series.name)


def test_a_files_own_series_are_kept_apart():
    data = (LIBRARY / "k536-stress-life.csv").read_bytes()
    made = load(data, "k536.csv").series
    assert [(s.name, s.temperature_c, s.tests.count()) for s in made] == [
        ("K536 400 C", 400, 19),
        ("K536 600 C", 600, 21),
    ]


def test_a_label_that_another_sheet_used_gets_a_specimen_of_its_own():
    data = b"specimen,stress_amplitude_mpa,cycles,outcome\n1,400,500,failure\n"
    for name in ("first", "second"):
        load(data, "a.csv", material="M", series=name)
    assert sorted(Specimen.objects.values_list("label", flat=True)) == ["1", "1 (2)"]


def test_a_sheet_sent_again_with_more_rows_adds_only_those():
    load(RUNOUTS, material="M")
    longer = load(RUNOUTS + b"410,30000,failure\n270,2000000,runout\n")
    assert (longer.added, [each["code"] for each in longer.record.warnings]) == (2, ["repeats"])


def test_the_api_refuses_what_is_unclear_until_it_is_told(api):
    data = (CASES / "sheets/ambiguous-flag.csv").read_bytes()
    assert "censor=failed" in upload(api, data, material="M").json()["file"][0]
    upload(api, data, material="M", column="censor=failed")
    assert Test.objects.filter(outcome="runout").count() == 2


def test_a_runout_that_is_listed_again_at_a_higher_load_is_a_retest():
    load(b"Specimen,Sa [MPa],N,Result\nA,200,1e7,runout\nA,400,5e4,failure\n", material="M")
    first, second = Test.objects.order_by("pk")
    assert (second.retest_of, second.specimen) == (first, first.specimen)


def test_nothing_shows_while_it_runs_and_nothing_is_left_if_it_fails(monkeypatch, rig):
    def fail(record, planned):
        assert Test.objects.count() == 9 and not Test.objects.active().exists()
        assert not Series.objects.active().exists()
        raise OSError

    monkeypatch.setattr(results, "publish", fail)
    with pytest.raises(OSError):
        load(CASES / "sheets/german.csv", material="M")
    for model in (Material, Series, Specimen, Test, Import):
        assert not model.objects.exists()
    assert not Test.history.exists()


def test_what_a_killed_import_left_is_cleared_away(monkeypatch):
    monkeypatch.setattr(job, "_publishing", lambda *_: pytest.raises(ZeroDivisionError))
    monkeypatch.setattr(results, "publish", lambda *_: 1 / 0)
    load(RUNOUTS, material="M")
    job.JOB.sweep()
    assert (Import.objects.get().state, Test.objects.count(), Series.objects.count()) == (
        "draft",
        0,
        0,
    )


def test_each_record_links_to_its_file_and_undoing_takes_them_away(api, staff, run_fits):
    made = upload(api, (CASES / "sheets/german.csv").read_bytes(), material="M").json()
    run_fits()
    for model in (Material, Series, Specimen, Test):
        assert (
            f"/imports/{made['id']}/file/"
            in staff.get(model.objects.first().get_absolute_url()).text
        )
    assert api.post(f"/api/v1/imports/{made['id']}/undo/").json()["state"] == "undone"
    assert not any(model.objects.exists() for model in (Material, Series, Specimen, Test, Fit))
    assert upload(api, (CASES / "sheets/german.csv").read_bytes(), material="M").status_code == 201


def test_undoing_archives_a_test_that_staff_have_since_edited(api):
    made = upload(api, RUNOUTS, material="M").json()
    Test.objects.first().save()
    api.post(f"/api/v1/imports/{made['id']}/undo/")
    assert Test.objects.get().archived_at and Series.objects.exists()


@pytest.mark.parametrize("model", [ApprovedCurve, Calculation])
def test_an_import_that_something_rests_on_cannot_be_undone(api, run_fits, user, model):
    made = upload(api, RUNOUTS, material="M").json()
    run_fits()
    signed = {
        "material": Material.objects.get(),
        "approved_by": user("engineer"),
        "cycles_min": 1,
        "cycles_max": 9,
    }
    saved = {"inputs": {}, "created_by": user("engineer")}
    model.objects.create(
        fit=Fit.objects.get(), name="Shaft", **signed if model is ApprovedCurve else saved
    )
    reply = api.post(f"/api/v1/imports/{made['id']}/undo/")
    assert (reply.status_code, Test.objects.active().count()) == (409, 9) and "Shaft" in reply.text


@pytest.mark.samples
def test_the_fatiguedata_workbook_gives_series_with_their_doi_and_conditions(run_fits):
    load(sample("databases/FatigueData-CMA2022.xlsx"))
    by_stress = Test.objects.filter(stress_amplitude_mpa__isnull=False)
    by_strain = Test.objects.filter(strain_amplitude__isnull=False)
    assert by_stress.values("series").distinct().count() == 163
    counts = [
        (tests.count(), tests.filter(outcome="runout").count()) for tests in (by_stress, by_strain)
    ]
    assert counts == [(1492, 212), (237, 17)]
    first = Series.objects.get(name__endswith="S-N 1)")
    assert (first.source.doi, first.r_ratio, first.frequency_hz) == (
        "10.1002/adem.200800313",
        0.1,
        10,
    )
    assert "CC BY 4.0" in first.caveat and first.tests.first().cycles == 7032
    assert Source.objects.count() > 50 and PropertyValue.objects.filter(source=None).count() == 0
    run_fits()
    assert set(Fit.objects.values_list("state", flat=True)) == {"done", "refused"}


def tracking(cycles, last=""):
    rows = (f"{n},{(k % 10 - 5) / 10},{k % 10 - 5}" for n in cycles for k in range(10))
    return "\n".join(("Cycles,Strain (%),Force (kN)", *rows, last)).encode()


def test_an_export_follows_a_rigs_readings_and_its_undoing_voids_only_its_own(rig, api, series):
    route = "/api/v1/bench/tests/K/"
    rig.put(route, {"series": series.name, "stress_amplitude_mpa": 300})
    rig.post(f"{route}readings/", {"cycles": 2})
    test = Test.objects.get()
    with pytest.raises(BadFile, match=r"Row 32.*cut off"):
        load(tracking([1, 2, 50], "51,0."), test=test.pk)
    assert (Chunk.objects.count(), Loop.objects.count()) == (1, 0)

    made = upload(api, tracking([1, 2, 50]), test=test.pk).json()
    assert upload(api, tracking([1, 2, 50]), test=test.pk).json()["repeated"]
    status = rig.post(f"{route}readings/", {"cycles": 3}).json()
    assert (status["readings"], status["cycles"]) == (32, 50)
    loop = test.loops.get(cycle=50)
    assert unpack(loop.channels, loop.data)["force_n"].tolist() == list(range(-5000, 5000, 1000))
    api.post(f"/api/v1/imports/{made['id']}/undo/")
    rows = api.get(f"/api/v1/tests/{test.pk}/readings/").getvalue().decode().split()
    assert [row[-1] for row in rows[1:]] == ["0", *"1" * 30, "0"]
    assert rig.get(route).json()["cycles"] == 3


def test_shear_stress_makes_a_shear_series_and_joins_no_other(series):
    data = "τa (MPa),N,Result\n200,5000,F\n".encode()
    assert load(data, material="M").series[0].loading == "shear"
    with pytest.raises(ValidationError, match="of shear stress"):
        load(data, series=series.name)


def test_conditions_that_differ_by_a_sign_are_two_materials():
    load(b"Material,Condition,Sa (MPa),N,Result\nX,at 196 C,200,5,F\nX,at -196 C,300,5,F\n")
    assert Material.objects.count() == 2


def test_only_its_own_user_or_an_engineer_undoes_an_import(api, api_as):
    route = f"/api/v1/imports/{load(RUNOUTS, material='M').record.pk}/undo/"
    assert [each.post(route).status_code for each in (api, api_as("engineer"))] == [403, 200]


def test_an_undone_import_of_readings_says_what_keeps_it(api, series):
    test = Test.objects.create(series=series, stress_amplitude_mpa=300)
    route = f"/api/v1/imports/{upload(api, tracking([1, 2]), test=test.pk).json()['id']}/"
    assert api.post(f"{route}undo/").json()["summary"] == "The import is undone."
    assert "in use by stored readings" in api.delete(route).json()["detail"]
