"""Comparing the records of a run, and turning what they share into findings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import chain

from dublint.checking.comparison import pairs
from dublint.checking.comparison.clusters import Cluster
from dublint.checking.comparison.digest import Digest, Digester
from dublint.checking.comparison.identity import id_key, place_of, title_conflict, title_field
from dublint.checking.comparison.roles import Roles
from dublint.checking.comparison.spellings import MAX_SPELLINGS_FOR_SLIPS, find_clusters, uses_of_variants
from dublint.checking.comparison.store import DigestStore, StoredRecord
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.checking.parallel.batches import Batch, whole
from dublint.checking.record_checker import RecordChecker
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Finding, Record, RecordPlace
from dublint.profile import Profile
from dublint.rules.across_records import likely_duplicate, repeated_identifier, same_item_title, variant_spelling
from dublint.rules.rule import Problem, Rule
from dublint.values.keys import tidy

# Someone who asks for variants will wait longer for them than for a check.
MAX_SPELLINGS_FOR_SLIPS_ON_REQUEST = 150_000


class RecordComparison:
    """Takes in the digest of each batch of a run, in order, and then gives the findings that compare records."""

    def __init__(self, profile: Profile, options: CheckOptions, most_for_slips: int = MAX_SPELLINGS_FOR_SLIPS) -> None:
        # A context that is asked for by name holds for every record.
        self._profile = profile.within(options.contexts)
        self.digester = Digester(self._profile, options)
        self._roles = self.digester.roles
        self._most_for_slips = most_for_slips
        self._store = DigestStore()
        self._checkers: list[RecordChecker] = []
        self._label = cache(self._profile.label)
        self._config = lru_cache(1000)(lambda rule, view, field: rule_config_for(rule, view, options, field))

    def add(self, batch: Batch[Digest], checker: RecordChecker) -> None:
        """Take in the next batch. Each source comes with a checker of its own, which is how they are told apart."""
        if checker not in self._checkers[-1:]:
            self._checkers.append(checker)
        self._store.add(batch, len(self._checkers) - 1)

    @cached_property
    def clusters(self) -> Spool[Cluster]:
        """The variant spellings, once every batch has been added. `Cluster.rank` sorts them for people."""
        return Spool(find_clusters(self._store, RecordChecker(self._profile).value_findings, self._most_for_slips))

    def findings(self) -> Iterator[Finding]:
        """Rule by rule, each in the order of the records."""
        return chain(self._repeated_identifiers(), self._duplicates(), self._title_conflicts(), self._variants())

    def _repeated_identifiers(self) -> Iterator[Finding]:
        for pair in pairs.repeated_identifiers(self._store, self._roles):
            record, other, place = self._opened(pair)
            field, position = pairs.uris(record, self._roles).get(pair.detail, (None, None))
            what = self._label(field) if field else "The id"
            problem = Problem(f"{what} is also another record's", place + " has it too", position=position)
            for finding in self._report(repeated_identifier, problem, pair.later, record, field, other):
                yield finding if field else finding._replace(value=record.id)

    def _duplicates(self) -> Iterator[Finding]:
        for pair in pairs.likely_duplicates(self._store, self._roles):
            record, other, place = self._opened(pair)
            if not self._is_repeated_identifier(record, other):
                problem = Problem("The record looks like a duplicate", place + f" has {pair.detail}", position=0)
                field = title_field(record, self._roles)
                yield from self._report(likely_duplicate, problem, pair.later, record, field, other)

    def _is_repeated_identifier(self, record: Record, other: Record) -> bool:
        """One fault gives one finding, even when that one is ignored."""
        same_id = id_key(record) is not None and id_key(record) == id_key(other)
        shared = same_id or bool(pairs.uris(record, self._roles).keys() & pairs.uris(other, self._roles).keys())
        return shared and self._config(repeated_identifier, self._profile, None) is not None

    def _title_conflicts(self) -> Iterator[Finding]:
        reported = None
        for pair in pairs.same_items(self._store):
            record, other, place = self._opened(pair)
            if pair.later.serial != reported and (problem := title_conflict(record, other, place, self._roles)):
                reported = pair.later.serial
                field = title_field(record, self._roles)
                yield from self._report(same_item_title, problem, pair.later, record, field, other)

    def _variants(self) -> Iterator[Finding]:
        # Contexts can be told only from the whole record, and most profiles have none that matter here.
        needs_contexts = len(self.digester.views) > 1
        explained = lru_cache(10_000)(self._is_explained)
        for entry, variants in uses_of_variants(self._store, self.clusters):
            record = entry.sketch.record(None if needs_contexts else ["dc.title", *variants])
            for field, proposals in variants.items():
                problem = Problem(f"{self._label(field)} is spelled another way elsewhere")
                positions: defaultdict[str, list[int]] = defaultdict(list)
                for position, value in enumerate(record.fields[field]):
                    positions[value.text].append(position)
                for text in filter(proposals.get, positions):
                    proposed = proposals[text]
                    advice = f"“{proposed.text}” is used {_times(proposed.uses)}"
                    for position in () if explained(entry.source, field, text, proposed.text) else positions[text]:
                        found = problem._replace(advice=advice, position=position)
                        yield from self._report(variant_spelling, found, entry, record, field)

    def _is_explained(self, source: int, field: str, text: str, proposed: str) -> bool:
        """Whether another rule's fix already leads to the proposed form."""
        findings = self._checkers[source].value_findings(field, tidy(text))
        return any(finding.fix and finding.fix.values == (proposed,) for finding in findings)

    def _opened(self, pair: pairs.Pair) -> tuple[Record, Record, str]:
        record, other = pair.later.sketch.record(), pair.earlier.sketch.record()
        in_table = self._checkers[pair.earlier.source].columns
        return record, other, place_of(other, record, bool(in_table))

    def _report(
        self,
        rule: Rule,
        problem: Problem,
        entry: StoredRecord,
        record: Record,
        field: str | None,
        earlier: Record | None = None,
    ) -> list[Finding]:
        checker = self._checkers[entry.source]
        view = checker.plan_for(record).profile if len(self.digester.views) > 1 else self._profile
        config = self._config(rule, view, field)
        if not (config and config.wanted) or (rule is variant_spelling and _is_history(view, field)):
            return []
        value = record.fields[field][problem.position or 0].text if field else None
        finding = config.finding(problem, field, value)
        if config.advice:
            finding = finding._replace(advice=problem.advice + f"; {config.advice}")  # it must still name the other
        if earlier:
            finding = finding._replace(related=RecordPlace(earlier.source, earlier.number, earlier.line))
        return [checker.placed(finding, record)]


def compare_records(records: Iterable[Record], checker: RecordChecker) -> Iterator[Finding]:
    """The findings across records that are in no file, such as a catalog's. It reads them all before it returns."""
    comparison = RecordComparison(checker.profile, checker.options)
    for batch in whole(records, comparison.digester.digest):
        comparison.add(batch, checker)
    return comparison.findings()


def find_variants(
    sources: Sequence[Source],
    profile: Profile,
    options: CheckOptions | None = None,
    progress: Callable[[int], None] | None = None,
) -> list[Cluster]:
    """The clusters of variant spellings in all the sources together, those that would change most records first."""
    options = replace(options or CheckOptions(), select=(variant_spelling.name,), ignore=())
    comparison = RecordComparison(profile, options, MAX_SPELLINGS_FOR_SLIPS_ON_REQUEST)
    checker, count = RecordChecker(profile, options), 0
    for batch in whole(chain.from_iterable(sources), comparison.digester.digest):
        comparison.add(batch, checker)
        if progress:
            progress(count := count + batch.records)
    return sorted(comparison.clusters, key=lambda cluster: cluster.rank)


def same_item_finding(checker: RecordChecker, record: Record, other: Record, place: str) -> Finding | None:
    """The finding on `record` if `other` is the same item under another title. `place` says where that one is."""
    roles = Roles(checker.profile)
    field, problem = title_field(record, roles), title_conflict(record, other, place, roles)
    config = rule_config_for(same_item_title, checker.plan_for(record).profile, checker.options, field)
    return config.finding(problem, field, record.fields[field][0].text) if field and config and problem else None


def _is_history(view: Profile, field: str | None) -> bool:
    return field in view.fields and view.fields[field].never_merge


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")
