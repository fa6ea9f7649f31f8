import pytest
from django.apps import apps
from pytest import approx

from analysis.library import loader, removal
from analysis.models import Fit, LibraryEntry
from fatiguedb.core.models import Record
from materials.models import Material, PropertyValue, Source
from testing.models import Machine, Series, Specimen, Test

RECORDS = [model for model in apps.get_models() if issubclass(model, Record)]


def counts():
    return {model.__name__: model.objects.count() for model in RECORDS}


def test_it_holds_every_published_test_and_steel_with_its_source(library):
    assert Test.objects.count() == 24 + 5 + 3 + 6 + 6 + 40
    assert Material.objects.filter(source__name="Mattos").count() == 22
    for model in (Material, Series, PropertyValue, Machine):
        assert not model.objects.filter(source=None).exists()
    assert set(Fit.objects.values_list("state", flat=True)) == {"done"}


def test_every_record_is_valid(library):
    for model in (Source, Material, PropertyValue, Machine, Series, Specimen):
        for record in model.objects.all():
            record.full_clean(validate_constraints=False)
    assert Test.objects.get(specimen__label="T01").setting == {"motor_rpm": 1289}


def test_ksi_are_converted_and_a_blank_is_unknown(library):
    steel = Material.objects.get(slug="sae-1045-quenched-and-tempered-225-hb")
    assert steel.properties.get(quantity="sigma_f_mpa").value == approx(178 * 6.894757)
    hardest = Material.objects.get(slug="sae-4142-quenched-670-hb")
    assert not hardest.properties.filter(quantity__in=["c", "epsilon_f", "k_prime_mpa"])


def test_loading_twice_adds_nothing_even_after_a_rename(library):
    before = counts()
    Series.objects.filter(name="K536 400 C").update(name="Renamed")
    assert "Nothing was added" in loader.load()
    assert counts() == before


def test_an_admin_can_remove_it_and_load_it_again(library, signed_in):
    before, admin = counts(), signed_in("admin")
    admin.post("/library/remove/")
    assert not any(counts().values()) and not LibraryEntry.objects.exists()
    admin.post("/library/load/")
    assert counts() == before


def test_removal_keeps_what_the_lab_has_built_on(library):
    before = counts()
    series = Series.objects.get(name="K536 600 C")
    Test.objects.create(series=series, stress_amplitude_mpa=200)
    assert "K536 600 C" in removal.remove()
    assert (series.tests.count(), Material.objects.get().designation) == (22, "K536")
    loader.load()
    assert counts() == before | {"Test": before["Test"] + 1}


def test_it_puts_nothing_into_a_labs_series_of_the_same_name(material):
    own = Series.objects.create(name="K536 400 C", material=material)
    loader.load()
    assert not own.tests.exists()
    assert Series.objects.get(name="K536 400 C (library)").tests.count() == 19


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("K536 600 C", ["CC BY 4.0", "10.6084/m9.figshare.22337629.v2", "Digitised"]),
        ("AISI 1045 torsion", ["Not for design", "derived, not published", "Shear stress"]),
        ("Brittle aluminium rotating beam", ["Not for design", "powers of ten"]),
    ],
)
def test_credit_and_caveats_show_on_the_series_and_its_material(library, staff, name, words):
    series = Series.objects.get(name=name)
    for record in (series, series.material):
        page = staff.get(record.get_absolute_url()).text
        assert [word for word in words if word not in page] == []
