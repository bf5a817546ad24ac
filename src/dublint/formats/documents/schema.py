"""What the reader of an XML schema has to do, and what the reader of a whole document has to."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from typing import IO, Any

from dublint.formats.source import EditCursor, ReadOptions
from dublint.io.xml.elements import Element, line_of, text_of
from dublint.model import Notice, Record, Trait, Value
from dublint.profile import Profile

CACHED_NAMES = 4096
OpenOutput = Callable[[], AbstractContextManager[IO[bytes]]]


class Document(ABC):
    """One reading of one file. Its notices are complete once it has been read through."""

    notices: list[Notice]

    @abstractmethod
    def __iter__(self) -> Iterator[tuple[str, Record]]:
        """Each record, after the name of its format."""

    @abstractmethod
    def rewrite(self, cursor: EditCursor, open_output: OpenOutput) -> None:
        """Show every record to the cursor. If that changes any, open the output and write the whole file to it."""


class SchemaReader(ABC):
    """Reads the element that holds a record's metadata, its payload, and writes new values for it.

    A value's slot is the position of its element in `payload.iter()`. Most schemas need no subclass of this:
    see `XmlSchema`.
    """

    format: str
    record_tags: tuple[str, ...] = ()  # of elements that are surely its payloads
    value_tags: tuple[str, ...] = ()  # of its values, if a payload may have any name; see `holds_values`
    own_suffix = ""  # of its files, if they repeat what others hold, and so are read only where there are no others
    has_pages = False
    names_are_fields = False  # its elements have the names of fields, so --from may call it by any such format
    keeps_empty_elements = False  # when their value is removed
    removes_empty_parents = False

    def __init__(self, profile: Profile, wanted: str | None = None) -> None:
        self.profile = profile
        self.wanted = wanted  # the format that the user named
        self.skipped: dict[str, int | None] = {}  # what was passed over, with the line where it first was

    def holds_values(self, element: Element) -> bool:
        """Whether the element is a payload, to judge by what is in it. Asked only if there are `value_tags`."""
        return False

    def is_value(self, element: Element) -> bool:
        """Whether the element is part of a payload, and so holds no record. Asked only if there are `value_tags`."""
        return False

    def resembles(self, element: Element, in_record: bool) -> bool:
        """Whether to take for a payload an element that no schema knows. `in_record` is whether a record wraps it."""
        return False

    @abstractmethod
    def read(self, payload: Element, record: Record) -> None:
        """Fill in the record, which has its line and whatever its wrapper says."""

    def records(self, payload: Element, record: Record) -> list[tuple[Element, Record]]:
        """The record, read, and then any pages within it, each with its own payload."""
        self.read(payload, record)
        return [(payload, record)]

    def adopt(self, record: Record) -> None:  # noqa: B027 - most schemas have nothing to add
        """Mark a record that the user has said is in this reader's format."""

    def page_finder(self, records: Callable[[], Iterable[Record]], options: ReadOptions) -> Any:
        """Where only all the records together tell which are pages: an object with `place(record)` and `notices`."""
        return None

    @abstractmethod
    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        """The markup for a new value, next to an element that is `like` it or else at the end of the payload.

        None if there is no way to write the field.
        """

    def holder(self, payload: Element) -> Element:
        """The element at whose end the values of a new field go."""
        return payload

    def vacancy(self, payload: Element, field: str) -> Element | None:
        """An empty element that is waiting for the field's value."""
        return None

    def extent(self, payload: Element, element: Element) -> list[Element]:
        """All the elements that go when the value in this one is removed, in their order."""
        return [element]

    def anchor(self, payload: Element, element: Element) -> Element:
        """The element beside which the markup of this value's new neighbours goes."""
        return element

    def list_syntax(self, traits: Trait, field: str) -> Any:
        """The `CellSyntax` of the field's elements, if each holds a list of values in a record with these traits."""
        return None

    def skip(self, what: str, element: Element) -> None:
        """Note something that is not read, to be reported once for the file."""
        if len(self.skipped) < CACHED_NAMES:
            self.skipped.setdefault(what, element.sourceline)


def add_value(
    record: Record,
    field: str,
    element: Element,
    slot: int,
    lang: str | None = None,
    authority: str | None = None,
    confidence: int | None = None,
) -> None:
    """Add the element's text to the record, or a notice if it has none."""
    text, line = element.text, element.sourceline
    if not text or "\n" in text or len(element) or text.isspace():
        text, line = text_of(element), line_of(element)
    if not text:
        advice = "fill it in or remove it"
        record.notices += (Notice("empty-value", "An element is empty", advice, field, None, line, slot, True),)
        return
    if len(element):
        record.locked |= {slot}
    value = Value(text, lang, authority, confidence, slot, None if line == record.line else line)
    if field in record.fields:
        record.fields[field].append(value)
    else:
        record.fields[field] = [value]


def add_spelling(record: Record, field: str, spelling: str) -> None:
    """Keep the way that the source spells a field's name, if it is the first."""
    if field not in record.spellings:
        record.spellings = {**record.spellings, field: spelling}
