import pytest
import segno
from django.test import override_settings

from materials.models import Batch
from testing.models import Specimen
from tests.forms import errors, submit


@pytest.fixture
def add(staff, material):
    return lambda **fields: submit(staff, "/specimens/add/", **{"material": material.pk} | fields)


@pytest.mark.parametrize(
    ("label", "made"),
    [
        ("A-09", ["A-09", "A-10", "A-11"]),
        ("B", ["B-01", "B-02", "B-03"]),
        ("7L", ["7L", "8L", "9L"]),
    ],
)
def test_a_run_counts_on_from_its_first_label(add, label, made):
    add(label=label, count=3, shape="round", diameter_mm="7,62", width_mm="left over")
    stored = Specimen.objects.order_by("pk").values_list("label", "diameter_mm")
    assert list(stored) == [(each, 7.62) for each in made]


def test_a_run_that_meets_a_used_label_makes_none(add, specimen):
    assert "A1" in errors(add(label="A0", count=3))["label"]
    assert Specimen.objects.count() == 1


@pytest.mark.parametrize(
    ("size", "field"),
    [
        ({"diameter_mm": "0"}, "diameter_mm"),
        ({"shape": "tubular", "diameter_mm": "8", "inner_diameter_mm": "8"}, "inner_diameter_mm"),
        ({"shape": "tubular", "diameter_mm": "8"}, "inner_diameter_mm"),
        ({"diameter_mm": "8", "width_mm": "3"}, "diameter_mm"),
        ({"kt": "0,9"}, "kt"),
    ],
)
def test_an_impossible_size_is_refused_at_its_field(add, size, field):
    assert list(errors(add(label="X", **size))) == [field]


def test_how_it_was_made_is_free_text_with_suggestions(add, staff, api):
    assert '<option value="cruciform">' in staff.get("/specimens/add/").text
    made = {"process": "welded", "joint": "cruciform", "post_weld_treatment": "burr ground"}
    add(label="W1", **made)
    specimen = Specimen.objects.get()
    page = staff.get(specimen.get_absolute_url()).text
    assert all(value in page for value in made.values())
    assert made.items() <= api.get(f"/api/v1/specimens/{specimen.pk}/").json().items()


@override_settings(SITE_URL="http://lab-pc:8000")
def test_a_labels_code_holds_the_address_that_a_phone_can_reach(staff, specimen):
    expected = segno.make_qr(f"http://lab-pc:8000/specimens/{specimen.pk}/", error="m", mask=2)
    page = staff.get("/specimens/labels/", {"id": specimen.pk}).text
    assert expected.svg_inline(omitsize=True, border=3) in page


def test_a_long_label_and_its_batch_are_printed_whole(staff, material):
    batch = Batch.objects.create(material=material, label="Heat 4711, plate from the north wall, B")
    label = "IN718-LPBF-vertical-as-built-plate-3-specimen-07"
    Specimen.objects.create(material=material, batch=batch, label=label)
    page = staff.get("/specimens/labels/").text
    assert f">{label}<" in page and f">{batch.label}<" in page
