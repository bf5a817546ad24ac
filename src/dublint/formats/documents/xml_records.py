"""One reading of one XML file, as records."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from dublint.formats.contentdm.xml_export import Cpd, PlainTags
from dublint.formats.documents.record_finder import OTHER_VERBS, Found, find_records, start_record
from dublint.formats.documents.schema import XmlSchema
from dublint.formats.dspace.dim import DcValues, Dim
from dublint.formats.dspace.xoai import Xoai
from dublint.formats.dublin_core.reader import DublinCore
from dublint.io.errors import NoRecords, UnreadableDocument
from dublint.io.limits import MAX_LISTED_REPAIRS
from dublint.io.xml.elements import Element, local_name, tag_of, written_name
from dublint.io.xml.repair import UNMASK
from dublint.io.xml.stream import XmlStream
from dublint.model import DublintError, Notice, Record, Trait
from dublint.profile import Profile


class Located(NamedTuple):
    """A record with the element that its slots count from. The element lasts until the next is read."""

    record: Record
    payload: Element
    dialect: XmlSchema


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
        return self.token is not None or "resumptionToken" in self.request

    def note(self, element: Element) -> None:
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
        elif name in OTHER_VERBS:
            self.other_verb = name


def make_dialects(profile: Profile, format: str | None = None) -> dict[str, XmlSchema]:
    return {
        "dc": DublinCore(profile),
        "dim": Dim(profile),
        "dcvalue": DcValues(profile),
        "xoai": Xoai(profile),
        "plain": PlainTags(profile, format == "contentdm-xml"),
        "cpd": Cpd(profile),
    }


class XmlRecords:
    """`format` is the one that the user settled, if any. The notices are complete once it has been read through."""

    def __init__(self, stream: XmlStream, dialects: dict[str, XmlSchema], format: str | None = None) -> None:
        self.stream = stream
        self.notices = stream.notices
        self.envelopes: list[Envelope] = []
        self._dialects = dialects
        self._format = format
        self._unknown: list[Notice] = []
        self._unknown_count = 0
        self._skipped: dict[str, int | None] = {}

    def __iter__(self) -> Iterator[Located]:
        """Raises NoRecords or Unreadable at the end if nothing in the file was a record, not even a deleted one."""
        seen = False
        for found in self.found():
            seen = seen or found.kind != "unknown"
            if found.kind not in ("deleted", "unknown"):
                yield from self.read(found)
        if not seen:
            self._explain_emptiness()
        for envelope in self.envelopes:
            for code, message in envelope.errors:
                if code != "noRecordsMatch":
                    problem = "The repository answered with an error in place of records"
                    self.notices.append(Notice("unreadable-record", problem, message, value=code))

    def found(self) -> Iterator[Found]:
        """The records' elements, whether or not they can be read."""
        for found in self.stream.read(find_records):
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
        self._gather_notices()

    def _skip(self, element: Element) -> None:
        if len(self._skipped) < MAX_LISTED_REPAIRS and "".join(element.itertext()).strip():
            self._skipped.setdefault(f"<{written_name(element)}>", element.sourceline)

    def read(self, found: Found) -> list[Located]:
        """The record, and then its pages."""
        dialect = self._dialects[found.kind]
        record = start_record(found)
        located = []
        if found.kind != "cpd":
            dialect.read(found.payload, record)
            located.append(Located(record, found.payload, dialect))
        if self._format:
            self._settle(record, dialect)
        located += [Located(page, element, dialect) for element, page in dialect.pages(found.payload, record)]
        if self.stream.masked:
            for one in located:
                unmask(one.record)
        return located

    def _settle(self, record: Record, dialect: XmlSchema) -> None:
        if self._format == "oai-dc" and dialect.format in ("qdc", "contentdm-xml"):
            record.traits |= Trait.SIMPLE
        elif self._format == "qdc" and dialect.format in ("qdc", "contentdm-xml"):
            record.traits &= ~Trait.SIMPLE
        elif self._format != dialect.format and (self._format, dialect.format) != ("contentdm-xml", "qdc"):
            cause = f"this record is {format_of(record, dialect)}, not {self._format}. Leave out --from."
            raise DublintError.at(self.stream.name, cause, record.line)

    def _note_unknown(self, found: Found) -> None:
        self._unknown_count += 1
        if len(self._unknown) < MAX_LISTED_REPAIRS:
            namespace = tag_of(found.payload).rpartition("}")[0][1:]
            held = f"<{local_name(found.payload)}>" + (f" of {namespace}" if namespace else "")
            advice = f"it is {held}. Export or harvest the records as oai_dc, qdc, dim or xoai"
            if not len(found.payload) or (found.header is not None and found.payload is found.element):
                advice = "it has no metadata, although it is not marked as deleted"
            record = start_record(found)
            problem = "A record holds no Dublin Core"
            self._unknown.append(Notice("unreadable-record", problem, advice, value=record.id, line=record.line))

    def _gather_notices(self) -> None:
        self.notices += self._unknown
        if more := self._unknown_count - len(self._unknown):
            self.notices.append(Notice("unreadable-record", self._unknown[0].problem, f"nor do {more:,} more"))
        for dialect in self._dialects.values():
            self._skipped |= dialect.skipped
            dialect.skipped.clear()
        self.notices += [skipped_content(what, line) for what, line in self._skipped.items()]

    def _explain_emptiness(self) -> None:
        name = self.stream.name
        if self._unknown:
            raise UnreadableDocument.at(
                name, f"no record holds Dublin Core. As for the first, {self._unknown[0].advice}."
            )
        if not self.envelopes and self._skipped:
            raise NoRecords.at(
                name, f"no Dublin Core records were found in this XML, only {next(iter(self._skipped))}."
            )
        for envelope in self.envelopes:
            if envelope.other_verb:
                cause = (
                    f"this is an OAI-PMH {envelope.other_verb} response. Records come from ListRecords or GetRecord."
                )
                raise NoRecords.at(name, cause)
            for code, message in envelope.errors:
                if code != "noRecordsMatch":
                    raise UnreadableDocument.at(
                        name, f"the repository answered with the error {code} ({message}), not records."
                    )


def skipped_content(what: str, line: int | None = None) -> Notice:
    advice = f"{what} is not checked or converted, and fixing leaves it as it is"
    return Notice(
        "skipped-content", "Something that is not Dublin Core metadata was passed over", advice, None, what, line
    )


def format_of(record: Record, dialect: XmlSchema) -> str:
    return "oai-dc" if Trait.SIMPLE in record.traits else dialect.format


def unmask(record: Record) -> None:
    """Puts back the characters that XML forbids, so that the checker sees them."""
    for values in record.fields.values():
        values[:] = [value._replace(text=value.text.translate(UNMASK)) for value in values]
    record.id = record.id and record.id.translate(UNMASK)
