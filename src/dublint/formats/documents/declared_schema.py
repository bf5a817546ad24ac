"""Read and fix the XML that an `XmlSchema` describes."""

import re
from functools import lru_cache
from typing import NamedTuple

from lxml import etree

from dublint.formats.documents.schema import CACHED_NAMES, SchemaReader, add_value
from dublint.formats.registry import XmlSchema
from dublint.io.xml.elements import Element, line_of, text_of, written_name
from dublint.io.xml.markup import XML_LANG, XML_SPACE, markup, start_tag
from dublint.model import Record, Value
from dublint.plugin_loader import PluginError
from dublint.profile import Profile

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
        self._steps = lru_cache(CACHED_NAMES)(self._find_steps)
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

    def can_add(self, field: str) -> bool:
        """Whether the schema says how to write a new value of the field."""
        return bool(self._steps(field))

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
        if not self.can_add(field):
            return None
        prefix = f"{payload.prefix}:" if payload.prefix else ""
        *outer, (name, attributes) = self._steps(field)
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
