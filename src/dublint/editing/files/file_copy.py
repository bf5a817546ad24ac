"""A changed copy of a file or folder, read back beside its original to see what was really changed in it."""

import filecmp
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

from dublint.editing.change_set import BATCH, COLLECTION, FILES, ID, REMOVED, ChangeSet, apply_edit, housekeeping
from dublint.formats import Source, open_source, table_of
from dublint.io import Spool, atomic_file
from dublint.io.packages import Folder, changing
from dublint.io.temporary import TemporaryPath
from dublint.model import Change, Column, ColumnEdit, DublintError, Edit, Message, Option, Record, Value

WHOLE = ""  # the one member of a source that is a single file
# Simple Archive Format's lists have no suffix.
_MAY_HOLD_METADATA = re.compile(r"[^.]*|.*\.(?:xml|rdf|json|dc|qdc|dim|oai|cpd)(?:\.gz)?", re.IGNORECASE)
_DRAFTS = 3
_NOT_AS_MEANT = "Left as it was: the file would not hold the new value as it was meant"


def reopen(source: Source, path: Path, name: str) -> Source:
    """Open a changed copy of the source, so that it is read as the source was."""
    return open_source(path, source.profile, source.copy_options, name)


class FileCopy:
    """A copy of a source with edits made, in a temporary folder. `losses` has those that its format can't hold."""

    def __init__(self, source: Source, edits: Iterable[Edit], columns: Sequence[ColumnEdit] = ()) -> None:
        self._original = source
        self._folder = TemporaryPath(source.path.resolve().name or "folder")
        self.path = self._folder.path.with_name(source.path.name) if source.path.is_file() else self._folder.path
        if source.path.is_dir():
            _copy_outline(source.path, self.path)
            source = self.open()
        elif source.reads_neighbours:
            _copy_outline(source.path.parent, self.path.parent, deep=False)
        self.losses = source.rewrite(edits, self.path, columns)

    def open(self) -> Source:
        """The copy's records, which can be read for as long as this object exists."""
        return reopen(self._original, self.path, self._original.name)

    def kept(self) -> Source:
        """The copy's records, as a source that keeps the copy for as long as it exists itself."""
        return self._folder.lasting_for(self.open())


def changed_members(original: Path, copy: Path) -> dict[str, Path]:
    """The copy's files that differ from the original's, by their path within it."""
    if not original.is_dir():
        return {} if is_copy(original, copy) else {WHOLE: copy}
    written = (member for member in _members(copy) if (copy / member).stat().st_size)
    return {member: copy / member for member in written if not is_copy(original / member, copy / member)}


def deliver(original: Path, members: Mapping[str, Path], out: Path) -> None:
    """Write a file or folder to `out`, which may be itself, with these members replaced or added."""
    if not original.is_dir():
        with members.get(WHOLE, original).open("rb") as content, atomic_file(out) as target:
            shutil.copyfileobj(content, target)
        return
    with changing(Folder(original, str(original)), out) as changes:
        for member, path in members.items():
            with path.open("rb") as content, changes.replace(member, is_new=True) as staged:
                shutil.copyfileobj(content, staged)


def is_copy(one: Path, other: Path) -> bool:
    """Whether the first is a file with the same bytes as the second."""
    return one.is_file() and filecmp.cmp(one, other, shallow=False)


def _members(folder: Path, deep: bool = True) -> Iterator[str]:
    for inside, names in Folder(folder, str(folder)).listings():
        yield from (inside + name for name in names)
        if not deep:
            break


def _copy_outline(folder: Path, copy: Path, deep: bool = True) -> None:
    """The folder's metadata, with an empty file for each scan or document, since those may run to gigabytes."""
    package = Folder(folder, str(folder))
    for member in _members(folder, deep):
        target = copy / member
        target.parent.mkdir(parents=True, exist_ok=True)
        content = None
        # Reading the source has already reported whatever can't be opened.
        with suppress(OSError, DublintError):
            content = package.open(member) if _MAY_HOLD_METADATA.fullmatch(target.name) else None
        with target.open("wb") as out:
            if content:
                with content:
                    shutil.copyfileobj(content, out)


def checked_copy(source: Source, planned: ChangeSet) -> tuple[FileCopy, ChangeSet]:
    """A copy of the source with the changes, and those that were made in it. The others are among their losses.

    A field that would be read as something that was not meant is left as it was, and failing that its record.
    """
    if planned.columns:
        return _with_columns(source, planned.columns), planned
    if not len(planned.edits):
        return FileCopy(source, ()), planned
    edits = planned.edits
    withheld: dict[int, set[str]] = {}  # by record, the fields that were misread
    given_up: set[int | None] = set()
    for _ in range(_DRAFTS):
        draft = FileCopy(source, edits)
        refused = {loss.record for loss in draft.losses if loss.field is None and loss.kind == "dropped"}
        reading = _ReadBack(source, draft.open(), planned, refused | given_up)
        if not reading.misread:
            break
        given_up |= withheld.keys() & reading.misread.keys()
        withheld |= reading.misread
        tried = (edit for edit in planned.edits if edit.number not in given_up)
        edits = Spool((_without(edit, withheld.get(edit.number, ())) for edit in tried), BATCH)
    else:
        raise _refusal(source)
    reading.made.losses.extend(draft.losses)
    explained = {(loss.record, loss.field) for loss in draft.losses}
    for change in reading.not_made:
        if explained.isdisjoint((change.record, name) for name in (change.field, change.moved_to)):
            reading.made.leave_out(change, _NOT_AS_MEANT, change.after_text or change.before)
    return draft, reading.made


def _with_columns(source: Source, columns: Sequence[Column]) -> FileCopy:
    """All the changes to the columns are made or none, and every cell that stays must hold the same text."""
    pairs = zip_longest(
        (one.heading for one in source.columns), (None if one == REMOVED else one.heading for one in columns)
    )
    edits = [ColumnEdit(None if old is None else slot, new) for slot, (old, new) in enumerate(pairs) if old != new]
    draft = FileCopy(source, (), edits)
    if refused := next((loss for loss in draft.losses if loss.kind == "dropped"), None):
        raise DublintError.at(source.name, f"its columns can't be changed. {refused.reason}.")
    copy, removed = draft.open(), {edit.slot for edit in edits if edit.heading is None}
    if any(old != new for old, new in zip_longest(_cells(source, columns, removed), _cells(copy, copy.columns, ()))):
        raise _refusal(source)
    return draft


def _cells(source: Source, columns: Sequence[Column], removed: Collection[int | None]) -> Iterator[list[str]]:
    """The headings, and then the filled cells of each record."""
    yield [column.heading for column in columns if column.heading]
    table = table_of(source)
    for row, _ in table.rows_with_records() if table else ():
        yield [cell for slot, cell in enumerate(row.cells) if cell and slot not in removed]


class _ReadBack:
    """Compares a copy with what was planned. `refused` has the records whose rows were not added or deleted."""

    def __init__(self, original: Source, copy: Source, planned: ChangeSet, refused: Collection[int | None]) -> None:
        self.made = planned.emptied()
        self.not_made: Spool[Change] = Spool()
        # By record, the fields that hold neither their old values nor their new ones, or half of a move.
        self.misread: dict[int, set[str]] = {}
        written = iter(copy)
        for old, edit, changes in planned.beside(original):
            if edit and edit.action != "change" and edit.number in refused:
                self.not_made.extend(changes)
                if edit.action == "add":
                    continue
                edit = None
            if edit and edit.action == "delete":
                self.made.add(edit, changes)
            elif (new := next(written, None)) is None or (old.id != new.id and not _decides_id(edit)):
                raise _refusal(original, old)
            elif edit:
                self._compare(old, new, edit, changes)
            elif _differing(old, new):
                raise _refusal(original, old)
        if surplus := next(written, None):
            raise _refusal(original, surplus)

    def _compare(self, old: Record, new: Record, edit: Edit, changes: list[Change]) -> None:
        asked = {ID: edit.id, COLLECTION: edit.collections, FILES: edit.files}
        parts = [name for name, part in asked.items() if part is not None]
        left = _differing(apply_edit(old, edit) or old, new, parts)
        halves = {name for one in changes if one.moved_to for name in (one.field, one.moved_to)} if left else set()
        half_moved = any(one.moved_to and (one.field in left) != (one.moved_to in left) for one in changes)
        if half_moved or (left and not left.isdisjoint(_differing(old, new, parts))):
            self.misread[old.number] = left | halves
        untidied = {(notice.rule, notice.field or "", notice.value or "") for notice in new.notices}
        made: list[Change] = []
        for change in changes:
            is_left = change.field in left or (change.rule, change.field, change.before) in untidied
            (self.not_made if is_left else made).append(change)
        if made or not (changes or left):
            self.made.add(_without(edit, left) if left else edit, made)


def _decides_id(edit: Edit | None) -> bool:
    """A format may give an added record an id of its own accord."""
    return edit is not None and (edit.id is not None or edit.action == "add")


def _without(edit: Edit, names: Collection[str]) -> Edit:
    return edit._replace(
        fields={name: values for name, values in edit.fields.items() if name not in names},
        id=None if ID in names else edit.id,
        collections=None if COLLECTION in names else edit.collections,
        files=None if FILES in names else edit.files,
    )


def _refusal(source: Source, record: Record | None = None) -> DublintError:
    place = f" (from record {record.number} on)" if record else ""
    cause = f"the fixed file would not be read as it was meant{place}, so nothing was written."
    options = Message(Option("from"), ", ", Option("encoding"), " and ", Option("delimiter"))
    return DublintError.at(source.name, f"{cause} Say how to read it with " + options + ", or convert it first.")


def _differing(one: Record, other: Record, parts: Collection[str] = ()) -> set[str]:
    """The fields, and those of the id, collections and files that `parts` names, in which two records differ."""
    ours, theirs = one.fields, other.fields
    unequal = () if ours == theirs else (name for name in ours | theirs if ours.get(name) != theirs.get(name))
    fields = {name for name in unequal if _said(ours.get(name, ())) != _said(theirs.get(name, ()))}
    return fields | {name for name in parts if housekeeping(one)[name] != housekeeping(other)[name]}


def _said(values: Collection[Value]) -> list[tuple[str, str]]:
    """An added value may land in any empty column of its field, and each format has its own way with language tags."""
    return sorted((value.text, value.authority or "") for value in values)
