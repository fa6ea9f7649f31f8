import signal
import time

import pytest
import yaml
from pytest import approx

from tests.data import CASES, ROOT
from tests.server import eventually
from tests.snapshots import QUICK_START
from tests.stack import Stack, can_run, compose_file

VARIABLES = {"POSTGRES_PASSWORD": "a", "REDIS_PASSWORD": "b", "FATIGUEDB_URL": "http://lab"}


@pytest.mark.parametrize("name", VARIABLES)
def test_compose_has_no_default_secret_or_address(name):
    with pytest.raises(KeyError, match=name):
        compose_file({key: value for key, value in VARIABLES.items() if key != name})


def test_no_service_is_root_or_unwatched_and_only_the_site_is_published():
    services = yaml.safe_load(compose_file(VARIABLES))["services"]
    image_user = (ROOT / "Dockerfile").read_text().rsplit("\nUSER ")[1].split()[0]
    for name, service in services.items():
        assert (image_user if "build" in service else service["user"]) not in ("root", "0")
        assert service["healthcheck"]["test"]
        assert service.get("ports") == (["127.0.0.1:8000:8000"] if name == "web" else None)


@pytest.mark.service
@pytest.mark.skipif(not can_run(), reason="PostgreSQL and Redis are not installed")
def test_a_rigs_result_becomes_a_fit_on_two_workers_and_outlasts_redis(tmp_path):
    # With the last two tests of runouts.csv posted by the rig, the fit is that whole file's.
    earlier = tmp_path / "earlier.csv"
    earlier.write_text("\n".join((CASES / "sn/runouts.csv").read_text().splitlines()[:-2]))
    with Stack(tmp_path) as stack:
        stack.site.environment |= QUICK_START
        site, redis = stack.site, stack.start("redis")
        assert not stack.is_healthy("web") and not stack.is_healthy("worker")
        stack.start("web", "--empty")
        others = [stack.start(service) for service in ("worker", "worker", "scheduler")]
        rig, reader = site.token("--machine", "Rig"), site.token("--user", "u", "--role", "viewer")
        site.run("import", earlier, "--material", "M", "--series", "S")
        stack.wait_for(web=1, workers=2)
        assert all(map(stack.is_healthy, stack.services))

        def runouts():
            return (site.sn_fit(reader, "S") or {}).get("runouts")

        site.post_result(rig, "K1", "S", 270, 2_000_000, "runout")
        eventually(lambda: runouts() == 1)

        # Frozen, it takes connections and answers nothing: worse than gone.
        redis.send_signal(signal.SIGSTOP)
        site.post_result(rig, "K2", "S", 270, 2_000_000, "runout")
        time.sleep(1)
        assert runouts() == 1
        redis.kill()
        redis.wait()
        others[0].kill()
        assert not stack.is_healthy("redis") and stack.is_healthy("web")
        stack.start("redis")
        eventually(lambda: runouts() == 2, 120)
        assert site.sn_fit(reader, "S")["slope"] == approx(-9.0103, abs=1e-4)

        for process in others[1:]:
            process.terminate()
            assert process.wait(60) == 0
        assert not any(secret in site.log for secret in (rig, reader, *stack.passwords.values()))
        assert not list((tmp_path / "data").glob("*.sqlite3"))
