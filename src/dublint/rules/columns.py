"""Faults of a file as a whole: its columns, and terms that it leans on too much."""

import re
from collections.abc import Collection, Sequence

from dublint.model import CommandLineOnly, Message
from dublint.profile import Profile
from dublint.profile.guess import Guess
from dublint.profile.guessing import GUESSED_COLUMN
from dublint.profile.profile import is_field_name
from dublint.rules.rule import Example, Problem, Rule
from dublint.values.wording import is_slip

OVERUSED_SHARE = 0.1
OVERUSED_AT_LEAST = 5
MOST_EMPTY_NAMED = 10  # columns, each in a note of its own

_KINDS = {
    "name": "names", "organization": "names of organizations", "subject": "terms",
    "date": "dates", "uri": "web addresses", "doi": "DOIs", "orcid": "ORCID iDs", "isbn": "ISBNs", "issn": "ISSNs",
    "language": "languages", "media-type": "media types",
}  # fmt: skip
_STANDARD_NUMBER = re.compile(r"dc\.identifier\.[elp]is[sb]n")  # of an electronic, linked or printed edition

unknown_column = Rule(
    "unknown-column",
    "note",
    "A column, or a field of a document, is not in the profile.\n\n"
    "Its values are kept, and get the checks that all text gets. If it is a field of the profile under another "
    "heading, add the heading to that field's `columns`. "
    f"More than {MOST_EMPTY_NAMED} such columns that are empty share one note.",
    (
        Example(True, text="dc.title,local.embargo.terms\nMill towns,forever\n"),
        Example(False, text="Title,Creator\nMill towns,Suharti\n"),
    ),
)
guessed_column = Rule(
    GUESSED_COLUMN,
    "note",
    "A column is not in the profile, and is checked as what its heading or its values suggest.\n\n"
    "What would be an error in it is only a warning, and no fix becomes safe. `dublint columns` shows every guess and "
    "can save it in a profile. A profile that turns this rule off gets no guesses.",
    (
        Example(True, text="Title,Subject_AAT\nMill towns,Textile mills\n"),
        Example(False, text="Title,Cataloged by\nMill towns,Suharti\n"),
    ),
)
misspelled_column = Rule(
    "misspelled-column",
    "warning",
    "A column is not in the profile, and its heading is a letter or two from a field that is.",
    (
        Example(True, text="dc.title,dc.contributer.author\nMill towns,Suharti\n"),
        Example(True, text="Title,Creater\nMill towns,Suharti\n"),
        Example(False, text="Title,Format,Formats\nMill towns,image/tiff,image/jpeg\n"),
        Example(False, text="dc.title,dc.identifier.isni\nMill towns,0000000121032683\n"),
    ),
)
ABOUT_HEADINGS = (unknown_column, guessed_column, misspelled_column)
field_not_carried = Rule(
    "field-not-carried",
    "note",
    "A required field can't be checked, because this kind of file leaves it out.\n\n"
    "DSpace's exports omit some fields that it supplies, and simple Dublin Core has no place for local elements.",
    (
        Example(
            True, "dc.date.accessioned", settings="obligation: required, supplied: yes", text="id,dc.title\n7,Quay\n"
        ),
    ),
    aspect="completeness",
)
overused_term = Rule(
    "overused-term",
    "note",
    f"One of a field's `discouraged-terms` is in at least {OVERUSED_AT_LEAST} records and {OVERUSED_SHARE:.0%} of a "
    "file.\n\nThe term list may need a new term.",
    (
        Example(
            True, "dc.type", settings="discouraged-terms: [Other]", text="dc.type\n" + "Other\n" * OVERUSED_AT_LEAST
        ),
    ),
)


def judge_field(profile: Profile, name: str, heading: str, beside: Collection[str] = ()) -> tuple[Rule, Problem]:
    """The rule and the problem for a field that the profile lacks: it is guessed, misspelled, or merely unknown.

    `beside` has the other fields of its source.
    """
    guess, setting = profile.guess(name), profile.rule(unknown_column.name)
    is_named = is_field_name(name)
    # A field with a name of its own is still unknown to the repository, and a profile may object to unknown columns.
    if guess and not is_named and not (setting and setting.severity in ("error", "warning")):
        advice = f"this is a guess from its {guess.basis}"
        problem = f"“{heading}” is checked as {taken_for(profile, guess)}"
        return guessed_column, Problem(problem, Message(advice, CommandLineOnly(". `dublint columns` can settle it")))
    meant = field_meant(profile, name)
    if meant and not (meant in beside and _is_plural_of(profile, name, meant)):
        advice = f"did you mean {profile.spelling(meant)}?"
        return misspelled_column, Problem(f"“{heading}” is not in the profile, and looks misspelled", advice)
    if guess:
        advice = f"it is checked as {taken_for(profile, guess)}, which is a guess from its {guess.basis}"
        return unknown_column, Problem(f"“{heading}” is not in the profile", advice)
    meaning = profile.meaning(name)
    twins = [own for own, spec in profile.fields.items() if profile.meaning(own) == meaning and not spec.use_instead]
    advice = f"the profile has {profile.spelling(twins[0])} for this" if twins else "its values are kept as they are"
    return unknown_column, Problem(f"“{heading}” is not in the profile", advice)


def about_empty_columns(headings: Sequence[str]) -> Problem:
    """The one problem for many columns that the profile lacks and that no record uses."""
    advice = f"they can be left as they are. The first is “{headings[0]}”"
    return Problem(f"{len(headings):,} empty columns are not in the profile", advice)


def taken_for(profile: Profile, guess: Guess) -> str:
    """What a guessed column is checked as, to follow those words: a field's label, or a kind of value."""
    return profile.label(guess.field) if guess.field else _KINDS.get(guess.kind, guess.kind)


def _is_plural_of(profile: Profile, name: str, field: str) -> bool:
    singulars = (field, profile.label(field).lower())
    return any(
        one == other + ending
        for own in singulars
        for one, other in ((name, own), (own, name))
        for ending in ("s", "es")
    )


def field_meant(profile: Profile, name: str) -> str | None:
    """The known field that an unknown name looks like a slip for."""
    shared = profile.shared.fields if profile.shared else {}
    if name in shared or name in profile.fields or _STANDARD_NUMBER.fullmatch(name):
        return None
    if "." not in name:
        return next((own for own in profile.fields if len(name) > 4 and is_slip(name, profile.label(own))), None)
    parts = name.split(".")
    for own in [*profile.fields, *shared]:
        if own.count(".") != name.count("."):
            continue
        differing = [(at, *pair) for at, pair in enumerate(zip(parts, own.split("."), strict=True)) if len({*pair}) > 1]
        # Short qualifiers differ by a letter on purpose: isbn, issn, isni.
        if all(len(typed) > 2 + at and is_slip(typed, part) for at, typed, part in differing):
            return own
    return None
