"""One row of a result sheet, from its cells to a test's values."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from fatiguedb.core.sheets.problems import Problem
from fatiguedb.core.sheets.table import Row, Table
from fatiguedb.core.sheets.text import unguard
from testing.formats.choices import Choices, keep_column
from testing.formats.columns import KEPT, Column
from testing.formats.meanings import ALL, FLAGS, INSTEAD_OF_LIFE, LIVES, LOADS, OTHER, PROGRAMS
from testing.formats.outcomes import says_more
from testing.formats.results.cells import CellReader, is_broken
from testing.formats.results.endings import RowError, meanings_of
from testing.formats.results.layout import SheetLayout
from testing.formats.results.row_loads import work_out_loads
from testing.formats.results.sheet import ResultRow
from testing.formats.results.side_columns import reason_to_exclude


class RowReader:
    def __init__(
        self,
        table: Table,
        layout: SheetLayout,
        choices: Choices,
        readers: dict[Column, CellReader],
        outcome: Callable[[Row], str | None] | None,
    ) -> None:
        self.sheet, self.outcome, self.width = table.name, outcome, len(layout.columns)
        self.choices = choices
        self.readers = [
            (column, read, ALL[column.meaning].essential) for column, read in readers.items()
        ]
        self.columns = {column.meaning: column for column in layout.columns}
        self.headers = {meaning: column.key for meaning, column in self.columns.items()}
        self.others = [column for column in layout.columns if column.meaning == OTHER]
        self.flags = [column for column in layout.columns if column.meaning in FLAGS]
        self.verdicts = [c for c in layout.columns if c.meaning in ("valid", "excluded")]
        # For each column, the cells that could not be read and were kept as text.
        self.kept: dict[str, list[Problem]] = defaultdict(list)

    def read(self, row: Row, defaults: dict[str, Any]) -> tuple[ResultRow, list[Problem]]:
        result, errors = ResultRow(row.number, dict(defaults), sheet=self.sheet), []
        if any(row.cells[self.width :]):
            cause = "there are more cells than headers. Put quotes round a cell that holds a comma."
            return result, [Problem(cause, row.number, answers=(keep_column(len(row.cells) - 1),))]
        for column in self.others:
            self._keep(result, column, row)
        for column in self.flags:
            if says_more(row.cell(column.index)):
                self._keep(result, column, row)
        for column in self.verdicts:
            self._keep(result, column, row)
            if reason := reason_to_exclude(column, row.cell(column.index)):
                result.values["exclusion_reason"] = reason
        for column, read, essential in self.readers:
            try:
                if (value := read(cell := row.cell(column.index))) is not None:
                    result.values[column.meaning] = value
            except ValueError as cause:
                error = RowError(f"{cause}.", column.key, *getattr(cause, "answers", ()))
                if essential or is_broken(cell):
                    errors.append(error)
                else:
                    self._keep(result, column, row)
                    self.kept[column.key].append(self._problem(error, row))
        for step in (self._read_outcome, self._complete):
            try:
                if not errors or step == self._read_outcome:
                    step(row, result)
            except RowError as error:
                errors.append(error)
        return result, [self._problem(error, row) for error in errors]

    def _problem(self, error: RowError, row: Row) -> Problem:
        return Problem(str(error), row.number, error.column, self.sheet, error.answers)

    def _keep(self, result: ResultRow, column: Column, row: Row) -> None:
        if text := unguard(row.cell(column.index)):
            name = unguard(column.header).removeprefix(KEPT)
            if name in result.extra:
                name = f"{name} ({column.index + 1})"
            result.extra[name] = str(text)

    def _read_outcome(self, row: Row, result: ResultRow) -> None:
        if self.outcome and (outcome := self.outcome(row)):
            result.values["outcome"] = outcome

    def _complete(self, row: Row, result: ResultRow) -> None:
        values = result.values
        if "reversals" in values:
            values.setdefault("cycles", (values.pop("reversals") + 1) // 2)
        for meaning in work_out_loads(values, self.headers, self.choices):
            self._keep(result, self.columns[meaning], row)
        if not any(
            name in values for name in ("stress_amplitude_mpa", "strain_amplitude", *PROGRAMS)
        ):
            raise RowError("the load is missing.", self._header(*LOADS, *PROGRAMS))
        if values.get("state") in ("planned", "running", "paused") and "cycles" not in values:
            values.pop("outcome", None)
            return
        outcome, life = values.get("outcome"), self._header(*LIVES, *INSTEAD_OF_LIFE)
        if (
            life
            and "cycles" not in values
            and outcome != "invalid"
            and not set(INSTEAD_OF_LIFE) & set(values)
        ):
            raise RowError("the life is missing.", life)
        if values.get("cycles") == 0 and outcome not in ("stopped", "invalid"):
            raise RowError("the life must be at least one cycle.", life)
        if self.outcome and not outcome:
            raise RowError("the outcome is missing.", self._header(*FLAGS), *meanings_of(""))

    def _header(self, *meanings: str) -> str:
        return next((self.headers[meaning] for meaning in meanings if meaning in self.headers), "")
