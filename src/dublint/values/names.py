"""Personal names: their parts, telling them from the names of organizations, and citing them in APA style."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from dublint.values.keys import folded
from dublint.values.word_lists import words as listed_words

_PARTICLES = frozenset(
    """
    van von der den de del dela della delle dei degli des di da das do dos du la las le lo los te ter ten 't op
    vande vanden vander zu zum zur af av bin bint ibn al el y
    """.split()  # noqa: SIM905
)
_SAINTS = frozenset({"St.", "St", "Ste."})
# Vietnamese names have the family name first, and Van there is no particle.
_FAMILY_NAMES_FIRST = frozenset("Nguyen Nguyễn Tran Trần Pham Phạm Hoang Huynh Phan Bui Ngo Duong Le Lê".split())  # noqa: SIM905
_SUFFIX = re.compile(r"(?:Jr|Sr|Esq|Ph\.?D|M\.D|Ed\.D)\.?|II|III|IV")
_LIFE_DATES = re.compile(r"\(?(?:(?:b|d|ca|fl)\. ?)?\d{4}\??(?:[-–](?:\d{4}\??)?)?\)?")
_HONORIFIC = re.compile(
    r"(?:Dr|Prof|Mr|Mrs|Ms|Rev)\.?|Professor|Miss|Sir|Rabbi|Father|Sister|Judge|Senator|Mayor|Bishop"
)
_SHORTEST_COMPOUND = 7
_WORD = re.compile(r"[^\W\d_]+")
_ONE_WORD_FIRST = re.compile(r"[^\s,;]+, [^\s,;][^,;]*")
_INITIALS = re.compile(r"(?:[^\W\d_]\.-?)+|[^\W\d_]")
_APA_YEAR = re.compile(r"\((?:(?:ca\. )?\d{4}[a-z]?(?:[,/–-][^()]*)?|n\.\s?d\.(?:-[a-z])?|in press)\)", re.I)


class PersonalName(NamedTuple):
    """A person's name in its parts."""

    surname: str
    given: str
    additions: tuple[str, ...] = ()  # suffixes and life dates

    def inverted(self) -> str:
        """The name as “Last, First”, with any suffixes and dates after it."""
        return ", ".join((self.surname, self.given, *self.additions))


def is_plainly_inverted(name: str) -> bool:
    """Whether a name is one word, a comma and the rest. It is a quick test that nearly all good names pass."""
    return _ONE_WORD_FIRST.fullmatch(name) is not None


@lru_cache(4096)
def word_key(word: str) -> str:
    """A word as the lists are searched for it: in lower case, without accents or a closing full stop."""
    return folded(word).rstrip(".")


@cache
def word_keys(topic: str, key: str) -> frozenset[str]:
    """One of the word lists, with each entry as `word_key` gives it."""
    return frozenset(folded(word).rstrip(".") for word in listed_words(topic, key))


@cache
def endings(topic: str, key: str) -> tuple[str, ...]:
    """One of the word lists, in the form that `str.endswith` and `str.startswith` take."""
    return tuple(sorted(word_keys(topic, key)))


def is_organization(name: str) -> bool:
    """Whether the words of a name show it to be that of a body, and not of a person."""
    if "&" in name or "Red Cross" in name or name[:4] == "The " or not _links().isdisjoint(name.split()):
        return True
    words = _WORD.findall(folded(name))
    if len(words) > 1 and is_plainly_inverted(name) and words[1] in word_keys("given_names", "given"):
        del words[0]  # before a given name, any word is a surname
    elif (
        len(words) > 1
        and words[-1] in word_keys("bodies", "surnames")
        and words[0] in word_keys("given_names", "given")
    ):
        del words[-1]
    if not word_keys("bodies", "words").isdisjoint(words):
        return True
    if any(word.endswith(endings("bodies", "endings")) for word in words if len(word) >= _SHORTEST_COMPOUND):
        return True
    return not (word_keys("bodies", "also_surnames").isdisjoint(words) or "," in name or re.search(r"\b[A-Z]\.", name))


@cache
def _links() -> frozenset[str]:
    return listed_words("bodies", "links") | {"and"}


def _is_addition(part: str) -> bool:
    return bool(_SUFFIX.fullmatch(part) or _LIFE_DATES.fullmatch(part))


def _is_name_word(word: str) -> bool:
    letters = re.sub(r"^(?:d['’]|al-|el-)|['’-]", "", word)
    is_initials = bool(_INITIALS.fullmatch(word)) and word[0].isupper()
    return is_initials or word in _SAINTS or (letters.isalpha() and letters[0].isupper())


def is_particle(word: str) -> bool:
    """Whether a word is one such as “van” or “de”. It may be in any letter case, but a capital Y is an initial."""
    return word in _PARTICLES or word in _SAINTS or (len(word) > 1 and word.lower() in _PARTICLES)


def in_direct_order(name: str) -> PersonalName | None:
    """The parts of a personal name that is written without its surname first and a comma."""
    first, *additions = (part.strip() for part in name.split(","))
    if not all(map(_is_addition, additions)):
        return None
    words = re.sub(r"(?<=\w)- ", "-", first).split()
    while words and _is_addition(words[-1]):
        additions.insert(0, words.pop().strip("()"))
    if len(words) > 1 and _HONORIFIC.fullmatch(words[0]):
        additions.insert(0, words.pop(0))
    significant = [word for word in words if word not in _PARTICLES]
    if (
        not 2 <= len(significant) <= 5 + sum(map(is_particle, significant))
        or not all(map(_is_name_word, significant))
        or is_organization(first)
    ):
        return None
    if _INITIALS.fullmatch(words[-1]):
        # Lind A. K. has its surname first already, and lacks only the comma.
        at = next(index for index, word in enumerate(words) if _INITIALS.fullmatch(word) and word not in _PARTICLES)
        return PersonalName(" ".join(words[:at]), " ".join(words[at:]), tuple(additions)) if at else None
    if any(len(word) > 1 and word.isalpha() and word.isupper() for word in words) and not first.isupper():
        return None  # an acronym
    at = len(words) - 1
    while at > 1 and (is_particle(words[at - 1]) or words[at] == "y"):  # y joins two surnames
        at -= 1
    if is_particle(words[at]) and (words[0] in _FAMILY_NAMES_FIRST or words[at] == "y" or is_particle(words[at - 1])):
        return None  # it starts with its surname, as Van Der Wal does
    if words[0] in _PARTICLES:
        return None
    return PersonalName(" ".join(words[at:]), " ".join(words[:at]), tuple(additions))


def parse_personal(name: str) -> PersonalName | None:
    """The parts of a personal name in either order. None for an organization or a single name."""
    if direct := in_direct_order(name):
        return direct
    parts = [part.strip() for part in name.split(",")]
    if len(parts) < 2 or not all(parts[:2]) or _is_addition(parts[1]) or is_organization(name):
        return None
    return PersonalName(parts[0], parts[1], tuple(filter(None, parts[2:])))


def has_apa_year(citation: str) -> bool:
    """Whether a citation has a date in brackets, as APA style asks."""
    return _APA_YEAR.search(citation) is not None


def apa(authors: Sequence[str], year: str | None, title: str) -> str:
    """A reference by author, date and title, in the form of APA's sixth edition. With no author, the title leads."""
    names = [_cited_name(author) for author in authors]
    if len(names) > 7:
        listed = f"{', '.join(names[:6])}, . . . {names[-1]}"
    else:
        listed = f"{', '.join(names[:-1])}, & {names[-1]}" if len(names) > 1 else "".join(names)
    date = f"({year or 'n.d.'})."
    return f"{_closed(listed)} {date} {_closed(title)}" if listed else f"{_closed(title)} {date}"


def _closed(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _cited_name(name: str) -> str:
    person = parse_personal(name)
    if person is None:
        return name
    given = re.findall(r"[^\s.]+", re.sub(r"\(.*\)", "", person.given))
    initials = " ".join("-".join(f"{part[0]}." for part in word.split("-") if part) for word in given)
    suffixes = [addition for addition in person.additions if re.fullmatch(r"[JS]r\.?|I+V?", addition)]
    return ", ".join(filter(None, (person.surname, initials, *suffixes)))
