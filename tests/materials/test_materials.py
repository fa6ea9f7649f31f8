import pytest
from pytest import approx

from fatiguedb.core.models import User
from materials.models import Material, PropertyValue
from tests.forms import errors, submit


def test_a_material_takes_its_composition_and_aliases_as_text(staff):
    submit(
        staff,
        "/materials/add/",
        designation="C45",
        aliases="1.0503; Ck 45",
        composition="C 0,45, mn: 0.7%; Si .25",
    )
    material = Material.objects.get()
    assert (material.slug, material.aliases) == ("c45", ["1.0503", "Ck 45"])
    assert material.composition == {"C": 0.45, "Mn": 0.7, "Si": 0.25}
    assert "C45" in staff.get("/search/", {"q": "ck45"}).text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Fe 98, Cr 18", "116 %"),
        ("Xx 1", "not the symbol"),
        ("C 1, C 2", "twice"),
        ("C -1", "not an element"),
    ],
)
def test_an_impossible_composition_is_refused(staff, text, cause):
    assert (
        cause
        in errors(submit(staff, "/materials/add/", designation="X", composition=text))[
            "composition"
        ]
    )


@pytest.fixture
def sheet(staff, material):
    return lambda **values: submit(
        staff, "/properties/add/", material=material.pk, **{"origin": "measured"} | values
    )


def test_a_sheet_stores_many_values_in_the_readers_units(sheet, staff):
    User.objects.update(units="us")
    sheet(ultimate_strength_mpa="100", hardness_hb="200")
    values = dict(PropertyValue.objects.values_list("quantity", "value"))
    assert values == approx({"ultimate_strength_mpa": 689.4757, "hardness_hb": 200})
    strength = PropertyValue.objects.get(value__gt=600)
    submit(staff, f"/properties/{strength.pk}/edit/", value="110")
    assert "100\xa0ksi" in staff.get(f"/properties/{strength.pk}/history/").text
    assert PropertyValue.objects.get(pk=strength.pk).value == approx(758.4233)


def test_yield_above_tensile_strength_is_refused_and_nothing_is_stored(sheet):
    assert list(errors(sheet(ultimate_strength_mpa="600", yield_strength_mpa="700"))) == [
        "yield_strength_mpa"
    ]
    assert not PropertyValue.objects.exists()
    sheet(yield_strength_mpa="700")
    assert list(errors(sheet(ultimate_strength_mpa="600"))) == ["ultimate_strength_mpa"]
    assert sheet(ultimate_strength_mpa="600", temperature_c="500").status_code == 302


def test_a_value_from_the_literature_needs_its_source(sheet):
    assert list(errors(sheet(origin="literature", hardness_hb="200", n="0.2"))) == ["source"]


@pytest.mark.parametrize(
    ("units", "tensile", "proof"), [("si", "Rm", "Rp0.2"), ("us", "UTS", "YS")]
)
def test_strengths_have_the_symbols_of_the_readers_units(staff, units, tensile, proof):
    User.objects.update(units=units)
    fields = staff.get("/properties/add/").context["form"].fields
    assert fields["ultimate_strength_mpa"].label == f"Tensile strength {tensile}"
    assert fields["yield_strength_mpa"].label == f"Yield strength {proof}"
    assert fields["modulus_mpa"].label == "Young's modulus E"


def test_pages_call_a_slug_an_identifier(staff, material):
    address = material.get_absolute_url()
    for page in (address, f"{address}edit/", f"{address}history/"):
        text = staff.get(page).text
        assert "Identifier" in text and "Slug" not in text
    for slug, cause in (
        (material.slug, "has this identifier"),
        ("a b", "hyphens and underscores."),
    ):
        assert cause in errors(submit(staff, "/materials/add/", designation="X", slug=slug))["slug"]
