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


def test_every_form_carries_its_units_and_every_posted_one_a_key_of_its_own(db):
    lab, faults, checked, keys = Lab(), set(), set(), []
    lab.user.units = "us"
    lab.user.save()
    for name, page in pages_of(lab):
        for form, fields in page.forms:
            is_posted = form.get("method") == "post" and fields
            if is_posted:
                keys.append(fields["form_key"])
            if is_posted or has_quantity(fields):
                checked.add(name if has_quantity(fields) else "")
                if fields.get("typed_in") != "us":
                    faults.add(f"{name}: the form of {sorted(fields)}")
        for link in page.links:
            query = parse_qs(urlsplit(link).query)
            if has_quantity(query) and query.get("typed_in") != ["us"]:
                faults.add(f"{name}: the link to {link}")
    assert not faults, "\n".join(sorted(faults))
    assert len(set(keys)) == len(keys) > 100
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


def test_only_forms_that_store_nothing_new_are_let_off_saving_once():
    marked = {route.name for route in routes() if hasattr(route.callback, "repeatable")}
    assert marked == {"sign-in", "sign-out", "units"}
    previews = {path.name for path, text in TEMPLATES.items() if "hx-post" in text}
    assert previews == {"grid.html", "test_form.html"}
