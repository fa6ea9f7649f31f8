from pytest import approx

from analysis.fits.samples import Entry, having
from materials.models import Material, PropertyValue
from testing.models import Series
from tests.pages import figures


def limits(api, material, **query):
    return api.get(f"/api/v1/materials/{material.pk}/limits/", query).json()["results"]


def test_the_three_routes_of_martins_and_others_stand_side_by_side(library, api, staff):
    material = Material.objects.get(slug="6351-t6")
    found = [
        (each["origin"], each["fatigue_limit_mpa"], each["life_cycles"])
        for each in limits(api, material)
    ]
    assert found == [
        ("literature", 168, None),
        ("literature", 155.4, 5e8),
        ("extrapolated", approx(155.32, abs=0.01), 5e8),
        ("estimated", 130, 5e8),
    ]
    page = staff.get(material.get_absolute_url()).text
    assert (
        page.index("Published")
        < page.index("By thermography")
        < page.index("Estimated, not measured")
    )
    assert "extrapolation-figure" in staff.get(f"/materials/{material.pk}/limits/").text
    shorter = limits(api, material, life_cycles=1e6)[2]
    assert shorter["fatigue_limit_mpa"] == approx(411.36 * 2e6**-0.047)


def test_a_measured_limit_comes_first_with_its_interval(staircase, fitted, api, material):
    PropertyValue.objects.create(
        material=material, quantity="fatigue_limit_mpa", value=250, origin="estimated"
    )
    fit = fitted(staircase, "limit")
    first, *_, last = limits(api, material)
    assert (first["url"], first["tests"], first["life_cycles"]) == (fit.get_absolute_url(), 15, 1e7)
    assert first["interval_mpa"][0] < 290.714 < first["interval_mpa"][1]
    assert (first["origin"], last["origin"]) == ("measured", "estimated")


def test_constants_of_different_origins_are_not_paired(material, api):
    for quantity, value, origin in (("sigma_f_mpa", 900, "measured"), ("b", -0.1, "estimated")):
        PropertyValue.objects.create(
            material=material, quantity=quantity, value=value, origin=origin
        )
    assert limits(api, material) == []


def test_shear_and_normal_limits_have_a_plot_each(library, staff):
    page = staff.get(f"/materials/{Material.objects.get(slug='40nicrmo7').pk}/limits/").text
    assert "limits-00-figure" in page and "limits-10-figure" in page


def test_like_staircases_are_told_apart_on_the_plot(staircase, finished, run_fits, staff, material):
    stem = "Plate 3 from the north wall, machined and polished, tested in the spring, lot"
    for name in (f"{stem} A", f"{stem} B"):
        series = Series.objects.create(
            name=name, material=material, protocol="staircase", runout_cycles=10**7, r_ratio=-1
        )
        for fields in staircase.tests.order_by("pk").values(
            "stress_amplitude_mpa", "cycles", "outcome"
        ):
            finished(series, **fields)
    run_fits()
    page = staff.get(f"/materials/{material.pk}/limits/").text
    labels = figures(page)["limits-00"].layout.yaxis.ticktext
    assert len(set(labels)) == len(labels) == 3


def test_a_missing_value_is_named_in_words():
    entry = Entry({"row": 2}, {"stress_amplitude_mpa": 200}, "")
    (left_out,) = having([entry], "heating_rate_c_per_cycle").left_out
    assert left_out["reason"] == "it has no heating rate"
