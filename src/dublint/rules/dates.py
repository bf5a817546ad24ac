"""Dates."""

import re
from collections.abc import Callable

from dublint.model import Message, Option, Trait
from dublint.rules.rule import FieldContext, Problem, ValueCheck, fails, passes, safe, suggested, value_rule
from dublint.values import dates
from dublint.values.date_spellings import read_date

_FORMS_IN_WORDS = {
    "edtf": "in a standard form, such as YYYY-MM-DD",
    "edtf-level-2": "in a standard form, such as YYYY-MM-DD",
    "w3cdtf": "as YYYY, YYYY-MM or YYYY-MM-DD",
    "w3cdtf-or-range": "as YYYY, YYYY-MM, YYYY-MM-DD or a range of those",
    "year-month-day": "as YYYY, YYYY-MM or YYYY-MM-DD",
}
_TWO_YEARS = re.compile(r"\d{4}(?:\D+\d{4}|[-/]\d\d$)")
_EMBARGO_END = "info:eu-repo/date/embargoEnd/"
_PLAIN = "date-form: year-month-day"


def _accepts(field: FieldContext) -> Callable[[str], bool]:
    in_form = dates.DATE_FORMS[field.spec.date_form]
    in_contentdm = field.spec.date_form.startswith("edtf") and Trait.CONTENTDM in field.traits
    return lambda text: in_form(text) or (in_contentdm and dates.is_contentdm_date(text))


def _date_in(field: FieldContext) -> Callable[[str], str]:
    """OpenAIRE gives the end of an embargo as an address among an item's dates."""
    takes_embargo = field.profile.meaning(field.name) not in ("dc.date.issued", "dc.date.created")
    return lambda text: text.strip().removeprefix(_EMBARGO_END) if takes_embargo else text.strip()


@value_rule(
    "impossible-date",
    "error",
    fails("dc.date.issued", "2021-02-30"),
    fails("dc.date.issued", "31 June 1990"),
    fails("dc.date.created", "1930/1921"),
    passes("dc.date.issued", "2020-02-29"),
    kinds=["date"],
)
def impossible_date(field: FieldContext) -> ValueCheck:
    """A date does not exist, or a range ends before it starts."""
    accepts, date_in = _accepts(field), _date_in(field)

    def check(text: str) -> Problem | None:
        reading = None if accepts(date := date_in(text)) else read_date(date, field.date_order)
        if not reading or not reading.impossible:
            return None
        fix = suggested(text.replace(date, reading.best_guess)) if reading.best_guess else None
        return Problem(f"{field.label} is not a real date", f"{reading.impossible}, so check it against the item", fix)

    return check


@value_rule(
    "date-format",
    "warning",
    fails("dc.date.issued", "3rd May 1904", "1904-05-03"),
    fails("dc.date.issued", "04/05/1962"),
    fails("dc.date.created", "ca. 1935", "1935~"),
    fails("dc.date.created", "[17--?]", "17XX?"),
    fails("dc.date.issued", "[1983]", "1983", _PLAIN),
    fails("dc.date.issued", "198-", None, _PLAIN),
    fails("dc.date.issued", "1912-13", "1912/1913"),
    fails("dc.date.issued", "1920-21"),
    passes("dc.date.created", "1921/1923-05"),
    passes("dc.date.created", "[1667,1668,1670..1672]", "date-form: edtf-level-2"),
    passes("dc.date", "info:eu-repo/date/embargoEnd/2015-12-31"),
    passes("dc.date.accessioned", "2005-01-04T18:08:50Z"),
    kinds=["date"],
    cleans=True,
    judges_form=True,
)
def date_format(field: FieldContext) -> ValueCheck:
    """A date is not written in the field's `date-form`.

    The usual form is W3CDTF or EDTF levels 0 and 1, and in CONTENTdm's files also its own ranges and lists. The fix
    is safe when the date has only one reading, and suggested when it takes EDTF's marks or drops a doubt. The order
    of day and month is never guessed: give `date-order` in the profile or on the command line. A value such
    as `1920-21` is a season in EDTF, but most often means two years, so it gets a warning and no fix.
    """
    accepts, date_in = _accepts(field), _date_in(field)
    problem = f"{field.label} is not written {_FORMS_IN_WORDS[field.spec.date_form]}"

    def check(text: str) -> Problem | None:
        text = text.strip()
        if accepts(date_in(text)):
            years = dates.two_years(text)
            advice = f"write {years} for two years. As it stands, EDTF makes it a season or other part of {text[:4]}"
            return Problem(f"{field.label} has two readings", advice, at_most="warning") if years else None
        reading = read_date(text, field.date_order)
        if reading.exact and accepts(reading.exact):
            return Problem(problem, f"write {reading.exact}", safe(reading.exact))
        for likely in filter(None, (reading.marked, reading.best_guess)):
            if accepts(likely):
                return Problem(problem, f"write {likely} if that is what it means", suggested(likely))
        if reading.doubt:
            hint = Message(Option("date-order", " or give ")) if read_date(text, "day-first").exact else ""
            return Problem(problem, f"{reading.doubt}, so check it against the item" + hint)
        if field.spec.date_form.startswith("edtf"):
            return Problem(problem, "write YYYY, YYYY-MM or YYYY-MM-DD, with ~ for “about” or / for a range")
        return Problem(problem, "enter one date" if _TWO_YEARS.search(text) else "enter your best guess at the year")

    return check


@value_rule(
    "date-precision",
    "warning",
    fails("dc.date.issued", "2009-05-12", None, "date-precision: year"),
    fails("dc.date.issued", "1983", None, "date-precision: month"),
    passes("dc.date.issued", "1983-04-02", "date-precision: month"),
)
def date_precision(field: FieldContext) -> ValueCheck | None:
    """A date is more or less exact than `date-precision` asks.

    There is no fix: adding a month takes the item, and dropping one loses a fact.
    """
    if not field.spec.date_precision:
        return None
    enough, problem, advice = {
        "year": (("year",), "should be a year alone", "write YYYY"),
        "month": (("month", "day"), "should include the month", "write YYYY-MM"),
        "day": (("day",), "should be a full date", "write YYYY-MM-DD"),
    }[field.spec.date_precision]
    found = Problem(f"{field.label} {problem}", advice)
    return lambda text: None if dates.precision(text) in (None, *enough) else found
