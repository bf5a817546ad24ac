"""Cut delimited text into rows and cells, keeping the text of each so that it can be written back unchanged.

The csv module can't do that. It also drops the quotation marks of `"I" Tank` in silence, and takes twice as long.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain, islice

MAX_ROW_CHARACTERS = 32_000_000

# A row's text with its line end, its cells, and, only where it breaks the rules of quoting, each cell's own text.
Split = tuple[str, list[str], list[str] | None]

WRAPPED = re.compile(r'"(?:[^"]++|"")*+"')
_STILL_OPEN = re.compile(r'(?:[^"]++|"")*+')


def split_rows(lines: Iterable[str], delimiter: str, quoted: bool) -> Iterator[Split]:
    """Cut lines into rows. The lines must start where a row does. Without `quoted`, a line is a row."""
    if quoted:
        return _quoted_rows(_Lines(lines), delimiter)
    return ((line, line.rstrip("\r\n").split(delimiter), None) for line in lines)


def regular_rows(data: bytes, decode: Callable[[bytes], str], delimiter: str) -> list[list[str]] | None:
    """The cells of whole rows that end with line feeds, or None if any breaks the rules of quoting.

    This takes half the time of `split_rows`, since it spends none on the lines inside a cell.
    """
    parts = data.split(b'"')
    if not len(parts) & 1:
        return None
    outlines = decode(b'"'.join(parts[::2])).removesuffix("\n").split("\n")
    inside, rows = map(decode, parts[1::2]), []
    for outline in outlines:
        if (cells := _regular_cells(outline.rstrip("\r"), inside, delimiter)) is None:
            return None
        rows.append(cells)
    return rows


class _Lines:
    """Lines that can be put back, as they must be when a quotation mark turns out to open nothing."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._unread = iter(lines)
        self._returned: Iterator[str] = iter(())
        self.ahead = self._unread

    def put_back(self, lines: list[str]) -> None:
        if lines:
            self._returned = iter([*lines, *self._returned])
            self.ahead = chain(self._returned, self._unread)


def _quoted_rows(lines: _Lines, delimiter: str) -> Iterator[Split]:
    while line := next(lines.ahead, ""):
        if '"' not in line:
            yield line, line.rstrip("\r\n").split(delimiter), None
            continue
        text, later = line, []
        parts = line.split('"')
        if not len(parts) & 1:
            size = len(line)
            for more in lines.ahead:
                later.append(more)
                if '"' in more and more.count('"') & 1:
                    rest = "".join(later)
                    inside, *others = rest.split('"')
                    text += rest
                    parts[-1] += inside
                    parts += others
                    break
                if (size := size + len(more)) > MAX_ROW_CHARACTERS:
                    break
        outline = '"'.join(parts[::2]).rstrip("\r\n")
        if len(parts) & 1 and (cells := _regular_cells(outline, iter(parts[1::2]), delimiter)):
            yield text, cells, None
        else:
            lines.put_back(later)
            yield _irregular_row(line, lines, delimiter)


def _regular_cells(outline: str, inside: Iterator[str], delimiter: str) -> list[str] | None:
    """A row's cells, if it keeps to the rules. In its outline, each quoted stretch has shrunk to one mark."""
    cells, at = outline.split(delimiter), -1
    if (quoted := outline.count('"')) == cells.count('"'):
        for _ in range(quoted):
            at = cells.index('"', at + 1)
            cells[at] = next(inside)
        return cells
    for slot, cell in enumerate(cells):
        if '"' in cell:
            if cell.strip('"'):
                return None
            cells[slot] = '"'.join(islice(inside, len(cell)))
    return cells


def _irregular_row(line: str, lines: _Lines, delimiter: str) -> Split:
    text, at = line, 0
    cells: list[str] = []
    spellings: list[str] = []
    plain, wrapped, loosely_wrapped = _cell_patterns(delimiter)
    while True:
        if text.startswith('"', at) and _STILL_OPEN.fullmatch(text, at + 1):
            text += _rest_of_cell(text[at:], lines, wrapped)
        bare = plain.match(text, at)[0]  # type: ignore[index]
        match = wrapped.match(text, at)
        if not match and bare.count('"') & 1:
            match = loosely_wrapped.match(text, at)
        spellings.append(match[0] if match else bare)
        cells.append(match[1].replace('""', '"') if match else bare)
        at += len(spellings[-1])
        if not text.startswith(delimiter, at):
            return text, cells, spellings
        at += 1


@cache
def _cell_patterns(delimiter: str) -> tuple[re.Pattern[str], ...]:
    mark = re.escape(delimiter)
    end = rf"(?={mark}|[\r\n]*\Z)"
    return (
        re.compile(rf"(?:[^{mark}\r\n]++|[\r\n]++(?!\Z))*+"),
        re.compile(rf'"((?:[^"]++|"")*+)"{end}'),
        # Spaces around the marks, or marks inside that were not doubled.
        re.compile(rf' *+"((?:[^"]++|(?<!{mark})"(?! *{end})[^"{mark}]*+"(?! *{end})|""(?="))*+)" *{end}'),
    )


def _rest_of_cell(opening: str, lines: _Lines, wrapped: re.Pattern[str]) -> str:
    """The further lines of a cell that is open at the end of its line. Empty if it never closes as it should."""
    later, size = [], len(opening)
    while size < MAX_ROW_CHARACTERS and (line := next(lines.ahead, "")):
        later.append(line)
        size += len(line)
        if not _STILL_OPEN.fullmatch(line):
            if wrapped.match(opening + "".join(later)):
                return "".join(later)
            break
    lines.put_back(later)
    return ""


def spellings_of(split: Split, quoted: bool) -> list[str]:
    """Each cell as the file spells it, with its quotation marks."""
    text, cells, spellings = split
    if spellings or not quoted:
        return list(spellings or cells)
    found, at = [], 0
    for cell in cells:
        found.append(wrap(cell) if text.startswith('"', at) else cell)
        at += len(found[-1]) + 1
    return found


def wrap(text: str) -> str:
    """A cell's text in quotation marks, with those inside it doubled."""
    return '"' + text.replace('"', '""') + '"'


def needs_wrapping(text: str, delimiter: str) -> bool:
    """Whether a cell with this text would be misread without quotation marks."""
    return delimiter in text or '"' in text or "\n" in text or "\r" in text
