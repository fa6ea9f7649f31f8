"""A reader's messages as a page words them.

The readers of files name the command option that settles a problem. A page has controls instead.
"""

import re
from collections.abc import Callable

from testing.formats.meanings import ALL

_LEFT_OUT = "under “What the file leaves out”"


def _both_give(match: re.Match[str]) -> str:
    meaning = ALL[match[1]].label.lower() if match[1] in ALL else match[1]
    return f"both give the {meaning}. Have one of them read as “Keep as text”."


# A pattern for the command's advice, and the page's advice.
_ADVICE: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"--set dates=dmy or mdy says", f"say which {_LEFT_OUT}"),
    (r"--set decimal=point or comma says", f"choose the decimal mark {_LEFT_OUT}"),
    (r"--set r_ratio=… gives R for all rows", f"give R for all rows {_LEFT_OUT}"),
    (r"--set diameter_mm=… or area_mm2=… gives one", f"give a diameter or an area {_LEFT_OUT}"),
    (r"give --set sheet=NAME", f"name it {_LEFT_OUT}"),
    (
        r"into a test, with --test\. If each row is a test, give --set kind=results",
        f"on a test's page. If each row is a test, say so {_LEFT_OUT}",
    ),
    (r'both give (\w+)\. Rename one, or give --column ".*"\.$', _both_give),
    (r'Name one with --column "HEADER=\w+"', "Choose it in the table of columns"),
    (r"Settle it with --set frequency_hz=…", f"Give the frequency {_LEFT_OUT}"),
    (
        r'Settle it with --column "HEADER=cycles" or .*',
        f"Choose the column of cycles, or give the time step and frequency {_LEFT_OUT}.",
    ),
    (r"Settle it with --set decimal=.*", f"Choose the decimal mark {_LEFT_OUT}."),
    (r"Settle it with --.*", "Say how to read it on the review page."),
]


def for_page(message: str) -> str:
    for pattern, advice in _ADVICE:
        message = re.sub(pattern, advice, message)
    return message
