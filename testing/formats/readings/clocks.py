"""Times as logs write them: a time of day, a duration, or a date and time."""

import re
from datetime import UTC, datetime
from functools import lru_cache

from fatiguedb.core.sheets.dates import read_date

HOUR, DAY = 3600, 86_400
_CLOCK = re.compile(
    r"(?:(\d{1,4})(?: days?,? |d |\.))?(\d{1,6}):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))? ?([ap]m)?",
    re.IGNORECASE | re.ASCII,
)
_TWO_FIELDS = re.compile(r"(\d{1,6}):([0-5]\d(?:[.,]\d+)?)", re.ASCII)
_DATED = re.compile(r"(\d{4}[-/]\d\d[-/]\d\d|\d\d?[./-]\d\d?[./-]\d{4})(?:[ ,T]+(.+))?", re.ASCII)
_ORDERS = ("dmy", "mdy")


def _duration(text: str) -> float | None:
    if not (clock := _CLOCK.fullmatch(text)):
        return None
    days, hours, minutes, seconds, half = clock.groups("0")
    hour = int(hours) if half == "0" else int(hours) % 12 + (12 if half.lower() == "pm" else 0)
    return DAY * int(days) + HOUR * hour + 60 * int(minutes) + float(seconds.replace(",", "."))


@lru_cache(maxsize=64)
def _midnights(date: str) -> dict[str, float]:
    """By each order of day and month in which the date is possible."""
    midnights = {}
    for order in ("dmy",) if "." in date else _ORDERS:
        try:
            midnights[order] = read_date(date, order).replace(tzinfo=UTC).timestamp()
        except ValueError:
            continue
    return midnights


def _moments(cell: str) -> dict[str, tuple[float, float]]:
    """The date's midnight and the time since, by order. With no date, the order is ""."""
    if (seconds := _duration(cell)) is not None:
        return {"": (0, seconds)}
    if not (dated := _DATED.fullmatch(cell)):
        return {}
    seconds = _duration(dated[2] or "0:00")
    if seconds is None:
        try:  # It may have a time zone.
            moment = datetime.fromisoformat(f"1970-01-01T{dated[2]}")
        except ValueError:
            return {}
        seconds = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return {order: (midnight, seconds) for order, midnight in _midnights(dated[1]).items()}


def is_time(cell: str) -> bool:
    return ":" in cell and bool(has_two_fields(cell) or _moments(cell))


def is_date(cell: str) -> bool:
    return bool(_DATED.fullmatch(cell) and _moments(cell))


def has_two_fields(cell: str) -> bool:
    """Such as 12:30, which may be hours and minutes, or minutes and seconds."""
    return bool(_TWO_FIELDS.fullmatch(cell))


class Clock:
    """Gives the seconds since the first cell that it was shown.

    `last_field_s` is 1 if 12:30 is minutes and seconds, and 60 if it is hours and minutes.
    """

    def __init__(self, order: str | None = None, last_field_s: float = 1) -> None:
        self.order, self.last_field_s = order, last_field_s
        self.restart()

    def restart(self) -> None:
        self.origins: dict[str, tuple[float, float]] = {}
        self.last_s = self.last_shown_s = self.turns_s = 0.0

    def elapsed(self, cell: str) -> float | None:
        turn_s = DAY
        if short := _TWO_FIELDS.fullmatch(cell):
            shown_s = (60 * int(short[1]) + float(short[2].replace(",", "."))) * self.last_field_s
            moments, turn_s = {"": (0.0, shown_s)}, HOUR if self.last_field_s == 1 else DAY
        else:
            moments = _moments(cell)
        if self.order in moments:
            moments = {self.order: moments[self.order]}
        origins = self.origins or moments
        times = [
            (moments[order][0] - midnight) + (moments[order][1] - seconds)
            for order, (midnight, seconds) in origins.items()
            if order in moments
        ]
        if not times:
            return None
        self.origins = {order: origins[order] for order in origins if order in moments}
        if "" in moments:
            shown_s = moments[""][1]
            if shown_s + turn_s / 2 < self.last_shown_s < turn_s:  # It has passed midnight.
                self.turns_s += turn_s
            self.last_shown_s = shown_s
        # 02/03 follows 01/03 by a day or by a month: a log takes the shorter step.
        self.last_s = min(times, key=lambda each: abs(each - self.last_s))
        return self.last_s + self.turns_s
