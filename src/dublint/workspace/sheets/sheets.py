"""All the sheets of a workspace: starting one, finding it again, changing its settings and deleting it."""

import re
import secrets
import shutil
import threading
import time
import zipfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from dublint.authoring.template_profile import profile_of_template
from dublint.formats import Source
from dublint.model import DublintError, NotFoundError
from dublint.profile import DEFAULT_PROFILE
from dublint.values.wording import visible
from dublint.workspace.jobs import Jobs, Progress
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.sheets.saving import Outputs
from dublint.workspace.sheets.sheet import DATABASE, FILES, VERSION, Sheet
from dublint.workspace.sheets.state import SheetConflict, SheetSettings, SheetState
from dublint.workspace.sheets.store import save_state
from dublint.workspace.workspace import Workspace

_ID = re.compile(r"[0-9a-f]{16}")
_KEPT_OPEN = 6
_WAIT_SECONDS = 0.5  # for a short file, which then opens with no progress bar
_UPGRADE_WAIT_SECONDS = 5  # for a sheet that its user left ready

_DOCUMENT = re.compile(r"\.(?:xml|rdf|json|dc|qdc|dim|oai)(?:\.gz)?$", re.IGNORECASE)
_TABLE = re.compile(r"\.(?:csv|tsv|tab|xls[xm]?|ods|jsonl|ndjson)(?:\.gz)?$", re.IGNORECASE)
# These may as well be a transcript or a data set that a record names.
_PERHAPS_RECORDS = re.compile(r"\.(?:txt|zip|gz)$", re.IGNORECASE)
_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(?:\..*)?", re.IGNORECASE)
_LONGEST_NAME_BYTES = 150

UploadedFile = tuple[str, BinaryIO]  # the name that the browser gave, and the content


class Sheets:
    """The sheets in a workspace's folder. All its staff see the same ones."""

    def __init__(self, workspace: Workspace) -> None:
        self._folder = workspace.folder.absolute() / "sheets"
        self._jobs, self._profiles = workspace.part(Jobs), workspace.part(ProfileStore)
        self._outputs = workspace.part(Outputs)
        self._sheets: dict[str, Sheet] = {}  # the last used comes last
        self._lock = threading.Lock()

    def close(self) -> None:
        """Close every sheet's database."""
        for sheet in list(self._sheets.values()):
            sheet.close()

    def find(self, id: str) -> Sheet:
        """The sheet with this id, on which no work is begun."""
        with self._lock:
            if not _ID.fullmatch(id) or not (self._folder / id / DATABASE).is_file():
                raise NotFoundError("There is no such sheet. It may have been deleted.")
            sheet = self._sheets.pop(id, None) or Sheet(self._folder / id, self._profiles, self._jobs)
            self._sheets[id] = sheet
            for idle in list(self._sheets.values())[-_KEPT_OPEN - 1 : -_KEPT_OPEN]:
                idle.close()
        return sheet

    def open(self, id: str) -> Sheet:
        """The sheet with this id. Work that a restart cut short goes on. After an upgrade the file is read again."""
        sheet = self.find(id)
        state = sheet.state
        if state.phase in ("comparing", "ready") and state.read_by != VERSION:
            with suppress(SheetConflict):  # another request has done so
                _read_again(sheet, state, state.settings)
        sheet.resume(_UPGRADE_WAIT_SECONDS if state.read_by not in ("", VERSION) else 0)
        return sheet

    def recent(self) -> list[Sheet]:
        """Every sheet, the last to be changed first."""
        touched = {}
        for path in self._folder.glob(f"*/{DATABASE}"):
            with suppress(DublintError):  # one damaged sheet must not close the first page
                sheet = self.find(path.parent.name)
                touched[sheet] = sheet.state.touched
        return sorted(touched, key=lambda sheet: -touched[sheet])

    def start(self, files: Sequence[UploadedFile], settings: SheetSettings, user: str, remark: str = "") -> Sheet:
        """Make a sheet of an upload. With no profile in the settings, a template's own is used, or else the default."""
        folder = self._folder / secrets.token_hex(8)
        with ExitStack() as on_failure:
            on_failure.callback(shutil.rmtree, folder, ignore_errors=True)
            try:
                name, file = _keep_uploads(files, folder / FILES)
                settings, carried = self._completed(settings, folder / FILES / file)
            except OSError as error:
                raise DublintError(f"The upload could not be kept ({error.strerror}).") from error
            state = SheetState(name, file, settings, user, time.time(), remark or carried)
            with self._lock:
                sheet = self._sheets[folder.name] = Sheet(folder, self._profiles, self._jobs)
            on_failure.callback(self.delete, sheet)
            sheet.source(state)  # a file that can't be opened makes no sheet
            with sheet.database.writing() as sql:
                save_state(sql, state)
            on_failure.pop_all()
        sheet.resume(_WAIT_SECONDS)
        return sheet

    def _completed(self, settings: SheetSettings, path: Path) -> tuple[SheetSettings, str]:
        carried = None if settings.profile else profile_of_template(path)
        if carried is None:
            return replace(settings, profile=settings.profile or DEFAULT_PROFILE), ""
        profile, contexts = carried
        remark = "This workbook was made from a template, so it is checked by the template's own guidelines."
        return replace(settings, profile=self._profiles.key_of(profile), contexts=tuple(contexts)), remark

    def change(self, sheet: Sheet, settings: SheetSettings, user: str, progress: Progress) -> Sheet:
        """Read a sheet again by other settings. If they read an edited cell otherwise, a copy is begun instead."""
        state = sheet.state
        source = sheet.source(replace(state, settings=settings))
        if settings == state.settings or _history_fits(sheet, source, progress):
            _read_again(sheet, state, settings)
            sheet.resume(_WAIT_SECONDS, even_if_stopped=True)
            return sheet
        saved = self._outputs.saved(sheet, state, progress)
        remark = (
            "These settings read the file differently, so this is a new sheet, made from your edited file. "
            "The earlier sheet and its history are still on the first page."
        )
        with ExitStack() as stack:
            names = [one.name for one in sheet.path(state).parent.iterdir()]
            files = [(name, stack.enter_context(saved.path.with_name(name).open("rb"))) for name in names]
            return self.start(files, settings, user, remark)

    def delete(self, sheet: Sheet) -> None:
        """Remove a sheet for good, with every result that may hold copies of its records."""
        self._jobs.discard(*self._jobs.about(sheet))
        sheet.stop()
        sheet.close()
        self._outputs.close()
        with self._lock:
            self._sheets.pop(sheet.id, None)
            shutil.rmtree(sheet.folder, ignore_errors=True)


def _history_fits(sheet: Sheet, source: Source, progress: Progress) -> bool:
    """Whether the source reads every record that a step has touched as it was read before."""
    with sheet.reading() as store:
        if not (due := store.in_history()):
            return True
        if store.state.phase == "reading":
            raise DublintError("The sheet has edits, so it has to be read to its end before its settings can change.")
        # It is read to its end, since a fault further on is better met before the settings have changed.
        for after in progress.counting("Reading the file by the new settings", source, store.state.records):
            before = store.original(after.number) if after.number in due else None
            # Spellings and traits belong to the profile, and no patch relies on them.
            if before and replace(after, spellings=before.spellings, traits=before.traits) == before:
                due.remove(after.number)
    return not due


def _read_again(sheet: Sheet, seen: SheetState, settings: SheetSettings) -> None:
    with sheet.writing() as store:
        state = store.state
        state.require_revision(seen.revision)
        state.settings, state.phase, state.records, state.remark = settings, "reading", 0, ""
        state.revision, state.readings, state.open_early = state.revision + 1, state.readings + 1, False
        state.touched = time.time()


def _file_name(given: str) -> str:
    """The name as far as every system allows it, and never a path."""
    name = re.sub(r'[<>:"/\\|?*]', "_", visible(PureWindowsPath(given).name)).strip(" .")
    name = name.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
    return f"_{name}" if not name or _WINDOWS_DEVICE.fullmatch(name) else name


def _keep_uploads(uploads: Sequence[UploadedFile], folder: Path) -> tuple[str, str]:
    """Save the files in a new folder, and give the user's name for the file of records and its name there."""
    if not uploads:
        raise DublintError("Choose a file of records first.")
    folder.mkdir(parents=True)
    names: dict[str, str] = {}
    for given, content in uploads:
        path = folder / _file_name(given)
        if path.exists():
            raise DublintError(f"Two of the files are called “{path.name}”. Put a package into a zip, and choose that.")
        with path.open("xb") as out:
            shutil.copyfileobj(content, out, 2**20)
        names[path.name] = visible(PureWindowsPath(given).name)[-200:] or path.name
    found = _holding_records(list(names))
    if len(found) == 1:
        return names[found[0]], found[0]
    if not all(map(_DOCUMENT.search, found)):
        listed = ", ".join(names[name] for name in found[:3]) + ", …" * (len(found) > 3)
        raise DublintError(f"Choose one file of records at a time ({listed}). Only XML and JSON files go together.")
    return (_zipped(found, folder),) * 2


def _holding_records(names: list[str]) -> list[str]:
    for kind in (_TABLE, _DOCUMENT, _PERHAPS_RECORDS):
        if found := [name for name in names if kind.search(name)]:
            return found
    return [name for name in names if not name.lower().endswith(".cpd")] or names


def _zipped(names: list[str], folder: Path) -> str:
    """The pages of a harvest become one package, which can be downloaded again as one."""
    path = folder / f"{Path(names[0]).stem} and {len(names) - 1} more.zip"
    with zipfile.ZipFile(path, "x", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in names:
            archive.write(folder / name, name)
            (folder / name).unlink()
    return path.name
