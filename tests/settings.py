"""The site's settings, with a throwaway data folder and a queue that nobody serves.

FATIGUEDB_TEST_DATABASE_URL names a PostgreSQL server to test on; `own` starts one for the run.
"""

import atexit
import contextlib
import os
import shutil
import tempfile

# Each core has a process already. NumPy reads these when it is first imported.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[name] = "1"
# Or each of the hundreds of processes that tests start would compile the project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

os.environ["FATIGUEDB_DATA"] = tempfile.mkdtemp(prefix="fatiguedb-tests-")
# The processes of pytest-xdist inherit the first one's, and share their snapshots there.
os.environ.setdefault("FATIGUEDB_TEST_RUN_FOLDER", os.environ["FATIGUEDB_DATA"])
atexit.register(shutil.rmtree, os.environ["FATIGUEDB_DATA"], ignore_errors=True)
# A developer's own site is configured by these.
for name in ("URL", "DATABASE_URL", "BROKER_URL", "EMAIL_URL", "PROXY", "DEBUG", "BENCH_RATE"):
    os.environ.pop(f"FATIGUEDB_{name}", None)

if os.environ.get("FATIGUEDB_TEST_DATABASE_URL") == "own":
    from tests.postgres import postgres

    _running = contextlib.ExitStack()
    atexit.register(_running.close)
    # The processes of pytest-xdist inherit this, and each makes its own database there.
    os.environ["FATIGUEDB_TEST_DATABASE_URL"] = _running.enter_context(postgres(durable=False))
if os.environ.get("FATIGUEDB_TEST_DATABASE_URL"):
    os.environ["FATIGUEDB_DATABASE_URL"] = os.environ["FATIGUEDB_TEST_DATABASE_URL"]

from fatiguedb.settings import *  # noqa: E402, F403

CELERY_BROKER_URL = "memory://localhost"
CELERY_BROKER_TRANSPORT_OPTIONS = {}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
