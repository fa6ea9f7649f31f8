"""The rows of a table of stress tensors: by NumPy while they are regular, else one by one."""

import io
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.marks import is_ambiguous, proven_marks
from fatiguedb.core.sheets.problems import MOST_LISTED, BadFile, Problem
from fatiguedb.core.sheets.table import MISSING, Row, numbers_in
from testing.formats.tensor_headers import TensorColumns

LONGEST_LABEL = 40
ONLY_NODE = "1"

# Each row's number in the file, its node, and its numbers: the steps', then the stresses.
Rows = tuple[NDArray[np.int64], NDArray[np.str_], NDArray[np.float64]]


@dataclass
class TensorRows:
    """How the rows under these headers are read, as learnt from a `sample` of them."""

    headers: list[str]
    columns: TensorColumns
    sample: list[Row]
    separator: str

    def __post_init__(self) -> None:
        self.places = [*self.columns.counts, *self.columns.clocks, *self.columns.stresses.values()]
        cells = [row.cell(at) for row in self.sample for at in self.places]
        proven = proven_marks(map(numbers_in, cells))
        # Programs group no thousands, so where nothing proves the mark, the one that shows is it.
        commas = self.separator != "," and not proven and any("," in cell for cell in cells)
        self.mark = "," if proven == {","} or commas else "."

    def quickly(self, text: str, first_line: int) -> Rows | None:
        """None if any line is not a full row of finite numbers."""
        sep, node, lines = self.separator, self.columns.node, text.count("\n")
        if '"' in text or not text.strip() or (self.mark == "," and ("." in text or sep == ",")):
            return None
        # Every column is named, so that a row with a cell too few or too many is an error.
        kinds = dict.fromkeys(self.places, "f8") | {node: f"U{LONGEST_LABEL + 1}"}
        fields = [(str(at), kinds.get(at, "U1")) for at in range(len(self.headers))]
        source = io.StringIO(text.replace(",", ".") if self.mark == "," else text)
        try:
            table = np.loadtxt(source, fields, None, sep.strip(" ") or None, ndmin=1)
        except ValueError:
            return None
        values = np.column_stack([table[str(at)] for at in self.places])
        labels = np.full(lines, ONLY_NODE) if node is None else np.strings.strip(table[str(node)])
        lengths = np.strings.str_len(labels)
        if len(table) != lines or not np.isfinite(values).all() or not lengths.all():
            return None
        distinct = np.unique(labels).tolist()
        if not all(each.isascii() and not _label_fault(each) for each in distinct):
            return None
        return first_line + np.arange(lines), labels.astype(f"U{lengths.max()}"), values

    def slowly(self, rows: Iterable[Row]) -> Rows:
        numbers, labels, values = [], [], []
        problems: list[Problem] = []
        node = self.columns.node
        for row in rows:
            if len(problems) > MOST_LISTED:
                break
            if any(row.cells[len(self.headers) :]) or len(row.cells) <= max(self.places):
                cause = f"it has {len(row.cells)} cells, under {len(self.headers)} headers."
                problems.append(Problem(cause, row.number))
                continue
            label = ONLY_NODE if node is None else str(row.cell(node))
            if fault := _label_fault(label):
                problems.append(Problem(fault, row.number, self.headers[node or 0]))
            numbers.append(row.number)
            labels.append(label)
            values.append([self._number(row, at, problems) for at in self.places])
        if problems:
            raise BadFile(problems)
        table = np.array(values, np.float64).reshape(-1, len(self.places))
        return np.array(numbers, np.int64), np.array(labels, np.str_), table

    def _number(self, row: Row, at: int, problems: list[Problem]) -> float:
        cell = row.cell(at)
        by_mark = numbers_in(cell)
        if not cell:
            cause = "it is empty. A history can't have gaps."
        elif not by_mark:
            cause = f"“{cell[:40]}” is not a number."
        elif self.mark not in by_mark:
            cause = f"“{cell[:40]}” has another decimal mark than the rest of the file."
        elif self.separator == "," and self.mark == "." and "," in cell and is_ambiguous(by_mark):
            cause = f"“{cell[:40]}” can be read two ways. Write it without a comma."
        else:
            return by_mark[self.mark]
        problems.append(Problem(cause, row.number, self.headers[at]))
        return np.nan


def _label_fault(label: str) -> str:
    if label.casefold() in MISSING:
        return "the node is not named."
    if len(label) > LONGEST_LABEL:
        return f"a node's name may have {LONGEST_LABEL} characters."
    return ""
