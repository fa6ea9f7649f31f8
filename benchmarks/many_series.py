"""A material's pages with 200 simulated series against two, in queries and process time."""

from benchmarks import scratch  # noqa: F401  # isort: skip

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.look_up import seconds
from fatiguedb.core.models import User
from tests.many_series import pages_of, steel_with


def measure(client: Client, address: str) -> tuple[float, int]:
    """Its milliseconds and its queries."""
    milliseconds = 1e3 * seconds(client, address)
    with CaptureQueriesContext(connection) as queries:
        client.get(address)
    return milliseconds, len(queries)


if __name__ == "__main__":
    engineer = User.objects.create(username="engineer", role="engineer")
    client = Client(HTTP_HOST="localhost")
    client.force_login(engineer, "django.contrib.auth.backends.ModelBackend")
    few, many = (pages_of(steel_with(count, engineer)) for count in (2, 200))
    for name in few:
        (short, before), (long, after) = measure(client, few[name]), measure(client, many[name])
        print(f"{name:28} queries {before} → {after}  {short:4.0f} → {long:4.0f} ms")
