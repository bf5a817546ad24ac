"""A platform's way of putting records in a table, declared as data, and what it makes of one table's columns."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fnmatch import fnmatchcase
from typing import Any

from dublint.formats.registry import Format, readable_formats
from dublint.formats.tables.cells import PIPES, CellSyntax
from dublint.formats.tables.headings import DOTTED, FILE_HEADING, Heading, bare, read_heading
from dublint.io.tables.grid import Row, column_letter
from dublint.model import Column, Record, Stage, Trait
from dublint.profile import Profile
from dublint.values.identifiers import UUID

HANDLE = re.compile(r"\d[\d.]*/[\w.-]+")
HANDLE_OR_UUID = re.compile(rf"{HANDLE.pattern}|{UUID}")
# The traits that a table can state, as it spells them.
TRAIT_NAMES = {
    str(trait.name).lower().replace("_", "-"): trait for trait in (Trait.SIMPLE, Trait.CONTENTDM, Trait.LISTS_FILES)
}


class Role(StrEnum):
    """What a column holds if it is not a field. The values are the headings in the sheets that Dublint writes."""

    ID = "record:id"
    PARENT = "record:parent"  # the id of the object that the row is a page of
    PAGE = "record:page"  # a page's position, or yes
    COLLECTION = "record:collection"
    FILES = "record:files"
    STAGE = "record:stage"
    TRAITS = "record:traits"
    EXTRA = "extra:"  # other housekeeping, which is kept in Record.extra


ColumnRole = tuple[Role, str]  # with the column's key in Record.extra


def role_texts(record: Record, role: Role, key: str = "") -> list[str]:
    """What a column with this role shows of a record. `key` says which of its extras."""
    texts: dict[Role, Sequence[str | None]] = {
        Role.ID: [record.id],
        Role.PARENT: [record.parent],
        Role.PAGE: [str(record.position or "yes")] * record.is_page,
        Role.COLLECTION: record.collections,
        Role.FILES: [file.name for file in record.files],
        Role.STAGE: [record.stage],
        Role.TRAITS: [name for name, trait in TRAIT_NAMES.items() if role is Role.TRAITS and trait in record.traits],
    }
    return list(filter(None, texts.get(role) or [record.extra.get(key)]))


def usual_role(layout: "TableLayout", slot: int) -> ColumnRole | None:
    """The role of a column that is no field of the profile's and is headed id, file name, collection or the like."""
    word, heading = layout.words[slot], bare(layout.headings[slot])
    if layout.readings[slot].known:
        return None
    if word == "id" or FILE_HEADING.fullmatch(word):
        return Role.ID if word == "id" else Role.FILES, heading
    is_collection = word in ("collection", "collections") and (
        layout.holds(word, HANDLE_OR_UUID) or (layout.uses_names and not layout.sampled(word))
    )
    return (Role.COLLECTION, heading) if is_collection else None


def _none(given: object) -> None:
    return None


@dataclass(frozen=True, eq=False, kw_only=True)
class TableDialect:
    """How a platform lays records out in a table, in delimited text or in a workbook. `table_format` registers one.

    Headings are compared without regard to case. One that the dialect says nothing of is read as a field's name or
    label, as in any sheet. The functions and `source` are only for what data can't say.
    """

    # Headings that must all be there, in which * stands for anything. With none, the format has to be asked for.
    recognised_by: "Sequence[str] | Callable[[TableLayout], bool]" = ()
    priority: int = 100  # the highest wins where several fit. Dublint's own are below 100, and 0 fits any table.
    variants: "Sequence[TableDialect]" = ()  # other layouts that go by the same format's name, where they fit

    fields: Mapping[str, str] = field(default_factory=dict)  # by heading
    prefixes: Mapping[str, str] = field(default_factory=dict)  # {"Dublin Core:": "dc."} reads dc.title, dc.date...
    field_of: Callable[[str], str | None] = _none  # for any other heading
    capitalised: bool = False  # the word after a prefix is written with a capital

    # Between the values of a cell. Spaces around any but || belong to no value. Empty if only the profile's count.
    separator: str = PIPES
    separators: Mapping[str, str] = field(default_factory=dict)  # for a field or a Role that has another
    prefers_pipes: bool = True  # to a separator that the profile gives a field, where a cell may have either
    is_list: Callable[[Profile, str], bool] | None = None  # whether a field's cells are lists, with semicolons

    columns: Mapping[str, Role] = field(default_factory=dict)  # by heading, those that are not fields
    find_role: "Callable[[TableLayout, int], ColumnRole | None]" = usual_role  # of any other column, by its slot
    is_heading: Callable[[str], object] = _none  # whether `find_role` knows a heading, given in lower case
    cell_readers: Mapping[Role, Callable[[Record, str], None]] = field(default_factory=dict)  # in place of the usual
    implied_header: Callable[[Row], Row | None] = _none  # given its first row, that of a table with none

    stage_with_id: Stage = "new"  # "archived" if only an item that the platform holds has an id
    traits: Trait = Trait.NONE
    file_folders: Sequence[str] = ()  # beside the table, where the files that it names may lie
    new_column_warning: str = ""  # given when a column is added and stays empty for some archived items
    source: str | None = None  # a subclass of TableSource, as "module:Class"

    def fits(self, layout: "TableLayout") -> bool:
        """Whether a table is in this dialect, going by its headings and first rows."""
        if callable(self.recognised_by):
            return self.recognised_by(layout)
        found = [any(fnmatchcase(word, mark.lower()) for word in layout.words) for mark in self.recognised_by]
        return all(found) if found else not self.priority

    def field_named(self, heading: str) -> str | None:
        """The field that the dialect means by a heading, if it is one of its own."""
        word = heading.lower()
        listed = (name for own, name in self.fields.items() if own.lower() == word)
        prefixed = (start + word[len(own) :] for own, start in self.prefixes.items() if word.startswith(own.lower()))
        return next(listed, None) or next(filter(DOTTED.fullmatch, prefixed), None) or self.field_of(heading)

    def heading_for(self, name: str) -> str | None:
        """The dialect's own heading for a field, if it has one."""
        listed = (own for own, field in self.fields.items() if field.lower() == name)
        words = ((own, name.removeprefix(start)) for own, start in self.prefixes.items() if name.startswith(start))
        prefixed = (own + (word.capitalize() if self.capitalised else word) for own, word in words if "." not in word)
        return next(listed, None) or next(prefixed, None)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process finds it in its own registry, so its functions need not be picklable."""
        format = next(format for format, dialect in registered_dialects() if dialect is self)
        return _dialect_of, (format.name, [format.dialect, *format.dialect.variants].index(self))


def _dialect_of(format: str, position: int) -> TableDialect:
    return [dialect for one, dialect in registered_dialects() if one.name == format][position]


def registered_dialects() -> Iterator[tuple[Format, TableDialect]]:
    """Every dialect and variant, with its format."""
    for format in readable_formats().values():
        if format.dialect:
            yield from ((format, dialect) for dialect in (format.dialect, *format.dialect.variants))


class TableLayout:
    """One table's dialect, and what each of its columns is for.

    `sample` is some of its rows, which tell a repository's ids from local numbers. `format` is the one that the user
    named. A dialect's `recognised_by` is given the layout before it has a dialect, housekeeping or columns.
    """

    def __init__(
        self,
        headings: Sequence[str],
        profile: Profile,
        sample: Sequence[Sequence[str]] = (),
        format: str | None = None,
        tabbed: bool = False,
    ) -> None:
        self.headings, self.profile, self.sample, self.tabbed = list(headings), profile, sample, tabbed
        self.words = [bare(heading).lower() for heading in headings]
        self.readings = [read_heading(heading, profile) for heading in headings]
        dotted = sum(reading.dotted for reading in self.readings)
        self.uses_names = dotted > 0 and dotted >= sum(one.known and not one.dotted for one in self.readings)
        self.format, self.dialect = self._recognised(format)
        self.readings = [self._reading_at(slot, heading) for slot, heading in enumerate(headings)]
        self.housekeeping = self._housekeeping()  # by slot
        self.columns = [
            Column(heading, column_letter(slot), None)
            if slot in self.housekeeping
            else Column(heading, column_letter(slot), reading.field or unnamed_field(slot), reading.lang)
            for slot, (heading, reading) in enumerate(zip(headings, self.readings, strict=True))
        ]
        named = [one for slot, one in enumerate(self.readings) if slot not in self.housekeeping]
        self.spellings = {one.field: one.spelling for one in named[::-1] if one.spelling and one.spelling != one.field}

    def _reading_at(self, slot: int, heading: str) -> Heading:
        """A column with no heading can be settled under the name that it is kept by."""
        is_settled = not bare(heading) and self.profile.settled(unnamed_field(slot))
        return self.read_heading(unnamed_field(slot) if is_settled else heading)

    def _recognised(self, stated: str | None) -> tuple[str, TableDialect]:
        every = sorted(((one.name, dialect) for one, dialect in registered_dialects()), key=lambda x: -x[1].priority)
        own = [(name, dialect) for name, dialect in every if name == stated]
        # To ask for the format that fits any table says only that the file is one.
        if not own or not own[-1][1].priority:
            return next(pair for pair in every if pair[1].fits(self))
        return next((pair for pair in own if pair[1].fits(self)), (own[0][0], readable_formats()[own[0][0]].dialect))

    def _housekeeping(self) -> dict[int, ColumnRole]:
        declared = {heading.lower(): (role, heading) for heading, role in self.dialect.columns.items()}
        found: dict[int, ColumnRole] = {}
        for slot, word in enumerate(self.words):
            if self.readings[slot].known and self.profile.settled(self.headings[slot]):
                continue
            if held := declared.get(word) or self.dialect.find_role(self, slot):
                role, key = held
                if role is Role.ID and any(earlier is role for earlier, _ in found.values()):
                    role, key = Role.EXTRA, bare(self.headings[slot])
                found[slot] = role, f"{key} ({column_letter(slot)})" if (role, key) in found.values() else key
        return found

    def read_heading(self, heading: str) -> Heading:
        """The field and language that a heading would name in this table."""
        return read_heading(heading, self.profile, self.dialect.field_named)

    def slot_of(self, role: Role) -> int | None:
        """The first column with this role, if there is one."""
        return next((slot for slot, (found, _) in self.housekeeping.items() if found is role), None)

    def separator_for(self, role: Role) -> str:
        """What stands between the collections or the file names of a cell."""
        return self.dialect.separators.get(role, self.dialect.separator) or PIPES

    def syntax(self, field: str, lang: str | None, slot: int | None) -> CellSyntax:
        """How the cells of a field's column hold their values."""
        dialect = self.dialect
        own = dialect.separators.get(field, dialect.separator)
        if own not in ("", PIPES):
            return CellSyntax(field, lang, slot, pipes=False, separator=own)
        stated = self.profile.separator(field)
        states_pipes = (stated or "").strip() == PIPES
        separator = "" if stated is None or states_pipes else stated
        if stated is None and dialect.is_list and dialect.is_list(self.profile, field):
            separator = "; "
        return CellSyntax(
            field,
            lang,
            slot,
            pipes=bool(own) or states_pipes,
            separator=separator,
            exact=bool(stated and separator),
            may_close=bool(dialect.is_list) and separator.strip() == ";",
            prefers_pipes=bool(own) and dialect.prefers_pipes,
        )

    def sampled(self, word: str) -> list[str]:
        """The first value of each sampled cell under a heading, which is given in lower case."""
        slot = self.words.index(word) if word in self.words else None
        cells = [] if slot is None else [row[slot] for row in self.sample if slot < len(row)]
        return [first for cell in cells if (first := cell.partition(PIPES)[0].strip())]

    def holds(self, word: str, shape: re.Pattern[str]) -> bool:
        """Whether most of the `sampled` values under a heading have this shape."""
        cells = self.sampled(word)
        return sum(bool(shape.fullmatch(cell)) for cell in cells) > len(cells) / 2


def unnamed_field(slot: int) -> str:
    """The field that keeps the values of a column with no heading."""
    return f"column {column_letter(slot).lower()}"
