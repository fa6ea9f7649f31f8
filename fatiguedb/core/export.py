"""Records as a CSV download, in stored units."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from io import StringIO
from itertools import islice

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

_INTERNAL = {"version", "name_keys", "request"}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def cell_text(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, and so stays text."""
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False) if value else ""
    text = "" if value is None else str(value)
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def csv_response(name: str, rows: Iterable[Sequence[object]]) -> StreamingHttpResponse:
    def chunks() -> Iterator[str]:
        yield "\ufeff"  # Without the mark, Excel reads UTF-8 as the local code page.
        remaining = iter(rows)
        while batch := list(islice(remaining, 500)):
            text = StringIO()
            csv.writer(text).writerows([cell_text(value) for value in row] for row in batch)
            yield text.getvalue()

    return csv_download(name, chunks())


def csv_download(name: str, text: Iterable[str]) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        text,
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{name}.csv")},
    )


def record_rows(records: QuerySet) -> Iterator[Sequence[object]]:
    """A header, then every field of every record; a related record by its name."""
    fields = [field for field in records.model._meta.fields if field.name not in _INTERNAL]
    yield [field.name for field in fields]
    related = [field.name for field in fields if field.is_relation]
    for record in (records.select_related(*related) if related else records).iterator(2000):
        yield [getattr(record, field.name) for field in fields]
