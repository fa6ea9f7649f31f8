"""Result sheets: one row a test."""

import re
from dataclasses import replace
from itertools import islice
from typing import Any

from fatiguedb.core.numbers import readings_of
from fatiguedb.core.sheets.account import column_named, rows_named
from fatiguedb.core.sheets.problems import Answer, Problem
from fatiguedb.core.sheets.table import Row, Table
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices
from testing.formats.meanings import FLAGS, INSTEAD_OF_LIFE, LIVES, LOADS, PROGRAMS
from testing.formats.results.account import MOST_QUOTED, account_for_layout, quoted
from testing.formats.results.cells import readers_for
from testing.formats.results.column_checks import absences, clashes, settle_meanings
from testing.formats.results.counts import find_count, one_row_a_test
from testing.formats.results.endings import assume_outcomes, outcome_reader
from testing.formats.results.layout import SheetLayout, find_layout
from testing.formats.results.outcome_columns import find_by_content
from testing.formats.results.row_reader import RowReader
from testing.formats.results.sheet import ResultRow, ResultSheet
from testing.formats.results.side_columns import heed_remarks, join_units
from testing.formats.results.words import translate_words
from testing.formats.vocabulary import is_shear

_R_IN_TITLE = re.compile(r"\bR\s*[=:]\s*([-−–]?\d+(?:[.,]\d+)?)")


def is_results(layout: SheetLayout) -> bool:
    return layout.has(*LOADS, *PROGRAMS) and layout.has(*LIVES, *INSTEAD_OF_LIFE, *FLAGS)


def read_results(tables: list[Table], choices: Choices) -> ResultSheet:
    """Each sheet of a workbook that holds results is a series, unless its rows name their own."""
    layouts = [(table, find_layout(table, choices)) for table in tables]
    used = [(table, layout) for table, layout in layouts if is_results(layout)] or [
        max(layouts, key=lambda each: (each[1].has(*LOADS, *LIVES), len(each[1].body)))
    ]
    _check_names(choices, [layout for _, layout in used])
    sheet = ResultSheet()
    for table in tables:
        if all(table is not each for each, _ in used):
            sheet.leave_out(table, "it holds no results")
    for table, layout in used:
        read_table(table, layout, choices, sheet, {"series": table.name} if len(used) > 1 else {})
    return sheet


def _check_names(choices: Choices, layouts: list[SheetLayout]) -> None:
    widest = max(layouts, key=lambda layout: len(layout.columns))
    names = [name for layout in layouts for column in layout.columns for name in column.names]
    if not widest.header and widest.body:
        choices = choices.by_cells_of(widest.body[0].cells)
    choices.check_names([column.key for column in widest.columns], also=names)


def read_table(
    table: Table,
    layout: SheetLayout,
    choices: Choices,
    sheet: ResultSheet,
    defaults: dict[str, Any],
) -> None:
    """Add a table's tests to the sheet. `defaults` stand for what a row leaves out."""
    settle_meanings(layout, sheet)
    find_count(layout, sheet)
    join_units(layout)
    translate_words(layout, choices, sheet.account, table.name)
    with_remarks = find_by_content(layout, choices, sheet)
    needs_lives = choices.needs_lives or not layout.has(*FLAGS)
    sheet.missing += clashes(layout, table.name)
    sheet.missing += absences(layout, table.name, needs_lives=needs_lives)
    sheet.missing += _another_table(layout, table.name)
    _describe(table, layout, sheet)
    readers = readers_for(table, layout, choices, sheet)
    outcome = outcome_reader(layout, sheet, with_remarks)
    if sheet.missing:
        return
    reader = RowReader(table, layout, choices, readers, outcome)
    results = _read_rows(reader, layout, choices, sheet, defaults)
    _account_for_rows(results, layout, reader, sheet)
    if layout.has("count"):
        results = one_row_a_test(results)
    if not outcome:
        assume_outcomes(results, choices, sheet)
    if not layout.has("series_record"):
        heed_remarks(results, choices, sheet)
    if layout.has("force", "force_amplitude_n", "force_range_n", "force_max_n"):
        sheet.warn("axial", "Where no stress is given, it is axial force over area.")
    sheet.results += results


def _another_table(layout: SheetLayout, sheet_name: str) -> list[Problem]:
    if not layout.beyond:
        return []
    row = layout.beyond[0]
    above = f"{layout.body[0].number}-{row.number - 1}"
    answers = [Answer("set", "rows", above, "Read the table above it")]
    if len(row.filled) > 1:
        answers.append(Answer("set", "header", str(row.number), "Read the table below it"))
    cause = f"{quoted(row)} gives the rows below it other columns or units."
    return [Problem(cause, row.number, "", sheet_name, tuple(answers))]


def _describe(table: Table, layout: SheetLayout, sheet: ResultSheet) -> None:
    sheet.show(table, layout.header)
    for column in layout.columns:
        examples = list(islice(filter(None, (row.cell(column.index) for row in layout.body)), 3))
        is_headed = any(row.cell(column.index) for row in layout.header)
        if column.key not in sheet.examples and (examples or is_headed):
            sheet.columns.append(column)
            sheet.examples[column.key] = examples
    account_for_layout(sheet.account, table, layout)
    sheet.warnings += [Caution("left-out", f"Left out. {entry}.") for entry in table.left_out]
    for row in layout.remarks[:MOST_QUOTED]:
        remark = Problem(
            f"read as a remark, not a test: {quoted(row)}.", row.number, "", table.name
        )
        sheet.warn("remark", str(remark))


def _read_rows(
    reader: RowReader,
    layout: SheetLayout,
    choices: Choices,
    sheet: ResultSheet,
    defaults: dict[str, Any],
) -> list[ResultRow]:
    given = _from_choices(choices)
    defaults = defaults | _stated_r(layout.titles, layout, sheet, reader.sheet) | given
    if any(is_shear(column.names[0]) for column in layout.columns if column.meaning in LOADS):
        defaults["loading"] = "shear"
    # A name that is written once stands for the rows below it, as a merged cell does.
    names = () if layout.has("series_record") else ("series", "material")
    results, remarks = [], layout.remarks[::-1]
    for row in layout.body:
        while remarks and remarks[-1].number < row.number:
            defaults |= _stated_r([remarks.pop()], layout, sheet, reader.sheet)
        result, problems = reader.read(row, defaults)
        sheet.bad_rows += problems
        if not problems:
            results.append(result)
        defaults |= {name: result.values[name] for name in names if name in result.values}
    return results


def _account_for_rows(
    results: list[ResultRow], layout: SheetLayout, reader: RowReader, sheet: ResultSheet
) -> None:
    good = {result.row for result in results}
    if good:
        sheet.account.used(rows_named(good), "tests" if len(good) > 1 else "a test", reader.sheet)
    if bad := {row.number for row in layout.body} - good:
        sheet.account.left_out(rows_named(bad), "not readable as tests", reader.sheet)
    if out := [
        each.row for each in results if reader.verdicts and "exclusion_reason" in each.values
    ]:
        said = f"“{reader.verdicts[0].header}” leaves the tests of {rows_named(out)} out of fits."
        sheet.warn("excluded", said)
    for header, problems in reader.kept.items():
        cells = f"{column_named(header)}, {rows_named(each.row or 0 for each in problems)}"
        sheet.account.kept(cells, problems[0].cause.removesuffix("."), reader.sheet)
        first = replace(problems[0], cause=f"{problems[0].cause} Such cells are kept as text.")
        sheet.warn("kept-as-text", str(first))


def _stated_r(
    rows: list[Row], layout: SheetLayout, sheet: ResultSheet, sheet_name: str
) -> dict[str, float]:
    """The R that a title, or a line between two blocks of tests, gives the tests below it."""
    text = " ".join(cell for row in rows for cell in row.cells)
    stated = {ratio.replace(",", ".") for ratio in _R_IN_TITLE.findall(text)}
    if len(stated) != 1 or layout.has("r_ratio"):
        return {}
    read = readings_of(min(stated))
    if "." not in read:
        return {}
    where = f"the tests below row {rows[-1].number}"
    sheet.warn("r-from-title", f"R = {min(stated)} is taken for {where}.")
    sheet.account.used(f"“R = {min(stated)}”", f"the R of {where}", sheet_name)
    return {"r_ratio": read["."]}


def _from_choices(choices: Choices) -> dict[str, float | None]:
    names = ("r_ratio", "diameter_mm", "area_mm2", "frequency_hz", "runout_cycles")
    return {name: choices.number(name) for name in names if name in choices.settings}
