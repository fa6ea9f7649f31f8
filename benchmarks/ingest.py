"""The cost of storing readings, against a DRF serializer with a row for each and `bulk_create`."""

from benchmarks import scratch  # noqa: F401  # isort: skip

import json

from django.db import connection, models, transaction
from django.db.models import Sum
from django.db.models.functions import Length
from django.test import Client
from rest_framework import serializers

from benchmarks.readings import CHANNELS, batch
from benchmarks.timing import mean_seconds
from testing.models import Chunk, Machine, MachineToken

Row = type(
    "Row",
    (models.Model,),
    {name: models.FloatField() for name in CHANNELS}
    | {"__module__": __name__, "Meta": type("Meta", (), {"app_label": "peer"})},
)


class RowSerializer(serializers.ModelSerializer):
    class Meta:
        model = Row
        fields = CHANNELS


def peer(body: str) -> None:
    rows = RowSerializer(data=json.loads(body), many=True)
    rows.is_valid(raise_exception=True)
    with transaction.atomic():
        Row.objects.bulk_create(Row(**row) for row in rows.validated_data)


def seconds_a_post(key: str, size: int, posts: int) -> float:
    """The mean, so that the posts that merge chunks count in full."""
    token = MachineToken.issue(machine=Machine.objects.create(name=key))
    rig = Client(HTTP_HOST="localhost", HTTP_AUTHORIZATION=f"Bearer {token}")
    route = f"/api/v1/bench/tests/{key}/"
    rig.put(route, {"stress_amplitude_mpa": 300}, "application/json")
    bodies = iter(
        [json.dumps(batch(n * size, size) | {"boot": "a", "seq": n + 1}) for n in range(posts + 1)]
    )

    def post() -> None:
        assert rig.post(f"{route}readings/", next(bodies), "application/json").status_code == 200

    return mean_seconds(post, posts)


if __name__ == "__main__":
    with connection.schema_editor() as editor:
        editor.create_model(Row)
    one, thousand = seconds_a_post("one", 1, 1000), seconds_a_post("thousand", 1000, 300)
    columns = batch(0, 1000)
    rows = json.dumps(
        [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    )
    by_row = mean_seconds(lambda: peer(rows), 20)
    stored = Chunk.objects.filter(test__key="thousand").aggregate(
        size=Sum(Length("data")), n=Sum("count")
    )
    print(
        f"a post of 1: {1e3 * one:.1f} ms; of 1,000: {1e3 * thousand:.1f} ms, {thousand / one:.1f}×"
    )
    print(
        f"{1000 / thousand:,.0f} readings/s; peer {1000 / by_row:,.0f}/s: {by_row / thousand:.1f}×"
    )
    print(f"{stored['size'] / stored['n']:.0f} bytes a reading")
