import re

import numpy as np
import pytest
import rainflow
from playwright.sync_api import expect

from tests.chromium import become_first_admin
from tests.data import sample

pytestmark = pytest.mark.browser


def calculate(page):
    page.get_by_role("button", name="Calculate").click()


def blocks_shown(page):
    text = page.locator(".key-figures div", has_text="In blocks").locator("dd").inner_text()
    return float(text.split()[0].replace(",", ""))


def type_curve(page, server):
    page.goto(f"{server.url}/life/stress/")
    page.get_by_label("Curve", exact=True).select_option("typed")
    page.get_by_label("Amplitude at the knee").fill("200")
    page.get_by_label("Life at the knee").fill("1e6")
    page.get_by_label("Slope k").fill("5")
    page.get_by_label("Miner's rule").select_option("elementary")
    page.get_by_label("Load", exact=True).select_option("history")


def plain_blocks(history):
    """By the rainflow package alone, on the typed curve."""
    peak = np.abs(history).argmax()
    cycles = rainflow.count_cycles(np.concatenate((history[peak:], history[: peak + 1])))
    return 1e6 / sum(count * (size / 400) ** 5 for size, count in cycles)


@pytest.mark.samples
def test_the_sae_suspension_and_rpc_samples_go_from_upload_to_life(server, page):
    suspension, road = sample("histories/sae-suspension.csv"), sample("histories/road-loads.rsp")
    server.start()
    become_first_admin(page, server)
    server.wait_for_fits()
    type_curve(page, server)
    page.get_by_label("History file").set_input_files(suspension)
    page.get_by_label("Stress for one unit").fill("0.4")
    calculate(page)
    expected = plain_blocks(0.4 * np.loadtxt(suspension, skiprows=1))
    assert blocks_shown(page) == pytest.approx(expected, rel=5e-3)
    expect(page.locator("#life-matrix .gtitle")).to_have_text("Rainflow matrix")
    page.get_by_label("Name").fill("Suspension arm")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Suspension arm Typed")

    page.get_by_label("History file").set_input_files(road)
    page.get_by_label("Stress for one unit").fill("1.5")
    calculate(page)
    expect(page.get_by_text("The file has several channels")).to_be_visible()
    page.get_by_label("Channel").select_option(index=1)
    calculate(page)
    # The first channel is the first group of 2,048 integers after the header.
    raw = road.read_bytes()
    scale = float(re.search(rb"SCALE\.CHAN_1\0+([^\0]+)", raw)[1])
    first = scale * np.frombuffer(raw[-5 * 4096 :], "<i2", 2048)
    assert blocks_shown(page) == pytest.approx(plain_blocks(1.5 * first), rel=5e-3)
    expect(page.get_by_text("at 8.192")).to_be_visible()

    # Of a material's curves, the most trusted is the one on offer.
    page.get_by_label("Curve", exact=True).select_option("stored")
    alloy = page.locator("#id_material option", has_text="K536")
    page.get_by_label("Material", exact=True).select_option(alloy.get_attribute("value"))
    expect(page.locator("#id_curve option:checked")).to_contain_text("400 C")

    page.goto(f"{server.url}/life/strain/")
    steel = page.locator("#id_material option", has_text=re.compile("1045.*225"))
    page.get_by_label("Material", exact=True).select_option(steel.get_attribute("value"))
    expect(page.get_by_label("Stored curve")).to_contain_text("Published: Mattos")
    page.get_by_label("Load", exact=True).select_option("history")
    page.get_by_label("History file").set_input_files(suspension)
    page.get_by_label("Stress for one unit").fill("0.3")
    page.get_by_label("Notch factor Kf").fill("2.5")
    calculate(page)
    expect(page.locator("[data-outcome=finite]")).to_contain_text("Local strain amplitude")
    expect(page.locator("#life-loops .legend")).to_contain_text("Loop 5")


def test_a_long_history_is_counted_by_a_worker(server, page, tmp_path):
    history = np.random.default_rng(1).normal(0, 50, 100_000).round(3)
    np.savetxt(tmp_path / "long.csv", history, "%.3f", header="Stress (MPa)", comments="")
    server.start("--empty")
    become_first_admin(page, server)
    type_curve(page, server)
    page.get_by_label("History file").set_input_files(tmp_path / "long.csv")
    with page.expect_response(re.compile(r"/calculations/\d+/")):
        calculate(page)
    assert blocks_shown(page) == pytest.approx(plain_blocks(history), rel=5e-3)


def test_a_question_is_answered_in_place_and_save_follows_an_edit(server, page):
    server.start("--empty")
    become_first_admin(page, server)
    type_curve(page, server)
    page.get_by_label("Load", exact=True).select_option("spectrum")
    page.get_by_label("Cycles of one block").fill("Stress\tCycles\n600\t1,000\n400\t1,000")
    calculate(page)
    expect(page.locator("#reading tbody")).to_contain_text("1,000")
    page.get_by_label("It is the range").check()
    page.get_by_role("button", name="Go on").click()
    assert blocks_shown(page) == pytest.approx(1000 / (1.5**5 + 1), rel=5e-3)

    expect(page.locator("#edited")).to_be_hidden()
    page.get_by_label("Slope k").fill("3")
    expect(page.locator("#edited")).to_be_visible()
    page.get_by_label("Name", exact=True).fill("Bracket")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Bracket Typed")
    assert blocks_shown(page) == pytest.approx(1000 / (1.5**3 + 1), rel=5e-3)
    page.get_by_role("button", name="Rename").click()
    page.get_by_label("New name").fill("Lug")
    page.get_by_role("button", name="Keep this name").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Lug Typed")


def test_the_curves_on_offer_are_the_materials_after_back_and_after_a_lost_request(server, page):
    server.start()
    become_first_admin(page, server)
    page.goto(f"{server.url}/life/strain/")
    material, curve = page.get_by_label("Material", exact=True), page.get_by_label("Stored curve")
    steel = page.locator("#id_material option", has_text=re.compile("1045.*225"))
    material.select_option(steel.get_attribute("value"))
    expect(curve).to_contain_text("Published: Mattos")
    page.get_by_label("Load", exact=True).select_option("pasted")
    page.get_by_label("Points of one block").fill("200\n-200")
    calculate(page)
    expect(page.locator("[data-outcome=finite]")).to_be_visible()
    page.go_back()
    expect(curve).to_contain_text("Published: Mattos")
    expect(page.get_by_label("Points of one block")).to_be_visible()
    expect(page.get_by_label("Stress amplitude")).to_be_hidden()

    page.route("**/life/strain/?*", lambda route: None)
    material.select_option(index=1)
    expect(curve).to_have_value("")
