"""A post's channels as columns of numbers, checked before anything is stored."""

import re
from array import array
from contextlib import suppress
from datetime import datetime
from typing import Any, NoReturn

import numpy as np
from django.utils import timezone
from numpy.typing import NDArray
from rest_framework.exceptions import ValidationError

from fatiguedb.core import limits
from fatiguedb.core.api.errors import TooLarge
from testing.readings.codec import RECEIVED, TIME, Columns

MAX_CHANNELS = 64
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")
# The download's own columns.
_RESERVED = (RECEIVED, "reading", "flagged", "void", "simulated")
_MISSING = ("", "null", "none", "na", "n/a")


def readings_in(values: dict[str, Any]) -> Columns:
    if "timestamp" in values and TIME not in values:
        values = {TIME if name == "timestamp" else name: each for name, each in values.items()}
    count = "counter" if "counter" in values and "cycles" not in values else "cycles"
    if count not in values:
        _refuse(count, "Give the cumulative count, or the raw counter.")
    counts = values[count] if isinstance(values[count], list) else [values[count]]
    if bool in set(map(type, counts)):
        _refuse(count, "Each value must be a number.")
    columns = _columns(values, count, ("boot", "seq"))
    good = (columns[count] >= 0) & (columns[count] <= limits.CYCLES.high)
    if not good.all():
        at = int(good.argmin())
        _refuse(count, f"Value {at + 1} {limits.CYCLES.fault(columns[count][at])}.")
    return columns


def loop_in(values: dict[str, Any]) -> Columns:
    """Any two or more channels, such as strain and stress_mpa."""
    names = [name for name in values if name not in ("boot", "seq", "cycle", TIME)]
    if len(names) < 2:
        _refuse("stress_mpa" if "strain" in names else "strain", "A loop needs two channels.")
    return _columns({name: values[name] for name in names}, names[0])


def _columns(values: dict[str, Any], leader: str, skipped: tuple[str, ...] = ()) -> Columns:
    names = [name for name in values if name not in skipped]
    if len(names) > MAX_CHANNELS:
        raise TooLarge(f"A test may have at most {MAX_CHANNELS} channels.")
    columns = {name: _column(name, values[name]) for name in names}
    length = columns[leader].size
    if not length:
        _refuse(leader, "Give at least one value.")
    for name, column in columns.items():
        if column.size != length:
            _refuse(name, f"Its length is {column.size}, but that of {leader} is {length}.")
    return columns


def _column(name: str, values: Any) -> NDArray[np.float64]:
    if not _NAME.fullmatch(name) or name in _RESERVED:
        cause = "A channel's name is up to 63 letters, digits and _, and starts with a letter."
        _refuse(name, "This name is the server's own." if name in _RESERVED else cause)
    values = values if isinstance(values, list) else [values]
    try:
        with suppress(TypeError):  # Quickest, while all are plain numbers.
            return np.frombuffer(array("d", values))
        read = seconds_in if name == TIME else _number
        return np.array([read(value) for value in values])
    except (ValueError, TypeError, OverflowError):
        kind = "seconds since 1970 or an ISO 8601 time" if name == TIME else "a number"
        _refuse(name, f"Each value must be {kind}, or null.")


def _number(value: Any) -> float:
    if value is None or (isinstance(value, str) and value.strip().lower() in _MISSING):
        return np.nan
    return float(value)


def seconds_in(value: Any) -> float:
    """A time without a zone is in the site's."""
    try:
        return _number(value)
    except ValueError:
        moment = datetime.fromisoformat(value)
        return (moment if moment.tzinfo else timezone.make_aware(moment)).timestamp()


def _refuse(name: str, cause: str) -> NoReturn:
    raise ValidationError({name[:80].encode(errors="replace").decode(): [cause]})
