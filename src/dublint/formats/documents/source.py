"""XML and JSON documents as a source: one file, or all those in a folder or zip."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO

from dublint.formats.documents.schema import DeclaredReader, Document, SchemaReader
from dublint.formats.documents.writing import RECORDS_VERSION
from dublint.formats.documents.xml_records import LEAVE_OUT_FROM, Envelope, Readers, XmlRecords, skipped_content
from dublint.formats.source import EditCursor, InputFile, Source, file_beside
from dublint.io.chunks import BadChunkBoundary, ChunkResult, XmlChunk, cut_xml, gathered
from dublint.io.errors import NoRecords, UnreadableDocument
from dublint.io.packages import SingleFile, changing
from dublint.io.xml.elements import written_name
from dublint.io.xml.stream import XmlStream
from dublint.model import ColumnEdit, DublintError, Edit, Loss, Message, Notice, Record, Value

_DOCUMENT = re.compile(r"\.(?:xml|rdf|json|dc|qdc|dim|oai)(?:\.gz)?$", re.IGNORECASE)
_TABLE = re.compile(r"\.(?:csv|tsv|xlsx?|ods|jsonl|zip)(?:\.gz)?$", re.IGNORECASE)
_JSON_START = re.compile(rb"[\s\x00\xef\xbb\xbf\xff\xfe]*(?:\{|\[[\s\x00]*(?:[\[{\]]|\Z))")
_XML_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:\?xml |OAI-PMH)")


def about_member(label: str, notice: Notice) -> Notice:
    """The notice with its file and line in its advice, as one about a file among many must have them."""
    place = label if notice.line is None else f"{label}, line {notice.line}"
    return notice._replace(advice=f"{place}: " + notice.advice, line=None)


def unreadable_member(error: DublintError) -> Notice:
    """The notice of a file among many that could not be read."""
    *start, end = Message(error.message).parts
    return Notice("unreadable-record", "A file could not be read", Message(*start, str(end).removesuffix(".")))


class PackageSource(Source):
    """A source that is a folder, a zip or one file `_alone`."""

    is_picklable = True

    def __init__(self, file: InputFile) -> None:
        super().__init__(file.path, file.name, file.profile, file.options)
        self._package = file.package
        self._alone = isinstance(file.package, SingleFile)

    def close(self) -> None:
        """Let go of the zip, if this is one."""
        self._package.close()


class DocumentSource(PackageSource):
    """Its format is that of its first record, although the others may be in any."""

    def __init__(self, file: InputFile) -> None:
        super().__init__(file)
        # Our own files of records, which may hold pages, give their version at the top.
        version = re.search(rb'<records dublint="(\d{1,9})"', file.head[:200]) if self._alone else None
        if version and int(version[1]) > RECORDS_VERSION:
            raise DublintError.at(self.name, "this file was written by a later version of Dublint. Upgrade to read it.")
        self.format, first = next(self._read([]), (file.options.format or self._readers.plainest, Record()))
        self._traits = first.traits
        self.has_pages = bool(version or (self._reader and self._reader.has_pages))

    @cached_property
    def _readers(self) -> Readers:
        """For questions about formats. A reading has readers of its own, since they note what they pass over."""
        return Readers(self.profile, self.options.format)

    @property
    def _reader(self) -> SchemaReader | None:
        return self._readers.xml.get(self.format)

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name != "_readers"}

    def __iter__(self) -> Iterator[Record]:
        notices: list[Notice] = []
        pages = self._page_finder
        for record in _numbered(self._read(notices)):
            if pages:
                pages.place(record)
            yield record
        self.notices = notices + (pages.notices if pages else [])

    @cached_property
    def _page_finder(self) -> Any:
        return self._reader and self._reader.page_finder(lambda: _numbered(self._read([])), self.options)

    def chunks(self, size: int) -> Sequence[XmlChunk | list[str]]:
        """Runs of a long file's records, or of a folder's files."""
        if self.has_pages or self.format in self._readers.json:
            return ()
        if not self._alone:
            return self._package.runs(self._members([]), size, str)
        stream = XmlStream(self._package.opener(self.path.name), self.name, self.options.encoding)
        if stream.codec != "utf-8" or stream.notices:
            return ()
        first = next(XmlRecords(stream, Readers(self.profile, self.options.format)).found(), None)
        return cut_xml(self.path, size, written_name(first.element)) if first else ()

    def read_chunk(self, chunk: XmlChunk | list[str], result: ChunkResult) -> Iterator[Record]:
        """The records of a run that `chunks` gave."""
        read = self._read_span(chunk, result) if isinstance(chunk, XmlChunk) else self._read_members(chunk, result)
        return _numbered(read)

    def _read_span(self, chunk: XmlChunk, result: ChunkResult) -> Iterator[tuple[str, Record]]:
        data = chunk.span.read(self.path)
        result.lines = data.count(b"\n")
        stream = XmlStream(partial(BytesIO, chunk.opening + data + chunk.closing), self.name, "utf-8")
        stream.repairs = False
        document = XmlRecords(stream, Readers(self.profile, self.options.format))
        yield from document
        # Other notices are counted, or capped, over the whole file. What resembles a record depends on the first ones.
        is_plain = all(notice.rule == "skipped-content" for notice in document.notices)
        if not is_plain or len(document.envelopes) > 1 or document.finder.resembled:
            raise BadChunkBoundary
        result.notices += [*document.notices, *self._gaps([(self.name, document.envelopes)])]

    def gather(self, results: Sequence[ChunkResult]) -> None:
        """Complete the notices, as a whole reading would have."""
        if self._alone:
            self.notices = gathered(results, lambda notice: (notice.problem, notice.value))
            return
        passed_over: list[Notice] = []
        deque(self._members(passed_over), 0)
        responses = [response for result in results for response in result.more]
        self.notices = [*passed_over, *gathered(results), *self._gaps(responses)]

    def _gaps(self, responses: Iterable[tuple[str, list[Envelope]]]) -> Iterator[Notice]:
        """Given the name and envelopes of each saved response, a notice of each resumption token that none follows."""
        issued: dict[str, tuple[str, Envelope]] = {}
        followed: set[str] = set()
        latest = None
        for label, envelopes in responses:
            for envelope in envelopes:
                # Some repositories don't repeat the token that they were asked with.
                continues = envelope.token is not None and envelope.token_attributes.get("cursor") != "0"
                if asked_with := envelope.request.get("resumptionToken") or (latest if continues else None):
                    followed.add(asked_with.strip())
                if latest := envelope.token:
                    issued[latest] = (label, envelope)
        for token, (label, envelope) in issued.items():
            if token not in followed:
                size = envelope.token_attributes.get("completeListSize")
                advice = f"the whole list has {size} records. Fetch" if size else "fetch"
                problem = "The response is only part of a longer list"
                advice += " every page with dublint harvest"
                notice = Notice("partial-harvest", problem, advice, value=token, line=envelope.token_line)
                yield notice if self._alone else about_member(label, notice)

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        """Only a single file has the records' files beside it."""
        return file_beside(self.path, name) if self._alone else None

    def _members(self, notices: list[Notice]) -> Iterator[str]:
        """Files with the usual suffixes or, only where there are none, any others that hold XML."""
        readers, found = self._readers, False
        only_own = bool(readers.wanted and readers.wanted.own_suffix)
        own_suffixes = tuple(filter(None, (reader.own_suffix for reader in readers.xml.values())))
        for folder, names in self._package.listings():
            for name in names:
                if self._alone or (_DOCUMENT.search(name) and not only_own):
                    found = True
                    yield folder + name
                elif _TABLE.search(name):
                    notices.append(skipped_content(self._package.label(folder + name)))
        for folder, names in () if found else self._package.listings():
            for name in names:
                if name.lower().endswith(own_suffixes) or (not only_own and self._is_xml(folder + name)):
                    found = True
                    yield folder + name
        if not found:
            hint = " To read the spreadsheets or zips in it, name each of them." if notices else ""
            cause = f"this holds no Simple Archive Format items, and no XML or JSON files.{hint}"
            raise DublintError.at(self.name, cause)

    def _is_xml(self, member: str) -> bool:
        if not self._package.has(member):
            return False
        with self._package.read(member) as stream:
            return bool(_XML_START.match(stream.read(200)))

    def _read(self, notices: list[Notice]) -> Iterator[tuple[str, Record]]:
        result = ChunkResult()
        yield from self._read_members(self._members(notices), result)
        notices += [*result.notices, *self._gaps(result.more)]

    def _read_members(self, members: Iterable[str], result: ChunkResult) -> Iterator[tuple[str, Record]]:
        """Each record with its format. A fault in one file of many is a notice, unless no file can be read."""
        readers, notices, failure, succeeded = Readers(self.profile, self.options.format), result.notices, None, False
        for member in members:
            label = self._package.label(member)
            try:
                document = self._open(member, readers)
                for found in document:
                    succeeded = True
                    yield found
            except (UnreadableDocument, NoRecords) as error:
                if self._alone:
                    raise
                failure = failure or error
                is_damaged = isinstance(error, UnreadableDocument)
                notices.append(unreadable_member(error) if is_damaged else skipped_content(label))
                continue
            succeeded = True
            notices += document.notices if self._alone else [about_member(label, one) for one in document.notices]
            if isinstance(document, XmlRecords) and (paged := [one for one in document.envelopes if one.is_paged]):
                result.more.append((label, paged))
        if failure and not succeeded:
            raise failure

    def _open(self, member: str, readers: Readers, numbered: bool = False) -> Document:
        opener, label, wanted = self._package.opener(member), self._package.label(member), self.options.format
        with opener() as stream:
            is_json = _JSON_START.match(stream.read(1000))
        if wanted and bool(is_json) != (wanted in readers.json):
            raise NoRecords.at(
                label, f"this is {'' if is_json else 'not '}JSON, so it is not {wanted}" + LEAVE_OUT_FROM
            )
        if is_json:
            return readers.json[wanted or next(iter(readers.json))](opener, label, self.profile, self.options.encoding)
        return XmlRecords(XmlStream(opener, label, self.options.encoding, numbered), readers)

    def write_cell(self, field: str, slot: int | None, values: Sequence[Value], old: str = "") -> str:
        """Some schemas have a list of values in one element."""
        syntax = self._reader and self._reader.list_syntax(self._traits, field)
        return str(syntax.write(values, old, tidy=True)) if syntax else super().write_cell(field, slot, values, old)

    def can_rewrite(self, record: Record, field: str, slot: int | None, texts: Sequence[str]) -> bool:
        """A declared schema may not say how to write a value that needs a new element."""
        needs_element = len(texts) > (slot is not None)
        if needs_element and isinstance(self._reader, DeclaredReader) and not self._reader.steps(field):
            return False
        return super().can_rewrite(record, field, slot, texts)

    def rewrite(self, edits: Iterable[Edit], out: Path, columns: Sequence[ColumnEdit] = ()) -> list[Loss]:
        """Only the files that have an edited record are written anew."""
        cursor, readers = EditCursor(self, edits, columns), Readers(self.profile, self.options.format)
        with changing(self._package, out) as changes:
            for member in self._members([]):
                if cursor.finished:
                    break
                cursor.handed_out = 0
                try:
                    self._open(member, readers, numbered=True).rewrite(cursor, partial(changes.replace, member))
                except (UnreadableDocument, NoRecords):
                    if self._alone:
                        raise
                    if cursor.handed_out:
                        reason = "The file can't be read to its end, so it is left as it was"
                        cursor.losses.append(Loss("dropped", reason, source=self._package.label(member)))
        return cursor.finish()


def _numbered(found: Iterable[tuple[str, Record]]) -> Iterator[Record]:
    for number, (_, record) in enumerate(found, 1):
        record.number = number
        yield record
