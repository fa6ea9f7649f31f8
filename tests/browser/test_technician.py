import math

import pytest
from playwright.sync_api import expect

from tests.chromium import PASTE, become_first_admin
from tests.server import PASSWORD

pytestmark = pytest.mark.browser


def save(page, **fields):
    for name, value in fields.items():
        control = page.locator(f"main [name={name}]")
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)
    page.get_by_role("button", name="Save", exact=True).click()


def test_from_a_new_bar_of_steel_to_twelve_planned_tests_with_their_weights(server, page):
    server.start("--empty")
    become_first_admin(page, server)
    page.goto(f"{server.url}/users/add/")
    save(page, username="technician", role="Technician", new_password=PASSWORD)
    page.get_by_role("button", name="admin").click()
    page.get_by_role("button", name="Sign out").click()
    page.get_by_label("Username").fill("technician")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()

    page.get_by_role("link", name="Machines").click()
    page.get_by_role("link", name="Add a machine").first.click()
    page.get_by_role("button", name="Start from a published rig").click()
    page.get_by_role("link", name="Dead-weight").click()
    expect(page.get_by_label("Crank link")).to_be_hidden()
    save(page, name="Beam 1", arm_mm="100")

    page.get_by_role("link", name="FatigueDB").click()
    page.get_by_role("link", name="Add a material").click()
    save(page, designation="C45", condition="normalised")
    page.get_by_role("link", name="Add a batch").click()
    save(page, label="Heat 4711", composition="C 0,46; Mn 0,65")
    page.get_by_role("link", name="Add specimens").click()
    save(page, label="A-01", count="12", shape="Round", diameter_mm="0")
    expect(page.locator(".errorlist")).to_contain_text("at least 0.001 mm")
    save(page, diameter_mm="7,62")
    page.get_by_role("link", name="Print their labels").click()
    expect(page.locator(".label svg")).to_have_count(12)
    page.go_back()

    page.get_by_role("link", name="Plan a series").click()
    save(page, name="C45 S-N", r_ratio="-1", runout_cycles="1e7", frequency_hz="23,3")
    page.get_by_label("Machine", exact=True).select_option(label="Beam 1")
    levels = [420, 380, 340, 300] * 3
    page.locator("[name=load]").first.evaluate(PASTE, "".join(f"{s}\r\n" for s in levels))
    weights = [f"{s * math.pi * 7.62**3 / 32 * 2 / 100:.1f}".removesuffix(".0") for s in levels]
    expect(page.locator("#working-12")).to_contain_text(f"Weight {weights[-1]} N")
    expect(page.locator("#working-12")).to_contain_text("At most 5 days")
    save(page)

    rows = page.locator("#tests tbody tr")
    expect(rows).to_contain_text([f"weight {weight} N" for weight in weights])
    expect(rows).to_contain_text([f"A-{n:02}" for n in range(1, 13)])
    expect(page.locator("#tests .badge")).to_have_text(["Planned"] * 12)

    page.get_by_role("searchbox").fill("a-07")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="A-07 · Heat 4711").click()
    page.get_by_role("link", name="A-07").click()
    page.get_by_role("link", name="Edit").click()
    page.get_by_label("Load given as").select_option("weight_n")
    page.get_by_label("Weight (N)").fill("300")
    expect(page.locator("#worked-out")).to_contain_text("345 MPa")
