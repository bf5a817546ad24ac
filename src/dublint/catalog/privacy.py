"""Provenance statements name people and their e-mail addresses, so the public never sees them."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache

from dublint.model import Record
from dublint.profile import Profile

PROVENANCE = "dc.description.provenance"

# Some repositories let their statements out as plain descriptions.
_STATEMENT = re.compile(
    r"\s*(?:(?:Submitted|Rejected|Approved for entry into archive|Item (?:withdrawn|reinstated)) by .{0,300}? on "
    r"|Step: .{0,100}? - action:.{0,400}? on |Made available in .{0,200}? on )\d{4}-\d\d-\d\dT\d\d:",
    re.S,
)


@lru_cache(256)
def private_fields(*profiles: Profile) -> frozenset[str]:
    own = (name for profile in profiles for name in profile.fields if profile.meaning(name) == PROVENANCE)
    return frozenset((PROVENANCE, *own))


def is_statement(text: str) -> bool:
    return len(text) > 30 and _STATEMENT.match(text) is not None


def without_provenance(record: Record, private: Collection[str]) -> Record:
    fields = {
        name: kept
        for name, values in record.fields.items()
        if name not in private and (kept := [value for value in values if not is_statement(value.text)])
    }
    return replace(record, fields=fields, notices=())
