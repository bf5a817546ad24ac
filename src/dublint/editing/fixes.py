"""What a fix does to a record."""

from collections.abc import Iterable, Sequence

from dublint.formats.tables.cells import PIPES, CellSyntax
from dublint.model import Edit, Finding, Record, Trait, Value
from dublint.profile import Profile


def is_tidying(finding: Finding) -> bool:
    """Whether its fix leaves the values alone, and only writes their cell or element out again."""
    return finding.position is None and finding.slot is not None


def apply_fixes(record: Record, findings: Iterable[Finding]) -> Record:
    """A copy of the record with the findings' fixes. They must come from one check of it, at most one for a value."""
    replaced: dict[str, dict[int, list[Value]]] = {}
    added: dict[str, list[Value]] = {}
    tidied = set()
    for finding in findings:
        fix, name = finding.fix, finding.field or ""
        if fix is None:
            continue
        if is_tidying(finding):
            tidied.add(finding.slot)
        elif finding.position is None:
            added.setdefault(fix.field or name, []).extend(map(Value, fix.values))
        else:
            values = _reworded(record.fields[name][finding.position], fix.values)
            if fix.field not in (None, name):
                added.setdefault(fix.field or name, []).extend(one._replace(slot=None, line=None) for one in values)
                values = []
            replaced.setdefault(name, {})[finding.position] = values
    changed = {
        name: [new for at, old in enumerate(record.fields[name]) for new in by_position.get(at, (old,))]
        for name, by_position in replaced.items()
    }
    for name, values in added.items():
        present = changed.get(name, record.fields.get(name, []))
        changed[name] = [value for value in present if not value.text.isspace()] + values
    repaired = record.with_fields(changed)
    if tidied:
        repaired.notices = tuple(one for one in record.notices if not (one.tidy and one.slot in tidied))
    return repaired


def _reworded(old: Value, texts: Sequence[str]) -> list[Value]:
    """Where a value is split, its authority key stays with the last part, after which it was written."""
    texts = [text for text in texts if text]
    values = [Value(text, old.lang, None, None, old.slot, old.line) for text in texts[:-1]]
    return values + [Value(text, *old[1:]) for text in texts[-1:]]


def edit_between(before: Record, after: Record) -> Edit:
    """What `Source.rewrite` needs to turn a record, as it was read, into its repaired self."""
    old, new = before.fields, after.fields
    fields = {name: new.get(name, []) for name in old | new if old.get(name) != new.get(name)}
    mended = [notice for notice in before.notices if notice.tidy and notice not in after.notices]
    return Edit(before.number, fields, frozenset(notice.slot for notice in mended if notice.slot is not None))


def tidied_cell(finding: Finding, record: Record, profile: Profile) -> tuple[str, ...]:
    """How a cell reads once its separators are put right."""
    name, cell = finding.field or "", finding.value or ""
    habits = Trait.CONTENTDM in record.traits
    stated = (profile.separator(name) or "").replace(PIPES, "")
    syntax = CellSyntax(name, None, None, PIPES in cell, stated or "; " * habits, bool(stated), habits)
    values: list[Value] = [value for value in record.fields.get(name, ()) if value.slot == finding.slot]
    return (syntax.write(values, cell, tidy=True),) if values else ()
