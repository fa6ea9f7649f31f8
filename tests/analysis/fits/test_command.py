import json

import pytest
from pytest import approx

from tests.data import CASES, LIBRARY
from tests.server import Server


def test_it_prints_the_contracts_keys_and_writes_nothing(tmp_path):
    server = Server(tmp_path)
    done = server.run(
        "fit", "sn", CASES / "sn/runouts.csv", "--model", "basquin", "--at-stress", 300, "--json"
    )
    fit = json.loads(done.stdout)
    expected = {
        "model": "basquin",
        "distribution": "lognormal",
        "failures": 7,
        "runouts": 2,
        "intercept": approx(28.1772, abs=1e-4),
        "slope": approx(-9.0103, abs=1e-4),
        "sigma": approx(0.20455, abs=1e-5),
        "fatigue_limit_mpa": None,
        "knee_cycles": None,
        "design_cycles": approx(195_819, abs=1),
        "warnings": [],
    }
    assert {key: fit[key] for key in expected} == expected
    assert {"log_likelihood", "median_cycles"} < set(fit)
    assert list(server.folder.iterdir()) == []


def test_the_summary_is_readable_on_a_windows_code_page(tmp_path):
    server = Server(tmp_path)
    server.environment |= {"PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}
    file = LIBRARY / "k536-stress-life.csv"
    done = server.run("fit", "sn", file, "--series", "K536 600 C", "--model", "basquin")
    assert "log10 N = 49.5192 - 18.6271 log10 S" in done.stdout


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        (CASES / "sn/all-runouts.csv", "only run-outs"),
        (CASES / "sheets/bad-rows.csv", "Row 7"),
        (CASES / "sheets/ambiguous-flag.csv", '--column "censor=failed"'),
        (CASES / "absent.csv", "Cannot read"),
        (LIBRARY / "k536-stress-life.csv", "--series"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_refusal_exits_1_with_its_reason(command, file, reason):
    done = command("fit", "sn", file, "--json")
    assert (done.returncode, done.stdout) == (1, "")
    assert reason in done.stderr and "Traceback" not in done.stderr
