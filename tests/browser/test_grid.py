import pytest
from playwright.sync_api import expect

from tests.browser.test_technician import save
from tests.chromium import PASTE, become_first_admin

pytestmark = pytest.mark.browser


def test_results_are_pasted_asked_about_and_corrected(server, page):
    server.start("--empty")
    become_first_admin(page, server)
    page.goto(f"{server.url}/materials/add/")
    save(page, designation="C45")
    page.goto(f"{server.url}/series/add/")
    save(page, name="S-N", material="C45")
    grid, first = page.url, page.locator(".grid tbody tr").first

    first.locator("[name=label]").evaluate(PASTE, "P-01\t300\t52000\r\nP-02\t200\t>1e6\r\n")
    expect(first.locator("[name=cycles]")).to_have_value("52000")
    expect(first.locator("[name=second]")).to_have_value("")
    first.locator("[name=outcome]").fill("failure")
    page.get_by_role("button", name="Save").dblclick()
    expect(page.locator("#tests tbody tr")).to_have_count(2)

    page.goto(grid)
    first.locator("[name=label]").evaluate(PASTE, "Specimen\tWidgets\np-02\t1e7")
    page.get_by_role("dialog").get_by_label("Widgets").select_option(label="Life (cycles)")
    page.get_by_role("button", name="Paste").click()
    page.get_by_role("button", name="Use P-02").click()
    page.get_by_role("button", name="A correction").click()
    first.get_by_label("Reason for the correction").fill("A zero was missing")
    save(page)
    expect(page.locator("#tests tbody tr")).to_contain_text(["52,000", "10,000,000"])

    # With no answer from the site, what was worked out for the old load does not stay.
    page.goto(grid)
    first.locator("[name=load]").fill("300")
    expect(first).to_contain_text("amplitude 300")
    page.route(grid, lambda route: None)
    first.locator("[name=load]").fill("250")
    expect(first).not_to_contain_text("amplitude 300")


def test_a_changed_plan_is_asked_about_within_a_phones_width(server, page):
    server.start("--empty")
    become_first_admin(page, server)
    page.goto(f"{server.url}/materials/add/")
    save(page, designation="C45")
    page.goto(f"{server.url}/series/add/")
    save(page, name="S-N", material="C45", r_ratio="0.1")
    grid, first = page.url, page.locator(".grid tbody tr").first
    page.get_by_label("Load given as").select_option("maximum")
    first.locator("[name=label]").evaluate(PASTE, "P-07\t600\nP-08\t600")
    expect(first).to_contain_text("amplitude 270")
    save(page)

    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(grid)
    expect(page.get_by_label("Load given as")).to_have_value("maximum")
    rows = "P-07\t700\t52000\tfailure\nP-08\t800\t3500000\tfailure"
    first.locator("[name=label]").evaluate(PASTE, rows)
    expect(first).to_contain_text("P-07 is planned with another load")
    assert page.locator("[data-previews]").evaluate("box => box.scrollWidth <= box.clientWidth")
    first.get_by_role("button", name="Keep the planned load").click()
    expect(first).to_contain_text("amplitude 270")
    page.get_by_role("button", name="Use the new load").click()
    expect(page.locator(".grid")).to_contain_text("This replaces the planned load")
    save(page)
    expect(page.locator("#tests tbody tr")).to_contain_text(["270", "360"])
