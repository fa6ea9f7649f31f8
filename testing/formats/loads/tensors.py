"""Stress-tensor histories, as an FE program exports them: a row for each node at each step."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.limits import MEAN_STRESS
from fatiguedb.core.sheets.account import Account, rows_named
from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import Row, Table, check_size
from fatiguedb.core.units import Unit, stored_unit
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices
from testing.formats.loads.remarks import in_unit, read_remarks, unused_column
from testing.formats.loads.table import (
    SEARCHED_ROWS,
    heading_of,
    hidden_warnings,
    is_remark,
    means,
    open_table,
)
from testing.formats.loads.tensor_headers import COMPONENTS, tensor_columns, understood
from testing.formats.loads.tensor_rows import Rows, TensorRows
from testing.formats.loads.tensor_steps import arrange
from testing.formats.readings.table import parts_of, rows_in

_TELLS_APART = re.compile(r"face|layer|sect|side|posi|part|inst|elem|point|ply|loc", re.IGNORECASE)


@dataclass(frozen=True)
class TensorHistories:
    """Each node's stress tensor at each step.

    `stress_mpa` is by node, step and component, in the order of COMPONENTS.
    A file is `simulated` if its first line starts with that word.
    """

    nodes: list[str]
    stress_mpa: NDArray[np.float64]
    warnings: tuple[Caution, ...] = ()
    simulated: bool = False
    account: Account = field(default_factory=Account)


def has_tensors(table: Table) -> bool:
    return any(understood(row.cells) for row in table.rows[:SEARCHED_ROWS])


def read_tensors(path: Path, unit: str = "", choices: Choices | None = None) -> TensorHistories:
    """`unit` is that of the stresses, where the file gives none."""
    return TensorFile(path, unit, choices or Choices()).read()


class TensorFile:
    """An opened table of tensors. Opening it asks all that its first rows leave unclear."""

    def __init__(self, path: Path, unit: str, choices: Choices) -> None:
        if unit:
            choices = replace(choices, settings={"stress_unit": unit, **choices.settings})
        self.path, self.account = path, Account()
        self.table = open_table(path, choices, self.account, has_tensors)
        self.heading = heading = heading_of(self.table, choices, understood)
        heading.check_above(choices)
        self.columns = columns = tensor_columns(heading, choices)
        self.reader = TensorRows(heading, columns, self.table.separator, choices)
        read = {*columns.nodes, *self.reader.places}
        self.unused = [at for at in range(len(heading.headers)) if at not in read]
        if questions := [q for at in self.unused if (q := unused_column(heading, at, choices))]:
            raise BadFile(questions)
        heading.add_to(self.account)
        self.remarks = read_remarks(heading.above, columns.units.values(), choices, self.account)
        self.warnings = [*self.remarks.warnings, *hidden_warnings(self.table)]
        self.units = self._units()
        self._account_for_columns()
        if self.reader.named:
            first = (row for row in heading.body[:SEARCHED_ROWS] if not self._is_no_step(row))
            self.reader.slowly(first)

    def _units(self) -> dict[int, Unit]:
        own = self.columns.units
        stated = {each.unit for each in own.values() if each}
        if len(stated) > 1 and None in own.values():
            raise BadFile(
                "The stresses have different units, and some have none. Give each its own."
            )
        if not stated and not self.remarks.unit:
            message = "The file gives no unit, so its stresses are read as MPa."
            self.warnings.append(Caution("unit-assumed", message))
        given = self.remarks.unit.unit if self.remarks.unit else stored_unit("_mpa")
        return {at: each.unit if each else next(iter(stated), given) for at, each in own.items()}

    def _account_for_columns(self) -> None:
        columns, part = self.columns, self.heading.part
        for at in columns.nodes:
            self.account.used(part(at), "the node")
        for at in columns.keys:
            names, how = self.reader.named.get(at), "the order of the steps"
            if names:
                how += ", as they come" if names.rule == "order" else ", by the number in each name"
            self.account.used(part(at), how)
        for tensor in columns.tensors.values():
            for name, at in tensor.items():
                self.account.used(part(at), f"S{name.upper()}, in {self.units[at].symbol}")
        for at in self.unused:
            if self.heading.headers[at] or any(self.heading.cells(at)):
                why = "of another tensor" if at in columns.unread else "no node, step or stress"
                self.account.left_out(part(at), why)

    def read(self) -> TensorHistories:
        blocks, count = [], 0
        for block in self._blocks():
            blocks.append(block)
            count += len(block[0])
            check_size(count, 1)
        if not count:
            raise BadFile("There are no rows under the headers.")
        rows, labels, values = map(np.concatenate, zip(*blocks, strict=True))
        columns, keys = self.columns, len(self.columns.keys)
        tensors = self._in_mpa(rows, values)
        names = [self.heading.name(at) for at in columns.keys]
        nodes, places = arrange(
            rows, labels, values[:, :keys], names, len(columns.counts), self._telling_apart()
        )
        steps = f"{places.shape[1]:,} steps of {len(nodes):,} node{'s' if nodes[1:] else ''}"
        self.account.used(f"rows {rows[0]}–{rows[-1]}", steps)
        stress = [each[places] for each in tensors]
        if len(tensors) > 1:
            nodes = [f"{node} ({name})" for name in columns.tensors for node in nodes]
        present = set.intersection(*map(set, columns.tensors.values()))
        if absent := [f"S{name.upper()}" for name in COMPONENTS if name not in present]:
            message = f"The file has no {', '.join(absent)}. They are taken as zero."
            self.warnings.append(Caution("components-zero", message))
        return TensorHistories(
            nodes=nodes,
            stress_mpa=np.concatenate(stress) if stress[1:] else stress[0],
            warnings=tuple(self.warnings),
            simulated=self.table.rows[0].cell(0).lstrip("# ").casefold().startswith("simulated"),
            account=self.account,
        )

    def _blocks(self) -> Iterator[Rows]:
        heading, table, skipped = self.heading, self.table, list[int]()

        def without_remarks(rows: list[Row]) -> Iterator[Row]:
            for row in rows:
                if self._is_no_step(row):
                    skipped.append(row.number)
                else:
                    yield row

        if not table.separator or not heading.body:
            yield self.reader.slowly(without_remarks(heading.body))
        else:
            for text, line, _ in parts_of(self.path, table.encoding, heading.body[0].number):
                yield self.reader.quickly(text, line) or self.reader.slowly(
                    without_remarks(rows_in(text, line, table.separator))
                )
        if skipped:
            self.account.left_out(rows_named(skipped), "a comment, or the header again")

    def _is_no_step(self, row: Row) -> bool:
        """Whether it is the header again, or a comment."""
        if any(row.cells == each.cells for each in (*self.heading.above, *self.heading.rows)):
            return True
        if is_comment := is_remark(row):
            self._check_comment(row)
        return is_comment

    def _check_comment(self, row: Row) -> None:
        """One among the rows can't be obeyed, so it must not name another unit."""
        for spelt in map(unit_spelt, re.split(r"[\s:=()\[\]]+", row.text[:300])):
            if spelt and spelt.dimension == "stress" and spelt.unit not in self.units.values():
                cause = f"it names {spelt.unit.symbol}. A unit must stand in or above the header."
                raise BadFile([Problem(cause, row.number)])

    def _telling_apart(self) -> tuple[Answer, ...]:
        """The columns that may say why a node has a step twice."""
        return tuple(
            means(at, "node", f"“{self.heading.name(at)}” tells them apart")
            for at in self.unused
            if _TELLS_APART.search(self.heading.headers[at])
        )

    def _in_mpa(self, rows: NDArray[np.int64], values: NDArray[np.float64]) -> list[NDArray]:
        """For each of the row's tensors, its six components in every row."""
        tensors = []
        for tensor in self.columns.tensors.values():
            stress = np.zeros((len(rows), len(COMPONENTS)))
            for name, at in tensor.items():
                written, unit = values[:, self.reader.places.index(at)], self.units[at]
                size = unit.size * self.remarks.factor
                if (beyond := np.flatnonzero(np.abs(written) > MEAN_STRESS.high / size)).size:
                    cause = (
                        f"{written[beyond[0]] * self.remarks.factor:g} {unit.symbol} is more than "
                        "any metal bears. Check the unit, and leave out nodes at a singularity."
                    )
                    assumed = any(each.code == "unit-assumed" for each in self.warnings)
                    answers = tuple(map(in_unit, ("Pa", "kPa", "psi"))) if assumed else ()
                    row, column = int(rows[beyond[0]]), self.heading.name(at)
                    raise BadFile([Problem(cause, row, column, answers=answers)])
                stress[:, COMPONENTS.index(name)] = written * size
            tensors.append(stress)
        return tensors
