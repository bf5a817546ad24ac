"""Staff accounts, their sessions, and the limit on guessing passwords."""

import hashlib
import hmac
import re
import secrets
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from threading import BoundedSemaphore

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from dublint.catalog.storage.database import Database
from dublint.model import DublintError

MIN_PASSWORD_LENGTH = 10
MAX_PASSWORD_LENGTH = 1000
MAX_FAILURES_FOR_A_NAME = 5
MAX_FAILURES_FROM_AN_ADDRESS = 25
LOCKOUT_SECONDS = 15 * 60
SESSION_SECONDS = 12 * 60 * 60

_LOCKED_OUT = f"There have been too many wrong passwords. Try again in {LOCKOUT_SECONDS // 60} minutes."
_NAME = re.compile(r"\w[\w.@+-]{0,79}")
_MIGRATIONS = (
    (
        "CREATE TABLE account (name TEXT PRIMARY KEY, password_hash TEXT NOT NULL)",
        "CREATE TABLE session (token_hash TEXT PRIMARY KEY, name TEXT NOT NULL, expires REAL NOT NULL)",
        "CREATE TABLE failure (name TEXT NOT NULL, address TEXT NOT NULL, at REAL NOT NULL)",
        "CREATE TABLE secret (value BLOB NOT NULL)",
    ),
)


class TooManyAttempts(DublintError):
    """Too many wrong passwords have been tried for a name, or from an address."""


class Accounts:
    """The staff's accounts and sessions, in a database of their own. Passwords and tokens are kept only as hashes."""

    def __init__(self, workspace: Path) -> None:
        self._database = Database(workspace, True, _MIGRATIONS, "staff.sqlite")
        with suppress(OSError):
            (workspace / "staff.sqlite").chmod(0o600)
        with self._database.writing() as sql:
            sql.execute("INSERT INTO secret SELECT ? WHERE NOT EXISTS (SELECT * FROM secret)", [secrets.token_bytes()])
            self._secret: bytes = sql.execute("SELECT value FROM secret").fetchone()[0]
        self._hasher = PasswordHasher()
        self._hashing = BoundedSemaphore(2)  # each check takes 64 MB

    def close(self) -> None:
        """Close the database."""
        self._database.close()

    def names(self) -> list[str]:
        """Every account's name, in order."""
        with self._database.reading() as sql:
            return [name for (name,) in sql.execute("SELECT name FROM account ORDER BY name")]

    def set_password(self, name: str, password: str) -> None:
        """Set an account's password, and make the account if it is new. It is unlocked, and signed out everywhere."""
        if not _NAME.fullmatch(name):
            raise DublintError(f"“{name}” can't be an account's name. Use letters, digits and . @ + - only.")
        if not MIN_PASSWORD_LENGTH <= len(password) <= MAX_PASSWORD_LENGTH:
            raise DublintError(f"A password has {MIN_PASSWORD_LENGTH} to {MAX_PASSWORD_LENGTH:,} characters.")
        hashed = self._hasher.hash(password)
        with self._database.writing() as sql:
            sql.execute("INSERT OR REPLACE INTO account VALUES (?, ?)", [name.casefold(), hashed])
            sql.execute("DELETE FROM session WHERE name = ?", [name.casefold()])
            sql.execute("DELETE FROM failure WHERE name = ?", [name.casefold()])

    def remove(self, name: str) -> None:
        """Remove an account, and sign it out."""
        with self._database.writing() as sql:
            if not sql.execute("DELETE FROM account WHERE name = ?", [name.casefold()]).rowcount:
                raise DublintError(f"There is no account “{name}”.")
            sql.execute("DELETE FROM session WHERE name = ?", [name.casefold()])

    def verify(self, name: str, password: str, address: str) -> str | None:
        """The account's name, if the password is its own. An unknown name takes as long, and is locked out alike."""
        name = name.strip().casefold()[:100].encode(errors="replace").decode()
        with self._database.writing() as sql:
            sql.execute("DELETE FROM failure WHERE at < ?", [time.time() - LOCKOUT_SECONDS])
            counts = "SELECT total(name = ?), total(address = ?) FROM failure"
            for_name, from_address = sql.execute(counts, [name, address]).fetchone()
            if for_name >= MAX_FAILURES_FOR_A_NAME or from_address >= MAX_FAILURES_FROM_AN_ADDRESS:
                raise TooManyAttempts(_LOCKED_OUT)
            # Counted before the check, so that guesses made at the same moment can't slip past the limit.
            sql.execute("INSERT INTO failure VALUES (?, ?, ?)", [name, address, time.time()])
            row = sql.execute("SELECT password_hash FROM account WHERE name = ?", [name]).fetchone()
        try:
            with self._hashing:
                self._hasher.verify(row[0] if row else self._decoy, password.encode(errors="replace"))
        except (VerificationError, InvalidHashError):
            return None
        with self._database.writing() as sql:
            sql.execute("DELETE FROM failure WHERE name = ?", [name])
        return name

    @cached_property
    def _decoy(self) -> str:
        return self._hasher.hash(secrets.token_hex())

    def begin_session(self, name: str) -> str:
        """Sign the account in, and give the session's token."""
        token = new_token()
        with self._database.writing() as sql:
            sql.execute("DELETE FROM session WHERE expires < ?", [time.time()])
            sql.execute("INSERT INTO session VALUES (?, ?, ?)", [_hashed(token), name, time.time() + SESSION_SECONDS])
        return token

    def end_session(self, token: str) -> None:
        """Sign a session out."""
        with self._database.writing() as sql:
            sql.execute("DELETE FROM session WHERE token_hash = ?", [_hashed(token)])

    def user_of(self, token: str) -> str | None:
        """The account whose session this is, unless it has ended or expired."""
        with self._database.reading() as sql:
            query = "SELECT name FROM session WHERE token_hash = ? AND expires > ?"
            row = sql.execute(query, [_hashed(token), time.time()]).fetchone()
        return row[0] if row else None

    def form_token(self, session_token: str) -> str:
        """What a form must send back to show that it came from our own page in this session."""
        return hmac.new(self._secret, session_token.encode(errors="replace"), "sha256").hexdigest()


def new_token() -> str:
    """A token that can't be guessed."""
    return secrets.token_urlsafe(32)


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
