"""An import from start to end, for the command, the API, the browser and the library alike."""

import hashlib
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path

from django.core.exceptions import ValidationError
from django.db import DatabaseError, IntegrityError, OperationalError, transaction
from django.db.models import Q
from django.utils import timezone

from fatiguedb.core import jobs
from fatiguedb.core.models import Reader, StoredFile, User
from fatiguedb.core.sheets.problems import BadFile, causes_of
from fatiguedb.core.verdicts import Refusal
from testing.formats.choices import Choices
from testing.formats.files import read_file, read_sheet
from testing.formats.readings.channels import ChannelFile
from testing.formats.results.sheet import ResultSheet
from testing.importing import edits, readings, removal, results, turns
from testing.importing.changes import Decisions
from testing.importing.plan import ImportPlan, SheetPlanner, default_series
from testing.models import Import, ImportState, Series, Test

# How long a page waits for another import to end, before it leaves its own to a worker.
PATIENCE_S = 3


@dataclass(frozen=True)
class ImportRequest:
    """Where a file goes, and how it is read. `test` is the id of the test that readings are for."""

    material: str = ""
    series: str = ""
    test: int | None = None
    columns: dict[str, str] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    skip_bad_rows: bool = False
    words: dict[str, str] = field(default_factory=dict)
    # For rows that differ from their stored tests: why to correct those, and other answers by row.
    correct: str = ""
    rows: dict[str, str] = field(default_factory=dict)
    # That of the plan which the user reviewed.
    promise: str = ""

    @property
    def choices(self) -> Choices:
        return Choices(self.columns, self.settings, self.skip_bad_rows, words=self.words)


@dataclass(frozen=True)
class Imported:
    """An import's result. If `repeated`, `record` stored this file before and nothing was added."""

    record: Import
    repeated: bool = False

    @property
    def added(self) -> int:
        return 0 if self.repeated else self.record.tests.count()

    @property
    def filled(self) -> int:
        """How many of those were planned or running."""
        return 0 if self.repeated else len(edits.filled_tests(self.record))

    @property
    def corrected(self) -> int:
        return 0 if self.repeated else len(edits.corrected_tests(self.record))

    @property
    def series(self) -> list[Series]:
        own = Q(imported_from=self.record) | Q(pk__in=edits.edited_tests(self.record))
        ids = Test.objects.filter(own).values("series")
        return list(Series.objects.filter(pk__in=ids).order_by("pk"))

    def __str__(self) -> str:
        again = f"This file was imported on {self.record.created_at:%Y-%m-%d}. Nothing was added."
        return again if self.repeated else self.record.summary


def keep(path: Path, writer: str = "upload") -> StoredFile:
    with path.open("rb") as source:
        return StoredFile.keep(iter(partial(source.read, 2**20), b""), writer)


def choices_for(import_request: ImportRequest, name: str, user: Reader) -> Choices:
    """The user's answers, and the R of the stored series that they or the file's `name` name."""
    title = import_request.series.strip() or default_series(name)
    series = Series.objects.visible_to(user).active().filter(name=title)
    r_ratio = series.values_list("r_ratio", flat=True).first()
    return replace(import_request.choices, series_r_ratio=r_ratio)


def read_for(
    path: Path, name: str, import_request: ImportRequest, user: Reader
) -> ResultSheet | ChannelFile:
    if import_request.test is None:
        sheet = read_sheet(path, choices_for(import_request, name, user))
        sheet.settle(storing=True, skip_bad_rows=import_request.skip_bad_rows)
        return sheet
    if not Test.objects.visible_to(user).filter(pk=import_request.test).exists():
        raise ValidationError({"test": f"There is no test {import_request.test}."})
    file = read_file(path, import_request.choices, prefer="readings")
    if isinstance(file, ResultSheet):
        raise BadFile("This is a sheet of results, not one test's readings. Give no test.")
    return file


def plan_for(
    path: Path, sheet: ResultSheet, name: str, import_request: ImportRequest, user: Reader
) -> ImportPlan:
    """What importing the sheet, as read from this file, would do now. It adds to its warnings."""
    import_request = replace(import_request, test=None)
    with path.open("rb") as file:
        earlier = _finished(hashlib.file_digest(file, "sha256").hexdigest(), import_request, user)
    material, series = import_request.material.strip(), import_request.series.strip()
    plan = ImportPlan(
        Decisions(import_request.correct, import_request.rows, import_request.promise),
        edits.Edits(name),
        rows=sheet.results,
        destination=(material, series),
        repeats=_repeat_among(earlier, import_request),
    )
    if plan.repeats:
        return plan
    if earlier and not series:
        name, series = earlier[0].name, earlier[0].options.get("series", "").strip()
    SheetPlanner(plan, sheet, user, {each.pk for each in earlier}).run(name, material, series)
    if earlier and plan.is_empty and not plan.unanswered:
        plan.repeats = earlier[0]
    return plan


def import_file(
    path: Path,
    import_request: ImportRequest,
    *,
    name: str = "",
    user: User | None = None,
    show: Callable[[float], None] = lambda _: None,
    content: ResultSheet | ChannelFile | None = None,
) -> Imported:
    """Import now, or raise a Refusal or a ValidationError and store nothing."""
    content = content or read_for(path, name or path.name, import_request, user)
    name, queue = (name or path.name)[-255:], turns.queue_for(import_request.test)
    with turns.turn(queue):
        removal.clear_interrupted(queue)
        plan = _settled_plan(path, content, name, import_request, user)
        file = keep(path, queue)
        if earlier := (plan.repeats if plan else _repeat_of(file, import_request, user)):
            return Imported(earlier, repeated=True)
        with transaction.atomic():
            options, state = asdict(import_request), ImportState.RUNNING
            record = Import.objects.create(
                file=file, name=name, options=options, state=state, created_by=user
            )
        try:
            _store(record, content, plan, show)
        except BaseException:
            # If the disk is full, the next import does this.
            with suppress(DatabaseError):
                if unfinished := Import.objects.filter(pk=record.pk, state=state).first():
                    removal.clear(unfinished)
                    unfinished.delete()
            raise
    return Imported(record)


def _settled_plan(
    path: Path,
    content: ResultSheet | ChannelFile,
    name: str,
    import_request: ImportRequest,
    user: Reader,
) -> ImportPlan | None:
    if not isinstance(content, ResultSheet):
        return None
    plan = plan_for(path, content, name, import_request, user)
    plan.settle()
    return plan


def claim(record: Import, state: str = ImportState.QUEUED) -> Import | None:
    """Set a draft going, unless a finished import has put this file in the same place."""
    if earlier := _repeat_of(record.file, ImportRequest(**record.options), record.created_by):
        return earlier
    record.state, record.problems, record.progress, record.alive_at = state, [], 0, timezone.now()
    record.save()
    return None


def _finished(sha256: str, import_request: ImportRequest, user: Reader) -> list[Import]:
    """The imports that put this file where the request would, the latest first."""
    done = Import.objects.visible_to(user).filter(file__sha256=sha256, state=ImportState.DONE)
    return [each for each in done.order_by("-pk") if _same_destination(import_request, each)]


def _repeat_of(file: StoredFile, import_request: ImportRequest, user: Reader) -> Import | None:
    return _repeat_among(_finished(file.sha256, import_request, user), import_request)


def _repeat_among(earlier: list[Import], import_request: ImportRequest) -> Import | None:
    """The latest, if it surely leaves nothing to do. Where that is in doubt, a plan decides."""
    if not earlier:
        return None
    latest = earlier[0]
    if import_request.test is not None:
        return latest
    # It left some rows to another import, which may be the one that has been undone.
    relied = latest.edits or any(w["code"] in ("repeats", "kept-stored") for w in latest.warnings)
    undone = Import.objects.filter(state=ImportState.UNDONE, alive_at__gte=latest.created_at)
    told = import_request.choices, ImportRequest(**latest.options).choices
    read_anew = told[0] not in (told[1], Choices())
    if import_request.correct or read_anew or (relied and undone.exists()):
        return None
    return latest


def _same_destination(import_request: ImportRequest, other: Import) -> bool:
    """Whether the other import put the file where this request would. An empty name fits any."""
    earlier = ImportRequest(**other.options)
    if import_request.test != earlier.test or import_request.material not in ("", earlier.material):
        return False
    parts = ("sheet", "group")
    if any(import_request.settings.get(part) != earlier.settings.get(part) for part in parts):
        return False
    series = import_request.series
    return series in ("", earlier.series) or other.tests.filter(series__name=series).exists()


def _store(
    record: Import,
    content: ResultSheet | ChannelFile,
    plan: ImportPlan | None,
    show: Callable[[float], None],
) -> None:
    reported_at = 0.0

    def progress(share: float) -> None:
        nonlocal reported_at
        show(share)
        if time.monotonic() > reported_at + 0.5:
            reported_at = time.monotonic()
            Import.objects.filter(pk=record.pk).update(progress=share, alive_at=timezone.now())

    if plan:
        try:
            results.stage(record, plan, progress)
        except IntegrityError:
            raise Refusal(
                "Someone made a record of the same name meanwhile. Import the file again."
            ) from None
        summary = f"Nothing was added to {plan.where}." if plan.is_empty else f"Stored {plan}."
        with _publishing(record, content, summary):
            results.publish(record, plan)
    elif isinstance(content, ChannelFile):
        test = Test.objects.get(pk=record.options["test"])
        staged = readings.stage(record, content, test, progress)
        with _publishing(record, content, staged.summary(test)):
            readings.publish(record, staged, test)


@contextmanager
def _publishing(record: Import, content: ResultSheet | ChannelFile, summary: str) -> Iterator[None]:
    with transaction.atomic():
        record.lock()
        if record.state != ImportState.RUNNING:
            raise Refusal("The import was given up for lost while it ran. Try it again.")
        yield
        record.state, record.progress, record.summary = ImportState.DONE, 1, summary
        record.warnings = [asdict(warning) for warning in content.warnings]
        record.account = content.account.as_json()
        record.save()
        for draft in record.file.imports.filter(state=ImportState.DRAFT):
            same_test = draft.options.get("test") == record.options["test"]
            if same_test and draft.problems == [removal.INTERRUPTED]:
                draft.delete()


class ImportJob(jobs.Job[Import]):
    """An import that a user confirmed. One that does not finish is a draft again, with why.

    It is never begun twice, since the first try may have written half of its records.
    """

    name = "import"
    task = "testing.tasks.run_import"
    refusals = (Refusal, ValidationError, OperationalError)
    interruptions = ()

    def run(self, pk: int, patience_s: float = math.inf) -> None:
        """If its turn does not come in time, it is left to a worker."""
        options = Import.objects.filter(pk=pk).values_list("options", flat=True).first() or {}
        queue = turns.queue_for(options.get("test"))
        with turns.turn(queue, patience_s) as ours:
            if ours:
                removal.clear_interrupted(queue)
                super().run(pk)
            else:
                self.send_on_commit(pk)

    def claim(self, pk: int) -> Import | None:
        queued = Import.objects.filter(pk=pk, state=ImportState.QUEUED)
        if not queued.update(state=ImportState.RUNNING, alive_at=timezone.now()):
            return None
        return Import.objects.get(pk=pk)

    def work(self, record: Import) -> jobs.Ending:
        import_request, user = ImportRequest(**record.options), record.created_by
        content = read_for(record.file.path, record.name, import_request, user)
        plan = _settled_plan(record.file.path, content, record.name, import_request, user)
        if earlier := (plan.repeats if plan else _repeat_of(record.file, import_request, user)):
            raise Refusal(str(Imported(earlier, repeated=True)))
        _store(record, content, plan, lambda _: None)
        return {}

    def refused(self, refusal: Exception) -> jobs.Ending:
        if isinstance(refusal, OperationalError):
            return {"problems": ["The database was busy, full or down. Try it again."]}
        return {"problems": causes_of(refusal)}

    def failed(self, cause: str) -> jobs.Ending:
        return {"problems": [super().failed(cause)["reason"]]}

    def end(self, record: Import, ending: jobs.Ending) -> None:
        """One that finished was marked as done in the transaction that showed its records."""
        if ending:
            removal.give_up(record, ending["problems"])

    def sweep(self) -> None:
        """Clear away what a killed import left, and send again a task that was lost."""
        for queue in turns.QUEUES:
            with turns.turn(queue, patience_s=0) as ours:
                if ours:
                    removal.clear_interrupted(queue)
        for pk in Import.objects.filter(state=ImportState.QUEUED).values_list("pk", flat=True):
            self.send_on_commit(pk)


JOB = ImportJob()
