"""Numbers as people write them, and as they like to read them."""

import math
import re
import unicodedata

# Most decimals in most files, which no thousands mark could explain.
_PLAIN = re.compile(r"-?\d{1,20}\.(?:\d{1,2}|\d{4,30})", re.ASCII)
_SPACES = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_POWER = re.compile(r"(?:(?<=\d)\s*[x×*·]\s*|^)10\s*(?:\^|\*\*)\s*([+-]?\d+)$")
_SUPERSCRIPTS = re.compile(r"[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+$")
_WRITTEN = {
    decimal: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2}})*(?:[{group}]\d{{3}})+)"
        rf"(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?",
        re.ASCII,
    )
    for decimal, group in (".,", ",.")
}


def readings_of(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that it can be read with.

    "1,5" gives {",": 1.5}; "1,500" gives {".": 1500, ",": 1.5}; "abc" gives {}.
    """
    if text.isascii() and text.isdigit() and len(text) < 300:
        return dict.fromkeys(".,", float(text))
    if _PLAIN.fullmatch(text):
        return {".": float(text)}
    text = _SUPERSCRIPTS.sub(r"^\g<0>", text.strip())
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("–", "-")
    text = _POWER.sub(lambda m: f"{'' if m.start() else 1}e{m[1]}", _SPACES.sub("", text))
    by_mark = {}
    for decimal, group in (".,", ",."):
        # In 1.234e5 the mark is decimal: nobody groups thousands before an exponent.
        if _WRITTEN[decimal].fullmatch(text) and not ("e" in text and group in text):
            value = float(text.replace(group, "").replace(decimal, "."))
            if math.isfinite(value):
                by_mark[decimal] = value
    return by_mark


def parse_typed(text: str, *, whole: bool = False) -> float:
    """One number typed into a form: 7.62, 7,62, 1e7 or 1 200 000. Raises ValueError.

    Before exactly three digits, a mark groups thousands in a `whole` number. In any other
    a point is decimal, as on every page, and a comma could be either.
    """
    by_mark = readings_of(text)
    if not by_mark:
        raise ValueError(f"“{text}” is not a number.")
    values = sorted(set(by_mark.values()), key=abs)
    if whole:
        if not values[-1].is_integer():
            raise ValueError(f"“{text}” is not a whole number.")
        return values[-1]
    if len(values) == 1 or "." in text:
        return by_mark.get(".", values[0])
    raise ValueError(f"“{text}” can be read two ways. Write {values[0]:g} or {values[1]:g}.")


def format_number(value: float, digits: int = 3, plain_below: float = 1e15) -> str:
    """Rounded to significant digits, but never past the units: 1326 stays 1,326."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < plain_below:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    else:
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
        text = f"{value:,.{decimals}f}"
        if decimals:
            text = text.rstrip("0").rstrip(".")
    return text.replace("-", "−")


def format_estimate(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, for a figure whose last places mean nothing."""
    return format_number(float(f"{value:.{digits}g}"), digits, plain_below=1e9)


def counted(count: float, noun: str, plural: str = "") -> str:
    """A count with its noun: "1 test", "1,200 tests". Give a `plural` that is not the noun + s."""
    number = format_number(count, 6)
    return f"{number} {noun if number == '1' else plural or f'{noun}s'}"
