"""Find out how a text file separates and quotes its cells."""

import re
from io import StringIO
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from dublint.io.encoding import Encoding
from dublint.io.tables.grid import HEAD_ROWS, HeaderFinder, Row
from dublint.io.tables.row_syntax import MAX_ROW_CHARACTERS, WRAPPED, split_rows
from dublint.model import DublintError

_DELIMITERS = ",\t;|"
_DELIMITER_NAMES = {"comma": ",", "tab": "\t", "\\t": "\t", "semicolon": ";", "pipe": "|"}
_SAMPLE_CHARACTERS = 300_000
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\n|\r)', re.IGNORECASE)


class CsvSyntax(NamedTuple):
    """How a text file separates its rows and cells."""

    delimiter: str
    quoted: bool  # False where quotation marks are ordinary characters
    newline: str  # as `open` takes it
    preamble: str  # Excel's `sep=` line, which is no row
    header: int | None  # the header's row number
    width: int  # the header's


def detect_syntax(path: Path, name: str, encoding: Encoding, stated: str | None, finder: HeaderFinder) -> CsvSyntax:
    """Judge a file's syntax from its first rows. `stated` is the delimiter that the user gave, if any."""
    with encoding.open(path) as stream:
        sample = stream.read(_SAMPLE_CHARACTERS) + stream.readline(MAX_ROW_CHARACTERS)
    sep_line = _SEP_LINE.match(sample)
    preamble = sep_line[0] if sep_line else ""
    sample = sample[len(preamble) :]
    candidates = _stated(stated) if stated else sep_line[1] if sep_line else _DELIMITERS
    heads = {delimiter: _head(sample, delimiter) for delimiter in candidates}
    delimiter = max(heads, key=lambda delimiter: _fitness(heads[delimiter], finder))
    header = finder.find(heads[delimiter])
    if header:
        _refuse_if_resaved(name, header, sample, delimiter)
    width = len(header.cells) if header else 1
    quoted = delimiter != "\t" or _quotes_are_syntax(_lines_from_first_quote(path, encoding), width)
    # Where there is no quoting, a lone carriage return in a file of line feeds can only be part of a value.
    returns = len(re.findall(r"\r(?![\r\n])", sample))
    newline = "" if returns > (0 if quoted else sample.count("\n")) else "\n"
    return CsvSyntax(delimiter, quoted, newline, preamble, header.number if header else None, width)


def _stated(delimiter: str) -> str:
    delimiter = _DELIMITER_NAMES.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n' or delimiter.isalnum() or not delimiter.isascii():
        raise DublintError(f"“{delimiter}” can't separate cells. Give one mark, or comma, tab, semicolon or pipe.")
    return delimiter


def _head(sample: str, delimiter: str) -> list[Row]:
    splits = split_rows(StringIO(sample, newline=""), delimiter, quoted=True)
    rows = (Row(number, cells) for number, (_, cells, _) in enumerate(splits, 1))
    return list(islice((row for row in rows if not row.is_blank), HEAD_ROWS))


def _fitness(rows: list[Row], finder: HeaderFinder) -> tuple[int, bool, float]:
    """The right delimiter gives known headings, and rows as wide as the header."""
    header = finder.find(rows)
    if header is None:
        return 0, True, 1  # there is nothing but this delimiter
    fitting = sum(len(row.cells) == len(header.cells) for row in rows if row.number >= header.number)
    return finder.score(header.cells), len(header.cells) > 1, fitting / len(rows)


def _refuse_if_resaved(name: str, header: Row, sample: str, delimiter: str) -> None:
    """A spreadsheet that expects another delimiter takes each line for one cell, and saves it so."""
    if len(header.cells) < 3:
        return
    below = list(islice(StringIO(sample, newline=""), header.number, header.number + HEAD_ROWS))
    padding = re.search(r"[;,\t]$", header.cells[-1])
    whole = [
        number
        for number, line in enumerate(below, header.number + 1)
        if WRAPPED.fullmatch(line.rstrip("\r\n" + (padding[0] if padding else ""))) and f'{delimiter}""' in line
    ]
    is_sound = not padding and all(len(row.cells) == len(header.cells) for row in _head(sample, delimiter))
    if whole and not is_sound and (padding or whole[0] == header.number + 1 or len(whole) > len(below) / 10):
        expected = {";": "semicolons", ",": "commas", "\t": "tabs"}[padding[0]] if padding else "another mark"
        raise DublintError.at(
            name,
            f"the file is damaged. It was opened in a spreadsheet that expected {expected} between the columns, and "
            "saved again: whole rows are wrapped in quotation marks as if they were one cell, so the values no longer "
            "line up with the headings. Export it again, and check it before opening it in a spreadsheet.",
            whole[0],
            "row",
        )


def _lines_from_first_quote(path: Path, encoding: Encoding) -> list[str]:
    """The lines that hold a quotation mark anywhere in the file, with those that a quoted cell may run on to."""
    lines: list[str] = []
    size, is_open = 0, False
    with encoding.open(path) as stream:
        while size < _SAMPLE_CHARACTERS * 4 and (line := stream.readline(MAX_ROW_CHARACTERS)):
            if is_open or '"' in line:
                is_open ^= bool(line.count('"') & 1)
                size += len(line)
                lines.append(line)
    return lines


def _quotes_are_syntax(lines: list[str], width: int) -> bool:
    """Whether a tab-delimited file quotes its cells. Some programs never do, and a spreadsheet does at need."""
    literal = [cells for _, cells, _ in split_rows(lines, "\t", quoted=False)]
    parsed = list(split_rows(lines, "\t", quoted=True))
    if [len(cells) for cells in literal] != [len(cells) for _, cells, _ in parsed]:
        # Only one of the two readings can keep the rows as wide as the header.
        regular = sum(irregular is None for _, _, irregular in parsed) > len(parsed) / 2
        return regular and sum(len(row) != width for row in literal) > sum(len(row) != width for _, row, _ in parsed)
    cells = [cell for row in literal for cell in row if cell]
    wrapped = [cell for cell in cells if WRAPPED.fullmatch(cell)]
    doubled = sum('"' in cell[1:-1] for cell in wrapped)
    bare = sum('"' in cell for cell in cells) - len(wrapped)
    if doubled or bare or not wrapped:
        return doubled > bare
    # Only whole cells are in quotation marks. A program wraps most cells, or else just those with a comma.
    with_comma = [cell for cell in cells if "," in cell]
    return (len(wrapped) > 1 and len(wrapped) >= len(cells) / 2) or wrapped == with_comma
