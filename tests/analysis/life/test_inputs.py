from dataclasses import replace

import pytest
from rest_framework.test import APIRequestFactory, force_authenticate

from analysis.life.calculators import CALCULATORS
from analysis.life.inputs import Section, number
from analysis.life.web.api import view_for
from analysis.life.web.display import web_of
from analysis.life.web.queries import query_for
from fatiguedb.core.limits import Limits

LINE = {"knee_mpa": 200, "knee_cycles": 1_000_000, "k": 5}
TYPED = {"source": "typed", **LINE, "amplitude_mpa": 250}
DEPTH = number(
    "depth_mm", "Case depth", Limits(0, 5), "After nitriding.", default=1, when=("load", "constant")
)


@pytest.fixture
def depths(monkeypatch):
    """Gives the stress calculator one more input, and lists the values that reach it."""
    stress, received = CALCULATORS["stress"], []

    def calculate(request):
        received.append(request.inputs.get("depth_mm"))
        return stress.calculate(request)

    sections = (*stress.sections, Section("Surface layer", (DEPTH,)))
    monkeypatch.setitem(
        CALCULATORS, "stress", replace(stress, sections=sections, calculate=calculate)
    )
    return received


def test_an_input_declared_once_reaches_the_form(depths, staff):
    def send(**data):
        return staff.post("/life/stress/", TYPED | data, follow=True)

    page = send(depth_mm="0.4")
    for words in ("Surface layer", "Case depth (mm)", "After nitriding."):
        assert words in page.text
    assert page.context["form"].as_typed()["depth_mm"] == "0.4"
    assert send(depth_mm="6").context["form"].errors == {"depth_mm": ["This must be at most 5 mm."]}
    send(depth_mm="")
    send(depth_mm="6", load="spectrum", spectrum="250 0 1")
    assert depths == [0.4, 1, None]


def test_an_input_declared_once_reaches_the_api(depths, user):
    def ask(**inputs):
        body = {"curve": LINE, "amplitude_mpa": 250} | inputs
        request = APIRequestFactory().post("/", body, format="json")
        force_authenticate(request, user("viewer"))
        return view_for("stress")(request)

    assert [ask(depth_mm=0.4).status_code, ask().status_code] == [200, 200]
    assert depths == [0.4, 1]
    assert ask(depth_mm=6).data["depth_mm"] == ["This must be at most 5."]
    assert query_for("stress")().fields["depth_mm"].help_text == "Case depth. After nitriding."


@pytest.mark.parametrize("kind", CALCULATORS)
def test_every_switch_names_a_choice_and_its_values(db, kind):
    form = web_of(kind).form(kind, None)
    choices = {each.name: set(each.choices) for each in form.page_inputs}
    assert len(choices) == len(form.page_inputs)
    for each in form.page_inputs:
        if each.when:
            name, *values = each.when
            assert values and set(values) <= choices[name], each.name


def test_the_multiaxial_api_takes_inputs_that_its_page_leaves_out(db):
    names = {"credit", "frequency_hz"}
    assert names <= set(query_for("multiaxial")().fields)
    assert not names & set(web_of("multiaxial").form("multiaxial", None).fields)
