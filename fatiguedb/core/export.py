"""Tables as downloads in CSV, xlsx and JSON. Values are in stored units, and text stays text."""

import csv
import json
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from io import StringIO
from itertools import islice

from django.db.models import QuerySet
from django.http import FileResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

from fatiguedb.core.sheets.text import guard

FORMATS = ("csv", "xlsx", "json")
# A header, then the rows.
Rows = Iterable[Sequence[object]]

_INTERNAL = {"version", "name_keys", "request", "record_type", "load_given_as"}
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def download(name: str, kind: str, tables: Mapping[str, Rows]) -> HttpResponseBase:
    """A CSV file holds only the first of the tables."""
    name = "".join(c if c.isalnum() or c in " -_." else "_" for c in name)[:100]
    if kind == "xlsx":
        return _workbook(name, tables)
    if kind == "json":
        return _streamed(f"{name}.json", "application/json", _json(tables))
    return csv_download(name, _csv(next(iter(tables.values()))))


def csv_download(name: str, text: Iterable[str]) -> StreamingHttpResponse:
    return _streamed(f"{name}.csv", "text/csv; charset=utf-8", text)


def _streamed(name: str, kind: str, text: Iterable[str]) -> StreamingHttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return StreamingHttpResponse(text, content_type=kind, headers=headers)


def _text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False) if value else ""
    return "" if value is None else _CONTROL.sub("\ufffd", str(value))


def _csv(rows: Rows) -> Iterator[str]:
    yield "\ufeff"  # Without the mark, Excel reads UTF-8 as the local code page.
    remaining = iter(rows)
    while batch := list(islice(remaining, 500)):
        text = StringIO()
        csv.writer(text).writerows([_csv_cell(value) for value in row] for row in batch)
        yield text.getvalue()


def _csv_cell(value: object) -> str:
    if not isinstance(value, int | float):
        return guard(_text(value))
    text = repr(value)
    # A fourth decimal keeps 1.125 from being read back as 1125.
    return f"{text}0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text


def _json(tables: Mapping[str, Rows]) -> Iterator[str]:
    for number, (name, rows) in enumerate(tables.items()):
        yield f"{',' if number else '{'}{json.dumps(name)}: ["
        remaining = iter(rows)
        header = next(remaining)
        for index, row in enumerate(remaining):
            record = dict(zip(header, row, strict=True))
            yield f"{',' if index else ''}\n{json.dumps(record, ensure_ascii=False, default=_text)}"
        yield "\n]"
    yield "}\n"


def _workbook(name: str, tables: Mapping[str, Rows]) -> FileResponse:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: object) -> object:
        if value is None or isinstance(value, int | float):
            return value
        written = WriteOnlyCell(sheet, _text(value))
        written.data_type = "s"  # Or text that starts with = is stored as a formula.
        return written

    book = Workbook(write_only=True)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row in rows:
            sheet.append([cell(value) for value in row])
    file = tempfile.TemporaryFile()  # noqa: SIM115
    book.save(file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.xlsx")


def record_rows(records: QuerySet) -> Iterator[Sequence[object]]:
    """Every field of every record; a related record by its name."""
    fields = [field for field in records.model._meta.fields if field.name not in _INTERNAL]
    yield [field.name for field in fields]
    related = [field.name for field in fields if field.is_relation]
    for record in (records.select_related(*related) if related else records).iterator(2000):
        yield [getattr(record, field.name) for field in fields]
