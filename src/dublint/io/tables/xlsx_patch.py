"""Change single cells in a sheet's XML and copy every other byte, so that nothing else in the workbook is disturbed."""

import re
from collections.abc import Iterator
from typing import IO
from xml.sax.saxutils import escape

from dublint.io.tables.grid import GridPatch, RowChange, column_letter
from dublint.io.tables.workbook_zip import Transform
from dublint.io.tables.xlsx import slot_of

_ROW = re.compile(r"<((?:\w+:)?)row(\s[^>]*?)?(?:/>|>(.*?)</\1row\s*>)", re.DOTALL)
_ROW_END = re.compile(rb"</(?:\w+:)?row\s*>")
_CELL = re.compile(r"<((?:\w+:)?)c(\s[^>]*?)?(?:/>|>.*?</\1c\s*>)", re.DOTALL)
_REFERENCE = re.compile(r"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_STYLE = re.compile(r"""\ss\s*=\s*["']\d+["']""")
_SPANS = re.compile(r"""\sspans\s*=\s*["'][^"']*["']""")
_DIMENSION = re.compile(r"""(<(?:\w+:)?dimension\s+ref=["'])([A-Z]+\d+)(?::([A-Z]+)(\d+))?""")
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def patch_sheet(patch: GridPatch) -> Transform:
    def transform(old: IO[bytes], new: IO[bytes]) -> None:
        changes = iter(patch.changes)
        change = next(changes, None)
        number = 0

        def patched(row: re.Match[str]) -> str:
            nonlocal change, number
            reference = _REFERENCE.search(row[2] or "")
            number = int(reference[2]) if reference else number + 1
            if not change or change.number != number:
                return row[0]
            text, change = _patched_row(row, change, patch.insert_at), next(changes, None)
            return text

        for stretch in _whole_rows(old):
            text = stretch.decode("utf-8", "surrogateescape")
            if patch.new_columns and not number:
                text = _DIMENSION.sub(lambda found: _widened(found, patch.insert_at + patch.new_columns - 1), text, 1)
            new.write(_ROW.sub(patched, text).encode("utf-8", "surrogateescape"))
        if change:
            raise SyntaxError(f"row {change.number} is not where it should be")

    return transform


def recalculate_on_opening(old: IO[bytes], new: IO[bytes]) -> None:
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


def _widened(dimension: re.Match[str], last_slot: int) -> str:
    if not dimension[3]:
        return dimension[0]
    return f"{dimension[1]}{dimension[2]}:{column_letter(max(slot_of(dimension[3]), last_slot))}{dimension[4]}"


def _patched_row(row: re.Match[str], change: RowChange, insert_at: int) -> str:
    prefix, content = row[1], row[3] or ""
    cells: dict[int, str] = {}
    slot, end = -1, 0
    for cell in _CELL.finditer(content):
        reference = _REFERENCE.search(cell[2] or "")
        slot = slot_of(reference[1]) if reference else slot + 1
        cells[slot], end = cell[0], cell.end()
    for slot, text in {**change.cells, **{insert_at + at: text for at, text in change.added.items()}}.items():
        # A new column looks like its neighbour.
        model = cells.get(slot) or (cells.get(insert_at - 1, "") if slot >= insert_at else "")
        style = _STYLE.search(model.partition(">")[0])
        cells[slot] = _text_cell(prefix, f"{column_letter(slot)}{change.number}", style[0] if style else "", text)
    ordered = "".join(cells[slot] for slot in sorted(cells))
    return f"<{prefix}row{_SPANS.sub('', row[2] or '')}>{ordered}{content[end:]}</{prefix}row>"


def _text_cell(prefix: str, reference: str, style: str, text: str) -> str:
    """Text that is written in the cell itself can't be taken for a formula, a number or a date."""
    start = f'<{prefix}c r="{reference}"{style}'
    if not text:
        return f"{start}/>"
    text = escape(_NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
    return (
        f'{start} t="inlineStr"><{prefix}is><{prefix}t xml:space="preserve">{text}</{prefix}t></{prefix}is></{prefix}c>'
    )
