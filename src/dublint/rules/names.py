"""Names of people and places."""

import re

from dublint.model import Record
from dublint.profile.conditions import either
from dublint.rules.rule import (
    FieldContext,
    Problem,
    RecordCheck,
    RecordContext,
    ValueCheck,
    fails,
    passes,
    record_rule,
    suggested,
    value_rule,
)
from dublint.values import names, places
from dublint.values.people.evidence import NameEvidence
from dublint.values.people.forms import read_name


@value_rule(
    "name-order",
    "warning",
    fails("dc.contributor.author", "Ada K. Lind", "Lind, Ada K."),
    fails("dc.contributor.author", "Ben van Dyke Jr.", "van Dyke, Ben, Jr."),
    fails("dc.contributor.author", "Lind,Ada", "Lind, Ada"),
    fails("dc.contributor.author", "Lind, Ada; Orr, Tom", "Lind, Ada||Orr, Tom"),
    passes("dc.contributor.author", "Okoro, Ben, Jr.||Suharti||Ministry of Roads, Rail and Ports||Quay Street Press"),
    kinds=["name"],
    opt_in=True,
)
def name_order(field: FieldContext) -> ValueCheck:
    """A personal name is not written as “Last, First”.

    Organizations, single names, suffixes and life dates are left alone. The fix is only suggested, because a
    surname can have several words and a firm can bear a person's name. Where the surname can't be told, there is none.
    """
    problem = f'{field.label} is not written as "Last, First"'

    def check(text: str) -> Problem | None:
        if names.is_plainly_inverted(text):
            return None
        if ";" in text:
            people = [part.strip() for part in text.split(";")]
            if all(map(names.parse_personal, people)):
                return Problem(problem, "give each person as a value of their own", suggested(*people))
        if person := names.in_direct_order(text):
            written = read_name(text)
            parts = NameEvidence().parts(written) if written else person
            fix = suggested(parts.inverted()) if parts else None
            return Problem(problem, "put the surname first, unless it is an organization", fix)
        spaced = re.sub(r"\s*,\s*(?=[^\W\d])", ", ", text) if "," in text else text
        if spaced != text and names.parse_personal(spaced):
            return Problem(problem, "put one space after the comma, and none before it", suggested(spaced))
        return None

    return check


@value_rule(
    "place-form",
    "warning",
    fails("dc.subject", "Vermont", "Vermont (US)"),
    fails("dc.subject", "Manchester (US)"),
    passes("dc.subject", "Vermont (US)||Georgia||Tanzania"),
    kinds=["subject"],
    opt_in=True,
)
def place_form(field: FieldContext) -> ValueCheck:
    """A state of the USA lacks `(US)`, or a town there has `(US)` and not its state's code."""
    problem = f"{field.label} is not in the form for a place"

    def check(text: str) -> Problem | None:
        if (code := places.state_code(text)) and not places.country_code(text):
            state = f"{places.STATES[code]} (US)"
            return Problem(problem, f"write a state as “{state}”", suggested(state))
        place = places.coded_place(text)
        if place and place[1] == "US" and not places.state_code(place[0]) and not places.country_code(place[0]):
            return Problem(problem, "(US) follows a state's name, and a town takes its state's code")
        return None

    return check


@value_rule(
    "subdivided-subject",
    "warning",
    fails("dc.subject", "United States -- New Hampshire -- Manchester"),
    passes("dc.subject", "Low-income housing"),
    kinds=["subject"],
    opt_in=True,
)
def subdivided_subject(field: FieldContext) -> ValueCheck:
    """A keyword is a string of terms joined by `--`, as in Library of Congress headings."""
    found = Problem(f"{field.label} is a string of terms joined by --", "enter each term as a value of its own")
    return lambda text: found if re.search(r"\w\W{0,2}--\s*\w", text) else None


@record_rule(
    "place-companion",
    "warning",
    fails("dc.subject", "Manchester (NH)||Housing"),
    passes("dc.subject", "Manchester (NH)||New Hampshire (US)"),
    passes("dc.subject", "Toronto (CA)||Canada"),
    passes("dc.subject", "Artificial intelligence (AI)"),
    kinds=["subject"],
    opt_in=True,
    aspect="completeness",
)
def place_companion(field: FieldContext) -> RecordCheck:
    """A town such as `Manchester (NH)` or `Arusha (TZ)` is given without its state or country.

    A code that is both a state and a country is satisfied by either. A topic with its abbreviation is no place.
    """

    def check(record: Record, _: RecordContext) -> list[Problem]:
        present = {text.casefold() for text in record.texts(field.name)}
        problems = []
        for position, value in enumerate(record.fields[field.name]):
            place = places.coded_place(value.text.strip())
            if not place or place[1] == "US":
                continue
            wanted = places.companions(place[1])
            # A bare state name is a fault of its own.
            if present.isdisjoint(name.casefold() for term in wanted for name in (term, term.removesuffix(" (US)"))):
                usual = wanted[: 1 + (place[1] in places.STATES)]
                advice = f"add {either([f'“{term}”' for term in usual])}"
                problems.append(
                    Problem(f"{field.label} names a town without its state or country", advice, None, position)
                )
        return problems

    return check
