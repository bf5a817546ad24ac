"""Telling which spellings stand for one name or subject."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, permutations
from os.path import commonprefix
from typing import Literal

from dublint.values.keys import all_squashed, listed, one_edit, squashed, words
from dublint.values.names import is_organization, parse_personal
from dublint.values.people.forms import read_name
from dublint.values.spellings.body_variants import one_body
from dublint.values.spellings.name_variants import Link, Person, are_two_people, one_person, person_in

HeadingKind = Literal["name", "subject", "place", "series", "other", "unknown"]

_LARGEST_BLOCK = 200
_SHORTEST_SLIP = 7  # letters in the word
_LONG_WORD = 10
_TIMES_AS_COMMON = 3
_LARGEST_CLUSTER = 30  # forms that differ in their letters
_ROMAN_NUMERAL = re.compile(r"[ivxlc]+")
_JOINED_INITIALS = re.compile(r"\b[A-Z]{2,3}\b")
_TWO_LETTERS = {"ø": "oe", "å": "aa", "ä": "ae", "ö": "oe", "ü": "ue"}
_PLURAL_ENDINGS = (("s", ""), ("es", ""), ("ies", "y"), ("aux", "al"), ("eaux", "eau"), ("oes", "ao"), ("ais", "al"))
_SHORTEST_SINGULAR = 5  # letters; one fewer in a phrase
_VIETNAMESE = re.compile("[ơư\u1ea0-\u1ef9]")
_MEANINGFUL = re.compile(r"\d+|[?+#<>=%]")


def letters_keys(texts: Iterable[str]) -> Iterator[bytes]:
    """Each text's letters in alphabetical order. All variants share them, except plurals and some slips."""
    return map(bytes, map(sorted, all_squashed([text.replace("&", "and") for text in texts])))


def cluster(counts: Mapping[str, int], kind: HeadingKind, *, near: bool = True) -> list[list[str]]:
    """The sets of two or more spellings that are variants of each other.

    Without `near`, only those with the same letters are found: no slips, plurals or fuller forms.
    """
    blocks: defaultdict[bytes, list[str]] = defaultdict(list)
    for text, key in zip(texts := sorted(counts), letters_keys(texts), strict=True):
        blocks[key].append(text)
    groups = [group for key, block in blocks.items() if key and not key.isdigit() for group in _alike(block, kind)]
    if near:
        groups = _joined(groups, _transliterated(groups, kind))
        groups = _with_neighbours(groups, counts, kind)
        groups = _with_other_forms(groups, counts, kind)
    return [own for group in groups if len(group) > 1 for own in _without_other_words(group, kind) if len(own) > 1]


def _without_other_words(group: list[str], kind: HeadingKind) -> list[list[str]]:
    """Accents are often left out, but seldom exchanged: pêche is not péché, nor is Hùng the name Hưng."""
    by_accents: defaultdict[frozenset[str], list[str]] = defaultdict(list)
    for text in group:
        by_accents[frozenset(accents_of(text))].append(text)
    are_telling = kind == "subject" or any(_VIETNAMESE.search(text.lower()) for text in group)
    clash = are_telling and any(one - other and other - one for one, other in combinations(by_accents, 2))
    return [*by_accents.values()] if clash else [group]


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
    if "," not in text and not person:
        yield "said", squashed(text), marks, ()
    if person:
        # A key of its own: as it is said, Thomas, James has the letters of James, Thomas as it is written.
        yield "said", squashed(person.given + person.surname), marks, initials
        if not initials or text.isupper():
            yield squashed(text), marks, ()


def _transliterated(groups: list[list[str]], kind: HeadingKind) -> Iterator[Link]:
    """Bjørn and Bjoern, or Håkon and Haakon."""

    def keys(text: str) -> Iterator[object]:
        yield squashed(text), tuple(_MEANINGFUL.findall(text))
        if kind == "name" and text.count(",") == 1:
            yield squashed("".join(text.split(",")[::-1])), tuple(_MEANINGFUL.findall(text))

    spelled_out = {
        key: at
        for at, group in enumerate(groups)
        for text in group
        for form in transliterations(text)
        for key in keys(form)
    }
    for at, group in enumerate(groups) if spelled_out else ():
        yield from ((spelled_out[key], at) for text in group for key in keys(text) if key in spelled_out)


def _with_other_forms(groups: list[list[str]], counts: Mapping[str, int], kind: HeadingKind) -> list[list[str]]:
    """Joins singulars and plurals, and the shorter and fuller forms of names."""
    # An inverted name shows where its surname begins.
    texts = {at: max(group, key=lambda text: ("," in text, counts[text])) for at, group in enumerate(groups)}
    people: dict[int, Person] = {}
    if kind == "name":
        people = {at: person for at, text in texts.items() if (person := person_in(text))}
    elif kind == "subject":
        people = {at: one for at, text in texts.items() if _is_name_heading(text) and (one := person_in(text))}
    links = list(one_person(people))
    if kind == "subject":  # where only life dates show that a heading is a person's name
        links = [link for link in links if any(people[at].has_life_dates for at in link)]
    others = {at: text for at, text in texts.items() if kind != "name" or at not in people}
    bodies = {at: text for at, text in others.items() if is_organization(text)}
    if kind in ("name", "other", "series"):
        links += one_body(others)
    if kind != "place":
        links += _plurals(texts if kind == "subject" else bodies)
    return _joined(groups, links, people if kind == "name" else {})


def _is_name_heading(text: str) -> bool:
    return ", " in text and "--" not in text and read_name(text) is not None


def _is_proper_name(subject: str) -> bool:
    """One with a qualifier is most often a place's. Others end in a word such as “family”."""
    closing = subject.partition("--")[0].rstrip(". ").rpartition(" ")[2]
    return "(" in subject or "," in subject or closing in listed("variants", "after-a-name")


def _plurals(texts: Mapping[int, str]) -> Iterator[Link]:
    by_stems: defaultdict[tuple[object, ...], list[tuple[int, list[str]]]] = defaultdict(list)
    for at, text in texts.items():
        own = words(text)
        if own and not _is_proper_name(text) and not ("--" in text and own[0] in listed("variants", "two-subjects")):
            # “Armenians--Periodicals” is not “Armenian periodicals”.
            by_stems[text.count("--"), *(word[:3] if word.isalpha() else word for word in own)].append((at, own))
    for block in by_stems.values():
        for (at, one), (other, twin) in permutations(block[:_LARGEST_BLOCK], 2):
            # With another accent too, it is more likely a word of another language.
            if is_plural_of(one, twin) and accents_of(texts[at])[:1] == accents_of(texts[other])[:1]:
                yield at, other


def _joined(groups: list[list[str]], links: Iterable[Link], people: Mapping[int, Person] = {}) -> list[list[str]]:
    """The groups, with the linked ones made one, unless that would bring two people together."""
    members = {at: [at] for at in range(len(groups))}
    for at, other in sorted(links):
        mine, theirs = members[at], members[other]
        if mine is theirs or len(mine) + len(theirs) > _LARGEST_CLUSTER:
            continue
        if not any(are_two_people(people[a], people[b]) for a in mine if a in people for b in theirs if b in people):
            mine += theirs
            members |= dict.fromkeys(theirs, mine)
    return [[text for member in own for text in groups[member]] for at, own in members.items() if own[0] == at]


def _with_neighbours(groups: list[list[str]], counts: Mapping[str, int], kind: HeadingKind) -> list[list[str]]:
    """Each group joins a commoner one that is a letter away. Nothing joins a group that has joined another."""
    kept: list[list[str]] = []
    index: defaultdict[tuple[int, str], list[tuple[str, int, list[str]]]] = defaultdict(list)
    totals = [(sum(counts[text] for text in group), max(group, key=counts.__getitem__), group) for group in groups]
    spelled = [(total, " ".join(words(text)), group) for total, text, group in totals]
    known = Counter(word for _, text, _ in spelled for word in set(text.split()))
    for total, text, group in sorted(spelled, key=lambda entry: (-entry[0], entry[1])):
        size = len(text)
        own_kind = "place" if kind == "subject" and _is_proper_name(group[0]) else kind
        # Wherever a slip is, what lies before or after any other point is as it was. That is quick to test.
        (early, rest), (late, end) = ((text[:at], text[at + 2 :]) for at in (3, max(size - 5, 0)))
        candidates = (
            entry
            for length in range(size - 1, size + (3 if own_kind != "name" and " " in text else 2))
            for key in _halves(text, length)
            for entry in index.get(key, ())
            if (entry[0].startswith(late) or entry[0].endswith(end))
            and (entry[0].startswith(early) or entry[0].endswith(rest))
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
    half = max((length - 2) // 2, 1)
    return (length, text[:half]), (-length, text[-half:])


def _is_neighbour(rare: str, common: str, ratio: float, known: Mapping[str, int], kind: HeadingKind) -> bool:
    at = len(commonprefix([rare, common]))  # noqa: RUF071 - these are not paths
    lacks_two = rare[at:] == common[at + 2 :]
    edit = one_edit(rare[at:], common[at:])
    if not (edit or lacks_two) or rare.count(" ") != common.count(" "):
        return False
    if kind == "place" and rare.rpartition(" ")[2] in listed("variants", "after-a-name"):
        return False
    start = rare.rfind(" ", 0, at) + 1
    word, meant = rare[start:].partition(" ")[0], common[start:].partition(" ")[0]
    shorter, longer = sorted((word, meant), key=len)
    if word == meant or not (word + meant).isalpha() or _ROMAN_NUMERAL.fullmatch(longer):
        return False
    if longer == f"{shorter}s":
        return False  # a plural, if anything
    if at == start or known[word] > 1 or word in listed("variants", "no-slips"):
        return False  # first letters are seldom mistyped, and a word that is used elsewhere is a real one
    inside = at - start < len(shorter) - 1
    if edit == "swap":
        return len(longer) >= (5 if " " in rare else _SHORTEST_SLIP) and (ratio > 1 or kind != "name")
    if kind == "place":
        return False  # Greenville and Greeneville are two towns
    if kind == "name":
        return ratio >= _TIMES_AS_COMMON and " " in rare and inside and len(shorter) > 4
    # The more words agree, the less likely it is that another subject is meant.
    is_usual, has_context = ratio >= _TIMES_AS_COMMON and inside, " " in rare and kind != "unknown"
    if lacks_two:
        return is_usual and has_context and at - start > 2 and len(shorter) >= _SHORTEST_SLIP
    if edit == "change":
        return is_usual and at - start > 2 and len(longer) >= (_SHORTEST_SLIP + 1 if has_context else _LONG_WORD)
    doubled = longer[at - start] == longer[at - start - 1]
    if len(longer) < _SHORTEST_SLIP:
        is_likely = doubled or (word == shorter and word[-1] == meant[-1])
        return is_likely and ratio >= _TIMES_AS_COMMON and has_context and len(shorter) > 4
    if len(longer) < _LONG_WORD and not has_context and word == longer:
        return doubled  # Smocking is no slip for Smoking
    return doubled or is_usual or (inside and ratio >= 2 and len(longer) >= _LONG_WORD)


def is_plural_of(plural: Sequence[str], singular: Sequence[str]) -> bool:
    """Whether some words are the same as others, but for one or more being in the plural."""
    changed = [(many, one) for many, one in zip(plural, singular, strict=False) if many != one]
    if len(plural) != len(singular) or not changed:
        return False
    shortest = _SHORTEST_SINGULAR - (len(singular) > 1)
    return all(
        len(one) >= shortest
        and one in _singulars(many)
        and not (one.endswith("e") and many == f"{one}es")  # a refuge, and refugees
        # Painting and paintings, or economic and economics, are two subjects.
        and not one.endswith(("ing", "ic", "s"))
        and not (one in listed("variants", "two-subjects") and (len(singular) == 1 or singular[:2] == [one, "in"]))
        for many, one in changed
    )


def _singulars(word: str) -> list[str]:
    return [word.removesuffix(ending) + stem for ending, stem in _PLURAL_ENDINGS if word.endswith(ending)]


def transliterations(text: str) -> list[str]:
    """The ways of writing a text with some of its letters such as ø and å as two letters, in lower case."""
    forms = [text.casefold()]
    for letter in [] if text.isascii() else [letter for letter in _TWO_LETTERS if letter in forms[0]][:3]:
        forms += [form.replace(letter, _TWO_LETTERS[letter]) for form in forms]
    return forms[1:]


def accents_of(text: str) -> str:
    """A text's letters beyond ASCII, in lower case."""
    return "".join(letter for letter in text.casefold() if letter.isalpha() and not letter.isascii())
