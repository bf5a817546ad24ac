"""A check of whole sources."""

import os
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from dublint.checking.comparison import Cluster, Digest, Digester, RecordComparison
from dublint.checking.file_checks import BatchOutline, FileChecks
from dublint.checking.options import CheckOptions
from dublint.checking.pages import find_pages
from dublint.checking.parallel.batches import Batch, in_batches, whole
from dublint.checking.parallel.workers import Workers
from dublint.checking.record_checker import RecordChecker, without_refused_fixes
from dublint.checking.sampling import FindingKind, FindingKinds, FindingSampler
from dublint.formats import Source
from dublint.model import Finding, Record, Severity, Summary
from dublint.profile import Profile

Progress = Callable[[int], None]  # told how many records have been read so far
Observe = Callable[[list[Record]], Any]  # runs beside the check, in whichever process has the records


class BatchResult(NamedTuple):
    """What became of a batch of records. Findings travel as plain tuples, which pickle three times as fast."""

    findings: list[tuple[Any, ...]]
    unlisted: dict[FindingKinds, list[int]]
    outline: BatchOutline
    digest: Digest
    observed: Any


class _Job:
    def __init__(
        self, profile: Profile, options: CheckOptions, examples: int | None, observe: Observe | None, source: Source
    ) -> None:
        self._checker = RecordChecker(profile, options, source.columns)
        self._pages = find_pages(source, profile, self._checker.cleaned) if source.has_pages else {}
        self._digester = Digester(profile.within(options.contexts), options)
        self._examples, self._observe = examples, observe
        self._source = source

    def __call__(self, records: list[Record]) -> BatchResult:
        checker, page = self._checker, self._pages.get
        abridger = FindingSampler(self._examples) if self._examples else None
        findings: list[tuple[Any, ...]] = []
        for record in records:
            found = checker.unplaced(record, page(record.number))
            if found and checker.options.in_own_format:
                found = without_refused_fixes(found, record, self._source)
            if found and (abridger is None or abridger.lists(record.number, found)):
                findings += [tuple(checker.placed(finding, record)) for finding in found]
        return BatchResult(
            findings,
            abridger.unlisted() if abridger else {},
            BatchOutline.of(records, checker),
            self._digester.digest(records),
            self._observe(records) if self._observe else None,
        )


class CheckRun:
    """One run. Read it through once, in any of its three ways; `summary` is then complete.

    Findings come in the order of their records. Those that take a whole source to see come after its last record,
    and those that compare records come last of all. With `examples`, at least that many findings of each kind are
    given. Others may only be counted, in `summary` and `unlisted`.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        profile: Profile,
        options: CheckOptions | None = None,
        *,
        keep: Callable[[Finding], bool] | None = None,
        examples: int | None = None,
        progress: Progress | None = None,
        workers: Workers | None = None,
    ) -> None:
        self.sources = sources
        self.profile = profile
        self.options = options or CheckOptions()
        profile.require_contexts(self.options.contexts)
        self.summary = Summary()
        self.unlisted: Counter[FindingKinds] = Counter()  # of records
        self.consistency = RecordComparison(profile, self.options)
        self.progress = progress
        self._indexes = {source.name: at for at, source in enumerate(sources)}
        self._keep = keep
        self._examples = None if keep else examples
        self._workers = workers
        self._failed: defaultdict[int, bytearray] = defaultdict(bytearray)  # a byte for each record of each source

    def __iter__(self) -> Iterator[Finding]:
        for _, _, findings in self.observing(None):
            yield from findings

    def observing(self, observe: Observe | None) -> Iterator[tuple[int, Batch[Any] | None, list[Finding]]]:
        """Each batch's source, what `observe` made of its records, and its findings. Late findings have no batch."""
        make_job = partial(_Job, self.profile, self.options, self._examples, observe)
        return self._run(in_batches(self.sources, make_job, self._workers))

    def records(self) -> Iterator[tuple[Record | None, list[Finding]]]:
        """Each record with its findings, in this process. A late finding comes alone, with None for its record."""
        make_job = partial(_Job, self.profile, self.options, None, list)
        for _, batch, findings in self._run((source, whole(source, make_job(source))) for source in self.sources):
            if batch is None:
                yield from ((None, [finding]) for finding in findings)
                continue
            by_record = defaultdict(list)
            for finding in findings:
                by_record[finding.record].append(finding)
            yield from ((record, by_record[record.number]) for record in batch.result)

    def late_findings(self, pause: Callable[[], None] | None = None) -> Iterator[Finding]:
        """Only the findings that take the whole collection to see. `pause` is called often, and may wait or raise."""
        for _, batch, findings in self.observing(None):
            if pause:
                pause()
            if batch is None:
                yield from findings

    def clusters(self) -> Sequence[Cluster]:
        """The variant spellings, once the run has been read through. `Cluster.rank` sorts them for people."""
        return self.consistency.clusters()

    @property
    def compared(self) -> set[str]:
        """The names of the rules across records that this run applies."""
        return self.consistency.digester.wanted

    def _run(
        self, read: Iterable[tuple[Source, Iterator[Batch[BatchResult]]]]
    ) -> Iterator[tuple[int, Batch[Any] | None, list[Finding]]]:
        for at, (source, batches) in enumerate(read):
            checker = RecordChecker(self.profile, self.options, source.columns)
            whole_file = FileChecks(source, checker)
            unlisted: defaultdict[FindingKinds, array[int]] = defaultdict(partial(array, "L"))
            for batch in batches:
                checked, records, records_before, lines_before = batch
                self.summary.records += records
                self.consistency.absorb(checked.digest, checker, records_before, lines_before)
                for kinds, in_batch in checked.unlisted.items():
                    unlisted[kinds].extend([number + records_before for number in in_batch])
                findings = whole_file.see(
                    records, checked.outline.shifted(records_before, lines_before), _renumbered(batch)
                )
                yield at, batch._replace(result=checked.observed), self._counted(at, findings)
                if self.progress:
                    self.progress(self.summary.records)
            for kinds, numbers in unlisted.items():
                self._count_unlisted(at, [one for one in kinds if not whole_file.excuses(one.rule, one.field)], numbers)
            yield from ((at, None, self._counted(at, [finding])) for finding in whole_file.findings())
        for finding in self.consistency.findings():
            at = self.index_of(finding.source)
            yield at, None, self._counted(at, [finding])

    def index_of(self, file: str) -> int:
        """Which source is this file, or is the folder or archive that holds it."""
        names = self._indexes
        if len(self.sources) == 1 or file in names:
            return names.get(file, 0)
        holders = (file[:at] + end for at in reversed(range(len(file))) if file[at] == "/" for end in ("", "/", os.sep))
        return next((names[holder] for holder in holders if holder in names), 0)

    def _counted(self, source: int, findings: list[Finding]) -> list[Finding]:
        if self._keep:
            findings = list(filter(self._keep, findings))
        self._count([finding.severity for finding in findings], 1)
        self._fail(source, {finding.record for finding in findings if finding.severity == "error" and finding.record})
        return findings

    def _count_unlisted(self, source: int, kinds: list[FindingKind], numbers: Sequence[int]) -> None:
        self.unlisted[tuple(kinds)] += len(numbers)
        self._count(severities := [kind.severity for kind in kinds], len(numbers))
        self._fail(source, numbers if "error" in severities else ())

    def _count(self, severities: list[Severity], times: int) -> None:
        self.summary.notes += severities.count("note") * times
        self.summary.warnings += severities.count("warning") * times
        self.summary.errors += severities.count("error") * times

    def _fail(self, source: int, numbers: Iterable[int]) -> None:
        summary, failed = self.summary, self._failed[source]
        for number in numbers:
            if number >= len(failed):
                failed.extend(bytes(number + 1000 - len(failed)))
            summary.failed += not failed[number]
            failed[number] = True


def _renumbered(batch: Batch[BatchResult]) -> list[Finding]:
    new, records, lines = tuple.__new__, batch.records_before, batch.lines_before
    return [
        new(Finding, (*one[:10], one[10] + records, one[11] and one[11] + lines, *one[12:]))
        for one in batch.result.findings
    ]
