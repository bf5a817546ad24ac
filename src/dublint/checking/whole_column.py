"""One cause, one finding: the findings of many records become one where they are true of a whole column."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from dublint.checking.file_checks import BatchOutline
from dublint.checking.record_checker import RecordChecker
from dublint.io import Spool
from dublint.model import Finding, Severity
from dublint.profile import element_of
from dublint.rules import all_rules, presence
from dublint.rules.characters import white_space
from dublint.rules.dspace import double_colon
from dublint.rules.rule import ValueRule

FEWEST_RECORDS = 10  # in fewer, it may be chance that all have the fault, and each is quickly read
FEWEST_OF_ONE_CAUSE = 3  # findings that plainly come from the way in which the file was made
_MOST_RECORDS = 0.8

_MISSING = frozenset(rule.name for rule in (presence.missing_required, presence.missing_recommended))
_UNWANTED = frozenset(
    rule.name for rule in (presence.harvest_only, presence.use_instead, presence.not_used, presence.discouraged_field)
)


@cache
def _rules_of_columns() -> frozenset[str]:
    """With the heuristic rules, whose finding is said once where one value fills the column."""
    heuristic = {rule.name for rule in all_rules().values() if isinstance(rule, ValueRule) and rule.heuristic}
    return _MISSING | _UNWANTED | {double_colon.name} | heuristic


class FindingKind(NamedTuple):
    """What findings that are counted together have in common."""

    rule: str
    severity: Severity
    problem: str
    field: str | None
    has_safe_fix: bool
    may_be_of_column: bool


FindingKinds = tuple[FindingKind, ...]  # all of one record's


def kind_of(finding: Finding) -> tuple[str, Severity, str, str | None, bool, bool]:
    """The parts of the finding's `FindingKind`. A plain tuple is much quicker to make."""
    rule, fix = finding.rule, finding.fix
    of_column = rule in _rules_of_columns() or (rule == white_space.name and _follows_separator(finding))
    return rule, finding.severity, finding.problem, finding.field, bool(fix and fix.safe), of_column


def _follows_separator(finding: Finding) -> bool:
    return bool(finding.position) and (finding.value or "").lstrip(" ").startswith(("\n", "\r"))


class WholeColumn(NamedTuple):
    """One finding for a column, and the records that it stands for."""

    finding: Finding
    records: Sequence[int]


class ColumnFindings:
    """Holds back one source's findings for as long as they may turn out to be true of a whole column."""

    def __init__(self, checker: RecordChecker) -> None:
        self._checker = checker
        self._columns = {column.field for column in checker.columns}
        self._records = 0
        self._only_texts: dict[str, str | None] = {}  # each field's one text, or None once it has had two
        self._filled: Counter[str] = Counter()  # the records that have each field
        self._flagged: Counter[FindingKind] = Counter()  # the records that have each kind of finding
        self._held: defaultdict[FindingKind, Spool[Finding]] = defaultdict(Spool)

    def add(
        self, findings: list[Finding], unlisted: Mapping[FindingKinds, Sequence[int]], outline: BatchOutline
    ) -> list[Finding]:
        """Take in a batch's findings, and give those that are due now."""
        self._records += outline.records
        self._filled.update(outline.filled)
        for name in outline.filled:
            text = outline.only_texts.get(name)
            self._only_texts[name] = text if self._only_texts.get(name, text) == text else None
        kinds = [FindingKind._make(parts) if parts[-1] else None for parts in map(kind_of, findings)]
        self._flagged.update(
            kind for kind, _ in {(kind, one.record) for kind, one in zip(kinds, findings, strict=True)} if kind
        )
        for own, numbers in unlisted.items():
            self._flagged.update({kind: len(numbers) for kind in own if kind.may_be_of_column})
        possible = {kind for kind in self._flagged if self._is_possible(kind)}
        due = [finding for kind in [*self._held] if kind not in possible for finding in self._held.pop(kind)]
        for kind, finding in zip(kinds, findings, strict=True):
            (self._held[kind] if kind in possible else due).append(finding)
        return due

    def _is_possible(self, kind: FindingKind) -> bool:
        """Once this is false it stays so, whatever later batches hold."""
        field = kind.field or ""
        if kind.rule in _MISSING:
            return not any(self._filled[name] for name in (field, *self._checker.profile.guessed_as(field)))
        if kind.rule in _UNWANTED:
            return self._flagged[kind] >= self._filled[field]
        if kind.rule == double_colon.name:
            return element_of(self._checker.profile.meaning(field)) == "dc.subject"
        return kind.rule == white_space.name or (kind.severity != "note" and self._only_texts.get(field) is not None)

    def _has_no_column(self, kind: FindingKind) -> bool:
        fields = [kind.field, *self._checker.profile.guessed_as(kind.field or "")]
        return bool(self._columns) and kind.rule in _MISSING and self._columns.isdisjoint(fields)

    def _is_whole(self, kind: FindingKind) -> bool:
        if kind.rule in _MISSING or kind.rule in _UNWANTED:
            return self._flagged[kind] >= (2 if self._has_no_column(kind) else FEWEST_RECORDS)
        if kind.rule == double_colon.name:
            return self._flagged[kind] >= FEWEST_OF_ONE_CAUSE
        if kind.rule == white_space.name:  # one record's list is enough to show it
            return max(self._flagged[kind], len(self._held[kind])) >= FEWEST_OF_ONE_CAUSE
        return self._flagged[kind] >= max(FEWEST_RECORDS, _MOST_RECORDS * self._records)

    def whole_kinds(self) -> set[FindingKind]:
        """Once the source has been read: the kinds of finding that are said once."""
        return set(filter(self._is_whole, self._held))

    def single(self) -> Iterator[Finding]:
        """Once the source has been read: the findings that were held back, and are not of a whole column after all."""
        return (finding for kind, held in self._held.items() if not self._is_whole(kind) for finding in held)

    def whole(
        self, unlisted: Mapping[FindingKinds, Iterable[int]], keep: Callable[[Finding], bool] | None
    ) -> Iterator[WholeColumn]:
        """Once the source has been read: a finding for each column.

        `keep` sees each record's own finding, which is how a baseline has them.
        """
        numbers: defaultdict[FindingKind, array[int]] = defaultdict(partial(array, "L"))
        for kind in filter(self._is_whole, self._held):
            first, own, one_fix = None, numbers[kind], True
            for finding in filter(keep, self._held[kind]):
                first = first or finding
                one_fix &= finding.fix == first.fix
                if not own or own[-1] != finding.record:
                    own.append(finding.record or 0)
            for kinds, others in unlisted.items():
                own.extend(others if kind in kinds else ())
            if first:
                yield WholeColumn(self._for_column(kind, first, len(own), one_fix), own)

    def _for_column(self, kind: FindingKind, first: Finding, records: int, one_fix: bool) -> Finding:
        """The first value stands as an example, with its fix."""
        label, problem, advice = self._checker.profile.label(kind.field or ""), first.problem, first.advice
        if self._has_no_column(kind):
            problem = f"{problem}, and the file has no column for it"
            advice = f"add a column headed {self._checker.profile.spelling(kind.field or '')}; " + advice
        elif kind.rule == white_space.name:
            problem = f"{label} has a line break after its separators"
        elif kind.rule == double_colon.name:
            problem = f"{label} holds headings whose levels are joined by ::"
            advice = "that is sound in DSpace, but its batch importer would cut them short, so leave this column out"
        fix = first.fix if first.value is not None or one_fix else None
        return Finding(
            kind.rule, kind.severity, problem, advice, kind.field, first.value, fix, source=first.source
        )._replace(column=first.column, records=records)
