"""What gets written into a title or a publisher besides itself: credits, a citation, a translation, a place, a date."""

import re
import unicodedata
from functools import cache

from dublint.values import places
from dublint.values.date_spellings import read_date
from dublint.values.keys import folded
from dublint.values.word_lists import word_lists, words

LONGEST_TITLE = 2000  # characters
_FEWEST_WORDS_IN_A_TITLE = 3
_MOST_LENGTH_RATIO = 2  # between a title and its translation

_YEAR = r"(?:1[5-9]|20)\d\d"
_IMPRINT = re.compile(rf"\. +[A-Z][\w .,]{{2,30}}? ?: [A-Z][^:]{{2,60}}?, c?{_YEAR}(?:-\d{{2,4}})?\.?$")
_PAGES = re.compile(r"\b(?:pp?|págs?)\. ?\d{1,5} ?[-–] ?\d|\b\d{1,4} ?\(\d{1,3}\) ?[:,] ?\d{1,5}[-–]\d")
_HAS_YEAR = re.compile(rf"(?<!\d){_YEAR}(?!\d)")
_AUTHOR_AND_YEAR = re.compile(rf"[^\W\d][^,.:()]{{1,30}}, [A-Z]\.[^():]{{0,150}}\({_YEAR}[a-z]?\)\. \S")
_BEFORE_A_SECOND_TITLE = re.compile(r"[=/|(\[]")
_TWO_PARTS = re.compile(r"(.+?) (?:[=/|] (.+)|\[([^\[\]]+)\]\.?|\(([^()]+)\)\.?)")
_CLOSING_YEAR = re.compile(rf"(?:, ?| \(|\. |; ?)(?:c|©)?\[?{_YEAR}[\])]?\.?$")
_WEB_ADDRESS = re.compile(r"\s\(?(?:https?://|www\.)\S")
_DAY = re.compile(
    rf"\b(?:[0-3]?\d(?:st|nd|rd|th|er|\.)? (?:de )?[^\W\d]{{3,10}}\.?,? (?:de )?{_YEAR}"
    rf"|[^\W\d]{{3,10}}\.? [0-3]?\d(?:st|nd|rd|th)?,? {_YEAR}|{_YEAR}-\d\d-\d\d|[0-3]?\d[./][0-3]?\d[./]{_YEAR})\b"
)
_RANGE_BEFORE = re.compile(r"(?:\d\w{0,2} ?(?:[-–/&]|to|and)) ?$")


def _either(key: str) -> str:
    return "|".join(map(re.escape, sorted(words("statements", key))))


@cache
def _credits() -> re.Pattern[str]:
    return re.compile(rf" / \[?(?:{_either('responsibility')})\]? \S")


@cache
def _host() -> re.Pattern[str]:
    return re.compile(rf"[.?!\])] +\[?(?i:{_either('host')}) ?: \S")


@cache
def _carrier() -> re.Pattern[str]:
    return re.compile(rf"\S \[(?:{_either('carriers')})\]", re.I)


def has_citation(title: str) -> bool:
    """Whether a title goes on to cite the work that it is from, or its own imprint, volume and pages."""
    if "." not in title or len(title) > LONGEST_TITLE or not _HAS_YEAR.search(title):
        return False
    return any(pattern.search(title) for pattern in (_host(), _IMPRINT, _PAGES)) or bool(_AUTHOR_AND_YEAR.match(title))


def has_credits(title: str) -> bool:
    """Whether a title goes on to name its makers, as in “Mill towns / edited by Ada Lind”."""
    return " / " in title and _credits().search(title) is not None


def has_carrier(title: str) -> bool:
    """Whether a title names its medium in square brackets, as in “Mill towns [electronic resource]”."""
    return "[" in title and _carrier().search(title) is not None


def title_and_translation(title: str) -> tuple[str, str] | None:
    """The two halves of a title that is given in two languages, with `=`, `/` or `|` between them or in brackets."""
    if (
        len(title) > LONGEST_TITLE
        or not _BEFORE_A_SECOND_TITLE.search(title)
        or not (match := _TWO_PARTS.fullmatch(title))
    ):
        return None
    first, second = match[1], match[2] or match[3] or match[4]
    if min(len(first.split()), len(second.split())) < _FEWEST_WORDS_IN_A_TITLE or second[0].islower():
        return None
    if max(len(first), len(second)) > _MOST_LENGTH_RATIO * min(len(first), len(second)):
        return None
    ours, theirs = _languages_in(first), _languages_in(second)
    # An equals sign is how catalogues mark a translation, so there it is enough that nothing speaks against one.
    is_marked = f"{first} = {second}" == title and "+" not in title and first[-1].isalpha()
    return (first, second) if ours.isdisjoint(theirs) and ((ours and theirs) or is_marked) else None


def _languages_in(text: str) -> set[str]:
    """The script of a text that is not in Latin letters, or else the languages whose frequent words it has."""
    scripts = [unicodedata.name(letter, "").partition(" ")[0] for letter in text if letter.isalpha()]
    if scripts and (script := max(sorted(set(scripts)), key=scripts.count)) != "LATIN":
        return {script}
    frequent = _frequent_words()
    return {frequent[word] for word in text.lower().split() if word in frequent}


@cache
def _frequent_words() -> dict[str, str]:
    return {word: language for language, own in word_lists("phrases").items() for word in own.get("frequent", ())}


def added_to_publisher(text: str) -> str | None:
    """What a publisher's name has attached to it: "a year", "a place" or "a web address"."""
    if len(text) > LONGEST_TITLE:
        return None
    if _CLOSING_YEAR.search(text):
        return "a year"
    if _WEB_ADDRESS.search(text):
        return "a web address"
    before, colon, after = text.partition(":")
    if colon and after.strip() and _is_place(re.split("[,;]", before)[-1]):
        return "a place"
    name, comma, last = text.rpartition(",")
    # “University of California, Los Angeles” is that body's name.
    if comma and _is_place(last) and words("statements", "campuses").isdisjoint(re.findall(r"\w+", name.lower())):
        return "a place"
    return None


def _is_place(text: str) -> bool:
    name = text.strip(" []")
    if re.fullmatch(r"(?:[A-Z][a-z]+ )*[A-Z]\. ?[A-Z]\.", name):  # S.A. and N.V. are kinds of company
        return re.sub(r"\W", "", name)[-2:] in places.STATES.keys() - {"NV", "SC", "PA"}
    name = name.rstrip(".")
    return bool(folded(name) in _cities() or places.state_code(name) or (len(name) > 2 and places.country_code(name)))


@cache
def _cities() -> frozenset[str]:
    return frozenset(map(folded, words("statements", "cities")))


def day_in(text: str) -> tuple[str, str] | None:
    """The one full date that a text mentions, as it is written and as YYYY-MM-DD. None if it has none, or more."""
    if len(text) > LONGEST_TITLE or len(_HAS_YEAR.findall(text, 0, _before_citation(text))) != 1:
        return None
    match = _DAY.search(text, 0, _before_citation(text))
    if not match or _RANGE_BEFORE.search(text, 0, match.start()):
        return None
    day = read_date(match[0]).exact
    return (match[0], day) if day and len(day) == 10 else None


def _before_citation(text: str) -> int:
    match = _host().search(text) if ":" in text else None
    return match.start() if match else len(text)
