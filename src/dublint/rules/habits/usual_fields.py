"""Fields that like records have."""

import re
from collections.abc import Callable, Iterable
from itertools import islice
from statistics import median
from typing import NamedTuple

from dublint.model import Fix, Severity, Trait
from dublint.profile import Profile, element_of
from dublint.rules.habits.like_records import (
    FEWEST_FELLOWS,
    FEWEST_RECORDS,
    Share,
    Shares,
    fields_headed,
    sheet,
    topic_of,
)
from dublint.rules.rule import FieldContext, Habit, Problem, habit_rule
from dublint.rules.survey import FieldSurvey, RecordGroup, Survey, full_length
from dublint.values.keys import words
from dublint.values.languages import from_code
from dublint.values.shapes import site_of
from dublint.values.text_language import other_language
from dublint.values.word_lists import words as listed_words

# Shares of like records that have a field.
USUAL = 0.8
VERY_USUAL = 0.9
OVERWHELMING = 0.95
NEARLY_ALL = 0.98

FEWEST_TO_BE_SURE = 30  # like records with the field, for a warning
MOST_LISTED = 200  # records that get a note each, where most of the file lacks the same thing
FIELDS_OF_A_LIST = 4  # or fewer. Such a sheet was not meant to describe its items.
FIELDS_OF_A_FULL_RECORD = 12
FEWEST_IN_A_LANGUAGE = 5  # titles
_MOST_TITLES_READ = 1000
SHORTEST_ABSTRACT = 150  # characters

# Beside the topics of `topic_of`, these are seldom left out on purpose by a collection that gives them.
_MAIN_MEANINGS = ("dc.publisher", "dc.contributor.advisor", "dc.relation.ispartof")
_LESSER_MEANINGS = ("dc.contributor", "dc.contributor.editor", "dc.date.copyright", "dc.date.submitted")
_ANY_ITEM_HAS = ("date", "identifier", "rights", "subject", "type")
_PERIOD = "dc.coverage.temporal"
_DATE = re.compile(r"(?:ca?\. ?)?(?:(?:1\d|20)\d\d(?:-\d\d){0,2}|\d\d?[./]\d\d?[./]\d{4})")


def _siblings(field: FieldContext, survey: Survey) -> list[str]:
    """The source's other fields that could hold what this one holds."""
    profile, topic = field.profile, topic_of(field.profile, field.name)
    meaning = profile.meaning(field.name)

    def is_sibling(name: str) -> bool:
        other = profile.meaning(name)
        if other == meaning or (topic and topic == topic_of(profile, name)):
            return True
        return not field.spec.supplied and other == element_of(meaning)  # an advisor among the plain contributors

    return [name for name in survey.fields if name != field.name and is_sibling(name)]


def _stand_ins(field: FieldContext, survey: Survey) -> list[str]:
    """The siblings that records mostly use in place of the field. The others are used beside it, for other things."""
    own = survey.field(field.name).records

    def stands_in(name: str) -> bool:
        other, meanings = survey.field(name), (field.profile.meaning(field.name), field.profile.meaning(name))
        if meanings == ("dc.description.abstract", "dc.description") and _usual_length(other) < SHORTEST_ABSTRACT:
            return False
        without = survey.having([field.name, name]).total() - own
        # Several columns may be guessed to mean one thing, and yet each have its own job.
        is_synonym = meanings[0] == meanings[1] and field.profile.knows(name) and field.profile.knows(field.name)
        return is_synonym or 2 * without > other.records

    return [name for name in _siblings(field, survey) if stands_in(name)]


def _usual_length(values: FieldSurvey) -> float:
    return median(map(full_length, values.counts)) if values.counts else 0


def _commonest(survey: Survey, names: Iterable[str]) -> str:
    return min(names, key=lambda name: (-survey.field(name).records, name))


def _is_settled(profile: Profile, names: Iterable[str]) -> bool:
    """Whether the profile asks for one of these fields or a synonym, so that another rule reports its absence."""
    meanings = set(map(profile.meaning, names))
    return any(
        spec.obligation in ("required", "recommended")
        and not spec.supplied
        and not meanings.isdisjoint(map(profile.meaning, (name, *spec.one_of)))
        for name, spec in profile.fields.items()
    )


class _Usage:
    """How far like records agree in having a field, or one that stands in for it."""

    def __init__(self, field: FieldContext, survey: Survey) -> None:
        self.names = [field.name, *_stand_ins(field, survey)]
        self._shares = Shares(survey, survey.having(self.names))
        self._topic = topic_of(field.profile, field.name)
        meaning = field.profile.meaning(field.name)
        self.is_main = meaning in _MAIN_MEANINGS or (self._topic is not None and meaning not in _LESSER_MEANINGS)

    def habit(self, group: RecordGroup) -> Share | None:
        """The share of like records that have the field, if it is enough for its absence to be worth a word."""
        whole = self._shares.whole
        if self._topic == "rights" and whole.part <= 0.5:
            return None  # another rule says so once, for the file
        if self._goes_its_own_way(group):
            return whole if self._topic in _ANY_ITEM_HAS and whole.part >= VERY_USUAL else None
        share = self._shares.of_fellows(group)
        # Among many small groups, some have a field four times in five by chance.
        least = OVERWHELMING if not self.is_main else USUAL if whole.part >= USUAL else VERY_USUAL
        return share if share.part >= least else None

    def is_overwhelming(self, group: RecordGroup) -> bool:
        """Whether so many like records have the field that its absence is hardly chance or choice."""
        share = self._shares.of_fellows(group)
        if self._goes_its_own_way(group) or self._shares.of_type(group).total < FEWEST_FELLOWS:
            return False
        if not self.is_main and self._shares.whole.part < VERY_USUAL:
            return False
        return share.having >= FEWEST_TO_BE_SURE and share.part >= (OVERWHELMING if self.is_main else NEARLY_ALL)

    def _goes_its_own_way(self, group: RecordGroup) -> bool:
        """Whether the group's type or collection mostly does without the field, as books among articles may."""
        shares = self._shares
        if (own := shares.of_group(group)).total >= FEWEST_FELLOWS:
            return own.part < 0.5
        of_type, of_collection = shares.of_type(group), shares.of_collection(group)
        if of_type.total < shares.whole.total and of_type.part < 0.5:
            return True
        return 1 < of_collection.total < FEWEST_FELLOWS and of_collection.part < 0.5


def _groups_of(types: Iterable[str], profile: Profile, survey: Survey) -> set[RecordGroup]:
    """The groups whose type is in one of these word lists. Records with advisors are theses, whatever their type."""
    endings = tuple(f"{word}{plural} " for key in types for word in listed_words("habits", key) for plural in ("", "s"))
    advised = survey.having([name for name in survey.fields if profile.meaning(name) == "dc.contributor.advisor"])

    def is_listed(type: str) -> bool:
        phrase = " ".join([*words(type), ""])
        # A newspaper's articles are often unsigned.
        return any(ending in phrase for ending in endings) and ("textual" in types or "news" not in phrase)

    return {group for group, count in survey.groups.items() if 2 * advised[group] > count or is_listed(group.type)}


@habit_rule(
    "missing-usual",
    "warning",
    sheet(True, "dc.publisher", ["Quay Press"] * 9 + [""]),
    sheet(False, "dc.publisher", ["Quay Press"] * 6 + [""] * 4),
    sheet(False, "dc.type,dc.identifier.issn", ["Article,2049-3630"] * 9 + ["Book,"]),
    aspect="completeness",
)
def missing_usual(field: FieldContext, survey: Survey) -> Habit | None:
    """A record lacks a field that nearly all like records have.

    Records are alike if they have the same type and collection, and objects are compared apart from pages. It is a
    warning when at least 95% of 30 or more have the field, and a note from 80%. A field that not every item needs,
    such as a note or an unrecognised column, takes 98% and 95%. A missing creator is a warning only for theses and
    articles, since other works are often anonymous. A field that records use in its place will do, such as
    dc.language.iso for dc.language. Fields that the profile requires or recommends have rules of their own.
    """
    own = survey.field(field.name)
    if survey.records < FEWEST_RECORDS or own.records == survey.records or field.spec.obligation == "required":
        return None
    if field.spec.supplied and field.stage == "new":
        return None
    usage = _Usage(field, survey)
    if _commonest(survey, usage.names) != field.name or _is_settled(field.profile, usage.names):
        return None
    if survey.is_page and not usage.is_main:
        return None
    topic = topic_of(field.profile, field.name)
    companions = {*_siblings(field, survey)} - {*usage.names} if topic else set()
    usual = {name for name, other in survey.fields.items() if other.records >= USUAL * survey.records}
    leader = _commonest(survey, [field.name, *companions])
    parents = fields_headed(survey, "parent-headings")
    is_due = _groups_of(["scholarly"], field.profile, survey) if topic == "creator" else survey.groups

    def absent(fields: frozenset[str], group: RecordGroup) -> Problem | None:
        if not fields.isdisjoint(usage.names) or not (share := usage.habit(group)):
            return None
        if leader not in fields and leader != field.name:
            return None  # it has no rights, say, and the commoner of the two fields for them tells it
        is_part = survey.is_page or not fields.isdisjoint(parents)
        if is_part and 2 * len(usual & fields) <= len(usual):
            return None  # a bare page, which its object describes
        has_something_like_it = topic != "description" and not fields.isdisjoint(companions)
        is_sure = usage.is_overwhelming(group) and group in is_due and not (is_part or has_something_like_it)
        return Problem(f"{field.label} is missing", f"{share} have one", at_most=None if is_sure else "note")

    return Habit(absent=absent)


def _can_move(profile: Profile, text: str, name: str, target: str) -> bool:
    """Whether the value would say in the target field what it says where it is."""
    meaning, its_meaning = profile.meaning(name), profile.meaning(target)
    kind = profile.spec(target).kind
    if kind == "language-code":
        return from_code(text) is not None
    if kind == "uri":
        return site_of(text) is not None
    return meaning == its_meaning or kind == "language" or meaning == "dc.date"


@habit_rule(
    "unusual-field",
    "warning",
    sheet(True, "dc.language,dc.language.iso", ["eng,"] * 9 + [",fre"], fixed="fre"),
    sheet(False, "dc.contributor.author,dc.contributor.editor", ['"Lind, Ada",'] * 9 + [',"Orr, Tom"']),
    aspect="consistency",
)
def unusual_field(field: FieldContext, survey: Survey) -> Habit | None:
    """A record has a value in one field, where like records use a sister field for the same thing.

    Searches, browse lists and harvesters then miss it. The fix moves the value where that can't change what it says.
    It is a warning for two fields with one meaning, when at most one record in ten uses the rarer.
    """
    profile, meaning = field.profile, field.profile.meaning(field.name)
    if survey.records < FEWEST_RECORDS or not (siblings := _siblings(field, survey)):
        return None
    target = _commonest(survey, [field.name, *siblings])
    its_meaning = profile.meaning(target)
    is_same = meaning == its_meaning or topic_of(profile, field.name) == "language"
    if target == field.name or field.spec.use_instead or not profile.spec(target).is_entered:
        return None
    # An editor is not an author, and a heading from one list is not a heading from another.
    is_sister = (
        meaning == element_of(its_meaning)
        or topic_of(profile, field.name) == "rights"
        or its_meaning == "dc.date"
        or (meaning, its_meaning) == ("dc.description.abstract", "dc.description")
    )
    if not is_same and (not is_sister or _is_settled(profile, [target])):
        return None
    with_own, with_target = survey.having([field.name]), survey.having([target])
    either = survey.having([field.name, target])
    shares, own_shares = Shares(survey, with_target), Shares(survey, with_own)
    is_known = profile.knows(field.name) and profile.knows(target)
    label = f"{profile.label(target)} ({profile.spelling(target)})" if "." in target else profile.label(target)

    def value(text: str, group: RecordGroup) -> Problem | None:
        share, own_share = shares.of_fellows(group), own_shares.of_fellows(group)
        if either[group] < with_own[group] + with_target[group]:
            return None  # some of these records have both, so the two may be used for different things
        if share.having <= own_share.having or not (is_same or min(share.part, shares.of_type(group).part) >= USUAL):
            return None
        if its_meaning == "dc.description.abstract" != meaning and full_length(text) < SHORTEST_ABSTRACT:
            return None
        can_move = is_known and _can_move(profile, text, field.name, target)
        is_sure = is_same and is_known and share.having >= max(9 * own_share.having, FEWEST_FELLOWS)
        return Problem(
            f"{field.label} is not the usual field for this",
            f"{share} give it in {label}",
            Fix((text,), "suggested", target) if can_move else None,
            at_most=None if is_sure else "note",
        )

    return Habit(value=value)


class _Expected(NamedTuple):
    """Something that every cataloguer looks for in a record."""

    topic: str
    noun: str
    fields: tuple[str, ...]  # where it goes. The first that the profile has is named, if no record has any.
    reason: str
    # The word lists of the types that need it, or None if all do. Others need it where most like records have it.
    types: tuple[str, ...] | None = None
    looks_like: Callable[[str], object] | None = None  # for finding it in a column that is not understood


_EXPECTED = (
    _Expected("subject", "subject or keyword", ("dc.subject",), "readers search and browse by subject"),
    _Expected(
        "description",
        "abstract or description",
        ("dc.description.abstract", "dc.description"),
        "readers and search engines learn from it what the item is",
        looks_like=lambda text: full_length(text) >= SHORTEST_ABSTRACT,
    ),
    _Expected(
        "date",
        "date",
        ("dc.date.issued", "dc.date.created", "dc.date"),
        "even a year or a span of years lets an item be sorted and cited",
        looks_like=_DATE.fullmatch,
    ),
    _Expected("type", "type", ("dc.type",), "readers and harvesters filter by type"),
    _Expected(
        "creator",
        "author or creator",
        ("dc.contributor.author", "dc.creator"),
        "a work is found and cited by who made it",
        ("scholarly",),
    ),
    _Expected(
        "language",
        "language",
        ("dc.language.iso", "dc.language"),
        "readers and harvesters filter texts by language",
        ("scholarly", "textual"),
        lambda text: len(text) <= len("en_US") and from_code(text),
    ),
    _Expected(
        "identifier",
        "identifier",
        ("dc.identifier",),
        "a published record needs an address that leads to the item",
        looks_like=site_of,
    ),
    _Expected("format", "format", ("dc.format",), "readers need to know what kind of file they will get", ()),
    _Expected("rights", "rights statement", ("dc.rights",), "readers need to know what they may do with the item"),
)
_SUBJECT, _DESCRIPTION = _EXPECTED[:2]


def _unknown_fields(profile: Profile, survey: Survey) -> list[str]:
    return [name for name in survey.fields if not profile.knows(name) and not profile.meaning(name).startswith("dc.")]


def _holders(expected: _Expected, profile: Profile, survey: Survey) -> list[str]:
    """The source's fields that hold the thing, or may."""

    def holds(name: str) -> bool:
        meaning = profile.meaning(name)
        if expected.topic in ("identifier", "rights"):
            return expected.topic in meaning
        return topic_of(profile, name) == expected.topic or (expected.topic, meaning) == ("date", _PERIOD)

    unknown = _unknown_fields(profile, survey)
    return [
        name for name, own in survey.fields.items() if holds(name) or (name in unknown and _hints(expected, name, own))
    ]


def _sure_holders(expected: _Expected, profile: Profile, survey: Survey) -> list[str]:
    """As `_holders`, but where half of the records use a field that is meant for the thing, no other stands in."""
    holders = _holders(expected, profile, survey)
    meant = [name for name in holders if topic_of(profile, name) == expected.topic]
    is_used = expected.topic in ("date", "language", "type") and 2 * survey.having(meant).total() >= survey.records
    return meant if is_used else holders


def _hints(expected: _Expected, name: str, values: FieldSurvey) -> bool:
    """Whether a column that is not understood has the heading or the values of the thing."""
    starts = tuple(listed_words("habits", f"heading-{expected.topic}"))
    if any(word.startswith(starts) for word in words(name)) or expected.topic in name:
        return True
    sample, looks_like = list(values.counts)[:FEWEST_FELLOWS], expected.looks_like
    return looks_like is not None and 2 * sum(1 for text in sample if looks_like(text)) > len(sample)


def _shows_whole_records(profile: Profile, survey: Survey) -> bool:
    """A batch that edits some fields of DSpace's items has no title or no Handle, and says nothing of the rest."""
    meanings = {profile.meaning(name) for name in survey.fields}
    is_edit = Trait.DSPACE_BATCH in survey.traits and survey.stage != "new" and "dc.identifier.uri" not in meanings
    return "dc.title" in meanings and not (survey.partial or survey.is_page or is_edit)


def _named_field(expected: _Expected, profile: Profile, survey: Survey) -> str | None:
    """The field that the finding is about. None if the profile has no place for the thing, or rules it out."""
    if own := [name for name in survey.fields if topic_of(profile, name) == expected.topic]:
        return _commonest(survey, own)
    plain = [] if Trait.DSPACE_BATCH in survey.traits else [name for name in expected.fields if name.count(".") == 1]
    for name in (
        *(column.field for column in survey.columns if column.field in expected.fields),
        *plain,
        *expected.fields,
    ):
        if (spec := profile.fields.get(name or "")) and spec.is_entered and spec.obligation != "discouraged":
            return name
    return None


def _is_most(count: int, survey: Survey) -> bool:
    """Whether so many records are alike in something that it is best said once, for the file."""
    return count >= (2 / 3 if count > MOST_LISTED else VERY_USUAL) * survey.records


def _lacks(expected: _Expected, profile: Profile, survey: Survey) -> bool:
    return _is_most(survey.records - survey.having(_holders(expected, profile, survey)).total(), survey)


def _is_mostly_scholarly(profile: Profile, survey: Survey) -> bool:
    return _is_most(sum(survey.groups[group] for group in _groups_of(["scholarly"], profile, survey)), survey)


def _has_only_stock_notes(profile: Profile, survey: Survey) -> bool:
    """Whether the one field for descriptions holds short notes that many records share, where abstracts are due."""
    names = _holders(_DESCRIPTION, profile, survey)
    if [*map(profile.meaning, names)] != ["dc.description"]:
        return False
    own = survey.field(names[0])
    is_stock = 2 * len(own.counts) < own.counted and max(map(full_length, own.counts)) < 2 * SHORTEST_ABSTRACT
    return is_stock and _is_mostly_scholarly(profile, survey)


def _mixes_languages(profile: Profile, survey: Survey) -> bool:
    """Whether some titles are plainly in English and others plainly not."""
    names = [name for name in survey.fields if profile.meaning(name) == "dc.title"]
    titles = [[text] for name in names for text in islice(survey.field(name).counts, _MOST_TITLES_READ)]
    in_another = sum(other_language("en", title, []) is not None for title in titles)
    in_english = sum(other_language("fr", title, []) == "en" for title in titles)
    return min(in_english, in_another) >= FEWEST_IN_A_LANGUAGE


def _is_serious(expected: _Expected, field: FieldContext, survey: Survey) -> bool:
    """Whether a whole collection's lack of the thing is a fault, and not a choice that a sound one may make."""
    profile, is_harvested = field.profile, field.stage == "harvested"
    if sum(spec.obligation == "required" for spec in profile.fields.values()) > 1:
        return False  # a profile that asks for more than a title has decided what its records need
    if len(survey.fields) <= FIELDS_OF_A_LIST and not is_harvested:
        return False
    is_full = len(survey.fields) >= FIELDS_OF_A_FULL_RECORD
    if expected is _SUBJECT:
        return _lacks(_DESCRIPTION, profile, survey) or _has_only_stock_notes(profile, survey)
    if expected is _DESCRIPTION:
        return _lacks(_SUBJECT, profile, survey) or (is_full and _is_mostly_scholarly(profile, survey))
    if expected.topic == "language":
        return is_harvested or (is_full and _is_mostly_scholarly(profile, survey)) or _mixes_languages(profile, survey)
    return True


def _lack_of_the_whole(expected: _Expected, field: FieldContext, survey: Survey, lacking: int) -> Habit:
    where = "any record" if lacking == survey.records else "most records"
    has_unknown = _unknown_fields(field.profile, survey)
    advice = expected.reason + (". If an unrecognised column holds it, match that column" if has_unknown else "")
    at_most: Severity | None = None if _is_serious(expected, field, survey) else "note"
    return Habit(column=Problem(f"No {expected.noun} in {where}", advice, at_most=at_most), records=lacking)


@habit_rule(
    "missing-expected",
    "warning",
    sheet(True, "dc.type,dc.date,dc.creator,dc.publisher", ['Image,1931,"Lind, Ada",Quay Press'] * 10),
    sheet(False, "dc.type,dc.date,dc.subject,dc.description", ["Image,1931,Mills,Seen from the weir."] * 10),
    fields=[name for expected in _EXPECTED for name in expected.fields],
    aspect="completeness",
)
def missing_expected(field: FieldContext, survey: Survey) -> Habit | None:
    """Many records lack something that every cataloguer expects, although the profile does not ask for it.

    That is a subject, an abstract or description, a date and a type; an author for theses and articles; a language for
    texts; an identifier in harvested records; and a creator, a format or rights where most like records have them. Each
    record gets a note. Where nearly the whole file lacks one, it is said once, as a warning. That too is only a note
    under a profile that requires more than a title, for a sheet of up to four columns, and for what a sound collection
    may do without: subjects beside abstracts, descriptions beside subjects, and a language, unless the titles are in
    several languages or the records are harvested. Theses and articles with twelve fields or more need both an abstract
    and a language. Nothing is said of pages, of fewer than ten records, of a batch that edits only some fields, or
    where an unrecognised column may hold the thing.
    """
    profile, topic = field.profile, topic_of(field.profile, field.name)
    expected = next((one for one in _EXPECTED if one.topic == topic), None)
    if not expected or survey.records < FEWEST_RECORDS or field.name != _named_field(expected, profile, survey):
        return None
    if not _shows_whole_records(profile, survey) or (topic == "identifier" and field.stage != "harvested"):
        return None
    if _is_settled(profile, [name for name in profile.fields if topic_of(profile, name) == topic]):
        return None
    may_be_anywhere = expected in (_SUBJECT, _DESCRIPTION) or field.name not in survey.fields
    if may_be_anywhere and 2 * len(_unknown_fields(profile, survey)) > len(survey.fields):
        return None  # too little of the file is understood to say that nothing in it holds the thing
    holders = _sure_holders(expected, profile, survey)
    having = survey.having(holders)
    due = set(survey.groups)
    if expected.types is not None:
        customary = {group for group, count in survey.groups.items() if 2 * having[group] > count >= FEWEST_RECORDS}
        due = customary | (_groups_of(expected.types, profile, survey) if expected.types else set())
    lacking = sum(survey.groups[group] - having[group] for group in due)
    if _is_most(lacking, survey) and topic != "rights":
        return _lack_of_the_whole(expected, field, survey, lacking)
    if expected is _DESCRIPTION and _has_only_stock_notes(profile, survey):
        advice = f"{field.label} holds only short notes that many records share"
        at_most: Severity | None = None if _is_serious(expected, field, survey) else "note"
        return Habit(column=Problem("No abstract in any record", advice, at_most=at_most))
    if not lacking or (topic == "rights" and 2 * lacking >= survey.records):
        return None  # another rule says once that the file has no rights
    shares, usage = Shares(survey, having), _Usage(field, survey)
    excuses = {*holders, *fields_headed(survey, "parent-headings")}

    def absent(fields: frozenset[str], group: RecordGroup) -> Problem | None:
        if group not in due or not fields.isdisjoint(excuses) or usage.habit(group):
            return None
        share = shares.of_fellows(group)
        lack = share._replace(having=share.total - share.having)
        return Problem(f"No {expected.noun}", f"{lack} have none. {expected.reason.capitalize()}", at_most="note")

    return Habit(absent=absent)
