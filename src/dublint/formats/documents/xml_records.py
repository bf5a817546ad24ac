"""One reading of one XML file: find its records in any wrapper while the tree grows, and read or rewrite them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

from dublint.formats.documents.identifiers import id_in
from dublint.formats.documents.schema import DeclaredReader, Document, OpenOutput, SchemaReader
from dublint.formats.documents.xml_edits import EditPlan
from dublint.formats.registry import XmlSchema, harvestable_formats, readable_formats, resolved
from dublint.formats.source import EditCursor
from dublint.io import Spool
from dublint.io.errors import MAX_LISTED_REPAIRS, NoRecords, UnreadableDocument
from dublint.io.xml.elements import Element, child_text, line_of, local_name, namespace_of, tag_of, written_name
from dublint.io.xml.markup import OAI, RDF
from dublint.io.xml.repair import ROOT, UNMASK
from dublint.io.xml.stream import ElementPatch, XmlStream, write_patched
from dublint.model import DublintError, Message, Notice, Option, Record, Stage, Trait
from dublint.profile import Profile
from dublint.profile.conditions import either

_OTHER_VERBS = ("Identify", "ListSets", "ListMetadataFormats", "ListIdentifiers")
_PROTOCOL = frozenset(("responseDate", "request", "error", "resumptionToken", *_OTHER_VERBS))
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


class _RecordFinder:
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


LEAVE_OUT_FROM = Message(". Leave out ", Option("from"), ".")


class Readers:
    """A reader for each registered format of documents, by its name. `wanted` is the format that the user named."""

    def __init__(self, profile: Profile, wanted: str | None = None) -> None:
        self.xml: dict[str, SchemaReader] = {}
        self.json: dict[str, Callable[..., Document]] = {}
        made: dict[Any, SchemaReader] = {}  # two formats may share one
        for name, format in readable_formats().items():
            if isinstance(format.schema, XmlSchema):
                self.xml[name] = DeclaredReader(profile, name, format.schema)
            elif kind := resolved(format.schema):
                if issubclass(kind, Document):
                    self.json[name] = kind
                else:
                    self.xml[name] = made.setdefault(kind, kind(profile, wanted))
        self.wanted = self.xml.get(wanted or "")
        self.plainest = harvestable_formats()[-1][0].name  # the format of simple Dublin Core


@dataclass
class Envelope:
    """What an OAI-PMH response says besides its records."""

    date: str | None = None
    request: dict[str, str] = field(default_factory=dict)
    errors: list[tuple[str, str]] = field(default_factory=list)  # code and message
    token: str | None = None
    token_attributes: dict[str, str] = field(default_factory=dict)
    token_line: int | None = None
    other_verb: str | None = None

    @property
    def is_paged(self) -> bool:
        """Whether the response is one of several that make up a list."""
        return self.token is not None or "resumptionToken" in self.request

    def note(self, element: Element) -> None:
        """Take in one of the response's own elements."""
        name, text = local_name(element), (element.text or "").strip()
        attributes = {key: value for key, value in element.items() if "}" not in key}
        if name == "responseDate":
            self.date = text
        elif name == "request":
            self.request = attributes
        elif name == "error":
            self.errors.append((attributes.get("code", ""), text))
        elif name == "resumptionToken":
            self.token, self.token_attributes, self.token_line = text, attributes, element.sourceline
        elif name in _OTHER_VERBS:
            self.other_verb = name


class XmlRecords(Document):
    """The records of an XML file."""

    def __init__(self, stream: XmlStream, readers: Readers) -> None:
        self.stream = stream
        self.notices = stream.notices
        self.envelopes: list[Envelope] = []
        self.finder = _RecordFinder(list(dict.fromkeys(readers.xml.values())))
        self._readers = readers
        self._unknown: list[Notice] = []
        self._unknown_count = 0
        self._skipped: dict[str, int | None] = {}

    def __iter__(self) -> Iterator[tuple[str, Record]]:
        for found, reader in self._readable():
            for _, record in self.read(found, reader):
                yield self._format_of(record, reader), record

    def _readable(self) -> Iterator[tuple[FoundElement, SchemaReader]]:
        """Raises NoRecords or UnreadableDocument at the end if nothing was a record, not even a deleted one."""
        seen = False
        for found in self.found():
            seen = seen or found.kind != "unknown"
            if not isinstance(found.kind, str):
                yield found, found.kind
        if not seen:
            self._explain_emptiness()
        for envelope in self.envelopes:
            for code, message in envelope.errors:
                if code != "noRecordsMatch":
                    problem = "The repository answered with an error in place of records"
                    self.notices.append(Notice("unreadable-record", problem, message, value=code))

    def found(self) -> Iterator[FoundElement]:
        """The records' elements, whether or not they can be read. Each lasts until the next is asked for."""
        for found in self.stream.read(self.finder):
            if found.kind == "protocol":
                if not self.envelopes or local_name(found.element) == "responseDate":
                    self.envelopes.append(Envelope())
                self.envelopes[-1].note(found.element)
            elif found.kind == "other":
                self._skip(found.element)
            else:
                if found.kind == "unknown":
                    self._note_unknown(found)
                for element in found.unread:
                    self._skip(element)
                yield found
        self.notices += self._unknown
        if more := self._unknown_count - len(self._unknown):
            self.notices.append(Notice("unreadable-record", self._unknown[0].problem, f"nor do {more:,} more"))
        for reader in self._readers.xml.values():
            self._skipped |= reader.skipped
            reader.skipped.clear()
        self.notices += [skipped_content(what, line) for what, line in self._skipped.items()]

    def _skip(self, element: Element) -> None:
        if len(self._skipped) < MAX_LISTED_REPAIRS and "".join(element.itertext()).strip():
            self._skipped.setdefault(f"<{written_name(element)}>", element.sourceline)

    def read(self, found: FoundElement, reader: SchemaReader) -> list[tuple[Element, Record]]:
        """The record and then its pages, each with the element that its slots count from."""
        record = start_record(found)
        records = reader.records(found.payload, record)
        if wanted := self._readers.wanted:
            if wanted is not reader and not (wanted.names_are_fields and reader.names_are_fields):
                cause = f"this record is {self._format_of(record, reader)}, not {wanted.wanted or wanted.format}"
                raise DublintError.at(self.stream.name, cause + LEAVE_OUT_FROM, record.line)
            wanted.adopt(record)
        for _, one in records:
            one.source = self.stream.name
            if self.stream.repairer.masked:
                unmask(one)
        return records

    def _format_of(self, record: Record, reader: SchemaReader) -> str:
        return self._readers.plainest if Trait.SIMPLE in record.traits else reader.format

    def rewrite(self, cursor: EditCursor, open_output: OpenOutput) -> None:
        """Patch the edited elements. A record can be deleted if its element is no more than it, nor the whole file."""
        patches: Spool[ElementPatch] = Spool()
        for found, reader in self._readable():
            made: list[ElementPatch] = []  # an object's new elements may lie after its pages
            records, parent = self.read(found, reader), found.element.getparent()
            is_alone = [payload for payload, _ in records] == [found.payload]
            can_delete = is_alone and parent is not None and parent.tag != ROOT
            for payload, record in records:
                edit = cursor.take(record, ("delete",) if can_delete else ())
                if edit and edit.action == "delete":
                    made.append(ElementPatch.of(found.element, remove=True))
                elif edit:
                    plan = EditPlan(record, reader, list(payload.iter()), [payload])
                    cursor.losses += plan.make(edit)
                    made += plan.patches.values()
            patches.extend(sorted(made, key=lambda patch: patch.ordinal))
        if len(patches):
            with open_output() as out:
                write_patched(self.stream, patches, out)

    def _note_unknown(self, found: FoundElement) -> None:
        self._unknown_count += 1
        if len(self._unknown) < MAX_LISTED_REPAIRS:
            namespace = namespace_of(found.payload)
            held = f"<{local_name(found.payload)}>" + (f" of {namespace}" if namespace else "")
            in_order = sorted(harvestable_formats(), key=lambda pair: pair[0].order)
            advice = f"it is {held}. Export or harvest the records as {either(oai.prefix for _, oai in in_order)}"
            if not len(found.payload) or (found.header is not None and found.payload is found.element):
                advice = "it has no metadata, although it is not marked as deleted"
            record = start_record(found)
            problem = "A record holds no Dublin Core"
            self._unknown.append(Notice("unreadable-record", problem, advice, value=record.id, line=record.line))

    def _explain_emptiness(self) -> None:
        name = self.stream.name
        if self._unknown:
            cause = f"no record holds Dublin Core. As for the first, {self._unknown[0].advice}."
            raise UnreadableDocument.at(name, cause)
        if not self.envelopes and self._skipped:
            cause = f"no Dublin Core records were found in this XML, only {next(iter(self._skipped))}."
            raise NoRecords.at(name, cause)
        for envelope in self.envelopes:
            if verb := envelope.other_verb:
                cause = f"this is an OAI-PMH {verb} response. Records come from ListRecords or GetRecord."
                raise NoRecords.at(name, cause)
            for code, message in envelope.errors:
                if code != "noRecordsMatch":
                    cause = f"the repository answered with the error {code} ({message}), not records."
                    raise UnreadableDocument.at(name, cause)


def skipped_content(what: str, line: int | None = None) -> Notice:
    """The notice of an element, an attribute or a file that was not read."""
    problem = "Something that is not Dublin Core metadata was passed over"
    advice = f"{what} is not checked or converted, and fixing leaves it as it is"
    return Notice("skipped-content", problem, advice, value=what, line=line)


def unmask(record: Record) -> None:
    """Put back the characters that XML forbids, so that the check sees them."""
    for values in record.fields.values():
        values[:] = [value._replace(text=value.text.translate(UNMASK)) for value in values]
    record.parts = {slot: tuple(one.translate(UNMASK) for one in pieces) for slot, pieces in record.parts.items()}
    record.id = record.id and record.id.translate(UNMASK)
