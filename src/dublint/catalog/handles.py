"""Handles: giving new ones, and knowing those that records bring with them."""

import re
import sqlite3
from urllib.parse import unquote

from dublint.catalog.entries import Settings
from dublint.profile import Profile
from dublint.values.identifiers import handle_prefix

URI = "dc.identifier.uri"
UNREGISTERED_PREFIX = "123456789"  # DSpace's, until a library has its own


def handle_in(text: str) -> str | None:
    """The Handle itself, from any way of writing one."""
    text = unquote(text.strip()).rstrip("/")
    prefix = handle_prefix(text)
    found = prefix and re.search(rf"(?:^|hdl:|hdl/|handle\.net/|/handle/)({re.escape(prefix)}/[^\s?#]+)", text, re.I)
    return found[1] if found else None


def prefix_for(settings: Settings, profile: Profile) -> str:
    stated = (spec.handle_prefix for name, spec in profile.fields.items() if profile.meaning(name) == URI)
    return settings.handle_prefix or next(filter(None, stated), UNREGISTERED_PREFIX)


def address_of(handle: str, settings: Settings) -> str:
    return f"{settings.base_url}/handle/{handle}" if settings.base_url else f"http://hdl.handle.net/{handle}"


def mint(sql: sqlite3.Connection, prefix: str) -> str:
    query = "INSERT INTO last_handle VALUES (?, 1) ON CONFLICT DO UPDATE SET suffix = suffix + 1 RETURNING suffix"
    return f"{prefix}/{sql.execute(query, (prefix,)).fetchall()[0][0]}"


def reserve(sql: sqlite3.Connection, handle: str, number: int) -> None:
    """A Handle that came with a record resolves to it, and is never given to another."""
    sql.execute("INSERT OR IGNORE INTO alias VALUES ('handle', ?, ?)", (handle, number))
    prefix, _, suffix = handle.partition("/")
    if suffix.isascii() and suffix.isdecimal() and len(suffix) < 18:
        query = "INSERT INTO last_handle VALUES (?1, ?2) ON CONFLICT DO UPDATE SET suffix = max(suffix, ?2)"
        sql.execute(query, (prefix, int(suffix)))


def resolve(sql: sqlite3.Connection, text: str) -> int | None:
    handle = handle_in(text)
    given = "SELECT number FROM entry WHERE handle = ?"
    brought = """SELECT number FROM alias JOIN entry USING (number) WHERE kind = 'handle' AND name = ?
                 ORDER BY withdrawn_by IS NOT NULL, number"""
    row = sql.execute(given, (handle,)).fetchone() or sql.execute(brought, (handle,)).fetchone()
    return int(row[0]) if row else None
