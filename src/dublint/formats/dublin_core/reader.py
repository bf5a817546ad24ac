"""Dublin Core as XML elements: simple, qualified, or in an RDF/XML description."""

import re
from functools import lru_cache

from dublint.formats import dublin_core
from dublint.formats.contentdm.xml_export import SemicolonLists
from dublint.formats.documents.schema import CACHED_NAMES, add_spelling, add_value
from dublint.formats.dublin_core import terms
from dublint.io.xml.elements import Element, local_name, tag_of, written_name
from dublint.io.xml.markup import DC, DCTERMS, OAI_DC, OAI_QDC, QDC, RDF, RDFS, XML_LANG, XML_SPACE, XSI, markup, uri
from dublint.model import Notice, Record, Trait, Value
from dublint.profile import ELEMENTS, SIMPLE_FIELDS

# People also write https or leave off the last slash, and there was a version 1.0.
_NAMESPACE_STARTS = ("{http://purl.org/dc/", "{https://purl.org/dc/")
_VALUE_TAGS = tuple(
    f"{start}{name}{slash}}}*"
    for start in _NAMESPACE_STARTS
    for name in ("elements/1.1", "terms", "elements/1.0")
    for slash in ("/", "")
)
# DCMI has no element for a record, so people make one up in its namespace.
_CONTAINERS = ("dc", "dublincore", "dublin_core", "metadata", "qdc", "qualifieddc", "record", "records", "simpledc")
# The encoding schemes that say what a qualifier says.
_FIELD_OF_SCHEME = {("subject", scheme): f"dc.subject.{scheme.lower()}" for scheme in ("LCSH", "MESH", "DDC", "LCC")}
_FIELD_OF_SCHEME["format", "IMT"] = "dc.format.mimetype"
_PLAIN: dict[object, str] = {DC + element: f"dc.{element}" for element in ELEMENTS}
_LABELS = (f"{RDF}value", f"{RDFS}label", "{*}prefLabel", "{*}name", "{*}title")
_SCHEMA = f"{XSI}schemaLocation"
_UNDERSTOOD = (XML_LANG, XML_SPACE, f"{XSI}type", f"{XSI}nil", RDF, "{dublint}")
_CONTENTDM_ADDRESS = re.compile(r"/(?:cdm/(?:ref|singleitem|compoundobject)/|digital/collection/|cdm4/|u\?/\w+,\d)")


@lru_cache(CACHED_NAMES)
def _is_term(tag: str) -> bool:
    namespace, _, name = tag.rpartition("}")
    return f"{namespace}}}*" in _VALUE_TAGS and name.lower() not in _CONTAINERS


def _is_group(element: Element) -> bool:
    """Whether it only gathers one field's values, as <subjects> does."""
    if not len(element) or not _is_term(tag_of(first := element[0])):
        return False
    is_named_so = local_name(element).lower().startswith(local_name(first).lower())
    return is_named_so and all(child.tag == first.tag for child in element)


@lru_cache(CACHED_NAMES)
def _field(tag: str, prefix: str | None) -> tuple[str, str]:
    namespace, _, name = tag.rpartition("}")
    if _is_term(tag):
        # Digital Commons writes the fields of theses as <dc:thesis.degree.name>.
        prefix = "dcterms" if "/terms" in namespace else None if name.startswith("thesis.degree.") else "dc"
    spelling = f"{prefix}.{name}" if prefix else name
    return spelling.lower(), spelling


class DublinCore(SemicolonLists):
    """Reads simple and qualified Dublin Core. A record that has only the fifteen elements gets Trait.SIMPLE."""

    format = dublin_core.QDC.name
    record_tags = (f"{OAI_DC}dc", f"{QDC}qualifieddc", f"{OAI_QDC}qualifieddc")
    value_tags = _VALUE_TAGS

    def is_value(self, element: Element) -> bool:
        """Whether it is one of DCMI's elements, or only gathers some of one name."""
        return _is_term(tag_of(element)) or _is_group(element)

    def holds_values(self, element: Element) -> bool:
        """As children, in groups, or as attributes in RDF's short form."""
        if len(element) and _is_term(tag_of(element[0])):
            return True
        # The first test spares a look at each child of a wide record.
        has_some = next(element.iterdescendants(*_VALUE_TAGS), None) is not None
        return (has_some and any(map(self.is_value, element))) or any(map(_is_term, element.attrib))

    def adopt(self, record: Record) -> None:
        """The user's word settles whether the record is simple."""
        is_simple = self.wanted == dublin_core.OAI_DC.name
        record.traits = record.traits | Trait.SIMPLE if is_simple else record.traits & ~Trait.SIMPLE

    def read(self, payload: Element, record: Record) -> None:
        """The fifteen elements with plain text, which most values are, take a short way."""
        attributes = dict(payload.items())
        lang = attributes.get(XML_LANG) or None
        fields, slot = record.fields, 0
        for element in payload:
            slot += 1
            field, said = _PLAIN.get(element.tag), element.items()
            if not field or len(element) or (said and (len(said) > 1 or said[0][0] != XML_LANG)):
                slot = self._read_unusual(element, record, slot, lang)
            else:
                add_value(record, field, element, slot, (said[0][1] or None) if said else lang)
        for name, text in attributes.items():
            if _is_term(name) and text.strip():
                fields.setdefault(self._named(record, name, None), []).append(Value(text, lang, slot=0))
                record.locked |= {0}
        tag = tag_of(payload)
        # Digital Commons puts its qualified records in <oai_dc:dc> too, and only their schema tells.
        is_qualified = tag.endswith("qualifieddc") or "qualified-dublin-core" in attributes.get(_SCHEMA, "")
        if not is_qualified and (tag == f"{OAI_DC}dc" or SIMPLE_FIELDS.issuperset(fields)):
            record.traits = Trait.SIMPLE
        record.id = record.id or attributes.get(f"{RDF}about") or attributes.get("about") or None
        if _comes_from_contentdm(record):
            record.stage = "archived" if record.stage == "new" else record.stage
            self.split_lists(record)

    def _named(self, record: Record, tag: str, prefix: str | None) -> str:
        field, spelling = _field(tag, prefix)
        if _is_term(tag) and field not in SIMPLE_FIELDS and (term := self._term_meant(field)):
            problem = f"“{spelling.partition('.')[2]}” is a DCMI term, but is in the namespace of the fifteen elements"
            advice = f"write it in the namespace {terms.TERMS}, or harvesters will drop it"
            record.notices += (Notice("wrong-namespace", problem, advice, term),)
            return term
        if not prefix and "." not in field:
            return self.profile.field_for(field) or field
        if spelling != field:
            add_spelling(record, field, spelling)
        return field

    def _term_meant(self, field: str) -> str | None:
        """The DCMI term that an element such as <dc:issued> stands for, unless the library has such a field."""
        term = f"dcterms.{field.removeprefix('dc.')}"
        is_own = (
            self.profile.shared is not None and field in self.profile.fields and not self.profile.shared.knows(field)
        )
        return term if field.startswith("dc.") and self.profile.knows(term) and not is_own else None

    def _read_unusual(self, element: Element, record: Record, slot: int, lang: str | None) -> int:
        """Reads an element that has attributes, children or layout. Gives the slot of the last element inside."""
        tag = tag_of(element)
        if len(element) and not _is_term(tag) and not (element.text or "").strip():
            first = slot + 1
            for child in element:  # a mere grouping, such as OpenAIRE's fundingReference
                slot = self._read_unusual(child, record, slot + 1, lang)
            if not _is_group(element):
                record.annotated |= set(range(first, slot + 1))
            return slot
        field = _PLAIN.get(tag) or self._named(record, tag, element.prefix)
        address, says_more = None, False
        for name, text in element.items():
            if name == XML_LANG:
                lang = text or None
            elif name == f"{RDF}resource":
                address = text
            elif name == f"{XSI}type":
                field = _FIELD_OF_SCHEME.get((field.rpartition(".")[2], text.rpartition(":")[2].upper()), field)
            elif not name.startswith(_UNDERSTOOD) or name in (f"{RDF}nodeID", f"{RDF}value"):
                says_more = True
                self.skip(f"the {name.rpartition('}')[2]} attribute of <{written_name(element)}>", element)
        if len(element):
            return _read_nested(element, record, field, slot, lang)
        if any(name not in (XML_LANG, XML_SPACE) and not name.startswith("{dublint}") for name in element.attrib):
            record.annotated |= {slot}
        # An element that speaks through its attributes is not empty, and a fix must not remove it.
        if (element.text or "").strip() or not (address or says_more):
            add_value(record, field, element, slot, lang)
        elif address and not tag.startswith(RDF):
            record.fields.setdefault(field, []).append(Value(address, slot=slot, line=element.sourceline))
            record.locked |= {slot}
        return slot

    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        """A new value is written as its neighbour is, or else as the field's DCMI term."""
        attributes = {"xml:lang": value.lang}
        if like is not None:
            return markup(written_name(like), _attributes_like(like, payload, value.lang), value.text)
        name = terms.xml_name(self.profile, field, simple=payload.tag == f"{OAI_DC}dc")
        if name is None:
            return None
        namespace = DCTERMS if name.prefix == "dcterms" else DC
        declared = [prefix for prefix, known in payload.nsmap.items() if known == uri(namespace)]
        if name.prefix not in declared and declared:
            return markup(f"{declared[0]}:{name.name}" if declared[0] else name.name, attributes, value.text)
        if not declared:
            attributes = {f"xmlns:{name.prefix}": uri(namespace), **attributes}
        return markup(f"{name.prefix}:{name.name}", attributes, value.text)


def _attributes_like(element: Element, payload: Element, lang: str | None) -> dict[str, str | None]:
    """For a new neighbour: the namespace that the element declares for itself, the language, and the same scheme."""
    namespace, scheme = element.nsmap.get(element.prefix), element.get(f"{XSI}type")
    declaration = f"xmlns:{element.prefix}" if element.prefix else "xmlns"
    own = {} if payload.nsmap.get(element.prefix) == namespace else {declaration: namespace}
    return {**own, "xml:lang": lang, **({"xmlns:xsi": uri(XSI), "xsi:type": scheme} if scheme else {})}


def _read_nested(element: Element, record: Record, field: str, slot: int, lang: str | None) -> int:
    """RDF's lists and labelled nodes give their items and labels. Any other markup is part of one value."""
    inside = list(element.iter())
    chosen = [node for node in inside if node.tag == f"{RDF}li"] or [element]
    for item in chosen:
        labels = (label for name in _LABELS for label in item.iterfind(f".//{name}"))
        label = item if (item.text or "").strip() else next(labels, item)
        position = slot + inside.index(label)
        about = label[0].get(f"{RDF}about") if len(label) else label.get(f"{RDF}resource")
        record.annotated |= set() if label.tag == f"{RDF}li" and not len(label) else {position}
        record.locked |= {position} if len(label) or about else set()
        if about and not "".join(label.itertext()).strip():
            record.fields.setdefault(field, []).append(Value(about, slot=position, line=label.sourceline))
        else:
            own = label.get(XML_LANG, lang)
            add_value(record, field, label, position, None if own == "x-default" else own)
    return slot + len(inside) - 1


def _comes_from_contentdm(record: Record) -> bool:
    """Its OAI identifiers end in the set's name and a number, and it lists the item's address last."""
    if record.id and len(record.collections) == 1:
        start, _, number = record.id.rpartition("/")
        if number.isdigit() and start.endswith(f":{record.collections[0]}") and start.startswith("oai:"):
            return True
    identifiers = record.fields.get("dc.identifier")
    return bool(identifiers and _CONTENTDM_ADDRESS.search(identifiers[-1].text))
