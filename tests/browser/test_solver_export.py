import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.analysis.export.solver_files import amplitudes_mpa
from tests.chromium import become_first_admin

pytestmark = pytest.mark.browser


def test_a_designer_copies_a_table_and_downloads_a_card(server, page):
    server.start("--empty")
    become_first_admin(page, server)
    token = server.token("--user", "clerk", "--role", "technician")
    steel = server.call("POST", "/api/v1/materials/", token, {"designation": "Steel"})[1]["id"]
    for quantity, value in (("b", -0.1), ("sigma_f_mpa", 1000)):
        fields = {"material": steel, "quantity": quantity, "value": value, "origin": "measured"}
        status, made = server.call("POST", "/api/v1/properties/", token, fields)
        assert status == 201, made

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"{server.url}/export/?curve=stated-{made['id']}&reliability_percent=95")
    expect(page.locator(".note", has_text="This is the median")).to_be_visible()
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_text("Copied")).to_be_visible()
    # 1000·200^−0.1 MPa
    assert page.evaluate("navigator.clipboard.readText()").startswith("100\t588.704")

    page.get_by_text("OptiStruct MATFAT").click()
    page.get_by_label("Units").select_option("m-N-Pa")
    expect(page.locator("#text")).to_contain_text("MATFAT,1,PA")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    card = download.value.path().read_text()
    assert amplitudes_mpa("optistruct", card, [5e5]) == approx([1000 * 1e6**-0.1], rel=1e-4)

    # As on a site without HTTPS.
    page.evaluate("() => { navigator.clipboard.writeText = undefined }")
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_text("Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()").splitlines() == card.splitlines()
