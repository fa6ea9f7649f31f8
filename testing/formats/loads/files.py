"""Telling a file of a part's loads from a lab's results and readings, and saying what it holds."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from fatiguedb.core.sheets.account import Account
from fatiguedb.core.sheets.files import head_of
from fatiguedb.core.sheets.table import Table
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices
from testing.formats.columns import recognise
from testing.formats.files import FORMATS, first_table
from testing.formats.loads import tensor_headers
from testing.formats.loads.history import read_history
from testing.formats.loads.spectrum import read_spectrum
from testing.formats.loads.spectrum_columns import COUNTS, is_spectrum, spectrum_columns, understood
from testing.formats.loads.table import heading_of
from testing.formats.loads.tensors import has_tensors, read_tensors
from testing.formats.meanings import FLAGS, LIVES


@dataclass(frozen=True)
class LoadSummary:
    """`kind` is "history", "spectrum" or "tensors". `sizes` count what it holds, by name."""

    kind: str
    format: str
    sizes: dict[str, float]
    account: Account
    warnings: tuple[Caution, ...]

    def as_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "format": self.format,
            **self.sizes,
            "account": self.account.as_json(),
            "warnings": [asdict(each) for each in self.warnings],
        }

    def __str__(self) -> str:
        sizes = ", ".join(f"{name}: {size:,.10g}" for name, size in self.sizes.items())
        warnings = (f"Warning: {each.message}" for each in self.warnings)
        return "\n".join(
            [f"{self.format.capitalize()} ({sizes})", *self.account.lines(), *warnings]
        )


def summary_of(path: Path, choices: Choices) -> LoadSummary | None:
    """None for any other file. Raises BadFile, with its questions, for one that is unclear."""
    match choices.settings.get("load") or _kind_of(path, choices):
        case "tensors":
            tensors = read_tensors(path, choices=choices)
            sizes: dict[str, float] = {
                "nodes": len(tensors.nodes),
                "steps": tensors.stress_mpa.shape[1],
            }
            title = "a table of stress tensors"
            return LoadSummary("tensors", title, sizes, tensors.account, tensors.warnings)
        case "spectrum":
            levels = read_spectrum(path, choices)
            sizes = {"levels": len(levels.rows), "cycles": float(levels.count.sum())}
            return LoadSummary(
                "spectrum", "a load spectrum", sizes, levels.account, levels.warnings
            )
        case "history":
            history = read_history(path, choices=choices)
            sizes = {"points": history.values.size}
            return LoadSummary(
                "history", "a load history", sizes, history.account, history.warnings
            )
    return None


def _kind_of(path: Path, choices: Choices) -> str:
    """By its header. A history looks like any readings, so only the user can say that it is one."""
    if "kind" in choices.settings or not path.is_file():
        return ""
    head = head_of(path)
    table = None if any(announces(head) for announces, _ in FORMATS) else first_table(path, choices)
    if table and has_tensors(table) and _has_nodes(table, choices):
        return "tensors"
    return "spectrum" if table and _is_surely_spectrum(table, choices) else ""


def _has_nodes(table: Table, choices: Choices) -> bool:
    """A machine's export may have two stresses too, but it has no nodes."""
    headers = heading_of(table, choices, tensor_headers.understood).headers
    return tensor_headers.has_nodes(headers)


def _is_surely_spectrum(table: Table, choices: Choices) -> bool:
    """Stresses beside "Cycles" are as likely to be tests. Beside a "Count" they are not."""
    if choices.columns or choices.header_rows is not None:
        return False
    heading = heading_of(table, choices, understood)
    if any(recognise(header).meaning in (*LIVES, *FLAGS) for header in heading.headers):
        return False
    counted = any(column.meaning in COUNTS for column in spectrum_columns(heading, choices))
    return counted and is_spectrum(heading, choices)
