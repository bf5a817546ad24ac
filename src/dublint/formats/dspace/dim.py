"""DSpace's own XML for a record's values: dim, xoai, and the dublin_core.xml of Simple Archive Format."""

import re
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import takewhile

from dublint.formats.documents.schema import CACHED_NAMES, SchemaReader, add_spelling, add_value
from dublint.formats.documents.writing import legal_values, root_element, without_authority, write_xml
from dublint.formats.dspace.document_formats import DIM, SAF
from dublint.formats.source import ReportLoss
from dublint.io.xml.elements import Element, count_inside, looks_laid_out, written_name
from dublint.io.xml.markup import USUAL_PREFIXES, legal, markup, start_tag
from dublint.model import AttachedFile, Loss, Record, Trait, Value
from dublint.profile import Profile

_NOT_SCHEMAS = ("bundles", "others", "repository", "license")
_NAMESPACE = "http://www.lyncode.com/xoai"
_FIELD = f"{{{_NAMESPACE}}}field"


class Dim(SchemaReader):
    """Reads <dim:dim>."""

    format = DIM.name
    record_tags: tuple[str, ...] = (f"{USUAL_PREFIXES['dim']}dim",)

    def read(self, payload: Element, record: Record) -> None:
        """Read the fields. The access status that DSpace adds becomes housekeeping."""
        self.read_from(payload, record, 0)
        # DSpace adds this as it serves the record. It is in no registry, so an import would stop at it.
        if status := record.fields.pop("others.access-status", None):
            record.extra = {**record.extra, "access-status": status[0].text}

    def read_from(self, payload: Element, record: Record, slot: int) -> int:
        """Add the values, numbering their slots on from `slot`, which is the payload's. Returns the next free one."""
        schema = payload.get("schema")
        for element in payload:
            slot += 1
            if said := _said_by(schema, *element.items()):
                field, spelling, lang, authority, confidence = said
                if spelling:
                    add_spelling(record, field, spelling)
                add_value(record, field, element, slot, lang, authority, confidence)
            else:
                self.skip(f"<{written_name(element)}> without an element attribute", element)
            if len(element):
                slot += count_inside(element)
        return slot + 1

    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        """A new <field>, if the field has a name that DSpace allows."""
        spelling = self._spelling(field, like, "mdschema")
        name = f"{payload.prefix}:field" if payload.prefix else "field"
        return markup(name, _dim_attributes(spelling, value), value.text) if spelling else None

    def _spelling(self, field: str, like: Element | None, schema_attribute: str) -> str | None:
        """As the file already spells the field, or else as the profile does. None if DSpace has no such names."""
        if like is not None:
            schema = like.get(schema_attribute) or field.partition(".")[0]
            return dspace_field(schema, like.get("element"), like.get("qualifier"))[1] or field
        return self.profile.spelling(field) if dspace_field(*dspace_parts(field))[0] == field else None


class DcValues(Dim):
    """Reads the <dcvalue> elements of a dublin_core.xml or a metadata_<schema>.xml."""

    format, record_tags, value_tags = SAF.name, (), ("{*}dcvalue",)

    def holds_values(self, element: Element) -> bool:
        """An item may have no values at all."""
        has_values = next(element.iterchildren(*self.value_tags), None) is not None
        return has_values or (element.tag == "dublin_core" and not len(element))

    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        """A new <dcvalue>, if the field belongs to this file's schema."""
        spelling = self._spelling(field, like, "schema")
        return dcvalue(spelling, value) if spelling and field.startswith(f"{schema_of(payload)}.") else None


@lru_cache(CACHED_NAMES)
def _said_by(
    schema: str | None, *attributes: tuple[str, str]
) -> tuple[str, str | None, str | None, str | None, int | None] | None:
    """The field, its spelling, the language, the authority and the confidence."""
    get = dict(attributes).get
    if get("element") is None:
        return None
    lang = get("lang") or get("language", "").strip() or None
    field = dspace_field(get("mdschema", schema), get("element"), get("qualifier"))
    return *field, lang, get("authority") or None, confidence_of(get("confidence"))


def schema_of(dublin_core: Element) -> str:
    """The metadata schema whose values a <dublin_core> holds."""
    return (dublin_core.get("schema") or "").strip().lower() or "dc"


def _dim_attributes(spelling: str, value: Value) -> dict[str, str | None]:
    schema, element, qualifier = dspace_parts(spelling)
    return {
        "mdschema": schema,
        "element": element,
        "qualifier": qualifier,
        "lang": value.lang or None,
        "authority": value.authority or None,
        "confidence": None if value.confidence is None else str(value.confidence),
        "xml:space": "preserve" if looks_laid_out(value.text) else None,
    }


def dcvalue(spelling: str, value: Value) -> str:
    """One <dcvalue>, of the field that is spelt so."""
    shared = _dim_attributes(spelling, value)
    attributes = {"element": shared["element"], "qualifier": shared["qualifier"] or "none", "language": shared["lang"]}
    return markup("dcvalue", {**attributes, "xml:space": shared["xml:space"]}, value.text)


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
    """The number that says how sure DSpace is of an authority key, or None."""
    try:
        return int((text or "").removesuffix(".0"))
    except ValueError:
        return None


def dspace_values(record: Record, profile: Profile, lose: ReportLoss, authority: bool) -> Iterator[tuple[str, Value]]:
    """Each value with its field as DSpace would spell it. Language tags stay DSpace's own."""
    for field in record.fields:
        spelling = record.spellings.get(field, "")
        spelling = spelling if spelling.lower() == field else profile.spelling(field)
        name = ".".join(filter(None, dspace_parts(spelling)))
        if name.lower() != field:
            for value in record.fields[field]:
                reason = f"DSpace needs another name for the field: {name}"
                lose(Loss.of(record, "flattened", reason, field, value.text))
        for original, value in legal_values(record, field, lose):
            kept = value._replace(lang=legal(value.lang or "").strip() or None)
            if (kept.lang or "") != (value.lang or ""):
                lose(Loss.of(record, "flattened", "The language tag can't be written as it is", field, original))
            if not authority or legal(value.authority or "") != (value.authority or ""):
                kept = without_authority(record, field, original, kept, lose)
            yield name, kept


def dim_element(record: Record, profile: Profile, lose: ReportLoss, margin: str = "") -> str:
    """The record as <dim:dim>, private values and all. `margin` indents every line after the first."""
    values = dspace_values(record, profile, lose, authority=True)
    fields = (markup("dim:field", _dim_attributes(name, value), value.text) for name, value in values)
    return root_element(DIM, "dim:dim", (), fields, margin)


write_dim = partial(write_xml, dim_element)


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
