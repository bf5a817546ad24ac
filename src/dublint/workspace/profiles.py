"""The profiles that the pages offer: the built-in ones, the catalog's own, and those that staff have uploaded."""

import hashlib
from dataclasses import replace
from functools import lru_cache
from pathlib import PureWindowsPath
from typing import BinaryIO, Literal, NamedTuple

from dublint.authoring.draft import standalone_yaml
from dublint.catalog.storage.database import Database
from dublint.model import DublintError
from dublint.profile import Profile, builtin_names, load_profile, parse_profile
from dublint.profile.yaml_text import MAX_YAML_BYTES, decode_text
from dublint.workspace.workspace import Workspace

Origin = Literal["built-in", "catalog", "uploaded"]

_MIGRATIONS = (
    (
        # A row is never deleted, since sheets and drafts may still follow it.
        "CREATE TABLE profile (key TEXT PRIMARY KEY, name TEXT NOT NULL, text TEXT NOT NULL, listed INTEGER NOT NULL)",
    ),
)


class Choice(NamedTuple):
    key: str  # safe in an address, and the only way in which a request may name a profile
    profile: Profile
    origin: Origin

    @property
    def title(self) -> str:
        return self.profile.title


class ProfileStore:
    def __init__(self, workspace: Workspace) -> None:
        self._catalog = workspace.catalog
        self._database = Database(workspace.folder, True, _MIGRATIONS, "profiles.sqlite")
        self._kept = lru_cache(200)(self._read)

    def close(self) -> None:
        self._database.close()

    def choices(self) -> list[Choice]:
        """The library's own first, the latest upload at their head."""
        with self._database.reading() as sql:
            keys = [key for (key,) in sql.execute("SELECT key FROM profile WHERE listed ORDER BY rowid DESC")]
        found = {key: Choice(key, self.get(key), "uploaded") for key in keys}
        for profile in (self._catalog.profile, *(source.profile for source in self._catalog.sources())):
            if (key := self.key_of(profile)) not in builtin_names():
                found.setdefault(key, Choice(key, profile, "catalog"))
        return [*found.values(), *(Choice(name, load_profile(name), "built-in") for name in builtin_names())]

    def get(self, key: str) -> Profile:
        """A key always gives the same rules, even once its profile has been taken off the list."""
        return load_profile(key) if key in builtin_names() else self._kept(key)

    def key_of(self, profile: Profile) -> str:
        """A lasting key for a profile from elsewhere, such as the catalog or a template."""
        if profile.name in builtin_names() and load_profile(profile.name).document == profile.document:
            return profile.name
        return self._keep(profile, standalone_yaml(profile), listed=False)

    def upload(self, name: str, content: BinaryIO) -> str:
        """Lists the profile and gives its key, or raises an error with a line for each mistake."""
        name = PureWindowsPath(name).name or "profile.yaml"
        raw = content.read(MAX_YAML_BYTES + 1)
        if len(raw) > MAX_YAML_BYTES:
            raise DublintError.at(name, f"a profile can be {MAX_YAML_BYTES // 1_000_000} MB at most.")
        text = decode_text(raw, name)
        return self._keep(parse_profile(text, name), text, listed=True)

    def remove(self, key: str) -> None:
        with self._database.writing() as sql:
            sql.execute("UPDATE profile SET listed = 0 WHERE key = ?", [key])

    def text(self, key: str) -> str:
        """The profile as a file to edit: as it was uploaded, or else with all that it extends written in."""
        return standalone_yaml(load_profile(key)) if key in builtin_names() else self._row(key)[1]

    def _keep(self, profile: Profile, text: str, listed: bool) -> str:
        key = "own-" + hashlib.sha256(standalone_yaml(profile).encode(errors="replace")).hexdigest()[:16]
        row = [key, PureWindowsPath(profile.name).name.removesuffix(" (uploaded)"), text, listed]
        with self._database.reading() as sql:
            known = sql.execute("SELECT 1 FROM profile WHERE key = ?", [key]).fetchone()
        if listed or not known:
            with self._database.writing() as sql:
                sql.execute(f"INSERT OR {'REPLACE' if listed else 'IGNORE'} INTO profile VALUES (?, ?, ?, ?)", row)
        return key

    def _row(self, key: str) -> tuple[str, str]:
        with self._database.reading() as sql:
            row = sql.execute("SELECT name, text FROM profile WHERE key = ?", [key]).fetchone()
        if row is None:
            raise DublintError(f"There are no guidelines called “{key[:60]}”. Choose some from the list.")
        return row[0], row[1]

    def _read(self, key: str) -> Profile:
        name, text = self._row(key)
        # Elsewhere a profile's name may be taken for a built-in one's, or for a file of the server's.
        return replace(parse_profile(text, name), name=f"{name} (uploaded)")
