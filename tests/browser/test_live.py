import shlex
import shutil
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.chromium import become_first_admin

pytestmark = pytest.mark.browser


def test_a_simulated_rig_is_followed_on_the_board_its_curve_and_its_page(server, page):
    server.start("--empty")
    become_first_admin(page, server)
    page.get_by_role("link", name="Live").click()
    command = [*server.command, "simulate", "--url", server.url, "--seconds", "15", "--seed", "1"]
    with subprocess.Popen(command, env=server.environment, stdout=subprocess.DEVNULL) as simulator:
        try:
            expect(page.locator("#board")).to_contain_text("Hz")
            expect(page.locator("#board h2 .badge")).to_have_text("Simulated")
            running = page.locator("#board .card-body a").get_attribute("href")
            page.goto(f"{server.url}/series/1/")
            expect(page.locator(".plot .legend")).to_contain_text("Running")
            expect(page.locator(".plot")).to_contain_text("with simulated data")
            page.goto(server.url + running)
            expect(page.locator("#channels")).to_contain_text("Temperature")
            expect(page.locator(".subtitle")).to_contain_text("Failure")
            expect(page.locator("#hysteresis")).to_contain_text("(simulated)")
        finally:
            simulator.kill()


def test_a_pasted_curl_line_works_and_zooming_fetches_detail(server, page):
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    server.start("--empty")
    token = server.token("--machine", "Rig")
    become_first_admin(page, server)
    page.goto(f"{server.url}/machines/1/")
    page.get_by_role("button", name="Make a token").click()
    for line in page.locator("#curl-test").inner_text().splitlines():
        assert '"state"' in subprocess.check_output([*shlex.split(line), "-s"], text=True)

    force = [n % 7 + 500 * (n == 31_234) for n in range(60_000)]
    readings = {"cycles": list(range(60_000)), "force_max_n": force}
    server.call("POST", "/api/v1/bench/tests/trial-1/readings/", token, readings)
    page.goto(f"{server.url}/tests/1/")
    expect(page.locator("#channels .js-line")).to_have_count(1)
    expect(page.locator("[data-drawn=peaks]")).to_be_visible()
    assert page.evaluate("Math.max(...channels.data[0].y)") == 500
    page.locator("#channels").scroll_into_view_if_needed()
    area = page.locator("#channels .nsewdrag").bounding_box()
    x, y = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + area["width"] / 50, y, steps=4)
    page.mouse.up()
    expect(page.locator("[data-drawn=all]")).to_be_visible()
    page.wait_for_function("() => channels.data[0].x[1] - channels.data[0].x[0] === 1")
    assert page.evaluate("channels.layout.xaxis.range[0]") > 25_000

    page.get_by_label("Sample number").check()
    expect(page.locator("#channels .xtitle")).to_have_text("Sample number")
    expect(page.locator("[data-drawn=peaks]")).to_be_visible()
    expect(page.get_by_label("Sample number")).to_be_checked()
    assert page.evaluate("channels.layout.xaxis.range[0]") < 100


def test_a_page_follows_its_planned_test_and_keeps_what_the_reader_set(server, page):
    server.start("--empty")
    rig = server.token("--machine", "Rig")
    user = server.token("--user", "tina", "--role", "technician")

    def add(kind, **fields):
        status, reply = server.call("POST", f"/api/v1/{kind}/", user, fields)
        assert status == 201, reply

    def send_loops(*cycles):
        turn = np.linspace(0, 2 * np.pi, 40)
        loop = {"strain": list(0.005 * np.sin(turn)), "stress_mpa": list(300 * np.sin(turn + 0.4))}
        for cycle in cycles:
            server.call("POST", "/api/v1/bench/tests/K/loops/", rig, loop | {"cycle": cycle})

    add("materials", designation="Steel")
    add("series", name="LCF", material=1, control="strain")
    add("specimens", label="A1", material=1)
    add("tests", series=1, specimen=1, machine=1, strain_amplitude=0.005, state="planned")
    become_first_admin(page, server)
    page.goto(f"{server.url}/tests/1/")
    expect(page.locator(".subtitle")).to_contain_text("Planned")
    server.call("PUT", "/api/v1/bench/tests/K/", rig, {"series": "LCF", "specimen": "A1"})
    send_loops(1, 2, 3, 4, 5, 6)
    expect(page.locator(".subtitle")).to_contain_text("Running")

    page.clock.install()
    page.reload()
    expect(page.locator("#hysteresis .legend")).to_be_visible()
    page.get_by_label("Loop shown").press("Home")
    page.get_by_label("Load drop").fill("35")
    send_loops(7, 8)
    page.clock.fast_forward(21_000)
    expect(page.locator("#reduction")).to_contain_text("8 loops")
    expect(page.locator("output")).to_have_text("Cycle 1")
    expect(page.get_by_label("Loop shown")).to_have_value("0")
    expect(page.get_by_label("Load drop")).to_have_value("35")
    expect(page.get_by_label("Load drop")).to_be_focused()


def test_a_lost_poll_is_said_until_the_site_answers_again(server, page):
    server.start("--empty")
    become_first_admin(page, server)
    page.get_by_role("link", name="Live").click()
    page.expected_errors.extend(["ERR_FAILED", "htmx:sendError", "htmx:afterRequest"])
    page.route(page.url, lambda route: route.abort())
    expect(page.get_by_text("The site is not answering")).to_be_visible()
    page.unroute_all()
    expect(page.get_by_text("The site is not answering")).to_be_hidden()
