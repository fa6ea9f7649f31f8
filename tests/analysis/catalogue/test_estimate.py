"""Expected values are worked by hand from the rules in the manual."""

import pytest
from pytest import approx

from analysis.catalogue.estimate import estimate_for
from materials.models import Material, PropertyValue, Source
from materials.property_sets import Properties
from materials.quantities import TENSILE
from tests.forms import errors


def tensile(material, value, origin="measured", **more):
    return PropertyValue.objects.create(
        material=material, quantity=TENSILE, value=value, origin=origin, **more
    )


@pytest.fixture
def steel(db):
    steel = Material.objects.create(designation="Steel Y", family="steel")
    tensile(steel, 520)
    return steel


def page(client, material, **given):
    return client.get(f"/materials/{material.pk}/estimate/", given)


def ask(api, material, **given):
    return api.get(f"/api/v1/materials/{material.pk}/estimate/", given)


def test_the_api_gives_the_limit_with_its_life_origin_and_factors(api_as, steel):
    found = ask(api_as("viewer"), steel, surface="machined", load="axial", fretting_factor=0.5)
    found = found.json()
    assert found["fatigue_limit_mpa"] == approx(260 * 0.860 * 0.9 * 0.5, rel=1e-3)
    assert (found["strength_1e3_mpa"], found["life_cycles"]) == (approx(395.2), 10**6)
    assert (found["origin"], found["ultimate_origin"]) == ("estimated", "measured")
    assert [each["name"] for each in found["factors"] if each["origin"] == "typed"] == ["fretting"]


def test_the_page_marks_it_as_an_estimate_and_draws_no_solid_line(signed_in, steel):
    shown = page(signed_in("viewer"), steel, reliability_percent=99)
    for words in ("Not measured", "212\xa0MPa", "at 1,000,000 cycles", "× 0.814"):
        assert words in shown.text
    assert [trace["line"]["dash"] for trace in shown.context["plot"].figure["data"]] == [
        "dash",
        "dot",
    ]


def test_su_is_the_lowest_measured_at_room_temperature(steel):
    tensile(steel, 400, "estimated")
    tensile(steel, 300, temperature_c=400)
    tensile(steel, 500, temperature_c=23)
    assert estimate_for(steel, {}, Properties.of(steel)).ultimate_mpa == 500


def test_the_librarys_6351_t6_gives_the_papers_estimate(library):
    """Martins and others set 130 MPa beside the 155 MPa that they extrapolate."""
    alloy = Material.objects.get(designation__contains="6351")
    found = estimate_for(alloy, {}, Properties.of(alloy)).estimate
    assert (found.fatigue_limit_mpa, found.life_cycles) == (130, 5e8)


def test_what_the_record_lacks_is_asked_for_and_can_be_typed(api, staff, material):
    assert list(errors(page(staff, material))) == ["family"]
    assert list(errors(page(staff, material, family="steel"))) == ["ultimate_mpa"]
    found = ask(api, material, family="steel", ultimate_mpa=800).json()
    assert (found["fatigue_limit_mpa"], found["ultimate_origin"]) == (400, "typed")


def test_another_familys_rules_are_used_only_on_request_and_with_a_warning(api, steel):
    Material.objects.update(family="titanium")
    assert "steel and aluminium alloys only" in ask(api, steel).text
    assert ask(api, steel, family="steel").json()["warnings"][-1]["code"] == "other-family"


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"temperature_c": 600}, "temperature_factor"),
        ({"ultimate_mpa": "inf"}, "ultimate_mpa"),
        ({"reliability_percent": 0.9}, "reliability_percent"),
        ({"surface": "painted"}, "surface"),
        ({"size_factor": 2.5}, "size_factor"),
    ],
)
def test_a_refusal_names_its_field_and_keeps_what_was_typed(api, staff, steel, given, field):
    reply, shown = ask(api, steel, **given), page(staff, steel, **given)
    assert (reply.status_code, f'"{field}"' in reply.text) == (400, True)
    assert list(errors(shown)) == [field]
    assert "No estimate." in shown.text
    assert all(shown.context["form"][name].value() == str(given[name]) for name in given)


def test_a_reader_of_ksi_types_and_reads_ksi(user, staff, steel):
    reader = user("technician")
    reader.units = "us"
    reader.save()
    assert page(staff, steel).context["estimated"].ultimate_origin == "measured"
    shown = page(staff, steel, ultimate_mpa=100, diameter_mm=1, temperature_c=752)
    # Shigley's 0.879 for an inch, and the quartic's 0.902 at 400 °C.
    assert "39.6\xa0ksi" in shown.text


def test_a_sources_name_stays_text(staff, steel):
    source = Source.objects.create(name="<img src=x>")
    tensile(steel, 510, source=source)
    text = page(staff, steel).text
    assert "&lt;img" in text
    assert "<img src=x" not in text
