"""A table of records, in delimited text or in a workbook, read and rewritten as its dialect says."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from shutil import copyfileobj
from typing import BinaryIO, cast

from dublint.formats.registry import resolved
from dublint.formats.source import InputFile, OriginalRecord, Source, file_beside
from dublint.formats.tables.cells import PIPES
from dublint.formats.tables.dialect import Role, TableLayout
from dublint.formats.tables.headings import bare
from dublint.formats.tables.rows import KnownHeadings, RowReader, footer_notice, hints_notice, repeats_header
from dublint.io import atomic_file
from dublint.io.chunks import BadChunkBoundary, ChunkResult, Span, gathered
from dublint.io.tables import open_workbook
from dublint.io.tables.delimited import DelimitedGrid
from dublint.io.tables.grid import HEAD_ROWS, Grid, Row
from dublint.model import ColumnEdit, DublintError, Edit, Loss, Notice, Record, Trait, Value

_LOOKS_LIKE_DATA = re.compile(r"[\d/.-]{4,}|https?://.*|/\w+/image/.*|.{120,}", re.DOTALL)
_REPEATED_HEADER = Notice("skipped-content", "A row that repeats the headings was not read as a record")
_SAMPLE_ROWS = 200


def read_table(file: InputFile) -> "TableSource":
    """Open delimited text or a workbook, in the dialect that the user named or else the one that fits."""
    known, options = KnownHeadings(file.profile), file.options
    grid: Grid
    if file.kind == "text":
        grid = DelimitedGrid(file.path, file.name, known.finder, options.encoding, options.delimiter)
    else:
        grid = open_workbook(file.kind, file.path, file.name, options.sheet, known.count)
    rows = list(islice((row for row in grid.rows() if not row.is_blank), HEAD_ROWS))
    header = known.finder.find(rows)
    if header is None:
        raise DublintError.at(file.name, "the file is empty: none of its cells holds anything.")
    count = known.count(header.cells)
    if not count and sum(bool(cell.strip()) for cell in header.cells) < 2:
        cause = "this is not a table in a format that Dublint reads: no row has headings such as Title or dc.title."
        raise DublintError.at(file.name, cause)
    if count < 2 and sum(bool(_LOOKS_LIKE_DATA.fullmatch(cell)) for cell in header.cells) > count:
        cause = "this row holds values, not headings. Add a first row that names the fields, such as Title."
        raise DublintError.at(file.name, cause, header.number, "row")
    headings = header.cells + [""] * (grid.width - len(header.cells))
    sample = [row.cells for row in rows if row.number > header.number]
    tabbed = isinstance(grid, DelimitedGrid) and grid.delimiter == "\t"
    layout = TableLayout(headings, file.profile, sample, options.format, tabbed)
    source: type[TableSource] = resolved(layout.dialect.source or TableSource)
    return source(file, grid, rows, header, layout)


class TableSource(Source):
    """The records of a table, one to a row. A dialect that needs code names a subclass as its `source`."""

    is_picklable = True
    blank_row_notice: Notice | None = None  # if the platform minds blank rows

    def __init__(self, file: InputFile, grid: Grid, head: list[Row], header: Row, layout: TableLayout) -> None:
        """`head` has the grid's first rows that are not blank."""
        super().__init__(file.path, file.name, file.profile, file.options)
        self.grid, self.header, self.layout = grid, header, layout
        self.header_row = header.number  # 0 if the file has no row of headings
        self.is_text = isinstance(grid, DelimitedGrid)
        self.format = layout.format if self.is_text else file.kind
        self.columns, self.housekeeping = layout.columns, layout.housekeeping
        self.has_pages = any(role in (Role.PAGE, Role.PARENT) for role, _ in layout.housekeeping.values())
        self.why_unfixable = grid.why_unwritable
        self.notices += [*grid.notices, *header.notices]
        self._above = header.number  # the last row before the records
        self._skip_rows_above([row for row in head if row.number < header.number])
        self._skip_rows_below([row for row in head if row.number > header.number])
        for slot in self._unused_slots():
            layout.columns[slot] = layout.columns[slot]._replace(field=None)
        self.traits = layout.dialect.traits | (Trait.LISTS_FILES if self._lists_files() else Trait.NONE)
        self.new_columns_at = len(self.columns)  # for fields that the table lacks. In a workbook they must come last.
        self.prepare()

    def prepare(self) -> None:
        """For a subclass: look at the table, which can now be read, before any of its records is given out."""

    def _skip_rows_above(self, above: list[Row]) -> None:
        """Labels may stand just above the field names. Headings with rows under them are another table's."""
        known = KnownHeadings(self.profile, self.layout.headings)
        headers = (row for row in above[:-1] if known.count(row.cells[:2]) == 2 or known.is_second_header(row.cells))
        if other := next(headers, None):
            problem = "Another table, with headings of its own, lies above the headings and was not read"
            advice = "put each table in a file of its own"
            self.notices.append(Notice("second-header", problem, advice, line=other.number))
        elif above:
            problem = "Rows above the headings were not read as records"
            self.notices.append(Notice("skipped-content", problem, f"the headings are in row {self.header.number}"))

    def _skip_rows_below(self, below: list[Row]) -> None:
        """Templates often have a row of labels under the row of field names, and then rows of instructions."""
        for row in below:
            is_labels = row is below[0] and self._labels_the_columns(row)
            notice = _REPEATED_HEADER._replace(line=row.number) if is_labels else hints_notice(row.cells, row.number)
            if not notice:
                break
            self._above = row.number
            self.notices.append(notice)

    def _labels_the_columns(self, row: Row) -> bool:
        pairs = [(cell, column) for cell, column in zip(row.cells, self.columns, strict=False) if cell]
        same = sum(column.field is not None and self.profile.field_for(cell) == column.field for cell, column in pairs)
        return same >= 2 and same > len(pairs) / 2

    def _unused_slots(self) -> set[int]:
        """The columns with neither a heading nor a value, such as spreadsheets leave at the edge."""
        unused = {slot for slot, heading in enumerate(self.layout.headings) if not bare(heading)}
        rows = self.grid.rows()
        while unused and (row := next(rows, None)):
            if row.number > self._above:
                unused -= {slot for slot in unused if slot < len(row.cells) and row.cells[slot].strip()}
        return unused

    def _lists_files(self) -> bool:
        slot = self.layout.slot_of(Role.FILES)
        if slot is None or Role.TRAITS in self.layout.dialect.columns.values():
            return False
        # A template has the column whether or not its user has files to name.
        named = (row for row in self.grid.rows() if row.number > self._above and any(row.cells[slot : slot + 1]))
        return not self.grid.template or any(named)

    def rows(self) -> Iterator[Row]:
        """Every row as text, the header and any title above it included."""
        return self.grid.rows()

    def __iter__(self) -> Iterator[Record]:
        return (record for _, record in self.rows_with_records())

    def rows_with_records(self) -> Iterator[tuple[Row, Record]]:
        """Each record with the row that holds it."""
        stages: Counter[str] = Counter()
        yield from self._read(self.grid.rows(), self._above, self.notices, stages)
        self.note_totals(stages)

    def _read(
        self, rows: Iterable[Row], above: int, notices: list[Notice], stages: Counter[str]
    ) -> Iterator[tuple[Row, Record]]:
        reader = RowReader(self.layout, self.name, self.traits)
        headings, number = self.header.cells, 0
        known = KnownHeadings(self.profile, headings)
        told = {notice.problem for notice in notices}
        for row in rows:
            if row.number <= above:
                continue
            cells = row.cells
            if not cells[0][:1].isalnum() and row.is_blank:
                notice = self.blank_row_notice
            elif repeats_header(cells, headings):
                notice = _REPEATED_HEADER
            elif not (notice := footer_notice(cells, row.number)):
                number += 1
                record = reader.record(row, number)
                if known.is_second_header(cells):
                    advice = "the rows below it are read under the first headings. Put each table in a file of its own"
                    record.notices += (Notice("second-header", "A row looks like a second row of headings", advice),)
                self.complete(record, cells)
                stages[record.stage] += 1
                yield row, record
                continue
            if notice and notice.problem not in told:
                told.add(notice.problem)
                notices.append(notice._replace(line=row.number))

    def complete(self, record: Record, cells: Sequence[str]) -> None:
        """For a subclass: add what else there is to say of a record that has just been read from these cells."""

    def note_totals(self, stages: Counter[str]) -> None:
        """For a subclass: add the notices that depend on how many records there are, which is given by stage."""

    def originals(self) -> Iterator[OriginalRecord]:
        """Each record with the table's columns, and those that its row stopped short of."""
        keys = {slot: (column.field, column.lang) for slot, column in enumerate(self.columns) if column.field}
        columns = list(keys.values())
        for row, record in self.rows_with_records():
            # A workbook does not store the empty cells at the end of a row.
            unread = frozenset(keys[slot] for slot in keys if self.is_text and slot >= len(row.cells))
            yield OriginalRecord(record, columns, unread)

    def estimated_records(self) -> float | None:
        """For delimited text, judged by the length of its first rows."""
        lengths = [len(",".join(row.cells).encode(errors="replace")) + 2 for row in islice(self.rows(), _SAMPLE_ROWS)]
        return self.path.stat().st_size * len(lengths) / sum(lengths) if self.is_text else None

    def chunks(self, size: int) -> list[Span]:
        """Only delimited text is cut, and not where a page needs its object."""
        return self.grid.spans(size) if isinstance(self.grid, DelimitedGrid) and not self.has_pages else []

    def read_chunk(self, chunk: Span, result: ChunkResult) -> Iterator[Record]:
        """The records of one of the `chunks`. The first must hold all the rows above the records."""
        above, stages = 0 if chunk.start else self._above, Counter[str]()
        result.more.append(stages)
        rows = cast(DelimitedGrid, self.grid).rows_in(chunk, result)
        yield from (record for _, record in self._read(rows, above, result.notices, stages))
        if result.lines < above:
            raise BadChunkBoundary

    def gather(self, results: Sequence[ChunkResult]) -> None:
        """Keep the first notice of each problem, as a whole reading does."""
        told = {notice.problem for notice in self.notices}
        self.notices += [one for one in gathered(results, lambda notice: notice.problem) if one.problem not in told]
        self.note_totals(sum((stages for result in results for stages in result.more), Counter()))

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        """A file beside the table, or in one of its dialect's folders there."""
        paths = [name, *(f"{folder}/{name}" for folder in self.layout.dialect.file_folders)]
        return next(filter(None, (file_beside(self.path, path) for path in paths)), None)

    def layout_for(self, headings: Sequence[str]) -> TableLayout:
        """How the same rows would be read under these headings."""
        return TableLayout(headings, self.profile, self.layout.sample, self.options.format, self.layout.tabbed)

    def read_cell(self, field: str, lang: str | None, slot: int | None, text: str) -> list[Value]:
        """The values that this text would be read as, in a column of the field."""
        return self.layout.syntax(field, lang, slot).read(text)[0]

    def write_cell(self, field: str, slot: int | None, values: Sequence[Value], old: str = "") -> str:
        """A tidy cell of these values, with the separator of the `old` one or else the dialect's."""
        return self.layout.syntax(field, None, slot).write(values, old, tidy=True)

    def can_rewrite(self, record: Record, field: str, slot: int | None, texts: Sequence[str]) -> bool:
        """Not in a formula or a row with a stray quotation mark, nor with text that would be read otherwise."""
        if slot in record.locked or (record.notices and any(one.rule == "stray-quote" for one in record.notices)):
            return False
        own = self.layout.dialect.separators.get(field, self.layout.dialect.separator).strip() or PIPES
        for text in texts:
            if self.grid.obstacle(text):
                return False
            ends_oddly = not set(f"|;{own}").isdisjoint(text[0] + text[-1]) or ":" in text[-4:]
            if ends_oddly or (own[0] in text and own in text):  # one character is ruled out far faster than two
                cell = [value for value in record.fields[field] if value.slot == slot]
                syntax, values = self.layout.syntax(field, None, slot), [Value(text)] * min(len(cell), 3)
                if not syntax.reads_back(syntax.write(values), values):
                    return False
        return True

    def rewrite(self, edits: Iterable[Edit], out: Path, columns: Sequence[ColumnEdit] = ()) -> list[Loss]:
        """Patch only the cells that change. Edits refer to the rows and columns as they are before any is made."""
        from dublint.formats.tables.rewriting import PatchPlanner

        planner = PatchPlanner(self.layout, self.grid, self.header, self.name)
        for column in columns:
            planner.edit_column(column)
        rows, end = self.rows_with_records(), 0
        filled: Counter[int] = Counter()  # for each new column, how many archived items have a value there
        for edit in edits:
            if edit.action == "add":
                end = end or max(row.number for row in self.rows() if not row.is_blank)
                row, record = Row(end + 1, [""] * len(self.columns)), Record(source=self.name, number=edit.number)
            elif found := next((pair for pair in rows if pair[1].number == edit.number), None):
                row, record = found
            else:
                raise ValueError(f"record {edit.number} is not in the table, or the edits are out of order")
            if change := planner.edit_row(row, record, edit, self.obstacle_to(edit)):
                end += edit.action == "add"
                filled.update(change.added.keys() if record.stage == "archived" else ())
        if planner.new_columns and (warning := self.layout.dialect.new_column_warning):
            archived = sum(record.stage == "archived" for record in self)
            sparse = (new for new, at in planner.new_columns.items() if filled[at] < archived)
            planner.losses += [Loss("misread", warning, new.field, planner.heading(new), self.name) for new in sparse]
        with atomic_file(out) as stream:
            if patch := planner.patch(self.new_columns_at):
                self.grid.write_patched(patch, stream)
            else:
                with self.path.open("rb") as original:
                    copyfileobj(original, stream)
        return planner.losses

    def obstacle_to(self, edit: Edit) -> str | None:
        """For a subclass: why the dialect does not let this record be added or deleted, if it does not."""
        return None
