"""A material with many series has pages as short as those of one with two."""

import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.catalogue.web.plots import MOST_DRAWN, line_of
from analysis.catalogue.web.shortlist import shortlist
from analysis.templatetags.provenance import without_advice
from fatiguedb.core.models import User
from fatiguedb.core.verdicts import Caution
from materials.models import Material
from tests.many_series import pages_of, steel_with
from tests.pages import answer, figures


def follow(client, page, words):
    """The reply to a click on the first link with these words."""
    address = html.unescape(re.search(rf'href="([^"]*)">[^<]*{words}', page.text)[1])
    path = page.request["PATH_INFO"] if address.startswith("?") else ""
    return client.get(path + address, follow=True)


def sheet_of(material):
    return f"/materials/{material.pk}/data-sheet/"


def test_more_series_take_no_more_queries_and_the_rest_is_shown_on_request(user, staff):
    def queries(address):
        staff.get(address)
        with CaptureQueriesContext(connection) as made:
            assert staff.get(address).status_code == 200
        return len(made)

    few, many = (pages_of(steel_with(count, user("engineer"))) for count in (2, 32))
    assert [name for name in few if queries(many[name]) > queries(few[name])] == []

    sheet = staff.get(many["data sheet"])
    assert len({str(row.result.curve.conditions) for row in sheet.context["rows"]}) == 4
    assert (len(sheet.context["limits"]), len(sheet.context["strain_sets"])) == (5, 3)
    # 24 S-N series, 4 staircases and the estimate.
    assert len(follow(staff, sheet, "Show all 29 curves").context["rows"]) == 28
    alike = follow(staff, sheet, "more in these conditions").context
    assert {str(row.result.curve.conditions) for row in alike["rows"]} == {str(alike["conditions"])}
    assert sheet.text.count("batch Heat") == 2
    assert follow(staff, sheet, "more values").text.count("batch Heat") == 32

    report = staff.get(many["material report"])
    assert "a summary of 32 series" in report.text and "Series: " not in report.text
    assert follow(staff, report, "Report them in full").text.count("Series: ") == 20


def test_every_group_is_listed_before_any_is_listed_twice():
    entries = ["a1", "a2", "a3", "b1", "b2", "c1"]
    assert shortlist(entries, 4, lambda entry: entry[0]) == ["a1", "a2", "b1", "c1"]


def test_no_two_lines_look_alike():
    looks = {(line["color"], line["dash"]) for line in map(line_of, range(2 * MOST_DRAWN))}
    assert len(looks) == 2 * MOST_DRAWN


def test_a_sheet_opens_on_an_answer_which_its_plot_marks(library, staff):
    page = staff.get(sheet_of(Material.objects.get(slug="k536")))
    assert "Fatigue strength at 1,000,000 cycles" in answer(page.text, "best")
    (marks,) = figures(page.text)["answer"].select_traces({"name": "Answer"})
    best = page.context["best"].answer
    assert (marks.x, marks.y) == ((10**6, 10**6), (best.median, best.design))
    assert page.text.count("data-banner") == 1


def test_a_material_tested_only_in_shear_opens_on_that(material, series_of, fitted, staff):
    fitted(series_of("base", "Twisted", loading="shear", r_ratio=-1))
    assert "strength in shear" in answer(staff.get(sheet_of(material)).text, "best")
    assert "No answer" in staff.get(sheet_of(material), {"cycles": 10**5}).text


@pytest.mark.parametrize(("units", "asked", "other"), [("si", 400, "600"), ("us", 752, "1,112")])
def test_a_link_asks_the_same_question_in_other_conditions(library, staff, units, asked, other):
    User.objects.update(units=units)
    question = {"cycles": 200_000, "temperature_c": asked, "reliability_percent": 95}
    page = staff.get(sheet_of(Material.objects.get(slug="k536")), question)
    for words in (rf"{other}\s°", "Ask in its conditions"):
        shown = follow(staff, page, words).context
        assert shown["best"].provenance.basis == "K536 600 C"
        assert (shown["question"].cycles, shown["question"].level.reliability) == (200_000, 0.95)
    assert "reliability_percent=95" in page.context["compare"]


def test_a_designer_is_not_told_to_test_more(material, series_of, fitted, staff):
    series = series_of("base", r_ratio=-1)
    for test in series.tests.order_by("pk")[::3]:
        test.exclusion_reason = "Broke in the grip"
        test.save()
    lab = staff.get(fitted(series).get_absolute_url()).text
    sheet = staff.get(sheet_of(material)).text
    assert "rests on 4 failures" in lab and "Test at least" in lab
    assert "rests on 4 failures" in sheet and "Test at least" not in sheet


def test_a_caveat_is_never_cut():
    caveat = Caution("caveat", "Digitised. Check the paper before use.")
    assert without_advice(caveat) == caveat
