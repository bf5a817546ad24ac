"""Converting sources into one output, and checking the result."""

import io
import os
import re
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from dublint.checking.attachments import Attachments, refuse_missing, to_be_copied
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.batches import Batch, Job, in_batches
from dublint.checking.parallel.workers import Workers
from dublint.checking.runner import CheckRun, ProgressCallback
from dublint.conversion.crosswalk import DROPPED_BY_MAPPING, Crosswalk, FieldMapping
from dublint.conversion.crosswalk.guessed import GuessedMoves
from dublint.formats import Format, Source, WriteOptions, format_named, writable_formats, write
from dublint.formats.contentdm import CONTENTDM_COMPOUND
from dublint.formats.contentdm.conventions import TEXT_SUFFIXES
from dublint.formats.dspace.items import DSPACE_COLLECTION
from dublint.formats.dspace.saf import NO_CONTENTS
from dublint.formats.registry import resolved, without_private
from dublint.formats.source import MemorySource, OriginalRecord
from dublint.formats.tables.writing import part_paths
from dublint.io import Spool
from dublint.io.chunks import ChunkResult
from dublint.model import (
    Change,
    Column,
    CommandLineOnly,
    DublintError,
    Finding,
    Loss,
    Message,
    Notice,
    Record,
    Stage,
    Summary,
)
from dublint.profile import Profile
from dublint.profile.conditions import either
from dublint.profile.privacy import Privacy, privacy_of
from dublint.rules import all_rules

_SAME_SUFFIX = {".tsv": ".txt", ".tab": ".txt", ".ndjson": ".jsonl"}

_FILE_NOT_FOUND = "The file was not found, so it is not in the package"
_PRIVATE_FIELDS_NAMED = 10
# Faults of the input that are gone once it has been written anew, or that the loss report tells.
_RULES_OF_THE_INPUT = (
    *("missing-collection", "double-colon", "byte-order-mark", "missing-file", "wrong-namespace"),
    *("dspace-header", "dspace-row", "dspace-version", "dspace-package"),
)
_UNLISTED = "The item has no contents file, so none of its files is taken"
_NOT_READ = ("unreadable-record", "skipped-content", "second-header")


def output_format(given: str | None, out: Path, sources: Sequence[Source]) -> str:
    """The name of the format to write: the one that is given, or else the one that the output's suffix tells.

    Where formats share the suffix, the input's own format is taken, or else the one that is named as the suffix is.
    """
    if given:
        return format_named(given, "write").name
    suffix, formats = _SAME_SUFFIX.get(out.suffix.lower(), out.suffix.lower()), writable_formats()
    fitting = [name for name, one in formats.items() if suffix and one.suffix == suffix]
    own = {source.format for source in sources}
    for names in (fitting, [name for name in fitting if {name} == own], [n for n in fitting if n == suffix[1:]]):
        if len(names) == 1:
            return names[0]
    raise DublintError.at(out, f"its name does not tell the format. Add --to {either(fitting or [*formats])}.")


def _refuse_unsupported(format: Format, split: int | None, files: Path | None) -> None:
    """Raise DublintError if the format can't be split, or can't hold files, and that is asked of it."""
    if split is not None and not format.splits:
        others = [name for name, one in writable_formats().items() if one.splits]
        raise DublintError(f"--split is for {either(others)}. {format.name} is written whole.")
    if files is not None and not format.packages_files:
        others = [name for name, one in reversed(writable_formats().items()) if one.packages_files]
        raise DublintError(f"--files is for {either(others)}. {format.name} holds no files.")
    if files is not None and not files.is_dir():
        raise DublintError.at(files, "there is no such folder. --files takes the folder that holds the files.")


def protect_inputs(out: Path, inputs: Sequence[str], in_parts: bool = False) -> None:
    """Refuse an output that would take the place of an input, or be read back as part of one."""
    real = out.resolve()
    part = re.compile(rf"{re.escape(out.stem)}-\d+{re.escape(out.suffix)}", re.IGNORECASE)
    for given in (Path(name).resolve() for name in inputs if os.path.exists(name)):  # noqa: PTH110 - never raises
        if real.exists() and real.samefile(given):
            raise DublintError.at(out, "this is the input itself. Choose another name for the output.")
        if in_parts and given.parent == out.parent.resolve() and part.fullmatch(given.name):
            raise DublintError.at(out, f"one of its parts could replace the input {given.name}. Choose another name.")
        is_new_table = not real.exists() and out.suffix.lower() not in ("", ".xml", ".zip", ".json", ".jsonld")
        if given.is_dir() and real.is_relative_to(given) and not is_new_table:
            raise DublintError.at(out, "this is inside the folder that is being read. Choose a place outside it.")


@dataclass(frozen=True)
class ConvertOptions:
    """How to convert. Most are the options of `dublint convert` of the same names."""

    format: str | None = None  # None takes it from the output's suffix
    to_profile: Profile | None = None
    mapping: FieldMapping | None = None
    files: Path | None = None  # the folder of the files to package, if they are not with the source
    split: int | None = None
    strict: bool = False
    collection: str | None = None  # a DSpace collection for every record
    keep_unmapped: bool = False
    check: CheckOptions = field(default_factory=CheckOptions)
    one_file: bool = False  # the output goes where a second file can't
    privacy: Privacy | None = None  # where more profiles have a say than those of the sources and the target


@dataclass
class Conversion:
    """What was written, what did not come through, and what the check of the result found."""

    format: str
    profile: Profile  # the output's
    outputs: list[Path] = field(default_factory=list)
    records: int = 0
    files: int = 0
    losses: Spool[Loss] = field(default_factory=Spool)
    changes: Spool[Change] = field(default_factory=Spool)
    remarks: list[str] = field(default_factory=list)
    summary: Summary | None = None  # None if the records were not checked
    findings: Spool[Finding] = field(default_factory=Spool)
    incomplete: bool = False  # a record could not be read, or a file was not found

    @property
    def failed(self) -> bool:
        """Whether the output, though written, is not ready to be imported."""
        return self.incomplete or bool(self.summary and self.summary.errors)


class LossyConversion(DublintError):
    """A strict conversion would have lost something. `conversion.losses` says what."""

    def __init__(self, conversion: Conversion) -> None:
        super().__init__("--strict allows no loss, so nothing was written.")
        self.conversion = conversion


def convert(
    sources: Sequence[Source],
    out: Path,
    options: ConvertOptions | None = None,
    progress: ProgressCallback | None = None,
    check_progress: ProgressCallback | None = None,
    workers: Workers | None = None,
) -> Conversion:
    """Write the sources' records as one output. They are checked if they change profile or go into a package.

    Errors in records don't stop it: the output is there to be looked at, and `failed` tells that it is not ready.
    """
    run = _Run(sources, out, options or ConvertOptions(), workers)
    if run.options.strict:
        # A writer may find its last loss as it finishes, when its output is already in place.
        with tempfile.TemporaryDirectory() as folder:
            trial = run.write(Path(folder, f"trial{out.suffix}"), progress, trial=True)
        if any(loss.code != DROPPED_BY_MAPPING for loss in trial.losses):
            raise LossyConversion(trial)
    done = run.write(out, progress)
    if run.options.to_profile or run.format.packages_files:
        run.check(done, check_progress)
    return done


class _Run:
    def __init__(self, sources: Sequence[Source], out: Path, options: ConvertOptions, workers: Workers | None) -> None:
        if not sources:
            raise DublintError("There is nothing to convert. Name a file or a folder of records.")
        self.options, self._workers = options, workers
        self.format = format_named(output_format(options.format, out, sources), "write")
        _refuse_unsupported(self.format, options.split, options.files)
        inputs = [str(source.path) for source in sources if not isinstance(source, MemorySource)]
        inputs += [options.mapping.name] if options.mapping else []
        protect_inputs(out, inputs, in_parts=options.split is not None)
        self._inputs = [*map(Path, inputs)]
        self._originals = _OriginalRecords()
        own, check = sources[0].profile, options.check
        self._profile = options.to_profile or own
        crosswalk = Crosswalk(
            own, options.to_profile, options.mapping, check.contexts, options.keep_unmapped, check.date_order
        )
        self._privacy = privacy_of(*(options.privacy or privacy_of(own)).profiles, self._profile)
        withheld = self._privacy if self.format.is_public else None
        collections = _collections(options.collection, self.format)
        self._converter = _RecordConverter(crosswalk, check.stage, collections, withheld, self._takes_guesses())
        self._sources = [_ConvertedSource(one, self._profile, self._converter.for_source(one)) for one in sources]
        self._is_text_alone = self.format is CONTENTDM_COMPOUND and out.suffix.lower() in TEXT_SUFFIXES
        is_package = self.format.packages_files and not self._is_text_alone
        self._attachments = [Attachments.of_all(one, options.files) for one in sources if is_package or options.files]
        refuse_missing(self._attachments)
        self._owners: dict[str, Attachments] = {}  # by Record.source, for all sources but the first

    def _takes_guesses(self) -> bool:
        """Only where the column would otherwise have no place. CONTENTdm and a working copy take any heading."""
        if self.options.to_profile and not self.options.keep_unmapped:
            return True
        return self.format.audience != "working" and self.format.platform != CONTENTDM_COMPOUND.platform

    def write(self, out: Path, progress: ProgressCallback | None, trial: bool = False) -> Conversion:
        done = Conversion(self.format.name, self._profile, files=sum(one.found for one in self._attachments))

        def open_file(record: Record, name: str) -> BinaryIO | None:
            attachments = self._owners.get(record.source, self._attachments[0])
            if trial:
                return io.BytesIO() if attachments.has(record, name) else None
            return attachments.open(record, name)

        options = WriteOptions(
            self._profile,
            open_file if self._attachments else None,
            self.options.split,
            self._privacy,
            self._originals,
            self.options.one_file,
            self._inputs,
            privacy_applied=True,
        )
        with ExitStack() as stack:
            for attachments in self._attachments:
                stack.callback(attachments.close)
            written = write(self._records(done, progress), self.format.name, out, options, done.losses.append)
        done.outputs = written.paths if written else part_paths(out, done.records, self.options.split)
        if written and not (trial and self._is_text_alone):  # that remark would name the trial's folder
            done.remarks += written.remarks
        if missing := sum(len(one.missing) for one in self._attachments):
            done.incomplete = True
            remark = f"Files not found, and so not packaged: {missing:,} of {missing + done.files:,}."
            hint = CommandLineOnly(" If they are in another folder, name it with --files.")
            done.remarks.append(remark if self.options.files else Message(remark, hint))
        fields_read = set().union(*(source.fields_read for source in self._sources))
        done.remarks += self._converter.crosswalk.unknown_fields(fields_read)
        done.remarks += dict.fromkeys(remark for source in self._sources for remark in source.guess_remarks())
        return done

    def _records(self, done: Conversion, progress: ProgressCallback | None) -> Iterator[Record]:
        """The records for the writer. Their changes, losses and remarks go into `done` as they pass."""
        notes = resolved(self.format.import_notes)() if self.format.import_notes else None
        exposed: dict[str, object] = {}
        read = in_batches([source.original for source in self._sources], self._converter.job, self._workers)
        for number, (source, (_, batches)) in enumerate(zip(self._sources, read, strict=True)):
            self._originals.begin(source.original)
            for record, changes, losses, has_private in source.take(batches):
                self._originals.advance(losses)
                done.records += 1
                done.changes.extend(changes)
                done.losses.extend([*losses, *_misreadings(record)] if record.notices else losses)
                if has_private:
                    record = without_private(record, self._privacy, done.losses.append)
                if notes:
                    notes.see(record)
                if self.format.audience == "migration":
                    exposed |= self._privacy.private_values(record)
                yield self._packed(record, number, done) if self._attachments else record
                if progress and done.records % 200 == 0:
                    progress(done.records)
            for notice in source.original.notices:
                _report_notice(notice, source, done)
        done.remarks += notes.remarks() if notes else ()
        done.remarks += _privacy_warning(exposed, self.format)

    def _packed(self, record: Record, source_number: int, done: Conversion) -> Record:
        """DSpace's import stops at a file that is listed and absent, so such a file is taken off the list."""
        attachments = self._attachments[source_number]
        record = attachments.with_group(record)
        if source_number and record.files:
            self._owners[record.source] = attachments
        if not attachments.missing or self.format.lists_missing_files:
            return record
        absent = [file for file in to_be_copied(record) if not attachments.has(record, file.name)]
        done.losses.extend(Loss.of(record, "dropped", _FILE_NOT_FOUND, "file", file.name) for file in absent)
        return replace(record, files=tuple(file for file in record.files if file not in absent))

    def check(self, done: Conversion, progress: ProgressCallback | None) -> None:
        asked = self.options.check
        contexts = tuple(name for name in asked.contexts if name in self._profile.contexts)
        options = replace(asked, contexts=contexts, ignore=(*asked.ignore, *_RULES_OF_THE_INPUT))
        for source in self._sources:
            if self.options.to_profile or self.options.mapping or source.has_moves:
                source.rename_columns()
        check = CheckRun(self._sources, self._profile, options, progress=progress, workers=self._workers)
        done.findings.extend(check)
        done.summary = check.summary


def _collections(handle: str | None, format: Format) -> tuple[str, ...]:
    if handle is not None and not (format.collection_pattern or DSPACE_COLLECTION).fullmatch(handle.strip()):
        raise DublintError(f"“{handle}” is not a collection's handle. Write it like 123456789/42.")
    return (handle.strip(),) if handle else ()


def _misreadings(record: Record) -> Iterator[Loss]:
    for notice in record.notices:
        if all_rules()[notice.rule].shifts_cells:
            yield Loss.of(record, "misread", notice.problem, notice.field, notice.value)
        elif notice.code == NO_CONTENTS:
            yield Loss.of(record, "dropped", _UNLISTED, "file", notice.value)


def _privacy_warning(fields: Collection[str], format: Format) -> Iterator[str]:
    if names := [name for name in fields if name not in format.hides_fields]:
        listed = ", ".join(names[:_PRIVATE_FIELDS_NAMED]) + " and others" * (len(names) > _PRIVATE_FIELDS_NAMED)
        yield (
            "Warning: the output keeps private values, and the repository that takes it may show them to the "
            f"public. Hide these fields there, or remove them first: {listed}."
        )


def _report_notice(notice: Notice, source: Source, done: Conversion) -> None:
    done.incomplete |= notice.rule == "unreadable-record"
    if notice.rule in _NOT_READ:
        value = notice.value or notice.advice or None
        done.losses.append(Loss("dropped", notice.problem, notice.field, value, source.name, None, notice.line))
    elif notice.rule in ("encoding-guess", "uncertain-pages", "partial-harvest", "read-repair"):
        done.remarks.append(Message(source.name, ": ", notice.problem, notice.advice and ": " + notice.advice))


_Converted = tuple[Record, list[Change], list[Loss], bool]  # the last is whether the record now has a private value
_ConvertedBatch = tuple[set[str], list[_Converted]]  # first, the fields that the records had before


class _OriginalRecords:
    """Tells a writer what the record that it has just taken was. The source is read again only if a writer asks."""

    def __init__(self) -> None:
        self._originals: Iterator[OriginalRecord] = iter(())
        self._behind = 0
        self._losses: Sequence[Loss] = ()

    def begin(self, source: Source) -> None:
        """The records that follow come from this source."""
        self._originals, self._behind = source.originals(), 0

    def advance(self, losses: Sequence[Loss]) -> None:
        """The next record goes to the writer, having lost these values on the way."""
        self._behind, self._losses = self._behind + 1, losses

    def __call__(self, record: Record) -> OriginalRecord:
        original = next(islice(self._originals, self._behind - 1, None))
        self._behind = 0
        dropped = [loss for loss in self._losses if loss.kind == "dropped"]
        return original._replace(
            lost=original.lost | {loss.field or "" for loss in dropped if loss.code != DROPPED_BY_MAPPING},
            discarded=frozenset(loss.field or "" for loss in dropped if loss.code == DROPPED_BY_MAPPING),
        )


@dataclass(frozen=True)
class _RecordConverter:
    """All that happens to a record between reading and writing. It can be sent to another process."""

    crosswalk: Crosswalk
    stage: Stage | None
    collections: tuple[str, ...]
    withheld: Privacy | None  # for a public format: these values go first, or a mapping could disguise them
    takes_guesses: bool
    guessed: GuessedMoves | None = None  # once it is for one source

    def for_source(self, source: Source) -> "_RecordConverter":
        """The converter with the guesses about this source's columns."""
        profile = source.profile.guessing(source.guesses)
        return replace(self, guessed=GuessedMoves(profile, self.takes_guesses, self.crosswalk.spoken_for))

    def apply(self, record: Record) -> _Converted:
        """The converted record, and whether the crosswalk has made a value private that has to be withheld too."""
        if self.stage:
            record = replace(record, stage=self.stage)
        if record.notices:  # untidy separators are gone once the cell is written anew
            record = replace(record, notices=tuple(notice for notice in record.notices if not notice.tidy))
        private: list[Loss] = []
        if self.withheld:
            record = without_private(record, self.withheld, private.append)
        moved, moves, _, _ = self.guessed.apply(record) if self.guessed else (record, (), (), ())
        converted, changes, losses, _ = self.crosswalk.apply(moved)
        has_private = False
        if self.withheld and converted is not record:  # only what the crosswalk has changed is looked at again
            new = {name: values for name, values in converted.fields.items() if values != record.fields.get(name)}
            has_private = bool(self.withheld.private_values(Record(new)))
        if self.collections:
            converted = replace(converted, collections=self.collections)
        return converted, [*moves, *changes], [*private, *losses], has_private

    def job(self, source: Source) -> Job[_ConvertedBatch]:
        """The work that `in_batches` is to do on each batch of a source."""
        apply = self.for_source(source).apply
        return lambda records: ({name for one in records for name in one.fields}, list(map(apply, records)))


class _ConvertedSource(Source):
    """A source's records as converted. They keep their rows and columns, so findings point into the user's own file."""

    def __init__(self, source: Source, profile: Profile, converter: _RecordConverter) -> None:
        super().__init__(source.path, source.name, profile, source.options)
        self.original, self._converter = source, converter
        self.format, self.has_pages, self.columns = source.format, source.has_pages, source.columns
        self.is_picklable = source.is_picklable
        self.fields_read = {column.field for column in source.columns if column.field}
        self._filled: set[str] = set()  # those of them that have a value
        self.guesses = None  # a column that was not carried over can't stand in for a field of the output
        self._slots: dict[str, int | None] = {}

    def __iter__(self) -> Iterator[Record]:
        yield from map(self._converted, self.original)
        self.notices = self.original.notices

    def _converted(self, record: Record) -> Record:
        return self._converter.apply(record)[0]

    def chunks(self, size: int) -> Sequence[Any]:
        """The original's chunks."""
        return self.original.chunks(size)

    def read_chunk(self, chunk: Any, result: ChunkResult) -> Iterator[Record]:
        """The converted records of one of the original's chunks."""
        return map(self._converted, self.original.read_chunk(chunk, result))

    def gather(self, results: Sequence[ChunkResult]) -> None:
        """Take over the original's notices, once every chunk has been read."""
        self.original.gather(results)
        self.notices = self.original.notices

    def take(self, batches: Iterator[Batch[_ConvertedBatch]]) -> Iterator[_Converted]:
        """What the converter's `job` has made of the original's batches, with true record numbers and lines."""
        for batch in batches:
            fields, converted = batch.result
            self.fields_read |= fields
            self._filled |= fields
            for record, changes, losses, has_private in converted:
                for name in record.fields.keys() - self._slots.keys():
                    self._slots[name] = record.fields[name][0].slot
                yield batch.renumber(record), batch.placed(changes), batch.placed(losses), has_private

    @property
    def has_moves(self) -> bool:
        """Once it has been read through: whether the values of some column went to another field."""
        return not self._filled <= self._slots.keys()

    def guess_remarks(self) -> Iterable[str]:
        """Once it has been read through: which guesses were taken, and which were not."""
        return self._converter.guessed.remarks(self._filled) if self._converter.guessed else ()

    def rename_columns(self) -> None:
        """Once it has been read through, give each column the field that its values went to."""
        if not self.original.columns:
            return
        columns = [column._replace(field=None) for column in self.original.columns]
        for name, slot in sorted(self._slots.items()):
            spelling = self.profile.spelling(name)
            if slot is None or slot >= len(self.original.columns) or columns[slot].field:
                columns.append(Column(spelling, "", name))
            elif self.original.columns[slot].field == name:
                columns[slot] = self.original.columns[slot]
            else:
                columns[slot] = Column(spelling, columns[slot].letter, name)
        self.columns = columns
