"""An OpenDocument spreadsheet's sheet as a grid."""

import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from datetime import datetime
from functools import partial
from typing import IO, BinaryIO

from lxml import etree
from lxml.etree import _Element

from dublint.io.tables.grid import MAX_COLUMNS, GridPatch, Row
from dublint.io.tables.number_formats import plain_number, shown_date
from dublint.io.tables.row_syntax import MAX_ROW_CHARACTERS
from dublint.io.tables.workbook import FORMULAS, MAX_CELL_CHARACTERS, MERGED_CELLS, Worksheet
from dublint.io.tables.workbook_zip import ZippedGrid

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
CELLS = (f"{TABLE}table-cell", f"{TABLE}covered-table-cell")
ROWS_REPEATED = f"{TABLE}number-rows-repeated"
COLUMNS_REPEATED = f"{TABLE}number-columns-repeated"
_VALUE_ATTRIBUTE = re.compile(r"\}(?:[a-z]+-)?value$|\}value-type$|\}currency$")
# The elements that refer to cells by their place, or that hold a run of them.
_REFERENCES = {
    "covered-table-cell": MERGED_CELLS,
    **dict.fromkeys(("content-validation", "conditional-format"), "rules for its cells"),
    **dict.fromkeys(("frame", "data-pilot-table"), "pictures or charts"),
    **dict.fromkeys(("named-range", "named-expression", "database-range"), "named or filtered ranges"),
    **dict.fromkeys(("table-row-group", "table-column-group", "table-header-columns"), "grouped rows or columns"),
}


class OdsGrid(ZippedGrid):
    """A sheet of an ods workbook."""

    def sheets(self) -> list[Worksheet]:
        """The document's tables."""
        hidden, sheets = set(), []
        # Rows are asked for only so that they are discarded as they pass.
        for element in self.elements("content.xml", "style", "table", "table-row"):
            if element.tag == f"{TABLE}table":
                name = element.get(f"{TABLE}name", "")
                sheets.append(Worksheet(name, element.get(f"{TABLE}style-name") not in hidden, name))
            elif element.tag == f"{_STYLE}style" and any(one.get(f"{TABLE}display") == "false" for one in element):
                hidden.add(element.get(f"{_STYLE}name"))
        return sheets

    def parse(self, sheet: Worksheet) -> Iterator[Row]:
        """The sheet's filled rows. One that stands for several alike is given for each."""
        number = 1
        for row in self.elements("content.xml", "table-row"):
            if all(table.get(f"{TABLE}name") != sheet.key for table in row.iterancestors(f"{TABLE}table")):
                continue
            cells, formulas = _cells(row)
            repeated = int(row.get(ROWS_REPEATED, 1))
            if cells and repeated > 1:
                self.require_within_limits(sheet, number + repeated - 1, repeated * len(cells))
            for offset in range(repeated if cells else 0):
                yield Row(number + offset, cells, (), formulas)
            number += repeated

    def obstacle(self, text: str) -> str | None:
        """The format has no way to spell most control characters."""
        if re.search("[\x00-\x08\x0b-\x1f\ufffe\uffff]", text):
            return "an ods cell can't hold a control character"
        return None

    def references(self) -> Iterator[str]:
        """Those of every sheet, since any may refer to this one."""
        for element in self.elements("content.xml", "table-row", "table-cell", *_REFERENCES):
            if found := _REFERENCES.get(str(element.tag).rpartition("}")[2]):
                yield found
            elif element.get(f"{TABLE}formula"):
                yield FORMULAS

    def write_patched(self, patch: GridPatch, out: BinaryIO) -> None:
        """Copy the workbook. Changed cells become text, and keep their style."""
        self.write_copy(out, {"content.xml": partial(_patch_content, patch, self.sheet.key)})


def _cells(row: _Element) -> tuple[list[str], list[int]]:
    # A few bytes can stand for thousands of spaces.
    if sum(_spaces(run) for run in row.iter(f"{TEXT}s")) > MAX_ROW_CHARACTERS:
        raise ValueError(f"a row has more than {MAX_ROW_CHARACTERS:,} characters")
    cells: list[str] = []
    formulas: list[int] = []
    slot = 0
    for cell in row.iterchildren(*CELLS):
        text, end = _shown(cell), slot + int(cell.get(COLUMNS_REPEATED, 1))
        if text or cell.get(f"{TABLE}formula"):
            if end > MAX_COLUMNS:
                raise ValueError(f"it has more than {MAX_COLUMNS:,} columns")
            formulas += range(slot, end) if cell.get(f"{TABLE}formula") else ()
            cells += [""] * (slot - len(cells)) + [text] * (end - slot) if text else []
        slot = end
    return cells, formulas


def _shown(cell: _Element) -> str:
    text = "\n".join(map(_text, cell.iterchildren(f"{TEXT}p")))
    kind = cell.get(f"{OFFICE}value-type")
    if kind == "date":
        moment = datetime.fromisoformat(cell.get(f"{OFFICE}date-value", "")).replace(tzinfo=None)
        return shown_date(moment, _parts_shown(text, moment))
    if kind == "float":
        plain = plain_number(float(cell.get(f"{OFFICE}value", 0)))
        shown = text.replace(",", ".") if "." in plain else text
        # What is shown stands where it only adds zeros or hyphens, as in 007, 2001.10 and 0028-0836.
        return shown if re.fullmatch(rf"0*{re.escape(plain)}(?:\.0+|0*)", shown.replace("-", "")) else plain
    if kind == "boolean":
        return cell.get(f"{OFFICE}boolean-value", "").upper()
    return text or cell.get(f"{OFFICE}string-value", "")


def _parts_shown(text: str, moment: datetime) -> frozenset[str]:
    clock = re.search(r"\d+:\d+(:\d+)?", text)
    words = re.findall(r"\d+|[^\W\d]{3,}", text[: clock.start()] if clock else text)
    parts = {"year", "month", "day"}
    if len(words) == 1 and len(words[0]) == 4:
        parts = {"year"}
    elif len(words) == 2:
        has_year = str(moment.year) in words or words[1] == f"{moment.year % 100:02}"
        parts.remove("day" if has_year else "year")
    return frozenset(parts | ({"hour", "second"} if clock and clock[1] else {"hour"} if clock else set()))


def _spaces(run: _Element) -> int:
    return max(0, min(int(run.get(f"{TEXT}c", 1)), MAX_CELL_CHARACTERS))


def _text(element: _Element) -> str:
    parts = [element.text or ""]
    for child in element:
        if child.tag == f"{TEXT}s":
            parts.append(" " * _spaces(child))
        elif child.tag in (f"{TEXT}tab", f"{TEXT}line-break"):
            parts.append("\t" if child.tag == f"{TEXT}tab" else "\n")
        elif str(child.tag).startswith(TEXT):
            parts.append(_text(child))
        parts.append(child.tail or "")
    return "".join(parts)


def _patch_content(patch: GridPatch, sheet: str, old: IO[bytes], new: IO[bytes]) -> None:
    tree = etree.parse(old, etree.XMLParser(resolve_entities=False, no_network=True))
    table = next(table for table in tree.iter(f"{TABLE}table") if table.get(f"{TABLE}name") == sheet)
    rows, deleted = _Run(table.iter(f"{TABLE}table-row"), ROWS_REPEATED), []
    for change in patch.changes:
        row = rows.single(change.number - 1)
        deleted += [row] if change.action == "delete" else []
        if not len(row):
            etree.SubElement(row, CELLS[0])
        cells = _Run(row.iterchildren(*CELLS), COLUMNS_REPEATED)
        for slot, text in sorted(patch.texts(change).items()):
            _set_text(cells.single(slot), text)
    if patch.removed:
        runs = [row.findall(CELLS[0]) for row in table.iter(f"{TABLE}table-row")]
        for elements in filter(None, [*runs, table.findall(f"{TABLE}table-column")]):
            run = _Run(elements, COLUMNS_REPEATED)
            deleted += [run.single(slot) for slot in sorted(patch.removed)]
            run.single(max(patch.removed) + 1)  # a row must keep at least one cell
    for element in deleted:
        element.tag = "deleted"
    etree.strip_elements(table, "deleted", with_tail=False)
    tree.write(new, encoding="UTF-8", xml_declaration=True)


class _Run:
    """Rows, columns or cells, of which one element may stand for many that are alike. There is at least one."""

    def __init__(self, elements: Iterable[_Element], repeated: str) -> None:
        self._ahead, self._repeated = list(elements)[::-1], repeated
        self._last, self._start = self._ahead[0], 0

    def single(self, index: int) -> _Element:
        """The element for this index alone, which is made if the run is shorter. Indexes must rise with each call."""
        while True:
            if not self._ahead:
                self._ahead.append(etree.Element(self._last.tag, {self._repeated: str(index + 1 - self._start)}))
                self._last.addnext(self._ahead[0])
            element = self._last = self._ahead.pop()
            end = self._start + int(element.get(self._repeated, 1))
            if index < end:
                break
            self._start = end
        if index > self._start:
            element.addprevious(self._copy(element, index - self._start))
        if index + 1 < end:
            self._ahead.append(self._copy(element, end - index - 1))
            element.addnext(self._ahead[-1])
        element.attrib.pop(self._repeated, "")
        self._start = index + 1
        return element

    def _copy(self, element: _Element, count: int) -> _Element:
        copy = deepcopy(element)
        copy.set(self._repeated, str(count))
        return copy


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
