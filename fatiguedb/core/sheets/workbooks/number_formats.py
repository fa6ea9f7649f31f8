"""A number as its format shows it, but at full precision. Formats are in Excel's notation."""

import math
import operator
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from fatiguedb.core.sheets.table import ExactNumber, Percentage, exact
from fatiguedb.core.sheets.text import tidy

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)
# A workbook gives these formats by number alone. Its other such formats show plain numbers.
BUILT_IN = {
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([*range(14, 18), *range(27, 32), *range(34, 37), *range(50, 59)], "y-m-d"),
    **dict.fromkeys([*range(18, 22), 32, 33, 45, 47], "h:mm:ss"),
    22: "y-m-d h:mm",
    46: "[h]:mm:ss",
}
# A clock's format on fewer days than this is a duration; on more, it hides a date.
_LONGEST_DURATION_DAYS = 3650
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|general|standard|am/pm|a/p|e[+-]|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+\.?\d*(?:e[+-]?\d+)?)\]", re.I)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]")
_MINUS = re.compile("^[-−–] *|(?<![^ =<>])[-−–] *$")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = ("0", "#", "?", "general", "standard", "@")


class Concealed(ExactNumber):
    """A number whose format, such as ;;; shows nothing."""

    __slots__ = ()


class NumberFormat:
    """Up to three sections: for positive numbers, negative ones and zero, or on conditions."""

    def __init__(self, code: str, epoch: datetime = EPOCH_1900) -> None:
        parts: list[list[str]] = [[]]
        for token in _TOKEN.findall(code[:500] or "General"):
            if token == ";":
                parts.append([])
            else:
                parts[-1].append(token)
        # A section for text has no say in how a number shows.
        parts = [part for part in parts[:3] if "@" not in part] or [["General"]]
        self._sections = [_section(part, epoch) for part in parts]
        self._conditions = [next(filter(None, map(_CONDITION.match, p)), None) for p in parts]
        self._is_plain = all(section == _Figure() for section in self._sections)

    def show(self, value: float) -> str:
        if self._is_plain or not math.isfinite(value):
            return exact(value)
        return self._section_for(value).show(value)

    def _section_for(self, value: float) -> "_Figure | _Words | _Moment":
        usual = [value > 0 or (value == 0 and len(self._sections) < 3), value < 0, True]
        for index, condition in enumerate(self._conditions):
            if condition:
                applies = _COMPARISONS[condition[1]](value, float(condition[2]))
            else:
                applies = usual[index] or index == len(self._sections) - 1
            if applies:
                return self._sections[index]
        return _Figure()


def _clock(days: float) -> str:
    """A time of day or a duration, to the millisecond: "09:00:00", or "25:10:00.250"."""
    seconds, milliseconds = divmod(round(abs(days) * 86_400_000), 1000)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    fraction = f".{milliseconds:03}" if milliseconds else ""
    return f"{'-' if days < 0 else ''}{text}{fraction}"


def moment_text(moment: datetime, shows_time: bool) -> str:
    if not shows_time and moment.time() == datetime.min.time():
        return moment.date().isoformat()
    return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")


@dataclass(frozen=True)
class _Figure:
    """A number times 10 to the `power`, between two texts.

    `mask` lays out a whole number's digits, as 000 or 00-00 do; None stands for a digit.
    """

    before: str = ""
    after: str = ""
    power: int = 0
    mask: tuple[str | None, ...] = ()

    def show(self, value: float) -> str:
        if self.power:
            value = float(Decimal(f"{value:.15g}").scaleb(self.power))
        number: str = exact(value)
        if self.mask and number.isdigit():
            number = self._masked(number)
        before, after = self.before, self.after
        if value <= 0:  # Its sign stands for a format's own minus or brackets.
            if "(" in before:
                before, after = before.replace("(", ""), after.replace(")", "")
            before, after = _MINUS.sub("", before), after.rstrip("-−– ")
        if before.strip() in ("", "+"):
            if after.strip() == "%":
                return Percentage(f"{number}%")
            if not after.strip():
                return ExactNumber(number) if number.isdigit() or not any(self.mask) else number
        # In text, a point before three digits could be taken for a thousands mark.
        if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", number):
            number += "0"
        return tidy(f"{before}{number}{after}")

    def _masked(self, number: str) -> str:
        digits = list(number.zfill(self.mask.count(None)))
        laid_out = [digits.pop() if text is None else text for text in reversed(self.mask)]
        return "".join([*digits, *reversed(laid_out)])


@dataclass(frozen=True)
class _Words:
    """Text in place of a number, as in "yes";;"no"."""

    text: str

    def show(self, value: float) -> str:
        if any(map(str.isalnum, self.text)):
            return self.text
        if value == 0:  # A blank or a dash is a way to write zero.
            return exact(value)
        return self.text or Concealed(exact(value))


@dataclass(frozen=True)
class _Moment:
    """A count of days, as a date, a time of day or a duration."""

    epoch: datetime
    shows_date: bool
    shows_time: bool
    elapsed: bool

    def show(self, value: float) -> str:
        try:
            if self.elapsed or (not self.shows_date and value < _LONGEST_DURATION_DAYS):
                return _clock(value)
            if 0 <= value < 1 and self.shows_time:
                return _clock(value)
            # Excel counts a 29 February 1900.
            days = value + 1 if self.epoch == EPOCH_1900 and value < 60 else value
            moment = self.epoch + timedelta(milliseconds=round(days * 86_400_000))
        except OverflowError:
            return exact(value)
        return moment_text(moment, self.shows_time)


def _section(tokens: list[str], epoch: datetime) -> _Figure | _Words | _Moment:
    codes = [token.lower() for token in tokens]
    places = [at for at, code in enumerate(codes) if code in _DIGITS]
    elapsed = any(map(_ELAPSED.fullmatch, codes))
    # Digits first and letters after them, as in 0 mm, are a number and its unit.
    letters = set(codes[: places[0]] if places else codes)
    if elapsed or letters & set("ymdhs"):
        shows_time = bool(letters & set("hs"))
        return _Moment(epoch, bool(letters & set("yd")) or not shows_time, shows_time, elapsed)
    if not places:
        if all(token.startswith("[") for token in tokens) and tokens:
            return _Figure()  # Only a colour or a condition.
        return _Words(tidy("".join(map(_literal, tokens))))

    first, end = places[0], places[-1] + 1
    while first and codes[first - 1] == ".":
        first -= 1
    # The denominator of a fraction, such as ?/16, is part of the number too.
    while end < len(codes) and (
        codes[end] in (",", ".") or re.fullmatch(r"\?/\d*", "".join(codes[places[-1] : end + 1]))
    ):
        end += 1
    number = codes[first:end]
    if number[-1] == "/":
        end -= 1
    thousands = sum(len(commas) for commas in re.findall(r",+(?=\.|$)", "".join(number)))
    return _Figure(
        before="".join(map(_literal, tokens[:first])).lstrip(),
        after="".join(map(_literal, tokens[end:])).rstrip(),
        power=2 * codes.count("%") - 3 * thousands,
        mask=_mask(tokens[first:end]),
    )


def _mask(tokens: list[str]) -> tuple[str | None, ...]:
    """Nothing for a number that is only grouped, or has decimals, an exponent or a fraction."""
    if len(tokens) < 2 or any(token.lower() in (",", ".", "/", "e+", "e-") for token in tokens):
        return ()
    mask = tuple(None if token in _DIGITS else _literal(token) for token in tokens)
    texts = "".join(filter(None, mask))
    if texts.strip(" \xa0'’,") or set(tokens) == {"0"}:
        return mask
    return ()


def _literal(token: str) -> str:
    """What a token adds to the text."""
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if token[0] in "[_*":
        return ""
    return token.strip('"') if token[0] == '"' else token[-1] if token[0] == "\\" else token
