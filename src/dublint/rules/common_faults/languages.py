"""Languages that are vague, mixed, or not the item's."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from dublint.model import Record
from dublint.rules.habits.said_once import FEWEST_SAID_ONCE, once_or_each
from dublint.rules.rule import (
    Example,
    FieldContext,
    Habit,
    Problem,
    RecordCheck,
    RecordContext,
    ValueCheck,
    fails,
    habit_rule,
    passes,
    record_rule,
    suggested,
    value_rule,
)
from dublint.rules.survey import FieldSurvey, RecordGroup, Survey
from dublint.values import item_types, languages, text_language
from dublint.values.word_lists import words

_Form = Literal["names", "two-letter codes", "three-letter codes", "addresses"]

_LANGUAGE = "dc.language"
_KINDS = ("language", "language-code", "language-name", "dspace-language")
_HABIT = 0.75  # the share of a column's values that makes a form its habit
_FEWEST_FOR_A_HABIT = 5  # records with the usual form
_FEWEST_OTHERS = 3  # records with “other”, for a warning
_NO_ONE_LANGUAGE = ("mis", "mul", "und", "zxx")
_SHORTEST_ABSTRACT = 200  # characters, among descriptions that may also be notes


def _sheet(*cells: str) -> str:
    return "dc.title,dc.language\n" + "".join(f"Mill {number},{text}\n" for number, text in enumerate(cells, 1))


@value_rule(
    "several-languages",
    "warning",
    fails(_LANGUAGE, "spa, por", "spa||por"),
    fails(_LANGUAGE, "Welsh and English", "Welsh||English"),
    passes(_LANGUAGE, "Spanish; Castilian"),
    kinds=["language"],
    heuristic=True,
)
def several_languages(field: FieldContext) -> ValueCheck:
    """One value lists several languages, so a search for any one of them misses the item."""

    def check(text: str) -> Problem | None:
        parts = languages.split_list(text := text.strip())
        found = {languages.from_any(part) for part in parts} if parts[1:] and not languages.from_any(text) else set()
        if len(found) < 2 or None in found or languages.is_name_with_comma(text):
            return None
        if any(len(part) == 2 and part.isupper() for part in parts[1:]) and parts[0].islower():
            return None  # a language and its region, as in “pt, BR”
        fix = suggested(*parts) if field.spec.repeatable else None
        return Problem(f"{field.label} has several languages in one value", "give each as a value of its own", fix)

    return check


@habit_rule(
    "vague-language",
    "warning",
    fails("dc.language.iso", "other"),
    fails(_LANGUAGE, "Various"),
    fails(_LANGUAGE, "UK"),
    fails(_LANGUAGE, "mis"),
    passes(_LANGUAGE, "zxx||uk||se||mul"),
    kinds=_KINDS,
)
def vague_language(field: FieldContext, survey: Survey) -> Habit | None:
    """A language is “other” or the like, or a country's code that is another language's only by accident.

    DSpace's form offers `other` for the languages that its list lacks, and no reader can search for it. One or two in a
    file get a note. So do `und` (undetermined) and `mis` (a language with no code), and `mul` (several languages) where
    it is all that most records say. `zxx`, for no words at all, is sound.
    """
    own = survey.field(field.name)
    problem = f"{field.label} does not say which language"
    doubts = {"und": "und means undetermined", "mis": "mis is only for a language that has no code"}
    if own.counts.total() == own.counted and 2 * own.counts["mul"] > own.counted >= FEWEST_SAID_ONCE:
        doubts["mul"] = "mul means only that there are several"

    def check(text: str) -> Problem | None:
        if text.casefold().strip("()") in words("languages", "other"):
            advice = "give the item's own language, or zxx if it has no words"
            return Problem(problem, advice, at_most=None if own.counts[text] >= _FEWEST_OTHERS else "note")
        if text in doubts:
            return Problem(problem, f"{doubts[text]}, so name the language if you can", at_most="note")
        # In small letters, uk and se are rightly Ukrainian and Northern Sami.
        meant = languages.mistaken_for(text) if len(text) > 2 or text.isupper() else None
        if meant and (coded := languages.from_code(text)):
            advice = f"it is the code of {coded.name}, so write {meant.code} if you mean {meant.name}"
            return Problem(f"{field.label} may be the wrong code", advice, at_most="note")
        return None

    return once_or_each(survey, own, check)


def _form(text: str) -> _Form | None:
    if languages.from_address(text):
        return "addresses"
    coded = languages.from_code(text)
    # Lao and Ute are names, although each is a code as well. So is En, but hardly ever.
    if not coded or (text.istitle() and not languages.is_common(coded) and languages.from_name(text)):
        return "names" if languages.from_name(text) else None
    return "three-letter codes" if text[:3].isalpha() and len(text) > 2 else "two-letter codes"


def _in_form(language: languages.Language, form: _Form, own: FieldSurvey) -> str | None:
    """The language as a column of this form would give it, if it can without losing a region or a script."""
    if form == "two-letter codes":
        return (
            language.tag("-" if any("-" in text for text in own.counts) else "_") if len(language.code) == 2 else None
        )
    if language.is_narrowed or form == "addresses":
        return None
    if form == "names":
        return language.name
    # Libraries use the bibliographic codes, unless the column shows otherwise.
    pairs = (languages.three_letter_codes(one) for one in filter(None, map(languages.from_code, own.counts)))
    is_terminological = any(first != second and second in own.counts for first, second in pairs)
    return languages.three_letter_codes(language)[is_terminological]


@habit_rule(
    "mixed-language-forms",
    "warning",
    Example(True, _LANGUAGE, fixed="eng", text=_sheet("eng", "eng", "English")),
    Example(True, _LANGUAGE, text=_sheet("en", "en", "en_US")),
    Example(True, _LANGUAGE, fixed="fre", text=_sheet("eng", "spa", "eng", "ita", "eng", "fr")),
    Example(False, _LANGUAGE, text=_sheet("en_US", "en_GB", "es", "haw")),
    Example(False, _LANGUAGE, text=_sheet("eng||English", "spa||Spanish")),
    kinds=_KINDS,
    aspect="consistency",
)
def mixed_language_forms(field: FieldContext, survey: Survey) -> Habit | None:
    """One language is written in two ways in a file, or one is written unlike the others.

    A list of languages shows `en`, `en_US`, `eng` and `English` apart. The rarer form is flagged. There is no fix
    where the two differ in a region, and only a note unless that is the `en_US` of DSpace's form. Two regions of one
    language are sound, and so are two forms side by side in one record.
    """
    own = survey.field(field.name)
    if field.spec.terms or len(own.counts) < 2:
        return None
    forms = {text: form for text in own.counts if text not in _NO_ONE_LANGUAGE and (form := _form(text))}
    known = {text: language for text in forms if (language := _language(text))}
    by_form: Counter[_Form] = Counter()
    for text, form in forms.items():
        by_form[form] += own.counts[text]
    enough = max(_HABIT * by_form.total(), _FEWEST_FOR_A_HABIT)
    habit = next((form for form, count in by_form.items() if count >= enough), None)

    # A profile may ask for another form in some of its collections.
    overlays = (context.fields.get(field.profile.spelling(field.name)) for context in field.profile.contexts.values())
    asked_for = {text for spec in overlays if spec for text in (*spec.examples, *spec.variants.values())}

    def rank(text: str) -> tuple[int, bool, bool]:
        return own.counts[text], forms[text] == habit, forms[text] != "names"

    def check(text: str, _: RecordGroup) -> Problem | None:
        if not (language := known.get(text)) or text in asked_for:
            return None
        same = [one for one in known if known[one].code == language.code]
        narrowed = {known[one] for one in same if known[one].is_narrowed}
        # A script or a variant is never a default of the deposit form, as the region in en_US is.
        is_one = len(narrowed) < 2 and not any(one.script or one.variants for one in narrowed)
        rivals = [one for one in same if is_one or known[one] == language]
        if (usual := max(rivals, key=rank)) != text:
            advice = f"{own.counts[usual]:,} of {own.counted:,} records have {usual}"
            is_same = known[usual] == language
            is_sure = own.counts[usual] >= _FEWEST_FOR_A_HABIT and (is_same or "en_US" in (usual, text))
            return Problem(
                f"{field.label} is written another way in other records",
                advice,
                suggested(usual) if is_same else None,
                at_most=None if is_sure else "note",
            )
        if habit and forms[text] != habit and not rivals[1:] and (better := _in_form(language, habit, own)):
            advice = f"{by_form[habit]:,} of {by_form.total():,} values are {habit}"
            may_be_a_word = text.istitle() and len(text) <= 3  # such as “No”
            fix = None if may_be_a_word else suggested(better)
            return Problem(f"{field.label} is written unlike the others", advice, fix)
        return None

    def stands_alone(record: Record, text: str) -> bool:
        beside = (one for one in record.texts(field.name) if one in known and forms[one] != forms[text])
        return not any(known[one].code == known[text].code for one in beside)

    return Habit(value=check, confirms=stands_alone)


def _language(text: str) -> languages.Language | None:
    """Flemish says more than the code of Dutch does, so it is no other form of it."""
    if _form(text) != "names":
        return languages.from_any(text)
    return languages.from_name(text) if languages.is_named_exactly(text) else None


@record_rule(
    "language-against-text",
    "note",
    Example(True, _LANGUAGE, text="dc.title,dc.language,dc.type\nDie Mühlen im Tal und ihre Bücher,en,Thesis\n"),
    Example(True, _LANGUAGE, text="dc.title,dc.language,dc.type\nМельницы на реке,en,Article\n"),
    Example(False, _LANGUAGE, text="dc.title,dc.language,dc.type\nLetter from the miller of Quay,de,Text\n"),
    Example(False, _LANGUAGE, text="dc.title,dc.language,dc.type\nA reading of Die Mühlen und der Fluss,en,Thesis\n"),
    kinds=_KINDS,
)
def language_against_text(field: FieldContext) -> RecordCheck:
    """The title, and any abstract, are plainly in another language than the record gives.

    Often the deposit form's first choice was left as it was. The texts are judged by their script and their commonest
    words, for about a dozen European languages. Archives give items titles in their own language, so only
    publications, such as theses and articles, are judged. Publishers often translate a record into English, so an
    English title counts only for a thesis.
    """

    @lru_cache(maxsize=256)
    def stated(text: str) -> str:
        language = languages.from_any(text.strip())
        return language.code if language else ""

    @lru_cache(maxsize=1024)
    def meaning_any(names: tuple[str, ...], meanings: tuple[str, ...]) -> list[str]:
        return [name for name in names if field.profile.meaning(name) in meanings]

    def texts(record: Record, *meanings: str) -> list[str]:
        return [value.text for name in meaning_any(tuple(record.fields), meanings) for value in record.fields[name]]

    def check(record: Record, _: RecordContext) -> Sequence[Problem]:
        own = record.fields[field.name]
        code = stated(own[0].text)
        if len(own) > 1 or record.is_page or not text_language.is_known(code):
            return ()
        # Nearly all records leave here.
        first = record.fields.get("dc.description.abstract") or record.fields.get("dc.title")
        if first and text_language.shows_language(first[0].text, code):
            return ()
        if not any(map(item_types.is_publication, types := texts(record, "dc.type"))):
            return ()
        abstracts = texts(record, "dc.description.abstract") or [
            text for text in texts(record, "dc.description") if len(text) > _SHORTEST_ABSTRACT
        ]
        other = text_language.other_language(code, texts(record, "dc.title"), abstracts)
        if other == "en" and not any(map(item_types.is_thesis, types)):
            return ()
        if not other or len({stated(text) for text in texts(record, _LANGUAGE, "dc.language.iso")}) > 1:
            return ()
        name = language.name if (language := languages.from_code(other)) else f"{other} script"
        advice = f"the title {'and the abstract seem' if abstracts else 'seems'} to be in {name}, so check the item"
        return [Problem(f"{field.label} does not match the title", advice, position=0)]

    return check
