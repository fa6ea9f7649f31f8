"""A record's history: who changed what, when, from what to what."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Model

from fatiguedb.core.models import Reader, VisibleQuerySet
from fatiguedb.core.models.fields import label_of
from fatiguedb.core.templatetags.figures import display

_UNSHOWN = {"id", "version", "created_at", "name_keys", "request", "record_type", "record_id"}
# Only a form's starting point.
_UNSHOWN |= {"load_given_as"}
# An import's page shows these in words.
_UNSHOWN |= {"account", "edits", "builds_on", "upload"}
_ACTIONS = {"+": "created", "~": "changed", "-": "deleted"}


@dataclass(frozen=True)
class Change:
    """One field's change. `before` and `after` are stored values; a related record's is its id."""

    field: Any
    before: Any
    after: Any
    # The name whose ending gives the values' unit.
    unit_name: str
    reader: Reader

    @property
    def label(self) -> str:
        return label_of(self.field)

    @property
    def shown(self) -> tuple[str, str]:
        return self._show(self.before), self._show(self.after)

    def _show(self, value: Any) -> str:
        if value is not None and self.field.is_relation:
            related = self.field.related_model._default_manager.filter(pk=value)
            if isinstance(related, VisibleQuerySet):
                related = related.visible_to(self.reader)
            return str(related.first() or f"deleted (id {value})")
        return display(self.field, value, self.unit_name, digits=8) or "—"


@dataclass(frozen=True)
class HistoryEntry:
    """One save of a record."""

    at: datetime
    by: str | None
    action: str
    reason: str
    changes: list[Change]


def entries(record: Model, user: Reader, since_version: int = 0) -> Iterator[HistoryEntry]:
    """Newest first. A related record that is hidden from the user is shown as a deleted one."""
    history: Any = record.history  # type: ignore[attr-defined]
    rows = list(history.select_related("history_user").order_by("-history_id"))
    tracked = {field.name for field in history.model.tracked_fields} - _UNSHOWN
    fields = [field for field in record._meta.fields if field.name in tracked]
    for row, earlier in zip(rows, [*rows[1:], None], strict=False):
        if since_version and row.version <= since_version:
            return
        changes = []
        for field in fields:
            before, after = getattr(earlier, field.attname, None), getattr(row, field.attname)
            if before != after and (earlier or after or type(after) in (int, float)):
                changes.append(Change(field, before, after, _unit_name(row, field.name), user))
        by = row.history_user.username if row.history_user else None
        action, reason = _ACTIONS[row.history_type], row.history_change_reason or ""
        if changes or reason:
            yield HistoryEntry(
                at=row.history_date, by=by, action=action, reason=reason, changes=changes
            )


def _unit_name(row: Any, name: str) -> str:
    """A property's value is in the unit of its quantity."""
    return getattr(row, "quantity", name) if name in ("value", "uncertainty") else name
