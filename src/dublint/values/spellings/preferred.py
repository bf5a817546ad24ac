"""Choosing which of several spellings of one name or term to propose, and saying how the others differ."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from dublint.values.keys import folded, one_edit, squashed, words
from dublint.values.people.forms import is_given_name, is_well_formed, read_name
from dublint.values.spellings.name_variants import person_in
from dublint.values.spellings.variants import HeadingKind, accents_of, is_plural_of, transliterations
from dublint.values.titles import without_closing_punctuation

_BADLY_SPACED = re.compile(r",[^\s\d]|\s[,.]|\w- |\w -\w|^[,;:.]|,,")
_DOUBLED = re.compile(r"(.)\1")
_ASIDE = re.compile(r"\((?![A-Z\d])[^()]*\)")  # a role or a remark, and no fuller form of a name
_LONGEST_ACRONYM = 6
_LONGEST_SLIP = 2  # letters added or lost


class FieldStyle(NamedTuple):
    """How a field's values are written, where either way would be right."""

    inverts_names: bool = True
    closes_with_a_stop: bool = False

    @classmethod
    def of(cls, texts: Collection[str], kind: HeadingKind) -> "FieldStyle":
        """The style of most of these different values."""
        orders = [name.order for name in map(read_name, texts) if name] if kind == "name" else []
        stopped = sum(text.endswith(".") and without_closing_punctuation(text) != text for text in texts)
        return cls(2 * orders.count("inverted") >= len(orders), 2 * stopped > len(texts))


def best_first(
    counts: Mapping[str, int], kind: HeadingKind, style: FieldStyle, is_faulty: Callable[[str], object]
) -> list[str]:
    """Variant spellings in order of merit: the well-formed first, and among those the commonest."""
    meant = commonest = max(counts, key=lambda text: (counts[text], text))
    for text in sorted(counts) if kind != "name" else ():
        if counts[commonest] <= 2 * counts[text] and _has_lost_a_letter(commonest, text):
            meant = text

    def merit(text: str) -> tuple[object, ...]:
        is_slip = text != meant and counts[text] != counts[meant] and difference(text, meant) == "spelling"
        return not is_faulty(text), not is_slip, _soundness(text, kind, style), counts[text], _polish(text, kind), text

    return sorted(counts, key=merit, reverse=True)


def _has_lost_a_letter(text: str, fuller: str) -> bool:
    """A letter is far more often left out than put in, unless it doubles its neighbour."""
    short, full = " ".join(words(text)), " ".join(words(fuller))
    is_doubled = _DOUBLED.sub(r"\1", full) == _DOUBLED.sub(r"\1", short)
    is_one_less = len(short) < len(full) and one_edit(short, full) == "drop"
    return is_one_less and not is_doubled and difference(text, fuller) == "spelling"


def inverted_like_its_twins(name: str, twins: Iterable[str]) -> str | None:
    """A name in direct order as “Last, First”, if an inverted form of it shows what the surname is."""
    for twin in filter(is_well_formed, twins) if "," not in name else ():
        surname = twin.partition(",")[0]
        if name.endswith(f" {surname}"):
            return f"{surname}, {name.removesuffix(surname).strip()}"
    return None


def _soundness(text: str, kind: HeadingKind, style: FieldStyle) -> tuple[int, ...]:
    """What a spelling must have, however rare it is."""
    person = read_name(text) if kind == "name" else None
    is_in_order = style.inverts_names and kind == "name" and is_well_formed(text)
    has_capitals = not (text.isupper() and len(text) > _LONGEST_ACRONYM) and (
        kind in ("subject", "unknown") or not text.islower()
    )
    bare = without_closing_punctuation(text)
    is_well_set = not _BADLY_SPACED.search(text) and (bare == text or (style.closes_with_a_stop and text == f"{bare}."))
    is_swapped = (
        person is not None
        and is_given_name(person.name.surname)
        and not is_given_name(person.name.given.partition(" ")[0])
    )
    # Initials can be had from a given name, and one initial from two, but a merge the other way would lose them.
    given = named.given if kind == "name" and (named := person_in(text)) else ()
    has_given_name = bool(given) and len(given[0]) > 1
    initials = 0 if has_given_name else len(given)
    is_bare = kind != "name" or not _ASIDE.search(text)
    has_accents = bool(accents_of(text))
    return has_given_name, initials, is_bare, has_capitals, has_accents, is_in_order, is_well_set, not is_swapped


def _polish(text: str, kind: HeadingKind) -> tuple[object, ...]:
    """Among equally common spellings, the fullest, and then the one that looks most like a heading."""
    person = person_in(text) if kind == "name" else None
    inverted = kind == "name" and "," in text
    fullness = len(squashed(text)), -len(person.surname) if person else 0
    capitals = sum(map(str.isupper, text))
    # The straight apostrophe is the one that a searcher types.
    return text[:1].isupper(), inverted, len(accents_of(text)), fullness, -capitals, "’" not in text, len(text)


def difference(variant: str, proposed: str) -> str:
    """How a variant differs from the proposed form, in a word or two."""
    if variant.casefold() == proposed.casefold():
        return "capitals"
    if folded(variant) == folded(proposed):
        return "accents"
    one, other = (squashed(text.replace("&", "and")) for text in (variant, proposed))
    if one == other:
        return "spacing" if folded(variant).replace(" ", "") == folded(proposed).replace(" ", "") else "punctuation"
    mine, theirs = words(variant), words(proposed)
    if sorted(mine) == sorted(theirs):
        return "word order"
    if one in map(squashed, transliterations(proposed)) or other in map(squashed, transliterations(variant)):
        return "accents"
    if is_plural_of(mine, theirs) or is_plural_of(theirs, mine):
        return "plural"
    if sorted(filter(str.isalpha, mine)) == sorted(filter(str.isalpha, theirs)):
        return "life dates"
    is_shortened = any(len(word) == 1 for word in {*mine} ^ {*theirs})
    return (
        "fullness"
        if len(mine) != len(theirs) or is_shortened or abs(len(one) - len(other)) > _LONGEST_SLIP
        else "spelling"
    )
