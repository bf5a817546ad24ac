"""Turn rows into records. This runs for every cell, so all that can be decided for a column is decided once."""

from collections.abc import Callable
from functools import partial

from dublint.formats.tables.cells import PIPES, CellSyntax
from dublint.formats.tables.file_cells import Options, heading_options, read_files
from dublint.formats.tables.layout import Layout, Role, Style, unnamed_field
from dublint.io.tables.grid import Row
from dublint.model import AttachedFile, Notice, Record, Trait, Value

_CACHED_CHARACTERS = 80
_CACHED_CELLS = 500  # for each column

TRAIT_NAMES = {"simple": Trait.SIMPLE, "contentdm": Trait.CONTENTDM, "lists-files": Trait.LISTS_FILES}


class RowReader:
    """Reads each row by itself. Pages are placed afterwards."""

    def __init__(self, layout: Layout, source: str, traits: Trait) -> None:
        self._layout, self._source, self._traits = layout, source, traits
        self._width = len(layout.columns)
        self._plans: list[tuple[int, str, str | None, CellSyntax, dict[str, list[Value]]]] = [
            (slot, column.field, column.lang, layout.syntax(column.field, column.lang, slot), {})
            for slot, column in enumerate(layout.columns)
            if column.field
        ]
        self._keepers = [(slot, self._keeper(slot, role, key)) for slot, (role, key) in layout.housekeeping.items()]

    def record(self, row: Row, number: int) -> Record:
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
        record = Record(
            fields, None, None, False, None, (), (), "new", self._traits, {}, self._layout.spellings,
            self._source, number, line, notices,
        )  # fmt: skip
        if formulas:
            record.locked = frozenset(formulas)
        for slot, keep in self._keepers:
            if cell := cells[slot].strip():
                keep(record, cell)
        if len(cells) > self._width:
            self._keep_surplus(record, cells)
        return record

    def _keep_surplus(self, record: Record, cells: list[str]) -> None:
        surplus = [(slot, cell) for slot, cell in enumerate(cells) if slot >= self._width and cell.strip()]
        for slot, cell in surplus:
            record.fields.setdefault(unnamed_field(slot), []).append(Value(cell, slot=slot))
        if surplus or Trait.DSPACE_BATCH in self._traits:
            problem = "A row has more cells than there are headings"
            advice = "look for a delimiter in a value that is not in quotation marks: the cells after it have shifted"
            record.notices += (Notice("surplus-cells", problem, advice, value=surplus[0][1] if surplus else None),)

    def _keeper(self, slot: int, role: Role, key: str) -> Callable[[Record, str], None]:
        style = self._layout.style
        if role is Role.ID:
            return _keep_repository_id if style in (Style.DSPACE, Style.CONTENTDM_EXPORT) else _keep_local_id
        if role is Role.FILES and style is Style.CONTENTDM_EXPORT:
            return partial(_keep_stored_file, key)
        if role is Role.FILES:
            return partial(_keep_files, heading_options(self._layout.headings[slot]))
        return partial(_keep_extra, key) if role is Role.EXTRA else _KEEPERS[role]


def _keep_repository_id(record: Record, text: str) -> None:
    record.id = text
    if text != "+":
        record.stage = "archived"


def _keep_local_id(record: Record, text: str) -> None:
    record.id = text


def _keep_extra(key: str, record: Record, text: str) -> None:
    record.extra = {**record.extra, key: text}


def _keep_files(options: Options, record: Record, text: str) -> None:
    record.files += read_files(text, options)


def _keep_stored_file(key: str, record: Record, text: str) -> None:
    if text.lower().endswith(".cpd"):
        # It only lists the pages, which hold the object's files.
        _keep_extra(key, record, text)
        record.traits &= ~Trait.LISTS_FILES
    else:
        record.files = (AttachedFile(text),)


def _keep_collections(record: Record, text: str) -> None:
    record.collections += tuple(filter(None, map(str.strip, text.split(PIPES)))) if "|" in text else (text,)


def _keep_parent(record: Record, text: str) -> None:
    record.parent, record.is_page = text, True


def _keep_page(record: Record, text: str) -> None:
    record.is_page = record.is_page or text.lower() not in ("no", "false")
    record.position = int(text) if text.isdecimal() and len(text) < 10 else None


def _keep_stage(record: Record, text: str) -> None:
    for stage in ("archived", "harvested"):
        if text.lower() == stage:
            record.stage = stage


def _keep_traits(record: Record, text: str) -> None:
    for name in text.split():
        record.traits |= TRAIT_NAMES.get(name, Trait.NONE)


_KEEPERS = {
    Role.COLLECTION: _keep_collections,
    Role.PARENT: _keep_parent,
    Role.PAGE: _keep_page,
    Role.STAGE: _keep_stage,
    Role.TRAITS: _keep_traits,
}
