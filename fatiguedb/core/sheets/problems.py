"""What is wrong with a file, or unclear in it, and where."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from fatiguedb.core.sheets.account import column_named, rows_named
from fatiguedb.core.verdicts import Caution, Refusal

MOST_LISTED = 1000
_ADVICE = " Settle it with "


@dataclass(frozen=True)
class Answer:
    """One way to settle a question: a button in the browser, and an option of a command.

    With no `value`, the user supplies one.
    """

    option: Literal["column", "set", "word"]
    name: str
    value: str = ""
    label: str = ""

    @property
    def as_posted(self) -> str:
        """The value of its button."""
        return json.dumps([self.option, self.name, self.value])

    def __str__(self) -> str:
        pair = f"{self.name}={self.value or '…'}"
        bare = self.option == "set" and " " not in pair
        return f"--set {pair}" if bare else f'--{self.option} "{pair}"'


def advice(answers: Iterable[Answer]) -> str:
    """How a message ends that a command's options can settle."""
    options = " or ".join(map(str, answers))
    return f"{_ADVICE}{options}." if options else ""


def without_advice(message: str) -> str:
    """A message as a page shows it: a page has controls in place of options."""
    said, found, _ = message.rpartition(f"{_ADVICE}--")
    return said if found else message


class Unclear(ValueError):
    """A cell or a row that can be read once the user gives one of the `answers`."""

    def __init__(self, cause: str, *answers: Answer) -> None:
        super().__init__(cause)
        self.answers = answers


@dataclass(frozen=True)
class Problem:
    """One thing wrong with a file. `row` counts from 1 at its top, as a spreadsheet shows it.

    It holds for `later_rows` too.
    """

    cause: str
    row: int | None = None
    column: str = ""
    sheet: str = ""
    answers: tuple[Answer, ...] = ()
    later_rows: tuple[int, ...] = ()

    def __str__(self) -> str:
        place = [
            f"sheet “{self.sheet}”" if self.sheet else "",
            rows_named((self.row, *self.later_rows)) if self.row else "",
            column_named(self.column) if self.column else "",
        ]
        where = ", ".join(part for part in place if part)
        said = f"{where[0].upper()}{where[1:]}: {self.cause}" if where else self.cause
        return said + advice(self.answers)


def gathered(problems: Iterable[Problem]) -> list[Problem]:
    """One cause in many rows is said once, with its rows."""
    rows: dict[Problem, list[int]] = defaultdict(list)
    for problem in problems:
        own = [problem.row, *problem.later_rows] if problem.row else []
        rows[replace(problem, row=None, later_rows=())] += own
    return [
        replace(problem, row=each[0], later_rows=tuple(each[1:])) if each else problem
        for problem, each in rows.items()
    ]


@dataclass(frozen=True)
class FileQuestion:
    """Something that can be read two ways, with the answers that settle it.

    `assumed` says what a reader that stores nothing may take for the answer, with a warning.
    """

    code: str
    text: str
    answers: tuple[Answer, ...]
    column: str = ""
    assumed: str = ""

    def as_problem(self) -> Problem:
        return Problem(self.text, column=self.column, answers=self.answers)

    def as_assumption(self) -> Caution:
        said = f"{self.text} {self.assumed}"
        return Caution(self.code, str(Problem(said, column=self.column, answers=self.answers)))


class BadFile(Refusal):
    """A file that can't be read as it stands, with all of its problems."""

    def __init__(self, problems: Sequence[Problem] | str) -> None:
        listed = [Problem(problems)] if isinstance(problems, str) else gathered(problems)
        self.problems = listed[:MOST_LISTED]
        if len(listed) > MOST_LISTED:
            self.problems.append(Problem(f"And {len(listed) - MOST_LISTED:,} more."))
        super().__init__("\n".join(map(str, self.problems)))


def causes_of(error: Exception) -> list[str]:
    if isinstance(error, BadFile):
        return [str(problem) for problem in error.problems]
    return list(getattr(error, "messages", [str(error)]))
