"""Where test inputs live."""

import csv
import os
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
LIBRARY = ROOT / "analysis" / "library" / "data"
SAMPLES = Path(os.environ.get("FATIGUEDB_SAMPLES", ROOT.parent / "shared" / "samples"))
# Set for each test, by its marker.
may_read_samples = False


def has_samples():
    return any(SAMPLES.glob("*"))


def sample(name):
    """Another party's real file, which the project may read but not ship."""
    assert may_read_samples, "a test that reads a sample needs @pytest.mark.samples"
    if not (SAMPLES / name).exists():
        pytest.skip(f"the third-party sample {name} is absent; set FATIGUEDB_SAMPLES to its folder")
    return SAMPLES / name


def lives(path, series=None):
    """Stresses, lives and failure flags, read without the product's own reader."""
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    rows = [row for row in rows if row.get("series") == series]
    return (
        [float(row["stress_amplitude_mpa"]) for row in rows],
        [float(row["cycles"]) for row in rows],
        [row["outcome"] == "failure" for row in rows],
    )


def load(data, name="results.csv", user=None, **order):
    """Import bytes, or the file at a path."""
    from testing.importing.job import ImportRequest, import_file

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        path.write_bytes(data if isinstance(data, bytes) else data.read_bytes())
        return import_file(path, ImportRequest(**order), name=name, user=user)
