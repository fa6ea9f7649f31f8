"""Taking an import back: one that was undone, or one that stopped half way."""

from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from fatiguedb.core import bulk
from fatiguedb.core.models import Role, StoredFile, User
from fatiguedb.core.verdicts import Refusal
from testing.importing import consequences, edits, turns
from testing.importing.results import MADE, made_by
from testing.models import Import, ImportState, Test
from testing.monitoring import corrections
from testing.signals import series_changed, withdrawing_tests

INTERRUPTED = "It was interrupted, and nothing was stored. Try it again."


def undo(record: Import, user: User) -> None:
    """Its tests go, with what only they used, and what it changed is put back.

    Its readings are voided: none is ever erased.
    """
    if user != record.created_by and not user.has_role(Role.ENGINEER):
        raise PermissionDenied("Undoing another's import needs the engineer role.")
    with turns.turn(_queue_of(record)):
        _withdraw(record, user)
        _finish_undoing(record)


@transaction.atomic
def _withdraw(record: Import, user: User) -> None:
    record.lock()
    if obstacle := consequences.obstacle(record):
        raise Refusal(obstacle)
    read_into = None if record.first_reading is None else record.into_id
    withdrawing_tests.send(
        Import,
        tests=Test.objects.filter(pk=read_into) if read_into else record.tests.all(),
    )
    if record.into and record.first_reading is not None and record.last_reading is not None:
        reason = f"The import of {record} was undone."
        corrections.void(
            record.into, record.first_reading + 1, record.last_reading + 1, reason, user
        )
        record.loops.all().delete()
    record.summary = "The import is undone."
    if changed_since := edits.revert(record, user):
        names = consequences.named(changed_since)
        record.summary += f" What was changed again since is left as it is: {names}."
    record.tests.active().update(archived_at=timezone.now())
    record.state, record.progress, record.alive_at = ImportState.UNDONE, 0, timezone.now()
    record.save()
    series_changed.send(
        Test, series_ids=set(record.tests.exclude(series=None).values_list("series", flat=True))
    )


def _finish_undoing(record: Import) -> None:
    clear(record)
    record.progress = 1
    Import.objects.filter(pk=record.pk).update(progress=1)


def _queue_of(record: Import) -> str:
    return turns.queue_for(record.options.get("test"))


def give_up(record: Import, problems: list[str]) -> None:
    """Make a running import a draft again. It is marked last, so a kill meanwhile hides nothing."""
    record.refresh_from_db()
    if record.state == ImportState.RUNNING:
        clear(record)
        record.state, record.problems = ImportState.DRAFT, problems
        record.options.pop("promise", None)
        record.save()


def clear_interrupted(queue: str) -> None:
    """With the queue's turn: clear away what a kill or a full disk left of an import or an undo."""
    for record in Import.objects.filter(state=ImportState.RUNNING):
        if _queue_of(record) == queue:
            give_up(record, [INTERRUPTED])
    for record in Import.objects.filter(state=ImportState.UNDONE, progress=0):
        if _queue_of(record) == queue:
            _finish_undoing(record)
    StoredFile.clear_partial(queue)


def clear(record: Import) -> None:
    """Delete what the import made, but for what staff have since edited or built on."""
    for unplaced in (record.chunks, record.loops):
        for batch in bulk.in_turns(
            list(unplaced.filter(test=None).values_list("pk", flat=True)), 50
        ):
            unplaced.filter(pk__in=batch).delete()
    # A retest goes in one round, and the test that it followed in the next.
    while _delete_unused(record.tests.exclude(archived_at=None)):
        pass
    for model in reversed(MADE):
        _delete_unused(made_by(record, model))
        kind = ContentType.objects.get_for_model(model)
        record.made.filter(record_type=kind).exclude(
            record_id__in=model.objects.values("pk")
        ).delete()


def _delete_unused(records: QuerySet) -> int:
    """By SQL: the ORM would load and log each of what may be a million rows."""
    model, free = records.model, consequences.unused(records)
    owned = consequences.relations_to(model, owned=True)
    ids = list(free.values_list("pk", flat=True))
    for batch in bulk.in_turns(ids, 900):
        with transaction.atomic(), connection.cursor() as cursor:
            if still := list(free.filter(pk__in=batch).values_list("pk", flat=True)):
                for relation in owned:
                    relation.related_model._base_manager.filter(
                        **{f"{relation.field.name}__in": still}
                    ).delete()
                for table in (model.history.model._meta.db_table, model._meta.db_table):
                    cursor.execute(
                        f"DELETE FROM {table} WHERE id IN ({', '.join(['%s'] * len(still))})", still
                    )
    return len(ids)
