"""Turn edits of records into changes of single cells."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from shutil import copyfileobj
from typing import NamedTuple

from dublint.formats.tables.cells import CellSyntax
from dublint.formats.tables.headings import bare, read_heading, tagged
from dublint.formats.tables.layout import Role, Style, unnamed_field
from dublint.formats.tables.source import TableSource
from dublint.io import Spool, atomic_file
from dublint.io.tables.delimited import DelimitedGrid
from dublint.io.tables.grid import GridPatch, Row, RowChange
from dublint.model import Edit, Loss, Record, Value


class NewColumn(NamedTuple):
    field: str
    lang: str | None
    repeat: int = 0  # where a cell holds one value, each further value has a column of its own


Target = int | NewColumn


class _ObstacleError(Exception):
    """Why a field has to be left as it is."""


class CellEditor:
    """Plans the cells of each edited row. With `in_place` false, the limits of the table's own file don't count."""

    def __init__(self, table: TableSource, in_place: bool = True) -> None:
        self._table, self._layout, self._in_place = table, table.layout, in_place
        self.new_columns: dict[NewColumn, int] = {}  # each with its position among them
        self.losses: list[Loss] = []

    def changes(self, edits: Iterable[Edit]) -> Iterator[tuple[Row, Record, RowChange]]:
        """The rows that change, with their records as they were."""
        rows = self._table.rows_with_records()
        for edit in edits:
            found = next((pair for pair in rows if pair[1].number == edit.number), None)
            if found is None:
                raise ValueError(f"record {edit.number} is not in the table, or the edits are out of order")
            change = self.change(*found, edit)
            if change.cells or change.added:
                yield *found, change

    def heading(self, column: NewColumn) -> str:
        """A label in a table of labels, if it can't be taken for another field's. Otherwise the field's name."""
        profile = self._layout.profile
        label = profile.label(column.field)
        uses_label = not self._layout.uses_names and read_heading(label, profile).field == column.field
        return tagged(label if uses_label else profile.spelling(column.field), column.lang)

    def deletion_warning(self, column: NewColumn) -> Loss:
        reason = "The column is new. On re-import, its empty cells delete what DSpace holds there for those items"
        return Loss("misread", reason, column.field, self.heading(column), self._table.name)

    def change(self, row: Row, record: Record, edit: Edit) -> RowChange:
        """The cells that make the edit. A field that they can't hold is left as it is, and added to `losses`."""
        wanted = {name: record.fields.get(name, []) for slot in edit.tidy if (name := self._field_at(slot))}
        wanted |= edit.fields
        planned: dict[str, dict[Target, str]] = {}
        left: dict[str, str] = {}
        for name, values in wanted.items():
            try:
                planned[name] = self._cells(row, record, name, values, edit.tidy)
            except _ObstacleError as obstacle:
                left[name] = str(obstacle)
        left |= dict.fromkeys(self._other_halves(record, wanted, left), "the other half of the move can't be made")
        cells = {target: text for name in planned if name not in left for target, text in planned[name].items()}
        if Row(0, list((dict(enumerate(row.cells)) | cells).values())).is_blank:
            cells, left = {}, dict.fromkeys(wanted, "nothing would be left of the record") | left
        for name, reason in left.items():
            self.losses.append(
                Loss.of(record, "dropped", f"Left as it was: {reason}", name, _news(record, name, wanted))
            )
        new = self.new_columns
        added = {new.setdefault(to, len(new)): text for to, text in cells.items() if isinstance(to, NewColumn)}
        return RowChange(row.number, {to: text for to, text in cells.items() if isinstance(to, int)}, added)

    def _other_halves(self, record: Record, wanted: dict[str, list[Value]], left: dict[str, str]) -> list[str]:
        """A move may reword its value, so any field that gains may be paired with any that gives."""
        if not left:
            return []
        staying = {name: sum(self._stays(name, value) for value in values) for name, values in wanted.items()}
        gain = {name for name in wanted if staying[name] < len(wanted[name])}
        give = {name for name in wanted if staying[name] < len(record.fields.get(name, ()))}
        stuck = set(left)
        for _ in wanted:
            stuck |= (give if stuck & gain else set()) | (gain if stuck & give else set())
        return [name for name in wanted if name in stuck and name not in left]

    def _cells(
        self, row: Row, record: Record, name: str, values: list[Value], tidy: frozenset[int]
    ) -> dict[Target, str]:
        """The new text of each of the field's cells that changes."""
        before = record.fields.get(name, [])
        after: dict[Target, list[Value]] = {value.slot: [] for value in before if value.slot is not None}
        after |= {slot: [] for slot in tidy if self._field_at(slot) == name}
        taken: set[Target] = {value.slot for value in values if value.slot is not None and self._stays(name, value)}
        for value in values:
            slot = value.slot if self._stays(name, value) else None
            target = self._home(name, value.lang, taken) if slot is None else slot
            taken.add(target)
            after.setdefault(target, []).append(value)
        cells = {}
        for target, held in after.items():
            if target not in tidy and held == [value for value in before if value.slot == target]:
                continue
            old = row.cells[target] if isinstance(target, int) and target < len(row.cells) else ""
            syntax = self._syntax(name, target)
            text = syntax.write(held, old, target in tidy)
            if text != old:
                self._check(row, target, text, syntax, held)
                cells[target] = text
        return cells

    def _check(self, row: Row, target: Target, text: str, syntax: CellSyntax, held: Sequence[Value]) -> None:
        if any(notice.rule == "stray-quote" for notice in row.notices):
            raise _ObstacleError("the row has a stray quotation mark, which has to be mended first")
        if not syntax.reads_back(text, held):
            if len(held) > 1 and not syntax.holds_several:
                raise _ObstacleError("a cell of this column holds only one value")
            raise _ObstacleError("the cell would be read as other values, because of a separator or an authority key")
        if isinstance(target, NewColumn):
            reading = read_heading(self.heading(target), self._layout.profile)
            if (reading.field, reading.lang) != (target.field, target.lang):
                raise _ObstacleError("no heading can name this field and language")
        if not self._in_place:
            return
        if isinstance(target, NewColumn) and not self._table.header_row:
            raise _ObstacleError("the file has no row of headings in which to name a new column")
        if target in row.formulas:
            raise _ObstacleError("the cell holds a formula")
        texts = [text, self.heading(target)] if isinstance(target, NewColumn) else [text]
        if obstacle := next(filter(None, map(self._table.grid.obstacle, texts)), None):
            raise _ObstacleError(obstacle)

    def _field_at(self, slot: int) -> str | None:
        columns = self._layout.columns
        return columns[slot].field if slot < len(columns) else unnamed_field(slot)

    def _stays(self, name: str, value: Value) -> bool:
        if value.slot is None or self._field_at(value.slot) != name:
            return False
        return value.slot >= len(self._layout.columns) or self._layout.columns[value.slot].lang == value.lang

    def _home(self, name: str, lang: str | None, taken: set[Target]) -> Target:
        """Where an added value goes: the first empty column of its field and language, or else the last."""
        own = [(slot, column) for slot, column in enumerate(self._layout.columns) if column.field == name]
        homes: list[Target] = [slot for slot, column in own if column.lang == lang]
        homes = homes or [slot for slot, column in own if not column.lang and not lang] or [NewColumn(name, lang)]
        if (empty := next((home for home in homes if home not in taken), None)) is not None:
            return empty
        if self._syntax(name, homes[-1]).holds_several:
            return homes[-1]
        return next(new for repeat in range(len(taken) + 1) if (new := NewColumn(name, lang, repeat)) not in taken)

    def _syntax(self, name: str, target: Target) -> CellSyntax:
        if isinstance(target, NewColumn):
            return self._layout.syntax(name, target.lang, None)
        if target >= len(self._layout.columns):
            return CellSyntax(name, None, target, pipes=False)
        return self._layout.syntax(name, self._layout.columns[target].lang, target)


def _news(record: Record, name: str, wanted: dict[str, list[Value]]) -> str | None:
    """The value that was to be written, or else the one that was to go."""
    before, after = record.fields.get(name, []), wanted[name]
    differing = [value for value in after if value not in before] + [value for value in before if value not in after]
    return differing[0].text if differing else None


def rewrite_table(table: TableSource, edits: Iterable[Edit], out: Path) -> list[Loss]:
    editor = CellEditor(table)
    changes: Spool[RowChange] = Spool()
    filled: dict[int, int] = {}  # for each new column, how many existing items have a value there
    for _, record, change in editor.changes(edits):
        changes.append(change)
        filled |= {at: filled.get(at, 0) + (record.stage == "archived") for at in change.added}
    if editor.new_columns and table.layout.style is Style.DSPACE:
        existing = sum(record.stage == "archived" for record in table)
        editor.losses += [
            editor.deletion_warning(new) for new, at in editor.new_columns.items() if filled[at] < existing
        ]
    with atomic_file(out) as stream:
        if changes:
            table.grid.write_patched(_patch(table, editor, changes), stream)
        else:
            with table.path.open("rb") as original:
                copyfileobj(original, stream)
    return editor.losses


def _patch(table: TableSource, editor: CellEditor, changes: Iterable[RowChange]) -> GridPatch:
    if headings := {at: editor.heading(new) for new, at in editor.new_columns.items()}:
        headers = [RowChange(number, {}, headings) for number in _header_rows(table)]
        changes = heapq.merge(headers, changes, key=lambda change: change.number)
    return GridPatch(changes, len(headings), _place_for_new_columns(table))


def _header_rows(table: TableSource) -> Iterator[int]:
    """Files that were joined repeat the header. A copy that no longer matched it would be read as a record."""
    yield table.header_row
    first, *others = table.header.cells
    for number, cells, _, _ in table.rows() if others else ():
        if number > table.header_row and cells[1:] == others and bare(cells[0]) == bare(first):
            yield number


def _place_for_new_columns(table: TableSource) -> int:
    """Last, but before CONTENTdm's closing columns. In a workbook always last, since formulas refer to cells."""
    layout = table.layout
    width = len(layout.columns)
    if not layout.has_contentdm_habits or not isinstance(table.grid, DelimitedGrid):
        return width
    place = width
    while place and layout.columns[place - 1].field is None:
        place -= 1
    if layout.style is Style.CONTENTDM_EXPORT or layout.slot_of(Role.FILES) is not None:
        return place or width
    return width
