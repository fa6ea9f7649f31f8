import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from fatiguedb.core.models import StoredFile
from materials.models import Material
from testing.importing import import_results
from testing.models import Import, Series, Specimen, Test
from tests.data import CASES, LIBRARY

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
        import_results(RUNOUTS, "a.csv", material="sae 1045")
    (series,) = import_results(RUNOUTS, "a.csv", material="aisi-1045-41-hrc").series
    assert (series.name, series.material.condition) == ("a", "quenched and tempered, 41 HRC")


def test_a_series_of_another_material_takes_no_tests(series):
    with pytest.raises(ValidationError, match="not of “Brass”"):
        import_results(RUNOUTS, "a.csv", material="Brass", series=series.name)
    assert Material.objects.count() == 1


def test_a_closed_series_takes_no_tests(series):
    Series.objects.update(closed=True)
    with pytest.raises(ValidationError, match="closed"):
        import_results(RUNOUTS, "a.csv", series=series.name)


def test_a_files_own_series_are_kept_apart():
    data = (LIBRARY / "k536-stress-life.csv").read_bytes()
    made = import_results(data, "k536.csv").series
    assert [(s.name, s.temperature_c, s.tests.count()) for s in made] == [
        ("K536 400 C", 400, 19),
        ("K536 600 C", 600, 21),
    ]


def test_a_label_that_another_sheet_used_gets_a_specimen_of_its_own():
    data = b"specimen,stress_amplitude_mpa,cycles,outcome\n1,400,500,failure\n"
    for name in ("first", "second"):
        import_results(data, "a.csv", material="M", series=name)
    assert sorted(Specimen.objects.values_list("label", flat=True)) == ["1", "1 (2)"]


def test_rows_that_the_series_already_has_are_warned_of():
    import_results(RUNOUTS, "a.csv", material="M")
    longer = import_results(RUNOUTS + b"410,30000,failure\n", "a.csv")
    assert [warning["code"] for warning in longer.record.warnings] == ["possible-repeats"]
