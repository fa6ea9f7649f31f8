import json
from datetime import timedelta

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from pytest import approx

from analysis.approval.signature import approve, withdraw
from analysis.catalogue.material import Catalogue
from analysis.fatigue.grades import ReliabilityLevel
from analysis.fits.kinds import curve_model
from analysis.life import job
from analysis.life.calculators.stress import examples
from analysis.models import Calculation
from fatiguedb.core import jobs
from materials.models import Material, PropertyValue

KSI = 6.894757
TYPED = {"curve": {"knee_mpa": 200, "knee_cycles": 1e6, "k": 5}}
SAE_1045 = {"modulus_mpa": 29_000 * KSI, "sigma_f_mpa": 178 * KSI, "b": -0.095, "epsilon_f": 1}
SAE_1045 |= {"c": -0.66, "k_prime_mpa": 195 * KSI, "n_prime": 0.18, "transition_reversals": 8222.5}
ROOM = {"r_ratio": -1, "temperature_min_c": 20, "temperature_max_c": 20}
LONG = b"Stress (MPa)\n" + b"300.00\n-300.00\n" * 40_000


@pytest.fixture
def viewer(api_as):
    return api_as("viewer")


@pytest.fixture
def ask(viewer):
    def post(kind="stress", status=200, file=None, **inputs):
        body, how = inputs, "json"
        if file:
            body = {"file": SimpleUploadedFile("h.csv", file), "inputs": json.dumps(inputs)}
            how = "multipart"
        reply = viewer.post(f"/api/v1/life/{kind}/", body, format=how)
        assert reply.status_code == status, reply.content
        return json.loads(reply.content, parse_constant=pytest.fail)

    return post


@pytest.fixture
def fit(series_of, fitted):
    return fitted(series_of("base", r_ratio=-1))


def codes(reply):
    return {each["code"] for each in reply["warnings"]}


def middle(fit):
    return float(np.sqrt(np.prod(curve_model(fit).traits.load_range)))


def test_a_viewer_gets_a_historys_life_and_nothing_is_stored(ask):
    history = [50 * x for x in (-2, 1, -3, 5, -1, 3, -4, 4, -2)]
    reply = ask(
        **TYPED,
        history_mpa=history,
        repeating=True,
        mean_stress="goodman",
        ultimate_mpa=800,
        rule="haibach",
        block_s=9,
    )
    # Amplitudes 75, 100, 175 and 225, about −25, 50, 25 and 25.
    below = sum((each / 200) ** 9 for each in (75, 100 / (1 - 50 / 800), 175 / (1 - 25 / 800)))
    blocks = 1e6 / (below + (225 / (1 - 25 / 800) / 200) ** 5)
    found = [reply[name] for name in ("damage", "blocks", "cycles", "hours")]
    assert found == approx([1 / blocks, blocks, 4 * blocks, blocks / 400])
    assert reply["worst_cycles"][0]["amplitude_mpa"] == 225
    assert not Calculation.objects.exists()


@pytest.mark.parametrize(
    ("rpm", "rule", "blocks"),
    [
        (12_000, "elementary", 2.11033e11),
        (12_000, "haibach", 1.09944e16),
        (1200, "elementary", 4.91047e10),
        (1200, "haibach", 6.1370e14),
    ],
)
def test_the_crankshaft(ask, rpm, rule, blocks):
    reply = ask(**examples.EXAMPLES[f"crankshaft-{rpm}"][2] | {"rule": rule})
    assert (reply["blocks"], reply["hours"]) == approx((blocks, blocks * 2 / rpm / 60), rel=2e-5)
    assert reply["safety_factor"] > 1


def test_neubers_rule_on_typed_and_on_published_constants(ask, library):
    steel = Material.objects.get(designation__contains="1045", condition__contains="225")
    for constants in (SAE_1045, Catalogue(steel, None).constants[0].provenance.key):
        for notch in ({"kf": 2.5}, {"kt": 3, "q": 0.75}):
            reply = ask("strain", constants=constants, nominal_amplitude_mpa=200, **notch)
            found = [reply[name] for name in ("stress_amplitude_mpa", "strain_amplitude", "cycles")]
            assert found == approx([397.829, 0.00314287, 20_439], rel=3e-5)
    key = reply["curve"]["key"]
    assert "extrapolated" in codes(ask("strain", constants=key, nominal_amplitude_mpa=150))
    morrow = ask(curve=key, amplitude_mpa=350, mean_mpa=100, mean_stress="morrow")
    assert morrow["cycles"] == approx(111_148, rel=1e-5)
    assert (
        "median only"
        in ask(status=400, curve=key, amplitude_mpa=350, reliability=0.9)["reliability"][0]
    )


def test_a_cyclic_curve_that_was_not_given_is_called_derived(ask):
    four = SAE_1045 | {"k_prime_mpa": None, "n_prime": None}
    reply = ask("strain", constants=four, history_mpa=[0, 300, -100, 200], kf=2, mean_stress="swt")
    assert (codes(reply), reply["constants"]["n_prime"]) == ({"derived"}, approx(0.095 / 0.66))


@pytest.mark.parametrize(
    ("inputs", "outcome", "damage"),
    [
        ({"amplitude_mpa": 100, "rule": "original"}, "infinite", 0),
        ({"history_mpa": [4, 4, 4]}, "no-damage", 0),
        ({"history_mpa": [-10, -500], "mean_stress": "swt"}, "no-damage", 0),
        (
            {"history_mpa": [900, 950], "mean_stress": "goodman", "ultimate_mpa": 800},
            "static-failure",
            None,
        ),
    ],
)
def test_named_results_have_no_number_for_a_life(ask, inputs, outcome, damage):
    reply = ask(**TYPED, **inputs, block_s=1, required_blocks=10)
    found = [reply[name] for name in ("outcome", "damage", "blocks", "cycles", "hours")]
    assert found == [outcome, damage, None, None, None]


@pytest.mark.parametrize(
    ("inputs", "field", "words"),
    [
        ({"history_mpa": [1, 2, None, 4]}, "history_mpa", "Row 3"),
        ({"history_mpa": [1, "2"]}, "history_mpa", "Row 2"),
        ({"history_mpa": [0, 3e8]}, "scale_mpa", "Check its unit"),
        ({}, "amplitude_mpa", "exactly one"),
        ({"amplitude_mpa": 1, "history_mpa": [1, 2]}, "amplitude_mpa", "exactly one"),
        ({"amplitude_mpa": 1, "mean_stress": "goodman"}, "ultimate_mpa", "needs"),
        ({"amplitude_mpa": 1, "curve": "fit-99"}, "curve", "no such"),
        (
            {"amplitude_mpa": 1, "curve": {"knee_mpa": 1, "knee_cycles": 1, "k": -5}},
            "curve",
            "at least 1",
        ),
        ({"amplitude_mpa": 1, "curve": [1]}, "curve", "Invalid"),
        ({"amplitude_mpa": 1, "surface": "forged"}, "surface_factor", "Type a factor"),
        ({"amplitude_mpa": 1, "rules": "original"}, "rules", "no such field"),
        ({"history_mpa": [0, 300], "mean_mpa": 100}, "mean_mpa", "only with"),
        ({"amplitude_mpa": 1, "scale_mpa": 100}, "scale_mpa", "only with"),
        ({"file": b"load\n1\n2\n3\n"}, "scale_mpa", "not a stress"),
        ({"file": b"load\n1\n2\n\n3\n", "scale_mpa": 1}, "file", "Row 4"),
    ],
)
def test_bad_input_names_its_field(ask, inputs, field, words):
    assert words in str(ask(status=400, **TYPED | inputs)[field])


def test_nan_in_json_is_refused_with_its_row(viewer):
    body = json.dumps(TYPED | {"history_mpa": [1.0, float("nan"), 2.0]})
    reply = viewer.post("/api/v1/life/stress/", body, content_type="application/json")
    assert "Row 2" in reply.json()["history_mpa"][0]


def test_a_history_may_be_longer_than_other_requests(ask):
    reply = ask(**TYPED, history_mpa=[300.00000001, -300.00000001] * 120_000)
    assert reply["blocks"] == approx(1e6 / 1.5**5 / 120_000)


def test_unsafe_choices_are_warned_of(ask):
    steps = [{"amplitude_mpa": 300, "mean_mpa": 100}, {"amplitude_mpa": 100}]
    assert codes(ask(**TYPED, spectrum=steps, rule="original")) == {
        "original-unsafe",
        "mean-ignored",
    }
    assert codes(ask(**TYPED, amplitude_mpa=100, rule="original")) == set()
    assert codes(ask(**TYPED, amplitude_mpa=100, rule="original", family="aluminium")) == {
        "original-unsafe"
    }


def test_factors_lower_the_knee(ask):
    part = {
        "family": "steel",
        "ultimate_mpa": 600,
        "surface": "machined",
        "diameter_mm": 30,
        "kf": 2,
    }
    reply = ask(**TYPED, **part, amplitude_mpa=90, fretting_factor=0.9)
    assert reply["curve"]["knee_mpa"] == approx(
        200 * 4.51 * 600**-0.265 * 1.24 * 30**-0.107 * 0.9 / 2
    )


@pytest.mark.parametrize(
    "grade", [ReliabilityLevel(0.5, None), ReliabilityLevel(0.9, 0.9), ReliabilityLevel(0.99, 0.95)]
)
def test_a_fitted_curve_gives_the_life_that_its_own_page_does(ask, fit, grade):
    answer = curve_model(fit).life_at(middle(fit), grade)
    reply = ask(
        curve=f"fit-{fit.pk}",
        amplitude_mpa=middle(fit),
        reliability=grade.reliability,
        confidence=grade.confidence,
    )
    assert reply["cycles"] == approx(answer.design if grade.confidence else answer.median, rel=1e-3)


def test_the_knee_is_the_strength_at_the_longest_test(ask, series_of, fitted):
    limited = fitted(series_of("runouts", r_ratio=-1))
    model = curve_model(limited).fit
    reply = ask(curve=f"fit-{limited.pk}", amplitude_mpa=50, rule="original")
    strength = (
        curve_model(limited).load_at(model.cycles_range[1], ReliabilityLevel(0.5, None)).median
    )
    assert (reply["outcome"], reply["curve"]["knee_mpa"]) == ("infinite", approx(strength))
    assert "extrapolated" in codes(reply)


def test_a_curve_at_another_ratio_needs_a_named_model(ask, series_of, fitted, material):
    fit = fitted(series_of("base", r_ratio=0))
    stress, key = middle(fit), f"fit-{fit.pk}"
    own = ask(curve=key, amplitude_mpa=stress, mean_mpa=stress)
    assert "R = 0" in ask(status=400, curve=key, amplitude_mpa=stress)["mean_stress"][0]
    PropertyValue.objects.create(
        material=material, quantity="ultimate_strength_mpa", value=2000, origin="measured"
    )
    converted = ask(curve=key, amplitude_mpa=stress / (1 - stress / 2000), mean_stress="goodman")
    assert converted["cycles"] == approx(own["cycles"], rel=1e-4)
    assert "converted" in codes(converted) - codes(own)


def test_shear_and_normal_and_two_notches_are_never_mixed(ask, series_of, fitted, material):
    PropertyValue.objects.create(
        material=material, quantity="ultimate_strength_mpa", value=2000, origin="measured"
    )
    asked = {
        "curve": f"fit-{fitted(series_of('base', loading='shear', kt=2)).pk}",
        "amplitude_mpa": 300,
    }
    assert "never mixed" in ask(status=400, **asked)["loading"][0]
    asked["loading"] = "shear"
    assert "in shear" in ask(status=400, **asked, mean_stress="goodman")["ultimate_mpa"][0]
    assert "notched" in ask(status=400, **asked, kf=2)["kf"][0]
    assert "r-not-stated" in codes(ask(**asked))


def test_the_marks_of_a_series_reach_the_result(ask, series_of, fitted):
    fit = fitted(series_of("base", simulated=True, not_for_design=True))
    reply = ask(curve=f"fit-{fit.pk}", amplitude_mpa=middle(fit))
    assert {"simulated", "not-for-design"} <= codes(reply)
    assert (reply["curve"]["simulated"], reply["curve"]["not_for_design"]) == (True, True)


def test_a_saved_calculation_names_its_revision_and_learns_of_its_withdrawal(
    ask, fit, user, viewer
):
    curve = approve(user("engineer"), fit, ROOM)
    key = f"curve-{curve.pk}"
    reply = ask(status=201, curve=key, history_mpa=[middle(fit), -middle(fit)], name="Axle")
    assert reply["curve"]["revision"] == 1
    assert not {"outside-approval", "extrapolated"} & codes(reply)
    assert {"outside-approval", "extrapolated"} <= codes(ask(curve=key, amplitude_mpa=40))
    saved = Calculation.objects.get()
    assert (saved.curve, saved.fit) == (curve, fit)
    assert np.loadtxt(saved.load_history.path, skiprows=1).tolist() == [middle(fit), -middle(fit)]

    withdraw(user("engineer"), curve, "Wrong batch.")
    assert "withdrawn" in codes(viewer.get("/api/v1/calculations/").json()["results"][0])
    assert "withdrawn" in codes(ask(curve=key, amplitude_mpa=middle(fit)))


def test_a_large_file_is_left_to_a_task_which_is_safe_to_run_twice(ask, viewer, api_as):
    pk = ask(status=202, file=LONG, **TYPED)["id"]
    route = f"/api/v1/calculations/{pk}/"
    assert viewer.post(f"{route}save/", {"name": "Early"}).status_code == 400
    job.run(pk)
    job.run(pk)
    found = viewer.get(route).json()
    assert (found["state"], Calculation.objects.get().starts) == ("done", 1)
    assert found["result"]["blocks"] == approx(1e6 / 1.5**5 / 40_000)
    assert viewer.get("/api/v1/calculations/").json()["count"] == 0
    assert api_as("technician").post(f"{route}save/", {"name": "Mine"}).status_code == 403
    assert viewer.post(f"{route}save/", {"name": "Long"}).json()["name"] == "Long"


def test_a_task_records_a_refusal_and_gives_up_on_one_that_kills_its_worker(ask):
    refused, fatal = (ask(status=202, file=LONG + b"NaN\n1\n", **TYPED)["id"] for _ in range(2))
    Calculation.objects.filter(pk=fatal).update(starts=5)
    job.run(refused)
    job.run(fatal)
    first, second = Calculation.objects.order_by("pk")
    assert (first.state, first.reason[:10], second.state) == ("refused", "Row 80002:", "failed")
    assert 0 < first.progress < 1


def test_the_sweep_resends_a_lost_task_and_clears_only_old_drafts(ask, monkeypatch):
    sent = []
    monkeypatch.setattr(jobs, "send", lambda _, pk, queue: sent.append(pk) or True)
    lost = ask(status=202, file=LONG, **TYPED)["id"]
    ask(file=LONG[:43], **TYPED)
    saved = ask(status=201, **TYPED, amplitude_mpa=300, name="Kept")["calculation"]
    Calculation.objects.exclude(pk=lost).update(created_at=timezone.now() - timedelta(days=8))
    Calculation.objects.update(resend_at=timezone.now())
    job.JOB.sweep()
    job.JOB.sweep()
    assert sent == [lost]
    assert set(Calculation.objects.values_list("pk", flat=True)) == {lost, saved}
    assert [each.id for each in Calculation.history.all()] == [saved]


def test_a_modulus_in_gpa_is_refused(api):
    constants = {"modulus_mpa": 200, "sigma_f_mpa": 1000, "b": -0.09, "epsilon_f": 0.5, "c": -0.6}
    reply = api.post("/api/v1/life/strain/", {"constants": constants, "nominal_amplitude_mpa": 300})
    assert reply.status_code == 400 and "GPa" in reply.json()["constants"][0]
