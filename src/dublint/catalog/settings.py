"""The catalog's own settings, and those of its sources."""

import json
import re
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from dublint.model import DublintError, Finding
from dublint.profile import DEFAULT_PROFILE, Profile, ProfileDocument, is_builtin, load_profile
from dublint.profile.guessing import ColumnGuesses
from dublint.profile.validation import suggest, validate
from dublint.profile.yaml_text import YamlText, read_text

DEFAULT_COLLECTION = "deposits"
MAX_NAME_CHARACTERS = 300

_SHAPES = {
    "handle_prefix": (r"\d[A-Za-z\d]*(\.[A-Za-z\d]+)*", "a Handle prefix, such as 10474 or 20.500.12345"),
    "admin_email": (r"[^\s@]+@[^\s@]+\.[^\s@]+", "an e-mail address"),
    "base_url": (r"https?://[^\s/?#]+(/[^\s?#]*)?", "a web address, such as https://archive.example.edu"),
}
_COLUMN_FINDINGS = "column findings of "  # and then the source's name, among the settings
_GUESSES, _MATCHED = "guesses", "columns"  # their keys in a source's state
_SOURCE_COLUMNS = "name, profile, kind, title, location, contexts, mapping, reject_errors, collection"


SourceKind = Literal["file", "harvest", "collection"]


class CatalogSettings(NamedTuple):
    """What a catalog says of itself to its readers and to harvesters."""

    id: str  # random, made with the catalog
    created: str
    name: str = ""
    handle_prefix: str = ""
    admin_email: str = ""
    base_url: str = ""


class MappingFile(NamedTuple):
    """A source's crosswalk. Its text is kept, so the file may move."""

    path: str
    text: str


@dataclass(frozen=True)
class SourceSettings:
    """Where some of the records come from, and the rules that they are held to."""

    name: str
    profile: Profile
    kind: SourceKind = "file"  # a collection takes deposits
    title: str = ""
    location: str = ""
    contexts: tuple[str, ...] = ()
    mapping: MappingFile | None = None
    reject_errors: bool = False
    collection: str = ""  # its records join this, besides those that they name
    state: Mapping[str, Any] = field(default_factory=dict)  # a harvest's progress, or what a file's columns are

    @property
    def guesses(self) -> Mapping[str, Any]:
        """What the unknown columns of its files were taken for, as `ColumnGuesses.to_stored` gives it."""
        stored: Mapping[str, Any] = self.state.get(_GUESSES, {})
        return stored

    @property
    def matched(self) -> tuple[tuple[str, str], ...]:
        """The headings that the user has settled for its files, each with its field."""
        return tuple(self.state.get(_MATCHED, {}).items())

    def with_columns(self, matched: Sequence[tuple[str, str]], guesses: ColumnGuesses | None) -> "SourceSettings":
        """The source after another file of it was read. Its earlier records may still have other columns."""
        stored = {_GUESSES: {**self.guesses, **(guesses.to_stored() if guesses else {})}, _MATCHED: dict(matched)}
        return replace(self, state={key: own for key, own in stored.items() if own or key in self.state})


def guessing_profile(source: SourceSettings) -> Profile:
    """The source's profile, with the guesses about its columns."""
    return _guessing(source.profile, json.dumps(source.guesses))


@lru_cache(64)
def _guessing(profile: Profile, stored: str) -> Profile:
    return profile.guessing(ColumnGuesses.from_stored(profile, json.loads(stored)))


def read_settings(sql: sqlite3.Connection) -> CatalogSettings:
    """The catalog's settings as they are stored."""
    rows = sql.execute("SELECT name, value FROM setting WHERE name != 'profile'")
    return CatalogSettings(**{name: value for name, value in rows if name in CatalogSettings._fields})


def write_settings(sql: sqlite3.Connection, changes: Mapping[str, str | None]) -> None:
    """Validate and store the given settings. None leaves one as it is, and the empty text clears it."""
    for name, given in changes.items():
        if given is None:
            continue
        value = given.strip().rstrip("/") if name in _SHAPES else given.strip()
        if value and name in _SHAPES and not re.fullmatch(_SHAPES[name][0], value):
            raise DublintError(f"“{given}” is not {_SHAPES[name][1]}.")
        sql.execute("REPLACE INTO setting VALUES (?, ?)", (name, value))


def own_profile(sql: sqlite3.Connection) -> Profile | None:
    """The profile that has been set for the catalog, or None if none has been yet."""
    row = sql.execute("SELECT value FROM setting WHERE name = 'profile'").fetchone()
    return _profile_from(row[0]) if row else None


def catalog_profile(sql: sqlite3.Connection) -> Profile:
    """The profile to which records are mapped: the catalog's own, or else the default one."""
    return own_profile(sql) or load_profile(DEFAULT_PROFILE)


def write_profile(sql: sqlite3.Connection, profile: Profile) -> None:
    """Set the catalog's profile. If that changes it, every source is marked to be checked again."""
    if not same_profile(profile, catalog_profile(sql)):
        sql.execute("UPDATE source SET stale = stale + 1")
    sql.execute("REPLACE INTO setting VALUES ('profile', ?)", (_profile_text(profile),))


def _profile_text(profile: Profile) -> str:
    """A built-in profile's name, or the whole of any other with all that it extends."""
    if is_builtin(profile):
        return json.dumps({"name": profile.name})
    name = str(Path(profile.name).resolve()) if Path(profile.name).is_file() else profile.name
    return json.dumps({"name": name, "document": profile.document.as_data()})


@lru_cache(256)
def _profile_from(text: str) -> Profile:
    kept = json.loads(text)
    if "document" not in kept:
        return load_profile(kept["name"])
    document = validate(ProfileDocument, YamlText(kept["name"], kept["document"]))
    return Profile(kept["name"], document, load_profile(DEFAULT_PROFILE))


def same_profile(one: Profile, other: Profile) -> bool:
    """Whether two profiles say the same, whatever their names."""
    return one is other or one.document == other.document


def _rules(source: SourceSettings) -> tuple[object, ...]:
    """All that decides how a source's records come out."""
    mapping = source.mapping and source.mapping.text
    return source.contexts, source.collection, mapping, source.profile.document, source.guesses


def reloaded(profile: Profile) -> Profile:
    """The profile as its file now stands, or as it was if the file has gone."""
    path = Path(profile.name)
    return load_profile(path) if path.is_absolute() and path.is_file() else profile


def read_sources(sql: sqlite3.Connection) -> list[SourceSettings]:
    """Every source and collection, in order of name."""
    return [require_source(sql, name) for (name,) in sql.execute("SELECT name FROM source ORDER BY name")]


def read_source(sql: sqlite3.Connection, name: str) -> SourceSettings | None:
    """The source or collection with this name, or None."""
    row = sql.execute(f"SELECT {_SOURCE_COLUMNS}, state FROM source WHERE name = ?", (name,)).fetchone()
    if row is None:
        return None
    _, profile, kind, title, location, contexts, mapping, reject_errors, collection, state = row
    rules = tuple(json.loads(contexts)), MappingFile(*json.loads(mapping)) if mapping else None, bool(reject_errors)
    return SourceSettings(name, _profile_from(profile), kind, title, location, *rules, collection, json.loads(state))


def require_source(sql: sqlite3.Connection, name: str) -> SourceSettings:
    """The source with this name. Raises DublintError, with the nearest name, if there is none."""
    if source := read_source(sql, name):
        return source
    names = [name for (name,) in sql.execute("SELECT name FROM source")]
    raise DublintError(f"The catalog has no source “{name}”.{suggest(name, names)}")


def changed_source(source: SourceSettings, **given: Any) -> SourceSettings:
    """The source with those of these settings that are not None. A profile or a mapping may be a name or a path."""
    changes = {name: value for name, value in given.items() if value is not None}
    changes["profile"] = load_profile(changes.get("profile") or source.profile)
    if isinstance(path := changes.get("mapping"), str | Path):
        changes["mapping"] = MappingFile(str(Path(path).resolve()), read_text(Path(path))) if path else None
    changes["contexts"] = tuple(changes.get("contexts", source.contexts))
    changed = replace(source, **changes)
    changed.profile.require_contexts(changed.contexts)
    for name in filter(None, (changed.name or " ", changed.collection)):
        if name != name.strip() or not name.isprintable() or len(name) > MAX_NAME_CHARACTERS:
            limit = f"at most {MAX_NAME_CHARACTERS} characters, on one line, with no space at either end"
            raise DublintError(f"{name[:60]!r} can't name a source or a collection. A name has {limit}.")
    return replace(changed, collection=changed.name) if changed.kind == "collection" else changed


def mark_stale(sql: sqlite3.Connection, name: str) -> None:
    """Note that a source's entries have to be checked and mapped again."""
    sql.execute("UPDATE source SET stale = stale + 1 WHERE name = ?", (name,))


def write_source(sql: sqlite3.Connection, source: SourceSettings) -> None:
    """Store a source's settings. The first source also gives the catalog its profile, if it has none."""
    if (earlier := read_source(sql, source.name)) and _rules(earlier) != _rules(source):
        mark_stale(sql, source.name)
    profile = _profile_text(source.profile)
    sql.execute("INSERT OR IGNORE INTO setting VALUES ('profile', ?)", (profile,))
    mapping = json.dumps(source.mapping) if source.mapping else None
    row = (source.name, profile, source.kind, source.title, source.location, json.dumps(source.contexts), mapping)
    sql.execute(
        f"""INSERT INTO source ({_SOURCE_COLUMNS}) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)
            ON CONFLICT DO UPDATE SET ({_SOURCE_COLUMNS}) = (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)""",
        (*row, source.reject_errors, source.collection),
    )
    if source.state and source.kind != "harvest":  # a harvest keeps its own progress
        sql.execute("UPDATE source SET state = ? WHERE name = ?", (json.dumps(source.state), source.name))


def write_column_findings(sql: sqlite3.Connection, name: str, findings: Sequence[Finding]) -> None:
    """Store the findings about a source's whole columns, which belong to no entry."""
    stored = json.dumps([finding.to_stored() for finding in findings])
    sql.execute("REPLACE INTO setting VALUES (?, ?)", (_COLUMN_FINDINGS + name, stored))


def read_column_findings(sql: sqlite3.Connection, name: str) -> list[Finding]:
    """What `write_column_findings` stored for a source. A catalog of an earlier release has none until a recheck."""
    rows = sql.execute("SELECT value FROM setting WHERE name = ?", (_COLUMN_FINDINGS + name,))
    return [Finding.from_stored(finding) for (stored,) in rows for finding in json.loads(stored)]
