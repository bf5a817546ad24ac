"""DSpace's xoai: elements nested by schema, element, qualifier and language."""

from collections.abc import Iterator
from itertools import takewhile

from dublint.formats.documents.schema import SchemaReader, add_spelling, add_value
from dublint.formats.dspace.dim import confidence_of, dspace_field, dspace_parts
from dublint.io.xml.elements import Element, count_inside
from dublint.io.xml.markup import markup, start_tag
from dublint.model import AttachedFile, Record, Trait, Value

_NOT_SCHEMAS = ("bundles", "others", "repository", "license")
_NAMESPACE = "http://www.lyncode.com/xoai"
_FIELD = f"{{{_NAMESPACE}}}field"


class Xoai(SchemaReader):
    """Reads <metadata> in the namespace of xoai."""

    format, record_tags = "xoai", (f"{{{_NAMESPACE}}}metadata",)

    def read(self, payload: Element, record: Record) -> None:
        """Read the fields, and the names of the deposited files."""
        slot = 0
        for part in payload:
            name = part.get("name", "")
            if name not in _NOT_SCHEMAS:
                slot = self._read_level(part, record, slot + 1, (name,))
                continue
            slot += 1 + count_inside(part)
            if name == "bundles":
                record.files = _files(part)
                record.traits |= Trait.LISTS_FILES

    def _read_level(self, level: Element, record: Record, slot: int, names: tuple[str, ...]) -> int:
        """The last of the names is a language if the level holds values. Gives the slot of the last element inside."""
        for element in level:
            slot += 1
            name = element.get("name", "")
            if element.tag != _FIELD:
                slot = self._read_level(element, record, slot, (*names, name))
                continue
            if name == "value":
                self._read_value(element, record, slot, names)
            if len(element):
                slot += count_inside(element)
        return slot

    def _read_value(self, element: Element, record: Record, slot: int, names: tuple[str, ...]) -> None:
        *parts, lang = names if len(names) > 2 else (*names, "none")
        field, spelling = dspace_field(parts[0], "".join(parts[1:2]), ".".join(parts[2:]))
        if spelling:
            add_spelling(record, field, spelling)
        said = {other.get("name"): other.text for other in _companions(element)}
        confidence = confidence_of(said["confidence"]) if "confidence" in said else None
        tag = None if lang in ("none", "") else lang
        add_value(record, field, element, slot, tag, said.get("authority"), confidence)

    def extent(self, payload: Element, element: Element) -> list[Element]:
        """A value's authority key and confidence follow it."""
        return [element, *_companions(element)]

    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        """A new value beside another has its language, and any other gets elements of its own."""
        prefix = f"{payload.prefix}:" if payload.prefix else ""
        said = {"value": value.text, "authority": value.authority, "confidence": value.confidence}
        written = "".join(markup(f"{prefix}field", {"name": k}, str(v)) for k, v in said.items() if v is not None)
        if like is not None and (level := like.getparent()) is not None:
            # The language belongs to the element around the value.
            return written if value.lang in (None, level.get("name")) else None
        parts = dspace_parts(self.profile.spelling(field))
        if dspace_field(*parts)[0] != field or parts[0] in _NOT_SCHEMAS:
            return None
        for name in filter(None, (value.lang or "none", *reversed(parts))):
            written = f"{start_tag(f'{prefix}element', {'name': name})}{written}</{prefix}element>"
        return written


def _companions(element: Element) -> Iterator[Element]:
    following = () if element.getnext() is None else element.itersiblings(_FIELD)
    return takewhile(lambda other: other.get("name") in ("authority", "confidence"), following)


def _files(bundles: Element) -> tuple[AttachedFile, ...]:
    """Those that were deposited. The other bundles hold what DSpace derives from them."""
    path = "x:element[x:field[@name='name']='ORIGINAL']/x:element/x:element/x:field[@name='name']/text()"
    return tuple(AttachedFile(name) for name in bundles.xpath(path, namespaces={"x": _NAMESPACE}, smart_strings=False))
