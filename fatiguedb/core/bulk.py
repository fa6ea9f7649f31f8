"""Writing many records, with their history, without holding the write lock for long."""

import time
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import QuerySet
from django.utils import timezone

from fatiguedb.core.models import User

T = TypeVar("T")


def in_turns(items: Sequence[T], size: int = 1000) -> Iterator[Sequence[T]]:
    """Batches, with pauses: SQLite has no queue, so a waiting rig needs a gap to get in."""
    for start in range(0, len(items), size):
        if start:
            time.sleep(0.03)
        yield items[start : start + size]


def prepared(
    model: Any, rows: Sequence[dict[str, Any]], shared: dict[str, Any]
) -> tuple[str, list[list[Any]]]:
    """An INSERT and its parameters, for rows by attribute name. Far quicker than `bulk_create`."""
    fields = [field for field in model._meta.fields if not field.primary_key]
    blank = [
        field.get_db_prep_save(shared.get(field.attname, field.get_default()), connection)
        for field in fields
    ]
    places = {field.attname: (at, field) for at, field in enumerate(fields)}
    # Looked up once: each use of `connection` finds its thread's anew.
    table, database = [], connections[DEFAULT_DB_ALIAS]
    for row in rows:
        table.append(values := blank.copy())
        for name, value in row.items():
            at, field = places[name]
            plain = type(value) in (int, float, str)
            values[at] = value if plain else field.get_db_prep_save(value, database)
    names = ", ".join(connection.ops.quote_name(field.column) for field in fields)
    return (
        f"INSERT INTO {model._meta.db_table} ({names}) VALUES ({', '.join(['%s'] * len(fields))})",
        table,
    )


def record_creation(records: QuerySet, user: User | None) -> None:
    """Give each record the history row that saving it would have, as it stands once published."""
    history = records.model.history.model
    fields = [field for field in history.tracked_fields if field.name != "archived_at"]
    names = ", ".join(connection.ops.quote_name(field.column) for field in fields)
    chosen, parameters = records.values("pk").query.sql_with_params()
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {history._meta.db_table} "
            f"({names}, history_date, history_type, history_user_id) "
            f"SELECT {names}, %s, '+', CAST(%s AS bigint) "
            f"FROM {records.model._meta.db_table} WHERE id IN ({chosen})",
            [now, user.pk if user else None, *parameters],
        )
