"""What reading a results file gives."""

from dataclasses import dataclass, field
from typing import Any

from fatiguedb.core.sheets.account import Account
from fatiguedb.core.sheets.problems import BadFile, FileQuestion, Problem, gathered
from fatiguedb.core.sheets.table import Row, Table
from fatiguedb.core.verdicts import Caution
from testing.formats.columns import Column


@dataclass(frozen=True, slots=True)
class ResultRow:
    """One test. `values` is by meaning, in stored units; `extra` holds the other columns."""

    row: int
    values: dict[str, Any] = field(default_factory=dict)
    extra: dict[str, str] = field(default_factory=dict)
    sheet: str = ""


@dataclass
class ResultSheet:
    """A file of results, as read.

    `results` holds the good rows, read with whatever the `questions` allow to be assumed.
    """

    format: str = "a table of results"
    results: list[ResultRow] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    examples: dict[str, list[str]] = field(default_factory=dict)
    # Faults of the header, for which no row could be read.
    missing: list[Problem] = field(default_factory=list)
    bad_rows: list[Problem] = field(default_factory=list)
    questions: list[FileQuestion] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    # The first table that was read, and the numbers of its header's rows.
    table: Table | None = None
    header_rows: list[int] = field(default_factory=list)

    def show(self, table: Table, header: list[Row]) -> None:
        if self.table is None:
            self.table, self.header_rows = table, [row.number for row in header]

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Caution(code, message))

    def leave_out(self, table: Table, why: str) -> None:
        self.account.add(*table.left_out)
        self.account.left_out(f"sheet “{table.name}”", why)
        self.warn("sheet-left-out", f"The sheet “{table.name}” is left out: {why}.")

    def ask(self, question: FileQuestion) -> None:
        if question not in self.questions:
            self.questions.append(question)

    def settle(self, *, storing: bool, skip_bad_rows: bool = False) -> None:
        """Refuse what can't be used as it stands. Nothing that is stored may be assumed."""
        problems = self.missing + [
            q.as_problem() for q in self.questions if storing or not q.assumed
        ]
        if not (skip_bad_rows and self.results):
            problems += self.bad_rows
        if problems:
            raise BadFile(problems)
        if not self.results:
            raise BadFile("The file has a header but no tests below it.")
        self.warnings += [question.as_assumption() for question in self.questions]
        for problem in gathered(self.bad_rows):
            self.warn("row-skipped", f"Skipped. {problem}")

    def count(self, *outcomes: str) -> int:
        return sum(result.values.get("outcome") in outcomes for result in self.results)
