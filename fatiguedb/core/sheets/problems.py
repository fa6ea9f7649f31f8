"""What is wrong with a file, or unclear in it, and where."""

from collections.abc import Sequence
from dataclasses import dataclass

from fatiguedb.core.verdicts import Refusal

MOST_LISTED = 1000


@dataclass(frozen=True)
class Problem:
    """One thing wrong with a file. `row` counts from 1 at its top, as a spreadsheet shows it."""

    cause: str
    row: int | None = None
    column: str = ""
    sheet: str = ""

    def __str__(self) -> str:
        place = [
            f"sheet “{self.sheet}”" if self.sheet else "",
            f"row {self.row}" if self.row else "",
            f"column “{self.column}”" if self.column else "",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where[0].upper()}{where[1:]}: {self.cause}" if where else self.cause


@dataclass(frozen=True)
class FileQuestion:
    """Something that can be read two ways, with the options that settle it.

    `assumed` says what a reader that stores nothing may take for the answer, with a warning.
    """

    code: str
    text: str
    options: tuple[str, ...]
    column: str = ""
    assumed: str = ""

    def as_problem(self) -> Problem:
        return Problem(
            f"{self.text} Settle it with {' or '.join(self.options)}.", column=self.column
        )


class BadFile(Refusal):
    """A file that can't be read as it stands, with all of its problems."""

    def __init__(self, problems: Sequence[Problem] | str) -> None:
        listed = [Problem(problems)] if isinstance(problems, str) else list(problems)
        self.problems = listed[:MOST_LISTED]
        if len(listed) > MOST_LISTED:
            self.problems.append(Problem(f"And {len(listed) - MOST_LISTED:,} more."))
        super().__init__("\n".join(map(str, self.problems)))


def causes_of(error: Exception) -> list[str]:
    if isinstance(error, BadFile):
        return [str(problem) for problem in error.problems]
    return list(getattr(error, "messages", [str(error)]))
