"""Values that are several values: where they divide, and how sure that is."""

import re
from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple

from dublint.values import places
from dublint.values.keys import folded
from dublint.values.names import is_organization
from dublint.values.word_lists import words

# Sound headings have the "possible" and "unlikely" shapes too, so those count only with evidence from the file.
Certainty = Literal["sure", "likely", "possible", "unlikely"]

LONGEST_LIST = 5000  # characters
_MOST_WORDS_IN_A_TERM = 12
_SHARE_OF_TERMS = 0.75  # among the parts of a list. With fewer, it is prose.
_MOST_PARTS_OF_A_HEADING = 4

# What is never divided: quotations, character entities, and the commas of 1,2-diol and N,N-dimethyl.
_WHOLE = (
    r'“[^“”]{0,120}”|«[^«»]{0,120}»|"[^"]{0,120}"'
    r"|&(?:#\w{1,7}|[a-zA-Z][a-z]{1,7});"
    r"|\d['′]?,(?=\d)|\b[A-Z],(?=[A-Z]['′]?-)"
)
_MARKS = {
    "semicolons": "[;\uff1b\u061b]",
    "a single |": r"\|",
    "bullets": r"[•▪●◦\uf0b7]|\s[·*]\s",
    "line breaks": r"[\r\n\t]",
    "commas": "[,\uff0c\u3001\u060c]",
    "slashes": "/",
    "dashes": r"\s[-–—]\s",
    "full stops": r"(?<=[^\W\d]{4})\.\s",
    "spaces": r"[\s;,]",
}
_ANY_MARK = re.compile("[;|•▪●◦·*\r\n\t,/–—\uf0b7\uff1b\u061b\uff0c\u3001\u060c]|[.)-] ")
_NUMBERING = re.compile(r"(?:^|\s)\(?(\d\d?)[.)]\s+")
_HIERARCHY = re.compile(r"--|::| > |://|—")
_CLASS_NUMBER = re.compile(r"(?:ddc:)?\d{3}(?:\.\d+)?\s+[^\W\d]")
_DATES = re.compile(r"(?:(?:b|d|ca|fl)\.|approximately|active|born|died)?\s*-?\d{3,4}|\d+(?:st|nd|rd|th)\b|Jr\b|Sr\b")
_ADJECTIVE = re.compile(
    r"[a-z]{2}(?:ic|al|ous|ive|ary|ory|lar|ian|oid|ible|able|[a-z]{2}(?:ed|[^m]ent|ant|ile|ate|ish|ese))$"
)
_ABBREVIATED_PLACE = re.compile(r"[A-Z][a-z]{1,4}\.|(?:[A-Z]\. ?){2}|.* (?:County|Parish|Province|Township|Co\.)")
_IDENTIFIER = re.compile(
    r"(?:https?://(?!\S*https?://)\S+\.\S+|(?:doi:)?10\.\d{4,}/\S+|\d{4}-\d{3}[\dX]|(?:97[89]-?)?(?:\d-?){9}[\dX])",
    re.I,
)
_QUALIFIER = re.compile(r"\s*\([^()]*\)$")
_BEFORE_AN_ADDRESS = re.compile(r"[\s;,]+(?=https?://)")


class Listing(NamedTuple):
    """The values that one text seems to hold."""

    parts: tuple[str, ...]
    mark: str  # what stands between them, in words
    certainty: Certainty = "sure"


@cache
def _divider(mark: str) -> re.Pattern[str]:
    return re.compile(rf"{_WHOLE}|(?P<opening>[(\[])|(?P<closing>[)\]])|(?P<mark>{_MARKS[mark]})")


def divided(text: str, mark: str) -> tuple[str, ...]:
    """The text's parts between the marks of this name, such as "commas". Brackets and quotations stay whole."""
    cuts, depth = [], 0
    for match in _divider(mark).finditer(text):
        if match["opening"]:
            depth += 1
        elif match["closing"]:
            depth = max(depth - 1, 0)
        elif match["mark"] and not depth:
            cuts.append(match.span())
    starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), len(text)]
    parts = (" ".join(text[start:end].split()) for start, end in zip(starts, ends, strict=True))
    return tuple(filter(None, parts))


def listed_by(text: str, mark: str, certainty: Certainty = "sure") -> Listing | None:
    """The text as a list with this mark between its values, if it has two or more."""
    parts = divided(text, mark)
    return Listing(parts, mark, certainty) if len(parts) > 1 else None


def keyword_list(text: str, is_heading: bool = False) -> Listing | None:
    """The keywords that one subject seems to list.

    With `is_heading`, the field is for a scheme whose terms have commas, dashes and full stops of their own.
    """
    if not _ANY_MARK.search(text) or len(text) > LONGEST_LIST:
        return None
    readings = [_plain_list] if is_heading else [_plain_list, _numbered_list, _comma_list, _loose_list]
    for reading in readings:
        if (found := reading(text)) and sum(map(_could_be_a_term, found.parts)) >= _SHARE_OF_TERMS * len(found.parts):
            return found._replace(parts=_without_last_stop(found.parts))
    return None


def _could_be_a_term(part: str) -> bool:
    return part.count(" ") < _MOST_WORDS_IN_A_TERM or "," in part or _HIERARCHY.search(part) is not None


def _without_last_stop(parts: tuple[str, ...]) -> tuple[str, ...]:
    """The full stop that closes a whole list is no part of its last keyword. An abbreviation's is."""
    if re.search(r"[^\W\d]{6}\.$", parts[-1]) and not parts[0].endswith("."):
        return (*parts[:-1], parts[-1][:-1])
    return parts


def _plain_list(text: str) -> Listing | None:
    """A list by a mark that terms do not have."""
    if "=" in text:  # DCMI's notation for points, boxes and periods
        return None
    for mark in ("semicolons", "bullets"):
        if found := listed_by(text, mark):
            # The captions of classification schemes have semicolons.
            is_caption = any(
                has(found.parts[0]) and not all(map(has, found.parts))
                for has in (_CLASS_NUMBER.match, lambda part: "::" in part)
            )
            return None if is_caption else found
    return None


def keywords_on_lines(text: str) -> tuple[str, ...]:
    """The keywords of a subject that has one on each line, and no other mark between them."""
    if "\n" not in text or len(text) > LONGEST_LIST or keyword_list(" ".join(text.split())):
        return ()
    lines = divided(text, "line breaks")
    if len(lines) < 2 or not all(map(_could_be_a_term, lines)):
        return ()
    # Two lines may be one term that was wrapped, and so may any that breaks off at a small word.
    if any(line.rpartition(" ")[2] in words("phrases", "frequent") or line[-1] in ",-" for line in lines):
        return ()
    return lines if len(lines) > 2 or all(line[0].isupper() for line in lines) else ()


def _numbered_list(text: str) -> Listing | None:
    before, *rest = _NUMBERING.split(text)
    numbers, parts = rest[::2], tuple(part.strip(" ,.") for part in rest[1::2])
    in_order = numbers == [str(number) for number in range(1, len(numbers) + 1)]
    return Listing(parts, "numbers") if not before and len(parts) > 1 and in_order and all(parts) else None


def _comma_list(text: str) -> Listing | None:
    found = listed_by(text, "commas")
    if not found or _HIERARCHY.search(text) or _CLASS_NUMBER.match(text):
        return None
    certainty = _comma_certainty(found.parts)
    if (
        certainty in ("likely", "possible") and ", " not in text and len(found.parts) > 2
    ):  # headings and names have a space after the comma
        certainty = "sure"
    return found._replace(certainty=certainty) if certainty else None


def _comma_certainty(parts: tuple[str, ...]) -> Certainty | None:
    """Inverted headings, names with dates, places and phrases such as “Race, class and gender” have commas too."""
    later = parts[1:]
    dated = any(_DATES.match(part) for part in later)
    if folded(parts[-1]).split(".")[0] in words("phrases", "and-so-on"):
        return None
    is_mostly_small = 2 * sum(part.islower() or not (part[0].isupper() or part[0].isdigit()) for part in later) > len(
        later
    )
    if len(parts) > _MOST_PARTS_OF_A_HEADING + 2:
        return "likely" if dated and not is_mostly_small else "sure"
    if not is_mostly_small and (dated or any(map(_is_region, later))):
        return None if dated or _is_region(parts[-1]) else "unlikely"
    if len(parts) == 2:
        if dated or _is_qualifier(later[0]) or _is_closing(later[0]):
            return None
        return "likely" if all(part.islower() and " " in part for part in parts) else "possible"
    qualifiers = sum(map(_is_qualifier, later))
    if qualifiers == len(later):
        return None
    if not is_mostly_small and 2 * qualifiers >= len(later):
        return "unlikely"
    if len(parts) > _MOST_PARTS_OF_A_HEADING:
        return "likely" if _is_closing(parts[-1]) else "sure"
    if _is_closing(parts[-1]):
        return "unlikely"
    if is_mostly_small:
        return "sure"
    # A name, a place or a heading would have capitals throughout: “Physical education, Lower secondary school”.
    has_phrases = any(part.rpartition(" ")[2].islower() for part in later)
    return "likely" if has_phrases or len(parts) == _MOST_PARTS_OF_A_HEADING else "possible"


def _is_region(part: str) -> bool:
    name = part.rstrip(".")
    return bool(
        places.state_code(name)
        or name in places.STATES
        or _ABBREVIATED_PLACE.fullmatch(part)
        or places.country_code(name)
    )


def _is_qualifier(part: str) -> bool:
    """Whether it could follow the comma of an inverted heading, as in “Leukemia, Myeloid, Acute”."""
    own = re.split(r"[\s-]+", part.lower().rstrip("."))
    listed = words("phrases", "qualifiers")
    return own[0] in ("type", "non") or own[-1] in listed or _ADJECTIVE.search(own[-1]) is not None


def _is_closing(part: str) -> bool:
    """Whether it has the “and” that ends a phrase. A capital letter alone is no conjunction: “Hepatitis E virus”."""
    conjunctions = words("phrases", "conjunctions")
    return any((word if len(word) == 1 else word.lower()) in conjunctions for word in part.split()[:-1])


def _loose_list(text: str) -> Listing | None:
    """Slashes, dashes and full stops also join the levels of one heading, so they prove little."""
    if _HIERARCHY.search(text):
        return None
    for mark in ("full stops", "dashes", "slashes"):
        parts = divided(text, mark)
        if len(parts) < 3 or not all(re.fullmatch(r"[^\W\d_](?:[^\W\d_]|[ '’-]){2,}\.?", part) for part in parts):
            continue
        if parts[0].isupper() or places.country_code(parts[0]) or (mark == "full stops" and is_organization(text)):
            return None
        is_likely = len(parts) > _MOST_PARTS_OF_A_HEADING or all(part[0].islower() for part in parts)
        return Listing(parts, mark, "likely" if is_likely else "possible")
    return None


def place_list(text: str) -> Listing | None:
    """The places or periods that one value lists. Commas count only between countries, or between states."""
    if not _ANY_MARK.search(text) or len(text) > LONGEST_LIST or re.search(r"°|\d\.\d{3}", text):
        return None
    if found := _plain_list(text):
        return found
    found = listed_by(text, "commas")
    if found and len(found.parts) > 2:
        for code_of in (places.state_code, places.country_code):
            codes = set(map(code_of, found.parts))
            if None not in codes and len(codes) > 2:
                return found
    return None


def term_list(text: str, is_term: Callable[[str], bool]) -> Listing | None:
    """The terms that one value lists. Commas and slashes count only if `is_term` knows every part."""
    if not _ANY_MARK.search(text) or len(text) > LONGEST_LIST or "://" in text:
        return None
    if found := listed_by(text, "semicolons") or listed_by(text, "a single |"):
        return found
    lists = (listed_by(text, mark, "likely") for mark in ("commas", "slashes"))
    return next((found for found in lists if found and all(map(is_term, found.parts))), None)


def identifier_list(text: str) -> Listing | None:
    """The addresses, DOIs, ISBNs or ISSNs that one value lists, if it holds nothing else."""
    if (" " not in text and ";" not in text and "," not in text and "\n" not in text) or len(text) > LONGEST_LIST:
        return None
    if not _IDENTIFIER.match(text):
        return None
    if text.startswith("http"):  # an address may have semicolons and commas of its own
        parts = tuple(_BEFORE_AN_ADDRESS.split(text.rstrip("; ")))
        is_list = len(parts) > 1 and all(re.fullmatch(r"https?://\S+", part) for part in parts)
        # One address may be given to another as a parameter.
        return Listing(parts, "spaces") if is_list and ("?" not in text or " " in text) else None
    for mark in ("semicolons", "commas", "spaces"):
        found = listed_by(text, mark)
        if found and all(_IDENTIFIER.fullmatch(_QUALIFIER.sub("", part)) for part in found.parts):
            return found
    return None


def title_list(text: str) -> Listing | None:
    """The titles or series that one value joins with a `|` where `||` was meant. With spaces, it is punctuation."""
    if "|" not in text or " | " in text or "://" in text or len(text) > LONGEST_LIST:
        return None
    found = listed_by(text, "a single |")
    if not found or not all(" " in part and not part[0].islower() for part in found.parts):
        return None
    # A name that is styled with a bar has more after a comma: “Quay Library|Lind Center, Harbour College”.
    return None if any(", " in part for part in found.parts) and ".|" not in text else found


def publisher_list(text: str) -> Listing | None:
    """The publishers that one value lists. In an imprint, semicolons stand between places."""
    if (";" not in text and "|" not in text) or ":" in text or len(text) > LONGEST_LIST:
        return None
    found = listed_by(text, "semicolons", "likely")
    return found if found and all(" " in part for part in found.parts) else title_list(text)
