"""A form saves once, however often it is sent."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connections
from django.test import Client
from django.utils import timezone

from fatiguedb.core import submissions
from fatiguedb.core.models import Attachment, Submission, Token, User
from materials.models import Material, Source
from testing.importing import job
from testing.models import Series, Test
from tests.forms import errors, hidden, typed

LOAD = {"given": "amplitude", "stress_amplitude_mpa": "300"}
ROW = {"given": "amplitude", "label": "", "load": "300", "second": "", "cycles": "", "outcome": ""}


def said(reply):
    return [str(each) for each in reply.context["messages"]]


@pytest.mark.parametrize(
    ("address", "fields", "model"),
    [
        ("/tests/add/", LOAD, Test),
        ("/series/{series}/grid/", ROW, Test),
        ("/materials/add/", {"designation": "S355"}, Material),
    ],
)
def test_a_repeat_stores_nothing_and_gets_the_first_answer(address, fields, model, staff, series):
    address, before = address.format(series=series.pk), model.objects.count()
    form = hidden(staff, address) | fields | {"series": series.pk}
    first, again = (staff.post(address, form, follow=True) for _ in range(2))
    assert model.objects.count() == before + 1
    assert again.redirect_chain == first.redirect_chain
    assert said(again) == [*said(first), submissions.REPEATED]


def test_sendings_at_the_same_instant_store_one(transactional_db, staff, series):
    form, start = hidden(staff, "/tests/add/") | LOAD | {"series": series.pk}, threading.Barrier(4)

    def send(_):
        browser = Client()
        browser.cookies.update(staff.cookies)
        start.wait()
        try:
            return browser.post("/tests/add/", form)["Location"]
        finally:
            connections.close_all()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(send, range(4))) == {series.get_absolute_url()}
    assert Test.objects.count() == 1


def test_a_refused_form_can_be_sent_again(staff, series):
    form = hidden(staff, "/tests/add/") | LOAD | {"series": series.pk}
    Series.objects.update(closed=True)
    assert "series" in errors(staff.post("/tests/add/", form))
    Series.objects.update(closed=False)
    staff.post("/tests/add/", form)
    assert Test.objects.count() == 1


def test_so_can_one_that_was_refused_by_a_message_and_a_deletion_answers_twice(staff, series):
    address = f"/materials/{series.material_id}/delete/"
    form = hidden(staff, address)
    assert "in use" in said(staff.post(address, form, follow=True))[0]
    series.delete()
    assert [staff.post(address, form)["Location"] for _ in range(2)] == ["/materials/"] * 2


def test_so_can_an_import_that_failed_and_went_back_to_its_review(staff, series):
    sheet = SimpleUploadedFile(
        "a.csv", b"Stress amplitude (MPa),Cycles,Outcome\n300,5000,failure\n"
    )
    review = staff.post("/imports/add/", {"files": sheet})["Location"]
    where = {"material": series.material.slug, "series": series.name, "confirm": "1"}
    form = typed(staff, review) | hidden(staff, review) | where
    with mock.patch.object(job.JOB, "work", side_effect=OSError("The disk is full")):
        assert staff.post(review, form)["Location"] == review
    staff.post(review, form)
    assert Test.objects.count() == 1


def test_an_edit_a_fresh_form_and_a_post_without_a_key_are_new_saves(staff, series):
    test = LOAD | {"series": series.pk}
    form = hidden(staff, "/tests/add/") | test
    edited, fresh = form | {"stress_amplitude_mpa": "310"}, hidden(staff, "/tests/add/") | test
    for each in (form, edited, form, fresh, test, test):
        staff.post("/tests/add/", each)
    loads = Test.objects.order_by("pk").values_list("stress_amplitude_mpa", flat=True)
    assert list(loads) == [300, 310, 300, 300, 300]


def test_going_back_to_a_records_form_saves_what_is_on_screen(staff, api):
    source = Source.objects.create(name="A")
    address = f"/sources/{source.pk}/edit/"
    form = typed(staff, address) | hidden(staff, address)
    for name in "BCB":
        staff.post(address, form | {"name": name})
        assert Source.objects.get().name == name
    api.patch(f"/api/v1/sources/{source.pk}/", {"licence": "CC0"})
    assert staff.post(address, form | {"name": "D"}).context["conflict"]


def test_going_back_to_preferences_saves_what_is_on_screen(staff):
    form = hidden(staff, "/account/")
    for units in ("us", "si", "us"):
        staff.post("/account/", form | {"units": units})
        assert User.objects.get().units == units


def test_another_file_of_the_same_name_is_a_new_save(staff, material):
    address = f"/materials/{material.pk}/attach/"
    form = hidden(staff, address) | {"kind": "other"}
    for content in (b"one", b"one", b"two"):
        staff.post(address, form | {"file": SimpleUploadedFile("a.txt", content)})
    stored = [each.file.path.read_bytes() for each in Attachment.objects.order_by("pk")]
    assert stored == [b"one", b"two"]


@pytest.mark.parametrize("owner", ["users", "machines"])
def test_a_repeat_shows_the_same_token_whose_secret_is_not_stored(owner, staff, machine):
    page = "/account/" if owner == "users" else machine.get_absolute_url()
    address = f"/{owner}/{User.objects.get().pk if owner == 'users' else machine.pk}/tokens/"
    form = hidden(staff, page, address)
    first, again = (staff.post(address, form).context["secret"] for _ in range(2))
    assert first == again and Token.objects.count() == 1 and not Submission.objects.exists()
    assert staff.post(address, hidden(staff, page, address)).context["secret"] != first


def test_after_a_crash_the_sender_is_told_to_check_and_can_then_save(staff, series):
    form = hidden(staff, "/tests/add/") | LOAD | {"series": series.pk}
    staff.post("/tests/add/", form)
    Test.objects.all().delete()
    Submission.objects.update(location="", sent_at=timezone.now() - timedelta(minutes=2))
    assert (staff.post("/tests/add/", form).status_code, Test.objects.count()) == (409, 0)
    assert (staff.post("/tests/add/", form).status_code, Test.objects.count()) == (302, 1)


def test_old_answers_are_cleared(staff):
    Submission.objects.create(form="f", content="c", sent_at=timezone.now() - timedelta(days=8))
    staff.post("/sources/add/", hidden(staff, "/sources/add/") | {"name": "A"})
    assert not Submission.objects.filter(form="f").exists()
