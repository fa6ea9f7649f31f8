"""Database triggers that refuse to change a row once it is final.

A model asks for one with `FINAL_WHEN`, an SQL condition on the OLD row. SQLite loses a table's
triggers whenever a migration rebuilds it, so they are dropped before migrating and made after.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import AppConfig
from django.db import connections

MESSAGE = "this row is final and cannot be changed"
_CREATE = {
    "sqlite": [
        "CREATE TRIGGER IF NOT EXISTS {table}_final BEFORE UPDATE ON {table} WHEN {when} "
        f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
    ],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END $$",
        "CREATE OR REPLACE TRIGGER {table}_final BEFORE UPDATE ON {table} "
        "FOR EACH ROW WHEN ({when}) EXECUTE FUNCTION refuse_change()",
    ],
}
_DROP = {
    "sqlite": ["DROP TRIGGER IF EXISTS {table}_final"],
    "postgresql": ["DROP TRIGGER IF EXISTS {table}_final ON {table}"],
}


def create(app_config: AppConfig, using: str, **_: Any) -> None:
    _run(_CREATE, app_config, using)


def drop(app_config: AppConfig, using: str, **_: Any) -> None:
    _run(_DROP, app_config, using)


def _run(statements: dict[str, list[str]], app: AppConfig, using: str) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for table, when in _guarded(app):
            if table in connection.introspection.table_names(cursor):
                for statement in statements[connection.vendor]:
                    cursor.execute(statement.format(table=table, when=when))


def _guarded(app: AppConfig) -> Iterator[tuple[str, str]]:
    for model in app.get_models():
        if when := getattr(model, "FINAL_WHEN", None):
            yield model._meta.db_table, when
