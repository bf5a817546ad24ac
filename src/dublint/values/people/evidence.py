"""What a file's inverted names show: which words are given names and which surnames, and where a name is cut."""

import re
from collections import Counter
from collections.abc import Iterable

from dublint.values.keys import folded, words
from dublint.values.names import PersonalName, endings, is_particle, word_key, word_keys
from dublint.values.people.forms import (
    WrittenName,
    given_names_in_lower_case,
    is_generation,
    is_given_name,
    is_initials,
    is_place,
    keeps_direct_order,
    read_name,
)

_FEWEST_LONG_NAMES = 5
_TWO_WORDS = re.compile(r"[^\W\d_]{2,40}, [^\W\d_]{2,40}")
_MOSTLY = 0.75
_SHORTEST_WITH_AN_ENDING = 6


def _twin_key(name: PersonalName) -> tuple[str, ...]:
    return tuple(sorted(words(f"{name.surname} {name.given}")))


def is_only_a_given_name(word: str) -> bool:
    """Whether a word is a common given name that is seldom a surname."""
    return is_given_name(word) and word_key(word) not in word_keys("given_names", "also_surnames")


def starts_with_a_given_name(surname: str) -> bool:
    """Whether what stands before a name's comma has several words, and looks like a whole name in direct order."""
    first, *others = surname.split()
    return bool(others) and is_only_a_given_name(first) and not is_only_a_given_name(others[-1])


def has_surname_ending(word: str) -> bool:
    """Whether a word ends as surnames do, like Hansen or Petrova."""
    key = word_key(word)
    is_long = len(key) >= _SHORTEST_WITH_AN_ENDING
    return is_long and key.endswith(endings("given_names", "surname_endings")) and not is_given_name(word)


class NameEvidence:
    """Learned from different values, the commonest first. With none, it knows only the word lists."""

    def __init__(self, texts: Iterable[str] = ()) -> None:
        self._first_given: Counter[str] = Counter()
        self._surnames: Counter[str] = Counter()  # whole ones, of several words too
        self._twins: dict[tuple[str, ...], PersonalName] = {}
        self._second_surnames: Counter[bool] = Counter()  # whether a name's third word belongs to its surname
        short, given_names = [], given_names_in_lower_case()
        for text in texts:
            if _TWO_WORDS.fullmatch(text) and text.istitle() and text.partition(",")[0].lower() not in given_names:
                short.append(text)
            elif "," in text and (written := read_name(text)) and written.order == "inverted":
                self._learn(written)
        # Most names are of this kind, and all at once they are learned several times as fast.
        self._short = {folded(text): text for text in reversed(short)}
        self._surnames.update(key.partition(", ")[0] for key in self._short)
        self._first_given.update(key.partition(", ")[2] for key in self._short)

    def _learn(self, written: WrittenName) -> None:
        name, given = written.name, written.given_words
        if not given or is_initials(name.surname.partition(" ")[0]) or name.given[0].islower():
            return
        if is_only_a_given_name(name.surname) and has_surname_ending(name.given):
            return
        self._first_given[word_key(given[0])] += 1
        self._surnames[word_key(name.surname)] += 1
        key = _twin_key(name)
        self._twins[key] = min(self._twins.get(key, name), name, key=_oddness)
        if sum(not is_particle(word) for word in name.surname.split()) > 1:
            self._second_surnames[True] += 1
        elif len(given) > 1 and not (is_given_name(given[-1]) or is_initials(given[-1])):
            self._second_surnames[False] += 1

    def twin(self, name: PersonalName) -> PersonalName | None:
        """The file's inverted name that has the same words, in any order."""
        key = _twin_key(name)
        if short := self._short.get(", ".join(key)) or self._short.get(", ".join(reversed(key))):
            return PersonalName(*short.partition(", ")[::2])
        return self._twins.get(key)

    def is_given(self, word: str) -> bool:
        """Whether a word is initials, a common given name, or one in this file."""
        return is_initials(word) or is_given_name(word) or word_key(word) in self._first_given

    def is_person(self, written: WrittenName) -> bool:
        """Whether more than its shape shows a name to be a person's."""
        name, given = written.name, written.given_words
        if not given:
            return False
        if written.order == "inverted":
            return is_initials(given[0]) or is_given_name(given[0]) or has_surname_ending(name.surname)
        if self.twin(name):
            return True
        if written.order == "surname first":
            return self._has_surname_first(name)
        if _has_plain_initial(written):
            return True
        if self._has_bodys_word(name):
            return False
        return (
            (self.is_given(given[0]) and not is_initials(given[0]))
            or has_surname_ending(name.surname)
            or name.surname.startswith(("van ", "von "))
            or (len(given) == 1 and self._is_only_surname(given[0]) and is_given_name(name.surname))
        )

    def is_surely_a_person(self, written: WrittenName) -> bool:
        """Whether more than a given name shows it. Many firms and bands begin with one."""
        name = written.name
        return self.is_person(written) and (
            (written.order != "direct" and len(name.given) > 1)  # but not “Studio K”
            or _has_plain_initial(written)
            or self.shown_parts(written) is not None
            or word_key(name.surname) in self._surnames
            or has_surname_ending(name.surname)
            or name.surname[0].islower()  # a particle
            or any(map(is_generation, name.additions))
        )

    def _has_surname_first(self, name: PersonalName) -> bool:
        if has_surname_ending(name.surname) or word_key(name.surname) in self._surnames:
            return True
        if not is_initials(name.given.partition(" ")[0]):
            return is_given_name(name.given.partition(" ")[0]) or " " in name.given
        is_firm = word_key(name.given).replace(".", "") in word_keys("bodies", "legal_forms")
        is_plain = not (is_firm or is_given_name(name.surname) or has_ordinary_word(name))
        return is_plain and ("." in name.given or len(name.given) == 1)

    def shown_parts(self, written: WrittenName) -> PersonalName | None:
        """The parts of a name that has no comma, where the file itself shows them."""
        name = written.name
        parts = f"{name.given} {name.surname}".split()
        if twin := self.twin(name):
            # The value keeps its own accents, unless it is the one whose capitals are wrong.
            own = {word_key(word): word for word in parts if not word.isupper()}
            surname, given = (" ".join(own.get(word_key(word), word) for word in one.split()) for one in twin[:2])
            return PersonalName(surname, given, name.additions)
        if written.order != "direct":
            return None
        for at in range(1, len(parts) - 1):
            if word_key(surname := " ".join(parts[at:])) in self._surnames:
                return PersonalName(surname, " ".join(parts[:at]), name.additions)
        if len(parts) == 2 and self._is_only_surname(parts[0]) and self._is_only_given(parts[1]):
            return PersonalName(parts[0], parts[1], name.additions)
        return None

    def parts(self, written: WrittenName) -> PersonalName | None:
        """A name's surname and given names. None where the wrong word might be taken for the surname."""
        name, given = written.name, written.given_words
        if written.order == "inverted":
            return None if starts_with_a_given_name(name.surname) else name
        if (shown := self.shown_parts(written)) or written.order == "surname first":
            return shown or name
        if not given or keeps_direct_order(written) or self._has_bodys_word(name):
            return None
        if word_key(given[0]) in word_keys("given_names", "family_first") and not _has_plain_initial(written):
            return None
        has_later_given_name = is_only_a_given_name(name.surname) or any(map(is_given_name, given[1:]))
        may_be_the_surname = has_later_given_name or has_surname_ending(given[0]) or is_particle(given[0])
        if may_be_the_surname and not self.is_given(given[0]):
            return None
        if len(given) > 2 and is_only_a_given_name(given[-1]) and not all(map(self.is_given, given[1:])):
            return None  # It may be two names.
        if len(given) == 1 or self.is_given(given[-1]) or name.surname.isupper() != name.given.isupper():
            return name
        # The word before the last may be a middle name, or the first of two surnames.
        seen = self._second_surnames
        if seen.total() >= _FEWEST_LONG_NAMES and seen[False] >= _MOSTLY * seen.total():
            return name
        if seen.total() >= _FEWEST_LONG_NAMES and seen[True] >= _MOSTLY * seen.total():
            first, _, last = name.given.rpartition(" ")
            if all(map(self.is_given, first.split())):
                return PersonalName(f"{last} {name.surname}", first, name.additions)
        return None

    def is_swapped(self, name: PersonalName) -> bool:
        """Whether an inverted name has its given name before the comma, and its surname after it."""
        surname, given = word_key(name.surname), word_key(name.given)
        if " " in given or is_given_name(name.given) or is_initials(name.given):
            return False
        if not all(map(is_given_name, name.surname.split())):
            return False
        twin = self.twin(name)
        if twin and word_key(twin.surname) == given:
            return True
        # The name itself is among those that were counted.
        if not is_only_a_given_name(name.surname) or self._surnames[surname] > 1 or self._first_given[given] > 1:
            return False
        return has_surname_ending(name.given) or (given in self._surnames and surname in self._first_given)

    def is_cut_too_late(self, name: PersonalName) -> bool:
        """Whether an inverted name's surname has several words, the first of which is a given name."""
        if not starts_with_a_given_name(name.surname):
            return False
        first, given = name.surname.partition(" ")[0], name.given.partition(" ")[0]
        return is_initials(given) or (is_given_name(given) and word_key(first) in self._first_given)

    def _has_bodys_word(self, name: PersonalName) -> bool:
        has_middle_initial = any(map(is_initials, name.given.split()[1:]))
        return has_ordinary_word(name) and not has_middle_initial and word_key(name.surname) not in self._surnames

    def _is_only_surname(self, word: str) -> bool:
        return (word_key(word) in self._surnames or has_surname_ending(word)) and not self.is_given(word)

    def _is_only_given(self, word: str) -> bool:
        is_given = is_only_a_given_name(word) or (word_key(word) in self._first_given and not is_given_name(word))
        return is_given and word_key(word) not in self._surnames


def _has_plain_initial(written: WrittenName) -> bool:
    """Without its full stop, a first word such as “AK” or “U” may be an abbreviation or a title."""
    first, *others = written.given_words or [""]
    if is_initials(first) and "." in first:
        return first != "U.S."
    return any(is_initials(word) and ("." in word or len(word) == 1) for word in others)


def _oddness(name: PersonalName) -> tuple[bool, bool]:
    """Of two names with the same words, the less odd one is taken to be right."""
    return is_given_name(name.surname) and not is_given_name(name.given.partition(" ")[0]), name.surname.isupper()


def has_ordinary_word(name: PersonalName) -> bool:
    """Whether a name is a place's, or has a word such as “Park” or “Royal”, which many bodies have."""
    text = f"{name.given} {name.surname}"
    is_possessive = "'s " in f"{text} ".replace("’", "'")
    return not word_keys("bodies", "ordinary").isdisjoint(words(text)) or is_possessive or is_place(text)


def has_noun(name: PersonalName) -> bool:
    """Whether a word of a name ends as nouns do, like “Genetics” or “Observation”."""
    return any(word.endswith(endings("bodies", "noun_endings")) for word in words(f"{name.given} {name.surname}"))
