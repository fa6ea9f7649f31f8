"""One banner an answer, and links that take the question on to a curve's successor."""

import html
import re

import pytest

from analysis.catalogue.provenance import key_of
from tests.analysis.catalogue.statuses import STATUSES, Lab


@pytest.fixture
def lab(user):
    return lambda status, kind="sn": Lab(kind, STATUSES[status], user("engineer"))


@pytest.fixture
def read(signed_in):
    client = signed_in("engineer")
    return lambda address, **query: client.get(address, query).text


def banners(page):
    return re.findall(r'data-banner="([\w-]+)"', page)


def successor_of(page):
    return html.unescape(re.search(r'href="([^"]+)">Use (revision|the current)', page)[1])


def heading(page):
    return re.search(r"<h1.*?</h1>", page, re.DOTALL)[0]


def test_a_fit_with_two_answers_has_one_banner_and_passes_the_question_on(lab, read):
    outdated = lab("outdated")
    page = read(outdated.fit.get_absolute_url(), stress_amplitude_mpa=450, cycles=10**9)
    assert banners(page) == ["outdated"] and "Choose a rule for extending the curve" in page
    assert page.index("data-answer") < page.index('class="plot"')
    current = outdated.current_fit().get_absolute_url()
    assert successor_of(page) == f"{current}?stress_amplitude_mpa=450&cycles=1000000000&typed_in=si"


@pytest.mark.parametrize("question", [{}, {"cycles": "soon"}, {"reliability_percent": 95}])
def test_a_fit_keeps_its_banner_when_nothing_is_answered(lab, read, question):
    assert banners(read(lab("outdated").fit.get_absolute_url(), **question)) == ["outdated"]


@pytest.mark.parametrize(("status", "signed"), [("approved", True), ("caveat", False)])
def test_a_fits_heading_says_whether_it_is_signed(lab, read, status, signed):
    assert ("Signed" in heading(read(lab(status).fit.get_absolute_url()))) == signed


def test_an_invalidated_curve_is_not_listed_as_approved_among_its_revisions(lab, read):
    revisions = read(lab("invalidated").record.get_absolute_url()).split("<h2>Revisions</h2>")[1]
    assert re.findall(r'data-mark="(\w+)"', revisions) == ["invalidated"]


def test_a_fits_page_names_its_method_and_models_in_words(lab, read):
    page = read(lab("approved").fit.get_absolute_url())
    assert "Best supported model" in page and "Line with a knee" in page
    assert not re.search(r">auto<|basquin|random-limit", page)


@pytest.mark.parametrize(("kind", "field"), [("sn", "curve"), ("strain", "constants")])
def test_an_export_leads_to_the_same_export_of_its_successor(lab, read, kind, field):
    superseded = lab("superseded", kind)
    page = read("/export/", **{field: superseded.key}, solver="json")
    revision = key_of(superseded.record.superseded_by)
    assert successor_of(page) == f"/export/?{field}={revision}&solver=json"


def test_a_calculator_warns_of_an_outdated_curve_before_it_calculates(lab, read):
    outdated = lab("outdated")
    page = read("/life/stress/", curve=outdated.key, amplitude_mpa=350)
    assert banners(page) == ["outdated"]
    current = key_of(outdated.current_fit())
    assert successor_of(page) == f"/life/stress/?curve={current}&amplitude_mpa=350&typed_in=si"
    assert banners(read(successor_of(page))) == []


def test_a_calculator_warns_of_a_withdrawn_curve(lab, read):
    assert banners(read("/life/stress/", curve=lab("withdrawn").key)) == ["withdrawn"]


@pytest.mark.parametrize(
    ("kind", "name", "load"), [("sn", "stress", 350), ("strain", "strain", 500)]
)
def test_a_saved_calculation_says_what_is_new_and_offers_its_inputs_again(
    lab, read, kind, name, load
):
    superseded = lab("superseded", kind)
    page = read(superseded.calculations[name].get_absolute_url())
    assert banners(page) == ["superseded"] and "2 new warnings since then" in page
    assert "Since this was calculated: Revision 2 supersedes this curve." in page
    again = read(successor_of(page))
    assert f'value="{key_of(superseded.record.superseded_by)}" selected' in again
    assert f'value="{load}"' in again
