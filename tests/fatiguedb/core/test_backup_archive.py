"""What is not a sound backup is refused before the database is touched: these tests have none."""

import json
import zipfile
from uuid import UUID

import pytest
from django.apps import apps
from hypothesis import given, settings
from hypothesis import strategies as st

from fatiguedb.core.backup import archive, rows, schema
from fatiguedb.core.backup.creation import back_up
from fatiguedb.core.backup.restoration import restore
from fatiguedb.core.verdicts import Refusal
from tests.backups import FIXTURE, altered

TABLE = "tables/testing_test.jsonl"


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (b"", "is not a FatigueDB backup"),
        (b"SQLite format 3\0" * 99, "is not a FatigueDB backup"),
        (FIXTURE.read_bytes()[:-500], "is cut short"),
    ],
    ids=["empty", "database", "cut"],
)
def test_a_foreign_or_cut_file_is_named(tmp_path, data, why):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(Refusal, match=why):
        restore(tmp_path / "a")


@pytest.mark.parametrize(
    ("members", "stated", "why"),
    [
        ({"manifest.json": None}, {}, "is not a FatigueDB backup"),
        ({"manifest.json": b'{"name": "an extension"}'}, {}, "is not a FatigueDB backup"),
        ({"manifest.json": b"{"}, {}, "manifest can't be read"),
        ({TABLE: None}, {}, f"{TABLE} is missing"),
        ({TABLE: b"[]\n"}, {}, f"{TABLE} does not match its checksum"),
        ({f"files/{'0' * 64}": b"x"}, {"files": ["0" * 64]}, "does not match its checksum"),
        ({"files/../../out": b"x"}, {"files": ["../../out"]}, "manifest can't be read"),
        ({}, {"tables": []}, "manifest can't be read"),
        ({}, {"version": 2, "fatiguedb": "99.0"}, r"newer FatigueDB \(99.0\), in format 2"),
        ({}, {"migrations": ["testing.0999_later"]}, "lacks testing.0999_later"),
    ],
)
def test_a_damaged_or_newer_archive_is_named(tmp_path, members, stated, why):
    with pytest.raises(Refusal, match=why):
        restore(altered(tmp_path / "a.zip", members, **stated))


@settings(max_examples=60)
@given(st.integers(1, FIXTURE.stat().st_size), st.integers(1, 255))
def test_a_changed_byte_is_refused_or_changes_nothing(tmp_path, from_end, flip):
    data = bytearray(FIXTURE.read_bytes())
    data[-from_end] ^= flip
    (tmp_path / "a").write_bytes(data)
    try:
        with (
            archive.checked(tmp_path / "a") as (found, manifest),
            zipfile.ZipFile(FIXTURE) as sound,
        ):
            assert json.loads(manifest.as_json()) == json.loads(sound.read("manifest.json"))
            assert all(found.read(name) == sound.read(name) for name in sound.namelist())
    except Refusal as refusal:
        assert "damaged" in str(refusal) or "not a FatigueDB backup" in str(refusal)


def test_a_backup_replaces_no_other_file_and_needs_its_folder(tmp_path):
    (tmp_path / "results.csv").write_text("precious")
    with pytest.raises(Refusal, match="exists, and is not a backup"):
        back_up(tmp_path / "results.csv")
    with pytest.raises(Refusal, match="Cannot write the backup"):
        back_up(tmp_path / "absent" / "a.zip")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_a_uuid_is_written_alike_from_either_database():
    write, digits = rows.CONVERTED["UUIDField"][0], "0123456789abcdef" * 2
    assert write(UUID(digits)) == write(digits) == digits


def test_every_type_of_column_is_one_that_a_backup_can_hold():
    plain = ("Auto", "Integer", "Boolean", "Char", "Text", "Slug", "Float", "JSON", "OneToOne")
    kept = (model for model in apps.get_models() if model._meta.app_label not in schema.PASSING)
    types = {kind for model in kept for kind in rows.columns_of(model).values()}
    others = {kind for kind in types if not kind.removesuffix("Field").endswith(plain)}
    assert others - {"ForeignKey"} == set(rows.CONVERTED)
