import json
from io import StringIO

import pytest
from django.core.management import call_command
from pytest import approx

from fatiguedb.core.verdicts import Refusal
from tests.analysis.fatigue.limits.test_limits import BROKE, FRACTURES, RATES, RISES, STAIRS, STEPS
from tests.data import LIBRARY


@pytest.fixture
def fit(tmp_path):
    def run(method, header, rows, *options):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (path := tmp_path / "tests.csv").write_text("\n".join(lines))
        call_command(
            "fit", "limit", str(path), "--method", method, *options, stdout=(out := StringIO())
        )
        return json.loads(out.getvalue()) if "--json" in options else out.getvalue()

    return run


LIVES = "stress_amplitude_mpa,cycles,outcome"
RUN = [
    (s, 400_000, "failure") if f else (s, 10**7, "runout")
    for s, f in zip(STAIRS, BROKE, strict=True)
]


def test_a_staircase_states_its_life_and_leaves_out_a_test_stopped_short(fit):
    rows = [*RUN[:3], (290, 5000, "stopped"), *RUN[3:]]
    found = fit("staircase", LIVES, rows, "--json")
    assert (found["fatigue_limit_mpa"], found["sd_mpa"]) == approx((290.714, 13.694), abs=1e-3)
    assert (found["life_cycles"], found["tests"], found["warnings"][0]["code"]) == (
        1e7,
        15,
        "left-out",
    )
    assert "291 MPa" in fit("staircase", LIVES, RUN) and "at 10,000,000 cycles" in fit(
        "staircase", LIVES, RUN
    )


def test_a_failure_after_a_stated_life_survived_it(fit):
    rows = [*RUN[:2], (280, 12_000_000, "failure"), *RUN[3:]]
    found = fit("probit", LIVES, rows, "--set", "runout_cycles=1e7", "--json")
    assert found["fatigue_limit_mpa"] == approx(290.089, abs=1e-3)


def test_outcomes_alone_give_a_limit_with_a_warning_that_its_life_is_unknown(fit):
    found = fit("staircase", "stress_amplitude_mpa,outcome", [(s, o) for s, _, o in RUN], "--json")
    assert found["fatigue_limit_mpa"] == approx(290.714, abs=1e-3)
    assert [each["code"] for each in found["warnings"]] == ["no-life"]


@pytest.mark.parametrize(
    ("method", "header", "columns", "limit"),
    [
        ("prot", "rate_mpa_per_cycle,fracture_stress_mpa", (RATES, FRACTURES), 240.75),
        ("thermography", "stress_amplitude_mpa,temperature_rise_c", (STEPS, RISES), 166.566),
        (
            "thermography",
            "stress_amplitude_mpa,heating_rate_c_per_cycle",
            (STEPS, [r / 1e5 for r in RISES]),
            166.566,
        ),
    ],
)
def test_ramps_and_steps_need_no_lives(fit, method, header, columns, limit):
    found = fit(method, header, zip(*columns, strict=True), "--json")
    assert (found["fatigue_limit_mpa"], found["sd_mpa"]) == (approx(limit, abs=1e-3), None)


def test_three_specimens_at_constant_amplitude_yield_no_thermal_limit():
    with pytest.raises(Refusal, match="no temperature rise"):
        call_command(
            "fit", "limit", str(LIBRARY / "al6351-thermal-phases.csv"), "--method", "thermography"
        )
