"""A table's rows as lines of JSON, the same from either database.

Rows go by SQL, not through models, so that no default, signal or history record touches them.
A JSON column stays text, which keeps JSON's null apart from SQL's.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Generator, Iterable, Sequence
from datetime import UTC, date, datetime
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.models import Max, Model

Convert = Callable[[Any], Any]
# By a field's internal type: how its value is written, and read. Others are JSON as they are.
CONVERTED: dict[str, tuple[Convert, Convert]] = {
    "BinaryField": (lambda value: b64encode(value).decode(), b64decode),
    "DateField": (date.isoformat, str),
    "DateTimeField": (
        lambda value: value.replace(tzinfo=value.tzinfo or UTC).isoformat(),
        lambda text: connection.ops.adapt_datetimefield_value(datetime.fromisoformat(text)),
    ),
    # SQLite holds the bare digits, and PostgreSQL reads those too.
    "UUIDField": (lambda value: UUID(str(value)).hex, str),
}
quote = connection.ops.quote_name


def columns_of(model: type[Model]) -> dict[str, str]:
    """Each column's name and internal type."""
    own = (field for field in model._meta.local_fields if field.concrete)
    return {str(field.column): field.get_internal_type() for field in own}


def count(table: str) -> int:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT COUNT(*) FROM {quote(table)}")
        return cursor.fetchone()[0]


def highest_id(model: type[Model]) -> int:
    return model._base_manager.aggregate(highest=Max("pk"))["highest"] or 0


def dump(model: type[Model]) -> Generator[bytes, None, None]:
    columns = columns_of(model)
    convert = _converter(columns.values(), 0)
    table = quote(model._meta.db_table)
    # SQLite reads a bare name that is no column as text, and would back that up.
    names = ", ".join(f"{table}.{quote(name)}" for name in columns)
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {names} FROM {table} ORDER BY {quote(str(model._meta.pk.column))}")
        while batch := cursor.fetchmany(100):
            yield "".join(json.dumps(convert(row)) + "\n" for row in batch).encode()


def load(model: type[Model], columns: list[str], lines: Iterable[bytes]) -> None:
    types = columns_of(model)
    convert = _converter((types[name] for name in columns), 1)
    rows = (convert(json.loads(line)) for line in lines)
    table = quote(model._meta.db_table)
    target = f"{table} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        # A migration may have made rows, which the archive has too.
        cursor.execute(f"DELETE FROM {table}")
        if connection.vendor == "sqlite":
            marks = ", ".join(["%s"] * len(columns))
            cursor.cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", rows)
        else:
            with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)


def _converter(types: Iterable[str], way: int) -> Callable[[Sequence[Any]], list[Any]]:
    steps = [(at, CONVERTED[kind][way]) for at, kind in enumerate(types) if kind in CONVERTED]

    def convert(row: Sequence[Any]) -> list[Any]:
        values = list(row)
        for at, step in steps:
            if values[at] is not None:
                values[at] = step(values[at])
        return values

    return convert
