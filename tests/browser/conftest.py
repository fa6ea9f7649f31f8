import pytest
from playwright.sync_api import expect, sync_playwright

from tests.chromium import find_chromium, launch

expect.set_options(timeout=30_000)


@pytest.fixture
def page(server):
    """A page that fails its test on any console error, or any request that leaves the site.

    A test that causes errors on purpose adds a part of each one's text to `page.expected_errors`.
    """
    if not find_chromium(light=True):
        pytest.skip("Chromium is not on PATH, and FATIGUEDB_CHROMIUM does not name it")
    faults = []

    def on_request(request):
        if not request.url.startswith((server.url, "data:", "blob:")):
            faults.append(f"left the site: {request.url}")

    with sync_playwright() as playwright:
        browser = launch(playwright, light=True)
        page = browser.new_page()
        page.expected_errors = []
        page.context.on("console", lambda m: m.type == "error" and faults.append(m.text))
        page.context.on("weberror", lambda error: faults.append(str(error.error)))
        page.context.on("request", on_request)
        yield page
        browser.close()
    assert [f for f in faults if not any(part in f for part in page.expected_errors)] == []
    assert "Traceback" not in server.log
