"""The real commands, on both databases. A restore builds a whole schema, so there are few."""

import hashlib
import json
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime

import psycopg
import pytest
from pytest import approx

from tests.backups import FIXTURE, altered, members_of
from tests.installations import contents, differences
from tests.postgres import find_postgres, postgres
from tests.server import Server
from tests.snapshots import QUICK_START, made_once

pytestmark = pytest.mark.service

QUESTIONS = """
import json
from django.db import IntegrityError
from analysis.catalogue.curves import MEDIAN
from analysis.catalogue.fitted import fitted_curve_of
from testing.readings.download import loops_csv, readings_csv

test, curve = Test.objects.get(key="SIM-1"), ApprovedCurve.objects.get(fit__kind="sn")
attached, steel = Attachment.objects.get(name="simulated.bin"), test.series.material
try:
    guarded = not Fit.objects.filter(pk=curve.fit_id).update(method="other")
except IntegrityError:
    guarded = True
text = lambda parts: "".join(p if isinstance(p, str) else p.decode() for p in parts)
print(json.dumps({
    "users": {user.role: user.has_usable_password() for user in User.objects.all()},
    "test": [test.simulated, test.cycles, test.outcome, test.machine.watchers.get().username],
    "readings": text(readings_csv(test)),
    "loops": len(text(loops_csv(test)).splitlines()),
    "attachment": [attached.record == steel, list(attached.file.path.read_bytes())],
    "notes": steel.notes,
    "history": list(steel.history.values_list("condition", flat=True)),
    "median": fitted_curve_of(curve, None).life_at(225, MEDIAN).median,
    "c": ApprovedCurve.objects.get(fit__kind="strain").fit.result["c"],
    "blocks": Calculation.objects.get(name="Crankshaft at 1200 rpm").result["blocks"],
    "guarded": guarded,
    "next id": Material.objects.create(designation="New").pk - steel.pk,
}))
"""
# Once the first table is in the archive, another connection commits a change to a later one.
WRITE_MIDWAY = """
from pathlib import Path
from django.db import connections
from fatiguedb.core.backup import creation, rows

def count(table, real=rows.count, other=connections.create_connection("default")):
    other.cursor().execute("UPDATE materials_material SET notes = 'written midway'")
    return real(table)

rows.count = count
creation.back_up(Path("midway.zip"))
"""


def ran(site, *arguments):
    done = site.run(*arguments)
    assert done.returncode == 0, done.stderr
    return done


def refused(site, *arguments):
    done = site.run(*arguments)
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    return done.stderr


def check_contents(site):
    """The median and the blocks are of separate calculations, and the rest is what was entered."""
    found = json.loads(ran(site, "shell", "-v0", "-c", QUESTIONS).stdout)
    assert found.pop("users") == dict.fromkeys(("viewer", "technician", "engineer", "admin"), False)
    assert "0.30000000000000004" in found.pop("readings")
    assert found.pop("notes").endswith("σf′ 疲労\nand a second line\twith a \\ backslash.")
    assert found == {
        "test": [True, 400, "failure", "technician"],
        "loops": 1 + 2 * 40,
        "attachment": [True, list(range(256))],
        "history": ["simulated", ""],
        "median": approx(10**49.51921 * 225**-18.62713, rel=1e-4),
        "c": approx(-0.6204, abs=1e-4),
        "blocks": approx(4.91047e10, rel=1e-5),
        "guarded": True,
        # The material after it was deleted, and its number is not given out again.
        "next id": 2,
    }


def check_snapshot(site):
    ran(site, "shell", "-c", WRITE_MIDWAY)
    saved = members_of(site.folder / "midway.zip")["tables/materials_material.jsonl"]
    assert b"Simulated steel" in saved and b"written midway" not in saved


def with_a_broken_key(path):
    """Its checksums are right, so that only the database can find the fault."""
    tables = json.loads(members_of(FIXTURE)["manifest.json"])["tables"]
    tables["core_storedfile"] |= {"rows": 0, "sha256": hashlib.sha256().hexdigest()}
    return altered(path, {"tables/core_storedfile.jsonl": b""}, tables=tables)


@pytest.fixture
def original(tmp_path_factory):
    def restore(folder):
        archive = altered(folder / "a.zip", {"../outside": b"x"})
        ran(Server(folder, **QUICK_START), "restore", archive)
        assert not list(folder.parent.rglob("outside"))

    own = tmp_path_factory.mktemp("original") / "data"
    return shutil.copytree(made_once("restored", restore) / "data", own)


@pytest.fixture
def site(original, tmp_path):
    shutil.copytree(original, tmp_path / "data")
    return Server(tmp_path, **QUICK_START)


def test_the_first_backup_ever_made_still_opens_and_answers(site):
    check_contents(site)
    assert "within 0.1 %: 2 checked, 0 at fault" in ran(site, "verify").stdout


def test_a_backup_is_of_one_moment_and_holds_up_no_writer(site, original):
    check_snapshot(site)
    (found,) = differences(original, site.folder / "data")
    assert found.startswith("materials_material: ")


def test_a_lost_raw_file_does_not_stop_a_backup_but_fails_verify(site):
    lost = next(site.folder.glob("data/files/*/*"))
    lost.write_bytes(b"rotten")
    assert f"{lost.name} is missing or damaged" in ran(site, "backup", "lab.zip").stderr
    noted = json.loads((site.folder / "data/last-backup.json").read_text())
    made = site.folder / "lab.zip"
    assert datetime.fromisoformat(noted.pop("at")).tzinfo
    assert noted == {"path": str(made.resolve()), "bytes": made.stat().st_size}
    assert lost.name in refused(site, "verify")


def test_a_restore_that_is_refused_or_fails_changes_nothing(site, original):
    data = site.folder / "data"
    assert "already holds data" in refused(site, "restore", FIXTURE)
    with closing(sqlite3.connect(data / "fatiguedb.sqlite3")) as running:
        running.execute("PRAGMA journal_mode=WAL")
        running.execute("SELECT 1 FROM core_site").fetchall()
        assert "in use" in refused(site, "restore", FIXTURE, "--replace")
    broken = with_a_broken_key(site.folder / "broken.zip")
    assert "Nothing was changed" in refused(site, "restore", broken, "--replace")
    assert differences(original, data) == [] and not list(data.glob("restoring-*"))


def test_an_upgrade_is_backed_up_first_and_that_mends_a_ruined_database(site):
    data = site.folder / "data"
    ran(site, "migrate", "analysis", "0007")
    assert "backed up in" in ran(site, "verify").stderr
    upgraded, (older,) = contents(data), data.glob("backups/*")
    assert "analysis.0008" not in members_of(older)["manifest.json"].decode()

    (data / "fatiguedb.sqlite3").write_bytes(b"ruined" * 1000)
    next(data.glob("files/*/*")).write_bytes(b"rotten")
    assert "--replace" in refused(site, "restore", older)
    ran(site, "restore", older, "--replace")
    restored = contents(data)
    # The migration stamps calculations with the time at which it runs.
    odd = {name for name in upgraded | restored if upgraded.get(name) != restored.get(name)}
    assert all(name.endswith("calculation") for name in odd)
    assert restored["analysis_calculation"].keys() == upgraded["analysis_calculation"].keys()


@pytest.mark.skipif(not find_postgres(), reason="PostgreSQL is not installed")
def test_a_lab_moves_to_postgresql_and_back(site, tmp_path_factory):
    data = site.folder / "data"
    ran(site, "backup", "embedded.zip")
    with postgres(durable=False) as url:
        folder = tmp_path_factory.mktemp("postgresql")
        big = Server(folder, FATIGUEDB_DATABASE_URL=url, **QUICK_START)
        there = (big.folder / "data", url)
        ran(big, "restore", site.folder / "embedded.zip")
        with psycopg.connect(url):
            assert "in use" in refused(big, "restore", FIXTURE, "--replace")
        broken = with_a_broken_key(site.folder / "broken.zip")
        assert "Nothing was changed" in refused(big, "restore", broken, "--replace")
        assert differences(data, there) == []

        check_contents(big)
        check_snapshot(big)
        ran(big, "backup", "big.zip")
        assert differences(data, there) != []
        ran(site, "restore", big.folder / "big.zip", "--replace")
        assert differences(data, there) == []
