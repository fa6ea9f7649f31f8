"""Importing a large sheet while a rig posts, and reading a large machine export against pandas.

Give the path of am2022-flat.csv, Zhang and Xu's FatigueData-AM2022 as one table.
"""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from tests.server import Server

EXPORT_BYTES = 500 * 10**6
ROUTE = "/api/v1/bench/tests/K/"


def watched(
    server: Server, command: list, meanwhile=lambda: time.sleep(0.02)
) -> tuple[float, float]:
    """A command's seconds, and its peak memory in MB."""
    start, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with psutil.Popen(list(map(str, command)), env=server.environment, **quiet) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            meanwhile()
    assert process.returncode == 0, command
    return time.perf_counter() - start, peak / 2**20


def import_beside_a_rig(folder: Path, *arguments: object) -> str:
    with tempfile.TemporaryDirectory(dir=folder) as home, Server(home) as server:
        token, waits = server.token("--machine", "Rig"), []
        server.start("--empty").call("PUT", ROUTE, token, {"stress_amplitude_mpa": 300})
        time.sleep(5)  # for the workers to start

        def post() -> None:
            time.sleep(0.2)
            start = time.perf_counter()
            assert server.call("POST", f"{ROUTE}readings/", token, {"cycles": len(waits)})[0] == 200
            waits.append(time.perf_counter() - start)

        seconds, memory = watched(server, [*server.command, "import", *arguments], post)
    return f"{seconds:.1f} s, {memory:.0f} MB; the rig's longest wait {max(waits):.1f} s"


def tenfold(sheet: Path, target: Path) -> None:
    header, *rows = csv.reader(sheet.read_text("utf-8").splitlines())
    with target.open("w", encoding="utf-8", newline="") as file:
        copies = ([int(row[0]) + 10_000 * n, *row[1:]] for n in range(10) for row in rows)
        csv.writer(file).writerows([header, *copies])


def simulated_export(target: Path) -> None:
    """In WaveMatrix's tracking layout, at 50 samples a cycle."""
    names = "Total Time (s),Total Cycles,Position(Linear:Position) (mm),Load(Linear:Load) (kN)"
    wave = np.sin(np.arange(50_000) * np.pi / 25)
    noise = np.random.default_rng(0).normal(0, 1e-3, (2, wave.size))
    tails = [
        f",{a:.15g},{b:.15g},\r\n"
        for a, b in zip(wave + noise[0], 5 * wave + noise[1], strict=True)
    ]
    with target.open("w", newline="") as file:
        file.write("".join(f'"{name}",' for name in names.split(",")) + "\r\n")
        first = 0
        while file.tell() < EXPORT_BYTES:
            file.write("".join(f"{n / 500},{n // 50 + 1}{t}" for n, t in enumerate(tails, first)))
            first += len(tails)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, sheet = Path(name), Path(sys.argv[1]).resolve()
        print("the sheet:", import_beside_a_rig(folder, sheet, "--skip-bad-rows"))
        tenfold(sheet, folder / "ten.csv")
        print("ten times it:", import_beside_a_rig(folder, folder / "ten.csv", "--skip-bad-rows"))
        simulated_export(export := folder / "export.csv")
        idle = Server(folder)
        ours = watched(idle, [*idle.command, "inspect", export])
        peer = watched(
            idle, [sys.executable, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", export]
        )
        print(
            "reading the export: {:.1f} s, {:.0f} MB; pandas {:.1f} s, {:.0f} MB".format(
                *ours, *peer
            )
        )
        print("storing it:", import_beside_a_rig(folder, export, "--test", 1))
