"""Comparing the records of a run, and turning what they share into findings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import chain, groupby, islice

from dublint.checking.comparison.digest import Digester, DigestStore, KeyKind, StoredRecord
from dublint.checking.comparison.identity import (
    FieldRole,
    Roles,
    id_key,
    lasting_key,
    title_conflict,
    title_field,
    uri_key,
)
from dublint.checking.comparison.pairs import Pair, PairFinder
from dublint.checking.comparison.repeats import sorted_on_disk
from dublint.checking.comparison.spellings import (
    MAX_SPELLINGS_FOR_SLIPS,
    Cluster,
    Spelling,
    find_clusters,
    uses_of_variants,
)
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.checking.parallel.batches import whole
from dublint.checking.record_checker import RecordChecker
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import FileName, Finding, Fix, Message, Record, RecordPlace, Severity
from dublint.profile import Profile
from dublint.profile.guessing import guessing_for_all
from dublint.rules.across_records import (
    likely_duplicate,
    repeated_abstract,
    repeated_identifier,
    same_item_title,
    variant_spelling,
)
from dublint.rules.rule import Problem, Rule
from dublint.values.keys import tidy
from dublint.values.spellings.preferred import difference

# Someone who asks for variants will wait longer for them than for a check.
MAX_SPELLINGS_FOR_SLIPS_ON_REQUEST = 150_000

_MOST_COPIES_OF_AN_ITEM = 50
_LONGEST_PROPOSAL_SHOWN = 80

Findings = Iterator[tuple[int, Finding]]  # each after the index of its source


class RecordComparison:
    """Takes in the digest of each batch of a run, in order, and then gives the findings that compare records.

    `checkers` has the checker of each source.
    """

    def __init__(
        self, checkers: Sequence[RecordChecker], digester: Digester, most_for_slips: int = MAX_SPELLINGS_FOR_SLIPS
    ) -> None:
        self.store = DigestStore()
        self.habit_fixes: dict[int, Callable[[str, str], Fix | None]] = {}  # by source: for a field and a tidied text
        self._checkers, self._digester, self._most_for_slips = checkers, digester, most_for_slips
        self._profile, self._roles = digester.profile, digester.roles
        self._finder = PairFinder(self.store, self._roles)
        self._config = lru_cache(1000)(lambda rule, view, field: rule_config_for(rule, view, digester.options, field))

    @cached_property
    def clusters(self) -> Spool[Cluster]:
        """The variant spellings, once every batch has been added. `Cluster.rank` sorts them for people."""
        return Spool(find_clusters(self.store, RecordChecker(self._profile).value_findings, self._most_for_slips))

    def findings(self) -> Findings:
        """Rule by rule, each in the order of the records."""
        return chain(
            self._repeated_identifiers(),
            self._duplicates(),
            self._repeated_abstracts(),
            self._title_conflicts(),
            self._variants(),
        )

    def _repeated_identifiers(self) -> Findings:
        def pairs(kind: KeyKind) -> Iterator[Pair]:
            for entries in self.store.groups(kind):
                first: dict[str | None, StoredRecord] = {}
                for entry in entries:
                    record = entry.record(lambda name: self._roles[name] == "uri")
                    for key in [id_key(record)] if kind == "id" else self._uris(record):
                        if (earlier := first.setdefault(key, entry)) is not entry:
                            yield Pair(entry, earlier, "" if kind == "id" else key or "")

        if repeated_identifier.name not in self._digester.wanted:
            return
        for pair, record, other, place in self._opened(_first_for_each_record(chain(pairs("id"), pairs("uri")))):
            field, position = self._uris(record).get(pair.detail, (None, None))
            what = self._profile.label(field) if field else "The id"
            problem = Problem(f"{what} is also another record's", place + " has it too", position=position)
            yield from self._report(repeated_identifier, problem, pair.later, record, field, other)
        yield from self._repeated_lasting_identifiers()

    def _repeated_lasting_identifiers(self) -> Findings:
        """A Handle or a DOI outside the URI field may be that of a book or a collection, so it is never an error."""
        for pair, record, other, place in self._opened(_first_for_each_record(self._finder.under_one_identifier())):
            if not self._share_id_or_uri(record, other):
                field, position = self._find(record, ("identifier", "standard-number"), lasting_key, pair.detail)
                title = f"{self._profile.label(field)} is also another record's"
                at_most: Severity = "note" if pair.is_doubtful else "warning"
                problem = Problem(title, place + " has it too", position=position, at_most=at_most)
                yield from self._report(repeated_identifier, problem, pair.later, record, field, other)

    def _uris(self, record: Record) -> dict[str, tuple[str, int]]:
        """The field and position of each of a record's URIs, by its key."""
        return {
            key: (name, position)
            for name, values in record.fields.items()
            if self._roles[name] == "uri"
            for position, value in enumerate(values)
            if (key := uri_key(value.text))
        }

    def _share_id_or_uri(self, record: Record, other: Record) -> bool:
        same_id = id_key(record) is not None and id_key(record) == id_key(other)
        return same_id or bool(self._uris(record).keys() & self._uris(other).keys())

    def _duplicates(self) -> Findings:
        if likely_duplicate.name not in self._digester.wanted:
            return
        for pair, record, other, place in self._opened(_first_for_each_record(self._finder.duplicates())):
            # One fault gives one finding, even when that one is ignored.
            if not (self._share_id_or_uri(record, other) and self._config(repeated_identifier, self._profile, None)):
                field, advice = title_field(record, self._roles), place + f" has {pair.detail}"
                problem = Problem("The record looks like a duplicate", advice, position=0 if field else None)
                problem = problem._replace(at_most="note" if pair.is_doubtful else None)
                yield from self._report(likely_duplicate, problem, pair.later, record, field, other)

    def _repeated_abstracts(self) -> Findings:
        if repeated_abstract.name not in self._digester.wanted:
            return
        for pair, record, other, place in self._opened(_first_for_each_record(self._finder.with_one_abstract())):
            field, position = self._find(record, ("abstract", "description"), str.strip, pair.detail)
            advice = place + " has it too, under another title and creator"
            problem = Problem(f"{self._profile.label(field)} is also another work's", advice, position=position)
            yield from self._report(repeated_abstract, problem, pair.later, record, field, other)

    def _find(
        self, record: Record, roles: Sequence[FieldRole], key_of: Callable[[str], str | None], key: str
    ) -> tuple[str, int]:
        """The field and the position of the first value that has this key, in a field with one of these roles."""
        return next(
            (name, position)
            for name, values in record.fields.items()
            for position, value in enumerate(values)
            if self._roles[name] in roles and key_of(value.text) == key
        )

    def _title_conflicts(self) -> Findings:
        def pairs() -> Iterator[Pair]:
            """Records in different sources with a key that no other record of either source has."""
            for entries in self.store.groups("item", _MOST_COPIES_OF_AN_ITEM):
                by_source = [list(islice(own, 2)) for _, own in groupby(entries, lambda entry: entry.source)]
                alone = [own[0] for own in by_source if len(own) == 1]
                yield from (Pair(entry, alone[0]) for entry in alone[1:])

        reported = None
        for pair, record, other, place in self._opened(sorted_on_disk(pairs())):
            if pair.later.serial != reported and (problem := title_conflict(record, other, place, self._roles)):
                reported = pair.later.serial
                field = title_field(record, self._roles)
                yield from self._report(same_item_title, problem, pair.later, record, field, other)

    def _variants(self) -> Findings:
        explained = lru_cache(10_000)(self._is_explained)
        for entry, variants in uses_of_variants(self.store, self.clusters):
            # Contexts can be told only from the whole record, and most profiles have none that matter here.
            record = entry.record(bool if self._digester.views[1:] else {"dc.title", *variants}.__contains__)
            for field, proposals in variants.items():
                problem = f"{self._profile.label(field)} is spelled another way elsewhere"
                positions: defaultdict[str, list[int]] = defaultdict(list)
                for position, value in enumerate(record.fields[field]):
                    positions[value.text].append(position)
                for text in filter(proposals.get, positions):
                    best = proposals[text]
                    for position in () if explained(entry.source, field, text, best.text) else positions[text]:
                        found = Problem(problem, _evidence(text, best), position=position)
                        yield from self._report(variant_spelling, found, entry, record, field)

    def _is_explained(self, source: int, field: str, text: str, proposed: str) -> bool:
        """Whether another rule's fix already leads to the proposed form, or splits the value first."""
        findings = self._checkers[source].value_findings(field, tidy(text))
        fixes = [finding.fix for finding in findings]
        if source in self.habit_fixes:
            fixes.append(self.habit_fixes[source](field, tidy(text)))
        return any(fix and (fix.values == (proposed,) or len(fix.values) > 1) for fix in fixes)

    def _opened(self, pairs: Iterable[Pair]) -> Iterator[tuple[Pair, Record, Record, str]]:
        """Each pair, its later and its earlier record, and the earlier one's place, such as “row 4 of old.csv”."""
        for pair in pairs:
            record, other = pair.later.record(), pair.earlier.record()
            # A server may send a whole response on one line.
            place = f"record {other.number}" + (f" (line {other.line})" if other.line else "")
            if other.line and self._checkers[pair.earlier.source].columns:
                place = f"row {other.line}"
            if other.source != record.source:
                place = Message(f"{place} of ", FileName(other.source))
            yield pair, record, other, place

    def _report(
        self,
        rule: Rule,
        problem: Problem,
        entry: StoredRecord,
        record: Record,
        field: str | None,
        earlier: Record | None = None,
    ) -> Findings:
        checker = self._checkers[entry.source]
        view = checker.plan_for(record).profile if self._digester.views[1:] else self._profile
        config = self._config(rule, view, field)
        is_history = rule is variant_spelling and field in view.fields and view.fields[field].never_merge
        if config and config.wanted and not is_history:
            value = record.fields[field][problem.position or 0].text if field else record.id
            advice = problem.advice + (f"; {config.advice}" if config.advice else "")  # it must still name the other
            related = RecordPlace(earlier.source, earlier.number, earlier.line) if earlier else None
            finding = config.finding(problem, field, value)._replace(advice=advice, related=related)
            yield entry.source, checker.placed(finding, record)


def compare_records(records: Iterable[Record], checker: RecordChecker) -> Iterator[Finding]:
    """The findings across records that are in no file, such as a catalog's. It reads them all before it returns."""
    return (finding for _, finding in _comparison_of(records, checker, MAX_SPELLINGS_FOR_SLIPS).findings())


def find_variants(
    sources: Sequence[Source],
    profile: Profile,
    options: CheckOptions | None = None,
    progress: Callable[[int], None] | None = None,
) -> list[Cluster]:
    """The clusters of variant spellings in all the sources together, those that would change most records first."""
    profile = guessing_for_all(profile, [source.guesses for source in sources])
    checker = RecordChecker(profile, replace(options or CheckOptions(), select=(variant_spelling.name,), ignore=()))
    comparison = _comparison_of(chain.from_iterable(sources), checker, MAX_SPELLINGS_FOR_SLIPS_ON_REQUEST, progress)
    return sorted(comparison.clusters, key=lambda cluster: cluster.rank)


def _comparison_of(
    records: Iterable[Record],
    checker: RecordChecker,
    most_for_slips: int,
    progress: Callable[[int], None] | None = None,
) -> RecordComparison:
    digester, count = Digester(checker.profile, checker.options), 0
    comparison = RecordComparison([checker], digester, most_for_slips)
    for batch in whole(records, digester.digest):
        comparison.store.add(batch, 0)
        if progress:
            progress(count := count + batch.records)
    return comparison


def same_item_finding(checker: RecordChecker, record: Record, other: Record, place: str) -> Finding | None:
    """The finding on `record` if `other` is the same item under another title. `place` says where that one is."""
    roles = Roles(checker.profile)
    field, problem = title_field(record, roles), title_conflict(record, other, place, roles)
    config = rule_config_for(same_item_title, checker.plan_for(record).profile, checker.options, field)
    return config.finding(problem, field, record.fields[field][0].text) if field and config and problem else None


def _first_for_each_record(pairs: Iterable[Pair]) -> Iterator[Pair]:
    by_record = groupby(sorted_on_disk(pairs), lambda pair: pair.later.serial)
    return (min(own, key=lambda pair: pair.is_doubtful) for _, own in by_record)


def _evidence(text: str, proposed: Spelling) -> str:
    if proposed.part:
        used = f"“{proposed.part}” is used {_times(proposed.part_uses)}"
        is_shown = proposed.text != proposed.part and len(proposed.text) <= _LONGEST_PROPOSAL_SHOWN
        return f"{used}, so this should probably be “{proposed.text}”" if is_shown else used
    if not proposed.uses:
        return f"“{proposed.text}” is its fullest spelling, with the surname first"
    used = f"“{proposed.text}” is used {_times(proposed.uses)}"
    is_uncertain = difference(tidy(text), proposed.text) in ("fullness", "life dates", "spelling")
    return f"{used}, and may be the same" if is_uncertain else used


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")
