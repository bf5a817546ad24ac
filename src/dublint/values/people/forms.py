"""Reading one person's name in whichever order it is written. Whatever holds anything else is not read."""

import re
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from dublint.values import places
from dublint.values.names import PersonalName, endings, is_organization, is_particle, word_key, word_keys
from dublint.values.word_lists import words as listed_words

NameOrder = Literal["inverted", "direct", "surname first"]  # the last is without a comma, as in Lind A. K.

LONGEST_NAME = 150
_MOST_WORDS = 7
_LETTERS = r"[^\W\d_]+"
_NAME_WORD = re.compile(rf"['’ʻʿ]?{_LETTERS}(?:[-‐'’ʻʼʿʹ·]{{1,2}}{_LETTERS})*['’]?")
_ELIDED = re.compile(r"^(?:(?:d|l|dell|de l)['’]|(?:a[dlnrstz]|el|ben|ul)-|['’ʻʿ]|de|di|van|du|la|le)(?=[^\W\d_])")
_STOPPED_INITIALS = re.compile(r"(?:[^\W\d_]{1,2}\.-?|[^\W\d_]-)+[^\W\d_]?")
_DATES = re.compile(
    r"\(?(?:(?:[bdfmn]|ca?|fl|born|died|active|approximately|circa)\.? ?){0,2}"
    r"(?:-?\d{3,4}\??(?: or \d{1,4})?(?: ?[-–] ?(?:(?:ca\.|approximately) )?(?:\d{2,4}\??|\.{3,4})?)?"
    r"|\d\d?(?:st|nd|rd|th) cent(?:ury|\.)?)(?: ?[AB]\.[CD]\.)?\)?\.?"
)
_ASIDE = re.compile(r" (?:\([^()\d]+\)|[\"“][^\"“”]+[\"”])\.?$")  # a fuller form, or a nickname
_ICELANDIC = re.compile(r"d[oó]ttir$|[ðþÞ].*son$")
_PLAIN = re.compile(r"[^\W\d_]{2,40}+, [^\W\d_]{2,40}+(?:[ -][^\W\d_]{2,40}+){0,3}+")


class WrittenName(NamedTuple):
    """A person's name in its parts, and the order in which they were written.

    In direct order the surname is taken to be the last word, with its particles.
    """

    order: NameOrder
    name: PersonalName

    @property
    def given_words(self) -> list[str]:
        """The given names and initials, without particles, a fuller form or a nickname."""
        return [word for word in _ASIDE.sub("", self.name.given).split() if not (word.islower() and is_particle(word))]


@lru_cache(256)  # several rules ask about each value in turn
def is_plain_name(text: str) -> bool:
    """Whether a value is a capitalised surname, a comma and given names in full. It is quick, and most names pass.

    One whose surname is also a common given name does not, since the two may be swapped.
    """
    if not (_PLAIN.fullmatch(text) and text.istitle()):
        return False
    surname, _, given = text.lower().partition(", ")
    if " " not in given:
        return surname not in given_names_in_lower_case()
    words = [surname, *given.split()]
    return (
        surname not in given_names_in_lower_case() and len(set(words)) == len(words) and _no_names().isdisjoint(words)
    )


@cache
def given_names_in_lower_case() -> frozenset[str]:
    """The common given names, with and without their accents, to look a word up in without folding it."""
    return listed_words("given_names", "given") | word_keys("given_names", "given")


@cache
def _no_names() -> frozenset[str]:
    keys = ("titles", "offices", "degrees", "roles", "conjunctions")
    return frozenset().union(*(listed_words("name_parts", key) for key in keys))


def is_well_formed(text: str) -> bool:
    """Whether a value is one person's name as “Last, First”, soundly spaced and capitalised, and with no title."""
    if is_plain_name(text):
        return not is_organization(text)
    written = read_name(text)
    return (
        written is not None
        and written.order == "inverted"
        and not is_in_capitals(written.name.surname)
        and not is_initials(written.name.surname.split()[0])
        and not (len(parts := written.name.surname.split()) > 1 and parts[-1].islower())
    )


def is_initials(word: str) -> bool:
    """Whether a word is initials: “A”, “A.K.”, “J.-P.”, “Yu.” or “AK”."""
    if not word[:1].isupper():
        return False
    if "." in word or "-" in word:
        return _STOPPED_INITIALS.fullmatch(word) is not None and not (is_generation(word) or is_particle(word))
    return word.isalpha() and word.isupper() and len(word) <= 3 and not (is_given_name(word) or is_generation(word))


def is_in_capitals(words: str) -> bool:
    """Whether these words are all in capitals, and too long to be initials."""
    return words.isupper() and re.search(r"[^\W\d_]{3}", words) is not None


def is_given_name(word: str) -> bool:
    """Whether a word, or the first part of one with a hyphen, is a common given name."""
    return word_key(word).partition("-")[0] in word_keys("given_names", "given")


def is_generation(word: str) -> bool:
    """Whether a word is one such as “Jr.” or “III”."""
    return word_key(word) in word_keys("name_parts", "generations")


def is_addition(part: str) -> bool:
    """Whether this rightly follows a name after a comma: life dates, a generation or a rank."""
    first = part.partition(" ")[0]
    return bool(_DATES.fullmatch(part)) or is_generation(part) or word_key(first) in word_keys("name_parts", "ranks")


def is_title(word: str) -> bool:
    """Whether a word is a title such as “Dr.”. Without a full stop, “DR” and “MS” are initials."""
    key, stopped = word_key(word), word.endswith(".")
    if key in word_keys("name_parts", "titles"):
        return stopped or not (word.isupper() and len(word) <= 3)
    return stopped and key in word_keys("name_parts", "shortened_titles")


def is_place(text: str) -> bool:
    """Whether a text is a large city, a country, or a state of the USA. One that is also a given name is not."""
    key = word_key(text)
    if is_given_name(text) and " " not in text:
        return False
    listed = key in word_keys("name_parts", "cities") or key in word_keys("name_parts", "states")
    code = text.replace(".", "").replace(" ", "")
    return listed or code in places.STATES or bool(places.state_code(key) or places.country_code(key))


@lru_cache(4096)
def read_name(text: str) -> WrittenName | None:
    """One person's name, if the text has the shape of one and no word of a body's. It may still be a firm's."""
    if len(text) > LONGEST_NAME:
        return None
    parts = text.split(", ")
    additions: list[str] = []
    while len(parts) > 1 and is_addition(parts[-1]) and not (len(parts) == 2 and _is_given_part(parts[1])):
        additions.insert(0, parts.pop())
    if len(parts) > 2 or is_organization(", ".join(parts)):
        return None
    if len(parts) == 1:
        return _without_comma(parts[0].split(" "), additions)
    surname, given = parts
    if _are_name_words(surname.split(" ")) and _is_given_part(given):
        return WrittenName("inverted", PersonalName(surname, given, tuple(additions)))
    return None


def _is_given_part(given: str) -> bool:
    words = _ASIDE.sub("", given).split(" ")
    if not is_initials(words[-1]) and not is_title(words[-1]):
        words[-1] = words[-1].removesuffix(".")
    return _are_name_words(words) and not is_generation(words[0])


def _are_name_words(words: list[str]) -> bool:
    return len(words) <= _MOST_WORDS and all(map(_is_name_word, words)) and not all(map(str.islower, words))


def _is_name_word(word: str) -> bool:
    if is_title(word):
        return False
    if _NAME_WORD.fullmatch(word):
        return word[0].isupper() or word == "e" or is_particle(word) or _ELIDED.sub("", word)[0].isupper()
    shortened = word_key(word) in word_keys("given_names", "shortened")
    return is_initials(word) or is_particle(word) or is_generation(word) or shortened


def _without_comma(words: list[str], additions: list[str]) -> WrittenName | None:
    while len(words) > 2 and (is_generation(words[-1]) or _DATES.fullmatch(words[-1])):
        additions.insert(0, words.pop().strip("()"))
    if not is_initials(words[-1]):
        words[-1] = words[-1].removesuffix(".")
    if len(words) < 2 or not _are_name_words(words) or all(map(is_initials, words)) or words[-1].islower():
        return None
    if is_generation(words[-1]) or any(not is_generation(one) and not _DATES.fullmatch(one) for one in additions):
        return None  # Kings, popes and saints are entered under their given names.

    def cut(order: NameOrder, at: int) -> WrittenName:
        head, tail = " ".join(words[:at]), " ".join(words[at:])
        surname, given = (tail, head) if order == "direct" else (head, tail)
        return WrittenName(order, PersonalName(surname, given, tuple(additions)))

    capitals = [is_in_capitals(word) and not is_initials(word) for word in words]
    has_patronymic = len(words) == 3 and word_key(words[2]).endswith(endings("given_names", "patronymic_endings"))
    if has_patronymic and not is_given_name(words[0]):
        return cut("surname first", 1)
    if is_initials(words[-1]):
        at = next(at for at, word in enumerate(words) if is_initials(word))
        return cut("surname first", at) if at and all(map(is_initials, words[at:])) else None
    if any(capitals) and not " ".join(words).isupper():
        # Capitals mark the surname, at either end.
        return cut("surname first", capitals.index(False)) if capitals[0] else cut("direct", capitals.index(True))
    at = len(words) - 1
    while at > 1 and (is_particle(words[at - 1]) or words[at - 1] == "e" or words[at] in ("y", "e")):
        at -= 1
    return None if words[0].islower() or words[at] in ("y", "e") else cut("direct", at)


def keeps_direct_order(written: WrittenName) -> bool:
    """Whether catalogs enter a name as it stands, though it has no comma, as they do Icelandic patronymics."""
    return written.order == "direct" and _ICELANDIC.search(f"{written.name.given} {written.name.surname}") is not None
