"""Single-row queries for the path that every post of a rig takes.

Building its SQL anew for each query was over half of a post's time. These keep the SQL, and
leave the conversion of values to the models' own fields. They send no signals.
"""

from functools import cache
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Model

M = TypeVar("M", bound=Model)


@cache
def _reading(model: Any) -> tuple[str, list[str], list[tuple[int, Any, Any]]]:
    fields, table = model._meta.concrete_fields, model._meta.db_table
    columns = [field.get_col(table) for field in fields]
    converters = [
        (at, convert, column)
        for at, column in enumerate(columns)
        for convert in connection.ops.get_db_converters(column)
        + column.get_db_converters(connection)
    ]
    names = ", ".join(connection.ops.quote_name(field.column) for field in fields)
    return f"SELECT {names} FROM {table}", [field.attname for field in fields], converters


def first(model: type[M], where: str, *values: Any, lock: bool = False) -> M | None:
    """The first row that meets an SQL condition, whose `values` are its %s."""
    select, names, converters = _reading(model)
    held = " FOR UPDATE" if lock and connection.features.has_select_for_update else ""
    with connection.cursor() as cursor:
        cursor.execute(f"{select} WHERE {where} LIMIT 1{held}", values)
        fetched = cursor.fetchone()
    if fetched is None:
        return None
    row, database = list(fetched), connections[DEFAULT_DB_ALIAS]
    for at, convert, column in converters:
        row[at] = convert(row[at], column, database)
    return model.from_db(DEFAULT_DB_ALIAS, names, row)


@cache
def _writing(model: Any) -> tuple[list[Any], str, str]:
    fields = [field for field in model._meta.concrete_fields if field is not model._meta.auto_field]
    names = [connection.ops.quote_name(field.column) for field in fields]
    table = model._meta.db_table
    insert = f"INSERT INTO {table} ({', '.join(names)}) VALUES ({', '.join(['%s'] * len(names))})"
    changes = ", ".join(f"{name} = %s" for name in names)
    return fields, insert, f"UPDATE {table} SET {changes} WHERE {model._meta.pk.column} = %s"


def save(row: Model) -> None:
    """Insert a new row, whose id is not fetched, or update a stored one."""
    (fields, insert, update), database = _writing(type(row)), connections[DEFAULT_DB_ALIAS]
    values = [field.get_db_prep_save(getattr(row, field.attname), database) for field in fields]
    with database.cursor() as cursor:
        if row._state.adding:
            cursor.execute(insert, values)
        else:
            cursor.execute(update, [*values, row.pk])
    row._state.adding = False
