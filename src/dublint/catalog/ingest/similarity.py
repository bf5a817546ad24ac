"""Telling whether a row without an id is an earlier record, edited, or another record.

Two records wrongly kept apart are a duplicate that a person can withdraw. Two wrongly joined hide one of them.
So a difference in what identifies an item has to be outweighed by something that only these two have in common.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from dublint.catalog.search.indexing import folded
from dublint.catalog.storage.documents import Document
from dublint.profile import Profile
from dublint.values.dates import year_of

_TITLE, _AUTHOR, _YEAR, _IDENTIFIER = "<title>", "<author>", "<year>", "<identifier>"
_IDENTIFYING = (_TITLE, _AUTHOR, _YEAR, _IDENTIFIER)
_IDENTIFIER_KINDS = ("identifier", "uri", "handle", "doi", "isbn", "ismn", "sici")
_DATES = ("dc.date.issued", "dc.date.created", "dc.date")
_TELLING_PROSE = 40  # characters


class RecordSignature(NamedTuple):
    """A record's values without case, accents or punctuation, by field or by role: title, author, year, identifier."""

    values: dict[str, frozenset[str]]
    prose: frozenset[str]

    def __call__(self, part: str) -> frozenset[str]:
        return self.values.get(part, frozenset())

    def match_keys(self) -> Iterator[int]:
        """Hashes of what an edited record may still share with its earlier version. The first is of all its values."""
        yield hash(frozenset(self.values.items()))
        yield hash(frozenset(item for item in self.values.items() if item[0] != _TITLE))
        yield from map(hash, (*self(_IDENTIFIER), *self.prose, *self(_TITLE), *self(_AUTHOR)))


@lru_cache(10_000)
def _part(profile: Profile, field: str) -> str:
    meaning = profile.meaning(field)
    if profile.spec(field).kind in _IDENTIFIER_KINDS and meaning.startswith("dc.identifier"):
        return _IDENTIFIER
    return {"dc.title": _TITLE, "dc.contributor.author": _AUTHOR, **dict.fromkeys(_DATES, _YEAR)}.get(meaning, field)


def signature_of(documents: Sequence[Document], profile: Profile) -> RecordSignature:
    """The signature of an object, which also counts its pages' file names among its identifiers."""
    values: dict[str, set[str]] = {}
    prose = set()
    for field, entries in documents[0]["fields"].items():
        part = _part(profile, field)
        for entry in entries:
            if text := (year_of(entry["value"]) if part == _YEAR else None) or folded(entry["value"]):
                values.setdefault(part, set()).add(" ".join(sorted(text.split())) if part == _AUTHOR else text)
                if len(text) >= _TELLING_PROSE and profile.spec(field).kind == "prose":
                    prose.add(text)
    for file in (file for document in documents for file in document["files"]):
        values.setdefault(_IDENTIFIER, set()).add(folded(file if isinstance(file, str) else file["name"]))
    return RecordSignature({part: frozenset(texts) for part, texts in values.items()}, frozenset(prose))


def _is_typo(one: str, other: str) -> bool:
    """One word mistyped. Numbers and short words tell volumes and parts apart, so they must be the same."""
    from rapidfuzz.distance import OSA

    words, others = one.split(), other.split()
    differing = [pair for pair in zip(words, others, strict=False) if pair[0] != pair[1]]
    if len(words) != len(others) or len(differing) != 1:
        return False
    first, second = differing[0]
    is_word = (first + second).isalpha() and min(len(first), len(second)) >= 4 and bool(first.strip("ivxl"))
    return is_word and OSA.distance(first, second) <= 1


def _agree(part: str, old: frozenset[str], new: frozenset[str]) -> bool:
    if part == _IDENTIFIER:
        return old <= new or new <= old  # a collection's number may stand beside each item's own
    if old & new:
        return True
    pairs = [(one, other) for one in old for other in new] if len(old) * len(new) <= 100 else []
    if part == _AUTHOR and any({*a.split()} <= {*b.split()} or {*b.split()} <= {*a.split()} for a, b in pairs):
        return True
    return part != _YEAR and any(_is_typo(*pair) for pair in pairs)


class SignatureComparison(NamedTuple):
    """Of the fields and roles that two signatures both have, those in which they agree and those in which they
    differ."""

    agreeing: set[str]
    differing: set[str]


def compare(old: RecordSignature, new: RecordSignature) -> SignatureComparison:
    """Compare two signatures, allowing for a mistyped word and for a name that is given more fully."""
    common = old.values.keys() & new.values.keys()
    agreeing = {part for part in common if _agree(part, old(part), new(part))}
    return SignatureComparison(agreeing, common - agreeing)


def is_copy(old: RecordSignature, new: RecordSignature, least_agreeing: int) -> bool:
    """Whether two records have the same title, agree in at least so many parts, and contradict each other nowhere."""
    agreeing, differing = compare(old, new)
    return _TITLE in agreeing and not differing and len(agreeing) >= least_agreeing


def are_unrelated(old: RecordSignature, new: RecordSignature) -> bool:
    """Whether two records with the same running number are different items, as when each sheet starts from 1."""
    agreeing, differing = compare(old, new)
    is_identified = _IDENTIFIER in agreeing or bool(old.prose & new.prose and _AUTHOR in agreeing)
    return _TITLE in differing and not is_identified and len(differing) >= 3 and len(differing & {*_IDENTIFYING}) >= 2


def edit_score(old: RecordSignature, new: RecordSignature, is_rare: Callable[[str], bool], familiar: bool) -> int:
    """0 unless `new` is `old` edited, and higher the more they share.

    `is_rare` says that no other record in the file has a value. `familiar` says that other rows of the file are
    known to be earlier records, so it is not a new batch saved under an old name.
    """
    if old.values == new.values:
        return 1000
    agreeing, differing = compare(old, new)
    # One identifier may be corrected. Several that differ are another item's, as when each author deposits a copy.
    if _IDENTIFIER in differing and len(old(_IDENTIFIER) ^ new(_IDENTIFIER)) > 2:
        return 0
    conflicts, others = differing & {*_IDENTIFYING}, differing - {*_IDENTIFYING}
    anchors = any(map(is_rare, old(_IDENTIFIER) & new(_IDENTIFIER))) + any(map(is_rare, old.prose & new.prose))
    own_title = _TITLE in agreeing and all(map(is_rare, old(_TITLE)))
    if not conflicts:
        same = bool(anchors) or (
            _TITLE in agreeing and (not others or (own_title and len(others) <= len(agreeing) + 1))
        )
    elif anchors >= len(conflicts):
        # In a sheet of one row, a standard rights statement is rare too.
        same = familiar or _IDENTIFIER in agreeing or (_TITLE in agreeing and _IDENTIFIER not in conflicts)
    elif conflicts == {_YEAR}:
        same = own_title and len(others) <= 1 and (familiar or all(len(title.split()) > 2 for title in old(_TITLE)))
    elif conflicts == {_AUTHOR}:
        same = familiar and own_title and not others and all(len(title.split()) > 2 for title in old(_TITLE))
    else:
        own_author = any(map(is_rare, old(_AUTHOR) & new(_AUTHOR)))
        same = conflicts == {_TITLE} and familiar and not others and own_author and len(agreeing) >= 2
    return max(1, 10 * (anchors + own_title + len(agreeing)) - 5 * len(differing)) if same else 0
