"""All the sheets of a site: starting one, finding it again, changing its settings and deleting it."""

import re
import secrets
import shutil
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from dublint.authoring.template_profile import profile_of_template
from dublint.formats import Source
from dublint.model import DublintError
from dublint.profile import DEFAULT_PROFILE
from dublint.web.site import Site
from dublint.web.wording import for_the_page
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.sheets import loading, uploads
from dublint.workspace.sheets.saving import Outputs
from dublint.workspace.sheets.sheet import DATABASE, FILES, Sheet, open_upload
from dublint.workspace.sheets.store import Conflict, Settings, State, save_state
from dublint.workspace.sheets.uploads import Upload

_ID = re.compile(r"[0-9a-f]{16}")
_KEPT_AWAKE = 6
_WAIT_SECONDS = 0.5  # for a short file, which then opens with no progress bar


class Sheets:
    def __init__(self, site: Site) -> None:
        self._folder = site.workspace.absolute() / "sheets"
        self._profiles, self._outputs = site.part(ProfileStore), site.part(Outputs)
        self._sheets: dict[str, Sheet] = {}  # the last used comes last
        self._lock = threading.Lock()

    def close(self) -> None:
        for sheet in list(self._sheets.values()):
            sheet.close()

    def find(self, id: str) -> Sheet | None:
        with self._lock:
            if not _ID.fullmatch(id) or not (self._folder / id / DATABASE).is_file():
                return None
            sheet = self._sheets.pop(id) if id in self._sheets else Sheet(self._folder / id, self._profiles)
            self._sheets[id] = sheet
            for idle in list(self._sheets.values())[-_KEPT_AWAKE - 1 : -_KEPT_AWAKE]:
                idle.rest()
        return sheet

    def open(self, id: str) -> Sheet | None:
        """Work that a restart cut short goes on. After an upgrade the file is read again, by the newer rules."""
        if sheet := self.find(id):
            state = sheet.state
            if state.phase in ("comparing", "ready") and state.read_by != loading.VERSION:
                with suppress(Conflict):  # another request has done so
                    _read_again(sheet, state, state.settings)
            sheet.resume()
        return sheet

    def recent(self) -> list[tuple[Sheet, State]]:
        found = []
        for path in self._folder.glob(f"*/{DATABASE}"):
            with suppress(DublintError):  # one damaged sheet must not close the first page
                if sheet := self.find(path.parent.name):
                    found.append((sheet, sheet.state))
        return sorted(found, key=lambda pair: -pair[1].touched)

    def start(self, files: Sequence[Upload], settings: Settings, user: str, remark: str = "") -> Sheet:
        """With no profile in the settings, a template's own is used, or else the default."""
        folder = self._folder / secrets.token_hex(8)
        with ExitStack() as on_failure:
            on_failure.callback(shutil.rmtree, folder, ignore_errors=True)
            try:
                name, file = uploads.keep(files, folder / FILES)
                settings, carried = self._completed(settings, folder / FILES / file)
            except OSError as error:
                raise DublintError(f"The upload could not be kept ({error.strerror}).") from error
            except DublintError as error:
                raise DublintError(for_the_page(error, folder / FILES)) from None
            source = open_upload(folder / FILES / file, name, self._profiles.get(settings.profile), settings)
            with self._lock:
                sheet = Sheet(folder, self._profiles)
                with sheet.database.writing() as sql:
                    save_state(sql, State(name, file, settings, user, time.time(), remark or carried))
                self._sheets[sheet.id] = sheet
            on_failure.pop_all()
        sheet.opened = settings, source
        sheet.resume(_WAIT_SECONDS)
        return sheet

    def _completed(self, settings: Settings, path: Path) -> tuple[Settings, str]:
        carried = None if settings.profile else profile_of_template(path)
        if carried is None:
            return replace(settings, profile=settings.profile or DEFAULT_PROFILE), ""
        profile, contexts = carried
        remark = "This workbook was made from a template, so it is checked by the template's own guidelines."
        return replace(settings, profile=self._profiles.key_of(profile), contexts=tuple(contexts)), remark

    def change(self, sheet: Sheet, settings: Settings, user: str) -> Sheet:
        """Other settings may read a cell as other values. Edits can't follow then, so a copy that has them is begun."""
        state = sheet.state
        source = open_upload(sheet.path(state), state.name, self._profiles.get(settings.profile), settings)
        if settings == state.settings or _history_fits(sheet, source):
            sheet.opened = settings, source
            _read_again(sheet, state, settings)
            sheet.resume(_WAIT_SECONDS)
            return sheet
        saved = self._outputs.saved(sheet, state)
        remark = (
            "These settings read the file differently, so this is a new sheet, made from your edited file. "
            "The earlier sheet and its history are still on the first page."
        )
        with ExitStack() as stack:
            paths = saved.path.parent.iterdir()
            return self.start(
                [Upload(one.name, stack.enter_context(one.open("rb"))) for one in paths], settings, user, remark
            )

    def delete(self, sheet: Sheet) -> None:
        sheet.close()
        self._outputs.close()  # it may hold copies of the records
        with self._lock:
            self._sheets.pop(sheet.id, None)
            shutil.rmtree(sheet.folder, ignore_errors=True)


def _history_fits(sheet: Sheet, source: Source) -> bool:
    """Whether the source reads every record that a step has touched as it was read before."""
    with sheet.reading() as store:
        if store.sql.execute("SELECT 1 FROM step_record").fetchone() is None:
            return True
        if store.state.phase == "reading":
            raise DublintError("The sheet has edits, so it has to be read to its end before its settings can change.")
        records = iter(source)
        for before, _ in store.pairs("number IN (SELECT number FROM step_record)"):
            after = next((one for one in records if one.number == before.number), None)
            # Spellings and habits belong to the profile, and no patch relies on them.
            if after is None or replace(after, spellings=before.spellings, traits=before.traits) != before:
                return False
    deque(records, maxlen=0)  # a fault further on is better met before the settings have changed
    return True


def _read_again(sheet: Sheet, seen: State, settings: Settings) -> None:
    with sheet.writing() as store:
        state = store.state
        if state.revision != seen.revision:
            raise Conflict
        state.settings, state.phase, state.records, state.remark = settings, "reading", 0, ""
        state.revision, state.readings, state.open_early = state.revision + 1, state.readings + 1, False
        state.touched = time.time()
