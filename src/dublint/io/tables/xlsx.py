"""An Excel workbook's sheet as a grid.

The XML is read here, because no library gives a cell's result, its number format and whether it is a formula in one
streaming pass. It is patched as text, so that every other byte stays and nothing else in the workbook is disturbed.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from html import escape
from typing import IO, BinaryIO

from lxml.etree import _Element

from dublint.io.tables.grid import MAX_COLUMNS, GridPatch, Row, RowChange, column_letter
from dublint.io.tables.number_formats import shown_number
from dublint.io.tables.workbook import FORMULAS, MERGED_CELLS, TABLES, Worksheet
from dublint.io.tables.workbook_zip import ZippedGrid
from dublint.model import DublintError

_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[\dA-Fa-f]{4})_")
# The formats that Excel knows by number, as far as they change how a value reads.
_BUILT_IN = {
    "2": "0.00", "4": "0.00", "9": "0%", "10": "0.00%", "15": "d-mmm-yy", "16": "d-mmm", "17": "mmm-yy", "18": "h:mm",
    "19": "h:mm:ss", "20": "h:mm", "21": "h:mm:ss", "22": "m/d/yy h:mm", "45": "mm:ss", "46": "[h]:mm:ss",
    "39": "0.00", "40": "0.00", "47": "mm:ss",
    **dict.fromkeys(map(str, (14, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58)), "m/d/yy"),
}  # fmt: skip
# The elements that refer to cells by their place.
_REFERENCES = {
    "f": FORMULAS,
    "mergeCell": MERGED_CELLS,
    "tablePart": TABLES,
    "hyperlink": "links",
    **dict.fromkeys(("dataValidation", "conditionalFormatting"), "rules for its cells"),
    **dict.fromkeys(("drawing", "legacyDrawing", "pivotCache"), "pictures, charts or comments"),
    **dict.fromkeys(("definedName", "autoFilter", "protectedRange", "brk"), "named, filtered or printed ranges"),
}

_ROW = re.compile(r"<((?:\w+:)?)row(\s[^>]*?)?(?:/>|>(.*?)</\1row\s*>)|</((?:\w+:)?)sheetData\s*>", re.DOTALL)
_ROW_END = re.compile(rb"</(?:\w+:)?row\s*>")
_CELL = re.compile(r"<((?:\w+:)?)c(\s[^>]*?)?(?:/>|>.*?</\1c\s*>)", re.DOTALL)
_REFERENCE = re.compile(r"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_STYLE = re.compile(r"""\ss\s*=\s*["']\d+["']""")
_SPANS = re.compile(r"""\sspans\s*=\s*["'][^"']*["']""")
_DIMENSION = re.compile(r"<(?:\w+:)?dimension\s[^>]*/>")
_WIDTHS = re.compile(r"<((?:\w+:)?)cols>(.*?)</\1cols>", re.DOTALL)
_WIDTH = re.compile(r"<(?:\w+:)?col\s[^>]*?(?:/>|>\s*</[^>]*>)")
_BOUND = re.compile(r"""\s(min|max)\s*=\s*["'](\d+)["']""")
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


class XlsxGrid(ZippedGrid):
    """A sheet of an xlsx workbook."""

    def sheets(self) -> list[Worksheet]:
        """The worksheets. Reading their list also finds the parts that hold shared text and styles."""
        books = [part for kind, part in self._relations("").values() if kind == "officeDocument"]
        if not books:
            raise DublintError.at(self.name, "this is an Office file, but not a workbook.")
        self.book = books[0]
        relations = self._relations(self.book)
        self._parts = dict(relations.values())
        self._from_1904 = False
        sheets = []
        for element in self.elements(self.book, "workbookPr", "sheet"):
            self._from_1904 |= element.get("date1904") in ("1", "true")
            key = next((value for name, value in element.items() if name.endswith("}id")), "")
            kind, part = relations.get(key, ("", ""))
            if kind == "worksheet":
                sheets.append(Worksheet(element.get("name", ""), element.get("state", "visible") == "visible", part))
        return sheets

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by the reference's id."""
        folder, name = posixpath.split(part)
        return {
            one.get("Id", ""): (
                one.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, one.get("Target", ""))).lstrip("/"),
            )
            for one in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        }

    def _shared(self, kind: str, *tags: str) -> Iterable[_Element]:
        """The elements of a part that all sheets use, if the workbook has one of this kind."""
        return self.elements(self._parts[kind], *tags) if kind in self._parts else ()

    @cached_property
    def _strings(self) -> list[str]:
        return [_rich_text(item) for item in self._shared("sharedStrings", "si")]

    @cached_property
    def _formats(self) -> dict[str, str]:
        """Each cell style's number format, by the style's number."""
        codes, styles = dict(_BUILT_IN), []
        for group in self._shared("styles", "numFmts", "cellXfs"):
            if str(group.tag).endswith("numFmts"):
                codes |= {one.get("numFmtId", ""): one.get("formatCode", "")[:255] for one in group}
            else:
                styles = [one.get("numFmtId", "0") for one in group.iterchildren("{*}xf")]
        return {str(number): codes.get(style, "") for number, style in enumerate(styles)}

    def parse(self, sheet: Worksheet) -> Iterator[Row]:
        """The sheet's filled rows, with numbers and dates as they are shown."""
        number = 0
        for row in self.elements(sheet.key, "row"):
            number = int(row.get("r") or number + 1)
            cells: list[str] = []
            formulas, slot = [], -1
            for cell in row.iterchildren("{*}c"):
                slot = _slot_of(reference.rstrip("0123456789")) if (reference := cell.get("r")) else slot + 1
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

    def references(self) -> Iterator[str]:
        """Those of every sheet, since any may refer to this one."""
        parts = [self.book, *(sheet.key for sheet in self.sheets())]
        yield from ["charts"] if "chartsheet" in self._parts else ()
        # Rows are asked for only so that they are discarded as they pass.
        for element in (element for part in parts for element in self.elements(part, "row", *_REFERENCES)):
            if found := _REFERENCES.get(str(element.tag).rpartition("}")[2]):
                yield found

    def write_patched(self, patch: GridPatch, out: BinaryIO) -> None:
        """Copy the workbook. Changed cells become text, and keep their style."""
        self.write_copy(out, {self.sheet.key: _SheetPatcher(patch).copy, self.book: _recalculate_on_opening})


@lru_cache(maxsize=MAX_COLUMNS)
def _slot_of(letters: str) -> int:
    """0 for A."""
    slot = 0
    for letter in letters[:4].upper():
        slot = slot * 26 + ord(letter) - ord("A") + 1
    if not 0 < slot <= MAX_COLUMNS or not letters.isalpha():
        raise ValueError(f"there is no column {letters[:8]}")
    return slot - 1


def _rich_text(item: _Element) -> str:
    """The text of all its runs, without the phonetic guides of Japanese."""
    if len(item) == 1 and not len(item[0]):
        return _unescaped(item[0].text or "")
    runs = (run for child in item.iterchildren("{*}t", "{*}r") for run in child.iter("{*}t"))
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    """_x000D_ is how the file spells a carriage return. Where it was typed, its first underscore is escaped."""
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


class _SheetPatcher:
    """Copies a sheet's XML, making a patch's changes on the way."""

    def __init__(self, patch: GridPatch) -> None:
        self._patch, self._changes = patch, iter(patch.changes)
        self._next = next(self._changes, None)
        self._number = self._deleted = 0

    def copy(self, old: IO[bytes], new: IO[bytes]) -> None:
        for stretch in _whole_rows(old):
            text = stretch.decode("utf-8", "surrogateescape")
            if not self._number and (self._patch.new_columns or self._patch.removed or self._patch.changes_height):
                text = _WIDTHS.sub(self._widths, _DIMENSION.sub("", text, 1), 1)  # the sheet need not state its size
            new.write(_ROW.sub(self._row, text).encode("utf-8", "surrogateescape"))
        if self._next:
            raise SyntaxError(f"row {self._next.number} is not where it should be")

    def _row(self, row: re.Match[str]) -> str:
        """What takes the place of a row, or of the tag that ends the rows. Added rows may come before it."""
        reference, is_end = _REFERENCE.search(row[2] or ""), row[1] is None
        self._number = int(reference[2]) if reference else self._number + 1
        added = ""
        while (change := self._next) and change.action == "add" and (is_end or change.number < self._number):
            added += self._patched(row[1] or row[4] or "", "", "", change)
            self._next = next(self._changes, None)
        if change and change.number == self._number and not is_end:
            self._next = next(self._changes, None)
        elif is_end or not (self._deleted or self._patch.removed):
            return added + row[0]
        else:
            change = RowChange(self._number, {}, {})
        self._deleted += change.action == "delete"
        return added + ("" if change.action == "delete" else self._patched(row[1], row[2] or "", row[3] or "", change))

    def _patched(self, prefix: str, attributes: str, content: str, change: RowChange) -> str:
        cells: dict[int, str] = {}
        slot, end, number, insert_at = -1, 0, change.number - self._deleted, self._patch.insert_at
        for cell in _CELL.finditer(content):
            reference = _REFERENCE.search(cell[2] or "")
            slot = _slot_of(reference[1]) if reference else slot + 1
            cells[slot], end = cell[0], cell.end()
        for slot, text in self._patch.texts(change).items():
            # A new column looks like its neighbour.
            model = cells.get(slot) or (cells.get(insert_at - 1, "") if slot >= insert_at else "")
            style = _STYLE.search(model.partition(">")[0])
            cells[slot] = _text_cell(prefix, f"{column_letter(slot)}{number}", style[0] if style else "", text)
        for slot in cells if self._deleted or self._patch.removed else ():
            cells[slot] = _placed(cells[slot], f"{column_letter(self._kept_before(slot))}{number}")
        ordered = "".join(cells[slot] for slot in sorted(cells) if slot not in self._patch.removed)
        start = f"<{prefix}row{_SPANS.sub('', attributes)}>"
        return f"{_placed(start, str(number))}{ordered}{content[end:]}</{prefix}row>"

    def _kept_before(self, slot: int) -> int:
        return slot - sum(removed < slot for removed in self._patch.removed)

    def _widths(self, group: re.Match[str]) -> str:
        """Widths, and whether a column is hidden, move with their columns."""
        kept = ""
        for width in _WIDTH.findall(group[2]):
            old = {name: int(number) for name, number in _BOUND.findall(width)}
            first, last = self._kept_before(old.get("min", 1) - 1) + 1, self._kept_before(old.get("max", 1))
            if first <= last:
                kept += _BOUND.sub("", width).replace("col", f'col min="{first}" max="{last}"', 1)
        return (kept and f"<{group[1]}cols>{kept}</{group[1]}cols>") if self._patch.removed else group[0]


def _placed(element: str, reference: str) -> str:
    """A row's or a cell's XML with this reference in its start tag."""
    start, rest = element.split(">", 1)
    start, found = _REFERENCE.subn(f' r="{reference}"', start, 1)
    return (start if found else re.sub(r"^<[\w:]+", rf'\g<0> r="{reference}"', start)) + f">{rest}"


def _recalculate_on_opening(old: IO[bytes], new: IO[bytes]) -> None:
    """Formulas that use a changed cell still hold their old results."""
    content = old.read()
    if b"fullCalcOnLoad" not in content:
        content = re.sub(rb"<(?:\w+:)?calcPr\b", rb'\g<0> fullCalcOnLoad="1"', content, count=1)
    new.write(content)


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    """The stream in stretches that never end inside a row."""
    held = bytearray()
    while chunk := stream.read(2**20):
        start = max(len(held) - 100, 0)
        held += chunk
        end = max((match.end() for match in _ROW_END.finditer(held, start)), default=0)
        if end:
            yield bytes(held[:end])
            del held[:end]
    yield bytes(held)


def _text_cell(prefix: str, reference: str, style: str, text: str) -> str:
    """Text that is written in the cell itself can't be taken for a formula, a number or a date."""
    start = f'<{prefix}c r="{reference}"{style}'
    if not text:
        return f"{start}/>"
    text = escape(_NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text), quote=False)
    return (
        f'{start} t="inlineStr"><{prefix}is><{prefix}t xml:space="preserve">{text}</{prefix}t></{prefix}is></{prefix}c>'
    )
