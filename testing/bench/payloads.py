"""From a request's bytes to named values: JSON, form encoding or CSV, gzipped or not."""

import json
import re
import zlib
from typing import Any
from urllib.parse import parse_qsl

import orjson
from django.http import HttpRequest
from rest_framework.exceptions import ParseError, UnsupportedMediaType

from fatiguedb.core.api.errors import TooLarge
from fatiguedb.core.numbers import counted
from fatiguedb.core.sheets.delimited import read_delimited
from fatiguedb.core.sheets.problems import BadFile

MAX_BYTES = 8 * 2**20
_TOO_LARGE = f"A body may be at most {MAX_BYTES >> 20} MiB, unpacked. Send it in parts."
# What C's printf writes for a dead sensor. Strings are matched only to be stepped over.
_BARE = re.compile(r'("(?:[^"\\]|\\.)*+"?)|(?<![\w.])[-+]?(?:nan|inf(?:inity)?)\b', re.IGNORECASE)
# These are one value a post, and may be in the address, where a CSV has no place for them.
SINGLE = ("boot", "seq", "cycle")


def values_in(request: HttpRequest) -> dict[str, Any]:
    try:
        text = _unpacked(request).decode("utf-8-sig").strip()
    except UnicodeDecodeError as error:
        raise ParseError(f"The body is not UTF-8, at byte {error.start}.") from None
    kind = request.content_type or ""
    if kind.startswith("multipart/"):
        raise UnsupportedMediaType(kind, "Send JSON, form encoding or CSV; not multipart.")
    # By content where that is plain: curl and small controllers mislabel what they send.
    if text.startswith(("{", "[")) or (text and "json" in kind):
        values = _json(text)
    elif text and ("csv" in kind or "=" not in text.splitlines()[0]):
        values = _csv(text)
    else:
        values = _form(text)
    return {name: request.GET[name] for name in SINGLE if name in request.GET} | values


def _unpacked(request: HttpRequest) -> bytes:
    if int(request.META.get("CONTENT_LENGTH") or 0) > MAX_BYTES:
        raise TooLarge(_TOO_LARGE)
    body = request.read(MAX_BYTES)
    encoding = request.headers.get("Content-Encoding", "identity").lower()
    if encoding == "identity" and not body.startswith(b"\x1f\x8b"):
        return body
    if encoding not in ("identity", "gzip", "x-gzip", "deflate"):
        raise UnsupportedMediaType(encoding, "Content-Encoding must be gzip or deflate.")
    unpacked = bytearray()
    for _ in range(1000):  # A gzip stream may be several, end to end.
        stream = zlib.decompressobj(zlib.MAX_WBITS | 32)
        try:
            unpacked += stream.decompress(body, MAX_BYTES + 1 - len(unpacked))
        except zlib.error:
            break
        if len(unpacked) > MAX_BYTES:
            raise TooLarge(_TOO_LARGE)
        if not stream.eof:
            break
        if not (body := stream.unused_data):
            return bytes(unpacked)
    raise ParseError("The compressed body is damaged or cut short.")


def _json(text: str) -> dict[str, Any]:
    try:
        try:
            # orjson is five times as fast, but strict, and needs many times a body's size.
            values = orjson.loads(text) if len(text) < 2**18 else json.loads(text)
        except ValueError:
            values = json.loads(_BARE.sub(lambda match: match[1] or "null", text))
    except (ValueError, RecursionError) as error:
        raise ParseError(f"The body is not JSON: {error}.") from None
    if not isinstance(values, dict):
        raise ParseError('The body must be a JSON object, such as {"cycles": 1200}.')
    return values


def _form(text: str) -> dict[str, Any]:
    """A name that is repeated makes an array."""
    lists: dict[str, list[str]] = {}
    for name, value in parse_qsl(text, keep_blank_values=True):
        lists.setdefault(name.removesuffix("[]"), []).append(value)
    return {name: values if len(values) > 1 else values[0] for name, values in lists.items()}


def _csv(text: str) -> dict[str, Any]:
    try:
        table = read_delimited(text, decimal=".")
    except BadFile as error:
        raise ParseError(str(error)) from None
    header, *rows = table.rows
    names = header.cells
    if not rows or len(set(names)) < len(names):
        raise ParseError("A CSV body needs a header that names each column once, then rows.")
    for row in rows:
        if len(row.cells) != len(names):
            found = counted(len(row.cells), "cell")
            raise ParseError(f"Line {row.number} has {found}, not {len(names)}.")
    values: dict[str, Any] = {}
    for name, cells in zip(names, zip(*(row.cells for row in rows), strict=True), strict=True):
        if table.separator == ";" and name not in ("boot", "note", "series", "specimen"):
            cells = tuple(cell.replace(",", ".") for cell in cells)
        single = len(cells) == 1 or (name in SINGLE and len(set(cells)) == 1)
        if name or any(cells):
            values[name] = cells[0] if single else list(cells)
    return values
