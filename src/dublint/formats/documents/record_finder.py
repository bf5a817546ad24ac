"""Find the records in an XML tree, whatever is wrapped around them, while the tree is still growing."""

from collections.abc import Iterator
from typing import NamedTuple, get_args

from dublint.formats.contentdm import xml_export
from dublint.formats.documents.identifiers import id_in
from dublint.formats.dublin_core import reader
from dublint.io.xml.elements import Element, child_text, line_of, local_name, tag_of
from dublint.io.xml.markup import DIM, OAI, OAI_DC, OAI_QDC, QDC, RDF, XOAI
from dublint.io.xml.repair import ROOT
from dublint.model import Record, Stage

RECORDS_VERSION = 1  # of the <records> wrapper that we write
_PAYLOADS = {
    f"{OAI_DC}dc": "dc",
    f"{QDC}qualifieddc": "dc",
    f"{OAI_QDC}qualifieddc": "dc",
    f"{DIM}dim": "dim",
    f"{XOAI}metadata": "xoai",
    "cpd": "cpd",
}
_SIGNS_OF_VALUES = (*_PAYLOADS, f"{RDF}Description", "{*}dcvalue", *reader.VALUE_TAGS)
OTHER_VERBS = ("Identify", "ListSets", "ListMetadataFormats", "ListIdentifiers")
_PROTOCOL = frozenset(("responseDate", "request", "error", "resumptionToken", *OTHER_VERBS))
# Marks an element whose finished records have been taken out. It holds their tag if only their titles give them away.
_WRAPPER = "{dublint}wrapper"
_HEADER = f"{OAI}header"
_METADATA = f"{OAI}metadata"
_HEADER_PARTS = {OAI + name: name for name in ("identifier", "datestamp", "setSpec")}


class Found(NamedTuple):
    # dc, dim, dcvalue, xoai, plain or cpd: the dialect of the payload. Otherwise deleted, unknown (a record with no
    # payload that can be read), protocol (an OAI-PMH response's own element) or other.
    kind: str
    element: Element
    payload: Element
    header: Element | None = None
    unread: tuple[Element, ...] = ()  # further descriptions in the record, such as those of its files


def find_records(root: Element, finished: bool) -> Iterator[Found]:
    return _walk(root, finished, -1 if root.tag == ROOT else 0)


def _walk(node: Element, finished: bool, depth: int) -> Iterator[Found]:
    if _is_unit(node) or not _is_wrapper(node, finished, depth):
        if finished:
            yield _identify(node, depth)
        return
    if node.get(_WRAPPER) is None:
        titled = (tag_of(child) for child in node if depth == 0 and xml_export.has_plain_tags(child, False))
        node.set(_WRAPPER, next(titled, ""))
    done = len(node) if finished else len(node) - 1
    for child in node[:done]:
        if usual := _usual_record(child):
            yield usual
        else:
            yield from _walk(child, True, depth + 1)
    if not finished and len(node):
        child = node  # while Python holds an element, removing it is slow
        del node[:done]
        yield from _walk(node[0], False, depth + 1)


def _usual_record(node: Element) -> Found | None:
    """The shape that OAI-PMH prescribes spares the search."""
    if len(node) != 2 or (header := node[0]).tag != _HEADER or header.keys():
        return None
    if len(metadata := node[1]) != 1 or metadata.tag != _METADATA:
        return None
    known = _PAYLOADS.get(tag_of(payload := metadata[0]))
    return Found(known, node, payload, header) if known else None


def _is_unit(node: Element) -> bool:
    """Whether its start alone shows that it is read as a whole."""
    tag = tag_of(node)
    name = tag.rpartition("}")[2]
    if name in ("record", "Record", "qualifieddc") or name in _PROTOCOL or tag in _PAYLOADS:
        return True
    if tag == f"{RDF}Description" or node.get(f"{RDF}about") is not None:
        return True
    return node.find("{*}header/{*}identifier") is not None and node.find("{*}metadata") is not None


def _is_wrapper(node: Element, finished: bool, depth: int) -> bool:
    if depth < 0 or node.get(_WRAPPER) is not None:
        return True
    last = None if finished or not len(node) else node[-1]
    for child in node:
        if reader.is_value(tag_of(child)) or reader.is_group(child):
            continue
        if child is not last and _is_record(child, depth + 1):
            return True
        if len(child) and not _is_unit(child) and _is_wrapper(child, child is not last, depth + 1):
            return True
    return False


def _is_record(node: Element, depth: int) -> bool:
    """An OAI-PMH response's own elements count too, so that a response without records is looked into."""
    if not len(node):
        return tag_of(node).startswith(OAI) and local_name(node) in _PROTOCOL
    return _is_unit(node) or _dialect(node) is not None or (depth <= 1 and xml_export.has_plain_tags(node, False))


def _dialect(node: Element) -> str | None:
    if known := _PAYLOADS.get(tag_of(node)):
        return known
    if reader.has_values(node):
        return "dc"
    if next(node.iterchildren("{*}dcvalue"), None) is not None or (node.tag == "dublin_core" and not len(node)):
        return "dcvalue"
    return None


def _identify(node: Element, depth: int) -> Found:
    name = local_name(node)
    if name in _PROTOCOL:
        return Found("protocol", node, node)
    if name.lower() == "record" or (node.find("{*}header") is not None and _is_unit(node)):
        return _open_envelope(node)
    if dialect := _dialect(node):
        return Found(dialect, node, node)
    is_like_the_others = len(node) and (parent := node.getparent()) is not None and parent.get(_WRAPPER) == node.tag
    is_plain = is_like_the_others or (depth <= 1 and xml_export.has_plain_tags(node, False))
    return Found("plain" if is_plain else "other", node, node)


def _open_envelope(node: Element) -> Found:
    header = node.find("{*}header")
    marks = (node.get("deleted"), node.get("status"), None if header is None else header.get("status"))
    if any(mark and mark.lower() in ("true", "deleted") for mark in marks):
        return Found("deleted", node, node, header)
    if len(node) and (known := _PAYLOADS.get(tag_of(node[-1]))):
        return Found(known, node, node[-1], header)
    parts = [part for part in node if len(part) and part is not header and local_name(part) != "about"]
    if dialect := _dialect(node):
        return Found(dialect, node, node, header)
    if described := [one for part in parts for one in _descriptions(part)]:
        dialect, payload = max(described, key=lambda one: len(described) > 1 and _has_title(one[1]))
        return Found(dialect, node, payload, header, tuple(other for _, other in described if other is not payload))
    wrapped = [payload for part in parts if local_name(part) == "metadata" for payload in (part, part[0])]
    for payload in wrapped or [node]:
        if xml_export.has_plain_tags(payload, True):
            return Found("plain", node, payload, header)
    return Found("unknown", node, wrapped[-1] if wrapped else node, header)


def _descriptions(node: Element) -> Iterator[tuple[str, Element]]:
    """The outermost elements that hold values, each with its dialect."""
    if dialect := _dialect(node):
        yield dialect, node
    elif len(node) == 1 or next(node.iter(*_SIGNS_OF_VALUES), None) is not None:
        for child in node:
            yield from _descriptions(child)


def _has_title(payload: Element) -> bool:
    return payload.find("{*}title") is not None


def start_record(found: Found) -> Record:
    """A record that has all that the wrapper says of it, and no values yet."""
    _, element, payload, header, _ = found
    record = Record(line=line_of(element))
    if header is not None:
        record.stage = "harvested"
        for part in header:
            name = _HEADER_PARTS.get(tag_of(part)) or local_name(part)
            text = (part.text or "").strip()
            if name == "setSpec":
                record.collections += (text,) if text else ()
            elif name == "identifier":
                record.id = id_in(text)
            elif name == "datestamp":
                record.extra = {"datestamp": text}
    elif element is not payload:
        _read_loose_header(element, record)
    return record


def _read_loose_header(envelope: Element, record: Record) -> None:
    """Harvesters' dumps, and our own files of records, say it in attributes or in children of their own."""
    get = envelope.get
    record.id = (
        get("id") or get("identifier") or child_text(envelope, "identifier") or child_text(envelope, "id") or None
    )
    if stamp := get("timestamp") or get("datestamp") or child_text(envelope, "datestamp"):
        record.extra = {"datestamp": stamp}
    named = (part.text for part in envelope.iterchildren("{*}setSpec", "collection"))
    record.collections = tuple(filter(None, named))
    stages: tuple[Stage, ...] = get_args(Stage)
    record.stage = next((stage for stage in stages if stage == get("stage")), "harvested" if record.id else "new")
    record.parent = get("parent")
    record.is_page = record.parent is not None or get("page") is not None
    record.position = int(page) if (page := get("page", "")).isdecimal() and len(page) < 10 else None
