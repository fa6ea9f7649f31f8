"""A form carries its units. 50 ksi is 344.738 MPa (NIST SP 811: 6.894757 MPa to the ksi)."""

import pytest
from django.test import Client
from pytest import approx

from analysis.models import Calculation
from fatiguedb.core.models import Site, User
from testing.models import Test
from tests.forms import errors, hidden


def opened_in_us_then_switched(client, address):
    client.post("/units/", {"system": "us"})
    fields = hidden(client, address)
    client.post("/units/", {"system": "si"})
    return fields


def test_a_test_is_saved_in_the_units_that_its_form_showed(staff, series):
    form = opened_in_us_then_switched(staff, "/tests/add/")
    load = {"given": "amplitude", "stress_amplitude_mpa": "50", "temperature_c": "212"}
    staff.post("/tests/add/", form | load | {"series": series.pk})
    test = Test.objects.get()
    assert (test.stress_amplitude_mpa, test.temperature_c) == approx((344.738, 100), abs=1e-3)
    assert User.objects.get().units == "si"


def test_a_refused_form_comes_back_in_the_units_in_which_it_was_typed(staff):
    form = opened_in_us_then_switched(staff, "/tests/add/")
    reply = staff.post("/tests/add/", form | {"given": "amplitude", "stress_amplitude_mpa": "50"})
    assert "series" in errors(reply)
    assert "Stress amplitude (ksi)" in reply.text and 'name="typed_in" value="si"' not in reply.text


def test_a_calculator_reads_its_fields_and_its_spectrum_in_its_forms_units(staff):
    form = opened_in_us_then_switched(staff, "/life/stress/")
    typed = staff.get("/life/stress/").context["form"].as_typed()
    curve = {"source": "typed", "knee_mpa": "50", "knee_cycles": "1e6", "k": "5"}
    staff.post("/life/stress/", typed | form | curve | {"load": "spectrum", "spectrum": "50 0 1"})
    inputs = Calculation.objects.get().inputs
    assert inputs["curve"]["knee_mpa"] == approx(344.738, abs=1e-3)
    assert inputs["spectrum"][0]["amplitude_mpa"] == approx(344.738, abs=1e-3)


@pytest.mark.parametrize("named", [{}, {"typed_in": "cubits"}])
def test_a_post_that_names_no_units_is_in_its_users(named, staff, series):
    User.objects.update(units="us")
    load = {"given": "amplitude", "stress_amplitude_mpa": "50", "series": series.pk}
    staff.post("/tests/add/", load | named)
    assert Test.objects.get().stress_amplitude_mpa == approx(344.738, abs=1e-3)


def test_a_part_of_an_open_page_stays_in_that_pages_units(staff, series):
    Test.objects.create(series=series, stress_amplitude_mpa=344.738)
    assert '{"X-Typed-In": "si"}' in staff.get("/tests/").text
    part = staff.get("/tests/", headers={"HX-Request": "true", "X-Typed-In": "us"})
    assert "(ksi)" in part.text and "(MPa)" not in part.text


def test_a_visitor_switches_units_and_the_page_asks_the_same_question(material):
    Site.objects.create(pk=1, anyone_may_read=True)
    visitor, sheet = Client(), f"/materials/{material.pk}/data-sheet/"
    form = hidden(visitor, f"{sheet}?temperature_c=100", action="/units/")
    page = visitor.post("/units/", form | {"system": "us"}, follow=True)
    assert page.redirect_chain[-1][0] == "?temperature_c=212&typed_in=us"
    assert visitor.get("/tests/").context["typed_in"] == "us"
    assert Client().get("/tests/").context["typed_in"] == "si"


def test_the_switch_stays_on_the_site_and_ignores_unknown_units(staff):
    reply = staff.post("/units/", {"system": "cubits", "next": "https://example.org/"})
    assert (reply["Location"], User.objects.get().units) == ("/", "si")
