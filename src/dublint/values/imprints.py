"""What gets written into a title or a publisher besides itself: credits, a citation, a translation, a place, a date."""

import re
import unicodedata
from functools import cache

from dublint.values import places
from dublint.values.contents import HAS_YEAR, is_citation, opens_with
from dublint.values.date_spellings import read_date
from dublint.values.names import is_organization, word_key, word_keys
from dublint.values.people.forms import is_given_name, is_place
from dublint.values.word_lists import word_lists, words

LONGEST_TITLE = 2000  # characters
_FEWEST_WORDS_IN_A_TITLE = 3
_FEWEST_WORDS_BEFORE_A_VOLUME = 5  # a periodical's own name is shorter
_MOST_LENGTH_RATIO = 2  # between a title and its translation

_YEAR = r"(?:1[5-9]|20)\d\d"
_IMPRINT = re.compile(rf"\. +(?P<place>[A-Z][\w .,]{{2,30}}?) ?: [A-Z][^:]{{2,60}}?, c?{_YEAR}(?:-\d{{2,4}})?\.?$")
_NUMBER_OF_A_WORK = re.compile(r"\s\(?(?:doi:? ?|https?://(?:dx\.)?doi\.org/)10\.\d{4,5}/|\sIS[BS]N:? ?\d{3}", re.I)
_VOLUME = re.compile(r"\b(?:vol|volume|volumen|núm|jg|bd)\b\.? ?\d{1,3}(?!\d| ?[:.] ?[^\W\d]{4})", re.I)
_SENTENCE_END = re.compile(r"(?<=[^\s.]{3})[.?!]+ ")
_AFTER_A_SENTENCE = re.compile(r"[^\W\d]{4}[.?!]+ +[A-Z]")
_FILE_NOTE = re.compile(r"\S [(\[](?:PDF|DOCX?|MP[34])(?:,? [\d.,]+ ?[KM]B)?[)\]]$")
_BEFORE_A_SECOND_TITLE = re.compile(r"[=/|(\[]")
_TWO_PARTS = re.compile(r"(.+?) (?:[=/|] (.+)|\[([^\[\]]+)\]\.?|\(([^()]+)\)\.?)")
_CLOSING_YEAR = re.compile(rf"(?:, ?| \(|\. |; ?)(?:c|©)?\[?{_YEAR}[\])]?\.?$")
_TOWN = re.compile(
    r"(?P<town>[^\W\d]+(?:[ -][^\W\d]+){0,2}?)(?:, (?P<region>[^\W\d][\w. ]+)| (?P<initials>[A-Z]\. ?[A-Z]\.))?"
)
_WEB_ADDRESS = re.compile(r"\s\(?(?:https?://|www\.)\S")
_DAY = re.compile(
    rf"\b(?:[0-3]?\d(?:st|nd|rd|th|er|\.)? (?:de )?[^\W\d]{{3,10}}\.?,? (?:de )?{_YEAR}"
    rf"|[^\W\d]{{3,10}}\.? [0-3]?\d(?:st|nd|rd|th)?,? {_YEAR}|{_YEAR}-\d\d-\d\d|[0-3]?\d[./][0-3]?\d[./]{_YEAR})\b"
)
# After these, a day ends a range, or is that of an event which the item tells of.
_BEFORE_ANOTHER_DAY = re.compile(r"(?:\d\w{0,2} ?(?:[-–/&]|to|and)|\b(?:of|for|since|until|after|before|ending)) ?$")


def _either(key: str) -> str:
    return "|".join(map(re.escape, sorted(words("statements", key))))


@cache
def _credits() -> re.Pattern[str]:
    return re.compile(rf" / \[?(?:{_either('responsibility')})\]? [^\sa-z]")


@cache
def _series() -> re.Pattern[str]:
    number = rf"(?:{_either('series')}),? (?:(?:no|nr|n|vol)\b\.?[º°]?|nº|#)? ?\d"
    return re.compile(rf"[.?!,(–-] ?{number}|^{number}[\d/-]*[:.] ", re.I)


@cache
def _host() -> re.Pattern[str]:
    return re.compile(rf"[.?!\])] +\[?(?i:{_either('host')}) ?: [^\s\d]")


@cache
def _carrier() -> re.Pattern[str]:
    return re.compile(rf"\S \[(?:{_either('carriers')})\]", re.I)


def has_citation(title: str) -> bool:
    """Whether a title goes on to cite the work that it is from, or its own imprint, volume and pages, DOI or ISBN."""
    if "." not in title or len(title) > LONGEST_TITLE or " To: " in title:
        return False
    if opens_with(title, "about-another") and not _host().search(title):
        return False
    # With no sentence before them, a volume and pages are the title of those pages of a periodical.
    if _NUMBER_OF_A_WORK.search(title) or (is_citation(title) and _AFTER_A_SENTENCE.search(title)):
        return True
    if ":" not in title or not HAS_YEAR.search(title):
        return False
    # “Mt. Hood: Timberline Lodge, 1938” has the shape of an imprint, but not its place.
    imprint = _IMPRINT.search(title)
    return bool(_host().search(title) or (imprint and is_town(imprint["place"].rpartition(". ")[2].partition(",")[0])))


def has_series(title: str) -> bool:
    """Whether a title has a series and its number beside its own words, as in “Mill towns (Working Paper No. 12)”."""
    return (
        len(title) <= LONGEST_TITLE
        and _series().search(title) is not None
        and len(title.split()) > 2 * _FEWEST_WORDS_IN_A_TITLE
    )


def before_volume(title: str) -> str | None:
    """A title's first sentence, if a volume's number comes after it: “The mills of the valley. Quay Review, vol. 3”."""
    if len(title) > LONGEST_TITLE or not (volume := _VOLUME.search(title)):
        return None
    first, *rest = _SENTENCE_END.split(title[: volume.start()], maxsplit=1)
    # With neither a periodical's name before it nor an issue after it, it is one of the work's own volumes.
    is_of_a_periodical = rest and (rest[0].strip() or re.match(r" ?\(\w{1,3}\)|,? no\b", title[volume.end() :], re.I))
    return first if is_of_a_periodical and len(first.split()) >= _FEWEST_WORDS_BEFORE_A_VOLUME else None


def has_credits(title: str) -> bool:
    """Whether a title goes on to name its makers, as in “Mill towns / edited by Ada Lind”."""
    return " / " in title and _credits().search(title) is not None


def has_carrier(title: str) -> bool:
    """Whether a title names its medium in brackets, as in “Mill towns [electronic resource]” or “Mill towns (PDF)”."""
    if title.endswith((")", "]")) and _FILE_NOTE.search(title[-LONGEST_TITLE:]):
        return True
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
    is_marked = is_marked and first.split()[0] != second.split()[0]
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
    """What a publisher's name has attached to it, in words such as "a year" or "a place"."""
    if len(text) > LONGEST_TITLE:
        return None
    if _CLOSING_YEAR.search(text):
        return "a year"
    if _VOLUME.search(text) or re.search(r", pp?\. ?\d", text):
        return "a volume or pages"
    if _WEB_ADDRESS.search(text):
        return "a web address"
    before, colon, after = text.partition(":")
    if colon and after.strip() and is_town(before.rpartition(";")[2]):
        return "a place"
    name, *rest = re.split(r", ?| \(", text.rstrip(")"))
    # “University of California, Los Angeles” is that body's name, and “Ministry of Health, Kenya” needs its country.
    ends_with_a_town = any(is_town(", ".join(rest[-count:])) for count in (1, 2)) if rest else False
    is_campus = not words("statements", "campuses").isdisjoint(re.findall(r"\w+", text.lower()))
    return "a place" if ends_with_a_town and not is_campus and not is_town(name) else None


def is_town(text: str) -> bool:
    """Whether a text is a large city, or any town with its state, as in “Boston” and “Quay End, Ohio”."""
    name = text.strip(" []")
    if not (match := _TOWN.fullmatch(name)):
        return False
    key = word_key(match["town"])
    is_listed = key in word_keys("name_parts", "cities") or key in word_keys("statements", "cities")
    if not (region := match["region"] or match["initials"]):
        return is_listed
    if is_listed:
        return is_place(region) or region in ("UK", "USA", "D.C.")
    # S.A. and N.V. are kinds of company.
    is_firm = word_key(region.replace(".", "")) in word_keys("bodies", "legal_forms") | {"co", "md", "pa"}
    is_state = is_place(region) and (region.endswith(".") or bool(places.state_code(region)))
    return is_state and not is_firm and not is_organization(match["town"])


def is_plainly_a_person(text: str) -> bool:
    """Whether a name is a surname, a comma, and a given name or initials, or starts with “Dr.” or “Prof.”."""
    surname, _, given = text.partition(", ")
    if " " in surname:
        return text.startswith(("Dr. ", "Prof. "))
    is_firm = word_key(given.replace(".", "").replace(" ", "")) in word_keys("bodies", "legal_forms")
    first = given.partition(" ")[0]
    return not (is_firm or is_place(given) or "," in given) and (
        is_given_name(first) or bool(re.fullmatch(r"[A-Z]\.", first))
    )


def day_in(text: str) -> tuple[str, str] | None:
    """The one full date that a text mentions, as it is written and as YYYY-MM-DD. None if it has none, or more."""
    if len(text) > LONGEST_TITLE or len(HAS_YEAR.findall(text, 0, _before_citation(text))) != 1:
        return None
    match = _DAY.search(text, 0, _before_citation(text))
    if not match or _BEFORE_ANOTHER_DAY.search(text, 0, match.start()):
        return None
    day = read_date(match[0]).exact
    return (match[0], day) if day and len(day) == 10 else None


def _before_citation(text: str) -> int:
    match = _host().search(text) if ":" in text else None
    return match.start() if match else len(text)
