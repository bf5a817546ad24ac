"""Dates that are well written, and unlikely to be true."""

import re
from collections.abc import Sequence
from datetime import date

from dublint.model import Record, Trait
from dublint.rules.habits.said_once import once_or_each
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
from dublint.rules.survey import Survey
from dublint.values import dates

_ISSUED, _CREATED, _ACCESSIONED = "dc.date.issued", "dc.date.created", "dc.date.accessioned"
_DIGITAL = "dc.date.digital"
_MAY_LIE_AHEAD = re.compile("available|valid|embargo|expir|release|until|end|lift|review")
# The days from which programs count, and what they store for “never”.
_DEFAULT_DAYS = ("0001-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01", "1970-01-01")
_EPOCH_WEST_OF_GREENWICH = "1969-12-31T"
_LONGEST_EMBARGO = 100  # years
_ERAS = {"Buddhist": 543, "Hebrew": 3760}  # how many years they are ahead
_FIRST_DIGITAL_YEAR = 1980
_FEWEST_REPEATS = 3  # of a default day, for a warning
_FEWEST_FIRSTS = 5
_SHARE_OF_FIRSTS = 0.2  # of the full dates. By chance it is one in 365.
_YEARS_IN_PRESS = 2  # between the deposit of an accepted paper and its publication
_SPAN = re.compile(r"(1[5-9]\d\d|20\d\d) ?[-–/] ?(1[5-9]\d\d|20\d\d)", re.ASCII)


def _sheet(*days: str) -> str:
    return f"dc.title,{_ISSUED}\n" + "".join(f"Mill {number},{day}\n" for number, day in enumerate(days, 1))


def _may_lie_ahead(field: FieldContext) -> bool:
    """Whether the field is for the end of an embargo or the like. Such local fields have only their names to tell."""
    return _MAY_LIE_AHEAD.search(f"{field.name} {field.profile.meaning(field.name)}") is not None


def _is_first_of_january(text: str) -> bool:
    return text[4:10] == "-01-01"


def _pads_years(survey: Survey, name: str) -> bool:
    """Whether far more of a field's full dates are a 1 January than chance would have it, in several years."""
    own = survey.field(name)
    days = {text: count for text, count in own.counts.items() if len(text) >= 10 and text[4] == text[7] == "-"}
    firsts = {text: count for text, count in days.items() if _is_first_of_january(text)}
    # Simple Dublin Core has the two times of deposit beside each date of issue.
    total = min(sum(days.values()), own.counted)
    # A quarterly or half-yearly serial comes out as often on the first of July.
    in_july = sum(count for text, count in days.items() if text[4:10] == "-07-01")
    is_common = sum(firsts.values()) >= max(_FEWEST_FIRSTS, _SHARE_OF_FIRSTS * total, 2 * in_july)
    return is_common and len({text[:4] for text in firsts if text[:10] not in _DEFAULT_DAYS}) > 1


def _runs_backwards(text: str) -> bool:
    """Round years, as in 2000-1500, are probably before the common era."""
    span = _SPAN.fullmatch(text)
    return span is not None and span[1] > span[2] and not all(year.endswith(("00", "50")) for year in span.groups())


@habit_rule(
    "unlikely-year",
    "warning",
    fails(_ISSUED, "2204"),
    fails(_ISSUED, "0219-05-02"),
    fails(_ACCESSIONED, "1921-05-02T10:15:00Z"),
    fails("dc.coverage.temporal", "1945-1939"),
    passes("dc.date.available", "2090-01-31"),
    passes(_CREATED, "0950"),
)
def unlikely_year(field: FieldContext, survey: Survey) -> Habit | None:
    """A year lies in the future, or too far back for what it dates. Or a period ends before it starts.

    Next year is allowed, and so is any end of an embargo. A year before 1000 gets a note, where it has a month or
    the rest of the column is modern. So does a year that seems to be of the Buddhist or the Hebrew calendar.
    """
    meaning, own = field.profile.meaning(field.name), survey.field(field.name)
    if meaning in ("dc.coverage", "dc.coverage.temporal"):
        backwards = Problem(f"{field.label} ends before it starts", "check both years")
        return once_or_each(survey, own, lambda text: backwards if _runs_backwards(text) else None)
    if field.spec.kind != "date":
        return None
    next_year = date.today().year + 1
    may_lie_ahead = _may_lie_ahead(field)
    has_embargoes = meaning == "dc.date" and Trait.SIMPLE in field.traits
    is_digital = meaning in (_ACCESSIONED, _DIGITAL)
    is_modern = 2 * sum(count for text, count in own.counts.items() if text >= "15") > own.counts.total()

    def check(text: str) -> Problem | None:
        if not (text[:4].isascii() and text[:4].isdigit()) or len(text) < 4 or text[4:5].isdigit():
            return None
        if (year := int(text[:4])) > next_year and not may_lie_ahead:
            problem = f"{field.label} is in the future"
            for era, ahead in _ERAS.items():
                if next_year - 100 < year - ahead <= next_year:
                    advice = f"if it is a {era} year, write {year - ahead}, since harvesters expect the common era"
                    return Problem(problem, advice, at_most="note")
            # Among pooled dates, a full one may be the end of an embargo.
            if has_embargoes and len(text) >= 10:
                return Problem(problem, "check it", at_most="note") if year > next_year + _LONGEST_EMBARGO else None
            return Problem(problem, "check it against the item") if year != 9999 else None
        if text[:10] in _DEFAULT_DAYS or text.startswith(_EPOCH_WEST_OF_GREENWICH):
            return None
        if is_digital and year < _FIRST_DIGITAL_YEAR:
            return Problem(f"{field.label} is too early", "it should date the digital item, and not the original")
        if year < 1000 and (is_modern or dates.precision(text) in ("month", "day")):
            return Problem(f"{field.label} is too early", "check the year against the item", at_most="note")
        return None

    return once_or_each(survey, own, check)


@habit_rule(
    "default-date",
    "warning",
    fails(_ISSUED, "1970-01-01T00:00:00Z"),
    fails(_CREATED, "1900-01-01"),
    fails(_ISSUED, "9999"),
    passes(_CREATED, "1900||1970-01-02"),
    passes("dc.date.available", "9999-12-31"),
    kinds=["date"],
    aspect="completeness",
)
def default_date(field: FieldContext, survey: Survey) -> Habit | None:
    """A date is one that programs store when they are given none, such as 1900-01-01, 1970-01-01 or 9999.

    An item can really be of such a day, so it gets only a note if the file has just one or two, or has other days of
    that month.
    """
    own = survey.field(field.name)
    may_lie_ahead = _may_lie_ahead(field)
    pads_years = _pads_years(survey, field.name)
    found = Problem(f"{field.label} looks like a program's default", "enter the real date, or leave it empty")

    def check(text: str) -> Problem | None:
        if text[:4] == "9999" and not text[4:5].isdigit():
            return None if may_lie_ahead else found
        if text.startswith(("0001-01-01", _EPOCH_WEST_OF_GREENWICH)):
            return found
        if text[:10] not in _DEFAULT_DAYS or (pads_years and _is_first_of_january(text)):
            return None
        has_neighbours = any(one[:7] == text[:7] and one[:10] != text[:10] for one in own.counts)
        return found if own.counts[text] >= _FEWEST_REPEATS and not has_neighbours else found._replace(at_most="note")

    return once_or_each(survey, own, check)


@habit_rule(
    "made-up-day",
    "warning",
    Example(True, _ISSUED, text=_sheet(*(f"{year}-01-01" for year in range(2001, 2006)))),
    Example(
        True,
        _ISSUED,
        text=f"dc.title,{_ACCESSIONED},{_ISSUED}\nMill towns,2011-05-02T10:15:07Z,2011-05-02T10:15:07Z\n",
    ),
    Example(False, _ISSUED, text=_sheet("2001-01-01", "2001-04-01", "2002", "2003-01")),
    kinds=["date"],
)
def made_up_day(field: FieldContext, survey: Survey) -> Habit | None:
    """A system seems to have made up the dates: many are 1 January, or the date issued is the moment of deposit.

    Some systems add 1 January to a year, and citations then show a day on which nothing happened. DSpace gave an item
    with no date of issue the time of its deposit. This is one warning if it is true of half of the records, and
    otherwise a note on each.
    """
    meaning = field.profile.meaning(field.name)
    if _may_lie_ahead(field) or field.spec.date_precision == "day":
        return None
    pads_years = _pads_years(survey, field.name)
    deposits = [own.counts for name, own in survey.fields.items() if field.profile.meaning(name) == _ACCESSIONED]
    if not pads_years and not (meaning == _ISSUED and deposits):
        return None

    def check(text: str) -> Problem | None:
        if pads_years and _is_first_of_january(text):
            advice = "if only the year is known, give the year alone"
            return Problem(f"{field.label} is 1 January in many records", advice)
        if meaning == _ISSUED and "T" in text and any(text in times for times in deposits):
            return Problem(f"{field.label} is the moment of deposit", "give the date on the item itself")
        return None

    return once_or_each(survey, survey.field(field.name), check, alone="note")


@record_rule(
    "dates-out-of-order",
    "note",
    fails(_ISSUED, "2019", beside={_ACCESSIONED: "2009-05-02T10:15:00Z"}),
    fails(_CREATED, "2016", beside={_DIGITAL: "2006-05"}),
    passes(_ISSUED, "2010", beside={_ACCESSIONED: "2009-11-02T10:15:00Z"}),
    kinds=["date"],
    aspect="consistency",
)
def dates_out_of_order(field: FieldContext) -> RecordCheck | None:
    """An item was issued or made years after the repository took it in, or after it was scanned.

    A paper may be deposited before it is published, so two years are allowed. A year in the future is left to
    `unlikely-year`.
    """
    profile = field.profile
    if profile.meaning(field.name) not in (_ISSUED, _CREATED):
        return None
    known = {*profile.fields, *(profile.shared.fields if profile.shared else ())}
    limits = sorted(name for name in known if profile.meaning(name) in (_ACCESSIONED, _DIGITAL))
    next_year = date.today().year + 1

    def check(record: Record, _: RecordContext) -> Sequence[Problem]:
        for name in limits:
            if name not in record.fields:
                continue
            # An item that was moved to a new repository was taken in twice.
            latest = max(int(dates.year_of(value.text) or 0) for value in record.fields[name])
            year = int(dates.year_of(record.fields[field.name][0].text) or 0)
            if latest >= _FIRST_DIGITAL_YEAR and latest + _YEARS_IN_PRESS < year <= next_year:
                advice = f"{profile.label(name)} is in {latest}, so check both"
                return [Problem(f"{field.label} is later than the digital item", advice, position=0)]
        return ()

    return check
