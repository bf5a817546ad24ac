"""Values that should tell records apart, and do not."""

import re

from dublint.rules.fellows import Share, sheet
from dublint.rules.rule import Example, FieldContext, Habit, Problem, habit_rule
from dublint.rules.survey import FieldSurvey, RecordGroup, Survey
from dublint.values.keys import words
from dublint.values.word_lists import words as listed_words
from dublint.values.wording import counted

FEWEST_RECORDS = 5
LARGE_SHARE = 0.2  # of the records, and at least so many:
FEWEST_SHARING = 10
NEARLY_ALL = 0.95
_DISTINCT_ENOUGH = 0.8  # different values for each record, in a field that tells records apart

_OWN_IDENTIFIERS = ("dc.identifier", "dc.identifier.other", "dc.identifier.slug")
_WORLDWIDE_IDENTIFIERS = ("dc.identifier.doi", "dc.identifier.handle")
# An ISSN, an ISBN (which a book's chapters share) or an ORCID iD, with or without its label.
_RIGHTLY_SHARED = re.compile(r"\D{0,20}(?:\d{4}-?\d{3}[\dXx]|(?:97[89]-?)?(?:\d-?){9}[\dXx]|(?:\d{4}-){3}\d{3}[\dX])")
_WORLDWIDE = re.compile(r"(?:https?://|urn:|ark:|doi:|hdl:|10\.\d{4,}/)", re.IGNORECASE)


def _is_identifier(field: FieldContext) -> bool:
    """Whether the field should single out a record. An unrecognised column may say so in its heading."""
    meaning = field.profile.meaning(field.name)
    if field.profile.knows(field.name):
        return meaning in (*_OWN_IDENTIFIERS, *_WORLDWIDE_IDENTIFIERS)
    heading = " ".join(words(field.name))
    return heading in listed_words("habits", "identifier-headings")


def _is_rightly_shared(text: str) -> bool:
    """Eight or ten bare digits are as likely a local number."""
    first = text.partition(";")[0]
    return _RIGHTLY_SHARED.fullmatch(first) is not None and (not first.isdigit() or first.startswith(("978", "979")))


def _tells_records_apart(own: FieldSurvey) -> bool:
    return sum(count == 1 for count in own.counts.values()) >= _DISTINCT_ENOUGH * own.counted


@habit_rule(
    "same-throughout",
    "warning",
    Example(True, text="dc.title,dc.identifier\n" + "".join(f"Mill album,PH-{n}\n" for n in range(1, 6))),
    sheet(True, "dc.identifier", ["PH-1"] * 5),
    sheet(False, "dc.identifier", ["2049-3630"] * 5),
    aspect="completeness",
)
def same_throughout(field: FieldContext, survey: Survey) -> Habit | None:
    """Many records have one and the same title, identifier or abstract, which then tells none of them from the others.

    Where half of a file has it, it is said once. Where a fifth has it, and at least ten records, each gets a note.
    Pages may share their object's title. An ISSN or an ISBN is rightly shared, and so is a collection's number that
    stands beside the record's own.
    """
    own, meaning = survey.field(field.name), field.profile.meaning(field.name)
    is_identifier = _is_identifier(field)
    if survey.is_page or own.counted < FEWEST_RECORDS:
        return None
    if not is_identifier and not field.profile.knows(field.name) and meaning != "dc.title":
        return None
    if not (is_identifier or meaning in ("dc.title", "dc.description.abstract")) or _tells_records_apart(own):
        return None
    least = min(max(LARGE_SHARE * own.counted, FEWEST_SHARING), max(own.counted / 2, FEWEST_RECORDS))
    shared = {
        text: count
        for text, count in own.counts.items()
        if count >= least and not (is_identifier and _is_rightly_shared(text))
    }
    if not shared:
        return None
    advice = "give each item its own"
    text, count = next(iter(shared.items()))
    column = None
    if 2 * count * own.records >= survey.records * own.counted:
        where = "every record" if count == own.counted and own.records == survey.records else "most records"
        column = Problem(f"{field.label} is the same in {where}", advice)

    def value(own_text: str, _: RecordGroup) -> Problem | None:
        if own_text not in shared or (column and own_text == text):
            return column if own_text in shared else None
        share = Share(shared[own_text], own.counted)
        return Problem(f"{field.label} is the same in many records", f"{share} have it, so {advice}", at_most="note")

    return Habit(column, value, records=round(count * own.records / own.counted), example=text)


@habit_rule(
    "shared-identifier",
    "warning",
    sheet(True, "dc.identifier", [f"PH-{n}" for n in (*range(1, 20), 7)]),
    sheet(False, "dc.identifier", [f"Box {n // 4}" for n in range(20)]),
    aspect="consistency",
)
def shared_identifier(field: FieldContext, survey: Survey) -> Habit | None:
    """A local identifier or a file name is in a few records, although nearly every record has its own.

    One of them was probably copied from the other, and not changed. All the records that have it are reported.
    Handles, DOIs and other addresses are left to `repeated-identifier`.
    """
    own = survey.field(field.name)
    if survey.is_page or own.counted < FEWEST_SHARING or not _is_identifier(field):
        return None
    local = {
        text: count
        for text, count in own.counts.items()
        if text.count(" ") < 4 and any(map(str.isdigit, text)) and not _WORLDWIDE.match(text)
    }
    repeated = {text: count for text, count in local.items() if count > 1 and not _is_rightly_shared(text)}
    unique = sum(count == 1 for count in local.values())
    share = Share(unique, unique + sum(repeated.values()), "values")
    if not repeated or share.part < _DISTINCT_ENOUGH or 2 * unique < own.counted:
        return None

    def value(text: str, _: RecordGroup) -> Problem | None:
        if text not in repeated:
            return None
        advice = f"{counted(repeated[text], 'record')} have this one, while {share} are unique"
        sure = share.part >= NEARLY_ALL and repeated[text] < FEWEST_RECORDS
        return Problem(f"{field.label} is not unique", advice, at_most=None if sure else "note")

    return Habit(value=value)
