"""Handles: minting new ones, and resolving those that records bring with them."""

import re
import sqlite3
from collections.abc import Iterable
from urllib.parse import unquote

from dublint.catalog.settings import CatalogSettings
from dublint.profile import Profile
from dublint.values.identifiers import BEFORE_A_HANDLE

URI = "dc.identifier.uri"
UNREGISTERED_PREFIX = "123456789"  # DSpace's, until a library has its own

_HANDLE = re.compile(rf"(?:{BEFORE_A_HANDLE})?(\d[\w.]*/[^\s?#]*[^\s?#/])/?(?:[?#]\S*)?", re.I)


def handle_in(text: str) -> str | None:
    """The bare Handle in a text such as “hdl:10474/12” or its web address, or None."""
    found = _HANDLE.fullmatch(unquote(text.strip()))
    return found[1] if found else None


def prefix_for(settings: CatalogSettings, profile: Profile) -> str:
    """The prefix of new Handles: the catalog's, or else the profile's, or else the unregistered one."""
    stated = (spec.handle_prefix for name, spec in profile.fields.items() if profile.meaning(name) == URI)
    return settings.handle_prefix or next(filter(None, stated), UNREGISTERED_PREFIX)


def address_of(handle: str, settings: CatalogSettings) -> str:
    """A Handle's web address: on this catalog if it has a base URL, otherwise at hdl.handle.net."""
    return f"{settings.base_url}/handle/{handle}" if settings.base_url else f"http://hdl.handle.net/{handle}"


def mint(sql: sqlite3.Connection, prefix: str) -> str:
    """Give out the next Handle under this prefix."""
    query = "INSERT INTO last_handle VALUES (?, 1) ON CONFLICT DO UPDATE SET suffix = suffix + 1 RETURNING suffix"
    return f"{prefix}/{sql.execute(query, (prefix,)).fetchall()[0][0]}"


def reserve(sql: sqlite3.Connection, handles: Iterable[str]) -> None:
    """Make sure that these Handles, which came with records, are never minted for others."""
    highest: dict[str, int] = {}
    for prefix, _, suffix in (handle.partition("/") for handle in handles):
        if suffix.isascii() and suffix.isdecimal() and len(suffix) < 18:
            highest[prefix] = max(int(suffix), highest.get(prefix, 0))
    query = "INSERT INTO last_handle VALUES (?1, ?2) ON CONFLICT DO UPDATE SET suffix = max(suffix, ?2)"
    sql.executemany(query, highest.items())


def resolve(sql: sqlite3.Connection, text: str) -> int | None:
    """The number of the entry that was given this Handle or came with it, or None."""
    handle = handle_in(text)
    given = "SELECT number FROM entry WHERE handle = ?"
    brought = """SELECT number FROM alias JOIN entry USING (number) WHERE kind = 'handle' AND name = ?
                 ORDER BY withdrawn_by IS NOT NULL, number"""
    row = sql.execute(given, (handle,)).fetchone() or sql.execute(brought, (handle,)).fetchone()
    return int(row[0]) if row else None
