"""Values unlike the rest of their column."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from dublint.model import Trait
from dublint.profile import element_of
from dublint.rules.across_records import FEW_SPELLINGS, heading_kind
from dublint.rules.habits.like_records import FEWEST_FELLOWS, FEWEST_RECORDS, Share, sheet
from dublint.rules.rule import FieldContext, Habit, Problem, habit_rule, suggested
from dublint.rules.survey import FieldSurvey, LongText, RecordGroup, Survey
from dublint.values.item_types import is_thesis
from dublint.values.keys import squashed
from dublint.values.spellings.rival_forms import LONGEST_TERM, Rival, renames, rivals, term_counts, terms_in, with_term
from dublint.values.standard_lists import standard_list
from dublint.values.titles import without_closing_punctuation
from dublint.values.wording import counted, excerpt

MOST_TERMS = 500  # in a field whose values are compared with each other
FEWEST_TO_BE_SURE = 5  # uses of the usual form, for a warning
TIMES_AS_COMMON = 3
COMMON = 0.2  # of the records
NEARLY_CONSTANT = 0.85
UNIFORM = 0.9
_FEWEST_WORDS = 3  # in a phrase whose slip is mended. Lewiston and Lewistown are two towns.
_QUOTED = 80  # characters
_ORDINAL = re.compile(r"(?:\d|\b[IVX]+)\.$")  # as many languages write one: Heinrich IV., 1918.

# The fields that name a collection or its keeper.
_NAMES_THE_WHOLE = ("dc.publisher", "dc.relation.ispartof", "dc.relation", "dc.source")
_SURE_DIFFERENCES = ("capitals", "punctuation")
_HOW = {
    "capitals": "The capitals differ",
    "accents": "The accents differ",
    "punctuation": "The punctuation or spacing differs",
    "wording": "It seems to mean the same",
    "plural": "One of the two is a plural",
    "abbreviation": "One of the two is abbreviated",
    "spelling": "One of the two may be misspelt",
}


def _holds_terms(field: FieldContext, own: FieldSurvey) -> bool:
    """Whether the field's values are words that records share, and no list in the profile judges them."""
    if field.spec.never_merge or field.spec.terms or not field.is_kind("text", "prose", "format", "organization"):
        return False
    return len(own.counts) <= MOST_TERMS and own.counts.total() > len(own.counts)


@habit_rule(
    "unusual-form",
    "warning",
    sheet(True, "dc.format.medium", ["Glass negative"] * 5 + ["glass negative"], fixed="Glass negative"),
    sheet(True, "dc.description.version", ["Accepted"] * 5 + ["Acepted"]),
    sheet(False, "dc.format.medium", ["Glass negative"] * 5 + ["Film negative"]),
    aspect="consistency",
)
def unusual_form(field: FieldContext, survey: Survey) -> Habit | None:
    """A term is written in one way here and in another way in more records.

    Each form becomes its own entry in a list of filters. The forms may differ in capitals, accents or punctuation,
    which is a warning if the usual one is in five records and three times as common. A plural, an abbreviation or a
    likely slip of one letter is a note, except for a slip in a type. Unrecognised columns are compared too. Names,
    subjects and series are left to `variant-spelling`.
    """
    own = survey.field(field.name)
    if not _holds_terms(field, own):
        return None
    counts = term_counts({text: count for text, count in own.counts.items() if not isinstance(text, LongText)})
    is_sentences = field.is_kind("prose") and element_of(field.profile.meaning(field.name)) != "dc.rights"
    is_type = field.profile.meaning(field.name) == "dc.type"
    kind = heading_kind(field.profile, field.name)
    is_compared_elsewhere = kind is not None and (kind != "unknown" or len(own.counts) > FEW_SPELLINGS)
    found = {
        term: rival
        for term, rival in rivals(counts).items()
        if (rival.difference == "abbreviation" or not is_compared_elsewhere)
        and counts[rival.usual] >= (TIMES_AS_COMMON if is_sentences else 2)
        and not (is_sentences and (rival.difference == "plural" or term not in own.counts))
        and not _are_pooled(survey, term, rival)
        and not (is_type and _is_dcmi_type(term))
    }
    if not found:
        return None
    records = "page" if survey.is_page else "record"

    def value(text: str, _: RecordGroup) -> Problem | None:
        if len(text) > LONGEST_TERM or not (odd := [term for term in terms_in(text) if term in found]):
            return None
        better = text
        for term in odd:
            better = with_term(better, term, found[term].usual)
        usual, difference = found[odd[0]]
        is_clear = counts[usual] >= max(FEWEST_TO_BE_SURE, TIMES_AS_COMMON * counts[odd[0]])
        is_phrase = len(usual.split()) >= _FEWEST_WORDS
        # The rarer form may be the one with the right accents.
        is_sure = difference in _SURE_DIFFERENCES or (difference == "accents" and odd[0].isascii())
        is_misspelt_type = is_type and difference == "spelling"
        is_likely = is_clear and difference != "accents" and (is_phrase or is_type or difference == "wording")
        return Problem(
            f"{field.label} is written another way elsewhere",
            f"“{excerpt(usual, _QUOTED)}” is in {counted(counts[usual], records)}. {_HOW[difference]}",
            suggested(better) if is_sure or is_likely else None,
            at_most=None if is_clear and (is_sure or is_misspelt_type) and not is_sentences else "note",
        )

    return Habit(value=value)


def _are_pooled(survey: Survey, term: str, rival: Rival) -> bool:
    """Simple Dublin Core may give a record's type twice, from two lists that each spell it their own way."""
    both = {term, rival.usual}
    in_one_record = (both <= texts for sets in survey.value_sets.values() for texts in sets)
    return Trait.SIMPLE in survey.traits and any(in_one_record)


def _is_dcmi_type(term: str) -> bool:
    """DCMI's own spelling is right however rare it is, and `dcmi-type-spelling` reports the others."""
    return any(squashed(term).removesuffix(b"s") == squashed(one.code) for one in standard_list("dcmi-type").terms)


@habit_rule(
    "stray-value",
    "note",
    sheet(True, "dc.relation.ispartof", ["Mill Photographs"] * 9 + ["Mill Photographs Collection"]),
    sheet(False, "dc.type", ["Article"] * 9 + ["Book"]),
    aspect="consistency",
)
def stray_value(field: FieldContext, survey: Survey) -> Habit | None:
    """Many records name one publisher, collection or source, and this one seems to name it in another way.

    It has the usual name with a word such as “Collection” added, or some of its words, or its initials. A plain
    “Thesis” among “Master thesis” is reported too. There is no fix, since the rare value may be right.
    """
    own, meaning = survey.field(field.name), field.profile.meaning(field.name)
    is_type = meaning == "dc.type"
    if not (is_type or meaning in _NAMES_THE_WHOLE or field.name.endswith("collection")):
        return None
    if own.counted < FEWEST_RECORDS or not _holds_terms(field, own):
        return None
    least = max(FEWEST_TO_BE_SURE, (NEARLY_CONSTANT if is_type else COMMON) * own.counted)
    usual = {text: count for text, count in own.counts.items() if least <= count < own.counted}

    def stands_for(text: str, other: str, group: RecordGroup) -> bool:
        if usual[other] < TIMES_AS_COMMON * own.counts[text] or other in terms_in(text):
            return False
        if not (_is_plain_thesis(text, other) if is_type else renames(text, other)):
            return False
        is_beside_it = own.by_group.get(group, Counter())[other] >= survey.groups[group]
        return not is_beside_it and not rivals({other: usual[other], text: 1})  # which `unusual-form` reports

    def value(text: str, group: RecordGroup) -> Problem | None:
        if not (other := next((other for other in usual if stands_for(text, other, group)), None)):
            return None
        share = Share(usual[other], own.counted, "pages" if survey.is_page else "records")
        return Problem(f"{field.label} differs from the usual one", f"{share} have “{excerpt(other, _QUOTED)}”")

    return Habit(value=value) if usual else None


def _is_plain_thesis(text: str, usual: str) -> bool:
    return usual.casefold().endswith(f" {text.casefold()}") and is_thesis(text)


def _closes(text: str) -> bool | None:
    """Whether the text has a closing full stop. None if its end allows no choice, as an abbreviation does not."""
    if text.endswith("."):
        return True if without_closing_punctuation(text) != text and not _ORDINAL.search(text[-8:]) else None
    return False if text[-1].isalnum() else None


def _starts_small(text: str) -> bool | None:
    """Whether the first word is all in small letters. None for pH, 3D, de Gaulle and scripts without capitals."""
    word, _, rest = text.partition(" ")
    if word.isalpha() and word.islower():
        return True if len(word) > len("van") and not rest[:1].isupper() else None
    return False if word[0].isupper() else None


def _spaces_subdivisions(text: str) -> bool | None:
    return None if "--" not in text else " --" in text or "-- " in text


class _Style(NamedTuple):
    """A choice in how values are written."""

    choice: Callable[[str], bool | None]
    problems: Mapping[bool, tuple[str, str]]  # for each choice that is reported when rare: what it does, and the others
    rewrite: Callable[[str, bool], str] | None  # given the value and the usual choice


def _without_stop(text: str, _: bool) -> str:
    return text[:-1]


def _with_subdivisions(text: str, spaced: bool) -> str:
    return (" -- " if spaced else "--").join(part.strip() for part in text.split("--")).strip()


_FULL_STOP = _Style(_closes, {True: ("ends with a full stop", "end without one")}, _without_stop)
# There is no fix, since some names and some vocabularies' terms are meant so.
_FIRST_LETTER = _Style(_starts_small, {True: ("starts with a small letter", "start with a capital")}, None)
_SUBDIVISIONS = _Style(
    _spaces_subdivisions,
    {True: ("has spaces around --", "have none"), False: ("has no spaces around --", "have them")},
    _with_subdivisions,
)


@habit_rule(
    "unusual-style",
    "note",
    sheet(True, "dc.subject", [f"Lock {n}" for n in range(1, 20)] + ["Weirs."], fixed="Weirs"),
    sheet(False, "dc.subject", [f"Lock {n}" for n in range(1, 20)] + ["Laws etc."]),
    kinds=["title", "subject"],
    aspect="consistency",
)
def unusual_style(field: FieldContext, survey: Survey) -> Habit | None:
    """A title or a subject is not punctuated or capitalised like nine in ten of the others.

    It alone ends with a full stop. Or it is a subject that alone starts with a small letter, or has other spacing
    around its subdivisions. Initials, abbreviations and titles of several sentences keep their full stops.
    """
    own, is_title = survey.field(field.name), field.is_kind("title")
    odd: list[tuple[_Style, bool, Share]] = []
    for style in [_FULL_STOP] if is_title else [_FULL_STOP, _FIRST_LETTER, _SUBDIVISIONS]:
        choices = Counter(choice for choice in map(style.choice, own.counts) if choice is not None)
        for choice in style.problems:
            share = Share(choices[not choice], choices.total(), "different values")
            if choices[choice] and share.total >= FEWEST_FELLOWS and share.part >= UNIFORM:
                odd.append((style, choice, share))

    def value(text: str, _: RecordGroup) -> Problem | None:
        for style, choice, share in odd:
            if style.choice(text) is not choice or (is_title and any(mark in text for mark in (". ", "? ", "! "))):
                continue
            if own.counts[text] >= FEWEST_FELLOWS:
                continue
            fault, custom = style.problems[choice]
            fix = suggested(style.rewrite(text, not choice)) if style.rewrite else None
            return Problem(f"{field.label} {fault}", f"{share} {custom}", fix)
        return None

    return Habit(value=value) if odd else None
