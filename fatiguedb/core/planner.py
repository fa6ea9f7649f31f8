"""Keeping SQLite's query planner informed. PostgreSQL does this for itself."""

from django.db import connection


def tune() -> None:
    """Refresh the statistics of tables that have grown much. It is quick when none has."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA analysis_limit=1000")
            cursor.execute("ANALYZE")
