"""Telling several people in one value from one person or one firm, and parting them."""

import re
from functools import cache
from typing import NamedTuple

from dublint.values.names import is_organization, word_key, word_keys
from dublint.values.people.evidence import (
    NameEvidence,
    has_noun,
    has_ordinary_word,
    is_only_a_given_name,
    starts_with_a_given_name,
)
from dublint.values.people.extras import title_in, without_extras
from dublint.values.people.forms import NameOrder, is_addition, is_given_name, is_initials, is_place, read_name
from dublint.values.word_lists import words

_LONGEST_LIST = 5_000
_COMMA = re.compile(",")
_SEMICOLON = re.compile(";")
_CHINESE_OR_KOREAN = re.compile(r"[一-鿿가-힣]{2,4}(?:[;；、，,] ?[一-鿿가-힣]{2,4})+")
_CITED = re.compile(r"\b[^\W\d_]{3,30} (?:[^\W\d_]\.){1,3}")  # Lind A.K.
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|&#?\w{1,8};")


class NameList(NamedTuple):
    """The names in a value, each as it is written there. There are none if it is unclear where to cut."""

    names: list[str]
    is_sure: bool = True


@cache
def _conjunction() -> re.Pattern[str]:
    listed = words("name_parts", "conjunctions")
    # A capital letter by itself is an initial.
    forms = sorted(listed | {form for word in listed if len(word) > 2 for form in (word.upper(), word.title())})
    return re.compile(rf",? (?:{'|'.join(map(re.escape, forms))}) |,? ?[&/+•] ?| [-–·] ")


@cache
def _others() -> re.Pattern[str]:
    forms = "|".join(re.escape(form).replace(r"\ ", r"\.? ") for form in sorted(words("name_parts", "others")))
    return re.compile(rf"(?:^|[ ,;\[(])(?:{forms})\.?[\])]?\.?$")


def stands_for_others(text: str) -> bool:
    """Whether a value ends with words such as “et al.”, or is nothing else."""
    return _others().search(text[-30:]) is not None or f" {text[-8:]}".lower().rstrip(".").endswith(" et al")


def _cut(text: str, separator: re.Pattern[str]) -> list[str]:
    """At each separator that is outside brackets."""
    masked = _BRACKETED.sub(lambda found: "_" * len(found[0]), text)
    marks = [0, *(at for found in separator.finditer(masked) for at in found.span()), len(text)]
    return [part for start, end in zip(marks[::2], marks[1::2], strict=True) if (part := text[start:end].strip(" ,"))]


def several_names(text: str, evidence: NameEvidence, order: NameOrder | None = None) -> NameList | None:
    """The people or bodies that a value lists, if it has more than one. `order` is that of the column's names."""
    if len(text) > _LONGEST_LIST:
        return None
    if _CHINESE_OR_KOREAN.fullmatch(text):
        parts = re.split("[;；、，,] ?", text)
        # One comma may stand between a surname and a given name.
        return NameList(parts) if len(parts) > 2 or not re.search("[，,]", text) else None
    if ";" in text and len(parts := _cut(text, _SEMICOLON)) > 1:
        return _between_semicolons(parts, evidence)
    if len(parts := _cut(text, _conjunction())) > 1 and (found := _joined(text, parts, evidence)):
        return found
    if "," not in text:
        return _without_any_separator(text, evidence)
    if (degrees := title_in(text)) and read_name(degrees.rest):
        return None
    if found := _without_inner_commas(_cut(text, _COMMA), evidence, 2 if order == "direct" else 3):
        return found
    if (run_on := _without_separator(text, evidence)) and run_on.names:
        return run_on
    names = _between_commas(text, evidence)
    if names and len(names) > 1:
        # Two names in direct order look much like one with two surnames and two given names.
        is_sure = text.count(",") > 1 or all("." in name or _has_twin(name, evidence) for name in names)
        return NameList(names, is_sure) if is_sure or _are_two_whole_names(names) else None
    parts = text.split(", ")
    if len(parts) > 3 and len(parts) % 2 == 0 and all(part.isalpha() and part.istitle() for part in parts):
        return None if any(map(is_place, parts)) or is_organization(text) else NameList([], is_sure=False)
    return run_on


def _without_inner_commas(parts: list[str], evidence: NameEvidence, fewest: int) -> NameList | None:
    """A list such as “Lind A, Orr T”, or one of at least so many names in direct order."""
    names = [read_name(without_extras(part)) for part in parts]
    if sum(one is not None and is_initials(one.name.given.split()[0]) and one.order != "direct" for one in names) > 1:
        return (
            NameList(parts)
            if all(one or is_organization(part) for one, part in zip(names, parts, strict=True))
            else None
        )
    if len(parts) < fewest or not all(names) or _are_given_names(parts) or any(map(is_place, parts)):
        return None
    known = [_is_person(part, evidence) for part in parts]
    if not any(known):
        is_list = len(parts) % 2 and all(_may_be_a_person(part, evidence) for part in parts)
        return NameList([], is_sure=False) if is_list else None
    # In “Ruiz Soto, Ana Belén”, only the part after the comma begins with a given name.
    may_be_inverted = len(parts) % 2 == 0 and not any(
        starts_with_a_given_name(part) or "." in part for part in parts[::2]
    )
    return NameList(parts, is_sure=2 * sum(known) > len(parts)) if not may_be_inverted else None


def _has_twin(text: str, evidence: NameEvidence) -> bool:
    written = read_name(text)
    return written is not None and evidence.twin(written.name) is not None


def _are_two_whole_names(names: list[str]) -> bool:
    first, second = (name.split() for name in names)
    return is_only_a_given_name(first[0]) and not is_only_a_given_name(first[-1]) and not is_given_name(second[-1])


def _is_person(text: str, evidence: NameEvidence) -> bool:
    written = read_name(text) or read_name(without_extras(re.sub(r",(?=\S)", ", ", text)))
    if written is None or (
        written.order == "inverted" and is_place(written.name.surname) and is_place(written.name.given)
    ):
        return False
    return evidence.is_person(written)


def _may_be_a_person(text: str, evidence: NameEvidence) -> bool:
    written = read_name(text)
    if written is None:
        return False
    return evidence.is_person(written) or not (has_ordinary_word(written.name) or has_noun(written.name))


def _is_inverted(text: str) -> bool:
    written = read_name(text)
    return written is not None and written.order == "inverted" and not is_place(written.name.given)


def _between_semicolons(parts: list[str], evidence: NameEvidence) -> NameList | None:
    if len(parts) == 2 and " " not in parts[0] and all(map(evidence.is_given, parts[1].split())):
        return None  # one name, with a semicolon for its comma
    roles = word_keys("name_parts", "roles")
    if any(is_addition(part) or word_key(part) in roles or "@" in part or part[0].isdigit() for part in parts):
        return None
    if not all(read_name(without_extras(part)) or part[0].isupper() for part in parts):
        return None
    return NameList(
        [name for part in parts for name in (several_names(part, evidence) or NameList([])).names or [part]]
    )


def _joined(text: str, parts: list[str], evidence: NameEvidence) -> NameList | None:
    if all(_is_inverted(part) for part in parts):
        return NameList(parts)
    lists = [_between_commas(part, evidence) for part in parts]
    if all(lists):
        names = [name for own in lists for name in own or ()]
        # In Portuguese and Spanish, “e” and “y” also join one person's surnames.
        joins_surnames = len(names) == 2 and re.search(" [ey] ", text) and not is_given_name(names[1].split()[0])
        return None if joins_surnames and "." not in names[1] else NameList(names)
    if re.search(" [eyia–-] ", text):
        return None
    names = [name for part in parts for name in ([part] if _is_inverted(part) else part.split(", "))]
    if all(_may_be_a_person(name, evidence) for name in names):
        # With no sign of a person, it may be one body, such as “Wool Buyers and Sheep Breeders”.
        return NameList(names if any(_is_person(name, evidence) for name in names) else [], is_sure=False)
    return _sharing_a_surname(parts[0], parts[1], evidence) if len(parts) == 2 else None


def _sharing_a_surname(first: str, second: str, evidence: NameEvidence) -> NameList | None:
    """As in “Ada and Tom Lind” and “Lind, Ada and Tom”."""
    one, other = read_name(first), read_name(second)
    if one and one.order == "inverted" and evidence.is_person(one) and second[0].isupper() and "," not in second:
        if is_given_name(one.name.surname):
            return None  # a band, such as “Ada, Tom and Ben”
        if all(is_only_a_given_name(word) or is_initials(word) for word in second.split()):
            return NameList([first, f"{one.name.surname}, {second}"], is_sure=False)
        return None if is_organization(second) or not is_given_name(one.given_words[0]) else NameList([], False)
    if other and other.order == "direct" and " " not in first and is_only_a_given_name(first):
        return NameList([f"{first} {other.name.surname}", second], False) if evidence.is_person(other) else None
    return None


def _between_commas(text: str, evidence: NameEvidence) -> list[str] | None:
    """The people in a text that has nothing else, each in either order."""
    parts = _cut(text, _COMMA)
    names: list[str] = []
    known = 0
    while parts:
        pair = ", ".join(parts[:2])
        if names and is_addition(parts[0]):
            names[-1] += f", {parts.pop(0)}"
        elif " " in parts[0] and _is_person(parts[0], evidence) and not _are_given_names(parts[1:2]):
            names.append(parts.pop(0))
            known += 1
        elif len(parts) > 1 and _are_one_name(parts[0], parts[1], evidence):
            names.append(pair)
            known += _is_person(pair, evidence)
            del parts[:2]
        else:
            return None
    return names if known and 2 * known >= len(names) else None


def _are_one_name(surname: str, given: str, evidence: NameEvidence) -> bool:
    pair = f"{surname}, {given}"
    if _is_person(pair, evidence):
        return _is_inverted(pair) or not is_place(surname)
    return _is_inverted(pair) and (" " not in surname or _may_be_a_person(pair, evidence))


def _are_given_names(parts: list[str]) -> bool:
    return any(all(is_initials(word) or is_given_name(word) for word in part.split()) for part in parts)


def _without_any_separator(text: str, evidence: NameEvidence) -> NameList | None:
    """Names with no comma that have only a space between them, as those on separate lines do."""
    cited = _CITED.findall(text)
    if len(cited) > 1 and " ".join(cited) == text and all(_is_person(name, evidence) for name in cited):
        return NameList(cited, is_sure=False)
    parts = text.split()
    given, surnames = parts[::2], parts[1::2]
    if len(given) != len(surnames) or len(given) < 2 or not all(map(is_only_a_given_name, given)):
        return None
    names = [" ".join(pair) for pair in zip(given, surnames, strict=True)]
    is_list = not any(map(evidence.is_given, surnames)) and all(_is_person(name, evidence) for name in names)
    return NameList(names) if is_list else None


def _without_separator(text: str, evidence: NameEvidence) -> NameList | None:
    """Inverted names with only a space between them, or nothing."""
    parts = text.split(", ")
    if len(parts) < 3 or is_addition(parts[-1]) or is_place(parts[-1]) or not _are_given_names(parts[-1:]):
        return None
    cuts = [cut for cut in map(_given_and_next_surname, parts[1:-1]) if cut]
    if len(cuts) != len(parts) - 2:
        return None
    halves = [parts[0], *(half for cut in cuts for half in cut), parts[-1]]
    names = [", ".join(pair) for pair in zip(halves[::2], halves[1::2], strict=True)]
    if not all(_is_person(name, evidence) for name in names):
        return None
    return NameList(names if all(_are_given_names([given]) for given, _ in cuts) else [])


def _given_and_next_surname(text: str) -> tuple[str, str] | None:
    """Cut where a capital follows a small letter, or else at the last space."""
    cuts = [at for at in range(3, len(text) - 1) if text[at].isupper() and text[at - 3 : at].isalpha()]
    cuts = [at for at in cuts if text[at - 1].islower() and not text[:at].endswith("Mac")]
    at = cuts[-1] if cuts else text.rfind(" ")
    given, surname = text[:at].strip(), text[at:].strip()
    return (given, surname) if at > 0 and not (is_initials(surname) or is_only_a_given_name(surname)) else None
