"""The files that a sheet is downloaded as, each with what it could not carry."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import cycle
from pathlib import Path

from dublint.conversion import ConvertOptions, convert, crosswalk
from dublint.editing.change_set import BATCH, ChangeSet, edit_between
from dublint.editing.files.file_copy import reopen
from dublint.editing.files.read_back import checked_copy
from dublint.formats import WRITE_FORMATS, Source, table_of
from dublint.formats.dspace.import_warnings import dspace_export, import_warnings, is_harm
from dublint.formats.registry import known_format
from dublint.formats.tables.cells import PIPES
from dublint.formats.tables.layout import Role
from dublint.io import Spool, atomic_file
from dublint.io.tables.grid import GridPatch, RowChange
from dublint.io.temporary import TemporaryPath
from dublint.model import Change, DublintError, Edit, Loss, Record, Summary
from dublint.web.responses import as_one_file, suffix_for
from dublint.web.site import Site
from dublint.web.wording import for_the_page
from dublint.workspace.jobs import Progress
from dublint.workspace.sheets.checking import EditedSource
from dublint.workspace.sheets.history import require_read
from dublint.workspace.sheets.sheet import Sheet
from dublint.workspace.sheets.store import Conflict, State

_NOT_FOR_IMPORT = (
    "Do not import this file into DSpace as it is: it would harm items, as listed below. "
    "Choose the format “DSpace batch metadata CSV”, which leaves such cells out."
)


@dataclass
class Output:
    scratch: TemporaryPath  # the file lasts for as long as this does
    losses: Spool[Loss] = field(default_factory=Spool)
    changes: Spool[crosswalk.Change] = field(default_factory=Spool)  # those that another profile called for
    remarks: list[str] = field(default_factory=list)
    summary: Summary | None = None  # of a check by the other profile

    @property
    def path(self) -> Path:
        return self.scratch.path


class Outputs:
    """Keeps the last few, so that the file that is downloaded is the one whose losses were shown."""

    def __init__(self, site: Site) -> None:
        self._made = lru_cache(6)(_make)

    def close(self) -> None:
        self._made.cache_clear()

    def saved(self, sheet: Sheet, state: State) -> Output:
        """The user's own file with the edits made, beside the files that came with it."""
        return self.get(sheet, state, "", "", "")

    def get(self, sheet: Sheet, state: State, format: str, profile: str, collection: str) -> Output:
        require_read(state)
        return self._made(sheet, state.revision, format, profile, collection)


def _make(sheet: Sheet, revision: int, format: str, profile: str, collection: str) -> Output:
    state = sheet.state
    if format:
        format = known_format(format, WRITE_FORMATS, "write")
    name = Path(state.file.removesuffix(".gz")).stem + suffix_for(format) if format else state.file
    output = Output(TemporaryPath(name))
    folders = (output.path.parent, sheet.path(state).parent)
    try:
        if format:
            _convert(sheet, state, output, format, profile, collection)
        else:
            _save(sheet, state, output)
    except DublintError as error:
        raise DublintError(for_the_page(error, *folders)) from None
    if sheet.state.revision != revision:
        raise Conflict
    output.remarks = [for_the_page(remark, *folders) for remark in output.remarks]
    return output


def _convert(sheet: Sheet, state: State, output: Output, format: str, profile: str, collection: str) -> None:
    target = sheet.profiles.get(profile) if profile else None
    options = ConvertOptions(format, target, collection=collection or None, check=state.settings.checking)
    written = sheet.progress.counter("Writing the file", state.records)
    checked = sheet.progress.counter("Checking the file", state.records)
    done = convert([EditedSource(sheet, state)], output.path, options, written, checked)
    output.scratch.path = as_one_file(done.outputs)
    output.losses, output.changes = done.losses, done.changes
    output.remarks, output.summary = done.remarks, done.summary


class _WatchedPlan(Spool[Edit]):
    """Each draft of the file goes through its plan twice."""

    def __init__(self, progress: Progress) -> None:
        super().__init__(batch=BATCH)
        self._progress, self._labels = progress, cycle(("Writing the file", "Reading the file back"))

    def __iter__(self) -> Iterator[Edit]:
        return self._progress.counting(next(self._labels), super().__iter__(), len(self))


def _save(sheet: Sheet, state: State, output: Output) -> None:
    source = sheet.source(state)
    planned = ChangeSet(edits=_WatchedPlan(sheet.progress))
    collections: Spool[tuple[int, str]] = Spool()
    with sheet.reading() as store:
        edited = store.pairs("number IN (SELECT number FROM patch)")
        for original, current in sheet.progress.counting("Gathering the changes", edited, len(store.edited())):
            edit = edit_between(original, current)
            if edit.fields or edit.tidy:
                planned.add(edit._replace(collections=None), [_change(current, name) for name in edit.fields])
            if original.collections != current.collections:
                collections.append((current.line or 0, PIPES.join(current.collections)))
    for beside in source.path.parent.iterdir():
        if beside != source.path:
            _link(beside, output.path.with_name(beside.name))
    if len(planned.edits):
        draft, made = checked_copy(source, planned)
        output.losses.extend(made.losses)
        shutil.copyfile(draft.path, output.path)
    else:
        shutil.copyfile(source.path, output.path)
    if len(collections):
        _write_collections(reopen(source, output.path, source.name), collections)
    if dspace_export(source):
        output.losses.extend(import_warnings(source, reopen(source, output.path, source.name)))
    if any(map(is_harm, output.losses)):
        output.remarks.append(_NOT_FOR_IMPORT)


def _change(record: Record, name: str) -> Change:
    after = tuple(record.texts(name))
    return Change("", "safe", name, "", after, None, record.source, record.number, record.line, None, record.id)


def _link(path: Path, to: Path) -> None:
    try:
        os.link(path, to)
    except OSError:
        shutil.copyfile(path, to)


def _write_collections(saved: Source, cells: Spool[tuple[int, str]]) -> None:
    """The collection is no field, so `rewrite` does not reach it."""
    table = table_of(saved)
    slot = table.layout.slot_of(Role.COLLECTION) if table is saved and table else None
    if table is None or slot is None or any(table.grid.obstacle(text) for _, text in cells):
        raise DublintError.at(saved.name, "the edited collections can't go into this file. Choose another format.")
    with atomic_file(saved.path) as out:
        changes = (RowChange(line, {slot: text}, {}) for line, text in cells)
        table.grid.write_patched(GridPatch(changes, 0, len(table.columns)), out)
