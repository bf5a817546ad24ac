"""What every reader and writer agrees on: the input, the `Source` that is opened from it, and the options."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from dublint.formats.sampling import sample_columns
from dublint.io import Spool
from dublint.io.chunks import BadChunkBoundary, ChunkResult, Span, gathered
from dublint.io.encoding import preview
from dublint.io.file_kinds import HEAD_BYTES, file_kind
from dublint.model import Column, ColumnEdit, DublintError, Edit, Loss, Notice, Record, Value
from dublint.profile import Profile
from dublint.profile.guessing import ColumnGuesses, guess_columns
from dublint.profile.privacy import Privacy

if TYPE_CHECKING:
    from dublint.io.packages import Package

_CONVERT = "in this format. Convert the file to a table first"


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said of an input. Whatever is None is detected."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    cpd: tuple[Path, ...] = ()  # .cpd files, or folders of them
    columns: tuple[tuple[str, str], ...] = ()  # headings, each with its field


@dataclass
class InputFile:
    """A file or folder that is about to be opened, as a format's `recognise` and `reader` are given it."""

    path: Path
    name: str  # what messages call it
    profile: Profile
    options: ReadOptions

    @cached_property
    def head(self) -> bytes:
        """The first 64 KB, or nothing for a folder."""
        return b"" if self.path.is_dir() else Span(0, HEAD_BYTES).read(self.path)

    @cached_property
    def text(self) -> str:
        """The `head` as text, without leading white space."""
        return preview(self.head, self.options.encoding).lstrip()

    @cached_property
    def kind(self) -> str:
        """folder, zip, xlsx, xls, ods, document (XML or JSON) or text. Raises DublintError for any other file."""
        return "folder" if self.path.is_dir() else file_kind(self.path, self.name, self.head, self.text)

    @cached_property
    def package(self) -> "Package":
        """The files of a folder or zip, or else the file itself as the only one."""
        from dublint.io.packages import Folder, SingleFile, Zip

        return {"folder": Folder, "zip": Zip}.get(self.kind, SingleFile)(self.path, self.name)


class OriginalRecord(NamedTuple):
    """A record as its input had it, which is what the repository that it came from still holds."""

    record: Record
    columns: Sequence[tuple[str, str | None]] | None = None  # the fields and languages of its table, if it is a row
    unread: frozenset[tuple[str, str | None]] = frozenset()  # the columns that its row stopped short of
    lost: frozenset[str] = frozenset()  # fields of which values have since gone, though nobody asked for that
    discarded: frozenset[str] = frozenset()  # fields of which a mapping has dropped values


class Source(ABC):
    """A file or folder of records, which can be read any number of times and streams each time.

    A subclass needs only `format`, which is its Format's name, and `__iter__`, which numbers the records from 1.
    """

    format: str
    columns: Sequence[Column] = ()  # empty unless it is a table
    housekeeping: Mapping[int, tuple[str, str]] = {}  # by slot, a table's other columns: role and key in Record.extra
    has_pages: bool = False  # True if any record may be a page
    why_unfixable: str | None = None  # what to do first, if `rewrite` refuses the whole source
    is_picklable: bool = False  # True if another process can read a copy of it
    holds_files: bool = False  # True if the records' files are inside it, and not beside it
    reads_neighbours: bool = False  # True if the other files in its folder are read with it

    def __init__(self, path: Path, name: str, profile: Profile, options: ReadOptions) -> None:
        self.path = path
        self.name = name  # as the user gave it
        self.profile = profile
        self.options = options
        self.copy_options = options  # with which a copy in another place is read just as this is
        self.notices: list[Notice] = []  # about the file as a whole; complete once it has been read through

    @abstractmethod
    def __iter__(self) -> Iterator[Record]: ...

    @cached_property
    def guesses(self) -> ColumnGuesses | None:
        """What the fields that its profile does not know are taken for, by their headings and its first records."""
        return guess_columns(self.profile, sample_columns(self.profile, self.columns, self._twin()))

    def _twin(self) -> "Source":
        """A copy that may be read beside this one, without noticing everything a second time."""
        twin = copy(self)
        twin.notices = []
        return twin

    def chunks(self, size: int) -> Sequence[Any]:
        """Consecutive parts of about `size` bytes for `read_chunk`. Empty if it is small, or can only be read whole."""
        return ()

    def read_chunk(self, chunk: Any, result: ChunkResult) -> Iterator[Record]:
        """One chunk's records, numbered from 1. Raises BadChunkBoundary if a whole reading might give others."""
        raise BadChunkBoundary

    def gather(self, results: Sequence[ChunkResult]) -> None:
        """Complete the notices, after every chunk has been read."""
        self.notices[:] = [*self.notices, *(one for one in gathered(results) if one not in self.notices)]

    def originals(self) -> Iterator[OriginalRecord]:
        """Each record as it was before Dublint changed it. Only a source of edited records has to say more."""
        yield from map(OriginalRecord, self._twin())

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        """The bytes of a file that a record names, if they came with the source."""
        return None

    def close(self) -> None:  # noqa: B027 - most sources keep nothing open
        """Let go of any open file, which Windows could not replace. The source can still be read."""

    def estimated_records(self) -> float | None:
        """Roughly how many records there are, for a progress bar. None if only reading them all would tell."""
        return None

    def read_cell(self, field: str, lang: str | None, slot: int | None, text: str) -> list[Value]:
        """The values that this text would be read as, if it stood in the slot."""
        return [Value(text)]

    def write_cell(self, field: str, slot: int | None, values: Sequence[Value], old: str = "") -> str:
        """The values as one tidy text for the slot, which held the text `old`."""
        return "||".join(value.text for value in values)

    def can_rewrite(self, record: Record, field: str, slot: int | None, texts: Sequence[str]) -> bool:
        """Whether `rewrite` could put these texts in the place of a value of the record's field."""
        pieces = None if slot is None else record.parts.get(slot)
        if texts and pieces and (len(texts) > 1 or not divided(pieces, texts[0])):
            return False
        return not texts or slot not in record.locked

    def rewrite(self, edits: Iterable[Edit], out: Path, columns: Sequence[ColumnEdit] = ()) -> list[Loss]:
        """Write the source again, atomically, with these edits and nothing else changed.

        The edits are in record order and can be read more than once. `out` may be the source itself. An edit that
        the format or encoding can't hold leaves its cell as it was, and is returned. `columns` is for tables.
        """
        raise DublintError.at(self.name, f"{self.format} files can't be fixed in their own format. Convert it first.")


def divided(pieces: Sequence[str], text: str) -> list[str] | None:
    """A changed value's new text for each of its parts. `pieces` are the old ones, as in `Record.parts`.

    None unless it is certain where each part ends, and joining them again gives exactly the text.
    """
    if len(pieces) == 1:
        return [text] if text.strip() else None
    first, joint, rest = pieces[0], pieces[1], "".join(pieces[2:])
    # A part ends where it did if all before that place is the same, or all after it, or if the joints are as many.
    ends = [len(first)] if re.match(re.escape(first + joint), text, re.IGNORECASE) else []
    if same := re.search(rf"{re.escape(joint + rest)}\Z", text, re.IGNORECASE):
        ends.append(same.start())
    if joint and text.count(joint) == (first + joint + rest).count(joint):
        ends.append(len(joint.join(text.split(joint)[: first.count(joint) + 1])))
    starts = {text[:end].strip() for end in ends}
    if len(starts) != 1 or "" in starts or not text.startswith(joint, ends[0]):
        return None
    others = divided(pieces[2:], text[ends[0] + len(joint) :])
    return others and [text[: ends[0]], *others]


class EditCursor:
    """For a `rewrite` that reads its records in turn. It hands out their edits, and reports what can't be done."""

    def __init__(self, source: Source, edits: Iterable[Edit], columns: Sequence[ColumnEdit]) -> None:
        self._source, self._edits, self._number = source.name, iter(edits), 0
        self._next = next(self._edits, None)
        self.handed_out = 0
        reason = "Only a table has columns, so none is added, renamed or removed"
        self.losses = [Loss("dropped", reason, value=column.heading, source=source.name) for column in columns]

    @property
    def finished(self) -> bool:
        """Whether every edit has been handed out."""
        return self._next is None

    def take(self, record: Record, can: Collection[str] = ()) -> Edit | None:
        """The edit of the next record, if any. `can` names what the caller does besides changing values: `delete`,
        `id`, `collection` or `files`. Whatever else the edit asks for is reported."""
        self._number += 1
        edit = self._next
        if edit is None or edit.number != self._number or edit.action == "add":
            return None
        self._next, record.number = next(self._edits, None), edit.number
        if edit.action == "delete" and "delete" not in can:
            self.losses.append(Loss.of(record, "dropped", f"The record can't be deleted {_CONVERT}", None, None))
            return None
        asked = {"id": edit.id, "collection": edit.collections, "files": edit.files}
        for (part, new), old in zip(asked.items(), (record.id or "", record.collections, record.files), strict=True):
            if new not in (None, old) and part not in can:
                self.losses.append(Loss.of(record, "dropped", f"The {part} can't be changed {_CONVERT}", part, None))
        self.handed_out += 1
        return edit

    def finish(self, add: Callable[[Edit], object] | None = None) -> list[Loss]:
        """Give `add` the records that are to be added, after the last was read. Returns all the losses."""
        for edit in chain(filter(None, [self._next]), self._edits):
            if add and edit.action == "add":
                add(edit)
            else:
                reason = f"A record can't be added {_CONVERT}" if edit.action == "add" else "There is no such record"
                self.losses.append(Loss("dropped", reason, source=self._source, record=edit.number))
        return self.losses


@dataclass(frozen=True)
class WriteOptions:
    """What a writer is told besides the records and where to put them."""

    profile: Profile
    # Finds the bytes of an attached file, for formats that package them. None writes the metadata alone.
    open_file: Callable[[Record, str], BinaryIO | None] | None = None
    split: int | None = None  # the most records in one file
    privacy: Privacy | None = None  # what a public format leaves out, where the profile alone does not decide it
    original_of: Callable[[Record], OriginalRecord] | None = None  # answers for the record that was taken last
    one_file: bool = False  # the output goes where a second file can't
    inputs: Sequence[Path] = ()  # which no further file may replace
    privacy_applied: bool = False  # the private values are gone already, so `write` need not look for them


class WriteResult(NamedTuple):
    """What a writer has to say, if it chose its own files."""

    paths: list[Path]
    remarks: list[str]


ReportLoss = Callable[[Loss], None]
# A writer is atomic: if reading the records or `lose` raises, nothing is left at the path.
Writer = Callable[[Iterable[Record], Path, WriteOptions, ReportLoss], WriteResult | None]


def file_beside(source: Path, name: str) -> BinaryIO | None:
    """A file in the source's folder or below it. A name that leads outside finds nothing."""
    folder = source.resolve().parent
    try:
        found = (folder / name.strip().replace("\\", "/")).resolve()
        return found.open("rb") if found.is_relative_to(folder) and found.is_file() else None
    except (OSError, ValueError, RuntimeError):
        return None


class MemorySource(Source):
    """Records that a program has made or already read. They are numbered afresh, and put as readers give them."""

    format = "records"

    def __init__(self, records: Iterable[Record], profile: Profile) -> None:
        super().__init__(Path(), "records", profile, ReadOptions())
        self._records = Spool(self._regular(record, number) for number, record in enumerate(records, 1))
        self.has_pages = any(record.is_page for record in self._records)

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def _regular(self, record: Record, number: int) -> Record:
        fields: dict[str, list[Value]] = {}
        for name, values in record.fields.items():
            if filled := [value for value in values if value.text]:
                fields.setdefault(name.lower(), []).extend(filled)
        is_page = record.is_page or record.parent is not None
        return replace(record, fields=fields, number=number, source=record.source or self.name, is_page=is_page)
