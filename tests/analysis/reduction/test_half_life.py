import json
import math
import re

import numpy as np
import pytest
from django.urls import reverse
from pytest import approx

from analysis import tasks
from analysis.models import Reduction
from analysis.reduction import store
from fatiguedb.core import jobs
from materials.models import PropertyValue
from testing.models import Series, Specimen, Test
from tests.analysis import strain_records as true
from tests.data import load, sample
from tests.pages import figures

BENCH = "/api/v1/bench/tests"


@pytest.fixture
def strained(material):
    return Series.objects.create(name="LCF", material=material, control="strain")


@pytest.fixture
def run(rig, strained):
    """A rig's test, with loops by their cycle, or a continuous record."""

    def post(amplitude, life, loops=None, record=None, key="K"):
        start = {"series": "LCF", "specimen": key, "strain_amplitude": amplitude}
        assert rig.put(f"{BENCH}/{key}/", start).status_code == 201
        for cycle, channels in (loops or {}).items():
            body = {"cycle": cycle} | {name: list(each) for name, each in channels.items()}
            assert rig.post(f"{BENCH}/{key}/loops/", body).status_code == 200
        if record:
            body = {name: each.tolist() for name, each in record.items()}
            assert rig.post(f"{BENCH}/{key}/readings/", body).status_code == 200
        rig.post(f"{BENCH}/{key}/finish/", {"outcome": "failure", "cycles": life})
        return Test.objects.get(key=key)

    return post


@pytest.fixture
def reduced(api):
    return lambda test, **query: api.get(f"/api/v1/tests/{test.pk}/reduction/", query).json()


def noisy(amplitude, seed=0, scale=1):
    record = true.record(amplitude, 1, seed=seed)
    return {"strain": record["strain"], "stress_mpa": scale * record["stress_mpa"]}


def codes(result):
    return {each["code"] for each in result["warnings"]}


def test_noisy_loops_give_the_constants_that_they_were_built_from(run, strained, fitted, staff):
    for index, amplitude in enumerate((0.015, 0.01, 0.007, 0.005, 0.0035, 0.0025)):
        life = round(true.life_of(amplitude))
        loops = {1: noisy(amplitude, scale=0.8), life // 2: noisy(amplitude, index)}
        run(amplitude, life, loops, key=f"K{index}")
    fit = fitted(strained, "strain")
    expected = {
        **{"sigma_f_mpa": true.SIGMA_F, "b": true.B, "epsilon_f": true.EPSILON_F, "c": true.C},
        **{"k_prime_mpa": true.K_PRIME, "n_prime": true.N_PRIME, "modulus_mpa": true.E},
    }
    assert {name: fit.result[name] for name in expected} == approx(expected, rel=0.02)
    plots = figures(staff.get(strained.get_absolute_url()).text)
    assert (
        len(list(plots[f"series-{strained.pk}-cyclic"].select_traces({"name": "Half-life loops"})))
        == 6
    )


def softening(count):
    return np.interp(count, [0, 1.5, 10, 80, 100], [1.2, 1.2, 1, 1, 0])


def test_a_continuous_record_gives_half_life_softening_and_the_life_at_a_drop(run, reduced, staff):
    test = run(0.006, 100, record=true.record(0.006, 100, 100, peak=softening))
    reduction = reduced(test, load_drop_percent=25)
    assert (reduction["loops"], reduction["behaviour"]) == (99, "softening")
    assert reduction["stress_change"] == approx(1 / 1.2 - 1, abs=0.005)
    assert reduction["measured"]["load_drop_cycles"] == approx(85, abs=1)
    assert (
        reduction["half_life_cycle"] == approx(42.5, abs=1)
        and reduced(test)["half_life_cycle"] == 50
    )
    stress = true.stress_of(0.006)
    assert reduction["measured"]["stress_amplitude_mpa"] == approx(stress, rel=0.005)
    assert reduction["measured"]["plastic_strain_amplitude"] == approx(
        0.006 - stress / true.E, rel=0.02
    )
    plots = figures(staff.get(f"/tests/{test.pk}/reduction/").text)
    assert [trace.name for trace in plots["peaks"].data[2:]] == ["Half life, 50", "Failure, 100"]


def test_a_typed_value_is_never_overwritten_and_comes_first(run, strained, fitted, reduced):
    test = run(0.006, 100, record=true.record(0.006, 100, 100, peak=softening))
    strained.load_drop_percent = 25
    strained.save()
    (point,) = fitted(strained, "strain").points
    assert (point["cycles"], point["stress_amplitude_mpa"]) == approx(
        (85, true.stress_of(0.006)), rel=0.015
    )
    test.refresh_from_db()
    assert (test.stress_amplitude_mpa, test.cycles) == (None, 100)
    test.stress_amplitude_mpa, test.load_drop_cycles = 444, 90
    test.save()
    (point,) = fitted(strained, "strain").points
    assert (point["cycles"], point["stress_amplitude_mpa"]) == (90, 444)
    assert reduced(test)["typed"]["stress_amplitude_mpa"] == 444


def test_force_needs_a_section_and_is_reduced_once_it_has_one(run, reduced, strained, fitted):
    loop = noisy(0.006)
    test = run(
        0.006, 100, {50: {"strain": loop["strain"], "force_n": loop["stress_mpa"] * 25 * math.pi}}
    )
    assert codes(reduced(test)) == {"no-section"}
    assert "stress_amplitude_mpa" not in fitted(strained, "strain").points[0]
    specimen = Specimen.objects.get()
    specimen.diameter_mm = 10
    specimen.save()
    stress = fitted(strained, "strain").points[0]["stress_amplitude_mpa"]
    assert stress == approx(true.stress_of(0.006), rel=0.005)


def test_peaks_alone_give_the_half_life_stress(run, reduced):
    cycles = np.arange(1.0, 101)
    peaks = {
        "cycles": cycles,
        "stress_max_mpa": 450 + 0 * cycles,
        "stress_min_mpa": -350 + 0 * cycles,
    }
    reduction = reduced(run(0.006, 100, record=peaks))
    assert (
        reduction["measured"]["stress_amplitude_mpa"],
        reduction["measured"]["stress_mean_mpa"],
    ) == (
        400,
        50,
    )
    assert reduction["behaviour"] == "stable"


@pytest.mark.parametrize(
    ("cycle", "change", "code", "stress_is_known"),
    [
        (50, lambda e, s: (100 * e, s), "strain-in-per-cent", True),
        (50, lambda e, s: (1.2 * e, s), "strain-off-target", True),
        (50, lambda e, s: (e, np.minimum(s, 380)), "clipped-loops", False),
        (50, lambda e, s: (e[:120], s[:120]), "incomplete-loops", False),
        (50, lambda e, s: (e[::10], s[::10]), "no-modulus", True),
        (3, lambda e, s: (e, s), "no-half-life", False),
    ],
)
def test_a_bad_loop_gets_a_plain_message(run, reduced, staff, cycle, change, code, stress_is_known):
    loop = dict(zip(("strain", "stress_mpa"), change(*noisy(0.006).values()), strict=True))
    test = run(0.006, 100, {cycle: loop})
    reduction = reduced(test)
    assert code in codes(reduction)
    assert bool(reduction["measured"]["stress_amplitude_mpa"]) == stress_is_known
    assert "hysteresis" in figures(staff.get(f"/tests/{test.pk}/reduction/").text)


def test_a_modulus_that_cannot_be_measured_is_that_of_the_tests_own_temperature(
    run, reduced, material
):
    stated = {"material": material, "quantity": "modulus_mpa", "origin": "measured"}
    PropertyValue.objects.create(value=210_000, **stated)
    PropertyValue.objects.create(value=160_000, temperature_c=600, **stated)
    test = run(0.006, 100, {50: {name: each[::10] for name, each in noisy(0.006).items()}})
    Test.objects.filter(pk=test.pk).update(temperature_c=600)
    measured = reduced(test)["measured"]
    elastic = measured["stress_amplitude_mpa"] / 160_000
    assert measured["plastic_strain_amplitude"] == approx(measured["strain_amplitude"] - elastic)


def test_void_readings_leave_the_reduction(run, reduced, api):
    record = true.record(0.006, 20, 100)
    record["stress_mpa"][1000] = 5000
    test = run(0.006, 20, record=record)
    assert reduced(test)["measured"]["stress_amplitude_mpa"] > 2000
    api.post(f"/api/v1/tests/{test.pk}/void/", {"first": 1001, "last": 1001, "reason": "Spike"})
    assert reduced(test)["measured"]["stress_amplitude_mpa"] == approx(
        true.stress_of(0.006), rel=0.01
    )


def test_a_long_record_is_reduced_by_a_worker_once(
    run, api, monkeypatch, django_capture_on_commit_callbacks
):
    sent = []
    monkeypatch.setattr(store, "QUICK_SAMPLES", 100)
    monkeypatch.setattr(jobs, "send", lambda task, pk, queue: sent.append(pk))
    test = run(0.006, 20, record=true.record(0.006, 20, 100))
    address = f"/api/v1/tests/{test.pk}/reduction/"
    with django_capture_on_commit_callbacks(execute=True):
        assert [api.get(address).status_code for _ in range(2)] == [202, 202]
    assert sent == [test.pk]
    tasks.reduce_test(test.pk)
    assert api.get(address).json()["loops"] == Reduction.objects.get().loop_count == 19


@pytest.mark.samples
def test_the_s355_record_splits_into_eleven_closed_loops(strained, material, reduced, staff):
    PropertyValue.objects.create(
        material=material, quantity="modulus_mpa", value=2e5, origin="measured"
    )
    test = Test.objects.create(series=strained, strain_amplitude=0.02)
    path = sample("rigs/s355-loops.csv")
    units = {"e_true": "strain [fraction]", "Sigma_true": "stress [MPa]"}
    load(path, path.name, test=test.pk, columns=units)
    reduction = reduced(test)
    assert (reduction["loops"], reduction["behaviour"]) == (11, "hardening")
    assert reduction["measured"]["stress_amplitude_mpa"] == approx(495, abs=8)
    assert reduction["measured"]["plastic_strain_amplitude"] == approx(0.0175, abs=0.001)
    plot = figures(staff.get(f"/tests/{test.pk}/reduction/").text)["hysteresis"]
    for trace in plot.data:
        assert trace.x[0] == approx(trace.x[-1], abs=0.0015) and min(trace.x) < -0.019
    assert "NaN" not in json.dumps(reduction)


@pytest.mark.parametrize("load", ["stress_mpa", "force_n"])
@pytest.mark.parametrize(("samples", "is_closed"), [(40, True), (30, False)])
def test_only_a_whole_cycle_is_drawn_closed(run, staff, load, samples, is_closed):
    angle = np.arange(samples) * 2 * np.pi / 40
    loop = {"strain": 0.005 * np.sin(angle), load: 300 * np.sin(angle + 0.3)}
    test = run(0.005, 100, {50: loop})
    reduction = staff.get(reverse("test-reduction", args=[test.pk])).text
    plots = figures(reduction) | figures(staff.get(f"/tests/{test.pk}/readings/").text)
    (drawn,) = (
        trace for plot in plots.values() for trace in plot.data if trace.name.startswith("Cycle 50")
    )
    assert len(drawn.x) == samples + is_closed
    assert ((drawn.x[0], drawn.y[0]) == (drawn.x[-1], drawn.y[-1])) == is_closed
    assert test.loops.get().count == samples
    assert not re.search(r">\s*· <a", reduction)


def test_a_doubtful_modulus_is_warned_of_in_the_fit_that_uses_it(run, strained, fitted, staff):
    strained.material.family = "aluminium"
    strained.material.save()
    PropertyValue.objects.create(
        material=strained.material, quantity="modulus_mpa", value=true.E, origin="measured"
    )
    for index, amplitude in enumerate((0.015, 0.01, 0.007, 0.005)):
        life = round(true.life_of(amplitude))
        run(amplitude, life, {life // 2: noisy(amplitude, index)}, key=f"K{index}")
    assert "Check its unit" in staff.get(fitted(strained, "strain").get_absolute_url()).text
