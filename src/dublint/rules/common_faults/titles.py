"""Capitals, and titles and descriptions that say nothing."""

from dublint.rules.common_faults.text_damage import is_transcript
from dublint.rules.habits.said_once import once_or_each
from dublint.rules.rule import Example, FieldContext, Habit, Problem, fails, habit_rule, passes
from dublint.rules.survey import RecordGroup, Survey
from dublint.values import titles
from dublint.values.damage.placeholders import phrases, plain_words

_FEWEST_FOR_A_HABIT = 10  # records
_RARE = 0.2  # the share of a field's values up to which they go against its habit
_FEWEST_WORDS_FOR_A_WARNING = 4  # a shorter title may be a name, or the words on a sign
_LONGEST_GENERIC = 40  # characters
_SHORTEST_SURE_CODE = 9  # characters. “007” and “GW150914” are names too.

_FILE_MODEL = "FileSet"  # the Portland Common Data Model's class for a file
_FILE_FIELD = "dc.format.supportlevel"  # only a file has one

_USUAL_TITLES = "dc.title\n" + "".join(f"Harbour survey {year}\n" for year in range(1950, 1960))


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
    own = survey.field(field.name)
    total, count = own.counts.total(), sum(count for text, count in own.counts.items() if text.isupper())
    is_against_habit = total >= _FEWEST_FOR_A_HABIT and count <= _RARE * total
    fewest_words = 1 if total >= _FEWEST_FOR_A_HABIT and 2 * count > total else 2  # one word may be a long acronym
    # A description in capitals often quotes a sign or a stamp.
    is_quoting = field.spec.kind == "prose" and field.profile.meaning(field.name) != "dc.description.abstract"
    found = Problem(f"{field.label} is written in capitals", "use capitals only where the language needs them")

    def check(text: str) -> Problem | None:
        words = titles.words_in_capitals(text)
        # Some classifications, whose levels DSpace joins with ::, are in capitals.
        if words < fewest_words or (is_quoting and text[0] in '"“') or "::" in text:
            return None
        if is_against_habit and words >= _FEWEST_WORDS_FOR_A_WARNING and not is_quoting:
            return found._replace(advice=f"{total - count:,} of {total:,} values have small letters, so {found.advice}")
        return found._replace(at_most="note")

    habit = once_or_each(survey, own, check)
    return habit and habit._replace(column=found if habit.column and not is_against_habit else None)


def _is_lower_case(text: str) -> bool:
    """Georgian's letters count as small ones, but it starts no title with a capital."""
    return text[0] != text[0].title() and text.islower() and " " in text and "://" not in text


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
    counts = survey.field(field.name).counts
    usual = sum(count for text, count in counts.items() if text[0].isupper())
    odd = sum(count for text, count in counts.items() if _is_lower_case(text))
    if survey.is_page or usual < _FEWEST_FOR_A_HABIT or odd > _RARE * usual:
        return None
    advice = f"{usual:,} of {counts.total():,} start with a capital, so give it one unless the item itself has none"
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
    passes("dc.title", "Untitled", beside={"dc.type": "Image"}),
    passes("dc.title", "1984"),
    passes("dc.title", "Article 19"),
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
    coded = Problem(f"{field.label} is a file name or an identifier", advice)
    general = Problem(f"{field.label} does not say what the item is", advice, at_most="note")
    lists_files = _lists_files(survey)

    def check(text: str) -> Problem | None:
        if titles.is_file_name(text) or titles.is_code(text):
            is_sure = not survey.is_page and (
                len(text) >= _SHORTEST_SURE_CODE or "_" in text or titles.is_file_name(text)
            )
            return None if lists_files else coded._replace(at_most=None if is_sure else "note")
        if survey.is_page or len(text) > _LONGEST_GENERIC:
            return None
        # “Item 7” says no more than “Item”, but “Article 19” and “Report 1950” name something.
        return general if plain_words(text) in phrases("numbered" if text[-1].isdigit() else "generic") else None

    def of_value(text: str, group: RecordGroup) -> Problem | None:
        if len(text) <= _LONGEST_GENERIC and not survey.is_page and plain_words(text) in phrases("untitled"):
            return general if any(kind in group.type for kind in phrases("writings")) else None
        return check(text)

    return (once_or_each(survey, survey.field(field.name), check) or Habit())._replace(value=of_value)


@habit_rule(
    "uninformative-description",
    "warning",
    fails("dc.description", "thumbnail"),
    passes("dc.description", "Thumbnail sketch of a heron"),
    kinds=["prose"],
    aspect="completeness",
)
def uninformative_description(field: FieldContext, survey: Survey) -> Habit | None:
    """A description is a repository's word for one of the item's files, such as “thumbnail”.

    It usually comes of a wrong mapping in an export. It is a note unless most records have it. Sheets that have rows
    for files are left alone.
    """
    own, advice = survey.field(field.name), "it describes a file and not the item, so remove it or mend the export"
    found = Problem(f"{field.label} is a system's word for a file", advice)
    short = (text for text in own.counts if len(text) <= _LONGEST_GENERIC)
    problems = {text: found for text in short if plain_words(text) in phrases("system")}
    return once_or_each(survey, own, problems.get, alone="note") if problems and not _lists_files(survey) else None
