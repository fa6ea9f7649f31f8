import os
import random
import runpy
import shutil
import subprocess
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from django.core.cache import cache
from django.core.management import execute_from_command_line
from django.db import connection, connections
from django.test import Client
from hypothesis import HealthCheck, settings
from rest_framework.test import APIClient

from analysis.fits import job
from analysis.library import loader
from analysis.models import Fit
from fatiguedb.core.models import Token, User
from materials.models import Material
from testing.bench.throttle import MachineThrottle
from testing.models import Machine, MachineToken, Series, Specimen
from tests import data
from tests.snapshots import MigratedServer, Records, migrated_database

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--shuffle", type=int, metavar="SEED", help="run the tests in a random order")


def pytest_configure(config):
    # pytest-xdist then deals tests out one at a time, and leaves no process with all the slow ones.
    config.option.maxschedchunk = 1
    runpy.run_path(data.ROOT / "tests" / "startup" / "sitecustomize.py")


def starts_processes(item):
    return bool(item.get_closest_marker("browser") or item.get_closest_marker("service"))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """The slow tests go first, so that the quick ones even out the cores at the end."""
    items.sort(key=lambda item: not starts_processes(item))
    if config.option.shuffle is not None:
        random.Random(config.option.shuffle).shuffle(items)


def pytest_runtest_setup(item):
    data.may_read_samples = bool(item.get_closest_marker("samples"))
    if data.may_read_samples and not data.has_samples():
        pytest.skip("the third-party samples are absent; set FATIGUEDB_SAMPLES to their folder")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """With FATIGUEDB_NO_SKIPS set, as in CI, a test may not be skipped for what it should have."""
    report = yield
    needed = data.has_samples() if item.get_closest_marker("samples") else starts_processes(item)
    if report.skipped and needed and os.environ.get("FATIGUEDB_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"This test must run here. {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_keepdb):
    """On SQLite, Django is handed a copy of the migrated database, and must keep it."""
    return django_db_keepdb or connection.vendor == "sqlite"


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings, tmp_path_factory):
    if connection.vendor == "sqlite":
        copy = shutil.copy(migrated_database(), tmp_path_factory.mktemp("database"))
        connection.settings_dict["TEST"]["NAME"] = str(copy)


@pytest.fixture(autouse=True)
def fresh_site(request, settings):
    """Nothing that a test leaves outside the database reaches the next one."""
    cache.clear()
    MachineThrottle._busy_until.clear()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        settings.DATA_DIR = Path(folder)
        settings.BROKER_FILE = settings.DATA_DIR / "broker.sqlite3"
        # Its rows are copied with their ids, so it comes before any other fixture's records.
        if "library" in request.fixturenames:
            request.getfixturevalue("library")
        yield


@pytest.fixture
def server(tmp_path, django_db_blocker):
    with MigratedServer(tmp_path, django_db_blocker) as server:
        yield server


@pytest.fixture
def command(capsys):
    """Runs `fatiguedb ...` in this process, on the test's database. Answers as `server.run`."""

    def run(*arguments):
        status = 0
        try:
            # A command ends by closing its connections, which would end the test's transaction.
            with mock.patch.object(connections, "close_all"):
                execute_from_command_line(["fatiguedb", *map(str, arguments)])
        except SystemExit as ending:
            status = ending.code or 0
        out, err = capsys.readouterr()
        if isinstance(status, str):
            status, err = 1, f"{err}{status}\n"
        return subprocess.CompletedProcess(arguments, status, out, err)

    return run


@pytest.fixture
def user(db):
    return lambda role: User.objects.get_or_create(username=role, role=role)[0]


@pytest.fixture
def signed_in(user):
    def sign_in(role):
        client = Client()
        client.force_login(user(role), "django.contrib.auth.backends.ModelBackend")
        return client

    return sign_in


@pytest.fixture
def staff(signed_in):
    return signed_in("technician")


def bearer(secret):
    client = APIClient()
    client.default_format = "json"
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
    return client


@pytest.fixture
def api_as(user):
    return lambda role: bearer(Token.issue(user=user(role)))


@pytest.fixture
def api(api_as):
    return api_as("technician")


@pytest.fixture
def machine(db):
    return Machine.objects.create(name="Rig 1")


@pytest.fixture
def rig(machine):
    return bearer(MachineToken.issue(machine=machine))


@pytest.fixture
def material(db):
    return Material.objects.create(designation="Steel X")


@pytest.fixture
def series(material):
    return Series.objects.create(name="Series A", material=material)


def run_queued_fits():
    """Does what a worker would."""
    for pk in Fit.objects.filter(state="queued").order_by("pk").values_list("pk", flat=True):
        job.run(pk)


@pytest.fixture
def run_fits(db):
    return run_queued_fits


def load_and_fit_library():
    loader.load()
    run_queued_fits()


@pytest.fixture(scope="session")
def library_records():
    return Records(load_and_fit_library)


@pytest.fixture
def library(db, library_records):
    """The starter library, with its fits done."""
    library_records.add()


@pytest.fixture
def beam(db):
    """On this rig, 300 N gives a 7.62 mm specimen 345.324 MPa: 32·(300·100/2)/(π·7.62³)."""
    return Machine.objects.create(
        name="Beam", load_model="rotating-beam", parameters={"arm_mm": 100}, capacity_moment_nm=30.4
    )


@pytest.fixture
def specimen(material):
    return Specimen.objects.create(material=material, label="A1", diameter_mm=7.62)
