"""Archiving, restoring and deleting records, for pages and the API alike."""

from collections import Counter
from collections.abc import Iterable

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Model, ProtectedError
from django.utils import timezone

from fatiguedb.core.attachments import attachments_of
from fatiguedb.core.models import Record, Role, User
from fatiguedb.core.verdicts import Refusal


class InUse(Refusal):
    """The record can't be deleted."""


@transaction.atomic
def set_archived(record: Record, archived: bool, user: User, reason: str = "") -> None:
    """Archiving a result takes it out of fits, so it asks as much as excluding it does."""
    if record.is_result and not user.has_role(Role.ENGINEER):
        raise PermissionDenied("Archiving or restoring a result needs the engineer role.")
    if record.is_result and archived and not reason.strip():
        raise ValidationError({"reason": "Say why this result is being archived."})
    record.lock()
    if bool(record.archived_at) != archived:
        record.archived_at = timezone.now() if archived else None
        record.save_because(reason)


@transaction.atomic
def delete(record: Record) -> None:
    record.lock()
    if record.is_result:
        raise InUse("A result is never deleted. Archive it instead.")
    if attachments_of(record).exists():
        raise InUse("It has attachments, and can't be deleted. Archive it instead.")
    try:
        record.delete()
    except ProtectedError as error:
        users = ", ".join(_named(error.protected_objects))
        raise InUse(f"It is in use by {users}, and can't be deleted. Archive it instead.") from None


def _named(users: Iterable[Model]) -> list[str]:
    """Rows that only store something, and whose number means nothing, have a `STORES` to go by."""
    names = []
    for model, count in Counter(type(user) for user in users).items():
        kind = model._meta.verbose_name if count == 1 else model._meta.verbose_name_plural
        names.append(getattr(model, "STORES", f"{count} {kind}"))
    return list(dict.fromkeys(names))
