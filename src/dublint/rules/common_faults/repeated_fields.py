"""Fields that repeat or contradict each other."""

import re
from collections import Counter
from functools import partial

from dublint.model import Record
from dublint.profile import element_of
from dublint.rules.rule import (
    Example,
    FieldContext,
    Habit,
    Problem,
    RecordCheck,
    RecordContext,
    fails,
    habit_rule,
    passes,
    record_rule,
)
from dublint.rules.survey import FieldSurvey, LongText, RecordGroup, Survey
from dublint.values import imprints
from dublint.values.dates import is_year_month_day
from dublint.values.keys import squashed
from dublint.values.spellings.name_variants import Person, are_two_people, person_in

FEWEST_FOR_A_COLUMN = 10  # records
SHARE_FOR_A_COLUMN = 0.6  # of the original's values
_LONGEST_NAME = 100  # characters
_TELLING_START = 24  # characters
_FEWEST_WORDS_TO_TRANSLATE = 4  # a shorter text may be the same in two languages

# By meaning: the fields that a field has no reason to repeat.
_ORIGINALS = {
    "dc.contributor": ("dc.contributor.author",),
    "dc.contributor.advisor": ("dc.contributor.author",),
    "dc.contributor.other": ("dc.contributor.author",),
    "dc.title.alternative": ("dc.title",),
    "dc.description.abstract": ("dc.title",),
    "dc.description": ("dc.title", "dc.description.abstract", "dc.rights"),
}
_DATES_OF_THE_ITEM = ("dc.date", "dc.date.created", "dc.date.issued")
# DSpace describes each file with its name as both its title and its alternative title.
_FILE_NAME = re.compile(r"\.[a-z]{3,4}$")
_CITATION = "dc.identifier.citation"


def _by_start(own: FieldSurvey) -> dict[str, list[str]]:
    """The field's texts by their first letters, so that only the few that start alike need be compared in full."""
    texts: dict[str, list[str]] = {}
    for text in own.counts:
        texts.setdefault(text[:_TELLING_START].lower().rstrip(". "), []).append(text)
    return texts


def _in_both(survey: Survey, name: str, other: str) -> dict[bytes, tuple[int, int]]:
    """The squashed texts that two fields share, with the number of records that have each in the one and the other."""
    starts = {one: survey.once((_by_start, one), partial(_by_start, survey.field(one))) for one in (name, other)}
    counts: dict[str, Counter[bytes]] = {name: Counter(), other: Counter()}
    for start in starts[name].keys() & starts[other].keys():
        for one, own in counts.items():
            for text in starts[one][start]:
                own[squashed(text)] += survey.field(one).counts[text]
    return {key: (count, counts[other][key]) for key, count in counts[name].items() if key and key in counts[other]}


@habit_rule(
    "copied-value",
    "warning",
    fails("dc.description", "Mill towns."),
    fails("dc.contributor", "Lind, Ada", beside={"dc.creator": "Lind, Ada"}),
    passes("dc.description", "Mill towns seen from the air"),
    passes("dc.subject", "Lind, Ada", beside={"dc.creator": "Lind, Ada"}),
    aspect="consistency",
)
def copied_value(field: FieldContext, survey: Survey) -> Habit | None:
    """A record has the same value in two fields.

    Its creators are also its contributors or advisors, its title is also its description, abstract or alternative
    title, or its abstract or rights statement is also its description. Capitals and punctuation do not count. In single
    records that is a note. Where it is true of most, it is one warning for the file.
    """
    profile = field.profile
    meanings = _ORIGINALS.get(profile.meaning(field.name), ())
    others = [name for name in survey.fields if profile.meaning(name) in meanings and name != field.spec.differs_from]
    # Columns for a work's title and a view's, or for a speaker and a creator, may rightly agree.
    if field.spec.kind != "prose":
        others = [name for name in others if profile.knows(name) and profile.knows(field.name)]
    copies: dict[bytes, str] = {}
    for other in others:
        shared, original = _in_both(survey, field.name, other), survey.field(other)
        copies |= dict.fromkeys(shared, other)
        # A name that is in as many records of one field as of the other is hardly there by chance.
        paired = sum(ours for ours, theirs in shared.values() if ours == theirs)
        is_common = 2 * original.records >= survey.records >= FEWEST_FOR_A_COLUMN
        if is_common and paired >= SHARE_FOR_A_COLUMN * original.counts.total() > 0:
            advice = "most records have the same in both, so check the mapping or export that made the file"
            records = round(original.records * paired / original.counts.total())
            return Habit(_repeats(field, other, advice)._replace(at_most=None), records=records)
    if not copies:
        return None

    def judge(text: str, _: RecordGroup) -> Problem | None:
        other = copies.get(squashed(text))
        advice = "give it once, in the field where it belongs"
        return _repeats(field, other, advice) if other and not _FILE_NAME.search(text) else None

    def confirms(record: Record, text: str) -> bool:
        other, start = copies[squashed(text)], squashed(text.partition("…")[0])
        is_long = isinstance(text, LongText)  # of which the survey has only the ends
        theirs = set(map(squashed, record.texts(other)))
        # One of a book's authors may be its editor too, which simple Dublin Core calls a contributor.
        ours = set(map(squashed, record.texts(field.name)))
        if profile.meaning(field.name) == "dc.contributor" and not theirs <= ours:
            return False
        return any(key.startswith(start) for key in theirs) if is_long else squashed(text) in theirs

    return Habit(value=judge, confirms=confirms)


def _repeats(field: FieldContext, other: str, advice: str) -> Problem:
    return Problem(f"{field.label} repeats {field.profile.label(other)}", advice, at_most="note")


@record_rule(
    "repeated-person",
    "warning",
    Example(True, "dc.creator", text='dc.title,dc.creator\nMoss,"Lind, Ada, 1884-1962||Orr, Tom||Lind, Ada"\n'),
    Example(True, "dc.creator", text='dc.title,dc.creator\nMoss,"Lind, Ada||Ada Lind"\n'),
    passes("dc.creator", "Lind, Ada||Lind, Anna"),
    passes("dc.creator", "Orr, Tom||Orr, Tom, Jr."),
    passes("dc.creator", "Wang, Y.||Wang, Yan"),
    when="several",
    kinds=["name"],
    aspect="consistency",
)
def repeated_person(field: FieldContext) -> RecordCheck:
    """A field names one person twice: with life dates and without, or with the surname first and last.

    The item is then listed twice under its authors. Names that differ in an initial or a middle name are left alone.
    There is no fix, since either form may be the one to keep.
    """
    problem = f"{field.label} names one person twice"

    def check(record: Record, _: RecordContext) -> list[Problem]:
        values = record.fields[field.name]
        surnames = [one.text.partition(",")[0].rpartition(" ")[2] for one in values]
        if len(set(surnames)) == len(values):
            return []
        firsts: dict[Person, tuple[str, Person]] = {}
        problems = []
        for position, value in enumerate(values):
            if len(value.text) > _LONGEST_NAME or not (person := person_in(value.text)) or len(person.given[0]) < 2:
                continue
            text, first = firsts.setdefault(person._replace(born="", died=""), (value.text, person))
            # The same letters in the same order are a fault for `repeated-value`.
            if squashed(text) != squashed(value.text) and not are_two_people(first, person):
                problems.append(Problem(problem, f"the record also has “{text}”, so keep one", None, position))
        return problems

    return check


@record_rule(
    "untranslated-value",
    "note",
    Example(True, "dc.title", text="dc.title[en],dc.title[es]\nThe mills of the valley,The mills of the valley\n"),
    Example(False, "dc.title", text="dc.title[en],dc.title[es]\nDon Quixote,Don Quixote\n"),
    when="several",
    aspect="consistency",
)
def untranslated_value(field: FieldContext) -> RecordCheck | None:
    """A title, abstract or description is the same under two language tags, or with a tag and without one."""
    if element_of(field.profile.meaning(field.name)) not in ("dc.title", "dc.description") or not field.spec.repeatable:
        return None
    problem = f"{field.label} is the same under two language tags"

    def check(record: Record, _: RecordContext) -> list[Problem]:
        first_tags: dict[str, str] = {}
        problems = []
        for position, value in enumerate(record.fields[field.name]):
            tag = value.lang or "no tag"
            first = first_tags.setdefault(value.text, tag)
            if first != tag and len(value.text.split()) >= _FEWEST_WORDS_TO_TRANSLATE:
                advice = f"it is under {first} and {tag}: keep the one whose language it is in, or translate the other"
                problems.append(Problem(problem, advice, None, position))
        return problems

    return check


@record_rule(
    "contradicting-date",
    "note",
    fails("dc.date.created", "1912-05-03", beside={"dc.title.alternative": "Letter to Tom Orr, 3 May 1921"}),
    passes("dc.date.created", "1921-05-03", beside={"dc.title.alternative": "Letter to Tom Orr, 3 May 1921"}),
    passes("dc.date.issued", "1921-05-20", beside={"dc.title.alternative": "Minutes, 3 May 1921"}),
    aspect="consistency",
)
def contradicting_date(field: FieldContext) -> RecordCheck | None:
    """A date differs from the one in the record's title or citation in just its day, its month or its year.

    One of the two was probably mistyped. Dates that differ in more are taken for different events, and an item may be
    issued later in the year that its title names.
    """
    profile = field.profile
    meaning = profile.meaning(field.name)
    if meaning not in _DATES_OF_THE_ITEM:
        return None
    known = (profile.shared or profile).fields.keys() | profile.fields.keys()
    telling = sorted(name for name in known if profile.spec(name).kind == "title" or profile.meaning(name) == _CITATION)
    dates = [name for name in known if profile.spec(name).kind == "date"]

    def is_slip(day: str, mentioned: str) -> bool:
        differences = [ours != theirs for ours, theirs in zip(day.split("-"), mentioned.split("-"), strict=True)]
        is_issued_later = meaning == "dc.date.issued" and day > mentioned and not differences[0]
        return sum(differences) == 1 and not is_issued_later

    def check(record: Record, _: RecordContext) -> list[Problem]:
        values = record.fields[field.name]
        if len(values) == 1 and len(values[0].text) != len("YYYY-MM-DD"):
            return []
        for name in filter(record.fields.__contains__, telling):
            found = imprints.day_in(record.fields[name][0].text)
            if not found or any(text.startswith(found[1]) for other in dates for text in record.texts(other)):
                continue
            problem = f"{field.label} disagrees with the date in {profile.label(name)}"
            return [
                Problem(problem, f"that says {found[0]}, so check both against the item", None, position)
                for position, value in enumerate(values)
                if len(value.text) == len(found[1]) and is_year_month_day(value.text) and is_slip(value.text, found[1])
            ]
        return []

    return check
