"""LabVIEW's text measurement files: a header for the file, then one for each segment."""

import re
from collections.abc import Callable
from pathlib import Path

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.table import Row, numbers_in
from fatiguedb.core.sheets.text import decode
from fatiguedb.core.verdicts import Caution
from testing.formats.blocks import read_blocks
from testing.formats.channel_rows import ChannelColumns
from testing.formats.channels import ChannelFile, with_unit
from testing.formats.choices import Choices
from testing.formats.headers import split_unit


def is_lvm(text: str) -> bool:
    return text.startswith("LabVIEW Measurement")


def read_lvm(path: Path, head: bytes, choices: Choices) -> ChannelFile:
    """`Samples` is not trusted: the rows are counted."""
    text, encoding = decode(head, whole=False)
    separator = "," if re.search(r"^Separator.Comma", text, re.MULTILINE) else "\t"
    mark = re.search(r"^Decimal_Separator.([.,])", text, re.MULTILINE)
    file, layouts = ChannelFile("a LabVIEW .lvm file", choices), {}
    header_rows: dict[str, Row] = {}

    def opener(above: list[Row], sample: Callable[[], list[Row]]) -> tuple[ChannelColumns, str]:
        header_rows.update({row.cell(0): row for row in above})
        if "X_Value" not in header_rows:
            raise BadFile("This .lvm file has no row of channel names. It may be cut off.")
        units, headers = header_rows.get("Y_Unit_Label", Row(0, [])), []
        for at, name in enumerate(header_rows["X_Value"].cells):
            unit = "" if name == "X_Value" or split_unit(name)[1] else units.cell(at)
            headers.append(with_unit(name, unit))
        # With no X column, the first is empty, and time comes from Delta_X.
        rows = sample()
        if not any(row.cell(0) for row in rows):
            step = numbers_in(header_rows.get("Delta_X", Row(0, [])).cell(1))
            headers[0], file.time_step_s = "", step.get(mark[1] if mark else ".")
        if headers[-1] == "Comment" and all(len(row.cells) < len(headers) for row in rows):
            headers[-1] = ""
        if tuple(headers) not in layouts:
            if headers.count("X_Value") > 1:
                message = (
                    "Each channel has its own X column. All are kept, but the first gives the time."
                )
                file.warnings.append(Caution("several-clocks", message))
            layouts[tuple(headers)] = columns = ChannelColumns(
                file, headers, rows, separator, mark[1] if mark else None
            )
            if headers[-1] == "Comment":
                columns.least = min(columns.least, len(headers) - 1)
        return layouts[tuple(headers)], ""

    file.blocks = lambda: read_blocks(path, encoding, separator, opener)
    return file
