"""An import from start to end, for the command, the API, the browser and the library alike."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from datetime import timedelta
from functools import partial
from pathlib import Path

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone

from fatiguedb.core import jobs
from fatiguedb.core.models import Reader, StoredFile, User
from fatiguedb.core.sheets.problems import BadFile, causes_of
from fatiguedb.core.verdicts import Refusal
from testing.formats.channels import ChannelFile
from testing.formats.choices import Choices
from testing.formats.files import read_file, read_sheet
from testing.formats.sheet import ResultSheet
from testing.importing import readings, removal, results
from testing.models import Import, ImportState, Series, Test

# An import that has said nothing for this long has lost its process.
DEAD_AFTER = timedelta(minutes=10)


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
    def series(self) -> list[Series]:
        return list(Series.objects.filter(pk__in=self.record.tests.values("series")).order_by("pk"))

    def __str__(self) -> str:
        again = f"This file was imported on {self.record.created_at:%Y-%m-%d}. Nothing was added."
        return again if self.repeated else self.record.summary


def keep(path: Path) -> StoredFile:
    with path.open("rb") as source:
        return StoredFile.keep(iter(partial(source.read, 2**20), b""))


def read_for(path: Path, import_request: ImportRequest, user: Reader) -> ResultSheet | ChannelFile:
    if import_request.test is None:
        sheet = read_sheet(path, import_request.choices)
        sheet.settle(storing=True, skip_bad_rows=import_request.skip_bad_rows)
        return sheet
    if not Test.objects.visible_to(user).filter(pk=import_request.test).exists():
        raise ValidationError({"test": f"There is no test {import_request.test}."})
    file = read_file(path, import_request.choices, prefer="readings")
    if isinstance(file, ResultSheet):
        raise BadFile("This is a sheet of results, not one test's readings. Give no test.")
    return file


def _plan(
    content: ResultSheet | ChannelFile, name: str, import_request: ImportRequest, user: Reader
) -> results.ImportPlan | None:
    if isinstance(content, ResultSheet):
        return results.plan(content, name, import_request.material, import_request.series, user)
    return None


def import_file(
    path: Path,
    import_request: ImportRequest,
    *,
    name: str = "",
    user: User | None = None,
    show: Callable[[float], None] = lambda _: None,
    content: ResultSheet | ChannelFile | None = None,
) -> Imported:
    """Import now, or raise BadFile or ValidationError and store nothing."""
    content = content or read_for(path, import_request, user)
    name = (name or path.name)[-255:]
    plan = _plan(content, name, import_request, user)
    record = Import.objects.create(
        file=keep(path), name=name, options=asdict(import_request), created_by=user
    )
    try:
        if earlier := claim(record):
            record.delete()
            return Imported(earlier, repeated=True)
        _store(record, content, plan, show)
    except BaseException:
        if record.pk:
            removal.clear(record)
            record.delete()
        raise
    return Imported(record)


@transaction.atomic
def claim(record: Import, state: str = ImportState.RUNNING) -> Import | None:
    """Set it going, unless an earlier import has put this file in the same place."""
    StoredFile.objects.select_for_update().get(pk=record.file_id)
    import_request = ImportRequest(**record.options)
    others = (
        record.file.imports.visible_to(record.created_by)
        .exclude(pk=record.pk)
        .exclude(state__in=(ImportState.DRAFT, ImportState.UNDONE))
    )
    for other in others:
        if _same_destination(import_request, other):
            return other
    record.state, record.problems, record.progress, record.alive_at = state, [], 0, timezone.now()
    record.save()
    return None


def _same_destination(import_request: ImportRequest, other: Import) -> bool:
    """Whether the other import put the file where this request would. An empty name fits any."""
    earlier = ImportRequest(**other.options)
    if import_request.test != earlier.test or import_request.material not in ("", earlier.material):
        return False
    if import_request.settings.get("sheet") != earlier.settings.get("sheet"):
        return False
    series = import_request.series
    return series in ("", earlier.series) or other.tests.filter(series__name=series).exists()


def _store(
    record: Import,
    content: ResultSheet | ChannelFile,
    plan: results.ImportPlan | None,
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
        with _publishing(record, content, f"Stored {plan}."):
            results.publish(record, plan)
    elif isinstance(content, ChannelFile):
        test = Test.objects.get(pk=record.options["test"])
        staged = readings.stage(record, content, test, progress)
        with _publishing(record, content, f"Stored {staged} in {test}."):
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


class ImportJob(jobs.Job[Import]):
    """An import that a user confirmed. One that does not finish is a draft again, with why.

    It is never begun twice, since the first try may have written half of its records.
    """

    name = "import"
    task = "testing.tasks.run_import"
    refusals = (Refusal, ValidationError)
    interruptions = ()

    def claim(self, pk: int) -> Import | None:
        queued = Import.objects.filter(pk=pk, state=ImportState.QUEUED)
        if not queued.update(state=ImportState.RUNNING, alive_at=timezone.now()):
            return None
        return Import.objects.get(pk=pk)

    def work(self, record: Import) -> jobs.Ending:
        import_request, user = ImportRequest(**record.options), record.created_by
        content = read_for(record.file.path, import_request, user)
        _store(record, content, _plan(content, record.name, import_request, user), lambda _: None)
        return {}

    def refused(self, refusal: Exception) -> jobs.Ending:
        return {"problems": causes_of(refusal)}

    def failed(self, cause: str) -> jobs.Ending:
        return {"problems": [super().failed(cause)["reason"]]}

    def end(self, record: Import, ending: jobs.Ending) -> None:
        """One that finished was marked as done in the transaction that showed its records."""
        if not ending:
            return
        with transaction.atomic():
            record.lock()
            if record.state == ImportState.DONE:
                return
            record.state, record.problems = ImportState.DRAFT, ending["problems"]
            record.save()
        removal.clear(record)

    def sweep(self) -> None:
        """Clear away what a killed import left, and send again a task that was lost."""
        running = Import.objects.filter(state=ImportState.RUNNING)
        interrupted = Refusal("It was interrupted, and nothing was stored. Try it again.")
        for record in running.filter(alive_at__lt=timezone.now() - DEAD_AFTER):
            self.end(record, self.refused(interrupted))
        for pk in Import.objects.filter(state=ImportState.QUEUED).values_list("pk", flat=True):
            self.send_on_commit(pk)


JOB = ImportJob()
