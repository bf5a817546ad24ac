"""What every description should say, whatever its profile requires: six basic elements, and its rights."""

from collections import Counter
from collections.abc import Iterable, Sequence

from dublint.model import Record
from dublint.profile import Profile, element_of
from dublint.profile.conditions import has_value
from dublint.values.rights import best_rights_kind, holds_rights

BASICS = ("title", "creator", "date", "subject", "description", "type")
STANDARD_RIGHTS, RIGHTS_IN_WORDS = "standard rights", "rights in words"

_ELEMENTS = {f"dc.{name}": name for name in BASICS} | {"dc.contributor": "creator", "dcterms.dateaccepted": "date"}
# These have the right element, but tell of the record, the scan or the institution, and not of the item.
_NOT_OF_THE_ITEM = frozenset(
    {
        "dc.date.accessioned", "dc.date.available", "dc.date.updated", "dc.date.digital", "dc.description.provenance",
        "dc.description.sponsorship", "dc.description.version", "dc.description.uri", "dc.contributor.department",
    }
)  # fmt: skip
_RIGHTS = {"standard": STANDARD_RIGHTS} | dict.fromkeys(("named", "local-page", "free-text"), RIGHTS_IN_WORDS)


def basic_of(profile: Profile, name: str) -> str | None:
    """Which of `BASICS` a field supplies, if any. A contributor will do for a creator."""
    meaning = profile.meaning(name)
    return None if meaning in _NOT_OF_THE_ITEM else _ELEMENTS.get(element_of(meaning))


def count_basics(profile: Profile, records: Sequence[Record], fields: Iterable[str]) -> Counter[str]:
    """How many records have each of `BASICS` in these fields, and how many have each of the two kinds of rights."""
    basics = {name: basic_of(profile, name) for name in fields}
    rights = [name for name in basics if holds_rights(profile.meaning(name))]
    counts: Counter[str] = Counter()
    for record in records:
        counts.update({basic for name in record.fields if (basic := basics.get(name)) and has_value(record, name)})
        kind = best_rights_kind(value.text for name in rights for value in record.fields.get(name, ()))
        if kind in _RIGHTS:
            counts[_RIGHTS[kind]] += 1
    return counts
