"""Reading rows: turning them into records, and telling those from headings, instructions, totals and fences."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from dublint.formats.tables.cells import CellSyntax, FileOptions, heading_options, read_files, split_names
from dublint.formats.tables.dialect import TRAIT_NAMES, Role, TableLayout, registered_dialects, unnamed_field
from dublint.formats.tables.headings import FILE_HEADING, MAX_HEADING_CHARACTERS, USUAL_SCHEMAS, bare, read_heading
from dublint.io.tables.grid import HeaderFinder, Row
from dublint.model import Notice, Record, Stage, Trait, Value
from dublint.profile import Profile

_CACHED_CHARACTERS = 80
_CACHED_CELLS = 500  # for each column

_FENCE = re.compile(r"```\w*")
_TOTAL = re.compile(r"(?:grand |sub-?)?totals?(?: (?:items|records|rows))?:?", re.IGNORECASE)
_SUM = re.compile(r"\d[\d,. ]{0,20}(?:items|records|rows)?")
_YEAR = re.compile(r"1[5-9]\d\d|20\d\d")
_PHRASE = (
    r"required|mandatory|optional|recommended|(?:not |non-?)?repeatable|(?:free )?text|controlled vocabulary"
    r"|yyyy(?:[-/]mm(?:[-/]dd)?)?|(?:dd[-/.]mm|mm[-/.]dd)[-/.]yyyy|bytes|[kmg]b|[cm]m|[dp]pi"
)
_HINT = re.compile(rf"[(\[]?(?:{_PHRASE})(?:[,;/] ?(?:{_PHRASE}))*[)\]]?|-", re.IGNORECASE)
# How the first cell of a fence or a total can start. Nearly every record is ruled out by this alone.
_FOOTER_STARTS = ("```", "Total", "TOTAL", "total", "Grand ", "GRAND ", "grand ", "Sub", "SUB", "sub")


class RowReader:
    """Turns a row into a record. This runs for every cell, so all that can be decided for a column is decided once."""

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


class KnownHeadings:
    """The headings that mean something under a profile, in any dialect. `header` is a table's own, once it is found."""

    def __init__(self, profile: Profile, header: Sequence[str] = ()) -> None:
        self._profile, self._header, self._known = profile, header, dict[str, bool]()
        self._dialects = [dialect for _, dialect in registered_dialects()]
        self._housekeeping = {"handle", "filename", *(own.lower() for one in self._dialects for own in one.columns)}
        shared = profile.shared or profile
        names = {text for one in (profile, shared) for name in one.fields for text in (name, one.label(name).lower())}
        self._words = {*names, *self._housekeeping, *(bare(heading).lower() for heading in header)} - {""}
        self.finder = HeaderFinder(self.count, self._implied_header)

    def count(self, cells: Sequence[str]) -> int:
        """How many different known headings a row has."""
        return sum(self._is_known(cell) for cell in set(cells) if 0 < len(cell) <= 100)

    def _is_known(self, cell: str) -> bool:
        if cell not in self._known:
            text = bare(cell).lower()
            self._known[cell] = not re.search("[,;|\t]", cell.strip()) and bool(
                text in self._housekeeping
                or self._profile.settled(cell)
                or text.startswith(USUAL_SCHEMAS)
                or FILE_HEADING.fullmatch(text)
                or read_heading(cell, self._profile).known
                or any(one.field_named(bare(cell)) or one.is_heading(text) for one in self._dialects)
            )
        return self._known[cell]

    def _implied_header(self, first: Row) -> Row | None:
        return next(filter(None, (one.implied_header(first) for one in self._dialects)), None)

    def is_second_header(self, cells: Sequence[str]) -> bool:
        """Whether a row is one of headings, and no record. Nearly every record is ruled out by its first two cells."""
        if self._words.isdisjoint([cell[:MAX_HEADING_CHARACTERS].lower().strip() for cell in cells[:2]]):
            return False
        filled = [cell for cell in cells if cell.strip()]
        headings = len({cell for cell in filled if bare(cell).lower() in self._words or self.count([cell])})
        # A type may be “Abstract” and a title “Description”, so two such words need more to show for them.
        repeats_one = any(cell.strip() and cell == heading for cell, heading in zip(cells, self._header, strict=False))
        if headings > 2 or (headings == 2 and repeats_one):
            return headings > len(filled) / 2
        return headings == len(filled) == len(cells) == 2


def repeats_header(cells: Sequence[str], headings: Sequence[str]) -> bool:
    """Whether a row is the header again, as it is in files that were joined. A byte-order mark may precede it."""
    return len(cells) > 1 and cells[1:] == headings[1:] and bare(cells[0]) == bare(headings[0])


def footer_notice(cells: Sequence[str], number: int) -> Notice | None:
    """A notice if the row is a Markdown fence or gives totals. “Total” beside a year may be a title, and does not."""
    if not cells[0].startswith(_FOOTER_STARTS):
        return None
    first, others = cells[0].strip(), [text for cell in cells[1:] if (text := cell.strip())]
    if _FENCE.fullmatch(first) and not others:
        return Notice("skipped-content", "A line of backticks was not read as a record", line=number)
    is_sum = len(cells) > 1 and all(_SUM.fullmatch(text) and not _YEAR.fullmatch(text) for text in others)
    if is_sum and _TOTAL.fullmatch(first):
        return Notice("skipped-content", "A row of totals was not read as a record", line=number)
    return None


def hints_notice(cells: Sequence[str], number: int) -> Notice | None:
    """A notice if a row under the headings gives only units or instructions. “Text” alone is a type."""
    filled = [text for cell in cells if (text := cell.strip())]
    if all(map(_HINT.fullmatch, filled)) and any(text.lower() != "text" for text in filled):
        return Notice("skipped-content", "A row of units or instructions was not read as a record", line=number)
    return None
