"""Values that are several values: where they divide, and how sure that is."""

import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple

from dublint.values import places
from dublint.values.keys import folded
from dublint.values.names import word_keys
from dublint.values.people.forms import is_given_name, is_place
from dublint.values.word_lists import words

# Sound headings have the "possible" and "unlikely" shapes too, so those count only with evidence from the file.
Certainty = Literal["sure", "likely", "possible", "unlikely"]

LONGEST_LIST = 5000  # characters
_MOST_WORDS_IN_A_TERM = 12
_SHARE_OF_TERMS = 0.75  # among the parts of a list. With fewer, it is prose.
_MOST_PARTS_OF_A_HEADING = 4
_MOST_PARTS_OF_A_NAME = 6
_MOST_YEARS_APART = 25  # in the papers of one item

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
_NUMBERING = re.compile(r"(?:^|\s)\(?(\d\d?|[IVX]{1,4})[.)](?:\s+|$)")
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII", "XIV", "XV", "XVI", "XVII")
_HIERARCHY = re.compile(r"--|::| > |://|—")
# Before a caption: a number of Dewey's, a code of the economists' JEL, or one of the mathematicians' MSC.
_CLASS_NUMBER = re.compile(r"(?:ddc:)?\d{3}(?:\.\d+)?\s+[^\W\d]|(?:JEL:? )?(?:\d\d)?[A-Z]\d\d?(?: -|:)? [A-Z][a-z]")
_MUSICAL_WORK = re.compile(r", (?:no|op|K|D|BWV)\.? \d| with .*(?:orchestra|band|ensemble|piano)\b|, Arranged$")
_CHEMICAL_NAME = re.compile(r"\d-[a-z]+-\d|-, |\(\d\),\S")
_FORMULA_PART = re.compile(r"\d+|[A-Z][a-z]?['′]*|cis|trans|.*-")  # as in 46,XX or Nd,Cr:YAG or N',N'-diethyl
_DATES = re.compile(r"(?:(?:b|d|ca|fl)\.|approximately|active|born|died)?\s*-?\d{3,4}|\d+(?:st|nd|rd|th)\b|Jr\b|Sr\b")
_LIFE = re.compile(r"1\d{3}-(?:[12]\d{3})?\.?")
_ADJECTIVE = re.compile(
    r"[a-z]{2}(?:ic|al|ous|ive|ary|ory|lar|ian|oid|ible|able|[a-z]{2}(?:ed|[^m]ent|ant|ile|ate|ish|ese))$"
)
_ABBREVIATED_PLACE = re.compile(r"[A-Z][a-z]{1,4}\.|(?:[A-Z]\. ?){2}|.* (?:County|Parish|Province|Township|Co\.)")
_IDENTIFIER = re.compile(
    r"(?:https?://(?!\S*https?://)\S+\.\S+|(?:doi:)?10\.\d{4,}/\S+|\d{4}-\d{3}[\dX]|(?:97[89]-?)?(?:\d-?){9}[\dX])",
    re.I,
)
_QUALIFIER = re.compile(r" ?\([^()]*\)$")
_CLOSING_QUALIFIER = re.compile(r"[a-z.]\)$")  # such as (Fictitious character), and not an acronym
_BEFORE_AN_ADDRESS = re.compile(r"(?<![\s;,])[\s;,]++(?=https?://)")
_PLACE_OR_PERIOD = re.compile(r"[^\W\d]{4}|\d{4}|^[^\W\d]+$")  # and not a coordinate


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
    readings = [_plain_list] if is_heading else [_plain_list, numbered_list, _comma_list, _loose_list]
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


def numbered_list(text: str) -> Listing | None:
    """The parts of a text that counts them off from its start, as “1. Moss 2. Slate” and “I. Valse; II. Bolero” do."""
    if not text.startswith(("1", "I", "(")) or len(text) > LONGEST_LIST:
        return None
    before, *rest = _NUMBERING.split(text)
    numbers, parts = tuple(rest[::2]), tuple(filter(None, (part.strip(" ,.;-") for part in rest[1::2])))
    in_order = numbers in (_ROMAN[: len(numbers)], tuple(str(at + 1) for at in range(len(numbers))))
    return Listing(parts, "numbers") if not before and len(parts) > 1 and in_order else None


def _comma_list(text: str) -> Listing | None:
    found = listed_by(text, "commas")
    if (
        not found
        or _CLASS_NUMBER.match(text)
        or any(one.search(text) for one in (_HIERARCHY, _MUSICAL_WORK, _CHEMICAL_NAME))
    ):
        return None
    certainty = None if _is_one_heading(found.parts) else _comma_certainty(found.parts)
    # Headings and names have a space after the comma.
    if certainty in ("likely", "possible") and ", " not in text and len(found.parts) > 2:
        certainty = "sure"
    return found._replace(certainty=certainty) if certainty else None


def _is_one_heading(parts: tuple[str, ...]) -> bool:
    """Whether the parts have a sign that people's own lists lack, as “Wellington, Arthur, Duke of” has."""
    later = parts[1:]
    if any(folded(part).split(".")[0] in words("phrases", "and-so-on") for part in later):
        return True
    if 2 * sum(_FORMULA_PART.fullmatch(part) is not None for part in parts) >= len(parts) or parts[0].isdigit():
        return True
    if len(parts) > _MOST_PARTS_OF_A_NAME or parts[0].islower():
        return False
    ends = {word for part in later for word in (part.partition(" ")[0], part.rpartition(" ")[2]) if word.islower()}
    is_qualified = len(parts) <= _MOST_PARTS_OF_A_HEADING and _CLOSING_QUALIFIER.search(parts[-1]) is not None
    return is_qualified or "The" in later or not ends.isdisjoint(words("phrases", "leaning"))


def _comma_certainty(parts: tuple[str, ...]) -> Certainty | None:
    """Inverted headings, names with dates, places and phrases such as “Race, class and gender” have commas too."""
    later = parts[1:]
    dated = any(_DATES.match(part) for part in later)
    is_mostly_small = 2 * sum(not (part[0].isupper() or part[0].isdigit()) for part in later) > len(later)
    if len(parts) > _MOST_PARTS_OF_A_NAME:
        return "likely" if dated and not is_mostly_small else "sure"
    if not is_mostly_small and (dated or any(map(_is_region, parts))) and not parts[0].islower():
        return None if dated or _is_region(parts[-1]) else "unlikely"
    if len(parts) == 2:
        if dated or _is_qualifier(later[0]) or _is_closing(later[0]):
            return None
        return "likely" if all(part.islower() and " " in part for part in parts) else "possible"
    qualifiers = sum(map(_is_qualifier, later))
    if qualifiers == len(later):
        return None
    if (not is_mostly_small and 2 * qualifiers >= len(later)) or _is_caption(parts):
        return "unlikely"
    if _is_closing(parts[-1]):
        return "possible" if len(parts) > _MOST_PARTS_OF_A_HEADING or parts[0].islower() else "unlikely"
    if len(parts) > _MOST_PARTS_OF_A_HEADING or not parts[0][0].isupper():
        return "sure"
    # A caption has one capital too. A name, a place or a heading would have them throughout.
    has_phrases = any(part.rpartition(" ")[2].islower() for part in later)
    return "likely" if has_phrases or len(parts) == _MOST_PARTS_OF_A_HEADING else "possible"


def _is_caption(parts: tuple[str, ...]) -> bool:
    """Whether it mostly names fields of study, as a classification's “Language, literature, linguistics” does."""
    fields = sum(folded(part) in word_keys("statements", "fields-of-study") for part in parts)
    return parts[0][0].isupper() and 2 * fields > len(parts)


def _is_region(part: str) -> bool:
    return is_place(part) or _ABBREVIATED_PLACE.fullmatch(part) is not None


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
        is_a_body = mark == "full stops" and any(" " in part and part.istitle() for part in parts)
        if parts[0].isupper() or any(map(is_place, parts)) or is_a_body:
            return None
        # Brazil's standard closes each keyword with a full stop, and so also the last.
        is_likely = text.endswith(".") if mark == "full stops" else text.islower() and (" " in text or len(parts) > 3)
        return Listing(parts, mark, "likely" if is_likely else "possible")
    return None


def place_list(text: str) -> Listing | None:
    """The places or periods that one value lists. Commas count only between countries, or between states."""
    if not _ANY_MARK.search(text) or len(text) > LONGEST_LIST or re.search(r"°|\d\.\d{3}", text):
        return None
    if found := _plain_list(text):
        return found if all(map(_PLACE_OR_PERIOD.search, found.parts)) else None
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


def distant_years(text: str) -> tuple[str, ...]:
    """The years that one date lists, if they are out of order or far apart, and so are no span."""
    parts = divided(text, "semicolons") if ";" in text and len(text) <= LONGEST_LIST else ()
    if len(parts) < 2 or not all(re.fullmatch(r"[12][0-9]{3}", part) for part in parts):
        return ()
    gaps = (int(later) - int(earlier) for earlier, later in pairwise(parts))
    return () if all(0 < gap <= _MOST_YEARS_APART for gap in gaps) else parts


def title_list(text: str) -> Listing | None:
    """The titles or series that one value joins with a `|` where `||` was meant. With spaces, it is punctuation."""
    if "|" not in text or " | " in text or "://" in text or ";" in text or len(text) > LONGEST_LIST:
        return None
    found = listed_by(text, "a single |")
    if not found or not all(" " in part and not part[0].islower() for part in found.parts):
        return None
    # A name that is styled with a bar has more after a comma: “Quay Library|Lind Center, Harbour College”.
    return None if any(", " in part for part in found.parts) and ".|" not in text else found


def alternative_titles(text: str) -> Listing | None:
    """The titles that one alternative title lists. Within a title, a semicolon has a small letter after it."""
    found = listed_by(text, "semicolons", "likely") if ";" in text and len(text) <= LONGEST_LIST else None
    is_list = found and all(part[0].isupper() and " " in part for part in found.parts) and not numbered_list(text)
    return found if is_list else title_list(text)


def publisher_list(text: str) -> Listing | None:
    """The publishers that one value lists. In an imprint, semicolons stand between places."""
    if (";" not in text and "|" not in text) or ":" in text or len(text) > LONGEST_LIST:
        return None
    found = listed_by(text, "semicolons", "likely")
    if not found or not all(" " in part for part in found.parts):
        return title_list(text)
    # “Harbour College; Department of History” is one body.
    units = word_keys("variants", "units")
    return found if all(units.isdisjoint(folded(part).split()) for part in found.parts[1:]) else None


def could_end_a_heading(text: str) -> bool:
    """Whether a subject could be what followed the comma in a heading: a qualifier, a given name or life dates."""
    if " " in text:
        return False
    key = text.lower().rstrip(".")
    return key in words("phrases", "tails") or key in word_keys("given_names", "given") or bool(_LIFE.fullmatch(text))


def were_one_heading(first: str, second: str, other_fields: str) -> bool:
    """Whether a subject for which `could_end_a_heading` holds belongs to the one before it."""
    if not first[:1].isupper() or "--" in first:
        return False
    if _LIFE.fullmatch(second):
        return is_given_name(first.rpartition(", ")[2].partition(" ")[0]) and (", " in first or " " not in first)
    if second.lower().rstrip(".") in words("phrases", "tails"):
        return True
    in_direct_order = rf"\b{re.escape(second)} (?:[A-Z]\. )?{re.escape(first)}\b"
    return second.istitle() and not is_place(second) and re.search(in_direct_order, other_fields) is not None
