"""Delimited text as a grid: finding out how it separates and quotes its cells, reading it and patching it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from io import StringIO
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import BinaryIO

from dublint.io.chunks import BadChunkBoundary, ChunkResult, Span, cut
from dublint.io.encoding import Encoding, detect_encoding
from dublint.io.tables import row_syntax
from dublint.io.tables.grid import HEAD_ROWS, MAX_COLUMNS, Grid, GridPatch, HeaderFinder, Reshaping, Row, RowChange
from dublint.io.tables.row_syntax import MAX_ROW_CHARACTERS, WRAPPED, Split, split_rows
from dublint.model import DublintError, Notice

_SHOWN_CHARACTERS = 200
_MOST_LINES_TRIED = 500
_DELIMITERS = ",\t;|"
_DELIMITER_NAMES = {"comma": ",", "tab": "\t", "\\t": "\t", "semicolon": ";", "pipe": "|"}
_SAMPLE_CHARACTERS = 300_000
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\n|\r)', re.IGNORECASE)


class DelimitedGrid(Grid):
    """A CSV or other delimited file. Its encoding and delimiter are detected unless they are given."""

    strict_importer = ""  # the program that the file is for, if any odd quotation mark would throw it

    def __init__(
        self, path: Path, name: str, finder: HeaderFinder, encoding: str | None = None, delimiter: str | None = None
    ) -> None:
        self.path, self.name = path, name
        self.encoding = detect_encoding(path, name, encoding)
        self._detect_syntax(delimiter, finder)
        self.notices = [self.encoding.notice] if self.encoding.notice else []

    def _detect_syntax(self, stated: str | None, finder: HeaderFinder) -> None:
        """Judge from the first rows how cells and rows are separated. `stated` is the user's delimiter, if any."""
        with self.encoding.open(self.path) as stream:
            sample = stream.read(_SAMPLE_CHARACTERS) + stream.readline(MAX_ROW_CHARACTERS)
        sep_line = _SEP_LINE.match(sample)
        self._preamble = sep_line[0] if sep_line else ""  # Excel's `sep=` line, which is no row
        sample = sample[len(self._preamble) :]
        candidates = _stated(stated) if stated else sep_line[1] if sep_line else _DELIMITERS
        heads = {delimiter: _head(sample, delimiter) for delimiter in candidates}
        self.delimiter = max(heads, key=lambda delimiter: _fitness(heads[delimiter], finder))
        header = finder.find(heads[self.delimiter]) or Row(0, [""])
        _refuse_if_resaved(self.name, header, sample, self.delimiter)
        self._header_row, self._header_width = header.number, len(header.cells)
        # False where quotation marks are ordinary characters.
        self._quoted = self.delimiter != "\t" or _quotes_are_syntax(self._lines_from_first_quote(), self._header_width)
        # Where there is no quoting, a lone carriage return in a file of line feeds can only be part of a value.
        returns = len(re.findall(r"\r(?![\r\n])", sample))
        self._newline = "" if returns > (0 if self._quoted else sample.count("\n")) else "\n"  # as `open` takes it

    def _lines_from_first_quote(self) -> list[str]:
        """The lines that hold a quotation mark anywhere in the file, with those that a quoted cell may run on to."""
        lines: list[str] = []
        size, is_open = 0, False
        with self.encoding.open(self.path) as stream:
            while size < _SAMPLE_CHARACTERS * 4 and (line := stream.readline(MAX_ROW_CHARACTERS)):
                if is_open or '"' in line:
                    is_open ^= bool(line.count('"') & 1)
                    size += len(line)
                    lines.append(line)
        return lines

    def _split(self, lines: Iterable[str]) -> Iterator[Split]:
        return split_rows(lines, self.delimiter, self._quoted)

    def rows(self) -> Iterator[Row]:
        """Every row, the blank ones included."""
        with self._lines(self.encoding) as lines:
            yield from self._rows_of(self._split(lines))

    def _rows_of(self, splits: Iterable[Split]) -> Iterator[Row]:
        for number, (text, cells, irregular) in enumerate(splits, 1):
            if len(text) >= MAX_ROW_CHARACTERS or len(cells) > MAX_COLUMNS:
                limits = f"{MAX_ROW_CHARACTERS:,} characters or {MAX_COLUMNS:,} cells"
                raise DublintError.at(self.name, f"the row is too long: it has over {limits}.", number, "row")
            notices: tuple[Notice, ...] = ()
            if irregular:
                notices = self._stray_quotes(irregular)
            elif 0 <= text.find("\n") < len(text) - 1 or (not self._newline and "\r" in text[:-2]):
                notices = self._swallowed_rows(text, cells)
            yield Row(number, cells, notices)

    def spans(self, size: int) -> list[Span]:
        """Byte ranges of about this size that probably start with a row, for `rows_in`."""
        return cut(self.path, size, self._likely_row_start) if self.encoding.can_be_cut else []

    def _likely_row_start(self, data: bytes) -> int | None:
        """The first line from which a few rows read as the header's width. Most others lie inside a cell."""
        lines = StringIO(data.decode("latin-1"), self._newline).readlines()
        for at in range(1, min(len(lines), _MOST_LINES_TRIED)):
            rows = islice(self._split(islice(lines, at, None)), 3)
            fitting = takewhile(lambda split: not split[2] and len(split[1]) == self._header_width, rows)
            if not self._quoted or len(list(fitting)) == 3:
                return sum(map(len, lines[:at]))
        return None

    def rows_in(self, span: Span, result: ChunkResult) -> Iterator[Row]:
        """The rows of one of the `spans`, numbered from 1. Raises BadChunkBoundary if it ends inside a cell."""
        for row in self._rows_of(self._splits_in(span)):
            result.lines = row.number
            yield row

    def _splits_in(self, span: Span) -> Iterator[Split]:
        delimiter, newline = self.delimiter, self._newline
        start = span.start or len(self.encoding.mark + self._preamble.encode(self.encoding.codec))
        data = Span(start, span.end).read(self.path)
        if self._quoted and newline and (rows := row_syntax.regular_rows(data, self.encoding.decode, delimiter)):
            yield from ((delimiter.join(cells) + newline, cells, None) for cells in rows)
            return
        exhausted = False

        def end() -> Iterator[str]:
            nonlocal exhausted
            exhausted = True
            yield from ()

        for split in self._split(chain(self.encoding.lines_in(data, newline), end())):
            if exhausted and span.end < self.path.stat().st_size:
                raise BadChunkBoundary  # the last row had to look past the end, so the cut lay inside a cell
            yield split

    @contextmanager
    def _lines(self, encoding: Encoding) -> Iterator[Iterator[str]]:
        try:
            stream = encoding.open(self.path, self._newline)
        except OSError as error:
            raise DublintError.at(self.name, f"could not be read ({error.strerror or error}).") from error
        with stream:
            stream.read(len(self._preamble))
            yield iter(partial(stream.readline, MAX_ROW_CHARACTERS), "")

    def _stray_quotes(self, spellings: list[str]) -> tuple[Notice, ...]:
        for slot, cell in enumerate(spellings):
            if '"' not in cell or WRAPPED.fullmatch(cell):
                continue
            if cell.startswith('"') and cell.count('"') & 1:
                problem = "A quotation mark opens a cell and is never closed"
            elif self.strict_importer and cell.count('"') & 1:
                problem = f"A lone quotation mark would make {self.strict_importer} join this row to the next ones"
            elif self.strict_importer:
                problem = f"A cell has quotation marks that {self.strict_importer} would take for the cell's own"
            else:
                continue
            advice = "put the whole cell in quotation marks and double each one inside it, or remove the stray one"
            return (Notice("stray-quote", problem, advice, value=cell[:_SHOWN_CHARACTERS], slot=slot),)
        return ()

    def _swallowed_rows(self, row: str, cells: list[str]) -> tuple[Notice, ...]:
        """A notice if each line of the row has a whole row's delimiters, not counting those before a space."""
        delimiter, needed = self.delimiter, max(self._header_width - 1, 1)
        if row.count(delimiter, 0, row.find("\n")) < needed:
            return ()
        text = delimiter.join(cells)
        if any(line.count(delimiter) - line.count(f"{delimiter} ") < needed for line in text.splitlines() if line):
            return ()
        slot = next((slot for slot, cell in enumerate(cells) if "\n" in cell or "\r" in cell), None)
        if slot is None or self._header_width < 2:
            return ()
        problem = "A cell that opens with a quotation mark seems to hold whole rows"
        advice = "look for a stray quotation mark at its start. The rows inside it were not read as records"
        return (Notice("stray-quote", problem, advice, value=cells[slot][:_SHOWN_CHARACTERS], slot=slot),)

    def obstacle(self, text: str) -> str | None:
        """The encoding may lack a character, and a file without quoting can't hold a tab or a line break."""
        if not self.encoding.holds(text):
            return f"the file's encoding ({self.encoding.codec}) lacks one of its characters"
        if self._quoted:
            return None
        if any(mark in text for mark in "\t\r\n"):
            return "a cell of this file can't hold a tab or a line break"
        if WRAPPED.fullmatch(text) and ("," in text or '"' in text[1:-1]):
            return "its quotation marks would be taken for the file's own"
        return None

    def obstacle_to(self, reshaping: Reshaping) -> str | None:
        """A stray quotation mark could pair with another once the text after it changes."""
        if reshaping != "rename columns" and (stray := next((row for row in self.rows() if row.notices), None)):
            return f"row {stray.number} has a stray quotation mark, which has to be mended first"
        return None

    def write_patched(self, patch: GridPatch, out: BinaryIO) -> None:
        """Copy the file, with new cells in its own encoding and its rows' own manner of quoting."""
        encoding = self.encoding
        # Latin-1 gives every byte back. It won't do where a delimiter's byte can be part of another character.
        bytewise = not encoding.is_wide and (self.delimiter < "@" or encoding.codec == "utf-8")
        view = encoding._replace(codec="latin-1") if bytewise else encoding
        out.write(encoding.mark + self._preamble.encode(encoding.codec))
        with self._lines(view) as lines:
            for text in self._patched_text(self._split(lines), patch, view.codec):
                out.write(text.encode(view.codec))

    def _patched_text(self, splits: Iterable[Split], patch: GridPatch, view: str) -> Iterator[str]:
        """A line end is held back until a row follows it, so that a file that ended without one still does."""
        changes = iter(patch.changes)
        change, reshapes = next(changes, None), patch.new_columns or patch.removed
        held = usual = ending = ""
        for number, split in enumerate(splits, 1):
            text = split[0].rstrip("\r\n")
            ending = split[0][len(text) :]
            usual, own = usual or ending, RowChange(number, {}, {})
            if change and change.number == number:
                own, change = change, next(changes, None)
            if own.cells or own.added or (reshapes and text.strip() and number >= self._header_row):
                text = self._patched(split, own, patch, view)
            elif patch.removed and len(split[1]) >= self._header_width:
                # Above the header, a row of labels loses its cells with the columns. A title stays as it is.
                text = self._patched(split, own, patch._replace(new_columns=0), view)
            if own.action != "delete":
                yield held + text
                held = ending
            if change and change.action == "add" and change.number == number + 1:
                for added in chain([change], changes):
                    yield (held or usual or "\n") + self._patched(split, added, patch, view)
                    held = ending
                change = None
        yield held if ending else ""

    def _patched(self, split: Split, change: RowChange, patch: GridPatch, view: str) -> str:
        """The row's text without its line end. For an added row, `split` is the one above it."""
        cells = row_syntax.spellings_of(split, self._quoted)
        filled = [cell for cell in cells if cell]
        # A cell that has no quoting of its own follows its row's.
        wraps_filled = len(filled) > 1 and all(cell.startswith('"') for cell in filled)
        wraps_empty = '""' in cells or (wraps_filled and len(cells) == len(filled) and not change.cells)

        def spelt(text: str, old: str = "") -> str:
            wanted = (old.startswith('"') if old else wraps_filled) if text else wraps_empty
            if self._quoted and (wanted or row_syntax.needs_wrapping(text, self.delimiter)):
                text = row_syntax.wrap(text)
            return text.encode(self.encoding.codec).decode(view)

        if change.action == "add":
            cells = []
        last = max(change.cells, default=-1) + 1
        cells += [""] * (max(last, patch.insert_at if change.added else 0) - len(cells))
        for slot, text in change.cells.items():
            cells[slot] = spelt(text, cells[slot])
        before = [cell for slot, cell in enumerate(cells[: patch.insert_at]) if slot not in patch.removed]
        after = [cell for slot, cell in enumerate(cells) if slot >= patch.insert_at and slot not in patch.removed]
        added = [spelt(change.added.get(at, "")) for at in range(patch.new_columns) if len(cells) >= patch.insert_at]
        return self.delimiter.join(before + added + after)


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
