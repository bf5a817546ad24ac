"""Change single cells in an OpenDocument spreadsheet."""

import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import IO

from lxml import etree
from lxml.etree import _Element

from dublint.io.tables.grid import GridPatch
from dublint.io.tables.ods import CELLS, COLUMNS_REPEATED, OFFICE, ROWS_REPEATED, TABLE, TEXT
from dublint.io.tables.workbook_zip import Transform

_VALUE_ATTRIBUTE = re.compile(r"\}(?:[a-z]+-)?value$|\}value-type$|\}currency$")


def patch_content(patch: GridPatch, sheet: str) -> Transform:
    def transform(old: IO[bytes], new: IO[bytes]) -> None:
        tree = etree.parse(old, etree.XMLParser(resolve_entities=False, no_network=True))
        table = next(table for table in tree.iter(f"{TABLE}table") if table.get(f"{TABLE}name") == sheet)
        rows = _Run(list(table.iter(f"{TABLE}table-row")), ROWS_REPEATED)
        for change in patch.changes:
            row = rows.single(change.number - 1)
            texts = {**change.cells, **{patch.insert_at + at: text for at, text in change.added.items()}}
            _extend(row, max(texts) + 1)
            cells = _Run(list(row.iterchildren(*CELLS)), COLUMNS_REPEATED)
            for slot in sorted(texts):
                _set_text(cells.single(slot), texts[slot])
        tree.write(new, encoding="UTF-8", xml_declaration=True)

    return transform


class _Run:
    """Rows or cells, of which one element may stand for many that are alike."""

    def __init__(self, elements: Iterable[_Element], repeated: str) -> None:
        self._elements: Iterator[_Element] = iter(elements)
        self._repeated = repeated
        self._rest: _Element | None = None
        self._start = 0

    def single(self, index: int) -> _Element:
        """The element for this index alone. Indexes must rise from call to call."""
        while True:
            element, self._rest = next(self._elements) if self._rest is None else self._rest, None
            end = self._start + int(element.get(self._repeated, 1))
            if index < end:
                break
            self._start = end
        if index > self._start:
            element.addprevious(self._copy(element, index - self._start))
        if index + 1 < end:
            self._rest = self._copy(element, end - index - 1)
            element.addnext(self._rest)
        element.attrib.pop(self._repeated, "")
        self._start = index + 1
        return element

    def _copy(self, element: _Element, count: int) -> _Element:
        copy = deepcopy(element)
        copy.set(self._repeated, str(count))
        return copy


def _extend(row: _Element, width: int) -> None:
    missing = width - sum(int(cell.get(COLUMNS_REPEATED, 1)) for cell in row.iterchildren(*CELLS))
    if missing > 0:
        etree.SubElement(row, CELLS[0], {COLUMNS_REPEATED: str(missing)})


def _set_text(cell: _Element, text: str) -> None:
    for name in filter(_VALUE_ATTRIBUTE.search, list(cell.attrib)):
        del cell.attrib[name]
    for paragraph in cell.findall(f"{TEXT}p"):
        cell.remove(paragraph)
    if text:
        cell.set(f"{OFFICE}value-type", "string")
        for line in text.split("\n"):
            _write_line(etree.SubElement(cell, f"{TEXT}p"), line)


def _write_line(paragraph: _Element, line: str) -> None:
    """Tabs, and spaces that are doubled or at an end, have elements of their own."""
    first, *rest = re.split(r"(\t| {2,}|^ | $|(?<=\t) )", line)
    paragraph.text = first
    for space, after in zip(rest[::2], rest[1::2], strict=True):
        tag, attributes = (f"{TEXT}tab", {}) if space == "\t" else (f"{TEXT}s", {f"{TEXT}c": str(len(space))})
        etree.SubElement(paragraph, tag, attributes).tail = after
