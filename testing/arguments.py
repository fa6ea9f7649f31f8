"""The command-line arguments of every command that reads a file."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from fatiguedb.core.verdicts import Refusal


def add_file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        type=_header_and_meaning,
        metavar="HEADER=MEANING",
        help='what a column holds, such as "Sa=stress_amplitude_mpa"; may be repeated',
    )


def _header_and_meaning(text: str) -> tuple[str, str]:
    header, equals, meaning = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError(f"“{text}” is not of the form HEADER=MEANING")
    return header.strip(), meaning.strip()


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
