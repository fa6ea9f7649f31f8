"""Reading a result sheet from text, bytes or a path."""

import tempfile
from pathlib import Path

import pytest

from fatiguedb.core.sheets.problems import BadFile
from testing.formats.choices import Choices
from testing.formats.files import read_sheet


def read(data, *, storing=True, skip=False, columns=None, words=None, **settings):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        path.write_bytes(
            data.read_bytes()
            if isinstance(data, Path)
            else data.encode()
            if isinstance(data, str)
            else data
        )
        sheet = read_sheet(path, Choices(columns or {}, settings, words=words or {}))
    sheet.settle(storing=storing, skip_bad_rows=skip)
    return sheet


def values(data, **options):
    return [result.values for result in read(data, **options).results]


def points(data, **options):
    return [(v["stress_amplitude_mpa"], v["cycles"], v["outcome"]) for v in values(data, **options)]


def problems(data):
    with pytest.raises(BadFile) as refusal:
        values(data)
    return [str(problem) for problem in refusal.value.problems]
