"""Every surface against every status, for every kind of fit. None can stay out of the table."""

import json
import re

import pytest
from django.urls import URLResolver

from analysis import urls
from analysis.catalogue.marks import MARKS
from analysis.fits.kinds import KINDS
from analysis.life.calculators import CALCULATORS
from tests.analysis.catalogue.statuses import (
    CALCULATIONS,
    CAMPAIGNS,
    OF_STATED_CONSTANTS,
    STATUSES,
    Lab,
)
from tests.analysis.catalogue.surfaces import WITHOUT_FIGURES, visits

TABLE = [
    (kind, name)
    for kind in KINDS
    for name, status in STATUSES.items()
    if status.applies(KINDS[kind])
]
ENDED = {"invalidated", "superseded", "withdrawn"}
SEARCHES = ("look-up", "look-up-chart")


@pytest.fixture
def open_(signed_in):
    client = signed_in("engineer")

    def reply(visit):
        if visit.body:
            answer = client.post(visit.address, visit.body, "application/json")
        else:
            answer = client.get(visit.address, visit.query)
        assert answer.status_code == 200, (visit, answer.getvalue()[:500])
        return answer.getvalue().decode()

    return reply


def objects_in(value):
    if isinstance(value, dict):
        yield value
    for inner in value.values() if isinstance(value, dict) else value:
        if isinstance(inner, dict | list):
            yield from objects_in(inner)


def as_json(text):
    return json.loads(text) if text.startswith("{") else None


def shows(text, visit, key, mark):
    """Whether this reply says that the figure has this mark."""
    label = MARKS[mark].label if mark in MARKS else "Approved"
    if data := as_json(text):
        own = [each for each in objects_in(data) if each.get("key") == key and "marks" in each]
        if mark == "approved":
            return any(each["origin"] == mark and not ENDED & set(each["marks"]) for each in own)
        if mark == "extrapolated":
            return any(each.get("code") == mark for each in objects_in(data))
        return any(mark in each["marks"] for each in own)
    if visit.in_words or visit.route.startswith("life-"):
        return bool(re.search(rf"{label}(?! curves)", text))
    if "download" in visit.query:
        return f"Warning ({mark})" in text if mark in MARKS else ", approved" in text
    return f'data-mark="{mark}"' in text or (mark == "extrapolated" and "extrapolat" in text)


def design_values(text):
    """Whatever in this reply is a design value, or a design curve."""
    if data := as_json(text):
        values = [each.get("design") for each in objects_in(data)]
        values += (each["grade"] for each in [data] if "filename" in each or "stress_unit" in each)
        return [each for each in values if each and each != "median"]
    figure = r"Design value,[^\n]*\s*<dd>\d|Design, R\d\d|design curve, R\d\d|of parts outlast it"
    return re.findall(figure, text)


def faults_of(text, visit, lab, status):
    is_listed = status.listed or not visit.lists
    if visit.leads and status.mark == "invalidated":
        is_listed = False
    if visit.route in SEARCHES and status.barred and status.listed:
        if lab.key in text or "Fitted, not approved" in text:
            yield "is found, though it is not for design"
    elif visit.route == "api-materials-list" and status.barred and status.listed:
        matches = [each["match"] for each in json.loads(text)["results"]]
        if any(
            each["median_amplitude_mpa"] or status.mark not in each["marks"] for each in matches
        ):
            yield "gives a strength, or lacks its mark"
    elif status.mark == "extrapolated" and not visit.asks:
        return
    elif not is_listed:
        if re.search(rf"\b{lab.key}\b", text) and not shows(text, visit, lab.key, status.mark):
            yield "is still listed, unmarked"
    elif not shows(text, visit, lab.key, status.mark):
        yield "lacks its mark"
    # A revision that supersedes it may be shown beside it, and that one is approved.
    if status.mark in ("invalidated", "withdrawn") and shows(text, visit, lab.key, "approved"):
        yield "is shown as plainly approved"
    if status.barred and is_listed and (values := design_values(text)):
        yield f"gives a design value: {values[0]}"


@pytest.mark.parametrize(("kind", "name"), TABLE)
def test_every_surface_shows_the_status(kind, name, user, open_):
    status = STATUSES[name]
    lab = Lab(kind, status, user("engineer"))
    faults = [
        f"{visit.route} {visit.query or ''} {fault}"
        for visit in visits(lab)
        for fault in faults_of(open_(visit), visit, lab, status)
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.load])
def test_a_sound_curve_gives_the_design_values_that_a_barred_one_lacks(kind, user, open_):
    lab = Lab(kind, STATUSES["approved"], user("engineer"))
    giving = {visit.route for visit in visits(lab) if design_values(open_(visit))}
    assert {"api-curves-strength", "api-curves-curve", "approvedcurve-detail"} <= giving
    assert kind != "sn" or {"material-sheet", "api-export", "solver-export"} <= giving


def route_names(patterns):
    for each in patterns:
        yield from route_names(each.url_patterns) if isinstance(each, URLResolver) else [each.name]


def test_every_route_is_a_surface_or_has_a_reason_not_to_be(user):
    visited = set()
    for kind in KINDS:
        for name in ("approved", "caveat"):
            lab = Lab(kind, STATUSES[name], user("engineer"))
            visited |= {visit.route for visit in visits(lab)}
            lab.series.name = f"{kind} {name}"
            lab.series.save()
    excused = "|".join(WITHOUT_FIGURES)
    routes = set(route_names(urls.urlpatterns)) - visited
    assert [route for route in routes if not re.fullmatch(excused, route)] == []


def test_every_kind_calculator_and_mark_is_in_the_table():
    assert (set(CAMPAIGNS), set(CALCULATIONS)) == (set(KINDS), set(CALCULATORS))
    assert {each.mark for each in STATUSES.values()} | OF_STATED_CONSTANTS == {*MARKS, "approved"}
