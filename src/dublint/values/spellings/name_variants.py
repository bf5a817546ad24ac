"""Telling which forms of personal names may stand for one person, though their letters differ."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from dublint.values.keys import listed, one_edit, squashed, words
from dublint.values.names import parse_personal
from dublint.values.people.forms import is_generation, is_initials, read_name

_MOST_NAMESAKES = 60  # forms that are compared with each other. More have only a very common name in common.
_MANY_BEARERS = 4  # people with one surname, among whom a bare initial or another middle name proves nothing
_SHORTEST_SLIP = 5  # letters in the word
_SHORTEST_LIFE = 15  # years
_YEARS = re.compile(r"(\d{4})?\??\s?[-–]\s?(?:ca\. )?(\d{4})?|\b(d\.|died)? ?(\d{4})")
_FULLER_FORM = re.compile(r"\(([^()\d]+)\)")
_NO_PART_OF_A_NAME = frozenset({"dr", "prof", "professor", "mr", "rev", "phd"})
_WIFE = "mrs"  # who may go by her husband's name
_LONG_VOWELS = re.compile(r"(?<=[aou])e|(?<=a)a")

Link = tuple[int, int]


class Person(NamedTuple):
    """A personal name, reduced to the parts that are compared."""

    surname: tuple[str, ...]
    given: tuple[str, ...]  # each name or initial
    marks: frozenset[str]  # such as “jr”, which show another person of the same name
    born: str = ""
    died: str = ""

    @property
    def has_life_dates(self) -> bool:
        """Whether it has a year of birth or death, and not the span of a period."""
        return (
            int(self.died) - int(self.born) >= _SHORTEST_LIFE
            if self.born and self.died
            else bool(self.born or self.died)
        )


@lru_cache(4096)
def person_in(text: str) -> Person | None:
    """The person that a text names, in either order. None for a body, a single name, or a name that is in doubt."""
    written = read_name(text)
    name = written.name if written else parse_personal(text)
    if name is None or ";" in text or "?" in name.surname + name.given:
        return None
    given = name.given
    if fuller := _FULLER_FORM.search(given):
        given = given[: fuller.start()]
        if fuller[1][:1] == given[:1] and len(fuller[1]) > len(given):
            given = fuller[1]
    spaced = " ".join(" ".join(word) if word.isalpha() and is_initials(word) else word for word in given.split())
    parts = [word for word in words(spaced) if word not in _NO_PART_OF_A_NAME]
    additions = [
        word for part in name.additions if not re.search(r"\d{4}", part) for word in words(part.replace(".", ""))
    ]
    marks = {word for word in parts if word == _WIFE or is_generation(word)} | {*additions} - _NO_PART_OF_A_NAME
    parts = [word for word in parts if word not in marks]
    surname = tuple(words(name.surname))
    if not (parts and surname and "".join((*surname, *parts)).isalpha()):
        return None
    return Person(surname, tuple(parts), frozenset(marks), *_life_dates(" ".join(name.additions)))


def _life_dates(additions: str) -> tuple[str, str]:
    for found in _YEARS.finditer(additions):
        if found[1] or found[2]:
            return found[1] or "", found[2] or ""
        if found[4]:
            return ("", found[4]) if found[3] else (found[4], "")
    return "", ""


def may_be_one_name(one: str, other: str) -> bool:
    """Whether two names may be one person's or one body's, given other evidence that they are."""
    mine, theirs = (sorted(word for word in words(text.replace("&", "and")) if word.isalpha()) for text in (one, other))
    if mine == theirs or squashed(one) == squashed(other):
        return True
    first, second = person_in(one), person_in(other)
    if not (first and second) or first.marks != second.marks:
        return False
    surnames = [_LONG_VOWELS.sub("", "".join(each.surname)) for each in (first, second)]
    if surnames[0] == surnames[1]:
        return _given_names_agree(first.given, second.given) or _is_slip(first.given[0], second.given[0])
    few, many = sorted((set(mine), set(theirs)), key=len)
    return (few < many and all(len(word) > 1 for word in few)) or (first.given == second.given and _is_slip(*surnames))


def one_person(people: Mapping[int, Person]) -> Iterator[Link]:
    """The pairs among these numbered names that are probably of one person."""
    by_surname: defaultdict[str, list[int]] = defaultdict(list)
    by_given: defaultdict[tuple[str, ...], list[int]] = defaultdict(list)
    for at, person in people.items():
        by_surname["".join(person.surname)].append(at)
        if len(person.given[0]) > 1:
            by_given[person.given].append(at)
    for surname, bearers in by_surname.items():
        if 1 < len(bearers) <= _MOST_NAMESAKES:
            yield from _under_one_surname({at: people[at] for at in bearers}, surname)

    def is_shared(person: Person) -> bool:
        return any(
            people[at].given[0] != person.given[0] for at in by_surname["".join(person.surname)][:_MOST_NAMESAKES]
        )

    few_given = {given: bearers for given, bearers in by_given.items() if len(bearers) <= _MOST_NAMESAKES}
    for given, bearers in few_given.items():
        pairs = [(at, other) for at, other in combinations(bearers, 2) if _other_surname(people[at], people[other])]
        for at in bearers:  # the two parts may be swapped
            pairs += [(at, other) for other in few_given.get(people[at].surname, ()) if people[other].surname == given]
        for at, other in pairs:
            # Two surnames that other people have too are both real.
            if _same_life(people[at], people[other]) and not (is_shared(people[at]) and is_shared(people[other])):
                yield at, other


def are_two_people(one: Person, other: Person) -> bool:
    """Whether two names have initials, middle names or life dates that can't be one person's."""
    if one.given[0][0] != other.given[0][0]:
        return False  # one is swapped or cut at another word, so its parts can't be compared
    middles = one.given[1:], other.given[1:]
    return not _same_life(one, other) or (all(middles) and not (_fits(*middles) or _fits(*middles[::-1])))


def _under_one_surname(people: Mapping[int, Person], surname: str) -> Iterator[Link]:
    bearers = {person.given[0] for person in people.values() if len(person.given[0]) > 1}
    is_common = surname in listed("variants", "common-surnames") or len(bearers) >= _MANY_BEARERS
    for at, person in people.items():
        fuller = [other for other, twin in people.items() if other != at and _is_short_for(person, twin)]
        if all(_are_one(people[one], people[other]) for one, other in combinations(fuller, 2)):  # only one person fits
            yield from ((at, other) for other in fuller if not is_common or _is_close(person, people[other]))
    for (at, one), (other, twin) in combinations(people.items(), 2):
        if _same_life(one, twin) and _given_has_a_slip(one.given, twin.given, is_common):
            yield at, other


def _is_short_for(short: Person, full: Person) -> bool:
    """Whether the first name says nothing that the second does not."""
    has_more_dates = (short.born and not full.born) or (short.died and not full.died)
    if has_more_dates and short.given == full.given:
        return False
    is_double = full.given[0] in listed("variants", "opening-names") and any(len(word) > 1 for word in full.given[1:])
    if is_double and len(short.given) == 1 and len(short.given[0]) > 1:
        return False  # Maria João is neither Maria nor João
    goes_by_a_middle_name = len(short.given[0]) > 1 and short.given == full.given[1:]
    fits = _starts(short.given[0], full.given[0]) and _fits(short.given[1:], full.given[1:])
    return (fits or goes_by_a_middle_name) and _same_life(short, full)


def _are_one(one: Person, other: Person) -> bool:
    return _is_short_for(one, other) or _is_short_for(other, one)


def _is_close(short: Person, full: Person) -> bool:
    """For a common surname: only life dates, or a middle name against its initial."""
    return short.given[0] == full.given[0] and len(short.given[0]) > 1 and len(short.given) == len(full.given)


def _given_names_agree(one: Sequence[str], other: Sequence[str]) -> bool:
    return any(_starts(a[0], b[0]) and _fits(a[1:], b[1:]) for a, b in ((one, other), (other, one)))


def _starts(short: str, full: str) -> bool:
    return short in (full, full[0])


def _fits(few: Sequence[str], many: Sequence[str]) -> bool:
    """Whether each of some names or initials stands for one of the others, in the same order."""
    remaining = iter(many)
    return all(any(_starts(short, full) for full in remaining) for short in few)


def _same_life(one: Person, other: Person) -> bool:
    """Whether nothing shows two lives. One digit of one year may be wrong, if the other year agrees."""
    if one.marks != other.marks:
        return False
    years = [(a, b) for a, b in ((one.born, other.born), (one.died, other.died)) if a and b]
    wrong = sum(x != y for a, b in years for x, y in zip(a, b, strict=True))
    return wrong == 0 or (wrong == 1 and len(years) == 2)


def _is_slip(one: str, other: str) -> bool:
    """First letters are seldom mistyped, and a closing letter makes Daniela of Daniel, or Williams of William."""
    shorter, longer = sorted((one, other), key=len)
    if len(longer) < _SHORTEST_SLIP or one[0] != other[0] or not one_edit(one, other):
        return False
    return (
        longer == shorter + shorter[-1]
        or (one[-1] == other[-1] and len(shorter) >= _SHORTEST_SLIP)
        or _is_doubling(shorter, longer)
    )


def _is_doubling(shorter: str, longer: str) -> bool:
    return any(longer == shorter[: at + 1] + shorter[at:] for at in range(len(shorter)))


def _given_has_a_slip(one: Sequence[str], other: Sequence[str], is_common: bool) -> bool:
    changed = [(a, b) for a, b in zip(one, other, strict=False) if a != b]
    if len(one) != len(other) or len(changed) != 1 or min(map(len, changed[0])) == 1:
        return False
    if sum(len(word) > 1 for word in one) > 1:  # another name agrees in full, so even a closing letter is a slip
        return min(map(len, changed[0])) >= _SHORTEST_SLIP and one_edit(*changed[0]) is not None
    return _is_slip(*changed[0]) and not is_common


def _other_surname(one: Person, other: Person) -> bool:
    """Whether the surnames differ by a slip, or one only lacks a second surname."""
    few, many = sorted((one.surname, other.surname), key=len)
    if "".join(few) in listed("variants", "common-surnames"):
        return False
    lacks_one = len(few) < len(many) and len("".join(few)) > 3 and few in (many[: len(few)], many[-len(few) :])
    return lacks_one or _is_slip("".join(few), "".join(many))
