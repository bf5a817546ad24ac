"""Capitals, and titles that say nothing."""

from collections.abc import Callable

from dublint.rules.rule import Example, FieldContext, Habit, Problem, fails, habit_rule, passes
from dublint.rules.survey import RecordGroup, Survey
from dublint.rules.text_damage import is_transcript
from dublint.values import titles
from dublint.values.placeholders import phrases, plain_words

_FEWEST_FOR_A_HABIT = 10  # records
_RARE = 0.2  # the share of a field's values up to which they go against its habit
_NEARLY_ALL = 2 / 3  # the share of the records from which a fault is said once, for the column
_FEWEST_WORDS_FOR_A_WARNING = 4  # a shorter title may be a name, or the words on a sign
_LONGEST_GENERIC = 40  # characters

_FILE_MODEL = "FileSet"  # the Portland Common Data Model's class for a file
_FILE_FIELD = "dc.format.supportlevel"  # only a file has one

_USUAL_TITLES = "dc.title\n" + "".join(f"Harbour survey {year}\n" for year in range(1950, 1960))


def _count(survey: Survey, name: str, holds: Callable[[str], object]) -> int:
    return sum(count for text, count in survey.field(name).counts.items() if holds(text))


def _fills_column(count: int, survey: Survey, name: str) -> bool:
    """Whether so many of the field's values stand for most of the records."""
    own = survey.field(name)
    share = count / max(own.counts.total(), 1) * own.records / survey.records
    return survey.records >= _FEWEST_FOR_A_HABIT and share >= _NEARLY_ALL


@habit_rule(
    "all-capitals",
    "warning",
    fails("dc.title", "A HISTORY OF THE MILL TOWNS"),
    fails("dc.subject", "TEXTILE INDUSTRY"),
    passes("dc.title", "NASA and UNESCO"),
    passes("dc.subject", "HIV/AIDS"),
    kinds=["title", "subject", "prose", "organization"],
    aspect="consistency",
)
def all_capitals(field: FieldContext, survey: Survey) -> Habit | None:
    """A title, subject, publisher or description is written in capitals.

    It is harder to read, and citations copy it as it stands. This is a note, unless it goes against the column's habit
    or is true of most of the file. Acronyms and short titles are left alone. There is no fix, since only a reader can
    tell which words are names.
    """
    if is_transcript(field):
        return None
    total = survey.field(field.name).counts.total()
    count = _count(survey, field.name, titles.words_in_capitals)
    problem = f"{field.label} is written in capitals"
    advice = "use capitals only where the language needs them"
    is_against_habit = total >= _FEWEST_FOR_A_HABIT and count <= _RARE * total
    # A description in capitals often quotes a sign or a stamp.
    is_quoting = field.spec.kind == "prose" and field.profile.meaning(field.name) != "dc.description.abstract"

    def check(text: str, _: RecordGroup) -> Problem | None:
        if not (words := titles.words_in_capitals(text)) or (is_quoting and text[0] in '"“'):
            return None
        if is_against_habit and words >= _FEWEST_WORDS_FOR_A_WARNING and not is_quoting:
            return Problem(problem, f"{total - count:,} of {total:,} values are not, so {advice}")
        return Problem(problem, advice, at_most="note")

    return Habit(column=Problem(problem, advice) if _fills_column(count, survey, field.name) else None, value=check)


def _is_lower_case(text: str) -> bool:
    return text[0].islower() and text.islower() and " " in text and "://" not in text


@habit_rule(
    "lower-case-title",
    "note",
    Example(True, "dc.title", text=_USUAL_TITLES + "mills of the north\n"),
    passes("dc.title", "mills of the north"),
    kinds=["title"],
    aspect="consistency",
)
def lower_case_title(field: FieldContext, survey: Survey) -> Habit | None:
    """A title has no capital at all, where nearly all the others start with one. Its author may have meant that."""
    total = survey.field(field.name).counts.total()
    usual = _count(survey, field.name, lambda text: text[0].isupper())
    if survey.is_page or usual < _FEWEST_FOR_A_HABIT or _count(survey, field.name, _is_lower_case) > _RARE * usual:
        return None
    advice = f"{usual:,} of {total:,} start with a capital, so give it one unless the item itself has none"
    found = Problem(f"{field.label} is all in small letters", advice)
    return Habit(value=lambda text, _: found if _is_lower_case(text) else None)


def _lists_files(survey: Survey) -> bool:
    """Whether some records stand for an item's files, whose titles are rightly their names."""
    return _FILE_FIELD in survey.fields or any(
        _FILE_MODEL in counts for own in survey.fields.values() for counts in own.by_group.values()
    )


@habit_rule(
    "uninformative-title",
    "warning",
    fails("dc.title", "scan_0042.tif"),
    fails("dc.title", "Master's thesis"),
    fails("dc.title", "Untitled", beside={"dc.type": "Article"}),
    passes("dc.title", "Untitled", beside={"dc.type": "Painting"}),
    passes("dc.title", "1984"),
    kinds=["title"],
    aspect="completeness",
)
def uninformative_title(field: FieldContext, survey: Survey) -> Habit | None:
    """A title is a file's name, an identifier, or a word such as “Thesis” that would fit any item of its kind.

    Nobody can tell from a list of results what the item is. A general word is only a note, and so is a file's name as
    the title of a page. “Untitled” counts only for a thesis, an article or the like.
    """
    if field.profile.meaning(field.name) != "dc.title":
        return None
    advice = "give the item's own title, or a few words that describe it"
    coded = Problem(
        f"{field.label} is a file name or an identifier", advice, at_most="note" if survey.is_page else None
    )
    general = Problem(f"{field.label} does not say what the item is", advice, at_most="note")

    lists_files = _lists_files(survey)

    def is_coded(text: str) -> bool:
        return not lists_files and (titles.is_file_name(text) or titles.is_code(text))

    def check(text: str, group: RecordGroup) -> Problem | None:
        if is_coded(text):
            return coded
        if survey.is_page or len(text) > _LONGEST_GENERIC:
            return None
        if (said := plain_words(text)) in phrases("untitled"):
            return general if any(kind in group.type for kind in phrases("writings")) else None
        return general if said in phrases("generic") else None

    is_throughout = _fills_column(_count(survey, field.name, is_coded), survey, field.name)
    return Habit(column=coded if is_throughout else None, value=check)
