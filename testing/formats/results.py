"""Result sheets: one row a test."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fatiguedb.core.numbers import readings_of
from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.table import Row, Table
from fatiguedb.core.sheets.text import unguard
from fatiguedb.core.verdicts import Caution
from testing.formats.cells import CellReader, readers_for
from testing.formats.choices import Choices
from testing.formats.columns import KEPT, Column
from testing.formats.endings import (
    FLAGS,
    RowError,
    assume_outcomes,
    find_by_content,
    outcome_reader,
)
from testing.formats.layout import SheetLayout, find_layout
from testing.formats.meanings import ALL, LOADS, OTHER
from testing.formats.outcomes import says_more
from testing.formats.row_loads import work_out_loads
from testing.formats.sheet import ResultRow, ResultSheet
from testing.formats.vocabulary import is_shear

LIVES = ("cycles", "reversals")
# Prot and thermography sheets measure these in place of a life.
INSTEAD_OF_LIFE = ("fracture_stress_mpa", "temperature_rise_c", "heating_rate_c_per_cycle")
PROGRAMS = ("rate_mpa_per_cycle", "steps", "setting")
# Columns of an export, which in anyone else's sheet may mean anything.
_COMMON_WORDS = ("state", "steps", "setting", "simulated")
_R_IN_TITLE = re.compile(r"\bR\s*[=:]\s*([-−–]?\d+(?:[.,]\d+)?)")


def is_results(layout: SheetLayout) -> bool:
    return layout.has(*LOADS, *PROGRAMS) and layout.has(*LIVES, *INSTEAD_OF_LIFE, *FLAGS)


def read_results(tables: list[Table], choices: Choices) -> ResultSheet:
    """Each sheet of a workbook that holds results is a series, unless its rows name their own."""
    layouts = [(table, find_layout(table, choices)) for table in tables]
    used = [(table, layout) for table, layout in layouts if is_results(layout)] or layouts[:1]
    headers = [column.header for _, layout in used for column in layout.columns]
    if absent := choices.unmatched(headers):
        raise BadFile(f"There is no column “{absent[0]}”. There are: {', '.join(headers[:40])}.")
    sheet = ResultSheet()
    for table in tables:
        if all(table is not each for each, _ in used):
            message = f"The sheet “{table.name}” holds no results, and is left out."
            sheet.warnings.append(Caution("sheet-left-out", message))
    for table, layout in used:
        read_table(table, layout, choices, sheet, {"series": table.name} if len(used) > 1 else {})
    return sheet


def read_table(
    table: Table,
    layout: SheetLayout,
    choices: Choices,
    sheet: ResultSheet,
    defaults: dict[str, Any],
) -> None:
    """Add a table's tests to the sheet. `defaults` stand for what a row leaves out."""
    is_export = layout.has("series_record")
    for at, column in enumerate(layout.columns):
        if column.meaning in _COMMON_WORDS and not (is_export or column.chosen):
            layout.columns[at] = replace(column, meaning=OTHER)
    with_remarks = find_by_content(layout, choices, sheet)
    needs_lives = choices.needs_lives or layout.has(*LIVES) or not layout.has(*FLAGS)
    _check_columns(table, layout, sheet, needs_lives)
    for column in layout.columns:
        if column.header not in sheet.examples:
            sheet.columns.append(column)
            sheet.examples[column.header] = [row.cell(column.index) for row in layout.body[:3]]
    for row in layout.remarks[:20]:
        remark = Problem(
            f"read as a remark, not a test: “{' '.join(row.cells).strip()[:80]}”.",
            row.number,
            "",
            table.name,
        )
        sheet.warnings.append(Caution("remark", str(remark)))
    if sheet.missing:
        return
    defaults = defaults | _stated_r(layout.titles, layout, sheet) | _from_choices(choices)
    if any(is_shear(column.header) for column in layout.columns if column.meaning in LOADS):
        defaults["loading"] = "shear"
    readers = readers_for(table, layout, choices, sheet)
    reader = _RowReader(table, layout, readers, outcome_reader(layout, sheet, with_remarks))
    results, remarks = [], layout.remarks[::-1]
    for row in layout.body:
        while remarks and remarks[-1].number < row.number:
            defaults |= _stated_r([remarks.pop()], layout, sheet)
        result, problems = reader.read(row, defaults)
        sheet.bad_rows += problems
        if not problems:
            results.append(result)
        # A name that is written once stands for the rows below it, as a merged cell does.
        names = () if is_export else ("series", "material")
        defaults |= {name: result.values[name] for name in names if name in result.values}
    sheet.warnings += [Caution("kept-as-text", str(each)) for each in reader.kept.values()]
    if not reader.outcome:
        assume_outcomes(results, choices, sheet)
    if layout.has("force", "force_amplitude_n", "force_range_n", "force_max_n"):
        sheet.warnings.append(
            Caution("axial", "Where no stress is given, it is axial force over area.")
        )
    sheet.results += results


def _check_columns(
    table: Table, layout: SheetLayout, sheet: ResultSheet, needs_lives: bool
) -> None:
    first: dict[str, Column] = {}
    meanings = [column.meaning for column in layout.columns if column.meaning != OTHER]
    repeated = {each for each in meanings if meanings.count(each) > 1 and ALL[each].essential}
    causes = []
    for at, column in sorted(enumerate(layout.columns), key=lambda each: not each[1].chosen):
        earlier = first.setdefault(column.meaning, column)
        if earlier is column or column.meaning == OTHER:
            continue
        layout.columns[at] = replace(column, meaning=OTHER)
        alike = (earlier.unit, earlier.scale) == (column.unit, column.scale)
        # One quantity may stand in two units; a second table beside the first repeats several.
        clash = alike or len(repeated) > 1
        if clash and column.meaning in (*LOADS, *LIVES, *FLAGS) and earlier.chosen == column.chosen:
            both = f"“{earlier.header}” and “{column.header}” both give {column.meaning}"
            causes.append(f"{both}. Rename one, or give {Answer('column', column.header, OTHER)}.")
    for needed, holders in (
        ("stress_amplitude_mpa", (*LOADS, *PROGRAMS)),
        ("cycles", (*LIVES, *INSTEAD_OF_LIFE)),
    ):
        if not layout.has(*holders) and (needs_lives or needed != "cycles"):
            name = "life" if needed == "cycles" else "load"
            causes.append(
                f"no column holds the {name}. Name one with {Answer('column', 'HEADER', needed)}."
            )
    sheet.missing += [Problem(cause, layout.header_row, sheet=table.name) for cause in causes]


def _stated_r(rows: list[Row], layout: SheetLayout, sheet: ResultSheet) -> dict[str, float]:
    """The R that a title, or a line between two blocks of tests, gives the tests below it."""
    text = " ".join(cell for row in rows for cell in row.cells)
    stated = {ratio.replace(",", ".") for ratio in _R_IN_TITLE.findall(text)}
    if len(stated) != 1 or layout.has("r_ratio"):
        return {}
    read = readings_of(min(stated))
    if "." not in read:
        return {}
    message = f"R = {min(stated)} is taken for the tests below row {rows[-1].number}."
    sheet.warnings.append(Caution("r-from-title", message))
    return {"r_ratio": read["."]}


def _from_choices(choices: Choices) -> dict[str, float | None]:
    names = ("r_ratio", "diameter_mm", "area_mm2", "frequency_hz", "runout_cycles")
    return {name: choices.number(name) for name in names if name in choices.settings}


class _RowReader:
    def __init__(
        self,
        table: Table,
        layout: SheetLayout,
        readers: dict[Column, CellReader],
        outcome: Callable[[Row], str | None] | None,
    ) -> None:
        self.sheet, self.outcome, self.width = table.name, outcome, len(layout.columns)
        self.readers = [
            (column, read, ALL[column.meaning].essential) for column, read in readers.items()
        ]
        self.headers = {column.meaning: column.header for column in layout.columns}
        self.others = [column for column in layout.columns if column.meaning == OTHER]
        self.flags = [column for column in layout.columns if column.meaning in FLAGS]
        # For each column, the first cell that could not be read and was kept as text.
        self.kept: dict[str, Problem] = {}

    def read(self, row: Row, defaults: dict[str, Any]) -> tuple[ResultRow, list[Problem]]:
        result, errors = ResultRow(row.number, dict(defaults), sheet=self.sheet), []
        if any(row.cells[self.width :]) and not self.sheet:
            cause = "there are more cells than headers. Put quotes round a cell that holds a comma."
            return result, [Problem(cause, row.number)]
        for column in self.others:
            self._keep(result, column, row)
        for column in self.flags:
            if says_more(row.cell(column.index)):
                self._keep(result, column, row)
        for column, read, essential in self.readers:
            try:
                if (value := read(row.cell(column.index))) is not None:
                    result.values[column.meaning] = value
            except ValueError as error:
                if essential:
                    errors.append(RowError(f"{error}.", column.header))
                else:
                    self._keep(result, column, row)
                    cause = f"{error}. Such cells are kept as text."
                    self.kept.setdefault(
                        column.header, Problem(cause, row.number, column.header, self.sheet)
                    )
        for step in (self._read_outcome, self._complete):
            try:
                if not errors or step == self._read_outcome:
                    step(row, result.values)
            except RowError as error:
                errors.append(error)
        return result, [
            Problem(str(error), row.number, error.column, self.sheet) for error in errors
        ]

    def _keep(self, result: ResultRow, column: Column, row: Row) -> None:
        if text := unguard(row.cell(column.index)):
            name = unguard(column.header).removeprefix(KEPT)
            if name in result.extra:
                name = f"{name} ({column.index + 1})"
            result.extra[name] = str(text)

    def _read_outcome(self, row: Row, values: dict[str, Any]) -> None:
        if self.outcome and (outcome := self.outcome(row)):
            values["outcome"] = outcome

    def _complete(self, _: Row, values: dict[str, Any]) -> None:
        if "reversals" in values:
            values.setdefault("cycles", (values.pop("reversals") + 1) // 2)
        work_out_loads(values, self.headers)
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
            raise RowError("the outcome is missing.", self._header(*FLAGS))

    def _header(self, *meanings: str) -> str:
        return next((self.headers[meaning] for meaning in meanings if meaning in self.headers), "")
