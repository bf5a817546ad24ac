"""Turn edits of records and of columns into a patch of a table's cells."""

import heapq
from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

from dublint.formats.tables.cells import CellSyntax, file_entry, heading_options
from dublint.formats.tables.dialect import Role, TableLayout, unnamed_field
from dublint.formats.tables.headings import tagged
from dublint.formats.tables.rows import RowReader, repeats_header
from dublint.io import Spool
from dublint.io.tables.grid import MAX_COLUMNS, Grid, GridPatch, Row, RowChange
from dublint.model import AttachedFile, ColumnEdit, Edit, Loss, Record, Trait, Value

T = TypeVar("T", bound=Hashable)
_Entry = str | AttachedFile  # an id, a collection or a file

_VERBATIM = CellSyntax("", None, None, pipes=False)
_PART_NAMES = {Role.ID: "id", Role.COLLECTION: "collection", Role.FILES: "files"}  # as a Loss names them


class NewColumn(NamedTuple):
    """A column that has to be added for a field's values."""

    field: str
    lang: str | None
    repeat: int = 0  # where a cell holds one value, each further value has a column of its own


Target = int | NewColumn


class _ObstacleError(Exception):
    """Why a field has to be left as it is."""


def stuck_together(stuck: Iterable[T], groups: Iterable[Collection[T]]) -> set[T]:
    """All that can't change if these can't, given groups that change wholly or not at all, as a move's halves do."""
    found, apart = set(stuck), list(groups)
    while touched := [group for group in apart if not found.isdisjoint(group)]:
        apart = [group for group in apart if found.isdisjoint(group)]
        found.update(*touched)
    return found


class CellEditor:
    """Plans the cells of each edited row, whatever file it is in."""

    def __init__(self, layout: TableLayout) -> None:
        self._layout, self._reader = layout, RowReader(layout, "", Trait.NONE)
        self.new_columns: dict[NewColumn, int] = {}  # each with its position among them
        self.losses: list[Loss] = []

    def heading(self, column: NewColumn) -> str:
        """A new column's heading: the dialect's own, else an unmistakable label among labels, else the field's name."""
        layout, profile = self._layout, self._layout.profile
        label = profile.label(column.field)
        uses_label = not layout.uses_names and layout.read_heading(label).field == column.field
        usual = label if uses_label else profile.spelling(column.field)
        return tagged(layout.dialect.heading_for(column.field) or usual, column.lang)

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
        shown: dict[str, str] = {}  # the housekeeping that changes, as a Loss would give it
        for role, after in _housekeeping_of(edit).items():
            if after == (before := _housekeeping_of(record).get(role, [])):
                continue
            shown[part := _PART_NAMES[role]] = ", ".join(_spellings(after or before))
            try:
                cells |= self._housekeeping_cells(row, role, after)
            except _ObstacleError as obstacle:
                left[part] = str(obstacle)
        if Row(0, list((dict(enumerate(row.cells)) | cells).values())).is_blank:
            cells, left = {}, dict.fromkeys([*wanted, *shown], "nothing would be left of the record") | left
        for name, reason in left.items():
            value = shown.get(name) or _differing(record.fields.get(name, []), wanted.get(name, []))
            self.losses.append(Loss.of(record, "dropped", f"Left as it was: {reason}", name, value))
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
        stuck = stuck_together(left, [gain | give] if gain and give else [])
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
            reading = self._layout.read_heading(self.heading(target))
            if (reading.field, reading.lang) != (target.field, target.lang):
                raise _ObstacleError("no heading can name this field and language")

    def _housekeeping_cells(self, row: Row, role: Role, after: list[_Entry]) -> dict[Target, str]:
        """The cells that give the row this id, these collections or these files. Each stays in its column if it can."""
        layout, cells = self._layout, dict(enumerate(row.cells))
        slots = [slot for slot, (found, _) in layout.housekeeping.items() if found is role]
        if not slots:
            raise _ObstacleError(f"the table has no column for the {_PART_NAMES[role]}")
        before = {slot: self._read(role, {slot: cells.get(slot, "")}) for slot in slots}
        homes = [slot for slot in slots for _ in before[slot]]
        home_of = {one: slot for slot in slots for one in before[slot]}
        wanted: dict[int, list[_Entry]] = {slot: [] for slot in slots}
        home = slots[0]
        for at, one in enumerate(after):
            home = homes[at] if len(homes) == len(after) else max(home, home_of.get(one, home))
            wanted[home].append(one)
        changed = {
            slot: layout.separator_for(role).join(_spellings(held, layout.headings[slot]))
            for slot, held in wanted.items()
            if held != before[slot]
        }
        if self._read(role, {slot: (cells | changed).get(slot, "") for slot in slots}) != after:
            raise _ObstacleError("the cell would be read differently, because of a separator, spaces or its heading")
        for slot, text in changed.items():
            self._check(row, slot, text, _VERBATIM, [Value(text)] if text else [])
        return dict(changed.items())

    def _read(self, role: Role, cells: dict[int, str]) -> list[_Entry]:
        record = self._reader.record(Row(0, [cells.get(slot, "") for slot in range(max(cells) + 1)]), 0)
        return _housekeeping_of(record).get(role, [])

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


def _differing(before: list[Value], after: list[Value]) -> str | None:
    """The value that was to be written, or else the one that was to go."""
    differing = [value for value in after if value not in before] + [value for value in before if value not in after]
    return differing[0].text if differing else None


def _housekeeping_of(given: Record | Edit) -> dict[Role, list[_Entry]]:
    """The id, the collections and the files that a record has or an edit sets, each as a list."""
    id = None if given.id is None else [given.id] * bool(given.id.strip())
    parts: list[Sequence[_Entry] | None] = [id, given.collections, given.files]
    return {role: list(part) for role, part in zip(_PART_NAMES, parts, strict=True) if part is not None}


def _spellings(held: list[_Entry], heading: str = "") -> list[str]:
    """Ids, collections or files as a cell under this heading spells them."""
    return [one if isinstance(one, str) else file_entry(one, heading_options(heading)) for one in held]


class PatchPlanner(CellEditor):
    """Plans the patch of a whole file. What can't be done with certainty is left undone, and added to `losses`."""

    def __init__(self, layout: TableLayout, grid: Grid, header: Row, name: str) -> None:
        super().__init__(layout)
        self._grid, self._header, self._name, self._obstacle_to = grid, header, name, cache(grid.obstacle_to)
        self._changes: Spool[RowChange] = Spool()
        self._renamed: dict[int, str] = {}
        self._added: dict[int, str] = {}  # the headings of the new columns, by position
        self._removed: set[int] = set()
        self._changes_height = False

    def _check(self, row: Row, target: Target, text: str, syntax: CellSyntax, held: Sequence[Value]) -> None:
        """The limits of the file count too."""
        super()._check(row, target, text, syntax, held)
        if isinstance(target, NewColumn) and not self._header.number:
            raise _ObstacleError("the file has no row of headings in which to name a new column")
        if target in row.formulas:
            raise _ObstacleError("the cell holds a formula")
        texts = [text, self.heading(target)] if isinstance(target, NewColumn) else [text]
        if obstacle := next(filter(None, map(self._grid.obstacle, texts)), None):
            raise _ObstacleError(obstacle)

    def edit_column(self, edit: ColumnEdit) -> None:
        """Plan to add, rename or remove a column. Columns come before any record is edited."""
        slot, heading = edit.slot, edit.heading
        if reason := self._column_obstacle(slot, heading):
            shown = "".join(self._layout.headings[slot : slot + 1]) if heading is None and slot is not None else heading
            self.losses.append(Loss("dropped", f"The column is left as it was: {reason}", None, shown, self._name))
        elif slot is None:
            # Values that are added to its field then find it.
            reading = self._layout.read_heading(heading or "")
            alike = sum((new.field, new.lang) == (reading.field, reading.lang) for new in self.new_columns)
            self.new_columns[NewColumn(reading.field, reading.lang, alike)] = len(self._added)
            self._added[len(self._added)] = heading or ""
        elif heading is None:
            self._removed.add(slot)
        else:
            self._renamed[slot] = heading

    def _column_obstacle(self, slot: int | None, heading: str | None) -> str | None:
        width = len(self._layout.columns)
        if slot is not None and not 0 <= slot < width:
            return "the table has no such column"
        if not self._header.number:
            return "the file has no row of headings"
        if slot is None and width + len(self._added) >= MAX_COLUMNS:
            return f"a table has {MAX_COLUMNS:,} columns at most"
        if slot is None:
            return self._grid.obstacle(heading or "")
        if heading is not None:
            reason = "its heading is a formula" if slot in self._header.formulas else self._grid.obstacle(heading)
            return reason or self._obstacle_to("rename columns")
        gone = {*self._removed, slot}
        for row in (row for row in self._grid.rows() if row.number >= self._header.number and not row.is_blank):
            if Row(0, [cell for at, cell in enumerate(row.cells) if at not in gone]).is_blank:
                return f"nothing would be left of row {row.number}"
        return self._obstacle_to("move cells")

    def edit_row(self, row: Row, record: Record, edit: Edit, obstacle: str | None = None) -> RowChange | None:
        """Plan to change, add or delete a row, unless there is an `obstacle`. Returns what is planned, if anything."""
        change, is_new = RowChange(row.number, {}, {}), edit.action == "add"
        if edit.action != "change":
            obstacle = obstacle or self._obstacle_to("add rows" if is_new else "move cells")
        if not obstacle and edit.action != "delete":
            change = self.change(row, record, edit)
            if not (change.cells or change.added):
                if not is_new:
                    return None
                obstacle = "the row would be empty"
        if obstacle:
            reason = f"The record is not {'added' if is_new else 'deleted'}: {obstacle}"
            self.losses.append(Loss.of(record, "dropped", reason, None, None))
            return None
        cells = {**dict(enumerate(row.cells)), **change.cells} if is_new else change.cells
        self._changes.append(RowChange(row.number, cells, change.added, edit.action))
        self._changes_height |= edit.action != "change"
        return change

    def patch(self, insert_at: int) -> GridPatch | None:
        """All that has been planned, or None if that is nothing. Columns for new fields go before `insert_at`."""
        added = {at: self.heading(new) for new, at in self.new_columns.items()} | self._added
        if not (self._changes or added or self._renamed or self._removed):
            return None
        # Files that were joined repeat the header. A copy that no longer matched it would be read as a record.
        header, rows = self._header, self._grid.rows() if added or self._renamed else ()
        copies = (row for row in rows if row.number > header.number and repeats_header(row.cells, header.cells))
        headers = [RowChange(row.number, self._renamed, added) for row in (header, *copies) if added or self._renamed]
        changes = heapq.merge(headers, self._changes, key=lambda change: change.number)
        insert_at = len(self._layout.columns) if self._added else insert_at
        return GridPatch(changes, len(added), insert_at, self._removed, self._changes_height)
