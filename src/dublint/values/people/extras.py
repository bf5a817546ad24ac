"""What else people put in a name field: titles, roles, addresses, affiliations, numbers and whole sentences."""

import re
from functools import cache
from typing import NamedTuple

from dublint.values.keys import words
from dublint.values.names import endings, is_organization, word_key, word_keys
from dublint.values.people.evidence import NameEvidence, starts_with_a_given_name
from dublint.values.people.forms import is_addition, is_given_name, is_initials, is_place, is_title, read_name
from dublint.values.word_lists import words as listed_words

TITLE = "a title or degree"
LONGEST_WITH_EXTRAS = 300
_FEWEST_WORDS_IN_A_SENTENCE = 4
_MOST_WORDS_IN_A_CREDIT = 4
_EMAIL = re.compile(r"[\w.+-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63})+")
_ORCID = re.compile(r"(?<![\w-])(?:\d{4}-){3}\d{3}[\dX](?![\w-])")
_WEB_ADDRESS = re.compile(r"(?:https?://|www\.)\S+")
_NUMBER = re.compile(r"(?<![\w-])(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|[A-Za-z]{0,3}-?\d{5,}(?:-\d+)*)(?!\w)")
_LABEL = re.compile(r"([^:]{2,30}): ?(.+)")
_IN_BRACKETS = re.compile(r"(.+?),? ?[(\[]([^()\[\]]+)[)\]]\.?")
_LAST_PART = re.compile(r"(.+)(?:[,;] | [-–—/] )(.+)")
_PART_ENDS = re.compile(r"[,;] ?| [-–—/] | ?[(\[]|(?<=\w{4})\. ")
_THE_LISTS = NameEvidence()


class NameExtra(NamedTuple):
    """Something in a value that is no part of the name."""

    what: str  # such as "an e-mail address"
    text: str
    rest: str = ""  # the value without it, where that is known
    is_sure: bool = True


def _are_only_words(text: str) -> bool:
    return text.replace(" ", "").isalpha()


def without_extras(text: str) -> str:
    """A value without the role and the titles that stand beside its name."""
    for find in (role_in, title_in):
        if found := find(text):
            text = found.rest or text
    return text


def _is_role(text: str) -> bool:
    roles = word_keys("name_parts", "roles")
    return word_key(text) in roles or all(word_key(one) in roles for one in re.split(r", | and | & |/", text))


@cache
def _credit_starts() -> frozenset[str]:
    return frozenset(
        word_key(credit.split()[0]) for key in ("credits", "roles") for credit in word_keys("name_parts", key)
    )


def role_in(text: str) -> NameExtra | None:
    """A role or label before or after a name. One after a comma, as catalogs write it, is not sure to be a fault."""
    if len(text) > LONGEST_WITH_EXTRAS:
        return None
    if ":" in text and (found := _LABEL.fullmatch(text)):
        label = word_key(found[1].strip())
        if _is_role(label) or label in word_keys("name_parts", "credits") | word_keys("name_parts", "labels"):
            return NameExtra("a role", found[1], found[2])
    if text[-2:].strip(".").endswith((")", "]")) and (found := _IN_BRACKETS.fullmatch(text)) and _is_role(found[2]):
        is_heading = (
            "," in found[1] and found[2].istitle() and word_key(found[2]) in word_keys("name_parts", "occupations")
        )
        return None if is_heading else NameExtra("a role", found[2], found[1])
    parts = text.split(" ")
    if word_key(parts[0]) in _credit_starts():
        for size in range(min(_MOST_WORDS_IN_A_CREDIT, len(parts) - 1), 0, -1):
            credit, rest = " ".join(parts[:size]), " ".join(parts[size:])
            # One word, such as “By” or “Editor”, may also begin a name.
            before_a_person = is_person(rest) and "," not in rest and not is_given_name(credit)
            if word_key(credit) in word_keys("name_parts", "credits") and (
                size > 1 or before_a_person or credit == "by"
            ):
                return NameExtra("a role", credit, rest)
            if _is_role(credit) and before_a_person:
                return NameExtra("a role", credit, rest)
    if (
        parts[-1].islower()
        and parts[-1].endswith(".")
        and _is_role(parts[-1])
        and is_person(rest := " ".join(parts[:-1]))
    ):
        return NameExtra("a role", parts[-1], rest)
    if (found := _LAST_PART.fullmatch(text)) and _is_role(found[2]):
        rest, role = found.groups()
        # “Ed” and “Red” are names too, and a printer's or a publisher's trade is often part of its name.
        if role[0].islower() or (len(role) > 4 and is_person(rest)):
            return NameExtra("a role", role, rest, is_sure=not text.endswith(f", {role}"))
    return None


def is_person(text: str) -> bool:
    """Whether the word lists alone show a text to be one person's name."""
    written = read_name(text)
    return written is not None and _THE_LISTS.is_person(written)


def _is_degree(word: str, after_comma: bool) -> bool:
    key = word_key(word).replace(".", "").replace(" ", "")
    return key in word_keys("name_parts", "degrees") or (
        after_comma and key in word_keys("name_parts", "short_degrees")
    )


@cache
def _title_words() -> frozenset[str]:
    return frozenset().union(*(word_keys("name_parts", key) for key in ("titles", "offices", "degrees")))


def title_in(text: str) -> NameExtra | None:
    """The titles and degrees in a person's name. After a comma, where catalogs put them, they may be meant."""
    if len(text) > LONGEST_WITH_EXTRAS:
        return None
    if _are_only_words(text) and _title_words().isdisjoint(map(word_key, text.split())):
        return None
    spaced = re.sub(r"(?<=\w\w\.)(?=\w\w)", " ", re.sub(r"\bPh\. D\b", "Ph.D", text))
    parts = [part.split() for part in re.sub(r" \(([^(),]+)\)$", r", \1", spaced).split(",")]
    taken: list[str] = []
    is_sure = False
    for number, part in enumerate(parts):
        follows_a_name = number > 1 or (number == 1 and _is_whole_name(" ".join(parts[0]), " ".join(part)))
        count = len(taken)
        if follows_a_name and _is_degree_or_post_with_subject(part):
            taken += part
            part.clear()
        elif len(part) > 1 and word_key(part[0]) in word_keys("name_parts", "offices"):
            if (len(parts) == 1 and len(part) > 2) or (follows_a_name and is_title(part[1])):
                taken.append(part.pop(0))
            elif number == 1 and is_given_name(part[1]):
                taken.append(part.pop(0))
                count += 1  # It may be a given name, as Pastor is.
        # A single word before the comma is a surname, whatever else it means.
        while len(part) > (number == 0) and (is_title(part[0]) or _is_degree(part[0], follows_a_name)):
            taken.append(part.pop(0))
        while len(part) > 1 and (_is_degree(part[-1], False) or (is_title(part[-1]) and part[-1].endswith("."))):
            taken.append(part.pop())
        is_sure |= len(taken) > count and bool(part)
    if not taken:
        return None
    rest = ", ".join(" ".join(part) for part in parts if part)
    if not (read_name(rest) or read_name(rest.title()) or (rest.isalpha() and rest.istitle())) or is_organization(rest):
        return None
    # “Mrs.” with a husband's name is another person, and a surname alone needs its title.
    tells_apart = " " not in rest or any(word_key(word) in ("mrs", "mme") for word in taken)
    # Catalogs add a title after a comma where they know only initials, or have to tell namesakes apart.
    has_only_initials = is_title(taken[0]) and all(map(is_initials, rest.partition(", ")[2].split() or [rest]))
    is_in_catalog_form = text.endswith(", Ph. D.")
    if not is_sure and (tells_apart or has_only_initials or is_in_catalog_form or any(map(str.isdigit, rest))):
        return None
    if " " not in rest and word_key(taken[0]) in ("mr", "mrs", "miss"):
        return None  # No more of the name is known.
    shown = " ".join(taken).replace("Ph.D", "Ph. D" if "Ph. D" in text else "Ph.D")
    return NameExtra(TITLE, shown, "" if tells_apart else rest, is_sure and not tells_apart)


def _is_whole_name(before: str, after: str) -> bool:
    """Whether the text before a comma is a name by itself. In “Ruiz Soto, M.D.” it is not."""
    return is_person(before) and (len(after) > len("M.D.") or starts_with_a_given_name(before))


def _is_degree_or_post_with_subject(part: list[str]) -> bool:
    """As in “M.S. in Engineering” and “Professor of History”."""
    if len(part) < 3 or part[1] not in ("of", "in") or is_organization(part[0]):
        return False
    return is_title(part[0]) or _is_degree(part[0], after_comma=True) or word_key(part[0]) in ("doctor", "master")


def identifier_in(text: str) -> NameExtra | None:
    """An e-mail address, an ORCID iD, a web address or a long number. Its `rest` is empty if there is no name."""
    if len(text) > LONGEST_WITH_EXTRAS or _are_only_words(text):
        return None
    for what, pattern in (
        ("an e-mail address", _EMAIL),
        ("an ORCID iD", _ORCID),
        ("a web address", _WEB_ADDRESS),
        ("a number", _NUMBER),
    ):
        if found := pattern.search(text):
            rest = re.sub(r"(?i)(?:https?://)?orcid(?:\.org| id)?", "", text.replace(found[0], "")).strip(
                " ,;:/-<>()[]"
            )
            if what != "a number" or not is_organization(rest):  # such as a regiment's, or a grant's
                return NameExtra(what, found[0], rest if any(map(str.isalpha, rest)) else "")
    return None


def street_address_in(text: str) -> NameExtra | None:
    """A street and a number after a name. A body may be named after its street, so the name has to come first."""
    if len(text) > LONGEST_WITH_EXTRAS or not any(map(str.isdigit, text)):
        return None
    name, *parts = re.split(r", ?|; ?| [-–] ", re.sub(r"\([^()]*\)", "", text))
    for part in parts:
        own = words(part)
        is_street = not word_keys("name_parts", "streets").isdisjoint(own) or any(
            word.endswith(endings("name_parts", "street_endings")) for word in own
        )
        if name and is_street and any(word[0].isdigit() for word in own) and not is_addition(part):
            return NameExtra("a street address", part)
    return None


def affiliation_or_place_in(text: str) -> NameExtra | None:
    """The body that a person works for, or their town, after the name."""
    if len(text) > LONGEST_WITH_EXTRAS:
        return None
    for found in _PART_ENDS.finditer(text):
        name, tail = text[: found.start()], text[found.end() :].rstrip(")]")
        if not tail or " " not in name or tail.startswith(("and ", "& ")):
            continue
        employer = any(word.startswith(endings("bodies", "employers")) for word in words(tail))
        if employer and is_organization(tail) and is_person(without_extras(name)):
            return NameExtra("an affiliation", tail, name, is_sure="," in name or found[0] != ". ")
        if (
            found[0] == " ("
            and tail.isalpha()
            and tail.isupper()
            and len(tail) > 3
            and not name.isupper()
            and is_person(name)
        ):
            return NameExtra("an affiliation", tail, name, is_sure=False)
        is_long = len(tail) > 3 and not (is_initials(tail) or _is_degree(tail, after_comma=True))
        if found[0].startswith(",") and is_long and all(map(is_place, tail.split(", "))) and is_person(name):
            return NameExtra("a place", tail, name, is_sure=False)
    return None


def is_sentence(text: str) -> bool:
    """Whether a text has a word such as “is” or “were”, and most of its words are in lower case."""
    parts = text[:LONGEST_WITH_EXTRAS].split()
    small = [word.strip(".,;") for word in parts if word.islower()]
    if len(parts) < _FEWEST_WORDS_IN_A_SENTENCE or 5 * len(small) < 3 * len(parts):
        return False
    if is_organization(parts[0]):
        return False  # such as an association of “those who were there”
    return not listed_words("name_parts", "sentence_words").isdisjoint([parts[0].lower(), *small])
