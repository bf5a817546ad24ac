"""A file's records, read, checked and mapped, and waiting on the disk to be stored."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from dublint.catalog.entries import SourceSettings, StoredFile
from dublint.catalog.ingest.compounds import ListsOnDisk, PageGrouper, RecordLink
from dublint.catalog.ingest.validation import assemble, own_id, validator_for, without_path
from dublint.catalog.storage import files
from dublint.catalog.storage.documents import EncodedEntry, StoredFinding, as_document, load, store_finding
from dublint.checking.parallel.workers import Workers
from dublint.checking.runner import CheckRun, Progress
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Finding, Record
from dublint.profile import Profile


class _StagedRecord(NamedTuple):
    """One record of the file: an object taken alone, or a page."""

    number: int
    alone: EncodedEntry


_Encoded = tuple[int, RecordLink, EncodedEntry, Record | None]  # the record comes along only if it names files


def _encode(source: SourceSettings, profile: Profile, records: list[Record]) -> list[_Encoded]:
    """This runs beside the check, perhaps in another process."""
    mapped = validator_for(source, profile).mapped
    return [
        (
            record.number,
            RecordLink(record.id, record.source, record.parent, record.position),
            assemble(own_id(record), [as_document(kept := without_path(record))], [mapped(kept)], []),
            record if record.files else None,
        )
        for record in records
    ]


class StagedFile:
    """Making one reads the file through, and copies the files that it names into the catalog's `folder`."""

    def __init__(
        self,
        file: Source,
        source: SourceSettings,
        profile: Profile,
        folder: Path,
        is_partial: bool,
        progress: Progress | None,
        workers: Workers | None,
    ) -> None:
        self._file, self._folder = file, folder
        self._late: ListsOnDisk[Finding] = ListsOnDisk()
        self._grouper: PageGrouper[_StagedRecord] = PageGrouper()
        self.findings: Spool[Finding] = Spool()  # the errors, and those about the file as a whole
        self.pages = 0
        options = replace(validator_for(source, profile).checker.options, partial=is_partial)
        check = CheckRun([file], source.profile, options, progress=progress, workers=workers)
        self.summary = check.summary
        for _, batch, findings in check.observing(partial(_encode, source, profile)):
            self.findings.extend(one for one in findings if one.severity == "error" or one.record is None)
            if batch:
                self._take(batch.result, batch.records_before, findings)
                continue
            for finding in findings:
                if finding.record is not None:
                    self._late.put(finding.record, finding)

    def _take(self, encoded: list[_Encoded], records_before: int, findings: list[Finding]) -> None:
        kept = defaultdict(list)
        for finding in findings:
            kept[finding.record].append(store_finding(finding, 0))
        for number, place, alone, record in encoded:
            number += records_before
            self.pages += place.parent is not None
            alone.findings.extend(kept.get(number, ()))
            if record:
                alone = alone._replace(files=self._keep_files(replace(record, number=number)))
            self._grouper.add(place, _StagedRecord(number, alone))

    def _keep_files(self, record: Record) -> list[StoredFile]:
        kept = []
        for attached in record.files:
            if stream := self._file.open_file(record, attached.name):
                with stream:
                    kept.append(files.measure(stream, attached, 0))
                    files.store(self._folder, stream, kept[-1].sha256, attached.name)
        return kept

    def __iter__(self) -> Iterator[EncodedEntry]:
        """Each object with its pages."""
        return map(self._whole, self._grouper)

    def orphans(self) -> Iterator[tuple[str, list[EncodedEntry]]]:
        """The pages whose object is not in the file, by that object's id."""
        for parent, staged in self._grouper.orphans():
            yield parent, [self._whole([one]) for one in staged]

    def _whole(self, records: list[_StagedRecord]) -> EncodedEntry:
        findings: list[StoredFinding] = []
        for page, (number, alone) in enumerate(records):
            findings += [finding | {"record": page} for finding in alone.findings] if page else alone.findings
            findings += [store_finding(finding, page) for finding in self._late.get(number)]
        if len(records) == 1:
            return records[0].alone._replace(findings=findings)
        parts = [one.alone for one in records]
        return assemble(
            parts[0].id,
            [load(part.original)[0] for part in parts],
            [load(part.mapped)[0] if part.mapped else None for part in parts],
            findings,
            [file._replace(page=page) for page, part in enumerate(parts) for file in part.files],
        )
