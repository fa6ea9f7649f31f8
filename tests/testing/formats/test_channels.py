import json
import os
import random
from io import StringIO

import numpy as np
import pytest
from django.core.management import call_command
from pytest import approx

from fatiguedb.core.sheets.problems import BadFile
from testing.formats.choices import Choices
from testing.formats.files import read_file
from testing.formats.readings import table as channel_table
from testing.formats.readings.cycle_counts import LoopPicker
from testing.formats.readings.survey import survey
from testing.formats.results.sheet import ResultSheet
from tests.data import CASES, sample
from tests.testing.formats.exports import EXPORTS, FORCE_N


def inspect(path):
    call_command("inspect", path, "--json", stdout=(out := StringIO()))
    return json.loads(out.getvalue())


@pytest.mark.parametrize("part", [2**22, 20])
@pytest.mark.parametrize("name", EXPORTS)
def test_each_layout_gives_the_measured_force_however_it_is_cut_into_parts(
    stored, monkeypatch, name, part
):
    monkeypatch.setattr(channel_table, "PART_CHARACTERS", part)
    assert stored(EXPORTS[name])["force_n"].tolist() == FORCE_N


def test_segments_are_half_cycles_and_a_later_block_may_differ(stored):
    found = stored(
        EXPORTS["mts793"] + b"\r\nTemp\r\nTemperatur\tAxial Count\r\ndeg F\tsegments\r\n212\t6\r\n"
    )
    assert found["cycles"].tolist() == [0.5, 1, 1.5, 2, 3]
    assert found["temperature_c"][-1] == approx(100) and np.isnan(found["force_n"][-1])


@pytest.mark.samples
@pytest.mark.parametrize(
    ("name", "rows", "quantity", "low", "high"),
    [
        ("rigs/wavematrix.steps.trends.csv", 100, "force", -7.8937, 18.8439),
        ("rigs/wavematrix.steps.tracking.csv", 2475, "cycles", 1, None),
        ("rigs/mts793-cyclic.dat", 510, "cycles", None, 999.5),
        ("rigs/mts793-cyclic.dat", 510, "force", -798.29, None),
        ("rigs/zwick.csv", 10_432, "force", None, 66.2647),
        ("rigs/labview.lvm", 9, "temperature", 5.310735, 5.619287),
        ("rigs/epfl-cycles.csv", 9701, "cycles", None, 437),
        ("histories/road-loads.rsp", 2048, "force", -197.966, 232.284),
    ],
)
def test_real_exports_give_their_known_figures(name, rows, quantity, low, high):
    report = inspect(sample(name))
    first = [
        c
        for c in report["channels"]
        if c["quantity"] == quantity and "_2" not in c["stored_as"] and "_3" not in c["stored_as"]
    ]
    assert (report["kind"], report["rows"]) == ("readings", rows)
    assert low is None or min(c["min"] for c in first) == approx(low, rel=1e-5)
    assert high is None or max(c["max"] for c in first) == approx(high, rel=1e-5)


@pytest.mark.samples
@pytest.mark.parametrize(
    ("name", "shape"), [("rigs/labview.tdms", (7, 2000)), ("histories/road-loads.rsp", (5, 2048))]
)
def test_real_binary_files_give_every_channel(name, shape):
    report = inspect(sample(name))
    assert (len(report["channels"]), report["rows"]) == shape


@pytest.mark.samples
def test_a_real_file_with_no_units_is_asked_about(stored):
    with pytest.raises(BadFile, match=r"Machine_Load=force \[kN\]"):
        stored(sample("rigs/epfl-cycles.csv").read_bytes())


def test_a_thermal_cameras_cycles_come_from_the_frequency(stored):
    text = "Frame;Time;Box1 Max (°F)\n" + "".join(
        f"{n};10:00:0{n},5;{68 + 9 * n}\n" for n in range(4)
    )
    with pytest.raises(BadFile, match="frequency_hz"):
        stored(text)
    found = stored(text, frequency_hz="140")
    assert (found["cycles"].tolist(), found["temperature_c"].tolist()) == (
        [0, 140, 280, 420],
        [20, 25, 30, 35],
    )


def test_a_record_with_no_count_is_cut_into_loops_at_its_reversals(stored):
    phase = np.arange(500) * 2 * np.pi / 100
    strain = 0.01 * np.sin(phase) + np.random.default_rng(0).normal(0, 5e-5, 500)
    text = "e,s\n" + "".join(
        f"{e:.6f},{300 * np.sin(p + 0.3):.2f}\n" for e, p in zip(strain, phase, strict=True)
    )
    found = stored(text, {"e": "strain [fraction]", "s": "stress [MPa]"})
    picker = LoopPicker()
    loops = dict((*picker.loops(found), *picker.loops(None)))
    assert found["cycles"][-1] == 5
    assert [loops[cycle]["strain"].size for cycle in (1, 2, 3, 4)] == approx([100] * 4, abs=6)


def test_every_bad_reading_is_named_and_gaps_are_missing_values(stored):
    text = "cycles,force_n,strain\n" + "".join(f"{n},,0.001\n" for n in range(1, 20))
    assert np.isnan(stored(text)["force_n"]).all()
    with pytest.raises(BadFile) as refusal:
        stored(text + "20,ERR,1\n21,1,2,3\n22,1")
    assert [(each.row, each.column) for each in refusal.value.problems] == [
        (21, "force_n"),
        (22, ""),
        (23, ""),
    ]


SEEDS = EXPORTS | {path.name: path.read_bytes() for path in sorted((CASES / "sheets").iterdir())}


@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, name):
    chance, path, verdicts = random.Random(name), tmp_path / "file", set()
    for _ in range(int(os.environ.get("FATIGUEDB_FUZZ", 60))):
        data = bytearray(SEEDS[name])
        for _ in range(chance.randint(0, 3)):
            at = chance.randrange(len(data) + 1)
            junk = chance.choice(
                [
                    chance.randbytes(1),
                    b"",
                    *b'" , ; \n \t - 1e999 0 ( /'.split(b" "),
                    data[: chance.randrange(40)],
                ]
            )
            data[at : at + chance.choice([0, 1, 1, 5, 50, 10**6])] = junk
        path.write_bytes(data)
        try:
            found = read_file(path, Choices())
            found.settle(storing=False) if isinstance(found, ResultSheet) else survey(found)
            verdicts.add("read")
        except BadFile as refusal:
            assert len(str(refusal)) > 10
            verdicts.add("refused")
    assert verdicts


def test_a_later_block_in_other_units_carries_the_same_channels_on(stored):
    found = stored(EXPORTS["mts793"] + b"\r\nMore\r\nAxial Force\tCount\r\nN\tcycles\r\n7\t11\r\n")
    assert (found["force_n"].tolist(), found["cycles"][-1]) == ([*FORCE_N, 7], 11)


def test_a_block_with_no_count_is_at_the_cycle_that_it_was_stored_at(stored):
    block = "\nCyclic\nStored at: \t{}\tcycle\nTime\tForce\nSec\tN\n1\t5\n2\t-5\n"
    found = stored("MTS793|MPT|ENU|1|2|.|/|:\n" + block.format(100) + block.format(5000))
    assert found["cycles"].tolist() == [100, 100, 5000, 5000]


def test_an_lvm_row_that_starts_with_a_dead_sensor_is_kept(stored):
    assert stored(EXPORTS["lvm, an x each"] + b"NaN\t2\t2\t7\n")["force_n"][-1] == 2000


@pytest.mark.parametrize(
    ("headers", "name", "value"),
    [
        ("Cycles écoulés;Nombre total de cycles", "cycles", 2),
        ("Force (N);Cycles (x1000)", "cycles", 2000),
        ("Cycles;Temperature rise (K)", "temperature_rise_c", 2),
        ("Fuerza Referencia (N);Fuerza (N)", "force_n", 2),
        ("Cycles;Load:Peak to Peak (N)", "force_range_n", 2),
        ("Cycles;Load:Mean Level (N)", "force_mean_n", 2),
    ],
)
def test_a_channel_is_not_taken_for_its_neighbour(stored, headers, name, value):
    assert stored(f"{headers}\n1;2\n1;2\n1;2\n")[name][0] == value


def test_a_count_that_may_have_thousands_is_asked_about(stored):
    text = "Lastspiele;Kraft [kN]\n1.000;15\n2.000;15\n3.000;15\n"
    with pytest.raises(BadFile, match="decimal=comma"):
        stored(text)
    assert stored(text, decimal="comma")["cycles"].tolist() == [1000, 2000, 3000]


def test_a_clock_runs_on_past_midnight(stored):
    text = "Time,Temperature (°C)\n23:59:59,20\n00:00:01,21\n"
    assert stored(text, frequency_hz="10")["cycles"].tolist() == [0, 20]
