"""Writing a table of loads, and answering the questions about it."""

import io

import pytest
from openpyxl import Workbook

from fatiguedb.core.sheets.problems import BadFile
from testing.formats.choices import Choices


def workbook(rows, change=lambda sheet: None):
    book, out = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(out)
    return out.getvalue()


def written(folder, content):
    path = folder / "loads"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def answering(read, label):
    """What `read` gives for the choices that the answer with this in its label makes."""
    with pytest.raises(BadFile) as refusal:
        read(Choices())
    offered = [each for problem in refusal.value.problems for each in problem.answers]
    (answer,) = (each for each in offered if label in each.label)
    said = {answer.name: answer.value}
    return read(Choices(columns=said) if answer.option == "column" else Choices(settings=said))


def parts(account, fate):
    return [entry.part for entry in account if entry.fate == fate]
