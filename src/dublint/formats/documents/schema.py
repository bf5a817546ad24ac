"""What the XML vocabularies for one record's metadata have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import lru_cache, partial

from dublint.formats.contentdm.conventions import is_list
from dublint.formats.tables.cells import CellSyntax
from dublint.io.xml.elements import Element, line_of, text_of
from dublint.model import Notice, Record, Trait, Value
from dublint.profile import Profile

CACHED_NAMES = 4096


class XmlSchema(ABC):
    """Reads the element that holds a record's metadata, its payload, and spells new values for it.

    A value's slot is the position of its element in `payload.iter()`.
    """

    format: str
    keeps_empty_elements = False  # when their value is removed

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.list_syntax = lru_cache(CACHED_NAMES)(partial(_list_syntax, profile))
        self._split = lru_cache(CACHED_NAMES)(self._split_anew)
        self.skipped: dict[str, int | None] = {}  # what was passed over, with the line where it first was

    @abstractmethod
    def read(self, payload: Element, record: Record) -> None:
        """Fill in the record, which has its line and whatever its wrapper says."""

    @abstractmethod
    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        """The markup for a new value, next to an element that is `like` it or else at the end of the payload.
        None if there is no way to write the field."""

    def pages(self, payload: Element, record: Record) -> Iterator[tuple[Element, Record]]:
        """The pages that lie within the payload, each with its own."""
        return iter(())

    def holder(self, payload: Element) -> Element:
        """The element at whose end the values of a new field go."""
        return payload

    def vacancy(self, payload: Element, field: str) -> Element | None:
        """An empty element that is waiting for the field's value."""
        return None

    def companions(self, element: Element) -> list[Element]:
        """The siblings that follow a value's element and belong to it."""
        return []

    def skip(self, what: str, element: Element) -> None:
        if len(self.skipped) < CACHED_NAMES:
            self.skipped.setdefault(what, element.sourceline)

    def split_lists(self, record: Record) -> None:
        """CONTENTdm joins a field's terms with semicolons. The terms of one element share its slot."""
        record.traits |= Trait.CONTENTDM
        for field, values in list(record.fields.items()):
            if self.list_syntax(field) is None:
                continue
            terms: list[Value] = []
            for value in values:
                if ";" not in value.text:
                    terms.append(value)
                    continue
                texts, notices = self._split(field, value.text)
                terms += [Value(text, *value[1:]) for text in texts]
                if notices:
                    record.notices += tuple(notice._replace(slot=value.slot, line=value.line) for notice in notices)
            record.fields[field] = terms
            if not terms:
                del record.fields[field]

    def _split_anew(self, field: str, text: str) -> tuple[list[str], tuple[Notice, ...]]:
        syntax = self.list_syntax(field)
        values, notices = syntax.read(text) if syntax else ([Value(text)], ())
        return [value.text for value in values], notices


def _list_syntax(profile: Profile, field: str) -> CellSyntax | None:
    """An element of a list field is written as a cell of CONTENTdm's tables is."""
    if not is_list(profile, field):
        return None
    stated = profile.separator(field) or ""
    exact = stated != stated.strip()
    return CellSyntax(field, None, None, pipes=False, separator=stated if exact else "; ", exact=exact, may_close=True)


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
    if field not in record.spellings:
        record.spellings = {**record.spellings, field: spelling}


@lru_cache(CACHED_NAMES)
def dspace_field(schema: str | None, element: str | None, qualifier: str | None) -> tuple[str, str | None]:
    """A field's name from DSpace's three parts, with its spelling if that is not lower case."""
    parts = [(schema or "").strip() or "dc", (element or "").strip() or "unnamed", (qualifier or "").strip()]
    spelling = ".".join(parts[:2] if parts[2].lower() in ("", "none") else parts)
    return spelling.lower(), None if spelling.islower() else spelling


@lru_cache(CACHED_NAMES)
def dspace_parts(spelling: str) -> tuple[str, str, str | None]:
    """Schema, element and qualifier. A field that has no schema goes into DSpace's `local` one."""
    match = re.fullmatch(r"([A-Za-z][A-Za-z\d_-]{0,31})\.([^ .]+)(?:\.(?!(?i:none)$)([^ ]+))?", spelling)
    if match and spelling.isprintable():
        return match[1], match[2], match[3]
    return "local", "".join(filter(str.isalnum, spelling.lower())) or "unnamed", None


def confidence_of(text: str | None) -> int | None:
    try:
        return int((text or "").removesuffix(".0"))
    except ValueError:
        return None
