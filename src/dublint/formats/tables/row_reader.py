"""Turn rows into records. This runs for every cell, so all that can be decided for a column is decided once."""

from collections.abc import Callable
from functools import partial

from dublint.formats.tables.cells import CellSyntax, FileOptions, heading_options, read_files, split_names
from dublint.formats.tables.dialect import TRAIT_NAMES as TRAIT_NAMES  # SHIM
from dublint.formats.tables.dialect import Role, TableLayout, unnamed_field
from dublint.io.tables.grid import Row
from dublint.model import Notice, Record, Stage, Trait, Value

_CACHED_CHARACTERS = 80
_CACHED_CELLS = 500  # for each column


class RowReader:
    """Reads each row by itself. A dialect that finds pages by their neighbours places them afterwards."""

    def __init__(self, layout: TableLayout, source: str, traits: Trait) -> None:
        self._layout, self._source, self._traits = layout, source, traits
        self._width = len(layout.columns)
        self._plans: list[tuple[int, str, str | None, CellSyntax, dict[str, list[Value]]]] = [
            (slot, column.field, column.lang, layout.syntax(column.field, column.lang, slot), {})
            for slot, column in enumerate(layout.columns)
            if column.field
        ]
        self._housekeeping = [
            (slot, self._reader(slot, role, key)) for slot, (role, key) in layout.housekeeping.items()
        ]

    def record(self, row: Row, number: int) -> Record:
        """The record that a row holds, under this number."""
        line, cells, notices, formulas = row
        if len(cells) < self._width:
            cells = cells + [""] * (self._width - len(cells))
        fields: dict[str, list[Value]] = {}
        for slot, name, lang, syntax, cache in self._plans:
            if not (cell := cells[slot]):
                continue
            is_short = len(cell) <= _CACHED_CHARACTERS
            if is_short and cell in cache:
                values = cache[cell].copy()
            else:
                # One character is found far faster than two. An authority key ends with a colon and a confidence.
                if syntax.separator or "|" in cell or ":" in cell[-4:]:
                    values, found = syntax.read(cell)
                    notices += found
                    is_short = is_short and not found
                    if not values:
                        continue
                else:
                    values = [Value(cell, lang, None, None, slot)]
                if is_short and len(cache) < _CACHED_CELLS:
                    cache[cell] = values.copy()
            if name in fields:
                fields[name] += values
            else:
                fields[name] = values
        record = Record(fields, traits=self._traits, spellings=self._layout.spellings, notices=notices)
        record.source, record.number, record.line = self._source, number, line
        if formulas:
            record.locked = frozenset(formulas)
        for slot, read in self._housekeeping:
            if cell := cells[slot].strip():
                read(record, cell)
        if len(cells) > self._width:
            self._read_surplus(record, cells)
        return record

    def _read_surplus(self, record: Record, cells: list[str]) -> None:
        surplus = [(slot, cell) for slot, cell in enumerate(cells) if slot >= self._width and cell.strip()]
        for slot, cell in surplus:
            record.fields.setdefault(unnamed_field(slot), []).append(Value(cell, slot=slot))
        if surplus or Trait.DSPACE_BATCH in self._traits:
            problem = "A row has more cells than there are headings"
            advice = "look for a delimiter in a value that is not in quotation marks: the cells after it have shifted"
            record.notices += (Notice("surplus-cells", problem, advice, value=surplus[0][1] if surplus else None),)

    def _reader(self, slot: int, role: Role, key: str) -> Callable[[Record, str], None]:
        """The function that puts the text of one of this column's cells in its record."""
        layout = self._layout
        usual: dict[Role, Callable[[Record, str], None]] = {
            Role.ID: partial(_read_id, layout.dialect.stage_with_id),
            Role.PARENT: _read_parent,
            Role.PAGE: _read_page,
            Role.COLLECTION: partial(_read_collections, layout.separator_for(role)),
            Role.FILES: partial(_read_files, heading_options(layout.headings[slot]), layout.separator_for(role)),
            Role.STAGE: _read_stage,
            Role.TRAITS: _read_traits,
            Role.EXTRA: partial(_read_extra, key),
        }
        return layout.dialect.cell_readers.get(role, usual[role])


def _read_id(stage: Stage, record: Record, text: str) -> None:
    record.id = text
    if stage != "new" and text != "+":
        record.stage = stage


def _read_extra(key: str, record: Record, text: str) -> None:
    record.extra = {**record.extra, key: text}


def _read_files(options: FileOptions, separator: str, record: Record, text: str) -> None:
    record.files += read_files(text, options, separator)


def _read_collections(separator: str, record: Record, text: str) -> None:
    record.collections += tuple(split_names(text, separator))


def _read_parent(record: Record, text: str) -> None:
    record.parent, record.is_page = text, True


def _read_page(record: Record, text: str) -> None:
    record.is_page = record.is_page or text.lower() not in ("no", "false")
    record.position = int(text) if text.isdecimal() and len(text) < 10 else None


def _read_stage(record: Record, text: str) -> None:
    for stage in ("archived", "harvested"):
        if text.lower() == stage:
            record.stage = stage


def _read_traits(record: Record, text: str) -> None:
    for name in text.split():
        record.traits |= TRAIT_NAMES.get(name, Trait.NONE)
