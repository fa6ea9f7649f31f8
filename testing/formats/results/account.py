"""What became of each row and column of a result sheet."""

from fatiguedb.core.sheets.account import Account, column_named, rows_named
from fatiguedb.core.sheets.table import Row, Table
from testing.formats.columns import Column
from testing.formats.meanings import ALL, OTHER
from testing.formats.results.layout import SheetLayout

MOST_QUOTED = 20


def account_for_layout(account: Account, table: Table, layout: SheetLayout) -> None:
    """All but the rows of tests, whose fate is known once they are read."""
    name = table.name
    account.add(*table.left_out)
    if table.encoding and not table.encoding.startswith("utf"):
        account.used("the text", f"in the encoding {table.encoding}")
    if layout.header:
        account.used(_named(layout.header), "the header", name)
    for column in layout.columns:
        if column.meaning != OTHER:
            account.used(column_named(column.key), _as_read(column), name)
        elif any(row.cell(column.index) for row in layout.body):
            account.kept(column_named(column.key), column.note, name)
        elif any(row.cell(column.index) for row in layout.header):
            account.left_out(column_named(column.key), "it is empty", name)
    for rows, what in ((layout.titles, "above the table"), (layout.remarks, "a remark")):
        for row in rows[:MOST_QUOTED]:
            account.left_out(_named([row]), f"{what}, {quoted(row)}", name)
        if rows[MOST_QUOTED:]:
            account.left_out(_named(rows[MOST_QUOTED:]), what, name)
    for rows, why in (
        (layout.repeats, "the header again"),
        (layout.beyond, "another table"),
        (layout.unchosen, "not among the rows chosen"),
    ):
        if rows:
            account.left_out(_named(rows), why, name)


def quoted(row: Row) -> str:
    return f"“{row.text[:80]}”"


def _named(rows: list[Row]) -> str:
    return rows_named(row.number for row in rows)


def _as_read(column: Column) -> str:
    parts = [ALL[column.meaning].label]
    if column.unit and column.unit.dimension != "count":
        parts.append(f"from {column.unit.unit.symbol}")
    if column.logarithmic:
        parts.append("from its logarithm")
    if column.scale != 1:
        parts.append(f"× {column.scale:,.0f}")
    if column.names[0] != column.header:
        parts.append(f"headed “{column.names[0]}”")
    return ", ".join(parts)
