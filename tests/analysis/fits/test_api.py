import numpy as np
import pytest
from pytest import approx


@pytest.fixture
def line(series_of, api, run_fits):
    body = {"series": series_of("runouts").pk, "kind": "sn", "method": "basquin"}
    made = api.post("/api/v1/fits/", body)
    assert (made.status_code, made.json()["state"]) == (201, "queued")
    address = f"/api/v1/fits/{made.json()['id']}/"
    assert "queued" in api.get(f"{address}curve/").json()["detail"]
    run_fits()
    return address


def test_life_and_strength_are_each_others_inverse(api, line):
    life = api.get(f"{line}life/", {"stress_amplitude_mpa": 300}).json()
    assert (life["design"], life["grade"], life["unit"]) == (
        approx(195_819, abs=1),
        "R90C90",
        "cycles",
    )
    strength = api.get(f"{line}strength/", {"cycles": 195_819}).json()
    assert (strength["design"], strength["unit"]) == (approx(300, abs=0.01), "MPa")


def test_the_curves_are_in_order_and_extrapolation_is_marked(api, line):
    found = api.get(f"{line}curve/").json()
    names = ("design", "survival_90", "median", "survival_10")
    loads = np.array([[point["amplitude"] for point in found[name]] for name in names])
    assert (np.diff(loads, axis=0) > 0).all()
    marks = [point["extrapolated"] for point in found["median"]]
    assert marks[0] and marks[-1] and not all(marks)


@pytest.mark.parametrize(
    ("route", "query", "field"),
    [
        ("life", {}, "stress_amplitude_mpa"),
        ("life", {"strain_amplitude": 0.01}, "stress_amplitude_mpa"),
        ("life", {"stress_amplitude_mpa": "nan"}, "stress_amplitude_mpa"),
        ("life", {"stress_amplitude_mpa": 300, "reliabilty": 0.99}, "reliabilty"),
        ("strength", {"cycles": 1e6, "reliability": 90}, "reliability"),
        ("strength", {"cycles": 0}, "cycles"),
        ("curve", {"extension": "far"}, "extension"),
    ],
)
def test_a_bad_question_names_its_field(api, line, route, query, field):
    reply = api.get(f"{line}{route}/", query)
    assert (reply.status_code, list(reply.json())) == (400, [field])


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"method": "magic"}, "method"),
        ({"kind": "limit"}, "method"),
        ({"method": "basquin", "options": {"limit_mpa": 200}}, "options"),
        ({"options": {"k": "steep"}}, "options"),
        ({"options": {"k": -3}}, "options"),
        ({"options": {"distribution": ["weibull"]}}, "options"),
        ({"pooled_with": [10**30]}, "pooled_with"),
    ],
)
def test_a_bad_request_queues_nothing(api, series, body, field):
    reply = api.post("/api/v1/fits/", {"series": series.pk, "kind": "sn"} | body)
    assert (reply.status_code, list(reply.json()), series.fits.count()) == (400, [field], 0)


def test_a_technician_cannot_change_the_current_fit(api, series):
    assert (
        api.post("/api/v1/fits/", {"series": series.pk, "kind": "sn", "keep": True}).status_code
        == 403
    )


def test_a_limit_has_no_curve(api, staircase, fitted):
    reply = api.get(f"/api/v1/fits/{fitted(staircase, 'limit').pk}/strength/", {"cycles": 1e6})
    assert "one figure" in reply.json()["detail"]
