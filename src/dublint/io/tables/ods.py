"""An OpenDocument spreadsheet's sheet as a grid."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import BinaryIO

from lxml.etree import _Element

from dublint.io.tables.grid import MAX_COLUMNS, GridPatch, Row
from dublint.io.tables.number_formats import plain_number, shown_date
from dublint.io.tables.row_syntax import MAX_ROW_CHARACTERS
from dublint.io.tables.workbook import MAX_CELL_CHARACTERS, Sheet, WorkbookGrid
from dublint.io.tables.workbook_zip import WorkbookZip

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
CELLS = (f"{TABLE}table-cell", f"{TABLE}covered-table-cell")
ROWS_REPEATED = f"{TABLE}number-rows-repeated"
COLUMNS_REPEATED = f"{TABLE}number-columns-repeated"


class OdsGrid(WorkbookGrid):
    def sheets(self) -> list[Sheet]:
        hidden, sheets = set(), []
        with WorkbookZip(self.path, self.name) as package:
            # Rows are asked for only so that they are discarded as they pass.
            for element in package.elements("content.xml", "style", "table", "table-row"):
                if element.tag == f"{TABLE}table":
                    name = element.get(f"{TABLE}name", "")
                    sheets.append(Sheet(name, element.get(f"{TABLE}style-name") not in hidden, name))
                elif element.tag == f"{_STYLE}style" and any(one.get(f"{TABLE}display") == "false" for one in element):
                    hidden.add(element.get(f"{_STYLE}name"))
        return sheets

    def parse(self, sheet: Sheet) -> Iterator[Row]:
        number = 1
        with WorkbookZip(self.path, self.name) as package:
            for row in package.elements("content.xml", "table-row"):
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
        if re.search("[\x00-\x08\x0b-\x1f\ufffe\uffff]", text):
            return "an ods cell can't hold a control character"
        return None

    def write_patched(self, patch: GridPatch, out: BinaryIO) -> None:
        from dublint.io.tables.ods_patch import patch_content

        with WorkbookZip(self.path, self.name) as package:
            package.write_copy(out, {"content.xml": patch_content(patch, self.sheet.key)})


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
