"""The readers of schemas: what each has to do, and the one that reads whatever an `XmlSchema` declares."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import IO, Any, NamedTuple

from lxml import etree

from dublint.formats.registry import XmlSchema
from dublint.formats.source import EditCursor, ReadOptions
from dublint.io.xml.elements import Element, line_of, text_of, written_name
from dublint.io.xml.markup import XML_LANG, XML_SPACE, markup, start_tag
from dublint.model import Notice, Record, Trait, Value
from dublint.plugin_loader import PluginError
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
    record.fields.setdefault(field, []).append(value)


def add_spelling(record: Record, field: str, spelling: str) -> None:
    """Keep the way that the source spells a field's name, if it is the first."""
    if field not in record.spellings:
        record.spellings = {**record.spellings, field: spelling}


_ATTRIBUTE = r"""\[@([\w.-]+)=["']([^"']*)["']\]"""
_STEP = rf"([^\W\d][\w.-]*)((?:{_ATTRIBUTE})*)"  # of a path that says enough to make the elements from it


class _Place(NamedTuple):
    field: str
    element: Element
    parts: dict[Element, str]  # the elements that hold its text, each with what comes before that


class DeclaredReader(SchemaReader):
    """The reader of any format whose `schema` is an `XmlSchema`."""

    removes_empty_parents = True

    def __init__(self, profile: Profile, format: str, schema: XmlSchema) -> None:
        super().__init__(profile)
        self.format, self._schema = format, schema
        self._namespaces = {"": schema.namespace} if schema.namespace else {}
        self.steps = lru_cache(CACHED_NAMES)(self._find_steps)  # none for a field that can't be given a new value
        paths = [schema.id, *(path for one in schema.fields for path in (one.path, *(one.parts or ())))]
        try:
            self.record_tags = (etree.QName(schema.namespace or None, schema.record).text,)
            for path in paths:
                if isinstance(path, str):
                    etree.Element("trial").findall(path, self._namespaces)
        except (SyntaxError, ValueError, TypeError, KeyError) as error:
            raise PluginError(f"The schema of the format {format} has a faulty name or path ({error}).") from error

    def _places(self, payload: Element) -> list[_Place]:
        places, taken = [], set[Element]()
        for field, path, part_paths in self._schema.fields:
            for element in payload.iterfind(path, self._namespaces) if isinstance(path, str) else path(payload):
                parts = {} if part_paths else {element: ""}
                for part_path, joint in (part_paths or {}).items():
                    for part in filter(text_of, element.iterfind(part_path, self._namespaces)):
                        parts.setdefault(part, joint)
                if parts and taken.isdisjoint(parts):
                    taken.update(parts)
                    places.append(_Place(field.lower(), element, parts))
        return places

    def read(self, payload: Element, record: Record) -> None:
        """Values come in the order of the file. Elements that no field has are reported as passed over."""
        slots = {element: slot for slot, element in enumerate(payload.iter())}
        places = sorted(self._places(payload), key=lambda place: slots[place.element])
        for field, element, parts in places:
            first, *others = parts
            slot, lang = slots[first], first.get(XML_LANG) or element.get(XML_LANG)
            if _says_more(payload, element, parts):
                record.annotated |= {slot}
            if not others:
                add_value(record, field, first, slot, lang)
                continue
            pieces = (text_of(first), *(piece for part in others for piece in (parts[part], text_of(part))))
            more_slots = tuple(slots[part] for part in others)
            value = Value("".join(pieces), lang, slot=slot, line=line_of(first), more_slots=more_slots)
            record.fields.setdefault(field, []).append(value)
            record.parts = {**record.parts, slot: pieces}
            if any(map(len, parts)):
                record.locked |= {slot}
        used = {inner for place in places for part in place.parts for inner in part.iter()}
        if self._schema.id and (named := payload.find(self._schema.id, self._namespaces)) is not None:
            record.id = record.id or text_of(named).strip() or None
            used.add(named)
        for element in slots:
            if element not in used and (element.text or "").strip():
                self.skip(f"<{written_name(element)}>", element)

    def _find_steps(self, field: str) -> list[tuple[str, dict[str, str]]]:
        """The names and attributes of the elements for a new value, if those would be read back as the field."""
        for _, path, parts in self._schema.fields:
            if not parts and isinstance(path, str) and re.fullmatch(f"{_STEP}(?:/{_STEP})*", path):
                steps = [(step[1], dict(re.findall(_ATTRIBUTE, step[2]))) for step in re.finditer(_STEP, path)]
                inner = trial = etree.Element(self.record_tags[0])
                for name, attributes in steps:
                    inner = etree.SubElement(inner, etree.QName(self._schema.namespace or None, name), attributes)
                inner.text = "trial"
                if [place.field for place in self._places(trial)] == [field]:
                    return steps
        return []

    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        """A new value gets its whole path to itself, since what is said around another value may not be true of it."""
        if not (steps := self.steps(field)):
            return None
        prefix = f"{payload.prefix}:" if payload.prefix else ""
        *outer, (name, attributes) = steps
        written = markup(prefix + name, {**attributes, "xml:lang": value.lang}, value.text)
        for name, attributes in reversed(outer):
            written = f"{start_tag(prefix + name, attributes)}{written}</{prefix}{name}>"
        return written

    def extent(self, payload: Element, element: Element) -> list[Element]:
        """A value in parts takes the element around them with it, unless that holds another value too."""
        places = self._places(payload)
        own = next(place for place in places if element in place.parts)
        inside = set(own.element.iter())
        is_shared = any(place is not own and inside.intersection(place.parts) for place in places)
        return list(own.parts) if is_shared or own.element is payload else [own.element]

    def anchor(self, payload: Element, element: Element) -> Element:
        """The child of the payload that the value is in."""
        return next((one for one in element.iterancestors() if one.getparent() is payload), element)


def _says_more(payload: Element, element: Element, parts: dict[Element, str]) -> bool:
    """Whether attributes or other elements say something of the value, such as its authority or a person's role."""
    around = [*parts, element, *element.iterancestors()]
    names = (name for one in around[: around.index(payload)] for name in one.attrib)
    return len(element) > len(parts) or any(not name.startswith((XML_LANG, XML_SPACE, "{dublint}")) for name in names)
