"""Reading a fixed file beside its original, to see which changes were really made and that nothing else was."""

from collections.abc import Collection, Iterable
from itertools import zip_longest

from dublint.editing.files.fixed_copy import FixedCopy
from dublint.editing.planning import Edits, Planned
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Change, DublintError, Loss, Record, Value

_DRAFTS = 3
_NOT_AS_MEANT = "Left as it was: the file would not hold the new value as it was meant"


def checked_draft(source: Source, planned: Spool[Planned], losses: Spool[Loss]) -> tuple[FixedCopy, Spool[Change]]:
    """The draft, and the changes made in it. Those that were not made are added to `losses`.

    A field that would be read as something that was not meant is left as it was, and failing that its record.
    """
    edits = Edits(planned)
    if not len(planned):
        return FixedCopy(source, edits), Spool()
    for _ in range(_DRAFTS):
        draft = FixedCopy(source, edits)
        reading = ReadBack(source, draft.open(), planned)
        if not reading.misread:
            break
        for number, fields in reading.misread.items():
            edits.withhold(number, fields)
    else:
        raise reading.refusal()
    losses.extend(draft.losses)
    explained = {(loss.record, loss.field) for loss in draft.losses}
    for change in reading.not_made:
        if explained.isdisjoint((change.record, name) for name in (change.field, change.moved_to)):
            place = (change.source, change.record, change.line, change.id)
            losses.append(Loss("dropped", _NOT_AS_MEANT, change.field, change.after_text or change.before, *place))
    return draft, reading.made


class ReadBack:
    def __init__(self, original: Source, fixed: Source, planned: Iterable[Planned]) -> None:
        self.made: Spool[Change] = Spool()
        self.not_made: Spool[Change] = Spool()
        # By record, the fields that hold neither their old values nor their new ones, or half of a move.
        self.misread: dict[int, set[str]] = {}
        self._name = original.name
        waiting = iter(planned)
        due = next(waiting, None)
        for old, new in zip_longest(original, fixed):
            if old is None or new is None or old.id != new.id:
                raise self.refusal(old or new)
            if due and due.edit.number == old.number:
                self._compare(old, new, due)
                due = next(waiting, None)
            elif _differing(old, new):
                raise self.refusal(old)

    def refusal(self, record: Record | None = None) -> DublintError:
        place = f" (from record {record.number} on)" if record else ""
        cause = f"the fixed file would not be read as it was meant{place}, so nothing was written."
        return DublintError.at(
            self._name, f"{cause} Say how to read it with --from, --encoding and --delimiter, or convert it first."
        )

    def _compare(self, old: Record, new: Record, planned: Planned) -> None:
        edit, changes = planned
        left = _differing(old.with_fields(edit.fields) if edit.fields else old, new)
        halves = {name for one in changes if one.moved_to for name in (one.field, one.moved_to)} if left else set()
        half_moved = any(one.moved_to and (one.field in left) != (one.moved_to in left) for one in changes)
        if half_moved or (left and not left.isdisjoint(_differing(old, new))):
            self.misread[old.number] = left | halves
        untidied = {(notice.rule, notice.field or "", notice.value or "") for notice in new.notices}
        for change in changes:
            is_left = change.field in left or (change.rule, change.field, change.before) in untidied
            (self.not_made if is_left else self.made).append(change)


def _differing(one: Record, other: Record) -> set[str]:
    ours, theirs = one.fields, other.fields
    if ours == theirs:
        return set()
    unequal = (name for name in ours | theirs if ours.get(name) != theirs.get(name))
    return {name for name in unequal if _said(ours.get(name, ())) != _said(theirs.get(name, ()))}


def _said(values: Collection[Value]) -> list[tuple[str, str]]:
    """An added value may land in any empty column of its field, and each format has its own way with language tags."""
    return sorted((value.text, value.authority or "") for value in values)
