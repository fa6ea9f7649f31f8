"""What undoing an import would do, and the later imports that stand in its way."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db.models import CASCADE, Exists, OuterRef, QuerySet

from fatiguedb.core.models import Attachment, Record
from fatiguedb.core.numbers import counted
from testing.importing import edits
from testing.models import Import, ImportState, Test

MOST_NAMES = 20


def named(records: Sequence[object]) -> str:
    names = ", ".join(map(str, records[:MOST_NAMES]))
    return f"{names} and {more:,} more" if (more := len(records[MOST_NAMES:])) else names


def obstacle(record: Import) -> str:
    """Why it can't be undone, such as that a later import's work would go too; or ""."""
    if record.state != ImportState.DONE:
        return "Only a finished import can be undone."
    causes = list(_readings_built_on(record) if record.into else _tests_changed(record))
    if not causes:
        return ""
    first = "that import" if len(causes) == 1 else "those imports"
    return f"The import of {record} can't be undone. {' '.join(causes)} Undo {first} first."


def _later_imports(record: Import) -> Iterable[Import]:
    """The latest first. A draft may be confirmed long after it was made, so ids give no order."""
    finished = Import.objects.filter(state=ImportState.DONE, alive_at__gt=record.alive_at)
    return finished.exclude(edits=[]).order_by("-alive_at")


def _readings_built_on(record: Import) -> Iterable[str]:
    for later in Import.objects.filter(into=record.into, state=ImportState.DONE).order_by("-pk"):
        if record.pk in later.builds_on:
            yield f"The later import of {later} has its readings too, and did not store them again."


def _tests_changed(record: Import) -> Iterable[str]:
    for later in _later_imports(record):
        if changed := _tests(edits.edited_tests(later), imported_from=record):
            yield f"The later import of {later} changed {named(changed)}, and that would be lost."


def _tests(ids: list[int], **conditions: object) -> list[Test]:
    tests = Test.objects.filter(**conditions).select_related("specimen").order_by("pk")
    return list(tests.in_bulk(ids).values())


def forecast(record: Import) -> list[tuple[str, str]]:
    """What would be removed, put back and kept: a heading, and a sentence, for each."""
    if record.first_reading is not None and record.last_reading is not None:
        readings = counted(record.last_reading - record.first_reading + 1, "reading")
        lines = [("Voided", f"{readings} of {record.into}. A void reading stays stored.")]
        loops = record.loops.count()
        return [*lines, ("Removed", f"{counted(loops, 'loop')}.")] if loops else lines
    return [*_forecast_of_made(record), *_forecast_of_edits(record)]


def _forecast_of_made(record: Import) -> Iterable[tuple[str, str]]:
    filled, going = set(edits.filled_tests(record)), unused(record.tests.all())
    # A test that only this import's own retest follows goes with that.
    going = unused(record.tests.all(), but_for=going)
    if removed := going.count():
        yield "Removed", f"{counted(removed, 'test')}, and the records that nothing else uses."
    staying = record.tests.exclude(pk__in=going.values("pk")).select_related("specimen")
    if archived := [test for test in staying.order_by("pk") if test.pk not in filled]:
        yield "Kept, but archived", f"{_listed(archived, 'test')}: edited or built on since."
    for later in _later_imports(record):
        taken = [e["id"] for e in later.edits if e["before"].get("imported_from_id") == record.pk]
        if tests := _tests(taken):
            yield "Kept", f"{_listed(tests, 'test')}, with the result from {later}."


def _forecast_of_edits(record: Import) -> Iterable[tuple[str, str]]:
    filled, changed = set(edits.filled_tests(record)), edits.changed_since(record)
    lost = [each for each in changed if isinstance(each, Test) and each.pk in filled]
    kept: list[Record] = [each for each in changed if each not in lost]
    if filled:
        text = f"{_listed(_tests(list(filled)), 'test')}: planned or running again."
        if lost:
            text += f" The result goes from {named(lost)} too, though it was edited since."
        yield "Put back", text
    kept_tests = {each.pk for each in kept if isinstance(each, Test)}
    if restored := set(edits.edited_tests(record)) - filled - kept_tests:
        yield "Put back", f"The earlier values of {_listed(_tests(list(restored)), 'test')}."
    if kept:
        yield "Kept", f"{_listed(kept, 'record')}: changed again since."


def _listed(records: Sequence[object], noun: str) -> str:
    return f"{counted(len(records), noun)} ({named(records)})"


def relations_to(model: Any, *, owned: bool) -> list[Any]:
    """From the rows that are deleted with one of its records, or from those that are not."""
    reverse = [each for each in model._meta.get_fields() if each.auto_created and not each.concrete]
    return [each for each in reverse if (getattr(each, "on_delete", None) is CASCADE) == owned]


def unused(records: QuerySet, but_for: QuerySet | None = None) -> QuerySet:
    """Those that nobody has edited, and that nothing points at, `but_for` some of their kind."""
    model, free = records.model, records.filter(version=1)
    for relation in relations_to(model, owned=False):
        users = relation.related_model._base_manager.filter(**{relation.field.name: OuterRef("pk")})
        if but_for is not None and relation.related_model is model:
            users = users.exclude(pk__in=but_for.values("pk"))
        free = free.exclude(Exists(users))
    attached = Attachment.objects.filter(
        record_type=ContentType.objects.get_for_model(model), record_id=OuterRef("pk")
    )
    return free.exclude(Exists(attached))
