"""DSpace's dim, and the dublin_core.xml of Simple Archive Format: a list of values with their names in attributes."""

from functools import lru_cache

from dublint.formats.documents.schema import (
    CACHED_NAMES,
    XmlSchema,
    add_spelling,
    add_value,
    confidence_of,
    dspace_field,
    dspace_parts,
)
from dublint.io.xml.elements import Element, count_inside, looks_laid_out, written_name
from dublint.io.xml.markup import markup
from dublint.model import Record, Value


class Dim(XmlSchema):
    format = "dim"

    def read(self, payload: Element, record: Record) -> None:
        self.read_from(payload, record, 0)
        # DSpace adds this as it serves the record. It is in no registry, so an import would stop at it.
        if status := record.fields.pop("others.access-status", None):
            record.extra = {**record.extra, "access-status": status[0].text}

    def read_from(self, payload: Element, record: Record, slot: int) -> int:
        """Numbers the slots on from the payload's own. Gives the next free one."""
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
        spelling = self.spelling(field, like, "mdschema")
        name = f"{payload.prefix}:field" if payload.prefix else "field"
        return markup(name, dim_attributes(spelling, value), value.text) if spelling else None

    def spelling(self, field: str, like: Element | None, schema_attribute: str) -> str | None:
        """As the file already spells the field, or else as the profile does. None if DSpace has no such names."""
        if like is not None:
            schema = like.get(schema_attribute) or field.partition(".")[0]
            return dspace_field(schema, like.get("element"), like.get("qualifier"))[1] or field
        return self.profile.spelling(field) if dspace_field(*dspace_parts(field))[0] == field else None


class DcValues(Dim):
    format = "saf"

    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        spelling = self.spelling(field, like, "schema")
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
    return (dublin_core.get("schema") or "").strip().lower() or "dc"


def dim_attributes(spelling: str, value: Value) -> dict[str, str | None]:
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
    shared = dim_attributes(spelling, value)
    attributes = {"element": shared["element"], "qualifier": shared["qualifier"] or "none", "language": shared["lang"]}
    return markup("dcvalue", {**attributes, "xml:space": shared["xml:space"]}, value.text)
