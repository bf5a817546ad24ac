"""One record model for every format."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntFlag, auto
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from dublint.model.message import message_from_stored, message_to_stored

Stage = Literal["new", "archived", "harvested"]
# Older DSpace forms stored values with this tag. It names no language, yet DSpace keeps them apart from untagged ones.
ANY_LANGUAGE = "*"


class Trait(IntFlag):
    """What a record's origin means for the rules."""

    NONE = 0
    SIMPLE = auto()  # simple Dublin Core: the format has no qualifiers
    CONTENTDM = auto()  # CONTENTdm's habits apply: a closing semicolon, its own date forms
    DSPACE_BATCH = auto()  # a row for DSpace's batch importer
    LISTS_FILES = auto()  # an empty `files` means that there are none, not that they are unknown
    EXTENDED = auto()  # with SIMPLE: it holds other elements beside the fifteen, so any field could be among them
    QUALIFIED = auto()  # with EXTENDED: some of those are DCMI's, so a plain date is not the date issued


class Value(NamedTuple):
    """One value, exactly as it was read."""

    text: str
    lang: str | None = None
    authority: str | None = None
    confidence: int | None = None
    # Where the reader found it, so that it can be rewritten alone: a table's column (from 0) or the ordinal of an
    # XML element in its record. None for a value that has just been added.
    slot: int | None = None
    line: int | None = None  # only where it differs from the record's
    more_slots: tuple[int, ...] = ()  # where its other parts are, if it was put together from several places


class AttachedFile(NamedTuple):
    """A file that a record names."""

    name: str
    options: tuple[tuple[str, str], ...] = ()  # such as ("bundle", "TEXT")


class Column(NamedTuple):
    """A column of a table. Its position among the source's columns is its values' slot."""

    heading: str
    letter: str
    field: str | None  # None for housekeeping: the id, the collection, file names
    lang: str | None = None


class Notice(NamedTuple):
    """Something that only a reader can see. The check turns it into a finding of the named rule."""

    rule: str
    problem: str
    advice: str = ""
    field: str | None = None
    value: str | None = None
    line: int | None = None
    slot: int | None = None
    tidy: bool = False  # writing the slot's values out again mends it
    code: str | None = None  # a name for the problem, where other code has to tell it from the rest

    def to_stored(self) -> dict[str, Any]:
        """Every attribute that is set, by name, as JSON data. `from_stored` gives the notice back."""
        stored = {name: one for name, one in self._asdict().items() if one is not None and one is not False}
        return stored | {"advice": message_to_stored(self.advice)}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Notice":
        """The notice that `to_stored` was called on."""
        return cls(**{**stored, "advice": message_from_stored(stored.get("advice", ""))})


@dataclass(slots=True)
class Record:
    """An item, or one page of a compound object.

    Field names are lower case. A field that is present has at least one value, and no value is the empty string.
    """

    fields: dict[str, list[Value]] = field(default_factory=dict)
    id: str | None = None
    parent: str | None = None  # the id of the object that this is a page of, where that is known
    is_page: bool = False
    position: int | None = None  # of a page in its object, from 1, where it is not the order of reading
    files: tuple[AttachedFile, ...] = ()
    collections: tuple[str, ...] = ()  # handles or set names, the owner first
    stage: Stage = "new"
    traits: Trait = Trait.NONE
    # Housekeeping that is not metadata: DSpace's action, CONTENTdm's record dates, an OAI datestamp.
    extra: Mapping[str, str] = field(default_factory=dict)
    # Field names as the source spells them, where that is not lower case. DSpace's importer minds the case.
    spellings: Mapping[str, str] = field(default_factory=dict)
    source: str = ""  # the file that holds it
    number: int = 0  # from 1 within its source, counting pages
    line: int | None = None  # a table's row as a spreadsheet numbers it, otherwise the line
    notices: tuple[Notice, ...] = ()
    # The slots whose XML says more than the value does, and those that can't be rewritten, as a formula can't.
    annotated: frozenset[int] = field(default=frozenset(), compare=False, repr=False)
    locked: frozenset[int] = field(default=frozenset(), compare=False, repr=False)
    # By slot, for a value that was put together from several places: its first part, what joins that to the next...
    parts: Mapping[int, tuple[str, ...]] = field(default_factory=dict, compare=False, repr=False)

    def __repr__(self) -> str:
        named = (
            f"id={self.id!r}" if self.id else "",
            f"title={title[:60]!r}" if (title := self.first("dc.title")) else "",
        )
        return f"<Record {' '.join(filter(None, (*named, f'fields={len(self.fields)}')))}>"

    def texts(self, name: str) -> list[str]:
        """The field's values without outer white space, leaving out blank ones."""
        return [text for value in self.fields.get(name.lower(), ()) if (text := value.text.strip())]

    def first(self, name: str) -> str | None:
        """The first of the field's `texts`, or None."""
        return next(iter(self.texts(name)), None)

    def with_fields(self, changed: Mapping[str, list[Value]]) -> "Record":
        """A copy in which these fields hold these values. An empty list removes the field."""
        copy = Record(*_ATTRIBUTES(self))  # five times as fast as dataclasses.replace
        copy.fields = {name: values for name, values in {**self.fields, **changed}.items() if values}
        return copy


_ATTRIBUTES = attrgetter(*Record.__slots__)
