"""A check of whole sources: each record's own findings, then each file's, then those that compare records."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from dublint.checking.column_matching import ColumnMatching
from dublint.checking.comparison.digest import Digest, Digester
from dublint.checking.comparison.run import RecordComparison
from dublint.checking.comparison.spellings import Cluster
from dublint.checking.distinct import RecordBatch
from dublint.checking.file_checks import BatchOutline, FileChecks
from dublint.checking.habits import Habits, improved_rules, needs_survey
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.batches import Batch, in_batches, whole
from dublint.checking.parallel.workers import Workers
from dublint.checking.record_checker import RecordChecker, is_missing
from dublint.checking.survey import BatchValues, SurveyedBatches, Surveyor
from dublint.checking.whole_column import ColumnFindings, FindingKind, FindingKinds, kind_of
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Finding, Record, Severity, Summary
from dublint.profile import Profile
from dublint.profile.guessing import guessing_for_all
from dublint.rules import all_rules
from dublint.rules.rule import HabitRule

__all__ = ["CheckRun", "FindingKinds", "ProgressCallback"]

ProgressCallback = Callable[[int], None]  # told how many records have been read so far
Observe = Callable[[RecordBatch], Any]  # runs beside the check, in whichever process has the records
Step = tuple[int, Batch[Any] | None, list[Finding]]  # a source's index, a batch of it if any, and findings

_RECORDS_BETWEEN_PAUSES = 25
_MOST_HABITS_KEPT = 20  # sources. In any others, a variant spelling may be noted beside the habit that explains it.


class BatchResult(NamedTuple):
    """All that a run needs to know of a batch of records, which may have been read in another process."""

    findings: list[Finding]
    unlisted: dict[FindingKinds, list[int]]  # the numbers of the records whose findings were only counted
    outline: BatchOutline
    digest: Digest
    values: BatchValues | None  # if any habit rule is selected
    observed: Any


class _Job:
    """The work on each batch of one source. With `late_only`, it is no more than the late findings need."""

    def __init__(
        self,
        profile: Profile,
        options: CheckOptions,
        source: Source,
        examples: int | None = None,
        observe: Observe | None = None,
        late_only: bool = False,
    ) -> None:
        self._source, self._options, self._examples, self._observe = source, options, examples, observe
        self._digester = Digester(profile, options)
        checker = RecordChecker.of_source(source, profile, options)
        if late_only:
            ignore = (*options.ignore, *all_rules().keys() - FileChecks.rules_needed(checker))
            checker = RecordChecker.of_source(source, profile, replace(options, ignore=ignore))
        self._checker = checker
        self._surveyor = Surveyor(checker.profile) if needs_survey(options) else None
        self._pages = checker.page_positions(source) if source.has_pages and checker.needs_pages else {}

    def __call__(self, batch: RecordBatch) -> BatchResult:
        checked = self._checker.check_batch(batch, [self._pages.get(one.number) for one in batch], self._source)
        findings: list[Finding] = []
        alike: defaultdict[tuple[Any, ...], list[int]] = defaultdict(list)
        for record, own in zip(batch, checked.findings, strict=True):
            if own and self._examples:
                # A view that shows a few findings of each kind is spared the making and sending of all the others.
                (numbers := alike[tuple(map(kind_of, own))]).append(record.number)
                if len(numbers) > self._examples:
                    continue
            findings += [self._checker.placed(finding, record) for finding in own]
        rest = ((tuple(map(FindingKind._make, kinds)), numbers[self._examples :]) for kinds, numbers in alike.items())
        return BatchResult(
            findings,
            {kinds: numbers for kinds, numbers in rest if numbers},
            BatchOutline.of(batch, checked, self._source, self._options),
            self._digester.digest(batch),
            self._surveyor(batch) if self._surveyor else None,
            self._observe(batch) if self._observe else None,
        )


class CheckRun:
    """One check of some sources. Read it through once, in any one of its ways; `summary` is then complete.

    Findings come in the order of their records. The late ones, which take a whole source to see, come after its last
    record, and those that compare records come last of all. `keep` filters them. With `examples`, at least that many
    findings of each kind are given, and others may only be counted, in `summary` and `unlisted`.

    What is true of a whole column is one late finding, unless `each_record` asks for the findings as the records have
    them by themselves, to be stored with them.

    To bring a check up to date after an edit, give the changed records to `RecordChecker.check_records`, and take the
    rest from `late_findings`.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        profile: Profile,
        options: CheckOptions | None = None,
        *,
        keep: Callable[[Finding], bool] | None = None,
        examples: int | None = None,
        each_record: bool = False,
        progress: ProgressCallback | None = None,
        workers: Workers | None = None,
    ) -> None:
        self.sources = sources
        self.profile = profile
        self.options = options or CheckOptions()
        self.summary = Summary()
        self.unlisted: Counter[FindingKinds] = Counter()  # of records
        self.matchings: list[ColumnMatching] = []  # how the columns of each source read so far were understood
        self.progress = progress
        self._checkers: list[RecordChecker] = []  # of the sources read so far
        comparing = guessing_for_all(profile, [source.guesses for source in sources])
        self._comparison = RecordComparison(self._checkers, digester := Digester(comparing, self.options))
        self.compared = digester.wanted  # the names of the rules across records that apply
        self._job = partial(_Job, comparing, self.options)
        self._keep = keep
        self._each_record = each_record
        self._habits: Habits | None = None  # of the last source that was read to its end
        self._records_of: dict[Finding, Sequence[int]] = {}
        self._examples = None if keep else examples
        self._workers = workers
        self._failed: defaultdict[int, bytearray] = defaultdict(bytearray)  # a byte for each record of each source

    def __iter__(self) -> Iterator[Finding]:
        for _, _, findings in self.observing(None):
            yield from findings

    def observing(self, observe: Observe | None) -> Iterator[Step]:
        """Each batch's source, what `observe` made of its records, and its findings. Late findings have no batch."""
        make_job = partial(self._job, examples=self._examples, observe=observe)
        return self._run(in_batches(self.sources, make_job, self._workers))

    def late_findings(self, pause: Callable[[], None] = lambda: None) -> Iterator[Finding]:
        """Only the findings that take a whole source to see, or compare records. `summary` is left incomplete.

        Records are not checked again by their own values. `pause` is called often, and may wait, or raise to cancel.
        """

        def paced(source: Source) -> Iterator[Record]:
            for count, record in enumerate(source):
                if count % _RECORDS_BETWEEN_PAUSES == 0:
                    pause()
                yield record

        self._each_record = True  # the records' own findings are not wanted, so none may be held back and come late
        read = ((source, whole(paced(source), self._job(source, late_only=True))) for source in self.sources)
        for _, batch, findings in self._run(read):
            pause()
            yield from () if batch else findings

    def clusters(self) -> Sequence[Cluster]:
        """The variant spellings, once the run has been read through. `Cluster.rank` sorts them for people."""
        return self._comparison.clusters

    def records_of(self, finding: Finding) -> Sequence[int]:
        """The numbers of the records that fail, or are warned, by a finding. A habit's column finding blames none."""
        return [finding.record] if finding.record else self._records_of.get(finding, ())

    def with_better_fix(self, finding: Finding) -> Finding:
        """After a run of one source: a record's own finding, with the fix that the whole source shows is right."""
        return self._habits.with_better_fix(finding) if self._habits else finding

    def _run(self, read: Iterable[tuple[Source, Iterator[Batch[BatchResult]]]]) -> Iterator[Step]:
        for at, (source, batches) in enumerate(read):
            yield from self._run_source(at, source, batches)
        yield from ((at, None, self._counted(at, [finding])) for at, finding in self._comparison.findings())

    def _run_source(self, at: int, source: Source, batches: Iterator[Batch[BatchResult]]) -> Iterator[Step]:
        self._checkers.append(checker := RecordChecker.of_source(source, self.profile, self.options))
        file_checks, of_columns = FileChecks(source, checker), ColumnFindings(checker)
        surveyed = SurveyedBatches(source.columns, self.options)
        unlisted: defaultdict[FindingKinds, array[int]] = defaultdict(partial(array, "L"))
        to_improve: Spool[Finding] = Spool()
        improved = improved_rules()
        for batch in batches:
            result = batch.result
            self.summary.records += batch.records
            self._comparison.store.add(batch.carrying(result.digest), at)
            if result.values:
                surveyed.add(result.values)
            for kinds, in_batch in result.unlisted.items():
                unlisted[kinds].extend([number + batch.records_before for number in in_batch])
            findings = file_checks.add(batch.carrying(result.outline), batch.placed(result.findings))
            if not self._each_record:
                findings = of_columns.add(findings, result.unlisted, result.outline)
                to_improve.extend(one for one in findings if one.rule in improved)
                findings = [one for one in findings if one.rule not in improved]
            yield at, batch.carrying(result.observed), self._counted(at, findings)
            if self.progress:
                self.progress(self.summary.records)
        self.matchings.append(file_checks.matching())
        said_once = of_columns.whole_kinds()
        for kinds, numbers in unlisted.items():
            kinds = tuple(one for one in kinds if not is_missing(one.rule, one.field, file_checks.excused))
            kinds = tuple(one for one in kinds if one not in said_once)
            self.unlisted[kinds] += len(numbers)
            self._count(at, [kind.severity for kind in kinds], numbers)
        self._habits = habits = Habits(checker, surveyed.surveys())
        if at < _MOST_HABITS_KEPT:
            self._comparison.habit_fixes[at] = habits.fix_for
        held = chain(of_columns.single(), map(habits.with_better_fix, to_improve))
        yield from ((at, None, self._counted(at, [finding])) for finding in held)
        for finding, records in of_columns.whole(unlisted, self._keep):
            self._records_of[finding] = records
            self._count(at, [finding.severity], [None])
            self._fail(at, records if finding.severity == "error" else ())
            yield at, None, [finding]
        late = chain(file_checks.findings(), self._against_habits(habits, surveyed, source))
        yield from ((at, None, self._counted(at, [finding])) for finding in late)

    def _against_habits(self, habits: Habits, surveyed: SurveyedBatches, source: Source) -> Iterator[Finding]:
        """The findings of the habit rules in the source that has just been read."""
        if not self.options.selected(HabitRule):
            return
        store = self._comparison.store
        first = len(store.batches) - len(surveyed.batches)

        def record_at(batch: int, at: int) -> Record:
            return store.entry(store.batches[first + batch], at).record()

        yield from habits.of_batches(surveyed.batches, record_at, self._workers)
        yield from (finding._replace(source=source.name) for finding in habits.of_columns())

    def _counted(self, source: int, findings: list[Finding]) -> list[Finding]:
        if self._keep:
            findings = list(filter(self._keep, findings))
        numbers: defaultdict[Severity, list[int | None]] = defaultdict(list)
        for finding in findings:
            numbers[finding.severity].append(finding.record)
        for severity, own in numbers.items():
            self._count(source, [severity], own)
        return findings

    def _count(self, source: int, severities: list[Severity], numbers: Sequence[int | None]) -> None:
        """Add to the summary findings of these severities in each of these records."""
        summary = self.summary
        summary.notes += severities.count("note") * len(numbers)
        summary.warnings += severities.count("warning") * len(numbers)
        summary.errors += severities.count("error") * len(numbers)
        self._fail(source, numbers if "error" in severities else ())

    def _fail(self, source: int, numbers: Iterable[int | None]) -> None:
        summary, failed = self.summary, self._failed[source]
        for number in filter(None, numbers):
            if number >= len(failed):
                failed.extend(bytes(number + 1000 - len(failed)))
            summary.failed += not failed[number]
            failed[number] = True
