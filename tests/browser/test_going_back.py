import pytest
from playwright.sync_api import expect

from tests.browser.test_technician import save
from tests.chromium import become_first_admin

pytestmark = pytest.mark.browser


def test_a_form_that_is_gone_back_to_saves_only_what_is_new(server, page):
    server.start("--empty")
    become_first_admin(page, server)
    page.goto(f"{server.url}/sources/add/")
    save(page, name="A")
    page.go_back()
    save(page, name="A")
    expect(page.get_by_text("saved only the first time")).to_be_visible()
    page.go_back()
    save(page, name="B")
    expect(page).to_have_url(f"{server.url}/sources/2/")

    # Steps typed in MPa must not come back under a heading in ksi.
    page.goto(f"{server.url}/tests/add/")
    page.get_by_label("Load given as").select_option("steps")
    page.locator("[name=steps]").fill("300 1000")
    page.get_by_role("link", name="Materials").click()
    page.get_by_role("button", name="US", exact=True).click()
    expect(page.get_by_role("button", name="US", exact=True, pressed=True)).to_be_visible()
    # Any new cookie makes the browser fetch the page again.
    page.context.add_cookies([{"name": "other", "value": "1", "url": server.url}])
    page.go_back()
    page.go_back()
    expect(page.get_by_label("Temperature (°F)")).to_be_visible()
    expect(page.locator("[name=steps]")).to_have_value("")
