from typing import Any

from django.db import transaction
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fatiguedb.core.api.authentication import BearerAuthentication
from testing.bench import bodies, lifecycle, receipts
from testing.models import Machine, Recording, Test
from testing.readings import store
from testing.readings.packing import pack


class Status(serializers.Serializer):
    state = serializers.CharField()
    cycles = serializers.FloatField(help_text="The highest count.")
    readings = serializers.IntegerField()
    boot = serializers.CharField(allow_null=True)
    seq = serializers.IntegerField(help_text="The last post of that boot before any gap.")


class IsMachine(BasePermission):
    message = "The bench routes take a machine's token: fatiguedb token --machine NAME."

    def has_permission(self, request: Request, view: Any) -> bool:
        if request.auth:
            view.machine = Machine.objects.filter(tokens=request.auth.pk).first()
        return bool(request.auth and view.machine)


class BenchView(APIView):
    authentication_classes = [BearerAuthentication]
    permission_classes = [IsMachine]
    machine: Machine

    def find(self, key: str, *, lock: bool = False) -> tuple[Test, Recording]:
        tests = Test.objects.filter(machine=self.machine, key=key)
        test = (tests.select_for_update() if lock else tests).first()
        if test is None:
            raise NotFound("This machine has no test with this key. Start it with PUT.")
        return test, Recording.objects.filter(test=test).first() or Recording(test=test)


def _checked(kind: type[serializers.Serializer], body: dict[str, Any]) -> dict[str, Any]:
    serializer = kind(data=body)
    serializer.is_valid(raise_exception=True)
    return {name: value for name, value in serializer.validated_data.items() if value is not None}


def _status(test: Test, recording: Recording, code: int = 200) -> Response:
    cycles = max(recording.cycles, test.cycles or 0)
    status = {
        "state": test.state,
        "cycles": int(cycles) if cycles == int(cycles) else cycles,
        "readings": recording.readings,
        "boot": recording.boot or None,
        "seq": recording.seq,
    }
    return Response(status if test.series_id else status | {"inbox": True}, code)


class TestView(BenchView):
    @extend_schema(responses=Status)
    def get(self, request: Request, key: str) -> Response:
        """What is stored, for a rig that restarts."""
        return _status(*self.find(key))

    @extend_schema(request=bodies.Start, responses={200: Status, 201: Status})
    def put(self, request: Request, key: str) -> Response:
        """Start a test. With a series that is unknown or closed, it is stored without one."""
        asked = _checked(bodies.Start, bodies.parse(request.body))
        with transaction.atomic():
            _, new = lifecycle.start(self.machine, key, asked)
            return _status(*self.find(key), 201 if new else 200)


class ReadingsView(BenchView):
    @extend_schema(request=dict, responses=Status)
    def post(self, request: Request, key: str) -> Response:
        """Store a cumulative count, or equal-length arrays by channel."""
        body = bodies.parse(request.body)
        identity, columns = _checked(bodies.Identity, body), bodies.readings_in(body)
        with transaction.atomic():
            test, recording = self.find(key, lock=True)
            content = repr(sorted(columns)).encode() + pack(dict(sorted(columns.items())))
            if not identity:
                store.append(recording, store.unseen(recording, columns))
            elif receipts.is_new(recording, **identity, content=content):
                store.append(recording, columns)
            recording.heard_at = timezone.now()
            recording.save()
        return _status(test, recording)


class FinishView(BenchView):
    @extend_schema(request=bodies.Ending, responses=Status)
    def post(self, request: Request, key: str) -> Response:
        """End the test. Its count is the life."""
        ending = _checked(bodies.Ending, bodies.parse(request.body))
        with transaction.atomic():
            test, recording = self.find(key, lock=True)
            conflict = lifecycle.finish(test, ending["outcome"], ending["cycles"])
        if conflict:
            raise conflict
        return _status(test, recording)
