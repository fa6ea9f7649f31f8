import csv
import math

import pytest
from pytest import approx

from analysis.approval.signature import approve, withdraw
from materials.models import Material
from testing.models import Series
from tests.pages import figures


@pytest.fixture
def found(library, api):
    def search(**query):
        reply = api.get("/api/v1/materials/", query).json()
        return {each["slug"] for each in reply["results"]} if "results" in reply else reply

    return search


def test_any_spelling_finds_the_4340_records(found):
    steels = found(q="aisi 4340")
    assert len(steels) == 5 and steels == found(q="SAE4340") == found(q="40nicrmo7")
    Material.objects.create(designation="4340", slug="ours")
    assert found(q="SAE-4340") == steels | {"ours"}


def test_properties_and_conditions_narrow_the_list(found):
    assert found(ultimate_min_mpa=1000, ultimate_max_mpa=1200) == {"40nicrmo7"}
    assert found(hardness_min=590, condition="tempered") == {
        "sae-1045-quenched-and-tempered-595-hb"
    }
    assert found(hardness_scale="hardness_hrc", hardness_min=40) == {"aisi-1045-41-hrc"}
    assert found(temperature_c=400) == found(r_ratio=0.1) == {"k536"}
    assert (
        found(temperature_c=400, r_ratio=-1) == found(origin="own") == found(notched="yes") == set()
    )
    assert found(loading="shear") == {"aisi-1045-41-hrc"}
    assert len(found(origin="literature")) == 23
    assert list(found(life_cycles="long")) == ["life_cycles"]


@pytest.mark.parametrize("cycles", [100_000, 1_234_567])
def test_fatigue_strength_is_that_of_one_matching_curve(found, cycles):
    strength = 10 ** ((49.51921 - math.log10(cycles)) / 18.62713)
    hot = {"life_cycles": cycles, "temperature_c": 600}
    assert found(**hot, fatigue_strength_min_mpa=strength - 0.1) == {"k536"}
    assert found(**hot, fatigue_strength_min_mpa=strength + 0.1) == set()


def test_published_constants_count_only_within_their_range(found):
    # 395 ksi·(2e6)^−0.081 is 841 MPa, and 375 ksi·(2e6)^−0.075 is 871.
    assert found(fatigue_strength_min_mpa=850) == {"sae-4142-quenched-670-hb"}
    assert found(fatigue_strength_min_mpa=1, life_cycles=1e9) == set()


def test_the_index_follows_approvals_and_refits(found, fitted, user):
    series, engineer = Series.objects.get(name="K536 600 C"), user("engineer")
    curve, query = (
        approve(engineer, fitted(series), {}),
        {"temperature_c": 600, "fatigue_strength_min_mpa": 1},
    )
    series.tests.update(exclusion_reason="Wrong furnace")
    series.save()
    assert fitted(series).state == "refused"
    assert found(**query, origin="published") == set() and found(**query, origin="approved") == {
        "k536"
    }
    withdraw(engineer, curve, "Wrong furnace")
    assert found(**query) == set()


def test_the_page_sorts_exports_and_carries_its_question_on(library, staff):
    page = staff.get("/look-up/", {"sort": "-strength_mpa", "r_ratio": "-1"}).text
    assert (
        page.index("670 HB") < page.index("595 HB")
        and "data-sheet/?r_ratio=-1&amp;cycles=1000000" in page
    )
    rows = staff.get("/look-up/", {"q": "670", "format": "csv"}).getvalue().decode().splitlines()
    assert float(next(csv.DictReader(rows))["median_amplitude_mpa"]) == approx(
        375 * 6.894757 * 2e6**-0.075
    )


def test_the_chart_plots_any_property_against_another(library, staff):
    (chart,) = figures(
        staff.get("/look-up/chart/", {"x": "hardness_hb", "y": "n_prime"}).text
    ).values()
    (steel,) = chart.data
    assert len(steel.x) == 22 and (108, 0.18) in zip(steel.x, steel.y, strict=True)
    assert staff.get(steel.customdata[0]).status_code == 200
    assert "No material has both" in staff.get("/look-up/chart/", {"x": "n"}).text
