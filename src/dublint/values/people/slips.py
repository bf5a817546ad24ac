"""Slips of typing in one name: its commas, its stops, stray marks and doubled words."""

import re
from collections.abc import Callable
from typing import NamedTuple

from dublint.values.names import is_organization, word_key, word_keys
from dublint.values.people.evidence import is_only_a_given_name
from dublint.values.people.extras import is_person
from dublint.values.people.forms import (
    LONGEST_NAME,
    is_addition,
    is_generation,
    is_given_name,
    is_initials,
    is_title,
    read_name,
)

_LONGEST_LIFE = 115
_STRAY_MARKS = re.compile(r"[*_#^~=<>{}\\†‡!$%¹²³⁴]+")
_LOOSE_MARKS = re.compile(
    r"""
    ^[-.;:/]\ ?                                    # at the start
    | (?<=[a-z]{3})\.\.$ | (?<=\.)\.$ | \ \.$      # a full stop too many at the end
    | \ ?[-:/]$(?<!\d-)                            # another mark at the end, but not that of “1950-”
    | (?<=,)\. | (?<=,\ )\.(?=\w)                  # a full stop after the comma
    """,
    re.VERBOSE,
)
_ONE_INITIAL = re.compile(r"[^\W\d_]\.?")
_TWO_CAPITALS = re.compile(r"\b[A-NP-Z][A-Z][a-z]{2}")  # but OBrien lacks an apostrophe
_LIFE_SPAN = re.compile(r", (\d{4})[-–](\d{3,5})\.?$")


class NameSlip(NamedTuple):
    """What is wrong with a name, in words that follow “has”, and the name without the fault if that is known."""

    fault: str
    mended: str = ""
    is_sure: bool = True


def _trimmed(text: str) -> str:
    return text.strip(" ,")


def _with_comma_for_other_mark(text: str) -> str:
    found = re.fullmatch(r"([^\W\d_][^\s.,;:]{2,})[.;] ?([^,;:]+)", text)
    if not found or is_title(f"{found[1]}.") or word_key(found[1]) in word_keys("given_names", "shortened"):
        return text
    first = found[2].split()[0]
    is_given = is_only_a_given_name(first) or (is_initials(first) and "." in first) or ";" in text
    return f"{found[1]}, {found[2]}" if is_given and not is_only_a_given_name(found[1]) else text


def _with_comma_before_dates(text: str) -> str:
    return re.sub(r"(?<=[^\W\d_]|[.)]) (?=\d{4}[-–](?:\d{4})?\.?$)", ", ", text) if "," in text else text


def _without_second_comma(text: str) -> str:
    parts = text.split(", ")
    if len(parts) != 3 or is_addition(parts[2]) or " " in parts[0] or not is_given_name(parts[1].partition(" ")[0]):
        return text
    is_given = is_only_a_given_name(parts[2]) and " " not in parts[2] and word_key(parts[2]) != "ed"
    return f"{parts[0]}, {parts[1]} {parts[2]}" if is_given or re.fullmatch(r"[A-HJ-UW-Z]\.?", parts[2]) else text


def _with_addition_last(text: str) -> str:
    parts = text.split(", ")
    is_early = len(parts) == 3 and not is_addition(parts[2]) and (is_generation(parts[1]) or parts[1][:4].isdigit())
    return f"{parts[0]}, {parts[2]}, {parts[1]}" if is_early and is_person(f"{parts[0]}, {parts[2]}") else text


# Each fault, and how it is mended. Those that come first are faults in a body's name too.
_ANY_NAME: list[tuple[str, Callable[[str], str]]] = [
    ("a comma at its start or end", _trimmed),
    ("two commas in a row", lambda text: re.sub(r",(?: ?,)+", ",", text)),
    ("a comma for a full stop", lambda text: re.sub(r"(?<=[ .][A-Z]),(?=[A-Z]\.(?![^\W\d_]{2}))", ".", text)),
    ("empty brackets", lambda text: re.sub(r" ?(?:\( ?\)|\[ ?\])", "", text)),
    ("a space before a comma", lambda text: text.replace(" ,", ",")),
    ("no space after a comma", lambda text: re.sub(r",(?=[^\W\d]|\d{4})", ", ", text)),
]
_PERSONAL_NAME: list[tuple[str, Callable[[str], str]]] = [
    ("a stray mark", lambda text: _LOOSE_MARKS.sub("", text)),
    ("a space beside a hyphen", lambda text: re.sub(r"(?<=[^\W\d_])(?:- | -)(?=[^\W\d_])", "-", text)),
    ("another mark for its comma", _with_comma_for_other_mark),
    ("no comma before its dates", _with_comma_before_dates),
    ("“Jr.” or dates before the given name", _with_addition_last),
    ("a comma too many", _without_second_comma),
    ("a comma too many", lambda text: re.sub(r", (?=\([^\d()]+\))", " ", text)),
]
_CUSTOMS_ELSEWHERE = {"no comma before its dates", "“Jr.” or dates before the given name", "a comma too many"}


def slip_in(text: str) -> NameSlip | None:
    """The first slip in a name. Its `mended` is without the others too."""
    if len(text) > LONGEST_NAME or not any(map(str.isalpha, text)):
        return None
    if once := _said_once(text):
        return NameSlip("the same name twice", once)
    if text.replace(" ", "").isalpha() and text.istitle():
        return None
    fault, mended = _mended(text, _ANY_NAME)
    further, personal = _mended(mended, _PERSONAL_NAME)
    if further and read_name(personal):
        return NameSlip(fault or further, personal, bool(fault) or further not in _CUSTOMS_ELSEWHERE)
    if fault:
        return NameSlip(fault, mended)
    return _partly_doubled(text) or _stray_initial(text) or _foreign_character(text) or _impossible_life(text)


def _mended(text: str, menders: list[tuple[str, Callable[[str], str]]]) -> tuple[str, str]:
    first = ""
    for fault, mend in menders:
        if (better := mend(text)) != text:
            first, text = first or fault, better
    return first, text


def _said_once(text: str) -> str | None:
    half = len(text) // 2
    for size in (half, half - 1):
        once = text[:size]
        if text.endswith(once) and text[size:-size] in ("", " ", ", ", "; ") and " " in once and once[-1] not in ", ":
            return once
    return None


def _partly_doubled(text: str) -> NameSlip | None:
    written = read_name(text)
    if not written or written.order != "inverted":
        return None
    surname, given = written.name.surname, written.name.given
    # A surname can rightly be a middle name too, so there is no fix. In Arabic names a given name often recurs.
    is_doubled = given.endswith(f" {surname}") and not is_given_name(surname)
    if is_doubled or (surname.startswith(f"{given} ") and is_only_a_given_name(given)):
        return NameSlip("part of the name twice", is_sure=False)
    return None


def _stray_initial(text: str) -> NameSlip | None:
    """As in “A. Lind K.”, “K., Lind, Ada” and “Lind, K., Ada”."""
    words = text.replace(",", "").split()
    if len(words) != 3 or not all(word[0].isupper() for word in words) or is_organization(text):
        return None
    first, middle, last = (_ONE_INITIAL.fullmatch(word) is not None for word in words)
    if "," not in text:
        is_stray = first and last and not middle and "." in words[2] and words[1].isalpha()
    else:
        is_stray = text.count(", ") == 2 and first != middle and is_only_a_given_name(words[2])
    return NameSlip("an initial out of place", is_sure=False) if is_stray else None


def _foreign_character(text: str) -> NameSlip | None:
    if _STRAY_MARKS.search(text) and is_person(" ".join(_STRAY_MARKS.sub(" ", text).split()).replace(" ,", ",")):
        return NameSlip("a stray mark")
    if text.count("(") != text.count(")") or text.count("[") != text.count("]"):
        return NameSlip("a bracket without its pair")
    if (found := _TWO_CAPITALS.search(text)) and is_person(text) and found[0][:2] != "IJ":
        return NameSlip("two capitals at the start of a word", is_sure=False)
    if read_name(text) or not any(map(str.isdigit, text)) or is_organization(text):
        return None
    # One or two digits: a footnote's number, or a zero for the letter O.
    letters = " ".join(re.sub(r"(?<!\d)\d\d?(?:\.(?!\d)|(?!\d))", "", text).split()).strip(" ,").replace(" ,", ",")
    return NameSlip("a digit in it") if letters != text and is_person(letters) else None


def _impossible_life(text: str) -> NameSlip | None:
    found = _LIFE_SPAN.search(text)
    if found and not 0 <= int(found[2]) - int(found[1]) <= _LONGEST_LIFE and is_person(text[: found.start()]):
        return NameSlip("impossible years of birth and death")
    return None
