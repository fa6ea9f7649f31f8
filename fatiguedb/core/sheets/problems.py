"""What is wrong with a file, and where."""

from collections.abc import Sequence
from dataclasses import dataclass

from fatiguedb.core.verdicts import Refusal


@dataclass(frozen=True)
class Problem:
    """`row` counts from 1 at the top of the file, as a spreadsheet shows it."""

    cause: str
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        place = [f"row {self.row}" if self.row else "", self.column and f"column “{self.column}”"]
        where = ", ".join(part for part in place if part)
        return f"{where[0].upper()}{where[1:]}: {self.cause}" if where else self.cause


class BadFile(Refusal):
    """A file that can't be read as it stands, with all of its problems."""

    def __init__(self, problems: Sequence[Problem] | str) -> None:
        self.problems = [Problem(problems)] if isinstance(problems, str) else list(problems)
        super().__init__("\n".join(map(str, self.problems)))
