"""Values that should tell records apart, and do not."""

import re
from collections import Counter
from itertools import takewhile

from dublint.model import Record
from dublint.rules.habits.like_records import FEWEST_RECORDS, Share, fields_headed, sheet
from dublint.rules.rule import Example, FieldContext, Habit, Problem, habit_rule
from dublint.rules.survey import FieldSurvey, Survey
from dublint.values.addresses import is_home_page
from dublint.values.keys import tidy
from dublint.values.shapes import layout, site_of
from dublint.values.wording import counted

FEWEST_SHARING = 5  # records
LARGE_SHARE = 0.2  # of the records
MOST = 0.75
NEARLY_ALL = 0.95
_DISTINCT_ENOUGH = 0.8  # different values for each record, in a field that tells records apart

_IDENTIFIERS = (
    "dc.identifier",
    "dc.identifier.other",
    "dc.identifier.slug",
    "dc.identifier.doi",
    "dc.identifier.handle",
)
# An ISSN, an ISBN (which a book's chapters share) or an ORCID iD, with or without its label.
_RIGHTLY_SHARED = re.compile(r"\D{0,20}(?:\d{4}-?\d{3}[\dXx]|(?:97[89]-?)?(?:\d-?){9}[\dXx]|(?:\d{4}-){3}\d{3}[\dX])")
_WORLDWIDE = re.compile(r"(?:https?://|urn:|ark:|doi:|hdl:|10\.\d{4,}/)", re.IGNORECASE)


def _is_identifier(field: FieldContext, survey: Survey) -> bool:
    """Whether the field should single out a record. An unrecognised column may say so in its heading."""
    if field.profile.knows(field.name):
        return field.profile.meaning(field.name) in _IDENTIFIERS
    return field.name in survey.once("identifier-headings", lambda: fields_headed(survey, "identifier-headings"))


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

    Where three quarters of a file have it, it is said once. Where a fifth has it, and at least ten records, each gets
    a note. Pages may share their object's title, and so may numbered issues. An ISSN or an ISBN is rightly shared, and
    so is a collection's number that stands beside the record's own.
    """
    own, meaning = survey.field(field.name), field.profile.meaning(field.name)
    if survey.is_page or own.counted < FEWEST_SHARING:
        return None
    is_identifier = _is_identifier(field, survey)
    is_abstract = meaning == "dc.description.abstract" and field.profile.knows(field.name)
    if not (is_identifier or is_abstract or meaning == "dc.title") or _tells_records_apart(own):
        return None
    if not is_identifier and any(
        len(survey.field(name).counts) > 1 for name in fields_headed(survey, "issue-headings")
    ):
        return None
    least = min(max(LARGE_SHARE * own.counted, FEWEST_RECORDS), max(MOST * own.counted, FEWEST_SHARING))
    shared = {
        text: count
        for text, count in own.counts.items()
        if count >= least and not (is_identifier and _is_rightly_shared(text))
    }
    if not shared:
        return None
    advice = "give each item its own"
    problems = {
        text: Problem(
            f"{field.label} is the same in many records",
            f"{Share(count, own.counted)} have it, so {advice}",
            at_most="note",
        )
        for text, count in shared.items()
    }
    commonest = next(iter(shared))
    records = round(shared[commonest] * own.records / own.counted)
    column = None
    if records >= MOST * survey.records:
        where = "every record" if records == survey.records else "most records"
        problems[commonest] = column = Problem(f"{field.label} is the same in {where}", advice)
    return Habit(column, lambda text, _: problems.get(text), records=records, example=commonest)


@habit_rule(
    "shared-identifier",
    "warning",
    sheet(True, "dc.identifier", [f"PH-{n}" for n in (*range(1, 20), 7)]),
    sheet(False, "dc.identifier", [f"Box {n // 4}" for n in range(20)]),
    aspect="consistency",
)
def shared_identifier(field: FieldContext, survey: Survey) -> Habit | None:
    """A local identifier or a file name is in a few records, although nearly every record has its own.

    One of them was probably copied from the other, and not changed. All the records that have it are reported, except
    those that have a local identifier of their own beside it. Handles and DOIs are left to `repeated-identifier`.
    """
    own = survey.field(field.name)
    if survey.is_page or own.counted < FEWEST_RECORDS or own.counts.total() == len(own.counts):
        return None
    if not _is_identifier(field, survey) or fields_headed(survey, "parent-headings"):
        return None
    local = {text: count for text, count in own.counts.items() if _is_local_number(text)}
    unique = {text for text, count in local.items() if count == 1}
    layouts = Counter(map(layout, unique))
    # A box's or a series' number is shared on purpose, and does not look like the numbers of single items.
    repeated = {
        text: count
        for text, count in local.items()
        if count > 1 and layouts[layout(text)] >= FEWEST_SHARING and not _is_rightly_shared(text)
    }
    share = Share(len(unique), len(unique) + sum(repeated.values()), "values")
    if not repeated or share.part < _DISTINCT_ENOUGH or 2 * len(unique) < own.counted:
        return None
    problems = {
        text: Problem(
            f"{field.label} is not unique",
            f"{counted(count, 'record')} have this one, while {share} are unique",
            at_most=None if share.part >= NEARLY_ALL and count < FEWEST_SHARING else "note",
        )
        for text, count in repeated.items()
    }

    def has_no_other(record: Record, _: str) -> bool:
        return not any(own.counts[tidy(text)] == 1 and not _WORLDWIDE.match(text) for text in record.texts(field.name))

    return Habit(value=lambda text, _: problems.get(text), confirms=has_no_other)


def _is_local_number(text: str) -> bool:
    return text.count(" ") < 4 and any(map(str.isdigit, text)) and not _WORLDWIDE.match(text)


@habit_rule(
    "shared-address",
    "note",
    sheet(True, "dc.identifier", [f"PH-{n}||https://quay.example/guides/7" for n in range(1, 6)]),
    sheet(False, "dc.identifier", [f"PH-{n}||https://quay.example/items/{n}" for n in range(1, 6)]),
)
def shared_address(field: FieldContext, survey: Survey) -> Habit | None:
    """One web address is an identifier of five records or more, so it leads to none of them.

    It is often the address of their collection or its finding aid. Where half of the file has it, it is said once.
    A site's home page is left to `home-page-identifier`.
    """
    own = survey.field(field.name)
    if survey.is_page or not _is_identifier(field, survey):
        return None
    common = takewhile(lambda text: own.counts[text] >= FEWEST_SHARING, own.counts)
    shared = [text for text in common if site_of(text) and not is_home_page(text)]
    if not shared or (own.counts[shared[0]] >= MOST * own.counted and not _tells_records_apart(own)):
        return None  # `same-throughout` reports an address that is nearly every record's only one
    problem = Problem(
        f"{field.label} is an address that records share",
        "give each item its own address, and put this one in Relation or Source",
    )
    is_widespread = 2 * own.counts[shared[0]] >= own.counted >= FEWEST_RECORDS
    return Habit(problem if is_widespread else None, lambda text, _: problem if text in shared else None)
