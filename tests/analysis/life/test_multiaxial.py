import csv
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.life import job
from analysis.life.request import CalculationRequest
from analysis.models import Calculation

ROUTE, PAGE = "/api/v1/life/multiaxial/", "/life/multiaxial/"
CONSTANTS = {"knee_mpa": 232, "knee_cycles": 1e6, "k": 8}
TYPED = {"curve": CONSTANTS, "loading": "shear", "rule": "elementary"}
# Maximum shear finds B the worst (215 against 200), and the plane criteria =C (232 against 215).
NODES = (
    "node,step,S11 (MPa),S12 (MPa)\n"
    "A,1,50,0\nA,2,50,0\nB,1,0,215\nB,2,0,-215\n=C<b>,1,400,0\n=C<b>,2,-400,0\n"
)


def upload(text=NODES):
    return SimpleUploadedFile("nodes.csv", text.encode())


def post_file(api, text=NODES, **inputs):
    return api.post(
        ROUTE, {"file": upload(text), "inputs": json.dumps(TYPED | inputs)}, "multipart"
    )


def between(low, high, component=0):
    return [[value * (at == component) for at in range(6)] for value in (low, high)]


def codes(reply):
    return {each["code"] for each in reply["warnings"]}


def test_nodes_are_ranked_and_each_criterion_names_its_own(api):
    found = post_file(api, block_s=3.6).json()
    assert [row["node"] for row in found["nodes"]] == ["=C<b>", "B", "A"]
    assert (found["blocks"], found["hours"]) == pytest.approx((1e6, 1000))
    assert found["safety_factor"] == pytest.approx(1)
    assert abs(found["plane"]["normal"][0]) == pytest.approx(0.5**0.5, abs=1e-4)
    assert found["plane"]["normal_max_mpa"] == pytest.approx(200)
    assert [each["node"] for each in found["criteria"]] == ["=C<b>", "B", "=C<b>"]
    assert found["nodes"][2]["findley"] == {"outcome": "no-damage", "blocks": None}
    assert found["conversion"] is None
    by_shear = post_file(api, criterion="maximum-shear").json()
    assert (by_shear["node"], by_shear["plane"]) == ("B", None)
    assert by_shear["blocks"] == pytest.approx(1e6 * (232 / 215) ** 8)


def test_nodes_of_infinite_life_are_still_ranked(api):
    found = post_file(api, rule="original", curve=CONSTANTS | {"knee_mpa": 464}).json()
    assert (found["outcome"], found["blocks"], found["node"]) == ("infinite", None, "=C<b>")
    assert found["safety_factor"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("tensors", "outcome", "damage"),
    [(between(9, 9), "no-damage", 0), (between(0, 700, 3), "static-failure", None)],
)
def test_a_life_that_is_no_number_is_named(api, staff, tensors, outcome, damage):
    body = TYPED | {"tensors_mpa": tensors, "ultimate_mpa": 600, "name": "Pin"}
    found = api.post(ROUTE, body).json()
    assert (found["outcome"], found["damage"], found["blocks"]) == (outcome, damage, None)
    assert f'data-outcome="{outcome}"' in staff.get(f"/calculations/{found['calculation']}/").text


def test_a_curve_of_normal_stress_is_converted_with_its_strength_by_a_named_rule(api):
    body = {
        "curve": CONSTANTS | {"knee_mpa": 400},
        "loading": "normal",
        "mean_stress": "goodman",
        "ultimate_mpa": 1000,
        "limit_ratio": 0.6,
        "tensors_mpa": between(-200, 600),
    }
    found = api.post(ROUTE, body).json()
    # As in plain bending: 400/(1 − 200/1000) is 500 MPa.
    assert found["blocks"] == pytest.approx(1e6 * (400 / 500) ** 8)
    assert "τ = 0.6·σ" in found["conversion"]
    assert "converted-to-shear" in codes(found)
    assert found["curve"]["knee_mpa"] == pytest.approx(240)
    assert found["constants"]["ultimate_mpa"] == {"value": 600, "origin": "in shear: 0.6 × typed"}


@pytest.mark.parametrize(("loading", "component"), [("shear", 3), ("normal", 0)])
def test_a_stored_curve_gives_its_own_life_under_its_own_load(
    api, series_of, fitted, loading, component
):
    key = f"fit-{fitted(series_of('base', loading=loading, r_ratio=-1)).pk}"
    plain = api.post(
        "/api/v1/life/stress/", {"curve": key, "loading": loading, "amplitude_mpa": 310}
    )
    found = api.post(ROUTE, {"curve": key, "tensors_mpa": between(-310, 310, component)}).json()
    assert found["blocks"] == pytest.approx(plain.json()["blocks"])
    assert (found["curve"]["key"], bool(found["conversion"])) == (key, loading == "normal")


def test_loads_out_of_phase_and_ignored_means_are_warned_of(api):
    tensors = [[300, 0, 0, 0, 0, 0], [100, 0, 0, 150, 0, 0], [-100, 0, 0, 0, 0, 0]]
    found = api.post(ROUTE, TYPED | {"tensors_mpa": tensors, "criterion": "findley"}).json()
    assert {"non-proportional", "mean-ignored", "static-unchecked"} <= codes(found)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"loading": None}, "loading"),
        ({"tensors_mpa": None}, "tensors_mpa"),
        ({"tensors_mpa": [[1] * 6, [1] * 5]}, "tensors_mpa"),
        ({"tensors_mpa": [[1] * 6, [None] * 6]}, "tensors_mpa"),
        ({"limit_ratio": 1}, "limit_ratio"),
        ({"load_factor": 0.58}, "load_factor"),
        ({"curve": "fit-99", "loading": None}, "curve"),
        ({"mean_stress": "goodman"}, "ultimate_mpa"),
    ],
)
def test_bad_input_names_its_field(api, change, field):
    body = TYPED | {"tensors_mpa": between(0, 100)} | change
    reply = api.post(ROUTE, {name: value for name, value in body.items() if value is not None})
    assert (reply.status_code, list(reply.json())) == (400, [field])


def test_a_gap_is_refused_with_its_row_in_the_api_and_on_the_page(api, staff):
    text = NODES.replace("-215", "NaN")
    reply = post_file(api, text)
    assert reply.status_code == 400
    assert "Row 5" in reply.text
    page = staff.post(
        PAGE, CONSTANTS | {"source": "typed", "loading": "shear", "file": upload(text)}
    )
    assert "Row 5" in page.context["form"].errors["file"][0]


def test_the_example_waits_for_a_worker_and_stays_labelled_simulated(api, staff):
    reply = post_file(api, staff.get(f"{PAGE}example.csv").getvalue().decode())
    assert (reply.status_code, reply.json()["state"]) == (202, "queued")
    job.run(pk := reply.json()["id"])
    found = api.get(f"/api/v1/calculations/{pk}/").json()
    assert (found["state"], len(found["result"]["nodes"])) == ("done", 24)
    assert "simulated-loads" in codes(found)
    page = staff.get(f"/calculations/{pk}/")
    assert all("simulated loads" in plot.title for plot in page.context["plots"])
    lines = staff.get(f"/calculations/{pk}/nodes.csv").getvalue().decode().splitlines()
    assert [row["simulated"] for row in csv.DictReader(lines)] == ["True"] * 24


def test_progress_is_told_after_each_node(tmp_path):
    (path := tmp_path / "nodes.csv").write_text(NODES)
    shares = []
    job.solve("multiaxial", CalculationRequest(TYPED, path, shares.append))
    assert shares == pytest.approx([0.4, 0.7, 1])


def test_a_nodes_name_stays_text_on_the_page_in_plots_and_in_the_ranking(staff):
    form = CONSTANTS | {"source": "typed", "loading": "shear", "repeating": "on", "file": upload()}
    page = staff.post(PAGE, form, follow=True)
    assert "=C&lt;b&gt;" in page.text
    assert "C<b>" not in page.text + json.dumps([plot.figure for plot in page.context["plots"]])
    ranking = staff.get(f"/calculations/{Calculation.objects.get().pk}/nodes.csv").getvalue()
    first = next(csv.DictReader(ranking.decode().splitlines()))
    assert (first["node"], float(first["findley_blocks"])) == ("'=C<b>", pytest.approx(1e6, 1e-5))


def test_the_page_starts_on_the_curve_that_its_address_names(staff, series_of, fitted):
    key = f"fit-{fitted(series_of('base')).pk}"
    assert f'value="{key}" selected' in staff.get(PAGE, {"curve": key}).text
