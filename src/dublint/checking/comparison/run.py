"""Gathering the records of a run, and turning what they share into findings."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from dublint.checking.comparison import pairs
from dublint.checking.comparison.clusters import Cluster, fault_finder
from dublint.checking.comparison.digest import Digest, Digester
from dublint.checking.comparison.identity import id_key, place_of, title_conflict, title_field
from dublint.checking.comparison.pairs import Pair
from dublint.checking.comparison.roles import Roles
from dublint.checking.comparison.spellings import MAX_SPELLINGS_FOR_SLIPS, find_clusters, uses_of_variants
from dublint.checking.comparison.store import Entry, Store
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.checking.record_checker import RecordChecker
from dublint.io import Spool
from dublint.model import Finding, Record, RecordPlace
from dublint.profile import Profile
from dublint.rules import across_records
from dublint.rules.rule import Problem, Rule
from dublint.values.keys import tidy

_BATCH = 500


class RecordComparison:
    """Is shown every record of a run in order, one by one or as digests. Then it gives the findings that compare them.

    Each source comes with a checker of its own, which is how sources are told apart.
    """

    def __init__(self, profile: Profile, options: CheckOptions, most_for_slips: int = MAX_SPELLINGS_FOR_SLIPS) -> None:
        # A context that is asked for by name holds for every record.
        profile = profile.within(options.contexts)
        self.digester = Digester(profile, options)
        self._profile, self._options, self._roles = profile, options, self.digester.roles
        self._most_for_slips = most_for_slips
        self._store = Store()
        self._checkers: list[RecordChecker] = []
        self._waiting: list[Record] = []
        self._clusters: Spool[Cluster] | None = None
        self._label = lru_cache(None)(profile.label)
        self._ruling = lru_cache(1000)(lambda rule, view, field: rule_config_for(_RULES[rule], view, options, field))

    def add(self, record: Record, checker: RecordChecker) -> None:
        if self.digester.wanted:
            self._turn_to(checker)
            self._waiting.append(record)
            if len(self._waiting) >= _BATCH:
                self._flush()

    def absorb(self, digest: Digest, checker: RecordChecker, records_before: int = 0, lines_before: int = 0) -> None:
        """The next records, digested elsewhere. The offsets are added to their numbers and lines."""
        self._turn_to(checker)
        self._flush()
        self._store.add(digest, len(self._checkers) - 1, records_before, lines_before)

    def _turn_to(self, checker: RecordChecker) -> None:
        self._clusters = None
        if not self._checkers or self._checkers[-1] is not checker:
            self._flush()
            self._checkers.append(checker)

    def _flush(self) -> None:
        if self._waiting:
            self._store.add(self.digester.digest(self._waiting), len(self._checkers) - 1, 0, 0)
            self._waiting = []

    def clusters(self) -> Spool[Cluster]:
        """In a fixed order. `Cluster.rank` sorts them for people."""
        if self._clusters is None:
            self._flush()
            self._clusters = Spool(find_clusters(self._store, fault_finder(self._profile), self._most_for_slips))
        return self._clusters

    def findings(self) -> Iterator[Finding]:
        """Rule by rule, each in the order of the records."""
        self._flush()
        yield from self._repeated_identifiers()
        yield from self._duplicates()
        yield from self._title_conflicts()
        yield from self._variants()

    def _repeated_identifiers(self) -> Iterator[Finding]:
        for pair in pairs.repeated_identifiers(self._store, self._roles):
            record, other, place = self._opened(pair)
            field, position = pairs.uris(record, self._roles).get(pair.detail, (None, None))
            what = self._label(field) if field else "The id"
            problem = Problem(f"{what} is also another record's", place + " has it too", position=position)
            for finding in self._report(across_records.repeated_identifier, problem, pair.later, record, field, other):
                yield finding if field else finding._replace(value=record.id)

    def _duplicates(self) -> Iterator[Finding]:
        for pair in pairs.likely_duplicates(self._store, self._roles):
            record, other, place = self._opened(pair)
            if not self._is_repeated_identifier(record, other):
                problem = Problem("The record looks like a duplicate", place + f" has {pair.detail}", position=0)
                field = title_field(record, self._roles)
                yield from self._report(across_records.likely_duplicate, problem, pair.later, record, field, other)

    def _is_repeated_identifier(self, record: Record, other: Record) -> bool:
        """One fault gives one finding, even when that one is ignored."""
        same_id = id_key(record) is not None and id_key(record) == id_key(other)
        shared = same_id or bool(pairs.uris(record, self._roles).keys() & pairs.uris(other, self._roles).keys())
        return shared and rule_config_for(across_records.repeated_identifier, self._profile, self._options) is not None

    def _title_conflicts(self) -> Iterator[Finding]:
        reported = None
        for pair in pairs.same_items(self._store):
            record, other, place = self._opened(pair)
            if pair.later.serial != reported and (problem := title_conflict(record, other, place, self._roles)):
                reported = pair.later.serial
                field = title_field(record, self._roles)
                yield from self._report(across_records.same_item_title, problem, pair.later, record, field, other)

    def _variants(self) -> Iterator[Finding]:
        # Contexts can be told only from the whole record, and most profiles have none that matter here.
        whole = len(self.digester.views) > 1
        explained = lru_cache(10_000)(self._is_explained)
        for entry, uses in uses_of_variants(self._store, self.clusters()):
            uses = [use for use in uses if not explained(entry.source, use[0], use[1], use[2].proposed.text)]
            record = entry.sketch.record(None if whole else ["dc.title", *(use[0] for use in uses)])
            for field, text, cluster, _ in uses:
                proposed = cluster.proposed
                advice = f"“{proposed.text}” is used {_times(proposed.uses)}"
                for position, value in enumerate(record.fields[field]):
                    if value.text == text:
                        problem = Problem(
                            f"{self._label(field)} is spelled another way elsewhere", advice, None, position
                        )
                        yield from self._report(across_records.variant_spelling, problem, entry, record, field)

    def _is_explained(self, source: int, field: str, text: str, proposed: str) -> bool:
        """Whether another rule's fix already leads to the proposed form."""
        findings = self._checkers[source].plan_for(Record())[field].values.judge(tidy(text)).findings
        return any(finding.fix and finding.fix.values == (proposed,) for finding in findings)

    def _opened(self, pair: Pair) -> tuple[Record, Record, str]:
        record, other = pair.later.sketch.record(), pair.earlier.sketch.record()
        in_table = self._checkers[pair.earlier.source].letter(0, None) is not None
        return record, other, place_of(other, record, in_table)

    def _report(
        self,
        rule: Rule,
        problem: Problem,
        entry: Entry,
        record: Record,
        field: str | None,
        earlier: Record | None = None,
    ) -> list[Finding]:
        checker = self._checkers[entry.source]
        view = checker.plan_for(record).profile if len(self.digester.views) > 1 else self._profile
        ruling = self._ruling(rule.name, view, field)
        if not (ruling and ruling.wanted) or (rule is across_records.variant_spelling and _is_history(view, field)):
            return []
        value = record.fields[field][problem.position or 0].text if field else None
        finding = ruling.finding(problem, field, value)
        if ruling.advice:
            finding = finding._replace(advice=problem.advice + f"; {ruling.advice}")  # it must still name the other
        if earlier:
            finding = finding._replace(related=RecordPlace(earlier.source, earlier.number, earlier.line))
        return [checker.placed(finding, record)]


def compare_records(records: Iterable[Record], checker: RecordChecker) -> Iterator[Finding]:
    """The findings across records that are in no file, such as a catalog's. It reads them all before it returns."""
    comparison = RecordComparison(checker.profile, checker.options)
    for record in records:
        comparison.add(record, checker)
    return comparison.findings()


def same_item_finding(checker: RecordChecker, record: Record, other: Record, place: str) -> Finding | None:
    """The finding on `record` if `other` is the same item under another title. `place` says where that one is."""
    roles = Roles(checker.profile)
    field, problem = title_field(record, roles), title_conflict(record, other, place, roles)
    config = rule_config_for(across_records.same_item_title, checker.plan_for(record).profile, checker.options, field)
    return config.finding(problem, field, record.fields[field][0].text) if field and config and problem else None


_RULES = {rule.name: rule for rule in across_records.RULES}


def _is_history(view: Profile, field: str | None) -> bool:
    return field in view.fields and view.fields[field].never_merge


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")
