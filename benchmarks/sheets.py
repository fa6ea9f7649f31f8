"""Reading tables: small files that span a great area, and any files whose paths are given."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.fatiguedb.core.sheets.sparse import SPARSE

READ = """
import pathlib, sys, time
from fatiguedb.core.sheets.files import read_tables
from fatiguedb.core.sheets.problems import BadFile
start = time.process_time()
try:
    outcome = f"{sum(len(table.rows) for table in read_tables(pathlib.Path(sys.argv[1]))):,} rows"
except BadFile:
    outcome = "refused"
seconds = time.process_time() - start
peak = pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
print(f"{outcome}, {seconds:.2f} s, {int(peak) / 1024:.0f} MB")
"""


def measured(path: Path) -> str:
    """In a process of its own, so that the peak of memory is this file's. Linux only."""
    return subprocess.check_output([sys.executable, "-c", READ, path], text=True).strip()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, (make, _) in SPARSE.items():
            (path := Path(folder, "file")).write_bytes(make())
            print(f"{name}: {measured(path)}")
    for given in map(Path, sys.argv[1:]):
        print(f"{given.name}: {measured(given)}")
