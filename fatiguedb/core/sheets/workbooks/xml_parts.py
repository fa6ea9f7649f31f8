"""The XML parts of a zipped workbook, read a piece at a time."""

from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import ZipFile

from fatiguedb.core.sheets.problems import BadFile

LARGEST_ELEMENT = 8 * 2**20
_CHUNK = 2**14


def name_of(element: Element) -> str:
    """Its tag without a prefix."""
    return element.tag.rpartition(":")[2]


def elements(archive: ZipFile, part: str, containers: Collection[str] = ()) -> Iterator[Element]:
    """The children of the root and of the `containers`, each whole, and each then forgotten.

    A container comes before its children, and only its attributes can be relied on.
    """
    builder = TreeBuilder()
    document = builder.start("", {})
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = _refuse_entity
    opened: set[Element] = set()
    held = 0
    with archive.open(part) as file:
        while True:
            chunk = file.read(_CHUNK)
            parser.Parse(chunk, not chunk)
            held += len(chunk)
            for root in document:
                for element in _finished(root, containers, opened, closed=not chunk):
                    held = 0
                    yield element
            if not chunk:
                return
            if held > LARGEST_ELEMENT:
                raise BadFile(
                    f"A row or other part of the workbook unpacks to more than "
                    f"{LARGEST_ELEMENT >> 20} MB, the limit."
                )


def _finished(
    parent: Element, containers: Collection[str], opened: set[Element], closed: bool
) -> Iterator[Element]:
    """Until the parent is `closed`, the parser may still be adding to its last child."""
    children = list(parent)
    for child in children:
        whole = closed or child is not children[-1]
        if name_of(child) in containers:
            if child not in opened:
                opened.add(child)
                yield child
            yield from _finished(child, containers, opened, whole)
            if whole:
                opened.remove(child)
        elif whole:
            yield child
    del parent[:-1]


def _refuse_entity(*_: object) -> None:
    raise ValueError("No workbook declares entities, which can expand without bound.")
