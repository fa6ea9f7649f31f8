import pytest
from pytest import approx

from testing.models import Machine
from testing.rigs.presets import PRESETS
from tests.conftest import bearer
from tests.forms import errors, submit


def test_the_api_makes_a_machine_and_converts_both_ways(api):
    body = {"name": "B", "load_model": "rotating-beam", "parameters": {"arm_mm": 100}}
    made = api.post("/api/v1/machines/", body)
    assert made.status_code == 201
    route = f"/api/v1/machines/{made.json()['id']}"
    setting = api.get(f"{route}/setting/", {"stress_amplitude_mpa": 345.324, "diameter_mm": 7.62})
    assert setting.json() == approx({"weight_n": 300}, abs=1e-3)
    stress = api.get(f"{route}/stress/", {"weight_n": 300, "diameter_mm": 7.62}).json()
    assert (stress["stress_amplitude_mpa"], stress["moment_nm"]) == approx((345.324, 15), abs=1e-3)


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("stress_amplitude_mpa=300", "diameter_mm"),
        ("stress_amplitude_mpa=300&diameter_mm=0", "diameter_mm"),
        ("stress_amplitude_mpa=nan&diameter_mm=8", "stress_amplitude_mpa"),
        ("stress_amplitude_mpa=900&diameter_mm=8", "stress_amplitude_mpa"),
    ],
)
def test_a_setting_that_cannot_be_given_names_the_field(api, beam, query, field):
    reply = api.get(f"/api/v1/machines/{beam.pk}/setting/?{query}")
    assert (reply.status_code, list(reply.json())) == (400, [field])


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_needs_only_what_its_paper_leaves_out(staff, preset):
    address = f"/machines/add/?preset={preset}"
    if preset == "dead-weight-beam":
        assert list(errors(submit(staff, address, name="Ours"))) == ["arm_mm"]
    submit(staff, address, name="Ours", arm_mm="100")
    assert Machine.objects.get().load_model == PRESETS[preset]["load_model"]


def test_a_linkage_that_jams_is_refused_at_the_crank(staff):
    links = {"ground_mm": 120, "crank_mm": 60, "coupler_mm": 110, "rocker_mm": 55}
    fields = {"name": "I", "acceleration_coefficient": "", "r_ratio": "", **links}
    faults = errors(submit(staff, "/machines/add/?preset=inertial-torsion", **fields))
    assert list(faults) == ["crank_mm"] and "turn fully" in faults["crank_mm"]


def test_an_inertial_rigs_page_plots_one_turn_with_its_r(staff):
    machine = Machine.objects.create(**PRESETS["inertial-torsion"])
    reply = staff.get(machine.get_absolute_url(), {"diameter_mm": "4,7", "motor_rpm": "1289"})
    plot = reply.context["plot"]
    stress = plot.figure["data"][0]["y"]
    assert (max(stress) - min(stress)) / 2 == approx(154.670, abs=1e-3)
    assert "R = −0.915" in plot.title and "268\xa0MPa" in reply.text


def test_a_load_table_marks_what_is_beyond_the_machine(staff, beam):
    query = {"diameter_mm": 7.62, "from_mpa": 345.324, "to_mpa": 1036, "step_mpa": 345.324}
    rows = staff.get(f"/machines/{beam.pk}/load-table/", query).context["rows"]
    assert [row.setting["weight_n"] for row in rows] == approx([300, 600, 900], abs=0.01)
    assert [bool(row.overload) for row in rows] == [False, False, True]


def test_a_machines_token_is_shown_once_and_can_be_revoked(staff, machine):
    secret = staff.post(f"/machines/{machine.pk}/tokens/").context["secret"]
    assert secret not in staff.get(machine.get_absolute_url()).text
    assert bearer(secret).get("/api/v1/bench/tests/K/").status_code == 404
    staff.post(f"/machine-tokens/{machine.tokens.get().pk}/revoke/")
    assert bearer(secret).get("/api/v1/bench/tests/K/").status_code == 401
