"""The ways in which one name can be written: its capitals, its initials, its particles and its closing full stop."""

import re
from typing import Literal

from dublint.values.names import PersonalName, is_organization, is_particle, word_keys
from dublint.values.people.forms import WrittenName, is_given_name, is_in_capitals, is_initials, read_name
from dublint.values.titles import without_closing_punctuation

NameCase = Literal["usual", "capitals", "surname in capitals", "lower case", "partly lower case"]
ParticlePlace = Literal["before the surname", "after the given names", "after the surname"]

# Their capitals can't be told from the letters: McKay, Macy, d'Orr.
_UNSURE_CAPITALS = re.compile(r"(?i)\b(?:ma?c|fitz)|['’]|\b(?:ii|iii|iv)\b")
# As in ffrench, Vall i Roig, ap Rhys and Ada wa Kamau.
_RIGHTLY_SMALL = re.compile(r"\bff|(?:^| )(?:a[bnp]|bte?|binte|binti|i|u|v|wa|z|ze) ")


def capitalised(text: str) -> str:
    """A name with a capital at the start of each word but its particles, and its initials as they are."""

    def word(found: re.Match[str]) -> str:
        own = found[0]
        if own.islower() and is_particle(own) and (len(own) > 1 or not text.islower()):
            return own
        if own.isupper():
            return own if is_initials(own) and not re.search("[AEIOUY]", own) else own.title()
        return own.title() if own.islower() and (text.islower() or own != "e") else own

    return re.sub(r"[^\W\d_]+(?:['’][^\W\d_]+)*", word, text).replace("i̇", "i")


def has_sure_capitals(text: str) -> bool:
    """Whether `capitalised` can be trusted with a name."""
    words = re.split("[ ,]+", text)
    # Among capitalised words, one in lower case may have lost its first letter, or have “l” for “I”.
    may_be_damaged = not text.islower() and any(
        word.islower() and word[1:].strip(".") and not is_given_name(word) for word in words
    )
    return not (_UNSURE_CAPITALS.search(text) or any(map(is_particle, words)) or may_be_damaged)


def letter_case(text: str) -> tuple[NameCase, WrittenName] | None:
    """How a personal name uses capitals, and the name as it is read with the usual ones."""
    written = read_name(text)
    if written is None:
        if _RIGHTLY_SMALL.search(text) and not text.islower():
            return None
        if is_organization(text) or (written := read_name(capitalised(text))) is None:
            return None
        # After a comma, a single letter is an initial.
        words = (word for word in text.split() if len(word) > 1 or "," not in text)
        if not word_keys("name_parts", "conjunctions").isdisjoint(words):
            return None
        if text.isupper():
            return "capitals", written
        return ("lower case" if text.islower() else "partly lower case"), written
    surname, given = written.name.surname, written.name.given
    if not is_in_capitals(surname):
        is_shouted = any(is_in_capitals(word) and is_given_name(word) for word in written.given_words)
        return ("capitals" if is_shouted else "usual"), written
    return ("capitals" if given.isupper() else "surname in capitals"), written


def _initials(name: PersonalName) -> list[str]:
    return [word for word in name.given.split() if is_initials(word) and "-" not in word and word.isupper()]


def initials_have_stops(name: PersonalName) -> bool | None:
    """Whether each of a name's initials has a full stop. None if it has no initials."""
    own = _initials(name)
    return all(word.endswith(".") for word in own) if own and not is_in_capitals(name.surname) else None


def initials_have_spaces(name: PersonalName) -> bool | None:
    """Whether a name's initials have spaces between them. None unless two stand together."""
    own = _initials(name)
    if is_in_capitals(name.surname):
        return None
    if any(len(word.replace(".", "")) > 1 for word in own):
        return False
    return True if len(own) > 1 and " ".join(own[:2]) in name.given else None


def with_initials(name: PersonalName, stops: bool, spaces: bool) -> PersonalName:
    """The name with its initials written in this way."""
    own = _initials(name)
    words: list[str] = []
    follows_initial = False
    for word in name.given.split():
        for piece in [letter + "." * stops for letter in word.replace(".", "")] if word in own else [word]:
            if follows_initial and word in own and not spaces:
                words[-1] += piece
            else:
                words.append(piece)
            follows_initial = word in own
    return name._replace(given=" ".join(words))


def particle_place(name: PersonalName) -> tuple[ParticlePlace, str, PersonalName] | None:
    """Where an inverted name has its particles in lower case, the particles, and the name without them."""
    surname, given = name.surname.split(), name.given.split()

    def count(words: list[str]) -> int:
        return next((at for at, word in enumerate(words) if not (word.islower() and is_particle(word))), 0)

    if size := count(surname):
        return "before the surname", " ".join(surname[:size]), name._replace(surname=" ".join(surname[size:]))
    if size := count(given[::-1]):
        return "after the given names", " ".join(given[-size:]), name._replace(given=" ".join(given[:-size]))
    if size := count(surname[::-1]):
        return "after the surname", " ".join(surname[-size:]), name._replace(surname=" ".join(surname[:-size]))
    return None


def with_particle(name: PersonalName, particle: str, place: ParticlePlace) -> PersonalName:
    """A name with this particle before its surname, or else after its given names."""
    if place == "before the surname":
        return name._replace(surname=f"{particle} {name.surname}")
    return name._replace(given=f"{name.given} {particle}")


def has_closing_stop(text: str) -> bool | None:
    """Whether a personal name ends with a needless full stop. None of other values, and of an abbreviation."""
    if not read_name(text):
        return None
    if not text.endswith("."):
        return False
    is_abbreviated = text[-2].isupper() or is_initials(text.rpartition(" ")[2])
    return None if is_abbreviated or without_closing_punctuation(text) == text else True
