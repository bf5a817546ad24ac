"""Delimited text as a grid."""

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import BinaryIO

from dublint.formats.source import ReadOptions
from dublint.io.chunks import BadChunkBoundary, ChunkResult, Span, cut
from dublint.io.encoding import Encoding, detect_encoding
from dublint.io.tables.grid import MAX_COLUMNS, Grid, GridPatch, Row, RowChange, Score
from dublint.io.tables.row_syntax import (
    MAX_ROW_CHARACTERS,
    WRAPPED,
    Split,
    needs_wrapping,
    regular_rows,
    spellings_of,
    split_rows,
    wrap,
)
from dublint.io.tables.sniffing import detect_dialect
from dublint.model import DublintError, Notice

_SHOWN_CHARACTERS = 200
_MOST_LINES_TRIED = 500


class DelimitedGrid(Grid):
    def __init__(self, path: Path, name: str, options: ReadOptions, score: Score) -> None:
        self.path, self.name = path, name
        self.encoding = detect_encoding(path, name, options.encoding)
        self.dialect = detect_dialect(path, name, self.encoding, options.delimiter, score)
        self.notices = [self.encoding.notice] if self.encoding.notice else []
        self.for_dspace = False  # whose importer is thrown by any odd quotation mark

    def rows(self) -> Iterator[Row]:
        with self._lines(self.encoding) as lines:
            yield from self._rows_of(split_rows(lines, self.dialect.delimiter, self.dialect.quoted))

    def _rows_of(self, splits: Iterable[Split]) -> Iterator[Row]:
        new = tuple.__new__  # Row() takes three times as long
        for number, (text, cells, irregular) in enumerate(splits, 1):
            if len(text) >= MAX_ROW_CHARACTERS or len(cells) > MAX_COLUMNS:
                limits = f"{MAX_ROW_CHARACTERS:,} characters or {MAX_COLUMNS:,} cells"
                raise DublintError.at(self.name, f"the row is too long: it has over {limits}.", number, "row")
            notices: tuple[Notice, ...] = ()
            if irregular:
                notices = self._stray_quotes(irregular)
            elif 0 <= text.find("\n") < len(text) - 1 or (not self.dialect.newline and "\r" in text[:-2]):
                notices = self._swallowed_rows(cells)
            yield new(Row, (number, cells, notices, ()))

    def spans(self, size: int) -> list[Span]:
        return cut(self.path, size, self._likely_row_start) if self.encoding.can_be_cut else []

    def _likely_row_start(self, data: bytes) -> int | None:
        """The first line from which a few rows read as the header's width. Most others lie inside a cell."""
        lines = io.StringIO(data.decode("latin-1"), self.dialect.newline).readlines()
        for at in range(1, min(len(lines), _MOST_LINES_TRIED)):
            rows = islice(split_rows(islice(lines, at, None), self.dialect.delimiter, self.dialect.quoted), 3)
            fitting = takewhile(lambda split: not split[2] and len(split[1]) == self.dialect.width, rows)
            if not self.dialect.quoted or len(list(fitting)) == 3:
                return sum(map(len, lines[:at]))
        return None

    def rows_in(self, span: Span, trail: ChunkResult) -> Iterator[Row]:
        """The span's rows, numbered from 1."""
        for row in self._rows_of(self._splits_in(span)):
            trail.lines = row.number
            yield row

    def _splits_in(self, span: Span) -> Iterator[Split]:
        delimiter, quoted, newline, preamble, _, _ = self.dialect
        start = span.start or len(self.encoding.mark + preamble.encode(self.encoding.codec))
        data = Span(start, span.end).read(self.path)
        if quoted and newline and (rows := regular_rows(data, self.encoding.decode, delimiter)):
            yield from ((delimiter.join(cells) + newline, cells, None) for cells in rows)
            return
        exhausted = False

        def end() -> Iterator[str]:
            nonlocal exhausted
            exhausted = True
            yield from ()

        for split in split_rows(chain(self.encoding.lines_in(data, newline), end()), delimiter, quoted):
            if exhausted and span.end < self.path.stat().st_size:
                raise BadChunkBoundary  # the last row had to look past the end, so the cut lay inside a cell
            yield split

    @contextmanager
    def _lines(self, encoding: Encoding) -> Iterator[Iterator[str]]:
        try:
            stream = encoding.open(self.path, self.dialect.newline)
        except OSError as error:
            raise DublintError.at(self.name, f"could not be read ({error.strerror or error}).") from error
        with stream:
            stream.read(len(self.dialect.preamble))
            yield iter(partial(stream.readline, MAX_ROW_CHARACTERS), "")

    def _stray_quotes(self, spellings: list[str]) -> tuple[Notice, ...]:
        for slot, cell in enumerate(spellings):
            if '"' not in cell or WRAPPED.fullmatch(cell):
                continue
            if cell.startswith('"') and cell.count('"') & 1:
                problem = "A quotation mark opens a cell and is never closed"
            elif self.for_dspace and cell.count('"') & 1:
                problem = "A lone quotation mark would make DSpace join this row to the next ones"
            elif self.for_dspace:
                problem = "A cell has quotation marks that DSpace would take for the cell's own"
            else:
                continue
            advice = "put the whole cell in quotation marks and double each one inside it, or remove the stray one"
            return (Notice("stray-quote", problem, advice, value=cell[:_SHOWN_CHARACTERS], slot=slot),)
        return ()

    def _swallowed_rows(self, cells: list[str]) -> tuple[Notice, ...]:
        """Every line of the row has a whole row's delimiters. Those of prose don't count: a space follows them."""
        delimiter, needed = self.dialect.delimiter, max(self.dialect.width - 1, 1)
        text = delimiter.join(cells)
        if text.count(delimiter, 0, text.find("\n")) < needed:
            return ()
        if any(line.count(delimiter) - line.count(f"{delimiter} ") < needed for line in text.splitlines() if line):
            return ()
        slot = next((slot for slot, cell in enumerate(cells) if "\n" in cell or "\r" in cell), None)
        if slot is None or self.dialect.width < 2:
            return ()
        problem = "A cell that opens with a quotation mark seems to hold whole rows"
        advice = "look for a stray quotation mark at its start. The rows inside it were not read as records"
        return (Notice("stray-quote", problem, advice, value=cells[slot][:_SHOWN_CHARACTERS], slot=slot),)

    def obstacle(self, text: str) -> str | None:
        if not self.encoding.holds(text):
            return f"the file's encoding ({self.encoding.codec}) lacks one of its characters"
        if self.dialect.quoted:
            return None
        if any(mark in text for mark in "\t\r\n"):
            return "a cell of this file can't hold a tab or a line break"
        if WRAPPED.fullmatch(text) and ("," in text or '"' in text[1:-1]):
            return "its quotation marks would be taken for the file's own"
        return None

    def write_patched(self, patch: GridPatch, out: BinaryIO) -> None:
        dialect, encoding = self.dialect, self.encoding
        # Latin-1 gives every byte back. It won't do where a delimiter's byte can be part of another character.
        bytewise = not encoding.is_wide and (dialect.delimiter < "@" or encoding.codec == "utf-8")
        view = encoding._replace(codec="latin-1") if bytewise else encoding
        changes = iter(patch.changes)
        change = next(changes, None)
        out.write(encoding.mark + dialect.preamble.encode(encoding.codec))
        with self._lines(view) as lines:
            for number, split in enumerate(split_rows(lines, dialect.delimiter, dialect.quoted), 1):
                text = split[0]
                if change and change.number == number:
                    text = self._patched(split, change, patch, view.codec)
                    change = next(changes, None)
                elif patch.new_columns and number > (dialect.header or 0) and text.strip():
                    text = self._patched(split, RowChange(number, {}, {}), patch, view.codec)
                out.write(text.encode(view.codec))

    def _patched(self, split: Split, change: RowChange, patch: GridPatch, view: str) -> str:
        cells = spellings_of(split, self.dialect.quoted)
        filled = [cell for cell in cells if cell]
        # A cell that has no quoting of its own follows its row's.
        wraps_filled = len(filled) > 1 and all(cell.startswith('"') for cell in filled)
        wraps_empty = '""' in cells or (wraps_filled and len(cells) == len(filled) and not change.cells)

        def spelt(text: str, old: str = "") -> str:
            wanted = (old.startswith('"') if old else wraps_filled) if text else wraps_empty
            if self.dialect.quoted and (wanted or needs_wrapping(text, self.dialect.delimiter)):
                text = wrap(text)
            return text.encode(self.encoding.codec).decode(view)

        last = max(change.cells, default=-1) + 1
        cells += [""] * (max(last, patch.insert_at if change.added else 0) - len(cells))
        for slot, text in change.cells.items():
            cells[slot] = spelt(text, cells[slot])
        if len(cells) >= patch.insert_at:
            cells[patch.insert_at : patch.insert_at] = map(spelt, _in_order(change.added, patch.new_columns))
        return self.dialect.delimiter.join(cells) + split[0][len(split[0].rstrip("\r\n")) :]


def _in_order(added: Mapping[int, str], count: int) -> list[str]:
    return [added.get(position, "") for position in range(count)]
