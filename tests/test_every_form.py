"""What holds for every form on every page."""

import re
from urllib.parse import parse_qs, urlsplit

from fatiguedb.core.page_units import has_quantity
from tests.awkward_lab import Lab
from tests.data import ROOT
from tests.forms import Page
from tests.test_access import routes

TEMPLATES = {path: path.read_text() for path in (ROOT / "templates").rglob("*.html")}


def pages_of(lab):
    for route in routes():
        for address in lab.addresses(route):
            if not address.startswith("/api/"):
                reply = lab.browser.get(address)
                if reply.status_code == 200 and "html" in reply["Content-Type"]:
                    yield route.name, Page(reply.text)


def test_every_form_and_link_with_a_quantity_names_its_units(db):
    lab, faults, checked = Lab(), set(), set()
    lab.user.units = "us"
    lab.user.save()
    for name, page in pages_of(lab):
        for form, fields in page.forms:
            if (form.get("method") == "post" and fields) or has_quantity(fields):
                checked.add(name if has_quantity(fields) else "")
                if fields.get("typed_in") != "us":
                    faults.add(f"{name}: the form of {sorted(fields)}")
        for link in page.links:
            query = parse_qs(urlsplit(link).query)
            if has_quantity(query) and query.get("typed_in") != ["us"]:
                faults.add(f"{name}: the link to {link}")
    assert not faults, "\n".join(sorted(faults))
    assert checked >= {"test-add", "life-stress", "look-up", "machine-load-table", "series-next"}


def test_every_posted_form_has_the_tag_that_gives_it_its_hidden_fields():
    """This reaches the forms that a page shows only in some state."""
    posted = [
        (path.name, form)
        for path, text in TEMPLATES.items()
        for form in re.findall(r'<form[^>]*method="post".*?</form>', text, re.DOTALL)
    ]
    assert len(posted) > 15
    assert [name for name, form in posted if "{% csrf_token %}" not in form] == []
