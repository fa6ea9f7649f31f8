"""A column that says how many tests each row stands for, as statistics packages write."""

import re
from dataclasses import replace
from itertools import pairwise

from fatiguedb.core.sheets.problems import Answer, BadFile, FileQuestion
from fatiguedb.core.sheets.table import MISSING, numbers_in
from testing.formats.columns import Column
from testing.formats.meanings import ALL, OTHER
from testing.formats.results.layout import SheetLayout
from testing.formats.results.sheet import ResultRow, ResultSheet
from testing.formats.vocabulary import plain_words

MOST_ADDED = 100_000
_COUNTS = re.compile(r"counts?|quantity|qty|anzahl|stuck(zahl)?|cantidad|quantit[ea]|quantidade")
# These may as well be a label, a frequency or a dead weight.
_PERHAPS = re.compile(r"n|no|num|number|nombre|freq(uency)?|weights?|wt|rep(eat|licate|s)\w*")


def find_count(layout: SheetLayout, sheet: ResultSheet) -> None:
    """Take a column for the count if its header and its cells agree; ask if they leave a doubt."""
    if layout.has("count"):
        return
    for column in layout.columns:
        name = " ".join(plain_words(column.names[-1]))
        sure = _COUNTS.fullmatch(name)
        is_free = column.meaning in (OTHER, "specimen", "frequency_hz") and not column.chosen
        if not (is_free and (sure or _PERHAPS.fullmatch(name))):
            continue
        counts = _counts_in(layout.cells(column))
        if max(counts, default=1) == 1 or counts == list(range(1, len(counts) + 1)):
            continue
        # 1, 2, 1, 2, 3 numbers the tests at each level.
        numbers_tests = counts[0] == 1 and all(b in (1, a + 1) for a, b in pairwise(counts))
        if sure and 1 in counts and not numbers_tests:
            layout.columns[column.index] = replace(column, meaning="count", note="")
        elif sure or (2 * counts.count(1) > len(counts) and not numbers_tests):
            sheet.ask(_question(column))


def _counts_in(cells: list[str]) -> list[int]:
    """Empty unless every number could be a count. Reading the rows will name any other cell."""
    numbers = [{".": 1.0} if cell.casefold() in MISSING else numbers_in(cell) for cell in cells]
    values = [min(each.values()) for each in numbers if each]
    if 2 * len(values) < len(cells) or any(v % 1 or ALL["count"].limits.fault(v) for v in values):
        return []
    return list(map(int, values))


def _question(column: Column) -> FileQuestion:
    answers = (
        Answer("column", column.key, "count", "It counts tests"),
        Answer("column", column.key, column.meaning, "Each row is one test"),
    )
    return FileQuestion("count", "It may say how many tests a row stands for.", answers, column.key)


def one_row_a_test(results: list[ResultRow]) -> list[ResultRow]:
    if sum(result.values.get("count", 1) for result in results) > len(results) + MOST_ADDED:
        raise BadFile(f"The counts add more than {MOST_ADDED:,} tests, the limit.")
    tests = []
    for result in results:
        count = result.values.pop("count", 1)
        tests.append(result)
        for number in range(2, count + 1):
            values = dict(result.values)
            if "specimen" in values:
                values["specimen"] = f"{values['specimen'][:90]} ({number})"
            tests.append(replace(result, values=values, extra=dict(result.extra)))
    return tests
