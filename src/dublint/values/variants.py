"""Telling which spellings stand for one name or subject."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from os.path import commonprefix
from typing import Literal

from dublint.values.keys import folded, squashed, words
from dublint.values.names import is_organization, parse_personal
from dublint.values.titles import without_closing_punctuation

HeadingKind = Literal["name", "subject", "place", "series", "other", "unknown"]

_LARGEST_BLOCK = 200
_SHORTEST_SLIP = 7
_TIMES_AS_COMMON = 3
# Subjects in their own right that are one letter from another.
_NO_SLIPS = frozenset(
    """
    absorption adsorption casual causal contacts contracts deserts dessert desserts ethnology ethology marital martial
    mediation medication meditation morality mortality planets statues statutes trail trails trial trials
    """.split()  # noqa: SIM905
)
_ROMAN_NUMERAL = re.compile(r"[ivxlc]+")
_JOINED_INITIALS = re.compile(r"\b[A-Z]{2,3}\b")
_BADLY_SPACED = re.compile(r",[^\s\d]|\s[,.]|\w- |\w -\w")
_MEANINGFUL = re.compile(r"\d+|[?+#<>=%]")


def letters_keys(texts: Iterable[str]) -> Iterator[bytes]:
    """Each text's letters in alphabetical order. All variants share them, except plurals and some slips."""
    return (bytes(sorted(squashed(text.replace("&", "and")))) for text in texts)


def cluster(counts: Mapping[str, int], kind: HeadingKind, *, near: bool = True) -> list[list[str]]:
    """The sets of two or more spellings that are variants of each other. `near` also looks for slips and plurals."""
    blocks: defaultdict[bytes, list[str]] = defaultdict(list)
    for text, key in zip(texts := sorted(counts), letters_keys(texts), strict=True):
        blocks[key].append(text)
    groups = [group for key, block in blocks.items() if key and not key.isdigit() for group in _alike(block, kind)]
    if near:
        groups = _with_neighbours(groups, counts, kind)
    return [group for group in groups if len(group) > 1]


def _alike(block: list[str], kind: HeadingKind) -> list[list[str]]:
    if len(block) == 1:
        return [block]
    groups: list[list[str]] = []
    owners: dict[object, list[str]] = {}
    for text in block:
        keys = list(_readings(text, kind))
        group = next((owners[key] for key in keys if key in owners), None)
        if group is None:
            groups.append(group := [])
        group.append(text)
        for key in keys:
            owners.setdefault(key, group)
    return groups


def _readings(text: str, kind: HeadingKind) -> Iterator[object]:
    """The text as it is written and as it would be said. Other orders mean other things, as in a history of art."""
    text = text.replace("&", " and ")
    marks = tuple(_MEANINGFUL.findall(text))
    if kind != "name":
        yield squashed(text), marks
        if text.count(",") == 1:
            head, _, tail = text.partition(",")
            yield squashed(tail + head), marks
        return
    spaced = text if text.isupper() else _JOINED_INITIALS.sub(lambda run: " ".join(run[0]), text)
    person = parse_personal(text)
    initials = tuple(word for word in words(spaced) if len(word) == 1) if person else ()
    yield squashed(text), marks, initials
    if person:
        # Its own key, so that Thomas, James does not meet James, Thomas.
        yield squashed(person.surname), squashed(person.given), marks, initials
        if not initials or text.isupper():
            yield squashed(text), marks, ()


def _with_neighbours(groups: list[list[str]], counts: Mapping[str, int], kind: HeadingKind) -> list[list[str]]:
    """Each group joins a commoner one that is a letter away. Nothing joins a group that has joined another."""
    kept: list[list[str]] = []
    index: defaultdict[tuple[int, str], list[tuple[str, int, list[str]]]] = defaultdict(list)
    totals = [(sum(counts[text] for text in group), max(group, key=counts.__getitem__), group) for group in groups]
    spelled = [(total, " ".join(words(text)), group) for total, text, group in totals]
    known = Counter(word for _, text, _ in spelled for word in set(text.split()))
    for total, text, group in sorted(spelled, key=lambda entry: (-entry[0], entry[1])):
        size = len(text)
        # A subject with a qualifier is a proper name, most often of a place.
        own_kind = "place" if kind == "subject" and ("(" in group[0] or "," in group[0]) else kind
        candidates = (
            entry
            for length in (size - 1, size, size + 1)
            for key in _halves(text, length)
            for entry in index.get(key, ())
        )
        for other, other_total, home in candidates:
            if _is_neighbour(text, other, other_total / total, known, own_kind) and _same_accents(group, home):
                home += group
                break
        else:
            kept.append(group)
            for key in _halves(text, size):
                if len(index[key]) < _LARGEST_BLOCK:
                    index[key].append((text, total, group))
    return kept


def _same_accents(group: list[str], other: list[str]) -> bool:
    """An accent and a letter apart, it is more likely a word of another language."""
    return not set(map(accents_of, group)).isdisjoint(map(accents_of, other))


def _halves(text: str, length: int) -> tuple[tuple[int, str], tuple[int, str]]:
    """One slip leaves the start or the end of a text of this length as it was."""
    half = max((length - 1) // 2, 1)
    return (length, text[:half]), (-length, text[-half:])


def _is_neighbour(rare: str, common: str, ratio: float, known: Mapping[str, int], kind: HeadingKind) -> bool:
    at = len(commonprefix([rare, common]))  # noqa: RUF071 - these are not paths
    edit = _one_edit(rare[at:], common[at:])
    if edit is None or rare.count(" ") != common.count(" "):
        return False
    start = rare.rfind(" ", 0, at) + 1
    word, meant = rare[start:].partition(" ")[0], common[start:].partition(" ")[0]
    shorter, longer = sorted((word, meant), key=len)
    if word == meant or not (word + meant).isalpha() or _ROMAN_NUMERAL.fullmatch(longer):
        return False
    if longer == f"{shorter}s":
        # Painting and paintings, or economic and economics, are two subjects.
        is_long = len(shorter) > 4 or (len(shorter) == 4 and " " in rare)
        can_be_plural = kind == "subject" or (kind != "place" and is_organization(rare))
        return can_be_plural and is_long and not shorter.endswith(("ing", "ic", "s"))
    if at == start or known[word] > 1 or word in _NO_SLIPS:
        return False  # first letters are seldom mistyped, and a word that is used elsewhere is a real one
    inside = at - start < len(shorter) - 1
    if edit == "swap":
        return len(longer) >= (5 if " " in rare else _SHORTEST_SLIP) and (ratio > 1 or kind != "name")
    if kind == "place":
        return False  # Greenville and Greeneville are two towns
    if kind == "name":
        return ratio >= _TIMES_AS_COMMON and " " in rare and inside and len(shorter) > 4
    if edit == "change":
        return ratio >= _TIMES_AS_COMMON and inside and at - start > 2 and len(longer) > 9
    doubled = longer[at - start] == longer[at - start - 1]
    return len(longer) >= _SHORTEST_SLIP and (
        doubled or (inside and ratio >= (2 if len(longer) > 9 else _TIMES_AS_COMMON))
    )


def _one_edit(one: str, other: str) -> Literal["swap", "change", "drop"] | None:
    """What turns one text into the other, given that they differ from their first letter."""
    if one[1:] == other or other[1:] == one:
        return "drop"
    if one[1:] == other[1:]:
        return "change"
    return "swap" if one[2:] == other[2:] and one[1::-1] == other[:2] else None


def difference(variant: str, proposed: str) -> str:
    """How a variant differs from the proposed form, in a word or two."""
    if variant.casefold() == proposed.casefold():
        return "capitals"
    if folded(variant) == folded(proposed):
        return "accents"
    one, other = (squashed(text.replace("&", "and")) for text in (variant, proposed))
    if one == other:
        return "spacing" if folded(variant).replace(" ", "") == folded(proposed).replace(" ", "") else "punctuation"
    if sorted(words(variant)) == sorted(words(proposed)):
        return "word order"
    return "plural" if abs(len(one) - len(other)) == 1 and _plain(variant) == _plain(proposed) else "spelling"


def _plain(text: str) -> list[str]:
    return [word.removesuffix("s") for word in words(text)]


def polish(text: str, kind: HeadingKind) -> tuple[object, ...]:
    """A key that orders equally common spellings: the greatest looks most like a heading."""
    inverted = kind == "name" and "," in text
    accents = len(accents_of(text))
    well_set = without_closing_punctuation(text) == text and not _BADLY_SPACED.search(text)
    capitals = sum(map(str.isupper, text))
    return not text.isupper(), text[:1].isupper(), inverted, well_set, accents, -capitals, len(text)


def accents_of(text: str) -> str:
    """A text's letters beyond ASCII, in lower case."""
    return "".join(letter for letter in text.casefold() if letter.isalpha() and not letter.isascii())
