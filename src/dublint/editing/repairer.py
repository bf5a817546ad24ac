"""Repairing one record: check it, apply the fixes, and check again until nothing changes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

from dublint.checking.comparison.merges import SpellingMerges
from dublint.checking.record_checker import RecordChecker
from dublint.editing.fills import next_fills
from dublint.editing.fixes import apply_fixes, is_tidying, tidied_cell
from dublint.model import Change, Finding, Loss, Record, Safety
from dublint.rules.rule import PagePosition, RecordContext

MAX_ROUNDS = 100

OpenFile = Callable[[Record, str], BinaryIO | None]


@dataclass(frozen=True)
class RepairOptions:
    """What to apply besides the safe fixes."""

    unsafe: bool = False
    fill: bool = False
    merges: SpellingMerges | None = None


class Repair(NamedTuple):
    record: Record  # the very record that was given, if nothing changed
    changes: Sequence[Change] = ()
    refusal: Loss | None = None  # why it was left as it was, although it has fixes


class Repairer:
    """`open_file` finds a record's attached files, for the fills that measure them."""

    def __init__(
        self, checker: RecordChecker, options: RepairOptions | None = None, open_file: OpenFile | None = None
    ) -> None:
        self.checker = checker
        self.options = options or RepairOptions()
        self._open_file = open_file
        self._merges = None if "variant-spelling" in checker.options.ignore else self.options.merges

    def repair(self, record: Record, page: PagePosition | None = None) -> Repair:
        """`page` is the record's place in its compound object, whose own repairs should have been made."""
        states = [record]
        changes: list[Change] = []
        findings = self.checker.check(record, page)
        while due := self._next_fixes(states[-1], findings, page):
            changes += [self.change_of(finding, states[-1]) for finding in due]
            repaired = apply_fixes(states[-1], due)
            if repaired in states or len(states) > MAX_ROUNDS:
                rules = ", ".join(sorted({change.rule for change in changes if change.field == changes[-1].field}))
                return _refused(record, changes[-1], f"its fixes never come to rest ({rules})")
            states.append(repaired)
            if is_tidying(due[0]):  # no value has changed, so the other findings stand
                slots = {finding.slot for finding in due}
                findings = [one for one in findings if not (one.fix and is_tidying(one) and one.slot in slots)]
            else:
                findings = self.checker.check(repaired, page)
        if record.fields and not states[-1].fields:
            return _refused(record, changes[-1], "nothing would be left of it")
        return Repair(states[-1], changes)

    def change_of(self, finding: Finding, record: Record) -> Change:
        """What applying a finding's fix to its record would change."""
        assert finding.fix is not None
        values, safety, moved_to = finding.fix[:3]
        if is_tidying(finding):
            values = tidied_cell(finding, record, self.checker.profile)
        name = finding.field or ""
        if moved_to and finding.position is None:  # a value that is added to another field does not move
            name, moved_to = moved_to, None
        place = (record.source, record.number, finding.line, finding.column, record.id)
        return Change(finding.rule, safety, name, finding.value or "", values, moved_to, *place)

    def _next_fixes(self, record: Record, findings: list[Finding], page: PagePosition | None) -> list[Finding]:
        """The surest kind first, so that nothing is guessed at, or built from, a value that is still to be fixed."""
        merges = [self.checker.placed(one, record) for one in self._merges.findings(record)] if self._merges else []
        due = _one_for_each_value([*merges, *findings], "safe")
        if not due and self.options.unsafe:
            due = _one_for_each_value(findings, "suggested")
        if not due and self.options.fill:
            due = next_fills(self.checker, record, findings, RecordContext(page=page, open_file=self._open_file))
        return due


def _one_for_each_value(findings: Iterable[Finding], safety: Safety) -> list[Finding]:
    """Separators are put right in a round of their own, so that the changes read as one step after another."""
    values: dict[tuple[str | None, int | None], Finding] = {}
    cells: dict[int | None, Finding] = {}
    for finding in findings:
        fix = finding.fix
        if fix is None or fix.safety != safety:
            continue
        if is_tidying(finding):
            cells.setdefault(finding.slot, finding)
        elif fix.field or fix.values != (finding.value,):
            values.setdefault((finding.field, finding.position), finding)
    return list((cells or values).values())


def _refused(record: Record, last: Change, cause: str) -> Repair:
    loss = Loss.of(record, "dropped", f"The record is left as it was: {cause}", last.field, last.before or None)
    return Repair(record, (), loss)
