"""A file's records, read, checked and mapped, and waiting on the disk to be stored."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from dublint.catalog.entries import SourceSettings, StoredFile
from dublint.catalog.ingest.compounds import Gathering, Place, Shelf
from dublint.catalog.ingest.validation import assemble, own_id, validator_for, without_path
from dublint.catalog.storage import files
from dublint.catalog.storage.documents import Incoming, KeptFinding, as_document, keep_finding, load
from dublint.checking.parallel.workers import Workers
from dublint.checking.runner import CheckRun, Progress
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Finding, Record
from dublint.profile import Profile


class _Piece(NamedTuple):
    """One record of the file: an object taken alone, or a page."""

    number: int
    alone: Incoming


_Encoded = tuple[int, Place, Incoming, Record | None]  # the record comes along only if it names files


def _encode(source: SourceSettings, profile: Profile, records: list[Record]) -> list[_Encoded]:
    """This runs beside the check, perhaps in another process."""
    mapped = validator_for(source, profile).mapped
    return [
        (
            record.number,
            Place(record.id, record.source, record.parent, record.position),
            assemble(own_id(record), [as_document(kept := without_path(record))], [mapped(kept)], [], ()),
            record if record.files else None,
        )
        for record in records
    ]


class Intake:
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
        self._late: Shelf[Finding] = Shelf()
        self._gathering: Gathering[_Piece] = Gathering()
        self.findings: Spool[Finding] = Spool()  # the errors, and those about the file as a whole
        self.pages = 0
        options = replace(validator_for(source, profile).options, partial=is_partial)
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
            kept[finding.record].append(keep_finding(finding, 0))
        for number, place, alone, record in encoded:
            number += records_before
            self.pages += place.parent is not None
            alone.findings.extend(kept.get(number, ()))
            if record:
                alone = alone._replace(files=self._keep_files(replace(record, number=number)))
            self._gathering.add(place, _Piece(number, alone))

    def _keep_files(self, record: Record) -> list[StoredFile]:
        kept = []
        for attached in record.files:
            if stream := self._file.open_file(record, attached.name):
                with stream:
                    kept.append(files.measure(stream, attached, 0))
                    files.store(self._folder, stream, kept[-1].sha256, attached.name)
        return kept

    def __iter__(self) -> Iterator[Incoming]:
        """Each object with its pages."""
        return map(self._whole, self._gathering)

    def strays(self) -> Iterator[tuple[str, list[Incoming]]]:
        """The pages whose object is not in the file, by that object's id."""
        for parent, pieces in self._gathering.strays():
            yield parent, [self._whole([piece]) for piece in pieces]

    def _whole(self, pieces: list[_Piece]) -> Incoming:
        findings: list[KeptFinding] = []
        for page, (number, alone) in enumerate(pieces):
            findings += [[page, *finding[1:]] for finding in alone.findings] if page else alone.findings
            findings += [keep_finding(finding, page) for finding in self._late.get(number)]
        if len(pieces) == 1:
            return pieces[0].alone._replace(findings=findings)
        parts = [piece.alone for piece in pieces]
        return assemble(
            parts[0].id,
            [load(part.original)[0] for part in parts],
            [load(part.mapped)[0] if part.mapped else None for part in parts],
            findings,
            [file._replace(page=page) for page, part in enumerate(parts) for file in part.files],
        )
