import pytest
from playwright.sync_api import expect

from tests.chromium import become_first_admin
from tests.data import CASES

pytestmark = pytest.mark.browser


def test_a_column_is_corrected_once_and_a_large_file_runs_in_the_worker(server, page):
    server.start("--empty")
    become_first_admin(page, server)
    page.get_by_role("link", name="Import a file").first.click()
    page.locator("[type=file]").set_input_files(CASES / "sheets/ambiguous-flag.csv")
    expect(page.get_by_role("button", name="1 is a failure")).to_be_visible()
    expect(page.locator(".plot .scatterlayer .point")).to_have_count(9)
    page.get_by_label("Meaning of censor").select_option("failed")
    page.get_by_label("Unit of Stress amplitude").select_option("ksi")
    page.get_by_label("Material", exact=True).fill("M")
    page.get_by_role("button", name="Check again").click()
    expect(page.get_by_text("This adds 9 tests")).to_be_visible()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("[data-fit=done]")).to_contain_text("7 failures, 2 run-outs")
    expect(page.locator("#tests")).to_contain_text("2,758")

    large = server.folder / "large.csv"
    large.write_text(
        "Stress amplitude (MPa),Cycles,censor\n"
        + "".join(f"{40 + n % 9},{9000 + n},1\n" for n in range(12_000))
    )
    page.goto(f"{server.url}/imports/add/?material=M")
    page.locator("[type=file]").set_input_files(large)
    expect(page.get_by_text("as they were last corrected")).to_be_visible()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("progress")).to_be_visible()
    expect(page.locator(".subtitle")).to_contain_text("Stored 12,000 tests")
    page.get_by_role("link", name="Undo").click()
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".subtitle")).to_have_text("The import is undone.")
