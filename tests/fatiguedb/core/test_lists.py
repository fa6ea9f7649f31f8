import csv

import pytest

from materials.models import Material


def shown(reply):
    return [row.record for row in reply.context["table"].page.object_list]


def test_a_list_searches_filters_sorts_and_pages(library, staff):
    query = {"q": "K536 600", "outcome": "failure", "sort": "-cycles"}
    lives = [test.cycles for test in shown(staff.get("/tests/", query))]
    assert (len(lives), lives[0], lives[-1]) == (16, 4_819_687, 20_074)
    pages = [shown(staff.get("/tests/", {"sort": "outcome", "page": n})) for n in (1, 2, 3, 4)]
    assert len({test.pk for page in pages for test in page}) == 84


@pytest.mark.parametrize("query", ["page=x", "page=999", "sort=password", "series=x", "q=%00"])
def test_a_mangled_address_still_gives_a_page(library, staff, query):
    assert staff.get(f"/tests/?{query}").status_code == 200


@pytest.mark.parametrize("text", ["4340", "aisi 4340", "SAE4340", "40nicrmo7"])
def test_search_finds_a_material_by_any_of_its_names(library, api, text):
    found = api.get("/api/v1/materials/", {"q": text}).json()
    assert (found["count"], found["next"]) == (5, None)


def test_an_export_has_the_filtered_rows_and_no_formulas(staff):
    for name in ("=1+1", "Other"):
        Material.objects.create(designation=name)
    text = staff.get("/materials/", {"q": "=1", "format": "csv"}).getvalue().decode("utf-8-sig")
    assert [row["designation"] for row in csv.DictReader(text.splitlines())] == ["'=1+1"]
