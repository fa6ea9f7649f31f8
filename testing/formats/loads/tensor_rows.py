"""The rows of a table of stress tensors: by NumPy while they are regular, else one by one."""

import io
import re
from collections.abc import Iterable
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.labels import split_label
from fatiguedb.core.sheets.marks import is_ambiguous, proven_marks
from fatiguedb.core.sheets.problems import MOST_LISTED, Answer, BadFile, Problem
from fatiguedb.core.sheets.table import MISSING, BrokenCell, Row, numbers_in
from testing.formats.choices import DECIMAL_MARKS, Choices
from testing.formats.loads.table import Heading, fault_of
from testing.formats.loads.tensor_headers import TensorColumns

LONGEST_LABEL = 40
LONGEST_STEP = 100
ONLY_NODE = "1"
_SAMPLED_ROWS = 2000
_BY_NUMBER = Answer("set", "labels", "number", "Order them by the number in each name")
_BY_ORDER = Answer("set", "labels", "order", "They come in the order of the file")

# Each row's number in the file, its node, and its numbers: the steps', then the stresses.
Rows = tuple[NDArray[np.int64], NDArray[np.str_], NDArray[np.float64]]


class StepNames:
    """A column of steps that have names, such as "Step-1" and "Increment 2: Step Time = 0.5".

    Names that are alike but for a number are in that number's order. Of others, the user says.
    """

    def __init__(self, first: str, rule: str) -> None:
        self.rule, self.label = rule, (_split(first) or ("", ""))[0]
        self.numbers: dict[str, float] = {}

    def number(self, name: str) -> float | None:
        if name not in self.numbers and name.casefold() not in MISSING:
            label, digits = _split(name) or ("", name)
            by_mark = numbers_in(digits)
            if self.rule == "order":
                self.numbers[name] = len(self.numbers) + 1
            elif by_mark and (self.rule == "number" or label == self.label):
                self.numbers[name] = min(by_mark.values(), key=abs)
        return self.numbers.get(name)


def _split(name: str) -> tuple[str, str] | None:
    """By its first number, whatever follows that."""
    return split_label(re.sub(r"(?<=\d)\s*[:;(\s].*", "", name))


class TensorRows:
    """How the rows under a heading are read, as learnt from the first of them."""

    def __init__(
        self, heading: Heading, columns: TensorColumns, separator: str, choices: Choices
    ) -> None:
        self.heading, self.columns, self.separator = heading, columns, separator
        self.places = [*columns.keys, *columns.units]
        self.named: dict[int, StepNames] = {}
        for at in columns.counts:
            filled = [cell for cell in heading.cells(at) if cell.casefold() not in MISSING]
            if 2 * sum(bool(numbers_in(cell)) for cell in filled) < len(filled):
                self.named[at] = StepNames(filled[0], choices.settings.get("labels", ""))
        numeric = [at for at in self.places if at not in self.named]
        cells = [row.cell(at) for row in heading.body[:_SAMPLED_ROWS] for at in numeric]
        proven = proven_marks(map(numbers_in, cells))
        # Programs group no thousands, so where nothing proves the mark, the one that shows is it.
        commas = separator != "," and not proven and any("," in cell for cell in cells)
        self.is_mark_given = bool(choices.decimal)
        self.mark = choices.decimal or ("," if proven == {","} or commas else ".")

    def quickly(self, text: str, first_line: int) -> Rows | None:
        """None if any line is not a full row of finite numbers."""
        sep, nodes, lines = self.separator, self.columns.nodes, text.count("\n")
        if '"' in text or not text.strip():
            return None
        if self.mark == "," and ("." in text or sep == "," or self.named):
            return None
        # Every column is named, so that a row with a cell too few or too many is an error.
        kinds = dict.fromkeys(self.places, "f8") | dict.fromkeys(nodes, f"U{LONGEST_LABEL + 1}")
        kinds |= dict.fromkeys(self.named, f"U{LONGEST_STEP}")
        fields = [(str(at), kinds.get(at, "U1")) for at in range(len(self.heading.headers))]
        source = io.StringIO(text.replace(",", ".") if self.mark == "," else text)
        try:
            table = np.loadtxt(source, fields, None, sep.strip(" ") or None, ndmin=1)
        except ValueError:
            return None
        values = np.column_stack([self._column(table[str(at)], at) for at in self.places])
        if len(table) != lines or not np.isfinite(values).all():
            return None
        parts = [np.strings.strip(table[str(at)]) for at in nodes] or [np.full(lines, ONLY_NODE)]
        distinct = [each for part in parts for each in np.unique(part).tolist()]
        if not all(each.isascii() and not _label_fault(each) for each in distinct):
            return None
        labels = reduce(lambda left, right: left + " " + right, parts)
        longest = np.strings.str_len(labels).max()
        return first_line + np.arange(lines), labels.astype(f"U{longest}"), values

    def _column(self, cells: NDArray, at: int) -> NDArray[np.float64]:
        if at not in self.named:
            return cells
        names, firsts, inverse = np.unique(cells, return_index=True, return_inverse=True)
        numbers = np.empty(len(names))
        for each in np.argsort(firsts):
            number = self.named[at].number(names[each].strip())
            numbers[each] = np.nan if number is None else number
        return numbers[inverse]

    def slowly(self, rows: Iterable[Row]) -> Rows:
        numbers, labels, values = [], [], []
        problems: list[Problem] = []
        width, last = len(self.heading.headers), max(self.places)
        for row in rows:
            if len(problems) > MOST_LISTED:
                break
            if any(row.cells[width:]) or (self.separator and len(row.cells) <= last):
                cells = f"{len(row.cells)} cells" if row.cells[1:] else "one cell"
                cause = f"it has {cells}, under {width} headers."
                problems.append(Problem(cause, row.number))
                continue
            for at in self.columns.nodes:
                if fault := _label_fault(row.cell(at)):
                    problems.append(Problem(fault, row.number, self.heading.name(at)))
            numbers.append(row.number)
            labels.append(" ".join(map(row.cell, self.columns.nodes)) or ONLY_NODE)
            values.append([self._number(row, at, problems) for at in self.places])
        if problems:
            raise BadFile(problems)
        table = np.array(values, np.float64).reshape(-1, len(self.places))
        return np.array(numbers, np.int64), np.array(labels, np.str_), table

    def _number(self, row: Row, at: int, problems: list[Problem]) -> float:
        cell, answers = row.cell(at), tuple[Answer, ...]()
        by_mark = numbers_in(cell)
        if not cell:
            cause = "it is empty. A history can't have gaps."
        elif at in self.named and not isinstance(cell, BrokenCell):
            if (number := self.named[at].number(cell[:LONGEST_STEP])) is not None:
                return number
            cause = "the names of the steps don't give their order."
            answers = (_BY_ORDER,) if self.named[at].rule else (_BY_ORDER, _BY_NUMBER)
        elif not by_mark:
            cause = fault_of(cell)
        elif self.mark not in by_mark:
            cause = f"“{cell[:40]}” has another decimal mark than the rest of the file."
        elif self._may_be_grouped(cell) and is_ambiguous(by_mark):
            cause, answers = "a comma may be decimal, or may group thousands.", DECIMAL_MARKS
        else:
            return by_mark[self.mark]
        problems.append(Problem(cause, row.number, self.heading.name(at), answers=answers))
        return np.nan

    def _may_be_grouped(self, cell: str) -> bool:
        return "," in cell and self.separator == "," and self.mark == "." and not self.is_mark_given


def _label_fault(label: str) -> str:
    if isinstance(label, BrokenCell):
        return fault_of(label)
    if label.casefold() in MISSING:
        return "the node is not named."
    if len(label) > LONGEST_LABEL:
        return f"a node's name may have {LONGEST_LABEL} characters."
    return ""
