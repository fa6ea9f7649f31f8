"""A result is changed or archived for a reason, which its history keeps."""

import pytest
from pytest import approx

from testing.forms.tests import TestForm as Form
from testing.models import Series, Test
from tests.forms import errors, submit, typed


@pytest.fixture
def result(series, specimen):
    ending = {"state": "finished", "outcome": "failure", "cycles": 52_000}
    return Test.objects.create(series=series, specimen=specimen, stress_amplitude_mpa=300, **ending)


@pytest.mark.parametrize(
    "change", [{"cycles": "25000"}, {"outcome": "runout"}, {"stress_amplitude_mpa": "300.4"}]
)
def test_the_form_asks_why_a_result_is_changed(change, staff, result):
    edit = f"/tests/{result.pk}/edit/"
    assert errors(submit(staff, edit, **change)).keys() == {"reason"}
    assert Test.objects.get().version == 1
    submit(staff, edit, **change, reason="Misread from the log")
    assert "Reason: Misread from the log" in staff.get(f"/tests/{result.pk}/history/").text


def test_every_number_in_the_form_is_a_result_that_takes_a_reason():
    numbers = {each.name for each in Test._meta.fields if hasattr(each, "limits")}
    assert numbers <= set(Test.RESULT_FIELDS)
    assert "reason" not in Form().fields


def test_notes_a_filled_gap_and_the_working_need_no_reason(staff, result):
    edit = f"/tests/{result.pk}/edit/"
    assert submit(staff, edit, notes="Seen", fracture_location="gauge").status_code == 302
    changed = typed(staff, edit) | {"stress_amplitude_mpa": "310"}
    assert "310" in staff.post(f"/tests/{result.pk}/preview/", changed).text.split("</dl>")[0]


def test_the_api_takes_a_reason_and_needs_none(api, result):
    address = f"/api/v1/tests/{result.pk}/"
    assert api.patch(address, {"cycles": 1000}).status_code == 200
    assert "reason" not in api.patch(address, {"cycles": 2000, "reason": "Recounted"}).json()
    reasons = [each["reason"] for each in api.get(f"{address}history/").json()["results"]]
    assert reasons == ["Recounted", "", ""]


def test_archiving_a_series_of_results_asks_why_in_its_page_only(staff, api, series, result):
    archive = f"/series/{series.pk}/archive/"
    assert "reason" in errors(staff.post(archive, {"reason": " "}))
    staff.post(archive, {"reason": "Wrong heat"})
    assert "Reason: Wrong heat" in staff.get(f"/series/{series.pk}/history/").text
    assert staff.post(f"/series/{series.pk}/restore/").status_code == 302
    assert api.post(f"/api/v1/series/{series.pk}/archive/").json()["archived_at"]


def test_a_series_without_results_is_archived_without_a_reason(staff, series):
    staff.post(f"/series/{series.pk}/archive/")
    assert Series.objects.get().archived_at


def test_a_defect_is_typed_in_the_form_and_shown_on_the_page_and_in_the_report(staff, result):
    defect = {"defect_type": "pore", "defect_sqrt_area_um": "85", "defect_depth_um": "420"}
    submit(staff, f"/tests/{result.pk}/edit/", fracture_origin="interior", **defect)
    assert Test.objects.get().defect_sqrt_area_um == approx(85)
    for address in (f"/tests/{result.pk}/", f"/series/{result.series_id}/report/"):
        page = staff.get(address).text
        assert all(text in page for text in ("interior", "pore", "85\xa0µm", "420\xa0µm"))


def test_a_setting_of_the_wrong_kind_is_refused_in_words(staff, series, beam, specimen):
    test = {"series": series.pk, "machine": beam.pk, "specimen": specimen.pk}
    reply = staff.post("/tests/add/", test | {"given": "force_n", "force_n": "5"})
    assert errors(reply) == {"force_n": "This machine is set by weight."}
