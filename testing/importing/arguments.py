"""What every command that reads a file shares."""

import sys
import time
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from testing.formats.choices import SETTINGS, Choices


def add_file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    repeated: dict[str, Any] = {"action": "append", "default": [], "type": _pair}
    parser.add_argument(
        "--column", metavar="HEADER=MEANING", help='such as "Load=stress_range [ksi]"', **repeated
    )
    parser.add_argument(
        "--set",
        metavar="NAME=VALUE",
        help=f"what the file leaves out: {', '.join(SETTINGS)}",
        **repeated,
    )
    parser.add_argument(
        "--word", metavar="WORD=MEANING", help='such as "Right=runout" or "RT=23"', **repeated
    )
    parser.add_argument("--skip-bad-rows", action="store_true", help="go on with the good rows")


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError(f"“{text}” has no = in it")
    return name.strip(), value.strip()


def choices_in(options: dict[str, Any]) -> Choices:
    columns, settings, words = (dict(options[name]) for name in ("column", "set", "word"))
    return Choices(columns, settings, options["skip_bad_rows"], words=words)


class ProgressBar:
    """On standard error, once work has lasted a second. Off a terminal it prints a line a tenth."""

    def __init__(self) -> None:
        self.began, self.shown = time.monotonic(), -1

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self.shown >= 0 and sys.stderr.isatty():
            print("\r" + " " * 40, end="\r", file=sys.stderr)

    def __call__(self, share: float) -> None:
        live = sys.stderr.isatty()
        percent = int(100 * share) if live else int(10 * share) * 10
        if percent > self.shown and time.monotonic() > self.began + 1:
            self.shown = percent
            bar = f"[{'#' * (percent * 30 // 100):30}] {percent} %"
            print(bar, end="\r" if live else "\n", file=sys.stderr, flush=True)
