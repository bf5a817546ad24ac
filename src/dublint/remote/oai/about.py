"""A record's `about` containers: its provenance, and the pages and traits that only another Dublint understands."""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from urllib.parse import urljoin

from dublint.formats.documents.identifiers import as_iri
from dublint.formats.dspace.dim import Dim
from dublint.io.xml.elements import Element, child_text
from dublint.io.xml.markup import XSI, legal, markup, start_tag, uri
from dublint.model import Record, Trait
from dublint.profile import Profile
from dublint.remote.oai.protocol import is_stamp, read_time, stamp

MAX_ORIGINS = 50  # two aggregators that harvest each other would lengthen the chain for ever
PROVENANCE = "http://www.openarchives.org/OAI/2.0/provenance"
STRUCTURE = "urn:dublint:structure:1"
# Keys of a harvested record's `extra`.
_BASE_URL, _NAMESPACE, _EARLIER = "oai-base-url", "oai-namespace", "oai-earlier-origins"
_TRAITS = {"simple": Trait.SIMPLE, "contentdm": Trait.CONTENTDM}


class Origin(NamedTuple):
    """One step in a record's provenance: an `originDescription` element."""

    harvested: str
    altered: bool
    base_url: str
    identifier: str
    datestamp: str
    namespace: str


def note_origin(record: Record, base_url: str, namespace: str, about: Iterable[Element]) -> None:
    """Store in a harvested record's `extra` where it came from, and the earlier origins that `about` gives."""
    found = (node for part in about for node in part.iter(f"{{{PROVENANCE}}}originDescription"))
    earlier = [_origin(node) for node in found][: MAX_ORIGINS - 1]
    record.extra = {**record.extra, _BASE_URL: base_url, _NAMESPACE: namespace}
    if earlier:
        record.extra = {**record.extra, _EARLIER: json.dumps(earlier)}


def namespace_of(record: Record) -> str:
    """The namespace of the metadata format that a record was harvested in."""
    return record.extra.get(_NAMESPACE, "")


def _origin(node: Element) -> Origin:
    texts = (child_text(node, name) for name in ("baseURL", "identifier", "datestamp", "metadataNamespace"))
    return Origin(node.get("harvestDate", ""), node.get("altered", "").strip() in ("true", "1"), *texts)


def origins_of(record: Record, harvested: str, altered: bool, namespace: str) -> list[Origin]:
    """A record's provenance, latest first, for serving it in `namespace`. Empty if it was not harvested.

    A record counts as altered if it is served in another format than it came in.
    """
    extra = record.extra
    if _BASE_URL not in extra:
        return []
    came_in = namespace_of(record)
    said = (extra[_BASE_URL], record.id or "", extra.get("datestamp", ""), came_in)
    latest = Origin(harvested, altered or came_in != namespace, *said)
    try:
        earlier = [
            Origin(str(date), bool(changed), *map(str, rest))
            for date, changed, *rest in json.loads(extra.get(_EARLIER, "[]"))
        ]
    except (ValueError, TypeError, RecursionError):  # a JSON Lines file can put anything in `extra`
        earlier = []
    return [latest, *earlier][:MAX_ORIGINS]


def provenance_xml(origins: Sequence[Origin]) -> str:
    """The origins as a `provenance` element, each nested in the one before."""
    attributes = {"xmlns": PROVENANCE, "xmlns:xsi": uri(XSI), "xsi:schemaLocation": f"{PROVENANCE} {PROVENANCE}.xsd"}
    parts = [start_tag("provenance", attributes)]
    for origin in origins:
        harvested = _valid_time(origin.harvested, origins[0].harvested)
        parts += [
            start_tag("originDescription", {"harvestDate": harvested, "altered": str(origin.altered).lower()}),
            markup("baseURL", {}, legal(origin.base_url)),
            markup("identifier", {}, as_iri(legal(origin.identifier))),
            markup("datestamp", {}, _valid_time(origin.datestamp, harvested)),
            markup("metadataNamespace", {}, legal(origin.namespace)),
        ]
    return "".join(parts) + "</originDescription>" * len(origins) + "</provenance>"


def _valid_time(text: str, otherwise: str) -> str:
    if is_stamp(text):
        return text
    return stamp(moment) if (moment := read_time(text)) else otherwise


def structure_xml(record: Record, pages: Sequence[tuple[Record, str]], base_url: str) -> str | None:
    """The `structure` element for a record's traits and its pages, each given with its XML. None if it has neither."""
    if not pages and not _traits(record):
        return None
    # OAI-PMH demands a schema of whatever stands in `about`. The server has this one among its files.
    schema = f"{STRUCTURE} {urljoin(base_url, 'static/structure-1.xsd')}"
    attributes = {"xmlns": STRUCTURE, "xmlns:xsi": uri(XSI), "xsi:schemaLocation": schema, "traits": _traits(record)}
    parts = [start_tag("structure", attributes)]
    parts += [f"{start_tag('page', {'traits': _traits(page)})}{dim}</page>" for page, dim in pages]
    return "".join(parts) + "</structure>"


def _traits(record: Record) -> str | None:
    return " ".join(name for name, trait in _TRAITS.items() if trait in record.traits) or None


def read_structure(record: Record, about: Iterable[Element], profile: Profile) -> list[Record]:
    """Set a harvested record's traits from its `structure` element, and return the pages in it."""
    pages: list[Record] = []
    for part in (part for part in about if part.tag == f"{{{STRUCTURE}}}structure"):
        record.traits |= _read_traits(part)
        for node in part.iterchildren(f"{{{STRUCTURE}}}page"):
            position = len(pages) + 1
            page = Record(id=f"{record.id}#{position}", parent=record.id, is_page=True, position=position)
            page.stage, page.traits, page.collections = record.stage, _read_traits(node), record.collections
            for payload in node.iterchildren(*Dim.record_tags):
                Dim(profile).read(payload, page)
            pages.append(page)
    return pages


def _read_traits(node: Element) -> Trait:
    return Trait(sum(trait for name, trait in _TRAITS.items() if name in node.get("traits", "").split()))
