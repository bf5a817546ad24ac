"""The files that a sheet is downloaded as, each with what it could not carry."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from dublint.conversion import Conversion, ConvertOptions, convert
from dublint.editing.change_set import BATCH, REMOVED, ChangeSet, apply_edit, changes_between
from dublint.editing.files.change_log import FileChange, write_log
from dublint.editing.files.file_copy import WHOLE
from dublint.editing.files.target import UNSAFE_TO_IMPORT, FileTarget, FixDestination, warn_of_import
from dublint.io import Spool
from dublint.model import Column, DublintError, Edit, Record
from dublint.workspace.downloads import Download, download_name
from dublint.workspace.jobs import Progress
from dublint.workspace.sheets.sheet import EditedSource, Sheet
from dublint.workspace.sheets.state import SheetState
from dublint.workspace.sheets.target import SheetTarget
from dublint.workspace.workspace import Workspace

_NOT_FOR_IMPORT = (
    "Do not import this file into DSpace as it is: it would harm items, as listed below. "
    "Choose the format “DSpace batch metadata CSV”, which leaves such cells out."
)


class DownloadChoice(NamedTuple):
    """The form in which a sheet is wanted."""

    format: str = ""  # empty for the file's own, with only the edited cells changed
    profile: str = ""
    collection: str = ""


@dataclass(frozen=True)
class _Wanted:
    sheet: Sheet
    revision: int
    choice: DownloadChoice
    progress: Progress = field(compare=False)


class Outputs:
    """Makes a sheet's downloads. It keeps the last few, so that the one fetched is the one whose losses were shown."""

    def __init__(self, workspace: Workspace) -> None:
        self._made = lru_cache(6)(_make)

    def close(self) -> None:
        """Delete the files that are kept."""
        self._made.cache_clear()

    def saved(self, sheet: Sheet, state: SheetState, progress: Progress) -> Download:
        """The user's own file with the edits made, beside the files that came with it."""
        return self.get(sheet, state, DownloadChoice(), progress)

    def get(self, sheet: Sheet, state: SheetState, choice: DownloadChoice, progress: Progress) -> Download:
        """The sheet in the chosen form. Asking again at the same revision gives the same file."""
        if not choice.format and any(choice):
            raise DublintError("Other guidelines or a collection mean writing the file anew. Choose a format for it.")
        state.require_read()
        return self._made(_Wanted(sheet, state.revision, choice, progress))


def write_change_log(outputs: Outputs, sheet: Sheet, log: Path, progress: Progress) -> None:
    """List the steps that stand. With it, `dublint undo` turns the download in its own format back into the upload."""
    with sheet.reading() as store:
        undoable = None
        with suppress(DublintError):  # the changes are worth listing even if the file can't be made
            saved = outputs.saved(sheet, store.state, progress)
            beside = log.with_name(saved.path.name)  # where a browser will put it
            undoable = FileChange(sheet.path(store.state), {WHOLE: saved.path}, beside)
        write_log(log, SheetTarget(sheet, store).changes(), undoable)


def _make(wanted: _Wanted) -> Download:
    state = wanted.sheet.state
    if wanted.choice.format:
        name = download_name(Path(state.file.removesuffix(".gz")).stem, wanted.choice.format)
        download = Download(name, partial(_convert, wanted, state))
    else:
        download = Download(state.file, partial(_save, wanted.sheet, state, wanted.progress))
    wanted.sheet.state.require_revision(wanted.revision)
    return download


def _convert(wanted: _Wanted, state: SheetState, out: Path) -> Conversion:
    format, key, collection = wanted.choice
    profile = wanted.sheet.profiles.get(key) if key else None
    options = ConvertOptions(format, profile, collection=collection or None, check=state.settings.checking)
    written, checked = (wanted.progress.counter(f"{verb} the file", state.records) for verb in ("Writing", "Checking"))
    return convert([EditedSource(wanted.sheet, state)], out, options, written, checked)


class _WatchedEdits(Spool[Edit]):
    """Each draft of the file goes through its edits twice."""

    def __init__(self, progress: Progress) -> None:
        super().__init__(batch=BATCH)
        self._progress, self._labels = progress, cycle(("Writing the file", "Reading the file back"))

    def __iter__(self) -> Iterator[Edit]:
        return self._progress.counting(next(self._labels), super().__iter__(), len(self))


def _save(sheet: Sheet, state: SheetState, progress: Progress, out: Path) -> Conversion:
    """Apply all that has become of the sheet to its upload: the columns first, and then each record's patch."""
    source, changes = sheet.source(state), ChangeSet(edits=_WatchedEdits(progress))
    with sheet.reading() as store:
        numbers = store.edited()
        for edit in filter(None, map(store.patch, progress.counting("Gathering the changes", numbers, len(numbers)))):
            original = store.original(edit.number) or Record(source=state.name, number=edit.number)
            edited = apply_edit(original, edit) or Record()
            changes.add(_without_removed_columns(edit, state.own_columns), changes_between(original, edited, ""))
    for beside in source.path.parent.iterdir():
        if beside != source.path:
            _link(beside, out.with_name(beside.name))
    target = FileTarget(source, destination=FixDestination(out))
    if state.edited_columns:
        target.apply(ChangeSet(columns=state.edited_columns))
    if len(changes.edits):
        changes = target.apply(changes)
    else:  # even a format that can't be rewritten can be given back as it came
        warn_of_import(source, target.source, changes)
    target.write()
    remarks = [_NOT_FOR_IMPORT] if UNSAFE_TO_IMPORT in changes.remarks else []
    return Conversion(source.format, source.profile, [out], losses=changes.losses, remarks=remarks)


def _without_removed_columns(edit: Edit, columns: Sequence[Column]) -> Edit:
    """In a sheet a removed column keeps its slot. In the file the later ones move up."""
    if not (removed := {slot for slot, column in enumerate(columns) if column == REMOVED}):
        return edit

    def moved(slot: int) -> int:
        return slot - sum(one < slot for one in removed)

    fields = {
        name: [one._replace(slot=one.slot and moved(one.slot)) for one in values]
        for name, values in edit.fields.items()
    }
    return edit._replace(fields=fields, tidy=frozenset(map(moved, edit.tidy - removed)))


def _link(path: Path, to: Path) -> None:
    try:
        os.link(path, to)
    except OSError:
        shutil.copyfile(path, to)
