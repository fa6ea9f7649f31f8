import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from django.db import connection, transaction
from django.utils import timezone
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fatiguedb.core import quick
from fatiguedb.core.api.authentication import BearerAuthentication
from fatiguedb.core.api.errors import TooLarge
from testing.bench import bodies, columns, reports, start
from testing.bench.bodies import Status, checked
from testing.bench.payloads import SINGLE, values_in
from testing.bench.planned import queue_of
from testing.bench.receipts import Post
from testing.bench.throttle import MachineThrottle
from testing.models import Machine, Recording, State, Test
from testing.readings import intake
from testing.rigs.drive import MEANS, SETTINGS
from testing.rigs.section import RigError

_HAS_TOKEN = "id = (SELECT machine_id FROM testing_machinetoken WHERE token_ptr_id = %s)"
# The last term is the condition of the unique index, which is used only if the query states it.
_HAS_KEY = """machine_id = %s AND "key" = %s AND NOT ("key" = '')"""
_TURN = threading.RLock()


def _in_turn() -> AbstractContextManager[Any]:
    """SQLite's writers poll for its one lock, and can starve. Within a process, let them queue."""
    return _TURN if connection.vendor == "sqlite" else nullcontext()


def _singles(values: dict[str, Any]) -> dict[str, Any]:
    """A serializer is a reference cycle: given the arrays, it would keep them in memory."""
    return {name: values[name] for name in SINGLE if name in values}


def _of_channels(example: dict[str, Any]) -> Any:
    """The schema of a post whose keys are the rig's to choose."""
    shown = OpenApiExample("Channels", example, request_only=True)
    return extend_schema(request=dict, responses=Status, examples=[shown])


class IsMachine(BasePermission):
    message = "The bench routes take a machine's token: make one on the machine's page."

    def has_permission(self, request: Request, view: Any) -> bool:
        if request.auth:
            view.machine = quick.first(Machine, _HAS_TOKEN, request.auth.pk)
        return bool(request.auth and view.machine)


class AlwaysJson(DefaultContentNegotiation):
    """A controller's HTTP library may send any Accept header; that must cost no reading."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class BenchView(APIView):
    authentication_classes = [BearerAuthentication]
    permission_classes = [IsMachine]
    throttle_classes = [MachineThrottle]
    content_negotiation_class = AlwaysJson
    machine: Machine

    @property
    def default_response_headers(self) -> dict[str, str]:
        """Lets a client tell this site's verdict from a proxy's or a captive portal's."""
        return {"FatigueDB-Bench": "1"}

    def find(self, key: str, *, lock: bool = False) -> None:
        test = quick.first(Test, _HAS_KEY, self.machine.pk, key, lock=lock)
        if test is None:
            raise NotFound("This machine has no test with this key. Start it with PUT.")
        if lock and test.state == State.PLANNED:
            start.begin(test, {})
        self.test = test
        self.recording = quick.first(Recording, "test_id = %s", test.pk) or Recording(test=test)

    @contextmanager
    def reporting(self, key: str) -> Iterator[None]:
        """Holds the test while a report is stored. The reply waits for the commit."""
        with _in_turn(), transaction.atomic():
            self.find(key, lock=True)
            yield
            self.recording.heard_at = timezone.now()
            quick.save(self.recording)

    def status(self, code: int = 200) -> Response:
        cycles = max(self.recording.cycles, self.test.cycles or 0)
        status = {
            "state": self.test.state,
            "cycles": int(cycles) if cycles == int(cycles) else cycles,
            "readings": self.recording.readings,
            "boot": self.recording.boot or None,
            "seq": self.recording.seq,
        }
        return Response(status if self.test.series_id else status | {"inbox": True}, code)


class QueueView(BenchView):
    @extend_schema(responses=dict)
    def get(self, request: Request) -> Response:
        """This machine's planned tests, in order, with their keys and settings."""
        return Response(queue_of(self.machine, request))


class TestView(BenchView):
    @extend_schema(responses=Status)
    def get(self, request: Request, key: str) -> Response:
        """What is stored, for a rig that restarts."""
        self.find(key)
        return self.status()

    @extend_schema(request=bodies.Start, responses={200: Status, 201: Status})
    def put(self, request: Request, key: str) -> Response:
        """Start a test. With a series that is unknown or closed, it waits in the inbox."""
        body = checked(bodies.Start, self._with_setting(values_in(request._request)))
        start_fields = {name: value for name, value in body.items() if name not in ("boot", "seq")}
        with _in_turn(), transaction.atomic():
            began = start.start(self.machine, key, start_fields)
            with self.reporting(key):
                Post(self.recording, body).acknowledge()
        return self.status(201 if began else 200)

    def _with_setting(self, values: dict[str, Any]) -> dict[str, Any]:
        """A form has no nesting, so a setting may be a bare number, or stand under its own name."""
        setting = values.get("setting")
        if setting in (None, ""):
            setting = {}
        elif not isinstance(setting, dict):
            try:
                setting = {self.machine.drive().setting: setting}
            except RigError as error:
                raise ValidationError({"setting": [str(error)]}) from None
        flat = {name: values[name] for name in (*SETTINGS, *MEANS) if name in values}
        return values | {"setting": (flat | setting) or None}


class ReadingsView(BenchView):
    @_of_channels({"cycles": [1000, 2000], "force_max_n": [5120.5, 5118]})
    def post(self, request: Request, key: str) -> Response:
        """Store a cumulative count, or equal-length arrays by channel."""
        values = values_in(request._request)
        body, posted = checked(bodies.Identity, _singles(values)), columns.readings_in(values)
        with self.reporting(key):
            if len({*self.recording.channels, *posted}) > columns.MAX_CHANNELS:
                raise TooLarge(f"A test may have at most {columns.MAX_CHANNELS} channels.")
            post = Post(self.recording, body, posted)
            if not post.repeat:
                place = post.place()
                post.acknowledge(
                    intake.take(self.machine, self.test, self.recording, posted, place)
                )
                self.test.readings_changed()
        return self.status()


class LoopsView(BenchView):
    @_of_channels(
        {"cycle": 100, "strain": [0, 0.004, 0, -0.004], "stress_mpa": [180, 350, -180, -350]}
    )
    def post(self, request: Request, key: str) -> Response:
        """Store one hysteresis loop: its `cycle`, and arrays such as `strain` and `stress_mpa`."""
        values = values_in(request._request)
        body, samples = checked(bodies.LoopPost, _singles(values)), columns.loop_in(values)
        with self.reporting(key):
            post = Post(self.recording, body, samples)
            if not post.repeat:
                reports.loop(self.test, body, samples)
                post.acknowledge()
                self.test.readings_changed()
        return self.status()


class EventsView(BenchView):
    @extend_schema(request=bodies.Happening, responses=Status)
    def post(self, request: Request, key: str) -> Response:
        """Record a pause, a resumption, a break sensor's stop, or anything else."""
        body = checked(bodies.Happening, values_in(request._request))
        with self.reporting(key):
            post = Post(self.recording, body)
            if not post.repeat:
                reports.event(self.test, self.recording, body)
                post.acknowledge()
        return self.status()


class FinishView(BenchView):
    @extend_schema(request=bodies.Ending, responses=Status)
    def post(self, request: Request, key: str) -> Response:
        """End the test. Its count is the life."""
        body = checked(bodies.Ending, values_in(request._request))
        with self.reporting(key):
            post = Post(self.recording, body)
            conflict = reports.finish(self.test, self.recording, body, repeat=post.repeat)
            post.acknowledge()
        if conflict:
            raise conflict
        return self.status()
