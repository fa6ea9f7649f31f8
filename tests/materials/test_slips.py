"""Slips that are possible, and so are saved with a warning."""

import re

import pytest
from django.urls import reverse

from analysis.catalogue.material import Catalogue
from materials.models import Material, PropertyValue, Source
from materials.models.material import Family
from materials.plausibility import modulus_warnings
from testing.models import Import

# Handbook moduli at room temperature, in GPa.
USUAL = {"steel": 210, "stainless-steel": 193, "cast-iron": 110, "aluminium": 70, "titanium": 114}
USUAL |= {"nickel": 200, "cobalt": 230, "copper": 117, "magnesium": 45, "multi-principal": 203}
USUAL |= {"metallic-glass": 96, "": 210}


def warnings(reply):
    return " ".join(each["message"] for each in reply.json()["warnings"])


@pytest.mark.parametrize("family", ["", *Family.values])
def test_a_metals_modulus_is_doubted_in_gpa_and_not_in_mpa(family):
    assert modulus_warnings(1000 * USUAL.get(family, 3), family) == []
    assert bool(modulus_warnings(USUAL.get(family, 3), family)) == (family in USUAL)


def test_a_modulus_in_gpa_is_warned_of_in_the_page_and_the_api(staff, api):
    steel = Material.objects.create(designation="C45", family="steel")
    value = {"material": steel.pk, "origin": "measured"}
    page = staff.post("/properties/add/", value | {"modulus_mpa": "210"}, follow=True)
    assert "modulus is 210\xa0MPa, but" in page.text
    made = api.post("/api/v1/properties/", value | {"quantity": "modulus_mpa", "value": 205})
    assert "Check its unit" in warnings(made)
    PropertyValue.objects.update(value=210_000)
    assert steel.plausibility_warnings() == []


def test_a_material_entered_twice_is_warned_of_in_the_page_and_the_api(staff, api):
    Material.objects.create(designation="AISI 4140", condition="Q&T", aliases=["42CrMo4"])
    page = staff.post(
        "/materials/add/", {"designation": "aisi-4140", "condition": "q & t"}, follow=True
    )
    assert "on record already, with the identifier aisi-4140-qt." in page.text
    by_alias = api.post("/api/v1/materials/", {"designation": "42CrMo4", "condition": "Q&T"})
    assert by_alias.status_code == 201 and "on record already" in warnings(by_alias)
    assert warnings(api.post("/api/v1/materials/", {"designation": "AISI 4140"})) == ""


def test_two_sources_may_each_have_their_own_material(db):
    for name in "AB":
        last = Material.objects.create(designation="S355", source=Source.objects.create(name=name))
    assert last.twins() == []


def test_nothing_in_the_starter_library_is_taken_for_a_slip(library):
    said = [text for each in Material.objects.all() for text in each.plausibility_warnings()]
    assert [text for text in said if "composition" not in text] == []


def steel_with(**values):
    steel = Material.objects.create(designation="C45", family="steel")
    for quantity, value in values.items():
        PropertyValue.objects.create(
            material=steel, quantity=quantity, value=value, origin="measured"
        )
    return steel


@pytest.mark.parametrize(
    "values",
    [
        {"hardness_hb": 200},
        {"sigma_f_mpa": 1000, "b": -0.09, "epsilon_f": 0.5, "c": -0.6},
    ],
)
def test_a_doubtful_modulus_goes_with_the_constants_and_the_lives_that_use_it(staff, api, values):
    steel = steel_with(modulus_mpa=21_000, **values)
    key = Catalogue(steel, None).constants[0].provenance.key
    inputs = {"constants": key, "nominal_amplitude_mpa": 300}
    assert "modulus is 21,000\xa0MPa, but" in warnings(api.post("/api/v1/life/strain/", inputs))

    PropertyValue.objects.filter(quantity="modulus_mpa").update(value=210)
    for address in (reverse("material-strain", args=[steel.pk]), f"/life/strain/?curve={key}"):
        in_sight = re.sub(r"(?s)<details.*?</details>", "", staff.get(address, follow=True).text)
        assert "modulus is 210\xa0MPa, but" in in_sight, address

    PropertyValue.objects.filter(quantity="modulus_mpa").update(value=210_000)
    assert "modulus is" not in warnings(api.post("/api/v1/life/strain/", inputs))


@pytest.mark.parametrize("header", ["Young's modulus (MPa)", "half_life_modulus_mpa"])
def test_an_import_warns_of_a_doubtful_modulus_with_its_rows(db, command, tmp_path, header):
    steel_with()
    rows = "300,5000,failure,210\n280,9000,failure,210000\n260,20000,failure,205\n"
    (tmp_path / "c45.csv").write_text(f"Stress amplitude (MPa),Cycles,Outcome,{header}\n{rows}")
    command("import", tmp_path / "c45.csv", "--material", "C45")
    (said,) = (each for each in Import.objects.get().warnings if each["code"] == "doubtful-modulus")
    assert said["message"].startswith("Rows 2 and 4: Young's modulus is 210\xa0MPa, but")
