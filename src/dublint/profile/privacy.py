"""Which values must stay out of everything public."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from dublint.model import Record, Value
from dublint.profile.profile import Profile

DEPOSIT_HISTORY = "dc.description.provenance"

_CACHED_FIELDS = 2048
# Some repositories let their deposit history out as plain descriptions.
_DEPOSIT_STATEMENT = re.compile(
    r"\s*(?:(?:Submitted|Rejected|Approved for entry into archive|Item (?:withdrawn|reinstated)) by .{0,300}? on "
    r"|Step: .{0,100}? - action:.{0,400}? on |Made available in .{0,200}? on )\d{4}-\d\d-\d\dT\d\d:",
    re.S,
)
# logo@2x.png is a picture.
_ADDRESS = r"<?(?:mailto:)?[\w.!#$%&'*+=?^`{}~-]{1,64}+@(?!\dx\.)[\w-]{1,63}+(?:\.[\w-]{1,63}+)++(?<=[^\W\d]{2})>?"
_ADDRESSES = re.compile(rf"\s*+{_ADDRESS}(?:[\s,;|]++{_ADDRESS})*+[\s,;.]*+", re.IGNORECASE)

_INSIDERS = "staff|admin|administrat(?:or|ive|ion)s?|internal|private|confidential|nonpublic|catalogu?ers?|reviewers?"
_REMARKS = "(?:note|comment|remark|memo(?![a-z]{2}))s?"
# For a name without its dots and spaces, since local.embargo.reason and “Embargo reason” say the same.
_INTERNAL_WORDS = re.compile(
    rf"email|mailaddress|courriel|correoelectr|embargo(?:reason|justification|rationale)|reason(?:for|of)?(?:the)?embargo"
    rf"|(?:{_INSIDERS}){_REMARKS}|{_REMARKS}(?:for|to)?(?:{_INSIDERS})|(?:staff|internal)(?:use)?only|internaluse"
)
# These say so only as a whole part of a name: an “Internal report” is a kind of publication.
_INTERNAL_PARTS = frozenset({"internal", "private", "confidential", "admin", "mail", "epost", "correo"})
_ORDINARY_MAIL = re.compile(r"(?<=[a-z]e)[\W_]+mail|(?<=[a-z]e)mail(?:ed|ing)")  # such as “Date mailed”
_WHOM_TO_ASK = re.compile("rights|licen[cs]e|publisher")


class Privacy:
    """What some profiles keep from the public. A mark of `private: yes` in any of them, or in any context, holds.

    Without a mark, a field is private if its name says that it is internal, and a value if it is an e-mail address or
    a statement of DSpace's deposit history.
    """

    def __init__(self, *profiles: Profile) -> None:
        self.profiles = profiles
        own = (name for profile in profiles for name in profile.fields if profile.meaning(name) == DEPOSIT_HISTORY)
        self._history_fields = {DEPOSIT_HISTORY, *own}
        self._verdict = lru_cache(_CACHED_FIELDS)(self._judge)

    def __reduce__(self) -> tuple[Any, ...]:
        return privacy_of, self.profiles

    def hides_field(self, field: str) -> bool:
        """Whether every value of the field is private."""
        return self._verdict(field) is True

    def hides(self, field: str, text: str) -> bool:
        """Whether this value of the field is private."""
        if (verdict := self._verdict(field)) is not None:
            return verdict
        if "@" in text and _ADDRESSES.fullmatch(text):
            return not any(_WHOM_TO_ASK.search(name) for name in self._names(field))
        return _is_deposit_statement(text)

    def is_deposit_history(self, field: str, text: str) -> bool:
        """Whether the value is a repository's own record of who submitted and approved the item."""
        return field in self._history_fields or _is_deposit_statement(text)

    def private_values(self, record: Record) -> dict[str, list[Value]]:
        """The record's private values, by field."""
        found: dict[str, list[Value]] = {}
        for name, values in record.fields.items():
            for value in values:
                if self.hides(name, value.text):
                    found.setdefault(name, []).append(value)
        return found

    def public(self, record: Record) -> Record:
        """The record without its private values, and without what its reader noticed, which may quote them."""
        return without_values(record, self.private_values(record))

    def _judge(self, field: str) -> bool | None:
        """True for a private field, False for a public one, and None where each value decides."""
        if marks := {mark for profile in self.profiles for mark in _marks(profile, field)}:
            return True in marks
        if field in self._history_fields or any(map(_says_internal, self._names(field))):
            return True
        return None

    def _names(self, field: str) -> set[str]:
        return {field, *(name.lower() for one in self.profiles for name in (one.meaning(field), one.label(field)))}


def without_values(record: Record, private: dict[str, list[Value]]) -> Record:
    """The record without these private values, and without its reader's notices, which may quote them."""
    left = {name: [one for one in record.fields[name] if one not in values] for name, values in private.items()}
    return replace(record.with_fields(left), notices=()) if left or record.notices else record


@lru_cache(256)
def privacy_of(*profiles: Profile) -> Privacy:
    """The Privacy of these profiles, shared so that each field is judged once."""
    return Privacy(*profiles)


def _marks(profile: Profile, field: str) -> Iterable[bool]:
    """A shared field of which the profile says nothing, such as dcterms.abstract, has the marks of its synonym."""
    shared = (profile.shared or profile).fields
    is_synonym = field in shared and profile.fields.get(field, shared[field]) == shared[field]
    for fields in (profile.fields, *(context.fields for context in profile.contexts.values())):
        for spelling, spec in fields.items():
            name = spelling.lower()
            alike = is_synonym and name in shared and profile.meaning(name) == profile.meaning(field)
            if spec.private is not None and (name == field or alike):
                yield spec.private


def _says_internal(name: str) -> bool:
    letters = re.sub(r"[\W\d_]+", "", _ORDINARY_MAIL.sub("", name))
    return bool(_INTERNAL_WORDS.search(letters)) or not _INTERNAL_PARTS.isdisjoint(name.split("."))


def _is_deposit_statement(text: str) -> bool:
    return len(text) > 30 and _DEPOSIT_STATEMENT.match(text) is not None
