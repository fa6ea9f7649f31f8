import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fatiguedb.core.models import Attachment, Site, User
from materials.models import Material
from testing.models import Series, Test
from tests.forms import errors, submit, typed
from tests.server import PASSWORD


@pytest.fixture
def result(series):
    return Test.objects.create(
        series=series, stress_amplitude_mpa=300, state="finished", outcome="failure", cycles=9
    )


def test_history_says_who_changed_what_from_what(staff, api, series):
    submit(staff, f"/series/{series.pk}/edit/", temperature_c="400")
    submit(staff, f"/series/{series.pk}/edit/", temperature_c="0")
    newest, _, made = api.get(f"/api/v1/series/{series.pk}/history/").json()["results"]
    assert newest["changes"] == [{"field": "temperature_c", "before": 400, "after": 0}]
    assert (newest["by"], made["action"]) == ("technician", "created")


def test_the_second_of_two_editors_is_told_and_loses_nothing(staff, signed_in, series):
    address = f"/series/{series.pk}/edit/"
    opened = typed(staff, address)
    submit(signed_in("engineer"), address, project="Theirs", temperature_c="20")
    warned = staff.post(address, opened | {"notes": "Mine"})
    assert "changed while you were editing" in warned.text and "Changed by engineer" in warned.text
    assert Series.objects.get().notes == ""
    staff.post(address, warned.context["form"].as_typed() | {"version": warned.context["version"]})
    assert Series.objects.values_list("project", "temperature_c", "notes").get() == (
        "Theirs",
        20,
        "Mine",
    )


def test_the_api_refuses_a_stale_version(api, series):
    route = f"/api/v1/series/{series.pk}/"
    read = api.get(route).json()
    assert api.put(route, read | {"project": "First"}).json()["version"] == 2
    assert api.put(route, read | {"project": "Second"}).status_code == 409
    assert Series.objects.get().project == "First"


@pytest.mark.parametrize(
    ("route", "body", "field"),
    [
        ("specimens", {"label": "B", "diameter_mm": 0}, "diameter_mm"),
        ("specimens", {"label": "B", "diameter": 8}, "diameter"),
        ("specimens", {"label": "A1"}, "label"),
        ("batches", {"label": "H", "composition": {"Fe": 99, "Ni": 9}}, "composition"),
        ("series", {"name": "Series A"}, "name"),
        ("properties", {"quantity": "b", "value": 0.1, "origin": "measured"}, "value"),
    ],
)
def test_the_api_holds_the_same_rules_as_the_forms(api, series, specimen, route, body, field):
    reply = api.post(f"/api/v1/{route}/", {"material": series.material_id} | body)
    assert (reply.status_code, list(reply.json())) == (400, [field])


def test_the_api_works_a_tests_load_out_and_gives_its_warnings(api, series, beam, specimen):
    Series.objects.update(temperature_c=20)
    known = {"series": series.pk, "machine": beam.pk, "specimen": specimen.pk}
    made = api.post(
        "/api/v1/tests/", known | {"stress_range_mpa": 690.649, "temperature_c": 90}
    ).json()
    assert made["setting"] == pytest.approx({"weight_n": 300}, abs=1e-3)
    assert ["temperature" in warning["message"] for warning in made["warnings"]] == [True]


def test_only_an_engineer_takes_a_result_out_of_fits(api, api_as, result):
    route = f"/api/v1/tests/{result.pk}/"
    assert api.patch(route, {"exclusion_reason": "Odd"}).status_code == 403
    assert api.post(f"{route}archive/", {"reason": "Odd"}).status_code == 403
    engineer = api_as("engineer")
    assert list(engineer.post(f"{route}archive/").json()) == ["reason"]
    assert engineer.post(f"{route}archive/", {"reason": "Typed twice"}).json()["archived_at"]
    assert [
        api.get("/api/v1/tests/", query).json()["count"] for query in ({}, {"archived": "only"})
    ] == [0, 1]
    assert engineer.post(f"{route}restore/").json()["archived_at"] is None


def test_a_result_or_a_record_in_use_cannot_be_deleted(api, staff, result, series, material):
    for route in (f"tests/{result.pk}", f"series/{series.pk}", f"materials/{material.pk}"):
        assert api.delete(f"/api/v1/{route}/").status_code == 409
    assert "in use by 1 series" in staff.post(f"/materials/{material.pk}/delete/", follow=True).text
    spare = Material.objects.create(designation="Mistake")
    assert api.delete(f"/api/v1/materials/{spare.pk}/").status_code == 204


@pytest.mark.parametrize(
    ("name", "content", "served_as", "shown"),
    [
        ("a.html", b"<script>alert(1)</script>", "application/octet-stream", "attachment"),
        ("a.svg", b"<svg onload='alert(1)'/>", "application/octet-stream", "attachment"),
        ("a.png", b"<script>alert(1)</script>", "application/octet-stream", "attachment"),
        ("a.html", b"\x89PNG\r\n\x1a\n<script>", "image/png", "inline"),
    ],
)
def test_an_attachment_is_never_active_content(staff, result, name, content, served_as, shown):
    file = SimpleUploadedFile(name, content, "text/html")
    staff.post(f"/tests/{result.pk}/attach/", {"file": file, "kind": "photograph"})
    reply = staff.get(f"/attachments/{Attachment.objects.get().pk}/file/")
    assert (reply["Content-Type"], reply["Content-Disposition"].split(";")[0]) == (served_as, shown)
    assert (reply["X-Content-Type-Options"], reply.getvalue()) == ("nosniff", content)
    assert reply["Content-Security-Policy"].startswith("sandbox")


def test_the_api_attaches_a_file_and_its_record_is_then_in_use(api, material):
    body = {
        "file": SimpleUploadedFile("c.pdf", b"%PDF"),
        "record_type": "material",
        "record_id": material.pk,
    }
    made = api.post("/api/v1/attachments/", body, format="multipart").json()
    assert api.get(f"/api/v1/attachments/{made['id']}/file/").getvalue() == b"%PDF"
    assert api.delete(f"/api/v1/materials/{material.pk}/").status_code == 409


def test_an_admin_manages_users_but_cannot_remove_the_last_admin(signed_in, client):
    admin = signed_in("admin")
    submit(admin, "/users/add/", username="new", role="engineer", new_password=PASSWORD)
    assert client.post("/sign-in/", {"username": "new", "password": PASSWORD}).status_code == 302
    own = f"/users/{User.objects.get(username='admin').pk}/"
    assert "only admin" in errors(submit(admin, own, role="viewer"))["role"]
    for choice, expected in (({"anyone_may_read": "on"}, True), ({}, False)):
        admin.post("/users/", choice)
        assert Site.get().anyone_may_read is expected


def test_a_user_manages_only_their_own_tokens(staff, user):
    assert staff.post(f"/users/{user('admin').pk}/tokens/").status_code == 403
    assert (
        staff.post(f"/users/{user('technician').pk}/tokens/").context["secret"].startswith("fdb_")
    )


def test_a_picker_keeps_its_choice_among_many_and_can_search_the_rest(staff, series, material):
    for number in range(60):
        Material.objects.create(designation=f"Later {number}")
    page = staff.get(f"/series/{series.pk}/edit/").text
    assert f'<option value="{material.pk}" selected>Steel X</option>' in page
    assert "Later 0<" not in page and 'data-searches="/materials/"' in page
    found = staff.get("/materials/", {"format": "options", "q": "later 59"}).json()["options"]
    assert [label for _, label in found] == ["Later 59"]
