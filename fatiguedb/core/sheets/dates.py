"""Dates as sheets write them."""

import re
from collections.abc import Iterable
from datetime import datetime

from fatiguedb.core.sheets.problems import Answer, Unclear

_ORDERS = (Answer("set", "dates", "dmy", "Day first"), Answer("set", "dates", "mdy", "Month first"))
_NUMERIC = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4})(?:[ ,T]+(\d{1,2}:\d\d(?::\d\d)?))?")


def order_of(cells: Iterable[str]) -> str | None:
    """ "dmy" or "mdy", if any cell proves it. Points are only ever used day first."""
    proven = set()
    for match in filter(None, map(_NUMERIC.fullmatch, cells)):
        if match[2] == "." or int(match[1]) > 12:
            proven.add("dmy")
        elif int(match[3]) > 12:
            proven.add("mdy")
    return proven.pop() if len(proven) == 1 else None


def read_date(text: str, order: str | None) -> datetime:
    """Raises ValueError."""
    if match := _NUMERIC.fullmatch(text):
        if not order and int(match[1]) != int(match[3]):
            raise Unclear(f"“{text}” could be day or month first", *_ORDERS)
        day, month = (match[3], match[1]) if order == "mdy" else (match[1], match[3])
        clock = map(int, (match[5] or "0").split(":"))
        moment = datetime(int(match[4]), int(month), int(day), *clock)  # type: ignore[arg-type]
    else:
        try:
            moment = datetime.fromisoformat(text.replace("/", "-"))
        except ValueError:
            raise ValueError(f"“{text[:40]}” is not a date") from None
    if not 1800 < moment.year < 2200:
        raise ValueError(f"“{text}” is not a likely date")
    return moment
