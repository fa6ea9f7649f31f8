import re

import pytest

from tests.chromium import become_first_admin

pytestmark = pytest.mark.browser

OVERFLOWING = """[...document.querySelectorAll(".label")].filter((box) =>
    box.lastElementChild.offsetHeight > box.clientHeight || box.scrollWidth > box.clientWidth
).length"""


def test_labels_fit_whole_and_print_one_to_a_page_of_label_stock(server, page):
    server.start("--empty")
    token = server.token("--user", "tina", "--role", "technician")
    designation = "Inconel 718, laser powder bed fusion, solution treated and aged"
    server.call("POST", "/api/v1/materials/", token, {"designation": designation})
    for label in ("A-01", "IN718-LPBF-vertical-as-built-07", "W" * 100):
        specimen = {"label": label, "material": 1, "diameter_mm": 6}
        assert server.call("POST", "/api/v1/specimens/", token, specimen)[0] == 201
    become_first_admin(page, server)
    page.goto(f"{server.url}/specimens/labels/")
    assert page.evaluate(OVERFLOWING) == 0

    def pages(**paper):
        return len(re.findall(rb"/Type /Page\b", page.pdf(**paper)))

    assert (pages(width="62mm", height="29mm"), pages(format="A4")) == (3, 1)
    page.emulate_media(media="print")
    assert not page.get_by_role("heading").is_visible()
