import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.chromium import become_first_admin

pytestmark = pytest.mark.browser


def test_a_designer_gets_an_answer_its_basis_and_a_file_for_the_solver(server, page):
    server.start()
    become_first_admin(page, server)
    server.wait_for_fits()
    page.get_by_label("Find a material").fill("k 536")
    page.get_by_role("button", name="Find").click()
    page.get_by_role("link", name="K536").click()
    expect(page.locator("#answer .legend")).to_contain_text("Design, R90C90")
    page.get_by_label("R", exact=True).fill("0.1")
    page.get_by_label("Temperature").fill("400")
    page.get_by_role("button", name="Answer").click()
    answer = page.locator("[data-answer=best]")
    for words in ("1,000,000 cycles", "R90C90", "19 specimens", "Zhang and Xu", "not approved"):
        expect(answer).to_contain_text(words)
    design, median = map(int, re.findall(r"(\d+)\sMPa", answer.inner_text())[:2])
    # At 400 °C, specimens both failed and ran out at 243 MPa, and all failed at 252.
    assert 200 < design < 243 < median < 252
    expect(page.locator("#haigh .legend")).to_contain_text("Smith-Watson-Topper")

    sheet = page.url
    page.get_by_role("link", name="Export for a solver").click()
    with page.expect_download() as download:
        page.get_by_text("Download").first.click()
    assert download.value.path().stat().st_size > 0

    page.goto(sheet)
    answer.get_by_role("link", name="K536 400 C").click()
    page.locator("#points a").first.click()
    with page.expect_download() as download:
        page.get_by_role("link", name="k536-stress-life.csv").first.click()
    assert "K536 400 C" in download.value.path().read_text()

    page.goto(sheet)
    page.get_by_role("link", name="Report").click()
    expect(page.locator(".plot .main-svg").last).to_be_visible()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) > 2


def test_ticks_for_comparison_outlast_paging_and_filtering(server, page):
    server.start("--empty")
    token = server.token("--user", "tina", "--role", "technician")
    for number in range(1, 28):
        server.call("POST", "/api/v1/materials/", token, {"designation": f"Alloy {number:02}"})
    become_first_admin(page, server)
    page.goto(server.url + reverse("look-up"))
    page.get_by_label("Compare Alloy 01").check()
    page.get_by_label("Compare Alloy 02").check()
    page.get_by_role("link", name="2", exact=True).click()
    page.get_by_label("Compare Alloy 27").check()
    page.get_by_label("Untick Alloy 02").click()
    page.goto(f"{server.url}{reverse('look-up')}?q=alloy+01")
    expect(page.get_by_label("Compare Alloy 01")).to_be_checked()
    page.get_by_role("button", name="Compare those ticked").click()
    page.wait_for_url("**/compare/**")
    assert sorted(re.findall(r"material=(\d+)", page.url)) == ["1", "27"]
