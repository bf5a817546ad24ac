"""The profiles that the pages offer: the built-in ones, the catalog's own, and those that staff have uploaded."""

import hashlib
from dataclasses import replace
from functools import lru_cache
from itertools import filterfalse
from pathlib import PureWindowsPath
from typing import BinaryIO, Literal, NamedTuple

from dublint.authoring.draft import standalone_yaml
from dublint.catalog.storage.database import Database
from dublint.model import DublintError
from dublint.profile import Profile, builtin_names, is_builtin, load_profile, parse_profile
from dublint.profile.yaml_text import MAX_YAML_BYTES, decode_text
from dublint.workspace.workspace import Workspace

Origin = Literal["built-in", "catalog", "uploaded"]

_MIGRATIONS = (
    (
        # A row is never deleted, since sheets and drafts may still follow it.
        "CREATE TABLE profile (key TEXT PRIMARY KEY, name TEXT NOT NULL, text TEXT NOT NULL, listed INTEGER NOT NULL)",
    ),
)


class ProfileChoice(NamedTuple):
    """A profile that a page offers, and where it came from."""

    key: str  # safe in an address, and the only way in which a request may name a profile
    profile: Profile
    origin: Origin


class ProfileStore:
    """Gives each profile a lasting key, and keeps the text of those that are not built in, in profiles.sqlite."""

    def __init__(self, workspace: Workspace) -> None:
        self._catalog = workspace.catalog
        self._database = Database(workspace.folder, True, _MIGRATIONS, "profiles.sqlite")
        self._kept = lru_cache(200)(self._read)

    def close(self) -> None:
        """Close the database."""
        self._database.close()

    def choices(self, unusable: dict[str, DublintError] | None = None) -> list[ProfileChoice]:
        """The profiles on offer: the library's own first, the latest upload at their head.

        One that no longer loads, as when its plug-in has been removed, is left out, and put in `unusable` by its key.
        """
        with self._database.reading() as sql:
            rows = sql.execute("SELECT key FROM profile WHERE listed ORDER BY rowid DESC")
            origins: dict[str, Origin] = {key: "uploaded" for (key,) in rows}
        in_catalog = (self._catalog.profile, *(source.profile for source in self._catalog.sources()))
        own: dict[str, Profile] = {}
        for profile in filterfalse(is_builtin, in_catalog):
            if (key := self.key_of(profile)) not in origins:
                own[key], origins[key] = profile, "catalog"
        origins |= dict.fromkeys(builtin_names(), "built-in")
        found = []
        for key, origin in origins.items():
            try:
                found.append(ProfileChoice(key, own.get(key) or self.get(key), origin))
            except DublintError as error:
                if unusable is not None:
                    unusable[key] = error
        return found

    def get(self, key: str) -> Profile:
        """The profile with this key, which gives the same rules even once it has been taken off the list."""
        return load_profile(key) if key in builtin_names() else self._kept(key)

    def key_of(self, profile: Profile) -> str:
        """A lasting key for a profile from elsewhere, such as the catalog or a template."""
        return profile.name if is_builtin(profile) else self._keep(profile, standalone_yaml(profile), listed=False)

    def upload(self, name: str, content: BinaryIO) -> str:
        """Add a profile to the list, and return its key. Raises DublintError with a line for each mistake."""
        name = PureWindowsPath(name).name or "profile.yaml"
        raw = content.read(MAX_YAML_BYTES + 1)
        if len(raw) > MAX_YAML_BYTES:
            raise DublintError.at(name, f"a profile can be {MAX_YAML_BYTES // 1_000_000} MB at most.")
        text = decode_text(raw, name)
        return self._keep(parse_profile(text, name), text, listed=True)

    def remove(self, key: str) -> None:
        """Take an uploaded profile off the list. Sheets and drafts that follow it keep their rules."""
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
