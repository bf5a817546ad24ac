"""An Excel workbook's sheet as a grid.

The XML is read here, because no library gives a cell's result, its number format and whether it is a formula in one
streaming pass.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import BinaryIO

from lxml.etree import _Element

from dublint.io.tables.grid import MAX_COLUMNS, GridPatch, Row
from dublint.io.tables.number_formats import shown_number
from dublint.io.tables.workbook import Sheet, WorkbookGrid
from dublint.io.tables.workbook_zip import WorkbookZip
from dublint.model import DublintError

_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[\dA-Fa-f]{4})_")
# The formats that Excel knows by number, as far as they change how a value reads.
_BUILT_IN = {
    "2": "0.00", "4": "0.00", "9": "0%", "10": "0.00%", "15": "d-mmm-yy", "16": "d-mmm", "17": "mmm-yy", "18": "h:mm",
    "19": "h:mm:ss", "20": "h:mm", "21": "h:mm:ss", "22": "m/d/yy h:mm", "45": "mm:ss", "46": "[h]:mm:ss",
    "39": "0.00", "40": "0.00", "47": "mm:ss",
    **dict.fromkeys(map(str, (14, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58)), "m/d/yy"),
}  # fmt: skip


class XlsxGrid(WorkbookGrid):
    def sheets(self) -> list[Sheet]:
        with WorkbookZip(self.path, self.name) as package:
            books = [part for kind, part in _relations(package, "").values() if kind == "officeDocument"]
            if not books:
                raise DublintError.at(self.name, "this is an Office file, but not a workbook.")
            self.book = books[0]
            relations = _relations(package, self.book)
            self._parts = dict(relations.values())
            self._from_1904 = False
            sheets = []
            for element in package.elements(self.book, "workbookPr", "sheet"):
                self._from_1904 |= element.get("date1904") in ("1", "true")
                key = next((value for name, value in element.items() if name.endswith("}id")), "")
                kind, part = relations.get(key, ("", ""))
                if kind == "worksheet":
                    sheets.append(Sheet(element.get("name", ""), element.get("state", "visible") == "visible", part))
            return sheets

    @cached_property
    def _strings(self) -> list[str]:
        if "sharedStrings" not in self._parts:
            return []
        with WorkbookZip(self.path, self.name) as package:
            return [_rich_text(item) for item in package.elements(self._parts["sharedStrings"], "si")]

    @cached_property
    def _formats(self) -> dict[str, str]:
        """Each cell style's number format, by the style's number."""
        if "styles" not in self._parts:
            return {}
        codes, styles = dict(_BUILT_IN), []
        with WorkbookZip(self.path, self.name) as package:
            for group in package.elements(self._parts["styles"], "numFmts", "cellXfs"):
                if str(group.tag).endswith("numFmts"):
                    codes |= {one.get("numFmtId", ""): one.get("formatCode", "")[:255] for one in group}
                else:
                    styles = [one.get("numFmtId", "0") for one in group.iterchildren("{*}xf")]
        return {str(number): codes.get(style, "") for number, style in enumerate(styles)}

    def parse(self, sheet: Sheet) -> Iterator[Row]:
        number = 0
        with WorkbookZip(self.path, self.name) as package:
            for row in package.elements(sheet.key, "row"):
                number = int(row.get("r") or number + 1)
                cells: list[str] = []
                formulas, slot = [], -1
                for cell in row.iterchildren("{*}c"):
                    slot = slot_of(reference.rstrip("0123456789")) if (reference := cell.get("r")) else slot + 1
                    text, is_formula = self._content(cell)
                    if is_formula:
                        formulas.append(slot)
                    if text:
                        cells += [""] * (slot + 1 - len(cells))
                        cells[slot] = text
                if cells:
                    yield Row(number, cells, (), formulas)

    def _content(self, cell: _Element) -> tuple[str, bool]:
        kind, stored, formula = cell.get("t", "n"), None, None
        for child in cell:
            tag = str(child.tag).rpartition("}")[2]
            if tag == "v":
                stored = child.text
            elif tag == "f":
                formula = child.text or ""
            elif tag == "is":
                return _rich_text(child), formula is not None
        if not stored:
            # A program that can't calculate saves the formula alone.
            return f"={formula}" if formula and kind != "str" else "", formula is not None
        return self._shown(stored, kind, cell.get("s", "0")), formula is not None

    def _shown(self, stored: str, kind: str, style: str) -> str:
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "n":
            return shown_number(float(stored), self._formats.get(style, ""), self._from_1904)
        if kind == "b":
            return "FALSE" if stored in ("0", "false") else "TRUE"
        return re.sub(r"T00:00:00(?:\.0+)?Z?$", "", stored) if kind == "d" else _unescaped(stored)

    def write_patched(self, patch: GridPatch, out: BinaryIO) -> None:
        from dublint.io.tables.xlsx_patch import patch_sheet, recalculate_on_opening

        with WorkbookZip(self.path, self.name) as package:
            package.write_copy(out, {self.sheet.key: patch_sheet(patch), self.book: recalculate_on_opening})


@lru_cache(maxsize=MAX_COLUMNS)
def slot_of(letters: str) -> int:
    """0 for A."""
    slot = 0
    for letter in letters[:4].upper():
        slot = slot * 26 + ord(letter) - ord("A") + 1
    if not 0 < slot <= MAX_COLUMNS or not letters.isalpha():
        raise ValueError(f"there is no column {letters[:8]}")
    return slot - 1


def _relations(package: WorkbookZip, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to, by the reference's id."""
    folder, name = posixpath.split(part)
    return {
        one.get("Id", ""): (
            one.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, one.get("Target", ""))).lstrip("/"),
        )
        for one in package.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
    }


def _rich_text(item: _Element) -> str:
    """The text of all its runs, without the phonetic guides of Japanese."""
    if len(item) == 1 and not len(item[0]):
        return _unescaped(item[0].text or "")
    runs = (run for child in item.iterchildren("{*}t", "{*}r") for run in child.iter("{*}t"))
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    """_x000D_ is how the file spells a carriage return. Where it was typed, its first underscore is escaped."""
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text
