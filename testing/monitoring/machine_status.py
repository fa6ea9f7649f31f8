"""What each machine is doing now."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Max, OuterRef, Subquery
from django.utils import timezone

from fatiguedb.core.models import Reader
from testing.bench.reports import STATE_AFTER
from testing.models import Event, Machine, Recording, State, Test


@dataclass(frozen=True)
class RunningTest:
    """A test that has started and not ended."""

    test: Test
    hidden: bool = False

    @property
    def recording(self) -> Recording | None:
        return getattr(self.test, "recording", None)

    @property
    def unheard_s(self) -> float | None:
        return _seconds_since(self.recording.heard_at) if self.recording else None

    @property
    def silent(self) -> bool:
        """Whether its rig has not been heard for too long.

        A paused test is expected to be quiet, and one entered by hand has no rig to hear.
        """
        test = self.test
        if not (test.machine and test.state == State.RUNNING and test.request):
            return False
        return (self.unheard_s or 0) > test.machine.silence_timeout.total_seconds()

    @property
    def rate_hz(self) -> float | None:
        if self.recording and self.test.state == State.RUNNING and not self.silent:
            return self.recording.pace.get("hz")
        return None

    @property
    def limit_cycles(self) -> int | None:
        return self.test.series.runout_cycles if self.test.series else None

    @property
    def to_runout_s(self) -> float | None:
        if not (self.limit_cycles and self.rate_hz):
            return None
        return max(self.limit_cycles - (self.test.count or 0), 0) / self.rate_hz


def _seconds_since(moment: datetime) -> float:
    return max((timezone.now() - moment).total_seconds(), 0)


def runs(user: Reader = None) -> list[RunningTest]:
    """Every run, each marked with whether this user may see it."""
    last = Event.objects.filter(test=OuterRef("pk"), event__in=STATE_AFTER).order_by("-pk")
    tests = Test.objects.active().filter(state__in=(State.RUNNING, State.PAUSED))
    marked = tests.select_related("machine", "series", "specimen", "recording").order_by("pk")
    marked = marked.with_visibility(user).annotate(last_event=Subquery(last.values("event")[:1]))
    return [RunningTest(test, hidden=not test.visible) for test in marked]


@dataclass(frozen=True)
class MachineStatus:
    """One machine on the live board."""

    machine: Machine
    runs: list[RunningTest]
    # True also of a run that the reader may not see, and that `runs` leaves out.
    busy: bool
    planned: int
    unheard_s: float | None

    @property
    def silent(self) -> bool:
        return any(run.silent for run in self.runs)


def machine_statuses(user: Reader) -> list[MachineStatus]:
    """The lab's own machines: the silent first, then the busy."""
    under_way = runs(user)
    waiting = (
        Test.objects.visible_to(user).active().filter(state=State.PLANNED).values_list("machine")
    )
    planned = dict(waiting.annotate(Count("pk")))
    machines = Machine.objects.visible_to(user).active().filter(external=False).order_by("name")
    statuses = []
    used = machines.annotate(used_at=Max("tokens__last_used_at"))
    # A deleted token takes its last use with it, but what its rig reported stays.
    reported = Recording.objects.filter(
        test__machine__in=[machine.pk for machine in used if not machine.used_at]
    ).exclude(test__request={})
    last_report = dict(reported.values_list("test__machine").annotate(Max("heard_at")))
    for machine in used:
        heard_at = machine.used_at or last_report.get(machine.pk)
        own = [run for run in under_way if run.test.machine_id == machine.pk]
        statuses.append(
            MachineStatus(
                machine=machine,
                runs=[run for run in own if not run.hidden],
                busy=bool(own),
                planned=planned.get(machine.pk, 0),
                unheard_s=_seconds_since(heard_at) if heard_at else None,
            )
        )
    return sorted(statuses, key=lambda status: (not status.silent, not status.busy))
