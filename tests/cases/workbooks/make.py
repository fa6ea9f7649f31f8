"""Makes this folder's workbooks: openpyxl writes each, and LibreOffice saves it in three formats.

Run it with `soffice` on the path. All values are made up.
"""

import subprocess
import tempfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

FORMATTED = {
    "per cent": (0.04, "0.00%"),
    "per cent, unrounded": (0.00575, "0%"),
    "negative per cent": (-0.07, "0.0%;[Red]-0.0%"),
    "quoted per cent": (4, '0.0"%"'),
    "thousands": (1_234_500, "#,##0,"),
    "millions": (2_500_000, '0.0,," million"'),
    "run-out": (10_000_000, '">"0'),
    "run-out by condition": (10_000_000, '[>=10000000]">"0;0'),
    "failure by condition": (52_000, '[>=10000000]">"0;0'),
    "unit": (58.5, '0 "ksi"'),
    "k": (41.5, '0.0"k"'),
    "label": (7, '"S-"000'),
    "grouped": (1_234_567.5, "#,##0"),
    "brackets": (-400, "#,##0_);(#,##0)"),
    "scientific": (1_250_000, "0.00E+00"),
    "fraction": (0.375, "# ?/8"),
    "yes": (1, '"yes";;"no"'),
    "no": (0, '"yes";;"no"'),
    "dash for zero": (0, '0;-0;"-"'),
    "concealed": (5, ";;;"),
    "date": (date(2024, 1, 2), "dd/mm/yyyy"),
    "midnight": (datetime(2024, 1, 2), "yyyy-mm-dd hh:mm"),
    "moment": (datetime(2024, 1, 2, 9, 10, 5, 250_000), "yyyy-mm-dd hh:mm:ss.000"),
    "time of day": (time(9, 10), "h:mm AM/PM"),
    "zero hour": (time(0, 0), "hh:mm:ss"),
    "duration": (timedelta(hours=25, minutes=10), "[h]:mm:ss"),
    "duration on a clock": (timedelta(hours=25, minutes=10), "hh:mm"),
    "true": (True, "General"),
    "formula": ("=2*3", "General"),
    "blank formula": ('=IF(1>2,"x","")', "General"),
    "division": ("=1/0", "General"),
    "value": ('="a"*2', "General"),
    "missing": ("=NA()", "General"),
}


def as_shown():
    book = Workbook()
    sheet = book.active
    sheet.title = "Tests"
    sheet.append(["Batch", "Old stress", "Stress", "Cycles", "Note"])
    for number in range(2, 9):
        sheet.append([f"B{number}", 1, 100 * number, 1000 * number])
    sheet.column_dimensions["B"].hidden = True
    sheet.row_dimensions[2].hidden = True
    sheet.merge_cells("A2:A4")
    sheet["E5"] = "grip slipped"
    for place in ("A5", "C5", "D5", "D6"):
        sheet[place].font = Font(strike=True)
    sheet["E7"] = CellRichText(TextBlock(InlineFont(strike=True), "run-out"), " broke")
    sheet["D8"].comment = Comment("Stopped early", "")
    for title, state in (("Draft", "hidden"), ("Macro", "veryHidden")):
        book.create_sheet(title).append([title])
        book[title].sheet_state = state
    sheet = book.create_sheet("Formats")
    for name, (value, code) in FORMATTED.items():
        sheet.append([name, value])
        sheet.cell(sheet.max_row, 2).number_format = code
    return book


def stray():
    book = Workbook()
    for row in (["stress_amplitude_mpa", "cycles"], [400, 40_000], [300, 400_000]):
        book.active.append(row)
    book.active["IV65536"] = "x"
    return book


def save(book, name, *formats):
    with tempfile.TemporaryDirectory() as folder:
        book.save(source := Path(folder, f"{name}.xlsx"))
        for each in formats:
            options = ["--headless", "--convert-to", each, "--outdir", Path(__file__).parent]
            subprocess.run(["soffice", *options, source], check=True)


if __name__ == "__main__":
    save(as_shown(), "as-shown", "xlsx", "xls", "ods")
    save(stray(), "stray-cell", "xls")
