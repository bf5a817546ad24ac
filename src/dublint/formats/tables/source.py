"""A table of records, in delimited text or in a workbook."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import BinaryIO, cast

from dublint.formats.contentdm.conventions import SCANS_FOLDER
from dublint.formats.contentdm.pages import ExportPages, ImportPages, has_page_title, page_lists
from dublint.formats.dspace import batch_notices
from dublint.formats.source import OriginalRecord, ReadOptions, Source, file_beside
from dublint.formats.tables.headings import HeadingScore, SecondHeader, bare, find_header
from dublint.formats.tables.layout import Layout, Role, Style
from dublint.formats.tables.non_data_rows import ASIDE_STARTS, aside_notice, hints_notice
from dublint.formats.tables.row_reader import RowReader
from dublint.io.chunks import BadChunkBoundary, ChunkResult, Span, gathered
from dublint.io.tables.delimited import DelimitedGrid
from dublint.io.tables.grid import HEAD_ROWS, Grid, Row
from dublint.model import DublintError, Edit, Loss, Notice, Record, Trait, Value
from dublint.profile import Profile

_LOOKS_LIKE_DATA = re.compile(r"[\d/.-]{4,}|https?://.*|/\w+/image/.*|.{120,}", re.DOTALL)
_MAY_SEPARATE = re.compile("[|;]")
_FORMAT_OF_STYLE = {
    Style.DSPACE: "dspace-csv",
    Style.SAFBUILDER: "safbuilder-csv",
    Style.CONTENTDM_EXPORT: "contentdm",
    Style.CONTENTDM_IMPORT: "contentdm",
}


class TableSource(Source):
    """`workbook` is xlsx, xls or ods, or None for delimited text."""

    is_picklable = True

    def __init__(self, path: Path, name: str, profile: Profile, options: ReadOptions, workbook: str | None) -> None:
        super().__init__(path, name, profile, options)
        score = HeadingScore(profile)
        self.grid: Grid
        if workbook:
            from dublint.io.tables.workbook import open_workbook

            self.grid = open_workbook(workbook, path, name, options.sheet, score)
        else:
            self.grid = DelimitedGrid(path, name, options, score)
        self.notices += self.grid.notices
        self.why_unfixable = self.grid.why_unwritable
        head = list(islice((row for row in self.grid.rows() if not row.is_blank), HEAD_ROWS))
        self.header = self._header(head, score)
        self.notices += self.header.notices
        self._lay_out(head, score)
        self.is_batch = not workbook and self.layout.style is Style.DSPACE and self.layout.slot_of(Role.ID) is not None
        if self.is_batch and isinstance(self.grid, DelimitedGrid):
            self.grid.for_dspace = True
            self.notices += batch_notices.file_notices(self.grid, self.layout, self.header.number)
            self.notices += batch_notices.version_notices(self.layout.sampled("id"))
        self._pages = self._find_pages()
        self.notices += self._pages.notices if self._pages else ()
        text_format = "contentdm-compound" if isinstance(self._pages, ImportPages) else None
        self.format = workbook or text_format or _FORMAT_OF_STYLE.get(self.layout.style, "csv")
        self.has_pages = bool(self._pages) or any(
            self.layout.slot_of(one) is not None for one in (Role.PAGE, Role.PARENT)
        )

    @property
    def header_row(self) -> int:
        return self.header.number

    def rows(self) -> Iterator[Row]:
        """Every row as text, the header and any title above it included."""
        return self.grid.rows()

    def __iter__(self) -> Iterator[Record]:
        return (record for _, record in self.rows_with_records())

    def rows_with_records(self) -> Iterator[tuple[Row, Record]]:
        stages: Counter[str] = Counter()
        for row, record in self._unplaced(self.grid.rows(), self._above, self.notices):
            if self._pages:
                self._pages.place(record)
            stages[record.stage] += 1
            yield row, record
        self._note_size(stages)

    def originals(self) -> Iterator[OriginalRecord]:
        keys = {slot: (column.field, column.lang) for slot, column in enumerate(self.columns) if column.field}
        columns, is_text = list(keys.values()), isinstance(self.grid, DelimitedGrid)
        for row, record in self.rows_with_records():
            # A workbook does not store the empty cells at the end of a row.
            yield OriginalRecord(
                record, columns, frozenset(keys[slot] for slot in keys if is_text and slot >= len(row.cells))
            )

    def _note_size(self, stages: Counter[str]) -> None:
        if self.is_batch:
            found = batch_notices.size_notices(stages.total(), stages["archived"])
            self.notices += [notice for notice in found if notice not in self.notices]

    def chunks(self, size: int) -> list[Span]:
        return self.grid.spans(size) if isinstance(self.grid, DelimitedGrid) and not self.has_pages else []

    def read_chunk(self, piece: Span, trail: ChunkResult) -> Iterator[Record]:
        above = 0 if piece.start else self._above
        stages: Counter[str] = Counter()
        trail.more.append(stages)
        for _, record in self._unplaced(cast(DelimitedGrid, self.grid).rows_in(piece, trail), above, trail.notices):
            stages[record.stage] += 1
            yield record
        if trail.lines < above:
            raise BadChunkBoundary

    def gather(self, trails: Sequence[ChunkResult]) -> None:
        told = {notice.problem for notice in self.notices}
        self.notices += [one for one in gathered(trails, lambda notice: notice.problem) if one.problem not in told]
        self._note_size(sum((stages for trail in trails for stages in trail.more), Counter()))

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        folders = ("", f"{SCANS_FOLDER}/", f"{SCANS_FOLDER.lower()}/") if self.layout.is_contentdm else ("",)
        return next(filter(None, (file_beside(self.path, folder + name) for folder in folders)), None)

    def can_rewrite(self, record: Record, field: str, slot: int | None, texts: Sequence[str]) -> bool:
        if slot in record.locked or (record.notices and any(one.rule == "stray-quote" for one in record.notices)):
            return False
        for text in texts:
            if self.grid.obstacle(text):
                return False
            if _MAY_SEPARATE.search(text[0] + text[-1]) or "||" in text or "::" in text:
                cell = [value for value in record.fields[field] if value.slot == slot]
                syntax, values = self.layout.syntax(field, None, slot), [Value(text)] * min(len(cell), 3)
                if not syntax.reads_back(syntax.write(values), values):
                    return False
        return True

    def rewrite(self, edits: Iterable[Edit], out: Path) -> list[Loss]:
        from dublint.formats.tables.rewriting import rewrite_table

        return rewrite_table(self, edits, out)

    def _header(self, head: Sequence[Row], score: HeadingScore) -> Row:
        header = find_header(head, score)
        if header is None:
            raise DublintError.at(self.name, "the file is empty: none of its cells holds anything.")
        known = score(header.cells)
        if not known and sum(bool(cell.strip()) for cell in header.cells) < 2:
            cause = "this is not a table in a format that Dublint reads: no row has headings such as Title or dc.title."
            raise DublintError.at(self.name, cause)
        if known < 2 and sum(bool(_LOOKS_LIKE_DATA.fullmatch(cell)) for cell in header.cells) > known:
            cause = "this row holds values, not headings. Add a first row that names the fields, such as Title."
            raise DublintError.at(self.name, cause, header.number, "row")
        return header

    def _lay_out(self, head: Sequence[Row], score: HeadingScore) -> None:
        below = [row for row in head if row.number > self.header.number]
        headings = self.header.cells + [""] * (self.grid.width - len(self.header.cells))
        tabbed = isinstance(self.grid, DelimitedGrid) and self.grid.dialect.delimiter == "\t"
        self.layout = Layout(headings, self.profile, [row.cells for row in below], self.options.format, tabbed)
        self._above = self.header.number  # the last row that holds no record
        above = [row for row in head if row.number < self.header.number]
        is_header = SecondHeader(headings, self.profile)
        # Labels may stand just above the field names. Headings with rows under them are another table's.
        if other := next((row for row in above[:-1] if score(row.cells[:2]) == 2 or is_header(row.cells)), None):
            problem = "Another table, with headings of its own, lies above the headings and was not read"
            self.notices.append(
                Notice("second-header", problem, "put each table in a file of its own", line=other.number)
            )
        elif above:
            problem = "Rows above the headings were not read as records"
            self.notices.append(Notice("skipped-content", problem, f"the headings are in row {self.header.number}"))
        if below and self._labels_the_columns(below[0]):
            self._above = below[0].number
            self.notices.append(_repeated_header_notice(self._above))
        for row in (row for row in below if row.number > self._above):
            if not (notice := hints_notice(row.cells, row.number)):
                break
            self._above = row.number
            self.notices.append(notice)
        self.columns = self.layout.columns
        for slot in self._unused_slots():
            self.layout.columns[slot] = self.layout.columns[slot]._replace(field=None)

    def _labels_the_columns(self, row: Row) -> bool:
        """Templates often have a row of labels under the row of field names."""
        pairs = [(cell, column) for cell, column in zip(row.cells, self.layout.columns, strict=False) if cell]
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

    def _unplaced(self, rows: Iterable[Row], above: int, notices: list[Notice]) -> Iterator[tuple[Row, Record]]:
        reader = RowReader(self.layout, self.name, self._traits())
        headings, number = self.header.cells, 0
        is_header = SecondHeader(headings, self.profile)
        row_notices = batch_notices.RowNotices(self.layout)
        told = {notice.problem for notice in notices}
        for row in rows:
            if row.number <= above:
                continue
            cells = row.cells
            if not cells[0][:1].isalnum() and row.is_blank:
                notice = batch_notices.blank_row_notice(row.number) if self.is_batch else None
            elif (
                cells[-1] == headings[-1]
                and len(cells) > 1
                and cells[1:] == headings[1:]
                and _same(cells[0], headings[0])
            ):
                notice = _repeated_header_notice(row.number)
            elif not (cells[0].startswith(ASIDE_STARTS) and (notice := aside_notice(cells, row.number))):
                number += 1
                record = reader.record(row, number)
                if is_header(cells):
                    advice = "the rows below it are read under the first headings. Put each table in a file of its own"
                    record.notices += (Notice("second-header", "A row looks like a second row of headings", advice),)
                if self.is_batch:
                    record.notices += row_notices(cells)
                yield row, record
                continue
            if notice and notice.problem not in told:
                told.add(notice.problem)
                notices.append(notice)

    def _traits(self) -> Trait:
        layout, traits = self.layout, Trait.NONE
        if layout.has_contentdm_habits:
            traits |= Trait.CONTENTDM
        if self.is_batch:
            traits |= Trait.DSPACE_BATCH
        files = layout.slot_of(Role.FILES)
        if files is not None and layout.style is not Style.OWN:
            # A template has the column whether or not its user has files to name.
            named = (row for row in self.grid.rows() if row.number > self._above and any(row.cells[files : files + 1]))
            if not self.grid.is_template or any(named):
                traits |= Trait.LISTS_FILES
        return traits

    def _find_pages(self) -> ExportPages | ImportPages | None:
        def records() -> Iterator[Record]:
            return (record for _, record in self._unplaced(self.grid.rows(), self._above, self.notices))

        if self.layout.style is Style.CONTENTDM_EXPORT:
            pages = ExportPages(records, page_lists(self.options.cpd))
            return pages if pages.places or pages.notices else None
        stated = self.options.format
        if stated == "contentdm-compound" or (not stated and self._seems_compound(records())):
            return ImportPages(records(), re.sub(r"\.\w{2,4}$", "", self.name))
        return None

    def _seems_compound(self, records: Iterator[Record]) -> bool:
        """The first row names no file, the others do, and either the folders or the titles are those of pages."""
        if "cdm_lvl" in self.layout.words:
            return True
        if self.layout.style not in (Style.PLAIN, Style.CONTENTDM_IMPORT) or self.layout.slot_of(Role.FILES) is None:
            return False
        head = list(islice(records, HEAD_ROWS))
        if len(head) < 2 or head[0].files or not all(page.files for page in head[1:]):
            return False
        in_own_folder = self.path.stem == self.path.resolve().parent.name
        return in_own_folder or sum(map(has_page_title, head[1:])) > len(head[1:]) / 2


def _same(cell: str, heading: str) -> bool:
    return bare(cell) == bare(heading)


def _repeated_header_notice(number: int) -> Notice:
    return Notice("skipped-content", "A row that repeats the headings was not read as a record", line=number)
