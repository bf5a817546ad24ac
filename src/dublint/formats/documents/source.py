"""XML and JSON documents as a source: one file, or all those in a folder or zip."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from dublint.formats.contentdm.pages import ExportPages, page_lists
from dublint.formats.contentdm.xml_export import is_flat_export
from dublint.formats.documents.record_finder import RECORDS_VERSION
from dublint.formats.documents.saved_harvest import missing_pages
from dublint.formats.documents.schema import XmlSchema
from dublint.formats.documents.xml_edits import EditPlan
from dublint.formats.documents.xml_records import Envelope, XmlRecords, format_of, make_dialects, skipped_content
from dublint.formats.dspace.rest_json import JsonRecords
from dublint.formats.source import InputFile, Source, file_beside
from dublint.io import Spool
from dublint.io.chunks import BadChunkBoundary, ChunkResult, gathered
from dublint.io.errors import NoRecords, UnreadableDocument
from dublint.io.package_output import Changes, EditCursor, changing
from dublint.io.packages import SingleFile
from dublint.io.xml.chunks import XmlChunk, cut_xml
from dublint.io.xml.encoding import detect_encoding, error_handler
from dublint.io.xml.patches import ElementPatch, write_patched
from dublint.io.xml.stream import XmlStream
from dublint.model import ColumnEdit, DublintError, Edit, Loss, Notice, Record

_DOCUMENT = re.compile(r"\.(?:xml|rdf|json|dc|qdc|dim|oai)(?:\.gz)?$", re.IGNORECASE)
_TABLE = re.compile(r"\.(?:csv|tsv|xlsx?|ods|jsonl|zip)(?:\.gz)?$", re.IGNORECASE)
_JSON_START = re.compile(rb"[\s\x00\xef\xbb\xbf\xff\xfe]*(?:\{|\[[\s\x00]*(?:[\[{\]]|\Z))")
_XML_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:\?xml |OAI-PMH)")


def about_member(label: str, notice: Notice) -> Notice:
    """A notice of one file among many, which must say which."""
    place = label if notice.line is None else f"{label}, line {notice.line}"
    return notice._replace(advice=f"{place}: {notice.advice}", line=None)


def unreadable_member(error: DublintError) -> Notice:
    return Notice("unreadable-record", "A file could not be read", str(error).removesuffix("."))


class DocumentSource(Source):
    is_picklable = True

    def __init__(self, file: InputFile) -> None:
        package, profile, options = file.package, file.profile, file.options
        super().__init__(package.path, package.name, profile, options)
        self._package = package
        self._alone = isinstance(package, SingleFile)
        self.format = next((format for format, _ in self._read([])), options.format or "oai-dc")
        self.has_pages = self._is_our_own() or self.format in ("contentdm-xml", "cpd")

    def _is_our_own(self) -> bool:
        """Our files of records, which may hold pages, give their version at the top."""
        if not self._alone:
            return False
        with self._package.read(self.path.name) as stream:
            match = re.search(rb'<records dublint="(\d{1,9})"', stream.read(200))
        if match and int(match[1]) > RECORDS_VERSION:
            raise DublintError.at(self.name, "this file was written by a later version of Dublint. Upgrade to read it.")
        return bool(match)

    def __iter__(self) -> Iterator[Record]:
        notices: list[Notice] = []
        pages = self._flat_pages
        for record in self._numbered(notices):
            if pages:
                pages.place(record)
            yield record
        self.notices = notices + (pages.notices if pages else [])

    def _numbered(self, notices: list[Notice]) -> Iterator[Record]:
        for number, (_, record) in enumerate(self._read(notices), 1):
            record.number = number
            yield record

    @cached_property
    def _flat_pages(self) -> ExportPages | None:
        """A custom export has the pages that a tab-delimited one has, and as little to tell them by."""
        if self.format != "contentdm-xml":
            return None
        first = next(self._numbered([]), None)
        if first is None or not is_flat_export(first):
            return None
        return ExportPages(partial(self._numbered, []), page_lists(self.options.cpd))

    def chunks(self, size: int) -> Sequence[XmlChunk | list[str]]:
        """Runs of a long file's records, or of a folder's files."""
        if self.has_pages or self.format == "dspace-json":
            return ()
        if not self._alone:
            return self._package.runs(self._members([]), size, str)
        codec, guess = detect_encoding(self._package.opener(self.path.name), self.options.encoding)
        return cut_xml(self.path, size) if codec == "utf-8" and not guess else ()

    def read_chunk(self, piece: XmlChunk | list[str], trail: ChunkResult) -> Iterator[Record]:
        found = self._read_span(piece, trail) if isinstance(piece, XmlChunk) else self._read_members(piece, trail)
        for number, (_, record) in enumerate(found, 1):
            record.number = number
            yield record

    def _read_span(self, piece: XmlChunk, trail: ChunkResult) -> Iterator[tuple[str, Record]]:
        data = piece.span.read(self.path)
        trail.lines = data.count(b"\n")
        stream = XmlStream(partial(BytesIO, piece.opening + data + piece.closing), self.name, "utf-8")
        stream.repairs = False
        reading = XmlRecords(stream, make_dialects(self.profile, self.options.format), self.options.format)
        for format, record in _records(reading):
            record.source = self.name
            yield format, record
        # Others are counted, or capped, over the whole file.
        if any(notice.rule != "skipped-content" for notice in reading.notices) or len(reading.envelopes) > 1:
            raise BadChunkBoundary
        trail.notices += reading.notices + _gaps([(self.name, reading.envelopes)], alone=True)

    def gather(self, trails: Sequence[ChunkResult]) -> None:
        if self._alone:
            self.notices = gathered(trails, lambda notice: (notice.problem, notice.value))
            return
        passed_over: list[Notice] = []
        deque(self._members(passed_over), 0)
        responses = [response for trail in trails for response in trail.more]
        self.notices = passed_over + gathered(trails) + _gaps(responses, alone=False)

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        return file_beside(self.path, name) if self._alone else None

    def _members(self, notices: list[Notice]) -> Iterator[str]:
        """Files with other suffixes are read only where there is nothing else: .cpd files repeat an export's pages."""
        found = False
        for folder, names in self._package.listings():
            for name in names:
                if self._alone or (_DOCUMENT.search(name) and self.options.format != "cpd"):
                    found = True
                    yield folder + name
                elif _TABLE.search(name):
                    notices.append(skipped_content(self._package.label(folder + name)))
        for folder, names in () if found else self._package.listings():
            for name in names:
                if name.lower().endswith(".cpd") or (self.options.format != "cpd" and self._is_xml(folder + name)):
                    found = True
                    yield folder + name
        if not found:
            hint = " To read the spreadsheets or zips in it, name each of them." if notices else ""
            raise DublintError.at(
                self.name, f"this holds no Simple Archive Format items, and no XML or JSON files.{hint}"
            )

    def _is_xml(self, member: str) -> bool:
        if not self._package.has(member):
            return False
        with self._package.read(member) as stream:
            return bool(_XML_START.match(stream.read(200)))

    def _read(self, notices: list[Notice]) -> Iterator[tuple[str, Record]]:
        trail = ChunkResult()
        yield from self._read_members(self._members(notices), trail)
        notices += trail.notices + _gaps(trail.more, self._alone)

    def _read_members(self, members: Iterable[str], trail: ChunkResult) -> Iterator[tuple[str, Record]]:
        """Each record with its format. A fault in one file of many is a notice, unless no file can be read."""
        dialects = make_dialects(self.profile, self.options.format)
        notices, failure, succeeded = trail.notices, None, False
        for member in members:
            label = self._package.label(member)
            try:
                reading = self._open(member, dialects)
                for format, record in _records(reading):
                    record.source, succeeded = label, True
                    yield format, record
            except (UnreadableDocument, NoRecords) as error:
                if self._alone:
                    raise
                failure = failure or error
                notices.append(
                    unreadable_member(error) if isinstance(error, UnreadableDocument) else skipped_content(label)
                )
                continue
            succeeded = True
            notices += reading.notices if self._alone else [about_member(label, notice) for notice in reading.notices]
            if isinstance(reading, XmlRecords) and (paged := [one for one in reading.envelopes if one.is_paged]):
                trail.more.append((label, paged))
        if failure and not succeeded:
            raise failure

    def _open(self, member: str, dialects: dict[str, XmlSchema], numbered: bool = False) -> XmlRecords | JsonRecords:
        opener, label, format = self._package.opener(member), self._package.label(member), self.options.format
        with opener() as stream:
            is_json = _JSON_START.match(stream.read(1000))
        if format and bool(is_json) != (format == "dspace-json"):
            raise NoRecords.at(
                label, f"this is {'' if is_json else 'not '}JSON, so it is not {format}. Leave out --from."
            )
        if is_json:
            return JsonRecords(opener, label, self.options.encoding)
        return XmlRecords(XmlStream(opener, label, self.options.encoding, numbered), dialects, format)

    def close(self) -> None:
        self._package.close()

    def rewrite(self, edits: Iterable[Edit], out: Path, columns: Sequence[ColumnEdit] = ()) -> list[Loss]:
        cursor = EditCursor(edits)
        dialects = make_dialects(self.profile, self.options.format)
        losses: list[Loss] = []
        with changing(self._package, out) as changes:
            for member in self._members([]):
                if cursor.finished:
                    break
                try:
                    reading = self._open(member, dialects, numbered=True)
                    if isinstance(reading, JsonRecords):
                        self._rewrite_json(reading, member, cursor, changes)
                    else:
                        losses += self._rewrite_xml(reading, member, cursor, changes)
                except (UnreadableDocument, NoRecords):
                    if self._alone:
                        raise
                    if cursor.handed_out:
                        reason = "The file can't be read to its end, so it is left as it was"
                        losses.append(Loss("dropped", reason, source=self._package.label(member)))
                cursor.handed_out = 0
        return losses

    def _rewrite_xml(self, reading: XmlRecords, member: str, cursor: EditCursor, changes: Changes) -> list[Loss]:
        patches: Spool[ElementPatch] = Spool()
        waiting: list[ElementPatch] = []  # an object's new elements may lie after its pages
        losses = []
        for record, payload, dialect in reading:
            if not record.is_page or record.parent is None:
                patches.extend(sorted(waiting, key=lambda patch: patch.ordinal))
                waiting = []
            if edit := cursor.for_next_record():
                record.source, record.number = reading.stream.name, edit.number
                plan = EditPlan(record, dialect, list(payload.iter()), [payload])
                plan.make(edit)
                waiting += plan.patches.values()
                losses += plan.losses
        patches.extend(sorted(waiting, key=lambda patch: patch.ordinal))
        if len(patches):
            with changes.replace(member) as out:
                write_patched(reading.stream, patches, out)
        return losses

    def _rewrite_json(self, reading: JsonRecords, member: str, cursor: EditCursor, changes: Changes) -> None:
        texts = Spool(reading.edited(self.profile, cursor.for_next_record), batch=50)
        if cursor.handed_out:
            with changes.replace(member) as out:
                out.writelines(text.encode(reading.codec, error_handler(reading.codec)) for text in texts)


def _records(reading: XmlRecords | JsonRecords) -> Iterator[tuple[str, Record]]:
    if isinstance(reading, JsonRecords):
        return (("dspace-json", record) for record in reading)
    return ((format_of(record, dialect), record) for record, _, dialect in reading)


def _gaps(responses: Iterable[tuple[str, list[Envelope]]], alone: bool) -> list[Notice]:
    return [notice if alone else about_member(label, notice) for label, notice in missing_pages(responses)]
