import html
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fatiguedb.core.models import Attachment, Token
from materials.models import Batch
from testing.models import Import, Test

HTMX = {"HX-Request": "true"}
EXPORT = b"Time (s),Cycles,Force (N)\n0,1,5\n0.1,1,6\n0.2,1,7\n"


@pytest.fixture
def planned(series, machine, specimen):
    return Test.objects.create(
        series=series, machine=machine, specimen=specimen, stress_amplitude_mpa=300, key="K1"
    )


def poll_of(client, test):
    page = client.get(test.get_absolute_url()).text
    address = html.unescape(re.search(r'id="readings"[^>]* hx-get="([^"]+)"', page)[1])
    return lambda: client.get(address, headers=HTMX)


def test_a_tests_page_reloads_when_it_starts_gains_channels_and_ends(planned, staff, rig, post):
    steps = (
        lambda: rig.put("/api/v1/bench/tests/K1/", {}),
        lambda: post(cycles=1, temperature_c=20),
        lambda: post("finish/", outcome="failure", cycles=9),
    )
    for step in steps:
        poll = poll_of(staff, planned)
        assert "HX-Refresh" not in poll()
        assert step().status_code < 300
        assert poll()["HX-Refresh"] == "true"


def test_more_readings_and_a_pause_do_not_reload_the_page(staff, post):
    post(cycles=1)
    poll = poll_of(staff, Test.objects.get())
    post(cycles=2)
    post("events/", event="paused")
    assert "HX-Refresh" not in poll() and "Paused" in poll().text


@pytest.mark.parametrize("address", ["/board/", "/tests/1/readings/", "/fits/1/", "/account/"])
def test_a_reply_to_htmx_is_never_kept_as_the_page(staff, client, address):
    for browser in (staff, client):
        assert "HX-Request" in browser.get(address)["Vary"]
        assert "no-store" in browser.get(address, headers=HTMX)["Cache-Control"]


def test_a_rig_whose_token_is_gone_has_still_reported(staff, post):
    assert "never reported" in staff.get("/board/").text
    post("finish/", outcome="failure", cycles=9)
    Token.objects.all().delete()
    assert "Idle. Last heard" in staff.get("/board/").text


def test_an_attached_export_is_data_and_can_be_imported(planned, staff):
    address = planned.get_absolute_url()
    assert re.search(r'name="kind"[^>]*>\s*<option value=""', staff.get(f"{address}attach/").text)
    sent = {"file": SimpleUploadedFile("run.csv", EXPORT), "kind": ""}
    assert "Import run.csv" in staff.post(f"{address}attach/", sent, follow=True).text
    attachment = Attachment.objects.get()
    assert attachment.kind == "data"

    review = staff.post(f"/imports/add/?test={planned.pk}", {"attachment": attachment.pk}).url
    staff.post(review, {"test": planned.pk, "confirm": "1"})
    assert Import.objects.get().file == attachment.file
    assert Test.objects.get().recording.readings == 3
    assert "Import run.csv" not in staff.get(address).text


def test_only_a_batchs_or_a_calibrations_pdf_is_taken_for_a_certificate(planned, staff, material):
    batch = Batch.objects.create(material=material, label="Heat 1")
    files = ((batch, "a.pdf", b"%PDF"), (planned, "a.pdf", b"%PDF"), (planned, "a", b"GIF89a"))
    for record, name, data in files:
        staff.post(f"{record.get_absolute_url()}attach/", {"file": SimpleUploadedFile(name, data)})
    kinds = Attachment.objects.order_by("pk").values_list("kind", flat=True)
    assert list(kinds) == ["certificate", "other", "photograph"]
    assert "An attached export" not in staff.get(planned.get_absolute_url()).text
