"""From a stored step test's readings to its series' limit. The true limit is the simulated one."""

import pytest
from pytest import approx

from analysis.fits.current import current_fits
from analysis.models import Fit
from testing.models import Series, Test
from tests.analysis.thermal_records import ALUMINIUM, STEEL, as_csv, step_record
from tests.data import load


@pytest.fixture
def series(material):
    return Series.objects.create(
        name="Steps", material=material, protocol="thermography", simulated=True
    )


@pytest.fixture
def run(rig, series):
    """A rig runs a step test, and states no plan. With `late`, its readings follow its finish."""

    def run(key, record, outcome="runout", late=False):
        route = f"/api/v1/bench/tests/{key}/"
        start = {"series": series.name, "specimen": key, "stress_amplitude_mpa": 200}
        assert rig.put(route, start | {"simulated": True}).status_code == 201
        readings = {name: values.tolist() for name, values in record.items()}
        ending = {"outcome": outcome, "cycles": int(record["cycles"][-1])}
        posts = [("readings/", readings), ("finish/", ending)]
        for part, body in posts[::-1] if late else posts:
            assert rig.post(route + part, body).status_code < 300
            yield

    return run


@pytest.fixture
def current(series, run_fits):
    def current():
        run_fits()
        return current_fits([series.pk])[series.pk, "limit"].settled

    return current


@pytest.mark.parametrize(
    ("metal", "measure", "within"),
    [(STEEL, "temperature_rise_c", 0.02), (ALUMINIUM, "heating_rate_c_per_cycle", 0.1)],
)
def test_a_rigs_readings_give_the_series_its_limit(
    run, current, series, api, staff, metal, measure, within
):
    list(run("A", step_record(metal, 1)))
    fit = current()
    assert fit.result["fatigue_limit_mpa"] == approx(metal.limit_mpa, rel=within)
    low, high = fit.result["interval_mpa"]
    assert low < metal.limit_mpa < high
    assert [measure in point for point in fit.points] == [True] * len(metal.levels_mpa)
    assert "one-specimen" in [each["code"] for each in fit.warnings]
    assert api.get(f"/api/v1/series/{series.pk}/").json()["fits"]["limit"]["id"] == fit.pk
    assert f"{fit.result['fatigue_limit_mpa']:.0f}" in staff.get(fit.get_absolute_url()).text


def test_two_specimens_share_the_lines_and_a_fractures_heat_is_left_out(run, current):
    list(run("A", step_record(STEEL, 1, per_step=60)))
    list(run("B", step_record(STEEL, 2, per_step=60, broke_at=0.9), "failure"))
    fit = current()
    assert fit.result["fatigue_limit_mpa"] == approx(STEEL.limit_mpa, rel=0.02)
    assert fit.result["specimens"] == 2
    assert {"pooled-specimens", "fracture-cut"} <= {each["code"] for each in fit.warnings}


def test_readings_that_come_after_the_finish_bring_a_new_fit(run, current):
    posts = run("A", step_record(STEEL, 1, per_step=60), late=True)
    next(posts)
    assert current().state == "refused"
    next(posts)
    assert current().result["fatigue_limit_mpa"] == approx(STEEL.limit_mpa, rel=0.02)


def test_an_imported_record_gives_the_limit_and_an_idle_edit_no_new_fit(series, current):
    plan = [{"stress_amplitude_mpa": s, "cycles": STEEL.step_cycles} for s in STEEL.levels_mpa]
    test = Test.objects.create(
        series=series, steps=plan, state="finished", outcome="stopped", cycles=108_000
    )
    assert current().state == "refused"
    load(as_csv(step_record(STEEL, 1, per_step=60)), test=test.pk)
    fit = current()
    assert fit.result["fatigue_limit_mpa"] == approx(STEEL.limit_mpa, rel=0.02)
    Test.objects.get().save()
    assert current() == fit == Fit.objects.filter(kind="limit").latest("pk")
