"""Find the records in an XML tree, whatever is wrapped around them, while the tree is still growing."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, get_args

from dublint.formats.documents.identifiers import id_in
from dublint.formats.documents.schema import SchemaReader
from dublint.io.xml.elements import Element, child_text, line_of, local_name, tag_of
from dublint.io.xml.markup import OAI, RDF
from dublint.io.xml.repair import ROOT
from dublint.model import Record, Stage

RECORDS_VERSION = 1  # of the <records> wrapper that we write
OTHER_VERBS = ("Identify", "ListSets", "ListMetadataFormats", "ListIdentifiers")
_PROTOCOL = frozenset(("responseDate", "request", "error", "resumptionToken", *OTHER_VERBS))
_WHOLE = _PROTOCOL | {"record", "Record", "qualifieddc"}  # in any namespace
# Marks an element whose finished records have been taken out. It holds their tag if they only resemble records.
_WRAPPER = "{dublint}wrapper"
_HEADER = f"{OAI}header"
_METADATA = f"{OAI}metadata"
_HEADER_PARTS = {OAI + name: name for name in ("identifier", "datestamp", "setSpec")}


class FoundElement(NamedTuple):
    """A finished element that is a record, or that stands where a record might."""

    # The reader of its payload, or else: a deleted record, one whose payload can't be read, an OAI-PMH response's own
    # element, or something other.
    kind: SchemaReader | Literal["deleted", "unknown", "protocol", "other"]
    element: Element
    payload: Element
    header: Element | None = None
    unread: tuple[Element, ...] = ()  # further descriptions in the record, such as those of its files


class RecordFinder:
    """Asks these readers which elements are their records."""

    def __init__(self, readers: Sequence[SchemaReader]) -> None:
        self._readers = readers
        self._by_tag = {tag: reader for reader in readers for tag in reader.record_tags}
        self._by_values = [reader for reader in reversed(readers) if reader.value_tags]
        self._signs = (*self._by_tag, f"{RDF}Description", *(tag for one in readers for tag in one.value_tags))
        self.resembled: SchemaReader | None = None  # the reader of the elements that _WRAPPER names

    def __call__(self, root: Element, finished: bool) -> Iterator[FoundElement]:
        """What is finished in the tree so far. It is removed from the tree once it has been given."""
        return self._walk(root, finished, -1 if root.tag == ROOT else 0)

    def _walk(self, node: Element, finished: bool, depth: int) -> Iterator[FoundElement]:
        if self._is_whole(node) or not self._is_wrapper(node, finished, depth):
            if finished:
                yield self._identify(node, depth)
            return
        if node.get(_WRAPPER) is None:
            node.set(_WRAPPER, next((tag_of(child) for child in node if depth == 0 and self._resembles(child)), ""))
        done = len(node) if finished else len(node) - 1
        for child in node[:done]:
            if usual := self._usual_record(child):
                yield usual
            else:
                yield from self._walk(child, True, depth + 1)
        if not finished and len(node):
            child = node  # while Python holds an element, removing it is slow
            del node[:done]
            yield from self._walk(node[0], False, depth + 1)

    def _usual_record(self, node: Element) -> FoundElement | None:
        """The shape that OAI-PMH prescribes spares the search."""
        if len(node) != 2 or (header := node[0]).tag != _HEADER or header.keys():
            return None
        if len(metadata := node[1]) != 1 or metadata.tag != _METADATA:
            return None
        reader = self._by_tag.get(tag_of(payload := metadata[0]))
        return FoundElement(reader, node, payload, header) if reader else None

    def _is_whole(self, node: Element) -> bool:
        """Whether its start alone shows that it is read as a whole."""
        if local_name(node) in _WHOLE or node.tag in self._by_tag:
            return True
        if node.tag == f"{RDF}Description" or node.get(f"{RDF}about") is not None:
            return True
        return node.find("{*}header/{*}identifier") is not None and node.find("{*}metadata") is not None

    def _is_wrapper(self, node: Element, finished: bool, depth: int) -> bool:
        if depth < 0 or node.get(_WRAPPER) is not None:
            return True
        last = None if finished or not len(node) else node[-1]
        for child in node:
            for reader in self._by_values:
                if reader.is_value(child):
                    break
            else:
                if child is not last and self._is_record(child, depth + 1):
                    return True
                if len(child) and not self._is_whole(child) and self._is_wrapper(child, child is not last, depth + 1):
                    return True
        return False

    def _is_record(self, node: Element, depth: int) -> bool:
        """An OAI-PMH response's own elements count too, so that a response without records is looked into."""
        if not len(node):
            return tag_of(node).startswith(OAI) and local_name(node) in _PROTOCOL
        return bool(self._is_whole(node) or self._reader_of(node) or (depth <= 1 and self._resembles(node)))

    def _reader_of(self, node: Element) -> SchemaReader | None:
        return self._by_tag.get(tag_of(node)) or next((one for one in self._by_values if one.holds_values(node)), None)

    def _resembles(self, node: Element, in_record: bool = False) -> SchemaReader | None:
        reader = next((one for one in self._readers if one.resembles(node, in_record)), None)
        self.resembled = reader or self.resembled
        return reader

    def _identify(self, node: Element, depth: int) -> FoundElement:
        name = local_name(node)
        if name in _PROTOCOL:
            return FoundElement("protocol", node, node)
        if name.lower() == "record" or (node.find("{*}header") is not None and self._is_whole(node)):
            return self._unwrap(node)
        reader = self._reader_of(node)
        if not reader and len(node) and (parent := node.getparent()) is not None and parent.get(_WRAPPER) == node.tag:
            reader = self.resembled
        return FoundElement(reader or (depth <= 1 and self._resembles(node)) or "other", node, node)

    def _unwrap(self, node: Element) -> FoundElement:
        header = node.find("{*}header")
        marks = (node.get("deleted"), node.get("status"), None if header is None else header.get("status"))
        if any(mark and mark.lower() in ("true", "deleted") for mark in marks):
            return FoundElement("deleted", node, node, header)
        if len(node) and (reader := self._by_tag.get(tag_of(node[-1]))):
            return FoundElement(reader, node, node[-1], header)
        if reader := self._reader_of(node):
            return FoundElement(reader, node, node, header)
        parts = [part for part in node if len(part) and part is not header and local_name(part) != "about"]
        if described := [one for part in parts for one in self._descriptions(part)]:
            reader, payload = max(described, key=lambda one: len(described) > 1 and one[1].find("{*}title") is not None)
            return FoundElement(reader, node, payload, header, tuple(one for _, one in described if one is not payload))
        wrapped = [payload for part in parts if local_name(part) == "metadata" for payload in (part, part[0])]
        for payload in wrapped or [node]:
            if reader := self._resembles(payload, True):
                return FoundElement(reader, node, payload, header)
        return FoundElement("unknown", node, wrapped[-1] if wrapped else node, header)

    def _descriptions(self, node: Element) -> Iterator[tuple[SchemaReader, Element]]:
        """The outermost elements that hold values, each with its reader."""
        if reader := self._reader_of(node):
            yield reader, node
        elif len(node) == 1 or next(node.iter(*self._signs), None) is not None:
            for child in node:
                yield from self._descriptions(child)


def start_record(found: FoundElement) -> Record:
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
