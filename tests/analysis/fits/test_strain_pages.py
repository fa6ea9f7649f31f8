import json

from pytest import approx

from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.cards import constants_card
from materials.models import Material, PropertyValue
from testing.models import Series
from tests.data import LIBRARY
from tests.pages import figures

SAE_1137 = LIBRARY / "sae1137-strain-life.csv"


def state(material, **values):
    for name, value in values.items():
        PropertyValue.objects.create(
            material=material, quantity=name, value=value, origin="measured"
        )


def test_the_command_prints_the_contracts_keys(command):
    fit = json.loads(command("fit", "strain", SAE_1137, "--modulus-mpa", 208000, "--json").stdout)
    expected = {"sigma_f_mpa": 1103.7, "b": -0.08619, "epsilon_f": 1.114, "c": -0.6204}
    expected |= {"k_prime_mpa": 1335.8, "n_prime": 0.17544}
    expected["transition_reversals"] = (1.114 * 208000 / 1103.7) ** (1 / (0.6204 - 0.08619))
    assert {name: fit[name] for name in expected} == approx(expected, rel=2e-3)
    assert fit["warnings"] == []


def test_a_strain_series_is_fitted_drawn_and_feeds_the_limit(library, api, staff, fitted):
    series = Series.objects.get(name="SAE 1137 strain-life")
    fit = api.get(f"/api/v1/series/{series.pk}/").json()["fits"]["strain"]
    assert fit["c"] == approx(-0.6204, abs=1e-4)
    plots = figures(staff.get(f"/fits/{fit['id']}/", {"strain_amplitude": "0.004"}).text)
    drawn = {trace.name: trace for trace in plots["fit"].data}
    assert {"Median", "Elastic", "Plastic", "Design, R90C90", "Your answers"} < set(drawn)
    assert (len(drawn["Plastic part"].x), len(drawn["Under the cut-off"].x)) == (4, 2)
    life = api.get(f"/api/v1/fits/{fit['id']}/life/", {"strain_amplitude": 0.004}).json()
    reversals = 2 * life["median"]
    assert 1103.7 / 208000 * reversals**-0.08619 + 1.114 * reversals**-0.6204 == approx(
        0.004, rel=1e-3
    )
    (limit,) = api.get(f"/api/v1/materials/{series.material_id}/limits/").json()["results"]
    assert limit["fatigue_limit_mpa"] == approx(1103.7 * 2e6**-0.08619, rel=1e-4)
    assert limit["origin"] == "extrapolated" and limit["interval_mpa"]

    modulus = series.material.properties.get()
    modulus.value = 190_000
    modulus.save()
    state(series.material, k_mpa=1200, n=0.2)
    refit = fitted(series, "strain")
    assert refit.result["modulus_mpa"] == 190_000
    assert "Monotonic" in staff.get(refit.get_absolute_url()).text


def test_a_hot_series_does_not_take_the_modulus_at_room_temperature(library, fitted):
    series = Series.objects.get(name="SAE 1137 strain-life")
    series.temperature_c = 600
    series.save()
    assert fitted(series, "strain").warnings[0]["code"] == "no-modulus"


def test_one_strain_in_per_cent_is_left_out(library, fitted, finished):
    series = Series.objects.get(name="SAE 1137 strain-life")
    finished(series, strain_amplitude=0.4, stress_amplitude_mpa=440, cycles=15_000)
    fit = fitted(series, "strain")
    assert "per cent" in fit.left_out[0]["reason"] and fit.result["c"] == approx(-0.6204, abs=1e-4)


def test_published_constants_get_curves_marked_as_literature(library, staff):
    stated = {
        material.slug: constants_card(known, plotted=True) | {"known": known}
        for material in Material.objects.all()
        for known in Catalogue(material, None).constants
        if known.provenance.origin == "literature"
    }
    assert len(stated) == 23 and all(len(each["plots"]) == 2 for each in stated.values())
    assert all("(published)" in plot.title for each in stated.values() for plot in each["plots"])
    material = Material.objects.get(slug="sae-1045-quenched-and-tempered-225-hb")
    page = staff.get(material.get_absolute_url()).text
    assert "8,220 reversals" in page and len(figures(page)) == 2
    assert stated["sae-4142-quenched-670-hb"]["known"].curve is None
    # 56 ksi at a plastic strain of 0.002, with n′ 0.18.
    derived = stated["sae-1040-forged-225-hb"]["known"].derived
    assert derived == ({"k_prime_mpa": approx(1181.7, abs=0.1)}, "from the cyclic yield strength")


def test_an_estimate_is_offered_only_where_nothing_is_known(material, api, staff):
    material.family = "steel"
    material.save()
    state(material, hardness_hb=300, ultimate_strength_mpa=1000)
    address = f"/api/v1/materials/{material.pk}/strain-life/"
    found = api.get(address).json()["results"]
    assert [(each["origin"], each["constants"]["sigma_f_mpa"]) for each in found] == [
        ("estimated", 1500)
    ] * 2
    page = staff.get(f"/materials/{material.pk}/strain-life/").text
    assert "no specimen was tested" in page and len(figures(page)) == 4
    state(material, sigma_f_mpa=1400, b=-0.08)
    assert [each["origin"] for each in api.get(address).json()["results"]] == ["measured"]
